import { LqError } from '../../grammar/errors.js';
import type { Cursor, Sink } from '../plan/cursor.js';
import { bucketStart } from '../time/bucket.js';
import { printDuration } from '../time/duration.js';
import { fromMillis, toMillis } from '../time/instant.js';
import type { Zone } from '../time/zone.js';
import { LEVEL_NAMES } from '../value/level.js';
import { plural, type Report } from './report.js';

/**
 * For each bucket's start, in epoch milliseconds: a count for each level, and last for no level.
 */
type Buckets = Map<number, number[]>;

export interface Histogram {
  width: number;
  buckets: Buckets;
  untimed: number;
}

const SECOND = 1000;
const MINUTE = 60_000;
const HOUR = 3_600_000;
const DAY = 86_400_000;
/**
 * Until the range is known, records are counted at the finest of these that keeps the buckets few.
 * Each divides the next.
 */
const RESOLUTIONS = [
  1,
  10,
  100,
  SECOND,
  10 * SECOND,
  MINUTE,
  5 * MINUTE,
  HOUR,
  DAY,
  7 * DAY,
  364 * DAY,
];
const MAX_FINE_BUCKETS = 4000;
const ROUND_WIDTHS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364, 3640, 36_400, 364_000].map((days) => days * DAY),
];
const MAX_ROWS = 200_000;

const tooFine = (width: number): LqError =>
  new LqError(
    `buckets of ${printDuration(width)} would make over ${MAX_ROWS.toLocaleString('en-US')} rows: give a larger bucket or none, or narrow the range with --since and --until`,
  );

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

function coarsen(state: Histogram, zone: Zone): void {
  while (state.buckets.size > MAX_FINE_BUCKETS) {
    state.width = RESOLUTIONS[RESOLUTIONS.indexOf(state.width) + 1];
    state.buckets = regrouped([state.buckets], state.width, zone);
  }
}

export function histogramSink(
  bucket: number | undefined,
  cursor: Cursor,
  zone: Zone,
): Sink<Histogram> {
  const state: Histogram = { width: bucket ?? RESOLUTIONS[0], buckets: new Map(), untimed: 0 };
  // The latest record's second, if buckets are whole seconds, and the counts of its bucket.
  let second = Number.NaN;
  let counts: number[] = [];
  return {
    add() {
      const time = cursor.time();
      if (!time) return void state.untimed++;
      if (time.sec === second) return void counts[cursor.level() ?? LEVEL_NAMES.length]++;
      const key = bucketStart(toMillis(time), state.width, zone);
      counts = state.buckets.get(key) ?? [0, 0, 0, 0, 0, 0, 0];
      state.buckets.set(key, counts);
      counts[cursor.level() ?? LEVEL_NAMES.length]++;
      second = state.width % SECOND === 0 ? time.sec : Number.NaN;
      if (bucket && state.buckets.size > MAX_ROWS) throw tooFine(bucket);
      if (bucket || state.buckets.size <= MAX_FINE_BUCKETS) return;
      coarsen(state, zone);
      second = Number.NaN;
    },
    state: () => state,
  };
}

const sumOf = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

/**
 * The first and last start of the main run of records: without the few that lie far off on either
 * side.
 */
function bulkOf(buckets: Buckets, width: number): [number, number] {
  const starts = [...buckets.keys()].sort((a, b) => a - b);
  const total = sumOf([...buckets.values()].map(sumOf));
  const few = Math.max(total / 100, Math.min(3, total / 3));
  const innerEdge = (ordered: readonly number[]): number => {
    let passed = 0;
    return ordered.find((start) => (passed += sumOf(buckets.get(start) ?? [])) > few) as number;
  };
  const low = innerEdge(starts);
  const high = innerEdge(starts.toReversed());
  const reach = Math.max(20 * (high - low + width), DAY);
  const near = starts.filter((start) => start >= low - reach && start <= high + reach);
  return [near[0], near[near.length - 1]];
}

/** With no `bucket`, the roundest width is taken that makes no more than `rowsWanted` rows. */
export function histogramReport(
  parts: readonly Histogram[],
  bucket: number | undefined,
  zone: Zone,
  rowsWanted: number,
): Report {
  const resolution = Math.max(...parts.map(({ width }) => width));
  const fine: Histogram = {
    width: resolution,
    buckets: regrouped(
      parts.map(({ buckets }) => buckets),
      resolution,
      zone,
    ),
    untimed: sumOf(parts.map(({ untimed }) => untimed)),
  };
  if (!bucket) coarsen(fine, zone);
  const [first, last] = fine.buckets.size ? bulkOf(fine.buckets, fine.width) : [0, -1];
  const fits = (width: number): boolean =>
    width % fine.width === 0 &&
    (bucketStart(last, width, zone) - bucketStart(first, width, zone)) / width < rowsWanted;
  const width = bucket ?? ROUND_WIDTHS.find(fits) ?? fine.width;
  if ((last - first) / width > MAX_ROWS) throw tooFine(width);
  const buckets = regrouped([fine.buckets], width, zone);
  const strays = sumOf(
    [...fine.buckets]
      .filter(([start]) => start < first || start > last)
      .map(([, counts]) => sumOf(counts)),
  );
  // Half steps, since a bucket is shorter or longer than its width when the clocks change.
  for (let at = first; at <= last; at += Math.ceil(width / 2)) {
    const start = bucketStart(at, width, zone);
    if (!buckets.has(start)) buckets.set(start, []);
  }
  const levels = [...LEVEL_NAMES.keys()].filter((level) =>
    [...buckets.values()].some((counts) => counts[level]),
  );
  return {
    columns: [
      { name: 'time', type: 'time' },
      { name: 'count' },
      ...levels.map((level) => ({ name: LEVEL_NAMES[level] })),
    ],
    rows: [...buckets]
      .sort((a, b) => a[0] - b[0])
      .map(([start, counts]) => [
        fromMillis(start),
        sumOf(counts),
        ...levels.map((level) => counts[level] ?? 0),
      ]),
    bars: { column: 1, byLevel: true },
    dispensable: ['trace', 'debug', 'info'],
    notes: [
      ...(fine.untimed
        ? [`${plural(fine.untimed, 'record')} with no time left out of the histogram`]
        : []),
      ...(strays
        ? [
            `${plural(strays, 'record')} far from the rest in time: the empty buckets in between are left out`,
          ]
        : []),
    ],
  };
}
