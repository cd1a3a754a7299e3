// Takes a triage from the logs to its report.
import { taskOf } from '../../pass/task-kind.js';
import type { Gather } from '../../plan/task.js';

import { figure, plural, sumOf } from '../figures.js';
import type { Question, Report, ReportContext } from '../report.js';
import { censusTask, planSample, type SampleLimits } from './sampling/census.js';
import { type Draw, drawTask } from './sampling/draw.js';
import { type Sample, sampleOf } from './sampling/sample.js';
import { sceneOf } from './scene/scene.js';
import { rowAt } from './scene/timeline.js';
import { findingsIn } from './search/findings.js';
import { incidentsOf } from './search/incidents.js';
import { accountOf } from './telling/account.js';
import { COLUMNS, rowsOfAccount } from './telling/rows.js';
import { CAVEAT, chapterOf } from './telling/story.js';
import { Teller } from './telling/teller.js';

/** These hold memory under 500 MB, whatever the size of the logs. */
const LIMITS: SampleLimits = { records: 150_000, bytes: 48e6 };
/** With fewer records, nothing could be told from chance; the second is for each of two sides. */
const LEAST_RECORDS = 50;
const LEAST_ON_A_SIDE = 10;
const MAX_INCIDENTS = 8;

interface Gathered {
  readonly sample: Sample;
  /** How many records each of the logs has. */
  readonly records: readonly number[];
  readonly isWhole: boolean;
}

async function read(logs: readonly Gather[]): Promise<Gathered> {
  const { records, bytes } = LIMITS;
  const limits = { records: records / logs.length, bytes: bytes / logs.length };
  const draws: Draw[][] = [];
  const counts: number[] = [];
  let isWhole = true;
  for (const gather of logs) {
    const plan = planSample(await gather(taskOf(censusTask, {})), limits);
    draws.push(plan.records > 0 ? await gather(taskOf(drawTask, { rates: plan.rates })) : []);
    counts.push(plan.records);
    isWhole &&= plan.rates === undefined;
  }
  return { sample: sampleOf(draws), records: counts, isWhole };
}

/** Why these records cannot be judged, if so. */
function obstacleOf({ sample, records }: Gathered, split: number | undefined): string | undefined {
  const hasBaseline = records.length > 1;
  const total = sumOf(records);
  if (!hasBaseline && total > 1 && !sample.isTimed) {
    const mend = 'name their key with --time-key, or compare with a good log by --baseline FILE';
    return `most records have no time, or all have the same, so --triage cannot say when: ${mend}`;
  }
  if (!hasBaseline && total < LEAST_RECORDS) {
    return `too few records for --triage: it needs ${LEAST_RECORDS} to tell a change from chance, and has ${total}`;
  }
  if (!hasBaseline && split === undefined) return undefined;
  const before =
    split === undefined ? sample.baselineLength : rowAt(sample, split, 0, sample.length);
  const fewest = Math.min(before, sample.length - before);
  if (fewest >= LEAST_ON_A_SIDE) return undefined;
  const sides = hasBaseline
    ? ['in the baseline', 'in the inputs']
    : ['before --split', 'from --split on'];
  const side = sides[Number(fewest !== before)];
  return `too few records ${side}: --triage needs ${LEAST_ON_A_SIDE} on each side, and has ${fewest}`;
}

function notesOn({ sample, records, isWhole }: Gathered): string[] {
  const { untimed, strays, length } = sample;
  const sampled = `${figure(length)} of the ${figure(sumOf(records))} records`;
  return [
    ...(untimed ? [`${plural(untimed, 'record')} with no time left out`] : []),
    ...(strays ? [`${plural(strays, 'record')} far from the rest in time left out`] : []),
    ...(isWhole
      ? []
      : [
          `figures are estimates, from a sample of ${sampled} that favours errors and rare messages`,
        ]),
  ];
}

function reportOfNothing(notes: readonly string[], summary = ''): Report {
  return { columns: COLUMNS, rows: [], notes, story: { summary, chapters: [], caveat: CAVEAT } };
}

export async function runTriage(
  gather: Gather,
  question: Question,
  context: ReportContext,
): Promise<Report> {
  const { sides, inputNames, setting } = context;
  const moment = await sides?.split?.();
  const split = moment && 1000 * moment.sec + moment.nano / 1e6;
  const gathered = await read(sides && !sides.split ? [sides.before, gather] : [gather]);
  const obstacle = obstacleOf(gathered, split);
  if (obstacle) return reportOfNothing([obstacle]);
  const scene = sceneOf(gathered.sample, split, inputNames);
  const teller = new Teller(scene, setting.zone, question);
  const summary = teller.summary(gathered.records);
  const notes = notesOn(gathered);
  const all = incidentsOf(scene, findingsIn(scene));
  if (all.length === 0) {
    const sought =
      'no rise in errors, no slowdown, flood or silence, and no new or vanished message';
    return reportOfNothing([`no incident in ${summary}: ${sought}`, ...notes], summary);
  }
  const gravest = all.toSorted((a, b) => b.gravity - a.gravity).slice(0, MAX_INCIDENTS);
  if (all.length > gravest.length) {
    notes.unshift(
      `the ${MAX_INCIDENTS} gravest of ${all.length} incidents are shown: narrow the time with --since and --until`,
    );
  }
  const accounts = all.filter((one) => gravest.includes(one)).map((one) => accountOf(teller, one));
  const rows = accounts.flatMap((account, at) => rowsOfAccount(teller, account, at + 1));
  const filterColumn = COLUMNS.findIndex(({ name }) => name === 'filter');
  return {
    columns: COLUMNS,
    rows,
    notes,
    dispensable: ['unit', 'kind', 'until', 'filter'],
    story: { summary, caveat: CAVEAT, chapters: accounts.map((one) => chapterOf(teller, one)) },
    filtersOfRow: (index) => [rows[index][filterColumn]].filter((cell) => typeof cell === 'string'),
  };
}
