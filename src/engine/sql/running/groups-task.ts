// The task of a SELECT that groups: each thread keeps its own groups, and they merge at the end.
import { budgetOf, type TaskKind } from '../../pass/task-kind.js';
import type { Sink } from '../../plan/cursor.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { Needs } from '../../plan/task.js';
import {
  type AggregateCall,
  constant,
  type RowSource,
  readsLineNumbers,
  type Term,
} from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { AGGREGATES, keep, makeAggregate } from '../aggregates/aggregates.js';
import { groupKey, type Row } from '../compare.js';
import { settingOf } from '../setting.js';
import { compileSource, compileTerm, compileTest, type Environment } from './evaluate.js';
import { KeyIndex } from './key-index.js';
import { type RelationalSteps, rowKey } from './relational.js';

export interface GroupsOptions {
  readonly source: RowSource;
  readonly keys: readonly Term[];
  readonly aggregates: readonly AggregateCall[];
  /** For the message when memory runs out. */
  readonly clause: string;
}

/**
 * One thread's groups, by column, which crosses between threads far faster than an object for each
 * group.
 */
export interface Groups {
  readonly keys: Cell[][];
  /** The order of each group's first record. */
  readonly firsts: number[];
  /** A column for each aggregate, which alone looks into it. */
  readonly states: unknown[][];
}

// Estimates, in bytes. They cover the later relational step too.
const GROUP_COST = 400;
const AGGREGATE_COST = 100;

/** A power of two. */
const SMALL_NUMBERS = 1024;

/** A level of maps for each key after the first; the last holds group numbers. */
type Branch = Map<unknown, Branch | number>;

/** Gives a function that numbers the values of a first key in the order first seen. */
function firstKeyPlacer(cells: Cell[]): (cell: Cell) => number {
  // The index and the group share one copy of a key. A key that the index does not hold is too
  // short to need one.
  const index = new KeyIndex((key) => {
    if (key !== cells[0]) return key;
    const kept = keep(key);
    cells[0] = kept;
    return kept;
  });
  /** One more than the place of each small whole number. It spares making a status's text. */
  const smallPlaces = new Int32Array(SMALL_NUMBERS);
  return (cell) => {
    const isSmall = typeof cell === 'number' && (cell & (SMALL_NUMBERS - 1)) === cell;
    if (!isSmall) return index.placeOf(groupKey(cell));
    if (smallPlaces[cell] === 0) smallPlaces[cell] = index.placeOf(groupKey(cell)) + 1;
    return smallPlaces[cell] - 1;
  };
}

/**
 * Gives a function that finds the number of the current row's group. `addGroup` is given the keys
 * of a new one.
 */
function groupFinder(
  readKeys: readonly (() => Cell)[],
  { firsts }: Groups,
  addGroup: (cells: Row) => number,
): () => number {
  const cells: Cell[] = readKeys.map(() => null);
  const placeOfFirstKey = firstKeyPlacer(cells);
  const branches: Branch[] = [];
  return () => {
    cells[0] = readKeys[0]();
    const place = placeOfFirstKey(cells[0]);
    if (readKeys.length === 1) return place < firsts.length ? place : addGroup(cells);
    if (place === branches.length) branches.push(new Map());
    let node: Branch | number = branches[place];
    for (let i = 1; i < readKeys.length; i++) {
      const branch = node as Branch;
      cells[i] = readKeys[i]();
      let next = branch.get(groupKey(cells[i]));
      if (next === undefined) {
        for (let kept = 0; kept <= i; kept++) cells[kept] = keep(cells[kept]);
        next = i === readKeys.length - 1 ? addGroup(cells) : new Map();
        branch.set(groupKey(cells[i]), next);
      }
      node = next;
    }
    return node as number;
  };
}

export function groupsSink(
  options: GroupsOptions,
  environment: Environment,
  budget: MemoryBudget,
): Sink<Groups> {
  const readKeys = options.keys.map((key) => compileTerm(key, environment));
  const aggregates = options.aggregates.map((call) => ({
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

  function addGroup(cells: Row): number {
    let cost = GROUP_COST + AGGREGATE_COST * aggregates.length;
    for (let i = 0; i < cells.length; i++) {
      cost += 2 * sizeOf(cells[i]);
      groups.keys[i].push(cells[i]);
    }
    budget.charge(cost);
    for (const { aggregate, states } of aggregates) states.push(aggregate.start());
    return groups.firsts.push(environment.cursor.order) - 1;
  }

  const findGroup = groupFinder(readKeys, groups, addGroup);
  // With no GROUP BY there is one group, even of no rows.
  if (readKeys.length === 0) addGroup([]);
  const add = compileSource(options.source, environment, () => {
    const group = readKeys.length ? findGroup() : 0;
    for (let i = 0; i < aggregates.length; i++) {
      const { aggregate, passes, read, readSecond, states } = aggregates[i];
      const value = passes === undefined || passes() ? read() : null;
      if (value === null) continue;
      const second = readSecond === undefined ? null : readSecond();
      states[group] = aggregate.add(states[group], value, environment.cursor.order, second);
    }
  });
  return { add, state: () => groups };
}

export interface MergeOptions {
  readonly steps: RelationalSteps;
  readonly budget: MemoryBudget;
  /** Its one table is the group's row: the keys, then the aggregates. */
  readonly environment: Environment;
  readonly having: Term | undefined;
}

/**
 * Merges the threads' groups, and gives those that HAVING accepts, in the order first seen. Each
 * row lasts until the next.
 */
export function* mergeGroups(
  options: GroupsOptions,
  parts: readonly Groups[],
  { steps, budget, environment, having }: MergeOptions,
): Generator<Row> {
  const { text } = environment.setting;
  const aggregates = options.aggregates.map((call) => makeAggregate(call, budget, text));
  const joined = <Item>(column: (part: Groups) => Item[]): Item[] =>
    ([] as Item[]).concat(...parts.map(column));
  const firsts = joined((part) => part.firsts);
  const keys = options.keys.map((_, index) => joined((part) => part.keys[index]));
  const states = aggregates.map((_, index) => joined((part) => part.states[index]));
  // One row is filled again for each group, since there may be millions.
  const row: Cell[] = [...keys, ...states].map(() => null);
  const rowOf = (group: number): Row => {
    for (let i = 0; i < keys.length; i++) row[i] = keys[i][group];
    for (let i = 0; i < states.length; i++) {
      row[keys.length + i] = aggregates[i].result(states[i][group]);
    }
    return row;
  };
  const merge = (a: number, b: number): number => {
    // The earlier one stands for both, so that `200` or `"200"` shows whichever came first.
    const into = firsts[a] <= firsts[b] ? a : b;
    const from = into === a ? b : a;
    for (let i = 0; i < states.length; i++) {
      states[i][into] = aggregates[i].merge(states[i][into], states[i][from]);
    }
    return into;
  };
  const holds = compileTest(having, environment);
  const accepts = (group: number): boolean => {
    environment.rows[0] = rowOf(group);
    return holds();
  };
  const mergeKeys =
    keys.length === 1
      ? keys[0].map(groupKey)
      : firsts.map((_, group) => rowKey(keys.map((column) => column[group])));
  const groups = steps.group(mergeKeys, merge, having && accepts);
  for (const group of groups.sort((a, b) => firsts[a] - firsts[b] || a - b)) yield rowOf(group);
}

function needs({ source, keys, aggregates }: GroupsOptions): Needs {
  const ofAggregates = aggregates.flatMap(({ operands, filter }) => operands.concat(filter ?? []));
  return {
    lineNumbers: readsLineNumbers(source, [...keys, ...ofAggregates]),
    inputOrder: aggregates.some(({ name }) => AGGREGATES.get(name)?.followsOrder),
    where: source.where,
  };
}

export const groupsTask: TaskKind<GroupsOptions, Groups> = {
  name: 'groups',
  needs,
  open(options, cursor, plan) {
    const environment = { cursor, rows: [], setting: settingOf(plan) };
    return groupsSink(options, environment, budgetOf(plan, options.clause));
  },
};
