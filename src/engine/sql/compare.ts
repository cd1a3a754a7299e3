// When two cells are equal and which comes first, for operators, groups, joins and sorting.
import type { SortKey } from '../plan/term.js';
import { compareInstants } from '../time/instant.js';
import type { Cell } from '../value/cell.js';
import {
  compareNumbers,
  compareText,
  type Numeric,
  numberKey,
  numericOf,
} from '../value/number.js';
import { textOf, toJson } from '../value/value.js';

export type Row = readonly Cell[];
export type NonNullCell = Exclude<Cell, null>;

/** The cell as a number, if it is one or is number-like text. */
export function numberIn(cell: Cell): Numeric | undefined {
  if (typeof cell === 'object') return cell?.kind === 'numeral' ? cell : undefined;
  return numericOf(cell);
}

const isNumber = (cell: Cell): cell is Numeric =>
  typeof cell === 'number' || (typeof cell === 'object' && cell?.kind === 'numeral');

/** The text that tells one value from another. */
function identityOf(cell: NonNullCell): string {
  if (typeof cell !== 'object') return String(cell);
  if (cell.kind === 'instant') return `\0${cell.sec}.${cell.nano}`;
  if (cell.kind === 'level') return cell.name;
  return cell.kind === 'record' ? toJson(cell.fields) : textOf(cell);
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
  const number = numberIn(cell);
  return number === undefined ? identityOf(cell) : String(numberKey(number));
}

/**
 * The order that SQL's operators see. NaN for a number and text that is none: they differ, but
 * neither is greater.
 */
export function compareCells(a: NonNullCell, b: NonNullCell): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (isNumber(a) || isNumber(b)) {
    const x = numberIn(a);
    const y = numberIn(b);
    return x === undefined || y === undefined ? Number.NaN : compareNumbers(x, y);
  }
  if (typeof a === 'object' && typeof b === 'object') {
    if (a.kind === 'instant' && b.kind === 'instant') return compareInstants(a, b);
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
    const number = numberIn(member);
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
    const number = numbers.size ? numberIn(cell) : undefined;
    if (texts.has(identityOf(cell))) return true;
    if (number !== undefined && numbers.has(numberKey(number))) return true;
    return otherwise;
  };
}

// The classes of cells, in the order that sorting puts them in.
export const NUMBERS = 1;
export const TIMES = 2;
export const LEVELS = 3;
export const TEXTS = 4;

export function sortClassOf(cell: NonNullCell): number {
  if (numberIn(cell) !== undefined) return NUMBERS;
  if (typeof cell !== 'object') return TEXTS;
  if (cell.kind === 'instant') return TIMES;
  return cell.kind === 'level' ? LEVELS : TEXTS;
}

export const sortTextOf = identityOf;

/** A total order, for ORDER BY, min and max. */
export function sortOrder(a: NonNullCell, b: NonNullCell): number {
  if (typeof a === 'number' && typeof b === 'number') {
    if (a < b) return -1;
    return a > b ? 1 : 0;
  }
  const sortClass = sortClassOf(a);
  if (sortClass !== sortClassOf(b)) return sortClass - sortClassOf(b);
  return sortClass === NUMBERS
    ? compareNumbers(numberIn(a) as Numeric, numberIn(b) as Numeric)
    : compareCells(a, b);
}

export function rowOrder(keys: readonly SortKey[]): (a: Row, b: Row) => number {
  return (a, b) => {
    for (let i = 0; i < keys.length; i++) {
      const { column, descending, nullsFirst } = keys[i];
      const x = a[column];
      const y = b[column];
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === nullsFirst ? -1 : 1;
      const order = sortOrder(x, y);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
}
