// Seeded logs with all that the tuned path must either settle as the plain path does, or leave to
// it.

export function randomOf(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    return ((mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61))) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    below,
    chance: (share) => next() < share,
    pick: (items) => items[below(items.length)],
    times: (most, make) => Array.from({ length: below(most + 1) }, make),
  };
}

const WORDS = [
  'cart',
  'auth',
  'needle',
  'NeeDle',
  'a needle here',
  'timeout',
  '',
  ' ',
  'größe',
  '東京',
  '🙂',
  'a"b',
  "it's",
  'C:\\dir',
  'x=y',
  '=1+1',
  '-x',
  'a,b',
  'two\nlines',
  'tab\there',
  '\x1b[31mred',
  '\x7f',
  '\u0085',
  '\u202e',
  'true',
  'null',
  '200',
  '1.10',
  '007',
  '1e5',
  '10.0.0.1',
  '250ms',
  '[a] b',
  '[route] {"level":"error","msg":"inner"}',
  '{"extra":1}',
  '{x',
  '`',
  'x'.repeat(120),
];
const NUMBERS = [
  '0',
  '-0',
  '7',
  '200',
  '500',
  '-5',
  '1.10',
  '1.5',
  '0.25',
  '0.0000001',
  '1e3',
  '1E+2',
  '9007199254740993',
  '123456789.123456',
  '100000000000000000000000',
  '30',
  '50',
];
const TIMES = [
  '"2026-03-04T10:00:00Z"',
  '"2026-03-04T10:00:01.5Z"',
  '"2026-03-04T12:00:02.123456789+02:00"',
  '"2026-03-04T05:00:03-05:00"',
  '"2026-03-04 10:00:04,250"',
  '"2026-02-30T10:00:00Z"',
  '"2026-03-04T24:00:00Z"',
  '"2026-03-04T10:00:00.Z"',
  '"2026-03-04T10:00:05+0100"',
  '1772618406',
  '1772618407250',
  '"1772618408250001"',
  '1772618409250000001',
  '1772618410.125',
  '17726184101',
  '0.25',
  'null',
  '"soon"',
];
const LEVELS = [
  '"info"',
  '"error"',
  '"WARN"',
  '"Debug"',
  '"INFO+2"',
  '"odd"',
  '30',
  '50',
  '"40"',
  '3',
  'null',
  '{"a":1}',
];
const KEYS = [
  'service',
  'Service',
  'n',
  'user_id',
  'user-id',
  'http',
  'http.status',
  'status',
  'tags',
  'a',
  'b',
  'log',
  'stream',
  'prefix',
  '__proto__',
  '',
  'k ey',
  'ключ',
  'a_very_long_key_that_spans_several_vectors',
  'sixteen_bytes_ky',
  'fifteen_bytes_k',
  'name',
  'pid',
  'hostname',
  'source',
  'file',
  'line',
  'fields',
  'message',
  'span',
  '@t',
  '@mt',
  'MESSAGE',
  'PRIORITY',
];
const ODD_LINES = [
  '',
  '  ',
  'warming up needle',
  '[ERROR] no socket',
  'Error: needle broke',
  '\tat call (needle.js:1)',
  '    at handle (x.js:2)',
  'Caused by: java.io.IOException: x',
  'Traceback (most recent call last):',
  '  File "a.py", line 1, in f',
  'KeyError: needle',
  'panic: oops',
  'goroutine 1 [running]:',
  '{',
  '}',
  '[',
  ']',
  '},',
  '{"a":',
  '  "service": "needle",',
  '  "n": 1',
  '{"a":[',
  '{}',
  'null',
  '\0\0{"n":1}',
  '\ufeff{"n":2}',
  '\x1b[33mnee\x1b[0mdle',
  '[{"n":1},{"service":"needle"}]',
  '{"n":1}{"n":2} rest',
  '{"n":01}',
  '{"n":1,}',
  '{"a":tru}',
  '{"a":"\\x"}',
  '{"a":[1,,2]}',
  '{"a":NaN}',
  'a==b',
  'a=1 b',
  'a="open',
  'a="x"b=2',
  'a=x\\ y',
  'msg="ne\\x65dle"',
  'a={"b":1}',
  '__CURSOR=s=1',
  'MESSAGE=needle',
  '{"@t":"2026-03-04T10:00:00Z","@mt":"nee{X:l}","X":"dle"}',
  '{"PRIORITY":"3","MESSAGE":[110,101,101,100,108,101]}',
  'Mar  4 10:00:00 box app[7]: needle a=1',
  'fail: Shop.Needle[13]',
  'Unhandled exception. System.Exception: needle',
  '2026-03-04 10:00:00 - my app - worker 3 - ERROR - needle',
  '{"streams":[{"stream":{"service":"cart"},"values":[["1772618400000000000","a"],["1772618401000000000","needle"]]}]}',
];

function unitEscape(random, unit) {
  const digits = unit.charCodeAt(0).toString(16).padStart(4, '0');
  return `\\u${random.chance(0.3) ? digits.toUpperCase() : digits}`;
}

/** A JSON string in which some characters, or all that are not ASCII, are needlessly escaped. */
export function escapedJson(random, text) {
  const share = random.pick([0, 0, 0, 0.2, 1]);
  // With a share of 0, no other escape can make up for a flaw in how this one is read.
  const chosen = random.pick([...new Set(text), undefined]);
  const isAsciiOnly = random.chance(0.5);
  const spellings = [...text].map((character) => {
    const isChosen = character === chosen || random.chance(share);
    const isEscaped = isChosen || (isAsciiOnly && character > '\x7f');
    if (!isEscaped) return JSON.stringify(character).slice(1, -1);
    if (character === '/' && random.chance(0.5)) return '\\/';
    const units = character.split('');
    return units.map((unit) => unitEscape(random, unit)).join('');
  });
  return `"${spellings.join('')}"`;
}

/** `spelling` chooses the escapes, so that they do not change what else a seed gives. */
function jsonLine(random, spelling) {
  const gap = random.pick(['', '', '', ' ', ' \t']);
  const quote = (text) =>
    random.chance(0.08) ? escapedJson(spelling, text) : JSON.stringify(text);
  const object = (pairs) =>
    `{${pairs.map(([key, value]) => `${JSON.stringify(key)}:${gap}${value}`).join(`,${gap}`)}${random.chance(0.05) ? ' ' : ''}}`;
  const pairs = (depth) =>
    random.times(depth ? 3 : 6, () => [
      random.pick(random.chance(0.7) ? KEYS.slice(0, 11) : KEYS),
      value(depth),
    ]);
  const value = (depth) => {
    const kind = random.below(depth > 2 ? 8 : 11);
    if (kind < 4) return quote(random.pick(WORDS));
    if (kind < 7) return random.pick(NUMBERS);
    if (kind < 8) return random.pick(['true', 'false', 'null']);
    return kind < 10
      ? object(unique(pairs(depth + 1)))
      : `[${random.times(3, () => value(depth + 1)).join(`,${gap}`)}]`;
  };
  const unique = (all) => (random.chance(0.05) ? all : [...new Map(all)]);
  const roles = [
    [random.pick(['ts', 'time', '@timestamp']), random.pick(TIMES)],
    [random.pick(['level', 'level', 'severity']), random.pick(LEVELS)],
    ['msg', quote(random.pick(WORDS))],
    [random.pick(['logger', 'caller']), quote(random.pick(WORDS))],
  ];
  return object(unique([...roles.filter(() => random.chance(0.8)), ...pairs(0)]));
}

function logfmtLine(random) {
  const text = () => {
    const word = random.pick(WORDS);
    if (random.chance(0.05)) return random.pick([`'${word}'`, "'a b=1'", "'open"]);
    return /[\s"\x00-\x1f]/.test(word) || random.chance(0.2) ? JSON.stringify(word) : word;
  };
  const others = random.times(5, () => [
    random.pick(KEYS.slice(0, 11)),
    random.chance(0.5) ? text() : random.pick(NUMBERS),
  ]);
  const pairs = [
    ['time', random.pick(TIMES)],
    ['level', random.pick(LEVELS).replaceAll('"', '')],
    ['msg', text()],
  ].filter(() => random.chance(0.8));
  return [...new Map([...pairs, ...others])]
    .map((pair) => pair.join('='))
    .join(random.pick([' ', ' ', '  ']));
}

const textLine = (random) =>
  `2026-03-04 10:00:0${random.below(10)} ${random.pick(['INFO', 'ERROR', '[warn]'])} ${random.pick(WORDS).replace('\n', ' ')}`;

/** One program's line as a runtime would store it: one line, or two pieces. */
function wrap(random, wrapper, line) {
  const [stream, stamp] = [
    random.pick(['stdout', 'stdout', 'stderr']),
    `2026-03-04T10:00:${random.pick([0, 0, 0, 3])}${random.below(10)}.123456789Z`,
  ];
  const pod = random.pick([undefined, undefined, undefined, undefined, 'x', 'y']);
  const cut = random.chance(0.1) ? random.below(line.length) : 0;
  const pieces =
    cut && !/[\ud800-\udfff]/.test(line) ? [line.slice(0, cut), line.slice(cut)] : [line];
  const isLast = (index) => index === pieces.length - 1;
  if (wrapper === 'docker')
    return pieces.map((piece, index) =>
      JSON.stringify({
        log: isLast(index) ? `${piece}\n` : piece,
        stream,
        time: stamp,
        pod,
      }).replaceAll('=', '\\u003d'),
    );
  if (wrapper === 'cri')
    return pieces.map((piece, index) => `${stamp} ${stream} ${isLast(index) ? 'F' : 'P'} ${piece}`);
  const name = random.pick(['web-1', 'db-1']);
  if (wrapper === 'compose') return [`${name}  | ${line}`];
  return [wrapper === 'kubectl' ? `[pod/${name}/app] ${stamp} ${line}` : `${stamp} ${line}`];
}

/** The bytes of a log of about `count` lines. */
export function messyLog(seed, count) {
  const random = randomOf(seed);
  const spelling = randomOf(~seed);
  const wrapper = random.pick([
    undefined,
    undefined,
    undefined,
    undefined,
    'docker',
    'cri',
    'compose',
    'kubectl',
    'stamp',
  ]);
  const [oddShare, bareShare] = [random.pick([0, 0.03, 0.3]), random.pick([0, 0, 0.1])];
  const makers = random.pick([
    [jsonLine],
    [jsonLine],
    [logfmtLine],
    [textLine],
    [jsonLine, logfmtLine, textLine],
  ]);
  const lineEnd = random.pick(['\n', '\n', '\r\n']);
  const lines = Array.from({ length: count }, () => {
    const line = random.chance(oddShare)
      ? random.pick(ODD_LINES)
      : random.pick(makers)(random, spelling);
    const torn = random.chance(oddShare / 5)
      ? line.slice(0, random.below(line.length)).toWellFormed()
      : line;
    return wrapper && !random.chance(bareShare) ? wrap(random, wrapper, torn) : [torn];
  }).flat();
  const chunks = lines.map((line, index) =>
    Buffer.from(
      index === lines.length - 1 && random.chance(0.3) ? line : line + lineEnd,
      random.chance(oddShare / 10) ? 'latin1' : 'utf8',
    ),
  );
  return Buffer.concat([Buffer.from('first=1\n'), ...chunks]);
}
