import type { Sink } from '../../plan/cursor.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import { type GroupsTask, type RowsTask, rowsEnough } from '../../plan/plan.js';
import { constant, type SortKey } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { groupKey, type Row, rowOrder } from '../compare.js';
import { keep, makeAggregate } from '../functions/aggregates.js';
import { compileSource, compileTerm, compileTest, type Environment } from './evaluate.js';
import { KeyIndex } from './key-index.js';

/**
 * One thread's groups, by column, which crosses between threads far faster than an object for each
 * group.
 */
export interface Groups {
  readonly keys: Cell[][];
  /** The order of each group's first record. */
  readonly firsts: number[];
  readonly states: unknown[][];
}

/** Estimates, in bytes. They cover the later relational step too. */
const [GROUP_COST, AGGREGATE_COST, ROW_COST] = [400, 100, 300];

/** A power of two. */
const SMALL_NUMBERS = 1024;

/** A level of maps for each key after the first; the last holds group numbers. */
type Branch = Map<unknown, Branch | number>;

export function groupsSink(
  task: GroupsTask,
  environment: Environment,
  budget: MemoryBudget,
): Sink<Groups> {
  const readKeys = task.keys.map((key) => compileTerm(key, environment));
  const aggregates = task.aggregates.map((call) => ({
    aggregate: makeAggregate(call, budget, environment.setting.text),
    passes: call.filter && compileTest(call.filter, environment),
    read: compileTerm(call.operands[0] ?? constant(true), environment),
    readSecond: call.operands[1] && compileTerm(call.operands[1], environment),
    states: [] as unknown[],
  }));
  const groups: Groups = {
    keys: readKeys.map(() => []),
    firsts: [],
    states: aggregates.map(({ states }) => states),
  };
  const cells: Cell[] = readKeys.map(() => null);
  // The index and the group share one copy of a key. A key that the index does not hold is too
  // short to need one.
  const firstKeys = new KeyIndex((key) => (key === cells[0] ? (cells[0] = keep(key)) : key));
  const branches: Branch[] = [];

  function addGroup(): number {
    let cost = GROUP_COST + AGGREGATE_COST * aggregates.length;
    for (let i = 0; i < cells.length; i++) {
      cost += 2 * sizeOf(cells[i]);
      groups.keys[i].push(cells[i]);
    }
    budget.charge(cost);
    for (const { aggregate, states } of aggregates) states.push(aggregate.start());
    return groups.firsts.push(environment.cursor.order) - 1;
  }

  /**
   * One more than the place of each small whole number, such as a status: it spares making the
   * number's text.
   */
  const smallPlaces = new Int32Array(SMALL_NUMBERS);

  function placeOfFirstKey(cell: Cell): number {
    if (typeof cell !== 'number' || (cell & (SMALL_NUMBERS - 1)) !== cell) {
      return firstKeys.placeOf(groupKey(cell));
    }
    if (smallPlaces[cell] === 0) smallPlaces[cell] = firstKeys.placeOf(groupKey(cell)) + 1;
    return smallPlaces[cell] - 1;
  }

  function findGroup(): number {
    cells[0] = readKeys[0]();
    const place = placeOfFirstKey(cells[0]);
    if (readKeys.length === 1) return place < groups.firsts.length ? place : addGroup();
    if (place === branches.length) branches.push(new Map());
    let node: Branch | number = branches[place];
    for (let i = 1; i < readKeys.length; i++) {
      const branch = node as Branch;
      cells[i] = readKeys[i]();
      let next = branch.get(groupKey(cells[i]));
      if (next === undefined) {
        for (let kept = 0; kept <= i; kept++) cells[kept] = keep(cells[kept]);
        next = i === readKeys.length - 1 ? addGroup() : new Map();
        branch.set(groupKey(cells[i]), next);
      }
      node = next;
    }
    return node as number;
  }

  // With no GROUP BY there is one group, even of no rows.
  if (readKeys.length === 0) addGroup();
  const add = compileSource(task.source, environment, () => {
    const group = readKeys.length ? findGroup() : 0;
    for (let i = 0; i < aggregates.length; i++) {
      const { aggregate, passes, read, readSecond, states } = aggregates[i];
      const value = passes === undefined || passes() ? read() : null;
      if (value !== null) {
        states[group] = aggregate.add(
          states[group],
          value,
          environment.cursor.order,
          readSecond === undefined ? null : readSecond(),
        );
      }
    }
  });
  return { add, state: () => groups };
}

/**
 * Keeps the first `limit` rows in an order, and lets a row be turned away on its sort keys alone.
 */
export class TopRows {
  rows: Row[] = [];
  private readonly compare: (a: Row, b: Row) => number;
  private worst: Row | undefined;

  /** Rows must come in input order, which breaks ties. */
  constructor(
    order: readonly SortKey[],
    private readonly limit = Infinity,
  ) {
    this.compare = rowOrder(order);
  }

  admits(keys: Row): boolean {
    return this.limit > 0 && (this.worst === undefined || this.compare(keys, this.worst) < 0);
  }

  /** Whether the rows kept now number more than ever before. */
  add(row: Row): boolean {
    if (this.rows.push(row) < 2 * this.limit + 64) return this.worst === undefined;
    this.rows = this.rows.sort(this.compare).slice(0, this.limit);
    this.worst = this.rows[this.limit - 1];
    return false;
  }
}

/** Each row ends with one more cell: its record's order. */
export function rowsSink(
  task: RowsTask,
  environment: Environment,
  budget: MemoryBudget,
): Sink<Row[]> {
  const readers = task.terms.map((term) => compileTerm(term, environment));
  const keyColumns = task.order.map(({ column }) => column);
  const keys: Cell[] = readers.map(() => null);
  const top = new TopRows(task.order, task.limit);
  const enough = rowsEnough(task);
  let made = 0;
  let reported = 0;
  const add = compileSource(task.source, environment, () => {
    made++;
    for (let i = 0; i < keyColumns.length; i++) keys[keyColumns[i]] = readers[keyColumns[i]]();
    if (!top.admits(keys)) return;
    const row = readers.map((read) => keep(read()));
    row.push(environment.cursor.order);
    if (top.add(row)) {
      budget.charge(row.reduce<number>((sum, cell) => sum + 2 * sizeOf(cell), ROW_COST));
    }
  });
  if (enough === undefined) return { add, state: () => top.rows };
  return {
    add: () => void (made < enough && add()),
    state: () => top.rows,
    // It has no bytes, but tells the pass how near it is to having enough.
    batch() {
      const count = made - reported;
      reported = made;
      return { bytes: new Uint8Array(0), count };
    },
  };
}
