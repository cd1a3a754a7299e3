// Gathers the groups of a SELECT: each thread keeps its own, and they merge at the end.

import type { RowList } from '../../kernel/vectors.js';
import type { ColumnBatch } from '../../plan/column-batch.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { RowSource } from '../../plan/row-source.js';
import type { AggregateCall, Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { keep } from '../../value/rows.js';
import { makeAggregate } from '../aggregates/aggregates.js';
import { Feed, mergeNonNumbers, type NonNumbers, remarkOn, resultOf } from '../aggregates/feed.js';
import { groupKey, type Row } from '../compare.js';
import { KeyIndex } from '../rows/key-index.js';
import { type RelationalSteps, rowKey } from '../rows/relational.js';
import { batchFeedOf } from './batch-feed.js';
import { BatchGrouper } from './batch-grouper.js';
import { compileTerm, compileTest, type Environment } from './evaluate.js';
import { compileSource } from './lookups.js';
import type { Collector } from './selected-rows.js';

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
  readonly nonNumbers: NonNumbers[];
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
): Collector<Groups> {
  const readKeys = options.keys.map((key) => compileTerm(key, environment));
  const feeds = options.aggregates.map((call) => new Feed(call, environment, budget));
  let groups: Groups;
  let findGroup: () => number;

  function addGroup(cells: Row): number {
    let cost = GROUP_COST + AGGREGATE_COST * feeds.length;
    for (let i = 0; i < cells.length; i++) {
      cost += 2 * sizeOf(cells[i]);
      groups.keys[i].push(cells[i]);
    }
    budget.charge(cost);
    for (let i = 0; i < feeds.length; i++) groups.states[i].push(feeds[i].aggregate.start());
    return groups.firsts.push(environment.cursor.order) - 1;
  }

  function reset(): void {
    for (const feed of feeds) feed.takeNonNumbers();
    const nonNumbers = feeds.map((feed) => feed.nonNumbers);
    groups = { keys: readKeys.map(() => []), firsts: [], states: feeds.map(() => []), nonNumbers };
    // With no GROUP BY there is one group, even of no rows.
    if (readKeys.length === 0) addGroup([]);
    else findGroup = groupFinder(readKeys, groups, addGroup);
  }

  reset();
  const add = compileSource(options.source, environment, () => {
    const group = readKeys.length ? findGroup() : 0;
    for (let i = 0; i < feeds.length; i++) {
      const states = groups.states[i];
      states[group] = feeds[i].add(states[group], environment.cursor.order);
    }
  });
  // A join may make any number of rows of one record.
  if (options.source.lookups.length > 0) return { add, state: () => groups, reset };
  const grouper = new BatchGrouper(options.keys, () => (readKeys.length ? findGroup() : 0));
  const batchFeeds = feeds.map((feed, i) => batchFeedOf(options.aggregates[i], feed));
  const addBatch = (batch: ColumnBatch, list: RowList): void => {
    const grouped = grouper.group(batch, list);
    for (const [i, feed] of batchFeeds.entries()) {
      batch.vectors.briefly(() => feed(batch, grouped, groups.states[i]));
    }
  };
  return { add, addBatch, state: () => groups, reset };
}

/** The threads' groups side by side, so that some have the same keys. */
function concatenated(parts: readonly Groups[]): Groups {
  const [first] = parts;
  if (parts.length === 1) return first;
  const joined = <Item>(column: (part: Groups) => Item[]): Item[] =>
    ([] as Item[]).concat(...parts.map(column));
  return {
    keys: first.keys.map((_, index) => joined((part) => part.keys[index])),
    firsts: joined((part) => part.firsts),
    states: first.states.map((_, index) => joined((part) => part.states[index])),
    nonNumbers: first.nonNumbers.map((_, index) =>
      mergeNonNumbers(parts.map((part) => part.nonNumbers[index])),
    ),
  };
}

/**
 * Gives a function that merges the threads' groups, and visits those that HAVING accepts, in the
 * order first seen. Each is then table 0 of the environment: its keys, and its aggregates.
 */
export function groupsMerger(
  options: GroupsOptions,
  having: Term | undefined,
  environment: Environment,
  steps: RelationalSteps,
): (parts: readonly Groups[], visit: () => void) => void {
  const budget = environment.host.budget(options.clause);
  const aggregates = options.aggregates.map((call) =>
    makeAggregate(call, budget, environment.setting.text),
  );
  const holds = compileTest(having, environment);
  // One row is filled again for each group, since there may be millions.
  const row: Cell[] = [...options.keys, ...aggregates].map(() => null);
  return (parts, visit) => {
    const { keys, firsts, states, nonNumbers } = concatenated(parts);
    const load = (group: number): void => {
      budget.reset();
      for (let i = 0; i < keys.length; i++) row[i] = keys[i][group];
      for (let i = 0; i < aggregates.length; i++) {
        row[keys.length + i] = resultOf(aggregates[i], states[i][group], nonNumbers[i]);
      }
      environment.rows[0] = row;
    };
    const merge = (a: number, b: number): number => {
      // The earlier one stands for both, so that `200` or `"200"` shows whichever came first.
      const into = firsts[a] <= firsts[b] ? a : b;
      const from = into === a ? b : a;
      for (let i = 0; i < aggregates.length; i++) {
        states[i][into] = aggregates[i].merge(states[i][into], states[i][from]);
      }
      return into;
    };
    const accepts = (group: number): boolean => {
      load(group);
      return holds();
    };
    const mergeKeys = (): ReturnType<typeof groupKey>[] =>
      keys.length === 1
        ? keys[0].map(groupKey)
        : firsts.map((_, group) => rowKey(keys.map((column) => column[group])));
    // The groups of one thread are distinct already.
    const isDone = parts.length === 1 && !having;
    const groups = isDone ? [...firsts.keys()] : steps.group(mergeKeys(), merge, having && accepts);
    for (const group of groups.sort((a, b) => firsts[a] - firsts[b] || a - b)) {
      load(group);
      visit();
    }
    for (let i = 0; i < aggregates.length; i++) {
      remarkOn(options.aggregates[i], nonNumbers[i], environment.host);
    }
  };
}
