// Counts a field's numbers by their size, finely enough to tell where two sets of records part.

/**
 * The numbers that agree in their first three digits are a class. For each of the two sets it has
 * three figures, flat for speed: how many, the least and the greatest.
 */
type SizeClass = number[];

const COUNT = 0;
const LEAST = 2;
const GREATEST = 4;

/** By a number that grows with those of the class. */
export type Magnitudes = Map<number, SizeClass>;

/** Numbers smaller or larger than ten to this power share the first class or the last. */
const MAX_POWER = 15;
/** Of ten, from a hundredth of the least. */
const POWERS = Array.from(
  { length: 2 * MAX_POWER + 3 },
  (_, index) => 10 ** (index - MAX_POWER - 2),
);

function classNumberOf(number: number): number {
  if (number === 0) return 0;
  const size = Math.min(Math.max(Math.abs(number), POWERS[2]), POWERS[POWERS.length - 1]);
  const power = Math.floor(Math.log10(size));
  // Division may fall just short of a whole number.
  const digits = Math.floor(size / POWERS[Math.max(0, power + MAX_POWER)] + 1e-9);
  return (Math.sign(number) * (900 * (power + MAX_POWER) + digits)) | 0;
}

function classAt(magnitudes: Magnitudes, classNumber: number): SizeClass {
  let known = magnitudes.get(classNumber);
  if (!known) {
    known = [0, 0, Infinity, Infinity, -Infinity, -Infinity];
    magnitudes.set(classNumber, known);
  }
  return known;
}

export function countMagnitude(magnitudes: Magnitudes, number: number, side: number): void {
  if (!Number.isFinite(number)) return;
  const own = classAt(magnitudes, classNumberOf(number));
  own[COUNT + side]++;
  if (number < own[LEAST + side]) own[LEAST + side] = number;
  if (number > own[GREATEST + side]) own[GREATEST + side] = number;
}

export function mergeMagnitudes(
  into: Magnitudes | undefined,
  from: Magnitudes | undefined,
): Magnitudes | undefined {
  if (!into || !from) return into ?? from;
  for (const [classNumber, theirs] of from) {
    const own = classAt(into, classNumber);
    for (const side of [0, 1]) {
      own[COUNT + side] += theirs[COUNT + side];
      own[LEAST + side] = Math.min(own[LEAST + side], theirs[LEAST + side]);
      own[GREATEST + side] = Math.max(own[GREATEST + side], theirs[GREATEST + side]);
    }
  }
  return into;
}

/** The number with the fewest digits that is over `below` and no more than `from`. */
export function roundestBetween(below: number, from: number): number {
  if (below < 0 && from >= 0) return 0;
  const top = Math.floor(Math.log10(Math.max(Math.abs(below), Math.abs(from))));
  for (let power = top; power > top - 15; power--) {
    const rounded = Number(`${Math.floor(from / 10 ** power + 1e-9)}e${power}`);
    if (rounded > below && rounded <= from) return rounded;
  }
  return from;
}

/** Where there is room for it, 1, 2 or 5 times a power of ten is rounder still. */
function thresholdBetween(below: number, from: number): number {
  const roundest = roundestBetween(below, from);
  const [digit, power] = roundest.toExponential().split('e');
  const steps = [5, 2, 1]
    .filter((step) => step <= Number(digit))
    .map((step) => Number(`${step}e${power}`));
  return steps.find((step) => step > below) ?? roundest;
}

export interface Threshold {
  readonly value: number;
  /** For each set: exactly how many of its numbers are at least that. */
  readonly reaching: readonly [number, number];
}

/** Every place at which the numbers can be parted exactly, from the greatest down. */
export function thresholdsOf(magnitudes: Magnitudes): { all: number[]; thresholds: Threshold[] } {
  // A class is two runs if all of one set's numbers in it are below all of the other's.
  const runs = [...magnitudes]
    .sort(([a], [b]) => b - a)
    .flatMap(([, own]) => {
      const [counts, least, greatest] = [COUNT, LEAST, GREATEST].map((at) => own.slice(at, at + 2));
      const upper = [0, 1].find((side) => counts[side] && least[side] > greatest[1 - side]);
      if (upper === undefined) {
        return [{ counts, least: Math.min(...least), greatest: Math.max(...greatest) }];
      }
      return [upper, 1 - upper]
        .filter((side) => counts[side] > 0)
        .map((side) => ({
          counts: counts.map((count, own) => (own === side ? count : 0)),
          least: least[side],
          greatest: greatest[side],
        }));
    });
  const all = [0, 0];
  const thresholds: Threshold[] = [];
  for (const [index, { counts, least }] of runs.entries()) {
    for (const side of [0, 1]) all[side] += counts[side];
    const next = runs[index + 1];
    if (!next) break;
    thresholds.push({ value: thresholdBetween(next.greatest, least), reaching: [all[0], all[1]] });
  }
  return { all, thresholds };
}
