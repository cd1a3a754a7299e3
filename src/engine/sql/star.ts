// Spreads `*` into columns, once all the rows are known.
import type { Cell, Column, RecordCell } from '../value/cell.js';
import { fieldSpreader } from '../value/value.js';
import type { Row } from './compare.js';

/**
 * The columns that `*` stands for in these rows, in the order first seen, and how to spread a row
 * over them.
 */
export function spreadStars(
  columns: readonly Column[],
  rows: Iterable<Row>,
): { columns: readonly Column[]; spread(row: Row): Row } {
  if (!columns.some(({ type }) => type === 'star')) return { columns, spread: (row) => row };
  const keysOf = (index: number): string[] => {
    const keys = new Set<string>();
    for (const row of rows) {
      for (const key of (row[index] as RecordCell | null)?.fields.keys ?? []) keys.add(key);
    }
    return [...keys];
  };
  const starKeys = columns.map(({ type }, index) => (type === 'star' ? keysOf(index) : undefined));
  const spreaders = starKeys.map((keys) => keys && fieldSpreader(keys));
  return {
    columns: columns.flatMap(
      (column, index) => starKeys[index]?.map((name) => ({ name })) ?? [column],
    ),
    spread: (row) =>
      spreaders.flatMap<Cell>(
        (spread, index) => spread?.((row[index] as RecordCell | null)?.fields) ?? [row[index]],
      ),
  };
}
