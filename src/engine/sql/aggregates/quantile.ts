// Exact percentiles: every value is kept, and the one that is asked for is found without sorting.
import type { MemoryBudget } from '../../plan/memory.js';
import type { Cell } from '../../value/cell.js';
import { type Numeric, toDouble } from '../../value/number.js';
import { finite } from '../functions/arithmetic.js';
import type { Aggregate } from './aggregate.js';

/**
 * Puts the `rank`th smallest value at that index, with none greater before it and none smaller
 * after.
 */
function select(values: Float64Array, rank: number): void {
  let low = 0;
  let high = values.length - 1;
  for (let rounds = 0; low < high; rounds++) {
    // Unlucky pivots would take quadratic time.
    if (rounds > 64) {
      values.subarray(low, high + 1).sort();
      return;
    }
    const pivot = values[(low + high) >>> 1];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const value = values[left];
      values[left++] = values[right];
      values[right--] = value;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else return;
  }
}

/** The values are kept in pieces, so that neither growing nor merging copies them. */
interface Sample {
  full: Float64Array[];
  last: Float64Array;
  /** How much of `last` is used. */
  used: number;
}

const FIRST_PIECE = 8;
const LARGEST_PIECE = 16_384;

/** Between its two neighbours. */
export function interpolated(values: Float64Array, fraction: number): number | null {
  const place = (values.length - 1) * fraction;
  const rank = Math.floor(place);
  select(values, rank);
  if (place === rank) return finite(values[rank]);
  let next = Infinity;
  for (let i = rank + 1; i < values.length; i++) if (values[i] < next) next = values[i];
  return finite(values[rank] + (next - values[rank]) * (place - rank));
}

/** The least value that this share of them all is at or below. */
export function discrete(values: Float64Array, fraction: number): number | null {
  const { length } = values;
  // Multiplied as it is, 0.07 of 100 would be a little over 7.
  const rank = Math.max(1, Math.ceil(length * fraction - 1e-9)) - 1;
  select(values, rank);
  return finite(values[rank]);
}

/** `finish` is given one value or more, and may reorder them. */
export function sampling(
  budget: MemoryBudget,
  finish: (values: Float64Array) => Cell,
): Aggregate<Sample> {
  const none = new Float64Array(0);
  let scratch = none;
  const piecesOf = ({ full, last, used }: Sample): Float64Array[] => [
    ...full,
    last.subarray(0, used),
  ];
  const startPiece = (sample: Sample): void => {
    if (sample.used) sample.full.push(sample.last);
    // A shared piece crosses between threads without a copy. That is safe, since a value once
    // written never changes.
    const size = 4 * sample.used || FIRST_PIECE;
    sample.last =
      size < LARGEST_PIECE
        ? new Float64Array(size)
        : new Float64Array(new SharedArrayBuffer(8 * LARGEST_PIECE));
    sample.used = 0;
    // The result takes one more copy.
    budget.charge(200 + 2 * sample.last.byteLength);
  };
  return {
    start: () => ({ full: [], last: none, used: 0 }),
    add(sample, value) {
      if (sample.used === sample.last.length) startPiece(sample);
      sample.last[sample.used++] = toDouble(value as Numeric);
      return sample;
    },
    addNumbers(sample, numbers, start, end) {
      for (let at = start; at < end; ) {
        if (sample.used === sample.last.length) startPiece(sample);
        const count = Math.min(end - at, sample.last.length - sample.used);
        sample.last.set(numbers.subarray(at, at + count), sample.used);
        sample.used += count;
        at += count;
      }
      return sample;
    },
    merge: (into, from) => ({ ...into, full: [...into.full, ...piecesOf(from)] }),
    result(sample) {
      const pieces = piecesOf(sample);
      const count = pieces.reduce((sum, { length }) => sum + length, 0);
      if (scratch.length < count) scratch = new Float64Array(count);
      const values = scratch.subarray(0, count);
      let filled = 0;
      for (const piece of pieces) {
        values.set(piece, filled);
        filled += piece.length;
      }
      return filled === 0 ? null : finish(values);
    },
  };
}
