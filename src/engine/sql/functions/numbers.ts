// SQL's functions on numbers and sizes. A result that is not finite is NULL.
import type { Cell } from '../../value/cell.js';
import { bigIntOf, decimalOf, fromBigInt, type Numeric, toDouble } from '../../value/number.js';
import { numberIn } from '../compare.js';
import { ARITHMETIC, finite, round, wholeOr } from './arithmetic.js';
import { type Implementation, integer, type Scalar, type ScalarTable } from './scalar.js';

const SIZE = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?) *(?:bytes?|b|([kmgtpe])(b|ib?))$/i;
const SIZE_PREFIXES = 'kmgtpe';
const BINARY_UNITS = ['KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

const taking = (count: number, apply: Implementation): Scalar => ({
  arity: [count, count],
  prepare: () => apply,
});

/** NaN for what is no number, which `finite` turns into NULL. */
function doubleIn(cell: Cell): number {
  const number = numberIn(cell);
  return number === undefined ? Number.NaN : toDouble(number);
}

const real = (apply: (x: number) => number): Scalar =>
  taking(1, (cell) => finite(apply(doubleIn(cell))));

function realPair(apply: (x: number, y: number) => number): Scalar {
  return taking(2, (a, b) => {
    const x = doubleIn(a);
    const y = doubleIn(b);
    return Number.isNaN(x) || Number.isNaN(y) ? null : finite(apply(x, y));
  });
}

function toPlaces(apply: (number: Numeric, places: number) => Cell): Scalar {
  return {
    arity: [1, 2],
    prepare: () => (value, count) => {
      const number = numberIn(value);
      const places = integer(count);
      return number === undefined || Number.isNaN(places) ? null : apply(number, places);
    },
  };
}

/** Cuts the number's digits, so 0.29 keeps both places, though 0.29 * 100 is under 29. */
function truncate(number: Numeric, places: number): Cell {
  const { sign, digits, power } = decimalOf(number);
  const kept = digits.slice(0, Math.max(0, power + places));
  if (kept === '') return 0;
  const minus = sign < 0 ? '-' : '';
  const exponent = power - kept.length;
  const double = finite(Number(`${minus}${kept}e${exponent}`));
  if (double === null || exponent < 0) return double;
  return fromBigInt(BigInt(minus + kept) * 10n ** BigInt(exponent));
}

function quotient(a: Cell, b: Cell): Cell {
  const x = numberIn(a);
  const y = numberIn(b);
  if (x === undefined || y === undefined || toDouble(y) === 0) return null;
  const isSafe = Math.abs(toDouble(x)) <= Number.MAX_SAFE_INTEGER;
  const bigX = isSafe ? undefined : bigIntOf(x);
  const bigY = isSafe ? undefined : bigIntOf(y);
  if (bigX !== undefined && bigY !== undefined) return fromBigInt(bigX / bigY);
  return finite(Math.trunc(toDouble(x) / toDouble(y)));
}

function logarithm(first: Cell, second: Cell | undefined): Cell {
  if (second === undefined) return finite(Math.log10(doubleIn(first)));
  const base = doubleIn(first);
  return base > 0 ? finite(Math.log10(doubleIn(second)) / Math.log10(base)) : null;
}

function bytesIn(cell: Cell): Cell {
  // The sum respells text such as `+5` or `007`.
  if (numberIn(cell) !== undefined) return ARITHMETIC['+'](cell, 0);
  const size = typeof cell === 'string' ? SIZE.exec(cell.trim().toLowerCase()) : null;
  if (!size) return null;
  const [, amount, prefix, suffix] = size;
  const power = prefix ? SIZE_PREFIXES.indexOf(prefix) + 1 : 0;
  const base = suffix === 'b' ? 1000 : 1024;
  return finite(Math.round(Number(amount) * base ** power));
}

/** The tenths are cut and not rounded, as DuckDB's are. */
function formatBytes(cell: Cell): Cell {
  const bytes = Math.trunc(doubleIn(cell));
  if (!Number.isFinite(bytes)) return null;
  const size = Math.abs(bytes);
  const unit = BINARY_UNITS.findLastIndex((_, index) => size >= 1024 ** (index + 1));
  if (unit < 0) return size === 1 ? `${bytes} byte` : `${bytes} bytes`;
  const tenths = Math.trunc((bytes / 1024 ** (unit + 1)) * 10);
  return `${(tenths / 10).toFixed(1)} ${BINARY_UNITS[unit]}`;
}

export const NUMBER_FUNCTIONS: ScalarTable = {
  round: toPlaces(round),
  'trunc truncate': toPlaces(truncate),
  floor: taking(1, wholeOr(Math.floor)),
  'ceil ceiling': taking(1, wholeOr(Math.ceil)),
  abs: taking(
    1,
    wholeOr(Math.abs, (whole) => (whole < 0n ? -whole : whole)),
  ),
  sign: real(Math.sign),
  'mod modulo': taking(2, ARITHMETIC['%']),
  safe_divide: taking(2, ARITHMETIC['/']),
  'intdiv div': taking(2, quotient),

  'power pow': realPair(Math.pow),
  sqrt: real(Math.sqrt),
  cbrt: real(Math.cbrt),
  exp: real(Math.exp),
  ln: real(Math.log),
  log: { arity: [1, 2], prepare: () => logarithm },
  log2: real(Math.log2),
  log10: real(Math.log10),

  pi: taking(0, () => Math.PI),
  sin: real(Math.sin),
  cos: real(Math.cos),
  tan: real(Math.tan),
  asin: real(Math.asin),
  acos: real(Math.acos),
  atan: real(Math.atan),
  atan2: realPair(Math.atan2),
  degrees: real((radians) => radians * (180 / Math.PI)),
  radians: real((degrees) => degrees * (Math.PI / 180)),

  bytes: taking(1, bytesIn),
  format_bytes: taking(1, formatBytes),
};
