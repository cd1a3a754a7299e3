// `--histogram`: the number of records of each level in each bucket of time.

import { LqError } from '../../grammar/errors.js';
import { ABSENT, FIRST_CODE } from '../kernel/workspace-map.js';
import { LEVEL, TIME } from '../plan/condition.js';
import type { Cursor, Sink } from '../plan/cursor.js';
import { bucketStart } from '../time/bucket.js';
import { hasCalendarUnit, parseDuration, printDuration } from '../time/duration.js';
import { fromMillis, type Instant, instant, toMillis } from '../time/instant.js';
import { type Zone, zoneNamed } from '../time/zone.js';
import { LEVEL_NAMES } from '../value/level.js';
import { timeRangeFilters } from './drill-down/filters.js';
import { figure, plural, sumOf } from './figures.js';
import { type Question, type Report, type ReportContext, taskReport } from './report.js';

interface Options {
  /** In milliseconds. With none, the roundest width is taken that makes at most `rowsWanted`. */
  readonly bucket: number | undefined;
  readonly rowsWanted: number;
}

/**
 * For each bucket's start, in epoch milliseconds: a count for each level, and last for no level.
 */
type Buckets = Map<number, number[]>;

interface State {
  width: number;
  buckets: Buckets;
  untimed: number;
}

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const multiples = (unit: number, counts: readonly number[]): number[] =>
  counts.map((count) => count * unit);

/**
 * Until the range is known, records are counted at the finest of these that keeps the buckets few.
 * Each divides the next.
 */
const RESOLUTIONS = [
  ...multiples(1, [1, 10, 100]),
  ...multiples(SECOND, [1, 10]),
  ...multiples(MINUTE, [1, 5, 60]),
  ...multiples(DAY, [1, 7, 364]),
];
const MAX_FINE_BUCKETS = 4000;
const ROUND_WIDTHS = [
  ...multiples(1, [1, 2, 5, 10, 20, 50, 100, 200, 500]),
  ...multiples(SECOND, [1, 2, 5, 10, 15, 30]),
  ...multiples(MINUTE, [1, 2, 5, 10, 15, 30]),
  ...multiples(HOUR, [1, 2, 3, 6, 12]),
  ...multiples(DAY, [1, 2, 7, 14, 28, 91, 364, 3640, 36_400, 364_000]),
];
const MAX_ROWS = 200_000;
const NO_LEVEL = LEVEL_NAMES.length;
const ROWS_WITHOUT_SCREEN = 40;
const LEAST_ROWS = 10;
/** The lines of a screen that the table's frame and the prompt take. */
const SCREEN_MARGIN = 6;

function bucketMillis(text: string): number {
  if (hasCalendarUnit(text)) {
    const mend = "use days or weeks, or --sql with date_trunc('month', time)";
    throw new LqError(`--histogram: months and years have no one length: ${mend}`);
  }
  const nanos = parseDuration(text) ?? 0;
  if (nanos < 1e6 || nanos % 1e6 !== 0) {
    const mend = 'write whole milliseconds or more, such as 30s, 5m or 1h';
    throw new LqError(`--histogram: "${text}" is not a bucket size: ${mend}`);
  }
  return nanos / 1e6;
}

function optionsOf({ values: [text = 'auto'], screenRows }: Question): Options {
  const room = screenRows === undefined ? ROWS_WITHOUT_SCREEN : screenRows - SCREEN_MARGIN;
  return {
    bucket: text === 'auto' ? undefined : bucketMillis(text),
    rowsWanted: Math.max(LEAST_ROWS, room),
  };
}

function tooFine(width: number): LqError {
  const fault = `buckets of ${printDuration(width)} would make over ${figure(MAX_ROWS)} rows`;
  const mend = 'give a larger bucket or none, or narrow the range with --since and --until';
  return new LqError(`${fault}: ${mend}`);
}

function regrouped(parts: readonly Buckets[], width: number, zone: Zone): Buckets {
  const buckets: Buckets = new Map();
  for (const part of parts) {
    part.forEach((counts, start) => {
      const key = bucketStart(start, width, zone);
      const sum = buckets.get(key);
      if (sum) for (let level = 0; level < counts.length; level++) sum[level] += counts[level];
      else buckets.set(key, counts.slice());
    });
  }
  return buckets;
}

function coarsen(state: State, zone: Zone): void {
  while (state.buckets.size > MAX_FINE_BUCKETS) {
    state.width = RESOLUTIONS[RESOLUTIONS.indexOf(state.width) + 1];
    state.buckets = regrouped([state.buckets], state.width, zone);
  }
}

function histogramSink({ bucket }: Options, cursor: Cursor, zone: Zone): Sink<State> {
  const state: State = { width: bucket ?? RESOLUTIONS[0], buckets: new Map(), untimed: 0 };
  // The latest record's second, if buckets are whole seconds, and the counts of its bucket.
  let second = Number.NaN;
  let counts: number[] = [];
  const count = (time: Instant | undefined, level: number): void => {
    if (!time) {
      state.untimed++;
      return;
    }
    if (time.sec === second) {
      counts[level]++;
      return;
    }
    const key = bucketStart(toMillis(time), state.width, zone);
    counts = state.buckets.get(key) ?? [0, 0, 0, 0, 0, 0, 0];
    state.buckets.set(key, counts);
    counts[level]++;
    second = state.width % SECOND === 0 ? time.sec : Number.NaN;
    if (bucket && state.buckets.size > MAX_ROWS) throw tooFine(bucket);
    if (bucket || state.buckets.size <= MAX_FINE_BUCKETS) return;
    coarsen(state, zone);
    second = Number.NaN;
  };
  return {
    add: () => count(cursor.time(), cursor.level() ?? NO_LEVEL),
    addBatch(batch, list) {
      const { secs, nanos } = batch.times.read(list);
      const levels = batch.levelsOf(list);
      for (let i = 0; i < list.count; i++) {
        const row = list.rows[i];
        const sec = secs[row];
        const level = levels[row] === ABSENT ? NO_LEVEL : levels[row] - FIRST_CODE;
        if (sec === second) counts[level]++;
        else count(Number.isNaN(sec) ? undefined : instant(sec, nanos[row]), level);
      }
    },
    state: () => state,
  };
}

function mergeStates(states: readonly State[], zone: Zone): State {
  const width = Math.max(...states.map((state) => state.width));
  const parts = states.map(({ buckets }) => buckets);
  const untimed = sumOf(states.map((state) => state.untimed));
  return { width, buckets: regrouped(parts, width, zone), untimed };
}

/**
 * The first and last start of the main run of records: without the few that lie far off on either
 * side.
 */
function bulkOf({ buckets, width }: State): { first: number; last: number } {
  if (buckets.size === 0) return { first: 0, last: -1 };
  const starts = [...buckets.keys()].sort((a, b) => a - b);
  const total = sumOf([...buckets.values()].map(sumOf));
  const few = Math.max(total / 100, Math.min(3, total / 3));
  const innerEdge = (ordered: readonly number[]): number => {
    let passed = 0;
    for (const start of ordered) {
      passed += sumOf(buckets.get(start) ?? []);
      if (passed > few) return start;
    }
    throw new Error('a few of the records outnumber them all');
  };
  const low = innerEdge(starts);
  const high = innerEdge(starts.toReversed());
  const reach = Math.max(20 * (high - low + width), DAY);
  const near = starts.filter((start) => start >= low - reach && start <= high + reach);
  return { first: near[0], last: near[near.length - 1] };
}

function notesOn({ buckets, untimed }: State, first: number, last: number): string[] {
  const outside = [...buckets].filter(([start]) => start < first || start > last);
  const strays = sumOf(outside.map(([, counts]) => sumOf(counts)));
  const notes: string[] = [];
  if (untimed) notes.push(`${plural(untimed, 'record')} with no time left out of the histogram`);
  if (strays) {
    const effect = 'the empty buckets in between are left out';
    notes.push(`${plural(strays, 'record')} far from the rest in time: ${effect}`);
  }
  return notes;
}

function finish(options: Options, states: readonly State[], context: ReportContext): Report {
  const { zone } = context.setting;
  const fine = mergeStates(states, zone);
  if (!options.bucket) coarsen(fine, zone);
  const { first, last } = bulkOf(fine);
  const fits = (width: number): boolean => {
    const span = bucketStart(last, width, zone) - bucketStart(first, width, zone);
    return width % fine.width === 0 && span / width < options.rowsWanted;
  };
  const width = options.bucket ?? ROUND_WIDTHS.find(fits) ?? fine.width;
  if ((last - first) / width > MAX_ROWS) throw tooFine(width);
  const buckets = regrouped([fine.buckets], width, zone);
  // Half steps, since a bucket is shorter or longer than its width when the clocks change.
  for (let at = first; at <= last; at += Math.ceil(width / 2)) {
    const start = bucketStart(at, width, zone);
    if (!buckets.has(start)) buckets.set(start, []);
  }
  const sorted = [...buckets]
    .sort(([a], [b]) => a - b)
    .map(([start, counts]) => ({ time: fromMillis(start), counts }));
  const levels = [...LEVEL_NAMES.keys()].filter((level) =>
    sorted.some(({ counts }) => counts[level]),
  );
  return {
    columns: [
      { name: 'time', type: 'time' },
      { name: 'count' },
      ...levels.map((level) => ({ name: LEVEL_NAMES[level] })),
    ],
    rows: sorted.map(({ time, counts }) => [
      time,
      sumOf(counts),
      ...levels.map((level) => counts[level] ?? 0),
    ]),
    bars: { column: 1, byLevel: true },
    dispensable: ['trace', 'debug', 'info'],
    growsAtEnd: true,
    notes: notesOn(fine, first, last),
    filtersOfRow: (index) => timeRangeFilters(sorted[index].time, sorted[index + 1]?.time),
  };
}

export const histogram = taskReport<Options, State>({
  name: 'histogram',
  value: 'BUCKET',
  bare: 'auto',
  help: 'Count records over time, by level; a bucket is like 30s or 5m',
  viewer: { key: 'H', place: 3 },
  optionsOf,
  needs: () => ({ fields: [TIME, LEVEL] }),
  open: (options, cursor, plan) => histogramSink(options, cursor, zoneNamed(plan.zone)),
  finish,
});
