// Says how a measure grew, in figures that a few outliers cannot sway.
import { roundestBetween } from '../../counting/magnitudes.js';
import { type Measure, quantileOf } from '../scene/measures.js';
import type { Scene } from '../scene/scene.js';

export interface Growth {
  /** Which quantile grew: 0.5 for the median. */
  readonly share: number;
  readonly before: number;
  readonly during: number;
  /** A round number that the measure was seldom over before. */
  readonly threshold: number;
  /** How seldom, as a share. It is never 0. */
  readonly seldom: number;
}

/** The first that holds is told. A tail varies more, and so must grow more. */
const QUANTILES = [
  { share: 0.5, ratio: 1.5, high: 0.9 },
  { share: 0.9, ratio: 2, high: 0.97 },
  { share: 0.98, ratio: 4, high: 0.995 },
];
/** How many rows must lie beyond a quantile, for it to be trusted. */
const LEAST_BEYOND = 6;

/** The measure's values in some rows, from the least up, each about as often as it is logged. */
export function spreadOf(
  { sample }: Scene,
  { numbers }: Measure,
  rows: readonly number[],
): Float32Array {
  const { weights } = sample;
  const present = rows.filter((row) => !Number.isNaN(numbers[row]));
  const heaviest = present.reduce((most, row) => Math.max(most, weights[row]), 1);
  const step = Math.max(1, heaviest / 4);
  const kept: number[] = [];
  let owed = step / 2;
  for (const row of present) {
    for (owed += weights[row]; owed >= step; owed -= step) kept.push(numbers[row]);
  }
  return Float32Array.from(kept).sort();
}

/** A round number that parts the raised values from most usual ones. `rare` was seldom reached. */
function thresholdBetween(before: number, rare: number, during: number): number {
  if (rare === 0) return 0;
  if (during > rare) return roundestBetween(rare * 0.9999, Math.sqrt(rare * during));
  return roundestBetween(before, (before + during) / 2);
}

/** Undefined if no quantile grew enough to matter. */
export function growthOf(
  scene: Scene,
  measure: Measure,
  calmRows: readonly number[],
  duringRows: readonly number[],
): Growth | undefined {
  const [calm, raised] = [calmRows, duringRows].map((rows) => spreadOf(scene, measure, rows));
  const fewest = Math.min(
    ...[calmRows, duringRows].map((rows) => rows.filter((row) => measure.numbers[row] >= 0).length),
  );
  for (const { share, ratio, high } of QUANTILES) {
    const [before, during] = [calm, raised].map((sorted) => quantileOf(sorted, share));
    const hasGrown = during > before && during >= ratio * before;
    if (!hasGrown || fewest * (1 - share) < LEAST_BEYOND) continue;
    const threshold = thresholdBetween(before, quantileOf(calm, high), during);
    const over = calm.filter((number) => number > Math.fround(threshold)).length;
    return { share, before, during, threshold, seldom: (over + 0.5) / calm.length };
  }
  return undefined;
}
