// When two cells are equal and which comes first, for operators, groups, joins and sorting.
import type { SortKey } from '../plan/term.js';
import { parseDuration } from '../time/duration.js';
import { compareInstants } from '../time/instant.js';
import type { Cell } from '../value/cell.js';
import { lengthOf } from '../value/interval.js';
import { LEVEL_NAMES } from '../value/level.js';
import {
  compareNumbers,
  compareText,
  type Numeric,
  numberKey,
  numericOf,
} from '../value/number.js';
import { type Fields, fieldsOf, pairsOf, textOf, toJson } from '../value/value.js';

export type Row = readonly Cell[];
export type NonNullCell = Exclude<Cell, null>;

/** The cell as a number, if it is one or is number-like text. */
export function numberIn(cell: Cell): Numeric | undefined {
  if (typeof cell === 'object') return cell?.kind === 'numeral' ? cell : undefined;
  return numericOf(cell);
}

/** As `numberIn`, with true and false as 1 and 0. */
export const amountIn = (cell: Cell): Numeric | undefined =>
  typeof cell === 'boolean' ? Number(cell) : numberIn(cell);

export const isNumber = (cell: Cell): cell is Numeric =>
  typeof cell === 'number' || (typeof cell === 'object' && cell?.kind === 'numeral');

/** As columns, a record's keys have no order, and one that is null is one that is absent. */
function identityOfRecord(fields: Fields): string {
  const pairs = pairsOf(fields).filter(([, value]) => value !== null);
  return toJson(fieldsOf(pairs.sort(([a], [b]) => compareText(a, b))));
}

/** The text that tells one value from another. */
export function identityOf(cell: NonNullCell): string {
  if (typeof cell !== 'object') return String(cell);
  if (cell.kind === 'instant') return `\0${cell.sec}.${cell.nano}`;
  if (cell.kind === 'interval') return `\0${lengthOf(cell)}ns`;
  if (cell.kind === 'level') return LEVEL_NAMES[cell.level];
  return cell.kind === 'record' ? identityOfRecord(cell.fields) : textOf(cell);
}

/**
 * Equal for cells with the same text: `200` and `"200"` share one. Times, which need no string, are
 * the only numbers.
 */
export function groupKey(cell: Cell): string | number | null {
  if (typeof cell === 'string' || cell === null) return cell;
  const isWholeMillis =
    typeof cell === 'object' && cell.kind === 'instant' && cell.nano % 1e6 === 0;
  return isWholeMillis ? cell.sec * 1000 + cell.nano / 1e6 : identityOf(cell);
}

/** Equal wherever `=` is true, and in a few more cases. */
export function joinKey(cell: NonNullCell): string {
  const isTruthWord = cell === 'true' || cell === 'false';
  const number = amountIn(isTruthWord ? cell === 'true' : cell);
  return number === undefined ? identityOf(cell) : String(numberKey(number));
}

/**
 * The order that SQL's operators see. NaN for a number and text that is none: they differ, but
 * neither is greater.
 */
export function compareCells(a: NonNullCell, b: NonNullCell): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (isNumber(a) || isNumber(b)) {
    const x = amountIn(a);
    const y = amountIn(b);
    return x === undefined || y === undefined ? Number.NaN : compareNumbers(x, y);
  }
  if (typeof a === 'object' && typeof b === 'object') {
    if (a.kind === 'instant' && b.kind === 'instant') return compareInstants(a, b);
    if (a.kind === 'interval' && b.kind === 'interval') return lengthOf(a) - lengthOf(b);
    if (a.kind === 'level' && b.kind === 'level') return a.level - b.level;
  }
  return compareText(identityOf(a), identityOf(b));
}

/** `x IN (members)`: true if `=` is true of any, else NULL if any is NULL. */
export function membership(members: readonly Cell[]): (cell: Cell) => boolean | null {
  const texts = new Set<string>();
  const numbers = new Set<number | string>();
  const numberLike = new Set<number | string>();
  for (const member of members) {
    const number = amountIn(member);
    const keys = isNumber(member) ? numbers : numberLike;
    if (number !== undefined) keys.add(numberKey(number));
    if (member !== null && !isNumber(member)) texts.add(identityOf(member));
  }
  const otherwise = members.includes(null) ? null : false;
  return (cell) => {
    if (cell === null) return members.length ? null : false;
    if (isNumber(cell)) {
      return numbers.has(numberKey(cell)) || numberLike.has(numberKey(cell)) || otherwise;
    }
    const number = numbers.size ? amountIn(cell) : undefined;
    if (texts.has(identityOf(cell))) return true;
    if (number !== undefined && numbers.has(numberKey(number))) return true;
    return otherwise;
  };
}

// The classes of cells, in the order that sorting puts them in.
export const MARKS = 0;
export const NUMBERS = 1;
export const LENGTHS = 2;
export const TIMES = 3;
export const LEVELS = 4;
export const TEXTS = 5;

const ZERO = 0x30;
const NINE = 0x39;

/** The nanoseconds in an interval, or in text such as `900ms`. */
export function lengthIn(cell: NonNullCell): number | undefined {
  if (typeof cell === 'object') return cell.kind === 'interval' ? lengthOf(cell) : undefined;
  if (typeof cell !== 'string') return undefined;
  // A time ends in a digit or a `Z`, and is spared the parse.
  const last = cell.charCodeAt(cell.length - 1);
  const mayBeOne = cell.charCodeAt(0) <= NINE && last > NINE && last !== 0x5a;
  return mayBeOne ? parseDuration(cell) : undefined;
}

/**
 * Text sorts after numbers. But where the greatest is wanted, `-` and `''` must not win. So there,
 * text that would come before any digit anyway is a class of its own, below the numbers.
 */
export function sortClassOf(cell: NonNullCell, descending: boolean): number {
  if (numberIn(cell) !== undefined) return NUMBERS;
  if (lengthIn(cell) !== undefined) return LENGTHS;
  if (typeof cell === 'string') return descending && !(cell.charCodeAt(0) >= ZERO) ? MARKS : TEXTS;
  if (typeof cell !== 'object') return TEXTS;
  if (cell.kind === 'instant') return TIMES;
  return cell.kind === 'level' ? LEVELS : TEXTS;
}

function ascendingOrder(a: NonNullCell, b: NonNullCell, descending: boolean): number {
  if (typeof a === 'number' && typeof b === 'number') return compareNumbers(a, b);
  const sortClass = sortClassOf(a, descending);
  const lead = sortClass - sortClassOf(b, descending);
  if (lead !== 0) return lead;
  if (sortClass === LENGTHS) return (lengthIn(a) as number) - (lengthIn(b) as number);
  return sortClass === NUMBERS
    ? compareNumbers(numberIn(a) as Numeric, numberIn(b) as Numeric)
    : compareCells(a, b);
}

/** A total order, for ORDER BY, min and max: below zero if `a` comes first in that direction. */
export function sortOrder(a: NonNullCell, b: NonNullCell, descending: boolean): number {
  return descending ? ascendingOrder(b, a, true) : ascendingOrder(a, b, false);
}

function keyOrder(a: Cell, b: Cell, { descending, nullsFirst }: SortKey): number {
  if (a === b) return 0;
  if (a === null || b === null) return (a === null) === nullsFirst ? -1 : 1;
  return sortOrder(a, b, descending);
}

export function rowOrder(keys: readonly SortKey[]): (a: Row, b: Row) => number {
  return (a, b) => {
    for (let i = 0; i < keys.length; i++) {
      const order = keyOrder(a[keys[i].column], b[keys[i].column], keys[i]);
      if (order !== 0) return order;
    }
    return 0;
  };
}
