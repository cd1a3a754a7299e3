// npm run bench -- [--lines N] [--runs N] [SECTION...] Times whole processes on a warm cache, and
// prints Markdown tables. The corpora stay in the temporary folder.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cached, corpus, folder, smallFiles, textCorpus } from './corpus.mjs';
import {
  digest,
  duckdb,
  INDEX_FOLDER,
  isInstalled,
  lq,
  lqIndexed,
  median,
  quote,
  timed,
  typical,
} from './measure.mjs';
import { TEXT_LOGS } from './text-logs.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    lines: { type: 'string', default: '2500000' },
    runs: { type: 'string', default: '3' },
  },
});
const [lines, runs] = [Number(values.lines), Number(values.runs)];
const big = corpus(lines);
const GROUPED =
  'select service, http.method, count(*), cast(round(100 * avg(duration_ms)) as integer) from logs group by 1, 2';
const ERRORS = '-l error --count-by service -O csv --no-header';
const sql = (query) => `${lq} -O csv --no-header --sql ${quote(query)}`;
const seconds = (time) => `${time.toFixed(time < 0.2 ? 3 : 2)} s`;
const megabytes = (mb) => (Number.isNaN(mb) ? '?' : `${mb.toFixed(0)} MB`);
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function header(...names) {
  console.log();
  row(...names);
  row(...names.map(() => '---'));
}

const TEN_TIMES = Array(10).fill(big);
const ERRORS_SQL = "select service, count(*) from logs where level = 'error' group by 1";
const TOP = 'select user.id, count(*) as n from logs group by 1 order by n desc, 1 limit 10';
const FILTER = 'http.status >= 500 or (duration_ms > 2000 and message ~= completed)';
const FILTER_SQL =
  "select trace_id from logs where http.status >= 500 or (duration_ms > 2000 and contains(msg, 'completed'))";
const tail = (percentile) =>
  `select service, cast(round(${percentile}) as integer) from logs group by 1`;
const someId = () => JSON.parse(readFileSync(corpus(100), 'utf8').split('\n')[77]).trace_id;
const gzippedCorpus = () =>
  cached(`json-${lines}.log.gz`, (path) => execFileSync('sh', ['-c', `gzip -1c ${big} > ${path}`]));
const duck = (query, ...files) => [
  'DuckDB',
  duckdb(
    query.replaceAll(
      'from logs',
      `from read_ndjson(['${(files.length ? files : [big]).join("','")}'])`,
    ),
  ),
];

/** Each is a name, lq's command, the peer's name and command, and what of the answers must agree. */
function race(races) {
  header('Workload', 'lq', 'Peer', 'Its time', 'Ratio', "lq's memory");
  for (const [name, ours, [peer, theirs], compared] of races) {
    if (theirs && compared !== 'nothing' && digest(ours, compared) !== digest(theirs, compared))
      throw new Error(`${name}: the answer differs from that of ${peer}`);
    const pairs = Array.from({ length: peer === '`node -e 0`' ? 7 * runs : runs }, () => [
      timed(ours),
      theirs && timed(theirs),
    ]);
    const middle = (side) => seconds(median(pairs.map((pair) => pair[side].seconds)));
    const against = theirs
      ? [middle(1), median(pairs.map(([a, b]) => a.seconds / b.seconds)).toFixed(2)]
      : ['not installed', ''];
    row(name, middle(0), peer, ...against, megabytes(Math.max(...pairs.map(([{ mb }]) => mb))));
  }
}

function peers() {
  const gzipped = gzippedCorpus();
  const [tiny, quarter] = [corpus(100), corpus(Math.round(lines * 0.24))];
  const id = someId();
  const program = quote('select(.http.status >= 500) | {pod, path: (.http.path | split("/")[2])}');
  const gaps = `select count(*), count(gap) from (
    select ts::timestamp - lag(ts::timestamp) over (partition by trace_id order by ts::timestamp) as gap from logs)`;
  const unanswered = `select count(*) from logs a where a.level = 'info' and not exists (
    select 1 from logs b where b.trace_id = a.trace_id and b.http.status is not null)`;
  race([
    ['Errors per service', `${lq} ${ERRORS} ${big}`, duck(ERRORS_SQL)],
    [
      'The same, on ten times the input',
      `${lq} ${ERRORS} ${TEN_TIMES.join(' ')}`,
      duck(ERRORS_SQL, ...TEN_TIMES),
    ],
    ['A compound filter', `${lq} -q '${FILTER}' -p /trace_id ${big}`, duck(FILTER_SQL)],
    ['GROUP BY with avg', `${sql(GROUPED)} ${big}`, duck(GROUPED)],
    [
      'Two pointers from every line',
      `${lq} -p /http/path -p /pod -O csv --no-header ${big}`,
      duck('select http.path, pod from logs'),
    ],
    [
      'p99 per service',
      `${sql(tail('p99(duration_ms)'))} ${big}`,
      duck(tail('quantile_cont(duration_ms, 0.99)')),
    ],
    ['Top 10 of 200,000 groups', `${sql(TOP)} ${big}`, duck(TOP)],
    ['`lag()` by trace', `${sql(gaps.replaceAll('ts::timestamp', 'time'))} ${big}`, duck(gaps)],
    ['`NOT EXISTS` by id', `${sql(unanswered)} ${big}`, duck(unanswered)],
    [
      'GROUP BY over logfmt (the peer reads JSON)',
      `${sql(GROUPED)} ${corpus(lines, 'logfmt')}`,
      duck(GROUPED),
    ],
    ['GROUP BY over gzip', `${sql(GROUPED)} ${gzipped}`, duck(GROUPED, gzipped)],
    [
      'GROUP BY from a pipe (the peer reads the file)',
      `cat ${big} | ${sql(GROUPED)}`,
      duck(GROUPED),
    ],
    [
      'One id',
      `${lq} -q 'trace_id = "${id}"' -r ${big}`,
      ['ripgrep', isInstalled('rg') && `rg -F ${id} ${big}`],
    ],
    [
      'A quarter of the lines, formatted in colour',
      `${lq} -c -x never ${quarter}`,
      ['`jq -c .`', isInstalled('jq') && `jq -c . ${quarter}`],
      'lines',
    ],
    [
      '`--jq`, on a quarter of the lines',
      `${lq} -O jsonl --jq ${program} ${quarter}`,
      ['jq', isInstalled('jq') && `jq -c ${program} ${quarter}`],
    ],
    [
      'A query on 100 lines',
      `${lq} -q 'level >= warn' ${tiny}`,
      ['`node -e 0`', 'node -e 0'],
      'nothing',
    ],
  ]);
}

function index() {
  const parquet = `${big}.parquet`;
  const gzipped = gzippedCorpus();
  const build = `rm -rf ${quote(INDEX_FOLDER)}; ${lqIndexed} --index ${big}`;
  const toParquet = duckdb(`from read_ndjson('${big}')`, parquet);
  race([['Building it', build, ['DuckDB writing Parquet', toParquet], 'nothing']]);
  const size = Number.parseInt(execFileSync('du', ['-sk', INDEX_FOLDER]), 10) * 1024;
  console.log(`\nThe index takes ${megabytes(size / 1e6)}.`);
  timed(`${lqIndexed} --index ${gzipped}`);
  const ask = (flags, file = big) => `${lqIndexed} -O csv --no-header ${flags} ${file}`;
  const stored = (query) => [
    'DuckDB on Parquet',
    duckdb(query.replace('from logs', `from '${parquet}'`)),
  ];
  const inSql = (name, ours, theirs = ours) => [name, ask(`--sql ${quote(ours)}`), stored(theirs)];
  const errors = '-l error --count-by service';
  const id = someId();
  const [since, until] = ['2026-03-04 11:00:00', '2026-03-04 11:01:00'];
  const perMinute = (time) => `select count(*) from logs group by date_trunc('minute', ${time})`;
  race([
    ['Errors per service', ask(errors), stored(ERRORS_SQL)],
    [
      'The same, on ten times the input',
      ask(errors, TEN_TIMES.join(' ')),
      ['DuckDB on JSON', duck(ERRORS_SQL, ...TEN_TIMES)[1]],
    ],
    inSql('GROUP BY with avg', GROUPED),
    ['The same, over gzip', ask(`--sql ${quote(GROUPED)}`, gzipped), stored(GROUPED)],
    inSql('p99 per service', tail('p99(duration_ms)'), tail('quantile_cont(duration_ms, 0.99)')),
    inSql('Records per minute', perMinute('time'), perMinute('ts::timestamp')),
    inSql('Top 10 of 200,000 groups', TOP),
    ['A compound filter', ask(`-q '${FILTER}' -p /trace_id`), stored(FILTER_SQL)],
    [
      'One id',
      ask(`-q 'trace_id = "${id}"' -p /pod`),
      stored(`select pod from logs where trace_id = '${id}'`),
    ],
    [
      'One minute',
      ask(`--since '${since}' --until '${until}' -p /trace_id`),
      stored(`select trace_id from logs where ts::timestamp between '${since}' and '${until}'`),
    ],
    [
      'Every error, whole',
      `${lqIndexed} -l error -r ${big}`,
      stored("select * from logs where level = 'error'"),
      'nothing',
    ],
  ]);
  rmSync(parquet, { force: true });
}

function variants() {
  const count = Math.round(lines / 2500) * 1000;
  const clean = corpus(count);
  const errorsIn = (path) => digest(`${lq} -l error --count ${path}`);
  header('Input', 'Size', 'Time', 'Per byte, over clean JSON');
  for (const name of [
    'json',
    'python',
    'shuffled-keys',
    'crlf',
    'pino',
    '100-keys',
    'some-text',
    'docker',
    '1,000 files',
    'text',
  ]) {
    const made = name === '100-keys' ? count / 5 : count;
    const path = name === '1,000 files' ? smallFiles(count, 1000) : corpus(made, name);
    if (made === count && errorsIn(path) !== errorsIn(clean))
      throw new Error(`${name}: the answer differs from that for clean JSON`);
    const { size } = statSync(name === '1,000 files' ? clean : path);
    // In pairs, so that a drift in the machine's speed cancels out.
    const pairs = Array.from({ length: runs }, () =>
      [path, clean].map((one) => timed(`${lq} ${ERRORS} ${one}`).seconds),
    );
    const ratio = (median(pairs.map(([own, base]) => own / base)) * statSync(clean).size) / size;
    row(name, megabytes(size / 1e6), seconds(median(pairs.map(([own]) => own))), ratio.toFixed(1));
  }
}

function text() {
  const awk = ['mawk', 'awk'].find(isInstalled);
  header('Log', 'Question', 'Size', 'lq', awk, 'Ratio', "lq's memory");
  for (const [name, log] of Object.entries(TEXT_LOGS)) {
    const path = textCorpus(lines, name.split(',')[0], log);
    const program = `${log.test ?? ''} { n[${log.key}]++ } END { for (k in n) print k "," n[k] }`;
    const ours = `${lq} ${log.flags} -O csv --no-header ${path}`;
    const theirs = `${awk} -F '${log.separator ?? ' '}' ${quote(program)} ${path}`;
    if (digest(ours) !== digest(theirs))
      throw new Error(`${name}: the answer differs from that of ${awk}`);
    const pairs = Array.from({ length: runs }, () => [timed(ours), timed(theirs)]);
    const times = [0, 1].map((side) => seconds(median(pairs.map((pair) => pair[side].seconds))));
    const ratio = median(pairs.map(([a, b]) => a.seconds / b.seconds)).toFixed(2);
    const memory = megabytes(Math.max(...pairs.map(([{ mb }]) => mb)));
    row(name, `\`${log.flags}\``, megabytes(statSync(path).size / 1e6), ...times, ratio, memory);
  }
}

function queries() {
  const ids = cached('million-ids.txt', (path) =>
    writeFileSync(path, Array.from({ length: 1e6 }, (_, index) => `u_${3 * index}\n`).join('')),
  );
  const flags = [
    '--count-by service',
    '--triage',
    '--histogram',
    '--patterns',
    '--fields',
    '-l error --contrast',
    "--since '2026-03-04 11:00' --until '2026-03-04 12:00' --count",
  ];
  const filters = [
    'timeout',
    String.raw`message ~~= "^(order|user) .*\\d{3}$"`,
    `user.id in @${ids}`,
  ].map((filter) => `-q '${filter}' --count`);
  header('Query', 'Time', 'Memory');
  const show = (name, command, times = runs) => {
    const time = typical(command, times);
    row(name, seconds(time.seconds), megabytes(time.mb));
  };
  for (const args of [...flags, ...filters])
    show(
      `\`${args.replace(ids, 'million-ids.txt').replaceAll('|', '\\|')}\``,
      `${lq} ${args} ${big}`,
    );
  show(
    '`--count-by service`, the file named ten times',
    `${lq} --count-by service ${Array(10).fill(big).join(' ')}`,
    1,
  );
  show('`--triage`, the file named ten times', `${lq} --triage ${TEN_TIMES.join(' ')}`, 1);
  show(
    '`--sort -r`, times in random order',
    `${lq} --sort -r ${corpus(lines, 'shuffled-times')}`,
    1,
  );
  for (const flag of ['-p /pod', '-j .pod', '--jq .pod'])
    show(`\`${flag}\`, a tenth of the lines`, `${lq} ${flag} ${corpus(Math.round(lines / 10))}`, 1);
}

async function viewer() {
  const { benchViewer } = await import('./viewer.mjs');
  header('Viewer', 'Figure', 'Aim');
  for (const { name, figure, bar } of await benchViewer(big)) row(name, figure, bar);
}

async function otlp() {
  const { benchReceiver } = await import('./otlp.mjs');
  const saved = join(folder, 'saved');
  const usual = { encoding: 'grpc', bodies: 'prose', flags: [], records: lines * 0.4 };
  header('Records', 'Each second', 'Memory after a fifth', 'At the end');
  for (const [name, changes] of [
    ['By gRPC with gzip, printed', {}],
    ['By HTTP with protobuf', { encoding: 'protobuf' }],
    ['By HTTP with JSON', { encoding: 'json' }],
    ['By gRPC, five times as many, under `--count`', { flags: ['--count'], records: lines * 2 }],
    ['By gRPC, with `key=value` pairs in each body', { bodies: 'pairs', records: lines * 0.16 }],
    ['By gRPC, under `--save`', { flags: ['--save', saved], records: lines * 0.16 }],
  ]) {
    const all = [];
    while (all.length < runs) {
      all.push(await benchReceiver({ ...usual, ...changes }));
      rmSync(saved, { recursive: true, force: true });
    }
    const rate = 1000 * Math.round(median(all.map((one) => one.rate)) / 1000);
    const peak = (key) => megabytes(Math.max(...all.map((one) => one[key])));
    row(name, rate.toLocaleString('en-US'), peak('earlyMb'), peak('mb'));
  }
}

const SECTIONS = { peers, index, text, variants, queries, viewer, otlp };
console.log(`${lines.toLocaleString('en-US')} lines, ${megabytes(statSync(big).size / 1e6)}`);
for (const name of positionals.length ? positionals : Object.keys(SECTIONS)) {
  if (!SECTIONS[name])
    throw new Error(`no section named ${name}: there are ${Object.keys(SECTIONS).join(', ')}`);
  await SECTIONS[name]();
}
