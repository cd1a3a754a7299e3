// The relational step, by alasql. It sees only generated statements over generated column names:
// row numbers, and keys that are safe as property names. Every value and every comparison with a
// meaning stays ours.
import type { SortKey } from '../../plan/term.js';
import type { Instant } from '../../time/instant.js';
import type { Cell, LevelCell } from '../../value/cell.js';
import { decimalOf, type Numeric, numberKey, toDouble } from '../../value/number.js';
import { vendor } from '../../vendor.js';
import {
  groupKey,
  LEVELS,
  NUMBERS,
  numberIn,
  type Row,
  rowOrder,
  sortClassOf,
  sortTextOf,
  TEXTS,
  TIMES,
} from '../compare.js';
import { KeyIndex } from './key-index.js';

type GroupKey = ReturnType<typeof groupKey>;
type Merge = (into: number, from: number) => number;

interface Callbacks {
  merge?: Merge;
  holds?(left: number, right: number): boolean;
}

// The stages at which alasql calls an aggregate. A last one asks for its result.
const FIRST_ROW = 1;
const LATER_ROW = 2;

function run<Result>(
  statement: string,
  tables: readonly object[][],
  { merge, holds }: Callbacks = {},
): Result[] {
  const alasql = vendor.alasql();
  // Row numbers are passed plus one, since alasql takes a 0 for a missing value in places.
  alasql.aggr.MERGED = (row, into, stage) => {
    if (stage === FIRST_ROW) return row;
    if (stage === LATER_ROW && merge) return merge(Number(into) - 1, Number(row) - 1) + 1;
    return into;
  };
  alasql.fn.HOLDS = (left, right) => holds?.(Number(left) - 1, Number(right) - 1);
  return alasql(statement, tables as unknown[]);
}

/** Never a name such as `__proto__`, and never the same for two different lists of values. */
function safeKey(parts: readonly GroupKey[]): string {
  let key = 'k';
  for (const part of parts) key += typeof part === 'string' ? `${part.length}:${part}` : `${part};`;
  return key;
}

/** The same for lists of cells that belong in one group. All the lists must be equally long. */
export const rowKey = (cells: Row): GroupKey =>
  cells.length === 1 ? groupKey(cells[0]) : safeKey(cells.map(groupKey));

/** alasql takes 1.5 µs to group a row, which past this many is a large part of a run. */
const MANY_ROWS = 20_000;

/** The fast twin of alasql's GROUP BY. */
export function groupManyRows(keys: readonly GroupKey[], merge: Merge): number[] {
  const places = new KeyIndex(String, keys.length);
  const groups: number[] = [];
  for (let row = 0; row < keys.length; row++) {
    const place = places.placeOf(keys[row]);
    groups[place] = place === groups.length ? row : merge(groups[place], row);
  }
  return groups;
}

function groupDirectly(
  keys: readonly GroupKey[],
  merge: Merge,
  having?: (row: number) => boolean,
): number[] {
  return groupManyRows(keys, merge).filter((row) => having?.(row) ?? true);
}

/**
 * GROUP BY and HAVING. Rows with the same key are merged in turn, and `merge` says which of the two
 * now stands for both. Gives the rows that stand for the groups that `having` accepts.
 */
export function groupRows(
  keys: readonly GroupKey[],
  merge: Merge,
  having?: (row: number) => boolean,
): number[] {
  if (keys.length > MANY_ROWS) return groupDirectly(keys, merge, having);
  const grouped = 'SELECT MERGED(i) AS g FROM ? GROUP BY k';
  // alasql drops a HAVING over a custom aggregate without a word, so it is written as the WHERE of
  // an outer query.
  const statement = having ? `SELECT g FROM (${grouped}) WHERE HOLDS(g, 0)` : grouped;
  const rows = keys.map((key, index) => ({ k: safeKey([key]), i: index + 1 }));
  if (rows.length === 0) return [];
  return run<{ g: number }>(statement, [rows], { merge, holds: having }).map(({ g }) => g - 1);
}

/** The first of each set of rows that agree in their first `width` cells. */
export function distinctRows(rows: readonly Row[], width: number): Row[] {
  const firsts = groupRows(
    rows.map((row) => rowKey(row.slice(0, width))),
    Math.min,
  );
  return firsts.sort((a, b) => a - b).map((index) => rows[index]);
}

/**
 * The pairs of row numbers whose keys are equal and that `fits` accepts, by left row. An undefined
 * key equals nothing.
 */
export function joinRows(
  left: readonly (string | undefined)[],
  right: readonly (string | undefined)[],
  fits: (left: number, right: number) => boolean,
): { left: number; right: number }[] {
  const tables = [left, right].map((keys) =>
    keys.flatMap((key, index) => (key === undefined ? [] : [{ k: `k${key}`, i: index + 1 }])),
  );
  const statement =
    'SELECT a.i AS l, b.i AS r FROM ? a JOIN ? b ON a.k = b.k WHERE HOLDS(a.i, b.i)';
  const pairs = run<{ l: number; r: number }>(statement, tables, { holds: fits });
  return pairs.map(({ l, r }) => ({ left: l - 1, right: r - 1 }));
}

/** Text that sorts as the number does, among numbers that round to the same double. */
function exactSortText(number: Numeric): string {
  const { sign, digits, power } = decimalOf(number);
  const text = String(1e15 + 5e14 + power) + digits;
  if (sign === 0) return '1';
  if (sign > 0) return `2${text}`;
  const complement = text.replace(/\d/g, (digit) => String(9 - Number(digit)));
  return `0${complement}~`;
}

/** A class, a number and a text that plain comparisons put in the order of `sortOrder`. */
function sortParts(cell: Cell, nullClass: number, exact: boolean): [number, number, string] {
  if (cell === null) return [nullClass, 0, ''];
  const sortClass = sortClassOf(cell);
  if (sortClass === NUMBERS) {
    const number = numberIn(cell) as Numeric;
    return [sortClass, toDouble(number), exact ? exactSortText(number) : ''];
  }
  if (sortClass === TIMES) {
    return [sortClass, (cell as Instant).sec, String(1e9 + (cell as Instant).nano)];
  }
  if (sortClass === LEVELS) return [sortClass, (cell as LevelCell).level, ''];
  return [sortClass, 0, sortTextOf(cell)];
}

/** ORDER BY, LIMIT and OFFSET. Rows that tie keep their order. */
export function sortRows(
  rows: readonly Row[],
  order: readonly SortKey[],
  offset: number,
  limit: number | undefined,
): Row[] {
  if (order.length === 0 || rows.length < 2 || limit === 0) {
    return rows.slice(offset, limit === undefined ? undefined : offset + limit);
  }
  const table: Record<string, number | string>[] = rows.map((_, i) => ({ i }));
  const clauses = order.flatMap(({ column, descending, nullsFirst }, place) => {
    const exact = rows.some((row) => typeof numberKey(numberIn(row[column]) ?? 0) === 'string');
    const nullClass = nullsFirst === descending ? TEXTS + 1 : -1;
    const parts = rows.map((row) => sortParts(row[column], nullClass, exact));
    return ['c', 'n', 't'].flatMap((letter, part) => {
      if (parts.every((one) => one[part] === parts[0][part])) return [];
      for (const [index, one] of parts.entries()) table[index][letter + place] = one[part];
      return [`${letter}${place}${descending ? ' DESC' : ''}`];
    });
  });
  const sortedBy = [...clauses, 'i'].join(', ');
  const kept = Math.min(limit ?? Infinity, rows.length);
  const skipped = Math.min(offset, rows.length);
  const statement = `SELECT * FROM ? ORDER BY ${sortedBy} LIMIT ${kept} OFFSET ${skipped}`;
  return run<{ i: number }>(statement, [table]).map(({ i }) => rows[i]);
}

/** The twin of `sortRows`, by the comparison that defines the order. */
export function sortRowsDirectly(
  rows: readonly Row[],
  order: readonly SortKey[],
  offset: number,
  limit: number | undefined,
): Row[] {
  return rows
    .toSorted(rowOrder(order))
    .slice(offset, limit === undefined ? undefined : offset + limit);
}

/** The steps that every grouping query takes. */
export interface RelationalSteps {
  readonly group: typeof groupRows;
  readonly sort: typeof sortRows;
  /** Gets `group` ready, which is better done while other threads scan than after. */
  warmUp?(): void;
}

export const BY_ALASQL: RelationalSteps = {
  group: groupRows,
  sort: sortRows,
  // This loads alasql, and has it compile the usual statement.
  warmUp: () => groupRows([null], Math.min),
};

/**
 * For `--count-by`, which is no SQL of the user's, and often done in less time than alasql takes to
 * load.
 */
export const DIRECTLY: RelationalSteps = { group: groupDirectly, sort: sortRowsDirectly };
