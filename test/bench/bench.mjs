// npm run bench -- [--lines N] [--runs N] [SECTION...] Times whole processes on a warm cache, and
// prints Markdown tables. The corpora stay in the temporary folder.
import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { cached, corpus, smallFiles, textCorpus } from './corpus.mjs';
import { digest, duckdb, isInstalled, lq, median, quote, timed, typical } from './measure.mjs';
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

function peers() {
  const duck = (query, file = big) => [
    'DuckDB',
    duckdb(query.replaceAll('from logs', `from read_ndjson('${file}')`)),
  ];
  const gzipped = cached(`json-${lines}.log.gz`, (path) =>
    execFileSync('sh', ['-c', `gzip -1c ${big} > ${path}`]),
  );
  const [tiny, quarter] = [corpus(100), corpus(Math.round(lines * 0.24))];
  const id = JSON.parse(readFileSync(tiny, 'utf8').split('\n')[77]).trace_id;
  const top = 'select user.id, count(*) as n from logs group by 1 order by n desc, 1 limit 10';
  const tail = (percentile) =>
    `select service, cast(round(${percentile}) as integer) from logs group by 1`;
  const filter = 'http.status >= 500 or (duration_ms > 2000 and message ~= completed)';
  const gaps = `select count(*), count(gap) from (
    select ts::timestamp - lag(ts::timestamp) over (partition by trace_id order by ts::timestamp) as gap from logs)`;
  const unanswered = `select count(*) from logs a where a.level = 'info' and not exists (
    select 1 from logs b where b.trace_id = a.trace_id and b.http.status is not null)`;
  const races = [
    [
      'Errors per service',
      `${lq} ${ERRORS} ${big}`,
      duck("select service, count(*) from logs where level = 'error' group by 1"),
    ],
    [
      'A compound filter',
      `${lq} -q '${filter}' -p /trace_id ${big}`,
      duck(
        "select trace_id from logs where http.status >= 500 or (duration_ms > 2000 and contains(msg, 'completed'))",
      ),
    ],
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
    ['Top 10 of 200,000 groups', `${sql(top)} ${big}`, duck(top)],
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
      'A query on 100 lines',
      `${lq} -q 'level >= warn' ${tiny}`,
      ['`node -e 0`', 'node -e 0'],
      'nothing',
    ],
  ];
  header('Workload', 'lq', 'Peer', 'Its time', 'Ratio', "lq's memory");
  for (const [name, ours, [peer, theirs], compared] of races) {
    if (theirs && compared !== 'nothing' && digest(ours, compared) !== digest(theirs, compared))
      throw new Error(`${name}: the answer differs from that of ${peer}`);
    const pairs = Array.from({ length: compared === 'nothing' ? 7 * runs : runs }, () => [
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

const SECTIONS = { peers, text, variants, queries, viewer };
console.log(`${lines.toLocaleString('en-US')} lines, ${megabytes(statSync(big).size / 1e6)}`);
for (const name of positionals.length ? positionals : Object.keys(SECTIONS)) {
  if (!SECTIONS[name])
    throw new Error(`no section named ${name}: there are ${Object.keys(SECTIONS).join(', ')}`);
  await SECTIONS[name]();
}
