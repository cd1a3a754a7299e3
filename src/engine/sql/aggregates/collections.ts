// The aggregates that keep their values: lists, the mode, DISTINCT, and ORDER BY inside a call.
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { SortKey } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { keep } from '../../value/rows.js';
import { groupKey, type NonNullCell, type Row, rowOrder } from '../compare.js';
import type { Aggregate } from './aggregate.js';

/** Gives `finish` all the values, in input order. */
export function collecting(
  budget: MemoryBudget,
  finish: (cells: Cell[]) => Cell,
): Aggregate<[order: number, value: Cell][]> {
  return {
    start: () => [],
    add(items, value, order) {
      budget.charge(80 + 2 * sizeOf(value));
      items.push([order, keep(value)]);
      return items;
    },
    merge: (into, from) => into.concat(from),
    result(items) {
      if (items.length === 0) return null;
      return finish(items.sort((a, b) => a[0] - b[0]).map((item) => item[1]));
    },
  };
}

interface Frequency {
  readonly value: NonNullCell;
  readonly order: number;
  readonly count: number;
}

/** The commonest value. A tie goes to the one that came first. */
export function mode(budget: MemoryBudget): Aggregate<Map<unknown, Frequency>> {
  const absorb = (into: Map<unknown, Frequency>, from: Frequency): Map<unknown, Frequency> => {
    const key = groupKey(from.value);
    const known = into.get(key);
    if (!known) budget.charge(150 + sizeOf(from.value));
    const first = known && known.order <= from.order ? known : { ...from, value: keep(from.value) };
    return into.set(groupKey(first.value), { ...first, count: from.count + (known?.count ?? 0) });
  };
  return {
    start: () => new Map(),
    add: (seen, value, order) => absorb(seen, { value, order, count: 1 }),
    merge: (into, from) => [...from.values()].reduce(absorb, into),
    result: (seen) =>
      [...seen.values()].sort((a, b) => b.count - a.count || a.order - b.order)[0]?.value ?? null,
  };
}

type Item = readonly [value: NonNullCell, order: number, second: Cell, keys: Row];

/** Gives `inner` the values in the order of their keys. */
export function sortedBy(
  inner: Aggregate,
  keys: readonly SortKey[],
  budget: MemoryBudget,
): Aggregate<Item[]> {
  const compare = rowOrder(keys);
  return {
    start: () => [],
    add(items, value, order, second, row = []) {
      budget.charge(150 + 100 * row.length + sizeOf(value));
      items.push([keep(value), order, keep(second), row.map(keep)]);
      return items;
    },
    merge: (into, from) => into.concat(from),
    result(items) {
      let state = inner.start();
      items.sort((a, b) => compare(a[3], b[3]) || a[1] - b[1]);
      for (const [place, [value, , second]] of items.entries()) {
        state = inner.add(state, value, place, second);
      }
      return inner.result(state);
    },
  };
}

type Seen = Map<
  ReturnType<typeof groupKey>,
  readonly [value: NonNullCell, order: number, second: Cell]
>;

/** Keeps the first of each value, and folds them only for the result. */
export function distinctOf(inner: Aggregate, budget: MemoryBudget): Aggregate<Seen> {
  return {
    start: () => new Map(),
    add(seen, value, order, second) {
      if (seen.has(groupKey(value))) return seen;
      budget.charge(150 + sizeOf(value));
      const kept = keep(value);
      return seen.set(groupKey(kept), [kept, order, keep(second)]);
    },
    merge(into, from) {
      for (const [key, item] of from) {
        const knownOrder = into.get(key)?.[1] ?? Infinity;
        if (item[1] < knownOrder) into.set(key, item);
      }
      return into;
    },
    result: (seen) =>
      inner.result(
        [...seen.values()].reduce((state, item) => inner.add(state, ...item), inner.start()),
      ),
  };
}

/** The commonest DISTINCT needs no values, only their keys. */
export function countDistinct(budget: MemoryBudget): Aggregate<Set<ReturnType<typeof groupKey>>> {
  return {
    start: () => new Set(),
    add(seen, value) {
      const key = groupKey(value);
      if (seen.has(key)) return seen;
      budget.charge(60 + sizeOf(key));
      return seen.add(keep(key));
    },
    merge(into, from) {
      for (const key of from) into.add(key);
      return into;
    },
    result: (seen) => seen.size,
  };
}
