// Counts a field's numbers by their size, finely enough to tell where two sets of records part.

/** The numbers that agree in their first three digits. */
interface SizeClass {
  /** For each of the two sets: how many it has, and the least and the greatest of them. */
  readonly counts: [number, number];
  readonly least: [number, number];
  readonly greatest: [number, number];
}

/** By a number that grows with those of the class. */
export type Magnitudes = Map<number, SizeClass>;

/** Numbers smaller or larger than ten to this power share the first class or the last. */
const MAX_POWER = 15;

function classNumberOf(number: number): number {
  if (number === 0) return 0;
  const size = Math.min(Math.max(Math.abs(number), 10 ** -MAX_POWER), 10 ** MAX_POWER);
  const power = Math.floor(Math.log10(size));
  // Division may fall just short of a whole number.
  const digits = Math.floor(size / 10 ** (power - 2) + 1e-9);
  return Math.sign(number) * (900 * (power + MAX_POWER) + digits);
}

function classAt(magnitudes: Magnitudes, classNumber: number): SizeClass {
  let known = magnitudes.get(classNumber);
  if (!known) {
    known = { counts: [0, 0], least: [Infinity, Infinity], greatest: [-Infinity, -Infinity] };
    magnitudes.set(classNumber, known);
  }
  return known;
}

export function countMagnitude(magnitudes: Magnitudes, number: number, side: number): void {
  if (!Number.isFinite(number)) return;
  const { counts, least, greatest } = classAt(magnitudes, classNumberOf(number));
  counts[side]++;
  least[side] = Math.min(least[side], number);
  greatest[side] = Math.max(greatest[side], number);
}

export function mergeMagnitudes(
  into: Magnitudes | undefined,
  from: Magnitudes | undefined,
): Magnitudes | undefined {
  if (!into || !from) return into ?? from;
  for (const [classNumber, theirs] of from) {
    const { counts, least, greatest } = classAt(into, classNumber);
    for (const side of [0, 1]) {
      counts[side] += theirs.counts[side];
      least[side] = Math.min(least[side], theirs.least[side]);
      greatest[side] = Math.max(greatest[side], theirs.greatest[side]);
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
    .flatMap(([, { counts, least, greatest }]) => {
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
    thresholds.push({ value: roundestBetween(next.greatest, least), reaching: [all[0], all[1]] });
  }
  return { all, thresholds };
}
