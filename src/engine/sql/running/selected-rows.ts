// Gathers the rows of a SELECT that does not group: all of them, or the first in some order.
import type { Sink } from '../../plan/cursor.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { RowSource } from '../../plan/row-source.js';
import type { SortKey, Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { keep, type Rows, RowsBuilder, rowsFrom, stacked } from '../../value/rows.js';
import type { Row } from '../compare.js';
import { TopRows } from '../rows/top-rows.js';
import { compileTerm, type Environment } from './evaluate.js';
import { compileSource } from './lookups.js';

export interface RowsOptions {
  readonly source: RowSource;
  readonly terms: readonly Term[];
  readonly order: readonly SortKey[];
  /** The rows that are kept include at least the first so many of the sorted result. */
  readonly limit?: number;
  /** For the message when memory runs out. */
  readonly clause: string;
}

/** One thread's rows. Only one of the two lists is used. */
export interface SelectedRows {
  /** Runs of rows that no other thread's come between, each with its first record's order. */
  readonly runs: { readonly order: number; readonly rows: Rows }[];
  /** The best in the order. Each ends with one more cell: its record's order. */
  readonly best: readonly Row[];
}

/** A sink that can be used again, as a subquery's is for each outer row. */
export interface Collector<State> extends Sink<State> {
  reset(): void;
}

// Estimates, in bytes. They cover the later relational step too.
const LOOSE_ROW_COST = 300;
const PACKED_ROW_COST = 24;

export const enoughRowsFor = ({ order, limit }: RowsOptions): number | undefined =>
  order.length === 0 ? limit : undefined;

function sizeOfRow(row: Row): number {
  let size = 0;
  for (let i = 0; i < row.length; i++) size += sizeOf(row[i]);
  return size;
}

function bestRowsSink(
  options: RowsOptions,
  environment: Environment,
  budget: MemoryBudget,
): Collector<SelectedRows> {
  const readers = options.terms.map((term) => compileTerm(term, environment));
  const keyColumns = options.order.map(({ column }) => column);
  const keys: Cell[] = readers.map(() => null);
  const top = new TopRows(options.order, options.limit);
  const add = compileSource(options.source, environment, () => {
    for (let i = 0; i < keyColumns.length; i++) keys[keyColumns[i]] = readers[keyColumns[i]]();
    if (!top.admits(keys)) return;
    const row = readers.map((read) => keep(read()));
    row.push(environment.cursor.order);
    if (top.add(row)) budget.charge(LOOSE_ROW_COST + 2 * sizeOfRow(row));
  });
  return { add, state: () => ({ runs: [], best: top.rows }), reset: () => top.clear() };
}

function allRowsSink(
  options: RowsOptions,
  environment: Environment,
  budget: MemoryBudget,
): Collector<SelectedRows> {
  const readers = options.terms.map((term) => compileTerm(term, environment));
  const row: Cell[] = readers.map(() => null);
  const builder = new RowsBuilder(row.length);
  const enough = options.limit ?? Infinity;
  let runs: SelectedRows['runs'] = [];
  let order = 0;
  let made = 0;
  let reported = 0;
  const addRows = compileSource(options.source, environment, () => {
    for (let i = 0; i < readers.length; i++) row[i] = readers[i]();
    if (builder.length === 0) order = environment.cursor.order;
    builder.add(row);
    budget.charge(PACKED_ROW_COST + sizeOfRow(row));
    made++;
    environment.hasEnough = made >= enough;
  });
  const endRun = (): void => {
    if (builder.length > 0) runs.push({ order, rows: builder.take() });
  };
  return {
    add() {
      if (made < enough) addRows();
    },
    state() {
      endRun();
      return { runs, best: [] };
    },
    // It has no bytes, but tells the pass how near it is to having enough.
    batch() {
      endRun();
      const count = made - reported;
      reported = made;
      return { bytes: new Uint8Array(0), count };
    },
    reset() {
      runs = [];
      made = 0;
      environment.hasEnough = false;
    },
  };
}

export function rowsSink(
  options: RowsOptions,
  environment: Environment,
  budget: MemoryBudget,
): Collector<SelectedRows> {
  const keepsBest = options.order.length > 0 && options.limit !== undefined;
  return (keepsBest ? bestRowsSink : allRowsSink)(options, environment, budget);
}

/** The rows of all the states, in input order. */
export function mergeRows({ terms }: RowsOptions, states: readonly SelectedRows[]): Rows {
  const [{ runs: ownRuns }] = states;
  if (states.length === 1 && ownRuns.length === 1) return ownRuns[0].rows;
  if (states.every(({ runs, best }) => runs.length + best.length === 0)) {
    return rowsFrom([], terms.length);
  }
  const runs = states.flatMap((state) => state.runs).sort((a, b) => a.order - b.order);
  if (runs.length > 0) return stacked(runs.map(({ rows }) => rows));
  const orderOf = (row: Row): number => row[terms.length] as number;
  const best = states.flatMap((state) => state.best).sort((a, b) => orderOf(a) - orderOf(b));
  return rowsFrom(best, terms.length);
}
