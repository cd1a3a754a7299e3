// Seeded logs that keep to a schema, so that batches and the index's columns take most of their
// lines, and seeded questions to ask of them. Values drift, so that blocks differ.
import { randomOf } from './messy-log.js';

const SERVICES = ['cart', 'auth', 'pay', 'größe', 'Cart', '200', '', 'a"b', 'x\ud800y'];
const LEVELS = ['info', 'info', 'info', 'debug', 'warn', 'error', 'odd', 30, 50, undefined];
const ODD_VALUES = [null, true, false, '', '1.10', '250ms', [1, 'nee\ndle'], [], { a: 1 }, {}];
/** As they are written. */
const ODD_NUMBERS = ['1.10', '-0', '-5', '1e3', '9007199254740993', '0.0000001', '2.0'];
const ODD_LINES = [
  '',
  'plain words, and a needle',
  '2026-03-04 10:00:30 ERROR pool gave up n=7',
  '\tat a.b.C.run(C.java:1)',
  '{"level":"error","n":1,"n":2}',
  '{"level":"error","msg":"{\\"service\\":\\"inner\\"}"}',
  '{"level":"warn","Service":"loud","service":"cart"}',
  '{"http.status":503,"level":"error"}',
  '{"level":"error","service":"cut',
  '{"log":"level=error service=docked\\n","stream":"stderr","time":"2026-03-04T10:00:20Z"}',
];
const START = Date.UTC(2026, 2, 4, 10);
const TIME_STYLES = [
  (millis) => new Date(millis).toISOString(),
  (millis) => new Date(millis).toISOString(),
  (millis) => millis,
  (millis) => new Date(millis).toISOString().replace('T', ' ').replace('Z', ''),
  (millis) => `Mar  4 ${new Date(millis).toISOString().slice(11, 19)}`,
];

/** The id of the record at this place. */
export function idAt(place) {
  const random = randomOf(place);
  return Array.from({ length: 24 }, () => random.below(16).toString(16)).join('');
}

function recordAt(random, place, { timeOf, oddness }) {
  const usually = (value) => (random.chance(oddness) ? random.pick(ODD_VALUES) : value);
  const era = Math.floor(place / 150);
  const messages = ['done', `order ${random.below(500)} of era${era}word`, 'a NeeDle here', ''];
  return {
    ts: random.chance(oddness) ? undefined : timeOf(START + 100 * place + random.below(300)),
    level: era % 3 === 1 ? 'info' : random.pick(LEVELS),
    service: usually(SERVICES[(era + random.below(3)) % SERVICES.length]),
    msg: messages[random.below(random.chance(oddness) ? 4 : 3)],
    logger: random.chance(0.5) ? `app.${random.below(3)}` : undefined,
    id: idAt(place),
    trace: `t-${place >> 2}`,
    n: random.chance(oddness)
      ? `#${random.pick(ODD_NUMBERS)}#`
      : usually(random.below(40_000) / 100),
    http: random.chance(0.7) ? usually({ status: random.pick([200, 200, 404, 503]) }) : undefined,
    tags: random.chance(0.2) ? [random.pick(['a', 'b']), 'é'] : undefined,
    late: place > 500 && random.chance(0.1) ? random.below(3) : undefined,
    long: random.chance(oddness) ? `${'long '.repeat(60)}${random.below(2)}` : undefined,
  };
}

const asJson = (record) => JSON.stringify(record).replace(/"#([^"]*)#"/g, '$1');

const asEscapedJson = (record) =>
  asJson(record).replace(
    /[^ -~]|D(?=le)/g,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

function asLogfmt({ http, ...rest }) {
  const pairs = Object.entries({ ...rest, 'http.status': http?.status });
  const spelled = (value) => {
    const text = typeof value === 'string' ? value.replace(/^#|#$/g, '') : JSON.stringify(value);
    return /^[\w.:-]+$/.test(text) ? text : JSON.stringify(text);
  };
  return pairs
    .flatMap(([key, value]) => (value === undefined ? [] : [`${key}=${spelled(value)}`]))
    .join(' ');
}

/** The lines of `count` records from the place `first` on. One seed always has one schema. */
export function steadyLog(seed, count, first = 0) {
  const schema = randomOf(seed);
  const options = { timeOf: schema.pick(TIME_STYLES), oddness: schema.pick([0, 0.002, 0.03]) };
  const writers = schema.pick([[asJson], [asEscapedJson], [asLogfmt], [asJson, asLogfmt]]);
  const random = randomOf(seed + first + 1);
  const lineAt = (place) =>
    random.chance(options.oddness)
      ? random.pick(ODD_LINES)
      : random.pick(writers)(recordAt(random, place, options));
  return Buffer.from(Array.from({ length: count }, (_, at) => `${lineAt(first + at)}\n`).join(''));
}

const timeAt = (random) => new Date(START + 1000 * random.below(100)).toISOString();

function comparison(random) {
  const id = idAt(random.below(900));
  const from = random.below(10);
  const era = `era${random.below(8)}word`;
  const order = random.pick(['=', '!=', '<', '<=', '>', '>=']);
  return random.pick([
    `level ${order} ${random.pick(['warn', 'error', 'info'])}`,
    'level? >= error',
    `service ${random.pick(['=', '!=', '~='])} ${random.pick(['cart', 'größe', '200', 'inner'])}`,
    'service in (auth, pay, docked)',
    `n ${order} ${random.pick([0, 1.1, 200, 399.5])}`,
    `n? ${order} 100`,
    'n > 200ms',
    `http.status ${order} 404`,
    `time ${order} "${timeAt(random)}"`,
    `id = "${id}"`,
    `id in ("${id}", "${idAt(3)}")`,
    `id ~= "${id.slice(from, from + random.pick([4, 9, 15]))}"`,
    `"${id.slice(from).toUpperCase()}"`,
    `message ~= ${era}`,
    `message like "order * of ${era}"`,
    `message ~~= "of ${era}$"`,
    random.pick([era, 'needle', 'dle', 'nowhere', '"gave up"']),
    random.pick(['exists(late)', 'late = 1', 'exists(http)', 'sevrice = cart', 'logger = app.1']),
    random.pick(['tags[] = a', 'tags ~= u00e9', 'http ~= status', 'long ~= 1', 'log ~= docked']),
  ]);
}

function filter(random, depth) {
  if (depth === 0 || random.chance(0.5)) return comparison(random);
  const [left, right] = [0, 1].map(() => filter(random, depth - 1));
  return random.pick([`(${left} and ${right})`, `(${left} or ${right})`, `not ${left}`]);
}

const KEYS = [
  'service',
  'level',
  'http.status',
  'id',
  'n',
  'late',
  'long',
  'tags',
  'message',
  'upper(service)',
  'coalesce(late, logger)',
  "date_trunc('minute', time)",
  "time_bucket('10s', time)",
  "time_bucket('1500ms', time)",
  "date_trunc('millisecond', time)",
  '_line % 3',
  "'one'",
];
const MEASURES = [
  'count(*)',
  'count(late)',
  'sum(n)',
  'avg(n)',
  'p90(n)',
  'quantile_disc(n, 0.3)',
  'stddev(n)',
  'min(n)',
  'max(service)',
  'first(n)',
  'last(time)',
  'max(_line)',
  'count(distinct n)',
  'sum(n) filter (where http.status = 200)',
  'arg_max(id, n)',
];

function where(random) {
  const tests = [
    'n > 200',
    'http.status != 200',
    "service = 'cart'",
    `id = '${idAt(random.below(900))}'`,
    "message like '%era2word'",
    'n > http.status or late is not null',
    "level >= 'warn'",
    `time < '${timeAt(random)}'`,
    "_raw like '%needle%'",
  ];
  const chosen = random.times(2, () => `(${random.pick(tests)})`);
  return chosen.length > 0 ? ` where ${chosen.join(' and ')}` : '';
}

function grouping(random) {
  const keys = random.times(3, () => random.pick(KEYS));
  const items = [...keys, ...random.times(2, () => random.pick(MEASURES)), random.pick(MEASURES)];
  const by = keys.length > 0 ? ` group by ${keys.map((_, at) => at + 1).join(', ')}` : '';
  return `select ${items.join(', ')} from logs${where(random)}${by}`;
}

function question(random) {
  const sql = (query) => ['-O', 'csv', '--sql', query];
  if (random.chance(0.35)) return sql(grouping(random));
  return random.pick([
    [],
    ['-r'],
    ['-r', '--summary'],
    ['-r', '--sort'],
    ['-r', '-A', '1'],
    ['-r', '--related', 'trace'],
    ['--count'],
    ['--count', '--related', 'trace'],
    ['--count-by', 'service,level'],
    ['--count-by', 'tags[]'],
    ['--histogram=10s', '-O', 'csv'],
    ['--patterns', '-O', 'csv'],
    ['-p', '/id', '-p', '/http/status', '-O', random.pick(['csv', 'jsonl', 'tsv', 'logfmt'])],
    ['-p', '/service', '-p', '/n', '-p', '/long', '-O', random.pick(['csv', 'jsonl'])],
    ['-p', random.pick(['/late', '/lat', '/tags/0', '/msg', '/http', ''])],
    ['-p', '/n', '--sort'],
    sql(`select _line, time, level, logger, n, tags from logs${where(random)}`),
    sql(`select * from logs${where(random)} limit 40`),
    sql(`select id, n from logs${where(random)} order by n desc, id limit 5`),
    sql(
      'select t.name, count(*) from logs join (values (404, 1), (503, 2)) t(code, name) on t.code = http.status group by 1',
    ),
  ]);
}

/** The flags of a run. */
export function steadyQuestion(random) {
  return [
    ...(random.chance(0.2) ? ['-l', random.pick(['warn', 'error'])] : []),
    ...(random.chance(0.6) ? ['-q', filter(random, 2)] : []),
    ...(random.chance(0.25) ? ['--since', timeAt(random)] : []),
    ...(random.chance(0.15) ? ['--until', timeAt(random)] : []),
    ...question(random),
  ];
}
