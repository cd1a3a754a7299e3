// Seeded text logs: the examples of every layout, with other messages, traces and wrappers, and
// some of it damaged.
import { LAYOUTS } from '../../src/engine/formats/layouts/index.ts';
import { randomOf } from './messy-log.js';

const EXAMPLES = Object.values(LAYOUTS).flatMap((layouts) => layouts.map(({ example }) => example));

const TIMES = [
  ...[
    '2026-03-04 10:00:04',
    '2026-03-04 10:00:05,120',
    '2026-03-04 10:00:59.5',
    '2026-03-04T10:00:06.120Z',
    '2026-03-04 10:01:07 +0100',
  ],
  ...[
    '2026-03-04T10:00:08.123456+00:00',
    '[2026-03-04 10:00:09]',
    '2026-03-04 10:00:10 CET',
    'Mar  4 10:00:11',
    'Mar  4 10:00:60',
  ],
  ...[
    '[04/Mar/2026:10:00:12 +0000]',
    '24.03.2026 10:00:13',
    '1772618414.120',
    'Wed Mar  4 10:00:15 UTC 2026',
    '2026-02-30 10:00:16',
  ],
  ...[
    '2026-03-04 10:00:17 PM',
    '2026-03-04 10:00:171',
    '2026-03-04 10:00',
    '2026-03-04 10:00:18 (CET)',
    'Mar  4 10:00:19 EST',
    '4. Mär 2026 10:00:20',
  ],
];
const HEADS = [
  ...[
    'INFO',
    'ERROR',
    '[warn]',
    'WARN  [pool-1] shop.Cart -',
    '[main] DEBUG shop.Cart -',
    '- jobs - ERROR -',
    '| FATAL |',
    'app.ERROR:',
  ],
  ...['web1 sshd[7]:', 'web1 kernel:', 'pm cron[7]:', 'db-0 app', '[812] LOG: ', 'E', '', ''],
];
const WORDS = [
  ...[
    'needle',
    'a needle here',
    'größe',
    '東京',
    'done',
    'took 5ms',
    'took 12.5ms on w3',
    'error:',
    '-',
    '{',
    '}',
    '[]',
    '"',
    "'",
    '\\',
    '\t',
  ],
  ...[
    'n=7',
    'n=7,',
    'n=7.75',
    'n=08',
    'n=1e1',
    '[n=9]/x',
    'N=8',
    'n=0.50',
    'n="a b"',
    "n='it'",
    'n="ne\\x65dle"',
    'n={"a":1}',
    'n=',
    'n==1',
    '(n=1)',
    'a=1,b=2',
    'a.b=3',
    'tags[0]=x',
  ],
  ...[
    'status=200',
    'pid=9',
    'host=h',
    'logger=x',
    'time=5',
    'stack=s',
    'prefix=p',
    'stream=s',
    '_message=m',
    'user-id=4',
    'User_Id=5',
  ],
  ...[
    'level=error',
    'msg=hi',
    'message="up to 3"',
    'severity=warn',
    "WHERE level='fatal'",
    'n: 3',
    'Took Time: 4 ms',
    ', user: ann,',
  ],
  ...[
    '"GET /needle HTTP/1.1" 502 17',
    '192.0.2.7:80',
    'duration: 2.5 ms  statement: select 1',
    'at 2026-03-04 09:00:00',
  ],
  ...[
    '{"n":1}',
    '{"level":"error","msg":"inner","user_id":2}',
    '{"a":{"b":2}} []',
    '\x1b[31mred\x1b[0m',
    '\x7f',
    '\u202e',
    '\r',
  ],
];
const RECORDS = [
  ...[
    '{"level":"error","msg":"inner","n":2,"pid":3}',
    '{"time":"2026-03-04T09:00:00Z","logger":"l","a":{"b":[1]}}',
    '{"N":1,"prefix":"p"}',
  ],
  ...[
    'level=warn msg="SELECT needle" host=inner',
    'time="Mar  4 09:00:00" lvl=info n=4',
    'n=5 severity=error',
    'msg="a level=x" Thread=t',
  ],
];
const BARE_LINES = [
  ...[
    '',
    '  ',
    'warming up',
    '\tat shop.Cart.pay(Cart.java:9)',
    '    at f (needle.js:1)',
    'Caused by: java.io.IOException: x',
    '\t... 3 more',
  ],
  ...[
    'java.io.IOException: closed',
    'Error: needle broke',
    'KeyError: 1',
    'Traceback (most recent call last):',
    '  File "a.py", line 1, in f',
  ],
  ...[
    'During handling of the above exception, another exception occurred:',
    'panic: oops',
    'goroutine 1 [running]:',
    'main.f(0x1)',
    '}',
    '{',
  ],
  ...[
    '  "n": 1',
    '[',
    ']',
    '{"n":1}',
    '{"n":',
    'n=1 level=info',
    '  n=2',
    '  ERROR indented',
    'SEVERE: failed',
    'INFO: up',
    '^',
    ' > n=3',
  ],
  ...[
    '# Query_time: 2.5  Lock_time: 0.1',
    'SET timestamp=1772618404;',
    'Completed 200 OK in 3ms',
    '__CURSOR=s=1',
    '\ufeffmarked',
    'x\0y',
  ],
];
const SCRAPS = [...' \t"\'[]{}()<>=:,;|-./\\#0A', 'é', '  ', '10:00:04', 'ERROR', ' - '];

function madeUpLine(random) {
  const parts = [random.chance(0.85) ? random.pick(TIMES) : '', random.pick(HEADS)];
  if (random.chance(0.1)) parts.reverse();
  const inner = random.pick([EXAMPLES, RECORDS]);
  const body = random.chance(0.3)
    ? [random.pick(inner).split('\n')[0]]
    : random.times(4, () => random.pick(WORDS));
  return [...parts, ...body].filter(Boolean).join(' ');
}

export function damaged(random, line) {
  const at = random.below(line.length);
  return (
    line.slice(0, at) +
    random.pick(SCRAPS) +
    line.slice(at + random.pick([0, 0, 1, 3, 1000]))
  ).toWellFormed();
}

const WRAPPERS = {
  compose: (line, source) => `${source}  | ${line}`,
  stern: (line, source) => `${source}-5d9c7b-x2x7k app ${line}`,
  statefulPod: (line, source) => `${source} app ${line}`,
  swarm: (line, source, stamp) => `${stamp} ${source}.k2x7@node    | ${line}`,
  pm2: (line, source, stamp) => `0|${source}  | ${stamp.slice(0, 19)}: ${line}`,
  pm2File: (line, _, stamp) => `${stamp.slice(0, 19)}: ${line}`,
  grep: (line, source) => `${source}.log:${line}`,
  stamp: (line, _, stamp) => `${stamp} ${line}`,
  cri: (line, source, stamp) => `${stamp} ${source === 'web-1' ? 'stdout' : 'stderr'} F ${line}`,
  kubectl: (line, source, stamp) => `[pod/${source}/app] ${stamp} ${line}`,
  docker: (line, source, time) =>
    JSON.stringify({ log: `${line}\n`, stream: source === 'web-1' ? 'stdout' : 'stderr', time }),
  colour: (line) => line.replace(/[A-Z]{4,}/, '\x1b[1;31m$&\x1b[0m'),
};

/** The lines of a log of about `count` entries. */
export function messyTextLines(seed, count) {
  const random = randomOf(seed);
  const wrap = random.chance(0.5) ? undefined : WRAPPERS[random.pick(Object.keys(WRAPPERS))];
  const [bareShare, damageShare, otherShare] = [
    random.pick([0.05, 0.4]),
    random.pick([0, 0.05, 0.5]),
    random.pick([0, 0.02, 0.5]),
  ];
  const entry = () => {
    if (random.chance(bareShare)) return random.pick(BARE_LINES);
    if (random.chance(0.5)) return madeUpLine(random);
    return random.pick(EXAMPLES) + (random.chance(0.3) ? ` ${random.pick(WORDS)}` : '');
  };
  return Array.from({ length: count }, entry)
    .flatMap((text) => text.split('\n'))
    .map((line) => (random.chance(damageShare) ? damaged(random, line) : line))
    .map((line) => {
      const stamp = `2026-03-04T10:00:${random.pick([0, 0, 0, 0, 0, 3])}${random.below(10)}.123456789Z`;
      return wrap && !random.chance(0.02)
        ? wrap(line, random.chance(otherShare) ? 'db-1' : 'web-1', stamp)
        : line;
    });
}

export function messyText(seed, count) {
  const lineEnd = seed % 5 === 0 ? '\r\n' : '\n';
  return Buffer.from(['first=1', ...messyTextLines(seed, count), ''].join(lineEnd));
}
