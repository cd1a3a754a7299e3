// Counts a field's numbers by their rough size.
import { sumOf } from '../figures.js';

/** The round numbers that sizes are told apart at: 1, 2 and 5 times each power of ten. */
export const STEPS = Array.from({ length: 19 }, (_, index) =>
  [1, 2, 5].map((digit) => Number(`${digit}e${index - 6}`)),
).flat();

/**
 * For each of two sets of records, how many of a field's numbers have reached 0, 1, 2 ... of the
 * steps.
 */
export type Magnitudes = readonly [number[], number[]];

export const noMagnitudes = (): Magnitudes => [
  Array(STEPS.length + 1).fill(0),
  Array(STEPS.length + 1).fill(0),
];

export function countMagnitude(counts: Magnitudes, number: number, side: number): void {
  let low = 0;
  let high = STEPS.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (number >= STEPS[middle]) low = middle + 1;
    else high = middle;
  }
  counts[side][low]++;
}

export function mergeMagnitudes(
  into: Magnitudes | undefined,
  from: Magnitudes | undefined,
): Magnitudes | undefined {
  if (!into || !from) return into ?? from;
  for (const side of [0, 1]) {
    for (const [index, count] of from[side].entries()) into[side][index] += count;
  }
  return into;
}

/** How many numbers of one set are at least `STEPS[step]`; with -1, how many there are. */
export const countFrom = (counts: readonly number[], step: number): number =>
  sumOf(counts.slice(step + 1));
