// A signal over the bins of time, for some slice of the records, and how to weigh a change in it.
import { sumOf } from '../../figures.js';
import type { Scene } from '../scene/scene.js';
import type { Signal } from '../scene/signals.js';

/**
 * An amount and what it is out of: errors of records, records of time, or a sum of so many logs.
 */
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

/** A slice's own spread is mixed with so many rows' worth of that of all. */
const PRIOR_STEPS = 10;
/**
 * A slice is new, and not just rare, if so many of its records could have come before its first.
 */
const LEAST_MISSED = 15;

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

/**
 * The records of one request are one event. For each slice, this sums the products of the weights
 * of every two of its rows that count and share a trace.
 */
function linksBySlice(
  { traces }: Scene,
  { values, kind }: Signal,
  { codes, limit, weights }: Slicing,
): Float64Array {
  const links = new Float64Array(limit);
  if (!traces) return links;
  const inTrace = new Float64Array(limit);
  const latestTraces = new Int32Array(limit);
  for (const row of traces.linkedRows) {
    const code = codes[row];
    const counts = kind === 'growth' ? !Number.isNaN(values[row]) : values[row] === 1;
    if (!counts || code >= limit) continue;
    if (latestTraces[code] !== traces.codes[row]) inTrace[code] = 0;
    latestTraces[code] = traces.codes[row];
    links[code] += inTrace[code] * weights[row];
    inTrace[code] += weights[row];
  }
  return links;
}

/** The series of every slice at once. One of volume is a share of all the records. */
export function seriesBySlice(
  scene: Scene,
  signal: Signal,
  slicing: Slicing,
): (code: number) => Series {
  const { timeline, unseen } = scene;
  const { codes, limit, weights } = slicing;
  const { bins, firstRows } = timeline;
  const { values } = signal;
  const model = modelOf(signal);
  const isMeans = model === 'means';
  const amounts = new Float64Array(limit * bins);
  const exposures = new Float64Array(limit * bins);
  const totals = new Float64Array(bins);
  // Over the rows that count: their weights, the squares of those, and for a measure, its steps.
  const [sums, squares, rows, steps] = Array.from({ length: 4 }, () => new Float64Array(limit));
  const latestRows = new Int32Array(limit).fill(-1);
  const traces = scene.traces?.codes;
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
      const before = latestRows[code];
      latestRows[code] = row;
      // The records of one request may share their values.
      if (before < 0 || (traces && traces[row] > 0 && traces[row] === traces[before])) continue;
      rows[code]++;
      steps[code] += (value - values[before]) * (value - values[before]);
    }
    totals[bin] = total;
  }
  const links = linksBySlice(scene, signal, slicing);
  const usualStep = sumOf([...steps]) / sumOf([...rows]) || 0;
  return (code) => {
    const ofCode = (all: Float64Array): Float64Array =>
      all.subarray(code * bins, (code + 1) * bins);
    const recordsPerEvent = (squares[code] + 2 * links[code]) / sums[code] || 1;
    const ownSpread = (steps[code] + PRIOR_STEPS * usualStep) / (2 * (rows[code] + PRIOR_STEPS));
    const spread = isMeans ? Math.max(LEAST_VARIANCE, ownSpread) : 1;
    const isVolume = signal.kind === 'volume';
    return {
      model,
      amounts: ofCode(amounts),
      exposures: isVolume ? totals : ofCode(exposures),
      variance: recordsPerEvent * spread,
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

/** In bins, between its first record and its last. */
function longestAbsence({ exposures }: Series): number {
  const present = [...exposures.keys()].filter((bin) => exposures[bin] > 0);
  return Math.max(0, ...present.slice(1).map((bin, at) => bin - present[at] - 1));
}

/**
 * A slice that is new, such as a version, has no past to be compared with. This gives it that of
 * `elder`, which held its place. `boundary` is the first bin in which a slice can be new.
 */
export function withPastOf(series: Series, elder: Series, boundary = 0): Series {
  const first = series.exposures.findIndex((exposure) => exposure > 0);
  if (first <= 0) return series;
  const bins = series.exposures.length;
  const share = portionOf(series, first, bins).exposure / portionOf(elder, first, bins).exposure;
  const missed = share * portionOf(elder, 0, first).exposure;
  const isNew = missed >= LEAST_MISSED * (series.unseen + 1) && first > 2 * longestAbsence(series);
  if (first < boundary || !isNew) return series;
  const joined = (own: Float64Array, past: Float64Array): Float64Array =>
    own.map((value, bin) => (bin < first ? past[bin] : value));
  return {
    ...series,
    amounts: joined(series.amounts, elder.amounts),
    exposures: joined(series.exposures, elder.exposures),
  };
}
