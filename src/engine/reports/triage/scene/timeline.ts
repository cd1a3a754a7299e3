// Cuts a sample's time into bins: some as long as each other, some with as many records, and some
// that hold a silence. So neither a flood nor a gap can take all the resolution.
import { MINUTE, SECOND } from '../../../time/widths.js';
import type { Sample } from '../sampling/sample.js';

export interface TimeBins {
  readonly bins: number;
  /** The first row of each bin, and last the number of rows. */
  readonly firstRows: Int32Array;
  /** In the sample's milliseconds. */
  readonly starts: Float64Array;
  readonly durations: Float64Array;
  readonly totalDuration: number;
  /** The first bin of the after side, if two sides are compared. */
  readonly boundary: number | undefined;
}

/** Some rows of a sample, and the time that they cover. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly start: number;
  readonly end: number;
}

const BINS_BY_RECORDS = 96;
const BINS_BY_TIME = 40;
const GAPS = 6;

/** The step in which the log's clock ticks. */
function tickOf({ millis, isTimed }: Sample): number {
  const ticks = isTimed ? [MINUTE, SECOND] : [];
  return ticks.find((tick) => millis.every((time) => time % tick === 0)) ?? 1;
}

/** The first of some rows that is at this time or later. */
export function rowAt({ millis }: Sample, time: number, from: number, to: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (millis[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function gapEdges({ millis }: Sample, { from, to, start, end }: Stretch, tick: number): number[] {
  const least = Math.max(3 * tick, (15 * (end - start)) / (to - from), (end - start) / 1000);
  const gaps: [number, number][] = [];
  for (let row = from + 1; row < to; row++) {
    if (millis[row] - millis[row - 1] >= least) gaps.push([millis[row - 1] + tick, millis[row]]);
  }
  return gaps
    .sort((a, b) => b[1] - b[0] - (a[1] - a[0]))
    .slice(0, GAPS)
    .flat();
}

/** `share` is how much of the usual number of bins it gets. */
function startsOf(sample: Sample, stretch: Stretch, tick: number, share: number): number[] {
  const { from, to, start, end } = stretch;
  const starts = gapEdges(sample, stretch, tick);
  const byTime = Math.ceil(BINS_BY_TIME * share);
  for (let bin = 1; bin < byTime; bin++) starts.push(start + ((end - start) * bin) / byTime);
  const records = sample.weights.subarray(from, to).reduce((sum, weight) => sum + weight, 0);
  const step = records / Math.ceil(BINS_BY_RECORDS * share);
  for (let row = from, passed = 0; row < to; passed += sample.weights[row++]) {
    if (passed < step) continue;
    starts.push(sample.millis[row]);
    passed %= step;
  }
  const onTicks = starts.map((time) => Math.floor(time / tick) * tick);
  const inside = onTicks.filter((time) => time > start && time < end);
  return [start, ...new Set(inside)].sort((a, b) => a - b);
}

/** `split` is in epoch milliseconds. Each side must have some rows. */
export function timelineOf(sample: Sample, split: number | undefined): TimeBins {
  const { millis, length, baselineLength } = sample;
  const tick = tickOf(sample);
  const stretchOf = (from: number, to: number): Stretch => ({
    from,
    to,
    start: Math.floor(millis[from]),
    end: Math.floor(millis[to - 1]) + tick,
  });
  const middle = split === undefined ? baselineLength : rowAt(sample, split, 0, length);
  const stretches =
    middle > 0 ? [stretchOf(0, middle), stretchOf(middle, length)] : [stretchOf(0, length)];
  if (split !== undefined) {
    stretches[0] = { ...stretches[0], end: split };
    stretches[1] = { ...stretches[1], start: split };
  }
  const bins = stretches.map((stretch) =>
    startsOf(sample, stretch, tick, 1 / stretches.length).map((start, bin, starts) => ({
      start,
      duration: (starts[bin + 1] ?? stretch.end) - start,
      firstRow: bin === 0 ? stretch.from : rowAt(sample, start, stretch.from, stretch.to),
    })),
  );
  const all = bins.flat();
  return {
    bins: all.length,
    firstRows: Int32Array.from([...all.map(({ firstRow }) => firstRow), length]),
    starts: Float64Array.from(all, ({ start }) => start),
    durations: Float64Array.from(all, ({ duration }) => duration),
    totalDuration: all.reduce((sum, { duration }) => sum + duration, 0),
    boundary: bins.length > 1 ? bins[0].length : undefined,
  };
}

/** How many bins make up the first `share` of the log, by time or by records if that is fewer. */
export function binsInLead({ bins, durations, totalDuration }: TimeBins, share: number): number {
  let bin = 0;
  for (let passed = 0; bin < share * bins && passed < share * totalDuration; bin++) {
    passed += durations[bin];
  }
  return Math.max(2, bin);
}

/** Of the bins from one up to another. */
export function durationOf({ durations }: TimeBins, from: number, to: number): number {
  return durations.subarray(from, to).reduce((sum, duration) => sum + duration, 0);
}
