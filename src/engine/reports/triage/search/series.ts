// A signal over the bins of time, for some slice of the records, and how to weigh a change in it.
import type { Scene } from '../scene/scene.js';
import type { Signal } from '../scene/signals.js';

/** An amount and what it is out of: errors of records, records of time, or a sum of so many logs. */
export interface Portion {
  readonly amount: number;
  readonly exposure: number;
}

export interface Series {
  readonly model: 'counts' | 'means';
  /** By bin. */
  readonly amounts: Float64Array;
  readonly exposures: Float64Array;
  /** By how much chance is known to spread it more than it does single, independent records. */
  readonly variance: number;
  /** Exposure that any stretch of it may have without showing it. */
  readonly unseen: number;
}

/** The logarithms of a measure are never taken to vary less. */
const LEAST_VARIANCE = 0.01;

export const modelOf = ({ kind }: Signal): Series['model'] =>
  kind === 'growth' ? 'means' : 'counts';

/** Twice the log-likelihood of one level, but for what cancels out. */
export function fitOf(model: Series['model'], amount: number, exposure: number): number {
  if (exposure <= 1e-9) return 0;
  if (model === 'means') return (amount * amount) / exposure;
  return amount > 1e-9 ? 2 * amount * Math.log(amount / exposure) : 0;
}

/** The G statistic of two levels against one, before any variance is allowed for. */
export function evidenceOf(model: Series['model'], a: Portion, b: Portion): number {
  const together = fitOf(model, a.amount + b.amount, a.exposure + b.exposure);
  return fitOf(model, a.amount, a.exposure) + fitOf(model, b.amount, b.exposure) - together;
}

/** A rate, or a geometric mean. */
export function levelOf(model: Series['model'], { amount, exposure }: Portion): number {
  return model === 'means' ? Math.exp(amount / exposure) : amount / exposure;
}

/** Of the bins from one up to another, and with `isCounted`, only some of those. */
export function portionOf(
  series: Series,
  from: number,
  to: number,
  isCounted?: Uint8Array,
): Portion {
  let amount = 0;
  let exposure = 0;
  for (let bin = Math.max(0, from); bin < Math.min(to, series.amounts.length); bin++) {
    if (isCounted && !isCounted[bin]) continue;
    amount += series.amounts[bin];
    exposure += series.exposures[bin];
  }
  return { amount, exposure };
}

/** Its variance, or more if neighbouring bins differ more than that explains, as real logs' do. */
export function dispersionOf(series: Series): number {
  const { model, amounts, exposures, variance } = series;
  const steps: number[] = [];
  let before: Portion | undefined;
  for (let bin = 0; bin < amounts.length; bin++) {
    if (exposures[bin] <= 0) continue;
    const next = { amount: amounts[bin], exposure: exposures[bin] };
    if (before) steps.push(evidenceOf(model, before, next));
    before = next;
  }
  // By chance alone, three in four of them are under 1.32 times the variance.
  const upperQuartile = Float64Array.from(steps).sort()[Math.floor(0.75 * steps.length)] ?? 0;
  return Math.max(variance, upperQuartile / 1.6);
}

export interface Slicing {
  /** For each row, its slice. */
  readonly codes: Uint16Array | Uint8Array;
  /** More than any code that is wanted. */
  readonly limit: number;
  /** The sample's own, but 0 for the rows that are set aside. */
  readonly weights: Float32Array;
}

/** The series of every slice at once. One of volume is a share of all the records. */
export function seriesBySlice(
  { timeline, unseen }: Scene,
  signal: Signal,
  { codes, limit, weights }: Slicing,
): (code: number) => Series {
  const { bins, firstRows } = timeline;
  const { values } = signal;
  const model = modelOf(signal);
  const isMeans = model === 'means';
  const amounts = new Float64Array(limit * bins);
  const exposures = new Float64Array(limit * bins);
  const totals = new Float64Array(bins);
  // Over the rows that count: their weights, the squares of those, and for a measure, its steps.
  const [sums, squares, rows, steps, latest] = Array.from(
    { length: 5 },
    () => new Float64Array(limit),
  );
  for (let bin = 0; bin < bins; bin++) {
    let total = 0;
    for (let row = firstRows[bin]; row < firstRows[bin + 1]; row++) {
      const weight = weights[row];
      const code = codes[row];
      const value = values[row];
      total += weight;
      if (code >= limit || weight === 0 || Number.isNaN(value)) continue;
      exposures[code * bins + bin] += weight;
      if (value === 0 && !isMeans) continue;
      amounts[code * bins + bin] += weight * value;
      sums[code] += weight;
      squares[code] += weight * weight;
      if (!isMeans) continue;
      if (rows[code]++ > 0) steps[code] += (value - latest[code]) * (value - latest[code]);
      latest[code] = value;
    }
    totals[bin] = total;
  }
  return (code) => {
    const ofCode = (all: Float64Array): Float64Array =>
      all.subarray(code * bins, (code + 1) * bins);
    const weightPerRow = squares[code] / sums[code] || 1;
    const spread = isMeans ? Math.max(LEAST_VARIANCE, steps[code] / (2 * rows[code] || 1)) : 1;
    const isVolume = signal.kind === 'volume';
    return {
      model,
      amounts: ofCode(amounts),
      exposures: isVolume ? totals : ofCode(exposures),
      variance: weightPerRow * spread,
      unseen: isVolume || isMeans ? 0 : unseen,
    };
  };
}

/** The same counts, against the clock. */
export const byTime = (series: Series, { timeline }: Scene): Series => ({
  ...series,
  exposures: timeline.durations,
  unseen: 0,
});

/**
 * A slice that is new, such as a version, has no past to be compared with. This gives it that of
 * `elder`, which held its place.
 */
export function withPastOf(series: Series, elder: Series): Series {
  const first = series.exposures.findIndex((exposure) => exposure > 0);
  const joined = (own: Float64Array, past: Float64Array): Float64Array =>
    own.map((value, bin) => (bin < first ? past[bin] : value));
  return {
    ...series,
    amounts: joined(series.amounts, elder.amounts),
    exposures: joined(series.exposures, elder.exposures),
  };
}
