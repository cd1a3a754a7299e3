// Spreads `*` into columns, once all the rows are known.
import type { Cell, Column, RecordCell } from '../value/cell.js';
import { getField } from '../value/value.js';
import type { Row } from './compare.js';

/**
 * The columns that `*` stands for in these rows, in the order first seen, and how to spread a row
 * over them.
 */
export function spreadStars(
  columns: readonly Column[],
  rows: readonly Row[],
): { columns: Column[]; spread(row: Row): Cell[] } {
  const keysOf = (index: number): string[] => {
    const keys = new Set<string>();
    for (const row of rows) {
      for (const key of (row[index] as RecordCell | null)?.fields.keys ?? []) keys.add(key);
    }
    return [...keys];
  };
  const starKeys = columns.map(({ type }, index) => (type === 'star' ? keysOf(index) : undefined));
  return {
    columns: columns.flatMap(
      (column, index) => starKeys[index]?.map((name) => ({ name })) ?? [column],
    ),
    spread: (row) =>
      starKeys.flatMap((keys, index) => {
        if (!keys) return [row[index]];
        const record = row[index] as RecordCell | null;
        return keys.map((key) => getField(record?.fields, key) ?? null);
      }),
  };
}
