// SQL's functions that take a value of any type.
import type { Cell } from '../../value/cell.js';
import { bigIntOf, type Numeric } from '../../value/number.js';
import { compareCells, type NonNullCell, sortOrder } from '../compare.js';
import type { Scalar, ScalarTable } from './scalar.js';

/** The kinds of cell that SQL knows by another name. */
const TYPE_NAMES: Readonly<Record<string, string>> = {
  instant: 'TIMESTAMP',
  object: 'STRUCT',
  record: 'STRUCT',
};

const numberType = (number: Numeric): string =>
  bigIntOf(number) === undefined ? 'DOUBLE' : 'BIGINT';

function typeName(cell: Cell): string {
  if (cell === null) return 'NULL';
  if (typeof cell === 'string') return 'VARCHAR';
  if (typeof cell === 'boolean') return 'BOOLEAN';
  if (typeof cell === 'number' || cell.kind === 'numeral') return numberType(cell);
  return TYPE_NAMES[cell.kind] ?? cell.kind.toUpperCase();
}

/** NULLs are skipped. */
const extreme = (descending: boolean): Scalar => ({
  arity: [1, Infinity],
  takesNull: true,
  prepare:
    () =>
    (...cells: (Cell | undefined)[]) => {
      let best: NonNullCell | null = null;
      for (const cell of cells) {
        if (cell === null || cell === undefined) continue;
        if (best === null || sortOrder(cell, best, descending) < 0) best = cell;
      }
      return best;
    },
});

export const GENERIC_FUNCTIONS: ScalarTable = {
  greatest: extreme(true),
  least: extreme(false),
  nullif: {
    arity: [2, 2],
    takesNull: true,
    prepare: () => (a: Cell, b: Cell) =>
      a !== null && b !== null && compareCells(a, b) === 0 ? null : a,
  },
  typeof: { arity: [1, 1], takesNull: true, prepare: () => typeName },
};
