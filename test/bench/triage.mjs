// Scores `--triage` on every plot of test/triage in every format that can show it. After a build:
//   node test/bench/triage.mjs [--seeds 3] [--first-seed 1] [--per-minute 200] [--keep DIR] [TEXT]
// With TEXT, only the cases whose name holds it are run.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { CASTINGS, mistakeIn } from '../triage/plots.js';
import { logOf } from '../triage/worlds.js';

const LQ = fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url));

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seeds: { type: 'string', default: '3' },
    'first-seed': { type: 'string', default: '1' },
    'per-minute': { type: 'string', default: '200' },
    keep: { type: 'string' },
  },
});
const folder = flags.keep ?? mkdtempSync(join(tmpdir(), 'lq-triage-'));
mkdirSync(folder, { recursive: true });

const seeds = Array.from(
  { length: Number(flags.seeds) },
  (_, at) => Number(flags['first-seed']) + at,
);
const cases = CASTINGS.flatMap((casting, number) =>
  seeds.map((seed) => ({
    ...casting,
    seed: 1000 * seed + number,
    title: `${casting.name}, ${casting.format}, ${seed}`,
  })),
).filter(({ title }) => title.includes(positionals[0] ?? ''));
const score = { faulty: 0, explained: 0, healthy: 0, alarms: 0 };

async function run({ title, format, plot, seed }) {
  const { text, faults } = logOf(format, plot, { seed, perMinute: Number(flags['per-minute']) });
  const path = join(folder, `${title.replace(/\W+/g, '-')}.log`);
  writeFileSync(path, text);
  const { stdout } = await promisify(execFile)(process.execPath, [
    LQ,
    '--config',
    '-',
    '--triage',
    '-O',
    'json',
    path,
  ]);
  const mistake = mistakeIn(JSON.parse(stdout), faults);
  if (mistake) console.log(`${title}: ${mistake}`);
  else rmSync(path);
  if (faults.length > 0) {
    score.faulty++;
    score.explained += Number(!mistake);
  } else {
    score.healthy++;
    score.alarms += Number(Boolean(mistake));
  }
}

async function work() {
  while (cases.length > 0) await run(cases.shift());
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
if (!flags.keep) rmSync(folder, { recursive: true });
console.log(
  `${score.explained} of ${score.faulty} logs with faults explained; ${score.alarms} false alarms in ${score.healthy} healthy logs`,
);
