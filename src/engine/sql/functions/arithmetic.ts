// SQL's arithmetic and rounding, which keep integers past 2^53 exact.
import type { Cell } from '../../value/cell.js';
import { bigIntOf, decimalOf, fromBigInt, type Numeric, toDouble } from '../../value/number.js';
import { amountIn, numberIn } from '../compare.js';

export const finite = (number: number): number | null =>
  Number.isFinite(number) ? number + 0 : null;

type Exact = (a: bigint, b: bigint) => bigint | undefined;

/** Doubles, but for integers past 2^53, which stay exact. */
function operator(
  inexact: (a: number, b: number) => number,
  exact: Exact,
): (a: Cell, b: Cell) => Cell {
  return (a, b) => {
    const x = amountIn(a);
    const y = amountIn(b);
    if (x === undefined || y === undefined) return null;
    const result = inexact(toDouble(x), toDouble(y));
    const largest = Math.max(Math.abs(result), Math.abs(toDouble(x)), Math.abs(toDouble(y)));
    if (largest <= Number.MAX_SAFE_INTEGER) return result + 0;
    const bigX = bigIntOf(x);
    const bigY = bigIntOf(y);
    const whole = bigX === undefined || bigY === undefined ? undefined : exact(bigX, bigY);
    return whole === undefined ? finite(result) : fromBigInt(whole);
  };
}

export const ARITHMETIC = {
  '+': operator(
    (a, b) => a + b,
    (a, b) => a + b,
  ),
  '-': operator(
    (a, b) => a - b,
    (a, b) => a - b,
  ),
  '*': operator(
    (a, b) => a * b,
    (a, b) => a * b,
  ),
  '/': operator(
    (a, b) => a / b,
    (a, b) => (b !== 0n && a % b === 0n ? a / b : undefined),
  ),
  '//': operator(
    // As in DuckDB, only whole numbers give a whole number.
    (a, b) => (Number.isInteger(a) && Number.isInteger(b) ? Math.trunc(a / b) : a / b),
    (a, b) => (b === 0n ? undefined : a / b),
  ),
  '%': operator(
    (a, b) => a % b,
    (a, b) => (b === 0n ? undefined : a % b),
  ),
};

/** Halves go away from zero. A half is judged by the number's digits, so 1.005 rounds to 1.01. */
export function round(number: Numeric, places: number): Cell {
  const double = toDouble(number);
  const scaled = Math.abs(double) * 10 ** places;
  const fitsDouble = places >= 0 && places <= 15 && scaled < 1e9;
  const isClearOfHalf = fitsDouble && Math.abs((scaled % 1) - 0.5) > 1e-6;
  if (isClearOfHalf) {
    return (Math.sign(double) * Math.round(scaled)) / 10 ** places + 0;
  }
  const { sign, digits, power } = decimalOf(number);
  const kept = power + places;
  if (kept >= digits.length) {
    const exact = bigIntOf(number);
    return exact === undefined ? finite(double) : fromBigInt(exact);
  }
  const truncated = BigInt(digits.slice(0, Math.max(0, kept)) || 0);
  const carry = digits[kept] >= '5' ? 1n : 0n;
  const whole = BigInt(sign) * (truncated + carry);
  return places <= 0 && places > -400
    ? fromBigInt(whole * 10n ** BigInt(-places))
    : finite(Number(`${whole}e${-places}`));
}

/** Applies a function that leaves whole numbers whole, keeping those past 2^53 exact. */
export function wholeOr(
  inexact: (number: number) => number,
  exact = (whole: bigint): bigint => whole,
): (cell: Cell) => Cell {
  return (cell) => {
    const number = numberIn(cell);
    if (number === undefined) return null;
    const whole =
      Math.abs(toDouble(number)) > Number.MAX_SAFE_INTEGER ? bigIntOf(number) : undefined;
    return whole === undefined ? finite(inexact(toDouble(number))) : fromBigInt(exact(whole));
  };
}
