// Cuts a series into the steady stretches that explain it best.
import { evidenceOf, fitOf, type Portion, portionOf, type Series } from './series.js';

/** The bins from one up to another. */
export interface Plateau extends Portion {
  readonly from: number;
  readonly to: number;
}

/** The evidence that one more cut must bring. */
export const CUT_PRICE = 9;

/** No symptom is made of fewer. */
const LEAST_EVENTS = 3;

function runningSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let bin = 0; bin < values.length; bin++) sums[bin + 1] = sums[bin] + values[bin];
  return sums;
}

/**
 * Whether some stretch differs from the rest by about this much evidence. It tries only a few of
 * each length, and so spares most series the cutting.
 */
export function mayChange(series: Series, evidence: number): boolean {
  const { model, variance } = series;
  const { amount: total } = portionOf(series, 0, Infinity);
  if (model === 'counts' && total < LEAST_EVENTS * variance) return false;
  const amounts = runningSums(series.amounts);
  const exposures = runningSums(series.exposures);
  const bins = series.amounts.length;
  const rate = amounts[bins] / exposures[bins];
  const least = 0.7 * evidence * variance;

  for (let width = 1; width < bins; width *= 2) {
    for (let to = bins; to > 0; to -= Math.ceil(width / 4)) {
      const from = Math.max(0, to - width);
      const amount = amounts[to] - amounts[from];
      const exposure = exposures[to] - exposures[from];
      const excess = amount - rate * exposure;
      const spread = (model === 'means' ? 1 : rate) * exposure * (1 - exposure / exposures[bins]);
      // The square of the z-score is quicker, and is at least half of the evidence.
      if (!(2 * excess * excess > least * spread)) continue;
      const rest = { amount: amounts[bins] - amount, exposure: exposures[bins] - exposure };
      if (evidenceOf(model, { amount, exposure }, rest) >= least) return true;
    }
  }
  return false;
}

/** Optimal partitioning: of all ways to cut it, the likeliest once each cut is paid for. */
export function plateausOf(series: Series, dispersion: number): Plateau[] {
  const amounts = runningSums(series.amounts);
  const exposures = runningSums(series.exposures);
  const bins = series.amounts.length;
  const best = new Float64Array(bins + 1).fill(-Infinity);
  const lastCuts = new Int32Array(bins + 1);
  best[0] = 0;
  for (let to = 1; to <= bins; to++) {
    for (let from = 0; from < to; from++) {
      const fit = fitOf(series.model, amounts[to] - amounts[from], exposures[to] - exposures[from]);
      const total = best[from] + fit / dispersion - CUT_PRICE;
      if (total <= best[to]) continue;
      best[to] = total;
      lastCuts[to] = from;
    }
  }
  const plateaus: Plateau[] = [];
  for (let to = bins; to > 0; to = lastCuts[to]) {
    const from = lastCuts[to];
    const amount = amounts[to] - amounts[from];
    plateaus.push({ from, to, amount, exposure: exposures[to] - exposures[from] });
  }
  return plateaus.reverse();
}
