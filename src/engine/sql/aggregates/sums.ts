// The aggregates that add numbers up: sums, means and spreads, with no rounding on the way.
import type { Cell } from '../../value/cell.js';
import { bigIntOf, fromBigInt, type Numeric, toDouble } from '../../value/number.js';
import { finite } from '../functions/arithmetic.js';
import type { Aggregate } from './aggregate.js';
import {
  addExactly,
  addProductExactly,
  type ExactSum,
  roundedSum,
  roundingError,
} from './exact-sum.js';

interface Sum {
  count: number;
  /**
   * The sum is these two and `parts`, exactly. Two doubles are nearly always enough, and much
   * faster than a list.
   */
  high: number;
  low: number;
  readonly parts: ExactSum;
  /** The integers past 2^53. */
  big: bigint;
}

function addTo(sum: Sum, term: number): void {
  const high = sum.high + term;
  const lost = roundingError(sum.high, term, high);
  const low = sum.low + lost;
  const rest = roundingError(sum.low, lost, low);
  if (rest) addExactly(sum.parts, rest);
  sum.high = high;
  sum.low = low;
}

/** As `addTo` for each. The two halves stay in registers, which makes it several times as fast. */
function addNumbers(sum: Sum, numbers: Float64Array, start: number, end: number): Sum {
  let { high, low } = sum;
  for (let at = start; at < end; at++) {
    const term = numbers[at];
    const newHigh = high + term;
    const lost = roundingError(high, term, newHigh);
    const newLow = low + lost;
    const rest = roundingError(low, lost, newLow);
    if (rest) addExactly(sum.parts, rest);
    high = newHigh;
    low = newLow;
  }
  sum.count += end - start;
  sum.high = high;
  sum.low = low;
  return sum;
}

/** `result` is given the whole sum in `parts`. */
function summing(result: (sum: Sum) => Cell): Aggregate<Sum> {
  return {
    start: () => ({ count: 0, high: 0, low: 0, parts: [], big: 0n }),
    add(sum, value) {
      const number = value as Numeric;
      const double = toDouble(number);
      const whole = Math.abs(double) > Number.MAX_SAFE_INTEGER ? bigIntOf(number) : undefined;
      sum.count++;
      if (whole === undefined) addTo(sum, double);
      else sum.big += whole;
      return sum;
    },
    addNumbers,
    merge(into, from) {
      into.count += from.count;
      into.big += from.big;
      for (const part of [from.high, from.low, ...from.parts]) addTo(into, part);
      return into;
    },
    result(sum) {
      const parts = [...sum.parts];
      for (const part of [sum.low, sum.high]) addExactly(parts, part);
      return sum.count ? result({ ...sum, parts }) : null;
    },
  };
}

function totalOf({ parts, big }: Sum): Cell {
  const rounded = roundedSum(parts);
  const needsDigits =
    big !== 0n || (Math.abs(rounded) > Number.MAX_SAFE_INTEGER && Math.abs(rounded) < 1e30);
  return needsDigits && parts.every(Number.isInteger)
    ? fromBigInt(parts.reduce((sum, part) => sum + BigInt(part), big))
    : finite(rounded + Number(big));
}

export const total = summing(totalOf);

export const mean = summing((sum) => finite((roundedSum(sum.parts) + Number(sum.big)) / sum.count));

interface Spread {
  count: number;
  readonly sum: ExactSum;
  readonly squares: ExactSum;
}

/** What an integer past 2^53 has beyond its nearest double. */
function remainderOf(number: Numeric, double: number): number {
  const isLarge = Math.abs(double) > Number.MAX_SAFE_INTEGER && Number.isFinite(double);
  const whole = isLarge ? bigIntOf(number) : undefined;
  return whole === undefined ? 0 : Number(whole - BigInt(double));
}

/**
 * The textbook formula, which cancels badly in doubles, is safe on exact sums. `finish` is given
 * the variance of a sample, or of a whole population.
 */
export const spread = (
  of: 'sample' | 'population',
  finish: (variance: number) => number,
): Aggregate<Spread> => ({
  start: () => ({ count: 0, sum: [], squares: [] }),
  add(state, value) {
    const double = toDouble(value as Numeric);
    const rest = remainderOf(value as Numeric, double);
    state.count++;
    addExactly(state.sum, double);
    addProductExactly(state.squares, double, double);
    if (rest === 0) return state;
    addExactly(state.sum, rest);
    addProductExactly(state.squares, 2 * rest, double);
    addProductExactly(state.squares, rest, rest);
    return state;
  },
  merge(into, from) {
    into.count += from.count;
    for (const key of ['sum', 'squares'] as const) {
      for (const part of from[key]) addExactly(into[key], part);
    }
    return into;
  },
  result({ count: n, sum, squares }) {
    const scatter: ExactSum = [];
    for (const part of squares) addProductExactly(scatter, part, n);
    for (const a of sum) for (const b of sum) addProductExactly(scatter, -a, b);
    const freedom = of === 'sample' ? n - 1 : n;
    return freedom < 1 ? null : finite(finish(Math.max(0, roundedSum(scatter)) / (n * freedom)));
  },
});
