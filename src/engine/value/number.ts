// Reads and compares numbers exactly, whatever their size or spelling.
import { type Numeral, numberFromSpelling, type Value } from './value.js';

export type Numeric = number | Numeral;

const NUMBER_LIKE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/**
 * The value as a number, if it is one or is text that spells one. Padding, hex and units do not.
 */
export function numericOf(value: Value): Numeric | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') {
    const mayBeOne = value.charCodeAt(0) <= 0x39 && value.charCodeAt(value.length - 1) <= 0x39;
    return mayBeOne && NUMBER_LIKE.test(value) ? numberFromSpelling(value) : undefined;
  }
  return typeof value === 'object' && value?.kind === 'numeral' ? value : undefined;
}

export const toDouble = (number: Numeric): number =>
  typeof number === 'number' ? number : Number(number.text);

export const digitsOf = (number: Numeric): string =>
  typeof number === 'number' ? String(number) : number.text;

/** `sign` times 0.`digits` times ten to the `power`; `digits` has no zero at either end. */
export interface Decimal {
  readonly sign: number;
  readonly digits: string;
  readonly power: number;
}

export function decimalOf(number: Numeric): Decimal {
  const [mantissa, exponent = '0'] = digitsOf(number).split(/[eE]/);
  const [whole, fraction = ''] = mantissa.replace(/^[+-]/, '').split('.');
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  if (first < 0) return { sign: 0, digits: '', power: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return {
    sign: mantissa[0] === '-' ? -1 : 1,
    digits: all.slice(first, end),
    power: whole.length - first + Number(exponent),
  };
}

/** Exact at any size. Rounding keeps order, so the digits matter only when the doubles tie. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  if (typeof a === 'number' && typeof b === 'number') {
    if (a < b) return -1;
    return a > b ? 1 : 0;
  }
  const doubleA = toDouble(a);
  const doubleB = toDouble(b);
  if (doubleA !== doubleB) return doubleA < doubleB ? -1 : 1;
  return compareDecimals(decimalOf(a), decimalOf(b));
}

function compareDecimals(a: Decimal, b: Decimal): number {
  if (a.sign !== b.sign) return a.sign - b.sign;
  return a.sign * (a.power - b.power || compareText(a.digits, b.digits));
}

/** The same for equal numbers however they are spelled, and different for all others. */
export function numberKey(number: Numeric): number | string {
  if (typeof number === 'number') return number;
  const double = Number(number.text);
  if (Number.isFinite(double) && compareNumbers(number, double) === 0) return double + 0;
  const { sign, digits, power } = decimalOf(number);
  const minus = sign < 0 ? '-' : '';
  return `${minus}0.${digits}e${power}`;
}

/** The exact value of a number written as a plain integer of any sensible length. */
export function bigIntOf(number: Numeric): bigint | undefined {
  const text = digitsOf(number);
  return /^[+-]?\d{1,400}$/.test(text) ? BigInt(text) : undefined;
}

export const fromBigInt = (integer: bigint): Numeric => numberFromSpelling(integer.toString());

/** Surrogates stand for code points above all others, though their own codes are lower. */
const rankOfUnit = (unit: number): number =>
  unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit;

/** -1, 0 or 1, by code point, which is the order of UTF-8's bytes. `<` goes by UTF-16's units. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  // The two orders differ only where both texts have such a unit.
  if (!/[\ud800-\uffff]/.test(a)) return a < b ? -1 : 1;
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    const unitA = a.charCodeAt(at);
    const unitB = b.charCodeAt(at);
    if (unitA !== unitB) return rankOfUnit(unitA) < rankOfUnit(unitB) ? -1 : 1;
  }
  return Math.sign(a.length - b.length);
}
