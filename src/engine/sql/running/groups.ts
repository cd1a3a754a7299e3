// Gathers the groups of a SELECT: each thread keeps its own, and they merge at the end.

import type { RowList } from '../../kernel/vectors.js';
import type { ColumnBatch } from '../../plan/column-batch.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { RowSource } from '../../plan/row-source.js';
import type { AggregateCall, Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { makeAggregate } from '../aggregates/aggregates.js';
import { Feed, mergeNonNumbers, type NonNumbers, remarkOn, resultOf } from '../aggregates/feed.js';
import { groupKey, type Row } from '../compare.js';
import { type RelationalSteps, rowKey } from '../rows/relational.js';
import { batchFeedOf } from './batch-feed.js';
import { BatchGrouper } from './batch-grouper.js';
import { compileTerm, compileTest, type Environment } from './evaluate.js';
import { type GroupColumns, GroupExchange } from './group-exchange.js';
import { type GroupFinder, groupFinder } from './group-finder.js';
import { compileSource } from './lookups.js';
import type { Collector } from './selected-rows.js';

export interface GroupsOptions {
  readonly source: RowSource;
  readonly keys: readonly Term[];
  readonly aggregates: readonly AggregateCall[];
  /** For the message when memory runs out. */
  readonly clause: string;
}

/** One thread's groups. */
export interface Groups extends GroupColumns {
  readonly nonNumbers: NonNumbers[];
  /** Set if the threads have exchanged their groups, so that no other has any of these keys. */
  readonly areMerged?: boolean;
}

// Estimates, in bytes. They cover the later relational step too.
const GROUP_COST = 400;
const AGGREGATE_COST = 100;

export function groupsSink(
  options: GroupsOptions,
  environment: Environment,
  budget: MemoryBudget,
): Collector<Groups> {
  const readKeys = options.keys.map((key) => compileTerm(key, environment));
  const feeds = options.aggregates.map((call) => new Feed(call, environment, budget));
  let groups: Groups;
  let find: GroupFinder;
  let exchange: GroupExchange | undefined;
  const cells: Cell[] = readKeys.map(() => null);

  function findGroup(): number {
    if (readKeys.length === 0) return 0;
    for (let i = 0; i < readKeys.length; i++) cells[i] = readKeys[i]();
    return find(cells);
  }

  function addGroup(keys: Row): number {
    let cost = GROUP_COST + AGGREGATE_COST * feeds.length;
    for (let i = 0; i < keys.length; i++) {
      cost += 2 * sizeOf(keys[i]);
      groups.keys[i].push(keys[i]);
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
    else find = groupFinder(groups.firsts, addGroup);
  }

  reset();
  const add = compileSource(options.source, environment, () => {
    const group = findGroup();
    for (let i = 0; i < feeds.length; i++) {
      const states = groups.states[i];
      states[group] = feeds[i].add(states[group], environment.cursor.order);
    }
  });
  const sink: Collector<Groups> = {
    add,
    reset,
    exchange() {
      const aggregates = feeds.map(({ aggregate }) => aggregate);
      exchange = new GroupExchange(groups, find, aggregates, () => budget.reset());
      return exchange;
    },
    state: () => (exchange?.merged ? { ...groups, ...exchange.merged, areMerged: true } : groups),
  };
  // A join may make any number of rows of one record.
  if (options.source.lookups.length > 0) return sink;
  const grouper = new BatchGrouper(options.keys, environment.setting, findGroup);
  const batchFeeds = feeds.map((feed, i) => batchFeedOf(options.aggregates[i], feed));
  const addBatch = (batch: ColumnBatch, list: RowList): void => {
    const grouped = grouper.group(batch, list);
    for (const [i, feed] of batchFeeds.entries()) {
      batch.vectors.briefly(() => feed(batch, grouped, groups.states[i]));
    }
  };
  return { ...sink, addBatch };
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
    const areMerged = parts.every((part) => part.areMerged);
    // The groups of one thread are distinct already.
    const isDistinct = areMerged || (parts.length === 1 && !having);
    const groups = isDistinct
      ? [...firsts.keys()].filter((group) => !having || accepts(group))
      : steps.group(mergeKeys(), merge, having && accepts);
    for (const group of groups.sort((a, b) => firsts[a] - firsts[b] || a - b)) {
      load(group);
      visit();
    }
    for (let i = 0; i < aggregates.length; i++) {
      remarkOn(options.aggregates[i], nonNumbers[i], environment.host);
    }
  };
}
