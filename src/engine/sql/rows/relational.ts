// The relational step, by alasql. It sees only generated statements over generated column names:
// row numbers, and keys that are safe as property names. Every value and every comparison with a
// meaning stays ours.
import type { SortKey } from '../../plan/term.js';
import { eachRow, indexesUpTo, type Rows } from '../../value/rows.js';
import { vendor } from '../../vendor.js';
import { groupKey, type Row } from '../compare.js';
import { KeyIndex } from './key-index.js';
import { SortKeyWriter } from './sort-key.js';
import { Sorter } from './sorter.js';

type GroupKey = ReturnType<typeof groupKey>;
type Merge = (into: number, from: number) => number;

interface Callbacks {
  merge?: Merge;
  holds?(row: number): boolean;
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
  alasql.fn.HOLDS = (row) => holds?.(Number(row) - 1);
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

/**
 * alasql takes 1.5 µs to group a row, and more to sort it, which past this many is a large part of
 * a run.
 */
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
  const groups = keys.length === 1 ? [0] : groupManyRows(keys, merge);
  return having ? groups.filter((row) => having(row)) : groups;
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
  const statement = having ? `SELECT g FROM (${grouped}) WHERE HOLDS(g)` : grouped;
  const rows = keys.map((key, index) => ({ k: safeKey([key]), i: index + 1 }));
  if (rows.length === 0) return [];
  return run<{ g: number }>(statement, [rows], { merge, holds: having }).map(({ g }) => g - 1);
}

/**
 * For each row on the left, those on the right with an equal key. An undefined one equals nothing.
 */
export function joinRows(
  left: readonly (string | undefined)[],
  right: readonly (string | undefined)[],
): number[][] {
  const tables = [left, right].map((keys) =>
    keys.flatMap((key, index) => (key === undefined ? [] : [{ k: `k${key}`, i: index + 1 }])),
  );
  const statement = 'SELECT a.i AS l, b.i AS r FROM ? a JOIN ? b ON a.k = b.k';
  const paired = left.map((): number[] => []);
  for (const { l, r } of run<{ l: number; r: number }>(statement, tables)) {
    paired[l - 1].push(r - 1);
  }
  return paired;
}

/** The fast twin of `sortRows`. */
export function sortRowsDirectly(rows: Rows, order: readonly SortKey[]): Int32Array {
  const indexes = indexesUpTo(rows.length);
  new Sorter(rows, order).sort(indexes);
  return indexes;
}

/** ORDER BY: gives the rows' numbers. Rows that tie keep their order. */
export function sortRows(rows: Rows, order: readonly SortKey[]): Int32Array {
  if (rows.length > MANY_ROWS) return sortRowsDirectly(rows, order);
  const key = new SortKeyWriter(order);
  const table = Array.from(eachRow(rows), (row, i) => {
    key.write(row);
    return { k: `k${key.bytes.toString('latin1', 0, key.size)}`, i };
  });
  return Int32Array.from(
    run<{ i: number }>('SELECT * FROM ? ORDER BY k, i', [table]),
    ({ i }) => i,
  );
}

/** Who does the relational step. */
export interface RelationalSteps {
  readonly group: typeof groupRows;
  readonly sort: typeof sortRows;
  readonly joinsByAlasql: boolean;
  /** Gets `group` ready, which is better done while other threads scan than after. */
  warmUp?(): void;
}

export const BY_ALASQL: RelationalSteps = {
  group: groupRows,
  sort: sortRows,
  joinsByAlasql: true,
  // This loads alasql, and has it compile the usual statement.
  warmUp: () => groupRows([null], Math.min),
};

/**
 * For `--count-by`, which is no SQL of the user's, and often done in less time than alasql takes to
 * load.
 */
export const DIRECTLY: RelationalSteps = {
  group: groupDirectly,
  sort: sortRowsDirectly,
  joinsByAlasql: false,
};
