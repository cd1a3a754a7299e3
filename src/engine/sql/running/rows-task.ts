// The task of a SELECT that does not group: it keeps all the rows, or the first in some order.
import { budgetOf, type TaskKind } from '../../pass/task-kind.js';
import type { Sink } from '../../plan/cursor.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import { type RowSource, readsLineNumbers, type SortKey, type Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { keep } from '../aggregates/aggregates.js';
import type { Row } from '../compare.js';
import { settingOf } from '../setting.js';
import { compileSource, compileTerm, type Environment } from './evaluate.js';
import { TopRows } from './top-rows.js';

export interface RowsOptions {
  readonly source: RowSource;
  readonly terms: readonly Term[];
  readonly order: readonly SortKey[];
  readonly limit?: number;
  /** For the message when memory runs out. */
  readonly clause: string;
}

/** An estimate, in bytes. It covers the later relational step too. */
const ROW_COST = 300;

const enoughRowsFor = ({ order, limit }: RowsOptions): number | undefined =>
  order.length === 0 ? limit : undefined;

const costOf = (row: Row): number =>
  row.reduce<number>((sum, cell) => sum + 2 * sizeOf(cell), ROW_COST);

/** Each row ends with one more cell: its record's order. */
export function rowsSink(
  options: RowsOptions,
  environment: Environment,
  budget: MemoryBudget,
): Sink<Row[]> {
  const readers = options.terms.map((term) => compileTerm(term, environment));
  const keyColumns = options.order.map(({ column }) => column);
  const keys: Cell[] = readers.map(() => null);
  const top = new TopRows(options.order, options.limit);
  const enough = enoughRowsFor(options);
  let made = 0;
  let reported = 0;
  const add = compileSource(options.source, environment, () => {
    made++;
    for (let i = 0; i < keyColumns.length; i++) keys[keyColumns[i]] = readers[keyColumns[i]]();
    if (!top.admits(keys)) return;
    const row = readers.map((read) => keep(read()));
    row.push(environment.cursor.order);
    if (top.add(row)) budget.charge(costOf(row));
  });
  if (enough === undefined) return { add, state: () => top.rows };
  return {
    add() {
      if (made < enough) add();
    },
    state: () => top.rows,
    // It has no bytes, but tells the pass how near it is to having enough.
    batch() {
      const count = made - reported;
      reported = made;
      return { bytes: new Uint8Array(0), count };
    },
  };
}

/** The rows of all the states, in input order. */
export function mergeRows({ terms }: RowsOptions, states: readonly Row[][]): Row[] {
  const orderOf = (row: Row): number => row[terms.length] as number;
  return states.flat().sort((a, b) => orderOf(a) - orderOf(b));
}

export const rowsTask: TaskKind<RowsOptions, Row[]> = {
  name: 'rows',
  needs: (options) => ({
    lineNumbers: readsLineNumbers(options.source, options.terms),
    inputOrder: true,
    where: options.source.where,
    enoughRows: enoughRowsFor(options),
    prompt: enoughRowsFor(options) !== undefined,
  }),
  open(options, cursor, plan) {
    const environment = { cursor, rows: [], setting: settingOf(plan) };
    return rowsSink(options, environment, budgetOf(plan, options.clause));
  },
};
