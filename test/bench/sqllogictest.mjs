// Scores the built library on a folder of sqllogictest files. It fails if an answer is wrong.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { Database } from './sqllogictest/database.mjs';
import { Engine } from './sqllogictest/engine.mjs';
import { rewritings } from './sqllogictest/meanings.mjs';
import { matches, recordsIn, valuesOf } from './sqllogictest/records.mjs';

const USAGE = `usage: node test/bench/sqllogictest.mjs FOLDER [--every N] [--show N]
  --every N  run every Nth query of each family of files
  --show N   list N messages or examples of each kind (default 10)`;

/** `documented` is an answer that SQLite gives too, once the query is rewritten to lq's meaning. */
const VERDICTS = ['right', 'documented', 'refused', 'wrong', 'crashed'];

function readArguments() {
  const options = { every: { type: 'string' }, show: { type: 'string' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const every = Number(values.every ?? 1);
  const show = Number(values.show ?? 10);
  const isValid = positionals.length === 1 && Number.isInteger(every) && every >= 1 && show >= 0;
  if (isValid) return { folder: positionals[0], every, show };
  console.error(USAGE);
  process.exit(2);
}

/** `index/between/10/slt_good_0.test` is of `index/between`; `select1.test` stands alone. */
function familyOf(file) {
  const folder = dirname(file);
  return folder === '.' ? file : folder.split(sep).slice(0, 2).join('/');
}

function documentedMeaning(query, values, database) {
  const explains = ({ sql }) => {
    try {
      return matches(values, valuesOf(database.select(sql).rows, query));
    } catch {
      // A rewriting that SQLite refuses is no evidence.
      return false;
    }
  };
  return rewritings(query.sql).find(explains)?.meaning;
}

/** Findings with the same `reason` are counted together. */
function judge(query, { rows, refusal, crash }, database) {
  if (crash !== undefined) return { verdict: 'crashed', reason: crash };
  if (refusal !== undefined) return { verdict: 'refused', reason: refusal.replace(/\d+/g, 'N') };
  const values = valuesOf(rows, query);
  const hasWidth = rows.every((row) => row.length === query.types.length);
  if (hasWidth && matches(values, query.expected)) return { verdict: 'right' };
  const meaning = hasWidth ? documentedMeaning(query, values, database) : undefined;
  if (meaning) return { verdict: 'documented', reason: meaning };
  const brief = (list) => list.slice(0, 12).join(' ') || 'no rows';
  const detail = `expected ${brief(query.expected)}\n        got ${brief(values)}`;
  return { verdict: 'wrong', reason: query.place, detail };
}

class Score {
  families = new Map();
  findings = new Map(VERDICTS.map((verdict) => [verdict, new Map()]));

  add(family, { sql }, { verdict, reason, detail }) {
    const counts = this.families.get(family) ?? VERDICTS.map(() => 0);
    counts[VERDICTS.indexOf(verdict)]++;
    this.families.set(family, counts);
    if (reason === undefined) return;
    const findings = this.findings.get(verdict);
    const finding = findings.get(reason) ?? { reason, detail, sql, count: 0 };
    finding.count++;
    if (sql.length < finding.sql.length) finding.sql = sql;
    findings.set(reason, finding);
  }

  printTable() {
    const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
    const print = (name, cells) =>
      console.log(name.padEnd(24) + cells.map((cell) => String(cell).padStart(11)).join(''));
    const all = VERDICTS.map((_, at) => sum([...this.families.values()].map((row) => row[at])));
    print('family', ['queries', ...VERDICTS, 'right %', '+ doc. %']);
    for (const [family, counts] of [...this.families, ['all', all]]) {
      const [right, documented] = counts;
      const share = (count) => ((100 * count) / sum(counts)).toFixed(1);
      print(family, [sum(counts), ...counts, share(right), share(right + documented)]);
    }
  }

  /** The commonest come first, each with its shortest query. */
  printFindings(show) {
    for (const [verdict, findings] of this.findings) {
      const ranked = [...findings.values()].sort(
        (a, b) => b.count - a.count || a.sql.length - b.sql.length,
      );
      const shown = ranked.slice(0, show);
      if (shown.length > 0) console.log(`\n${verdict}:`);
      for (const { count, reason, sql, detail } of shown) {
        console.log(`${String(count).padStart(7)} ${reason}`);
        console.log(`        ${sql.replace(/\s+/g, ' ').slice(0, 400)}`);
        if (detail) console.log(`        ${detail}`);
      }
    }
  }
}

const { folder, every, show } = readArguments();
const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.test'));
if (files.length === 0) {
  console.error(`${folder} holds no .test file`);
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'lq-sqllogictest-'));
const engine = new Engine();
const score = new Score();
const queriesSeen = new Map();
// A SELECT with no FROM reads the log, and must see one row.
const input = join(scratch, 'one.log');
writeFileSync(input, '{"one":1}\n');

async function runFile(file) {
  const family = familyOf(file);
  const database = new Database(scratch);
  for (const record of recordsIn(readFileSync(join(folder, file), 'utf8'))) {
    if (record.kind === 'statement') {
      database.add(record);
      continue;
    }
    const seen = queriesSeen.get(family) ?? 0;
    queriesSeen.set(family, seen + 1);
    if (seen % every !== 0) continue;
    const query = { ...record, place: `${file}:${record.line}` };
    const answer = await engine.run(query.sql, input, database.tablesFor(query.sql));
    score.add(family, query, judge(query, answer, database));
  }
  database.close();
}

try {
  for (const file of files.sort()) await runFile(file);
} finally {
  engine.close();
  rmSync(scratch, { recursive: true });
}
score.printTable();
score.printFindings(show);
const hasFailed = ['wrong', 'crashed'].some((verdict) => score.findings.get(verdict).size > 0);
process.exitCode = hasFailed ? 1 : 0;
