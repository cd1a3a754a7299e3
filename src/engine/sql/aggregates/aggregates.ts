// SQL's aggregate functions, with and without DISTINCT.
import { LqError } from '../../../grammar/errors.js';
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { AggregateCall } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { bigIntOf, fromBigInt, toDouble } from '../../value/number.js';
import { detach } from '../../value/value.js';
import { groupKey, type NonNullCell, numberIn, sortOrder } from '../compare.js';
import { finite } from '../functions/arithmetic.js';
import type { Aggregate } from './aggregate.js';
import {
  addExactly,
  addProductExactly,
  type ExactSum,
  roundedSum,
  roundingError,
} from './exact-sum.js';
import { quantile } from './quantile.js';

interface Context {
  /** The second argument, where it is a constant. */
  readonly parameter: Cell | undefined;
  readonly budget: MemoryBudget;
  text(cell: NonNullCell): string;
}

interface Definition {
  readonly arity: readonly [least: number, most: number];
  /** Whether the result is one of the first argument's values. */
  readonly picks?: boolean;
  /** Whether the result follows the order of the records, so that `--sort` bears on it. */
  readonly followsOrder?: boolean;
  make(context: Context): Aggregate;
}

/** Text that is kept must not hold on to the line that it was cut from. */
export const keep = <Kept extends Cell>(cell: Kept): Kept =>
  typeof cell === 'string' ? (detach(cell) as Kept) : cell;

const count: Aggregate<number> = {
  start: () => 0,
  add: (n) => n + 1,
  merge: (a, b) => a + b,
  result: (n) => n,
};

interface Sum {
  count: number;
  /**
   * The sum is these two and `parts`, exactly. Two doubles are nearly always enough, and much
   * faster than a list.
   */
  high: number;
  low: number;
  readonly parts: ExactSum;
  /** The integers past 2^53. */
  big: bigint;
}

function addTo(sum: Sum, term: number): void {
  const high = sum.high + term;
  const lost = roundingError(sum.high, term, high);
  const low = sum.low + lost;
  const rest = roundingError(sum.low, lost, low);
  if (rest) addExactly(sum.parts, rest);
  sum.high = high;
  sum.low = low;
}

/** `result` is given the whole sum in `parts`. */
function summing(result: (sum: Sum) => Cell): Aggregate<Sum> {
  return {
    start: () => ({ count: 0, high: 0, low: 0, parts: [], big: 0n }),
    add(sum, value) {
      const number = typeof value === 'boolean' ? Number(value) : numberIn(value);
      if (number === undefined) return sum;
      const double = toDouble(number);
      const whole = Math.abs(double) > Number.MAX_SAFE_INTEGER ? bigIntOf(number) : undefined;
      sum.count++;
      if (whole === undefined) addTo(sum, double);
      else sum.big += whole;
      return sum;
    },
    merge(into, from) {
      into.count += from.count;
      into.big += from.big;
      for (const part of [from.high, from.low, ...from.parts]) addTo(into, part);
      return into;
    },
    result(sum) {
      const parts = [...sum.parts];
      for (const part of [sum.low, sum.high]) addExactly(parts, part);
      return sum.count ? result({ ...sum, parts }) : null;
    },
  };
}

function totalOf({ parts, big }: Sum): Cell {
  const total = roundedSum(parts);
  const needsDigits =
    big !== 0n || (Math.abs(total) > Number.MAX_SAFE_INTEGER && Math.abs(total) < 1e30);
  return needsDigits && parts.every(Number.isInteger)
    ? fromBigInt(parts.reduce((sum, part) => sum + BigInt(part), big))
    : finite(total + Number(big));
}

interface Spread {
  count: number;
  readonly sum: ExactSum;
  readonly squares: ExactSum;
}

/** The textbook formula, which cancels badly in doubles, is safe on exact sums. */
const stddev: Aggregate<Spread> = {
  start: () => ({ count: 0, sum: [], squares: [] }),
  add(state, value) {
    const number = numberIn(value);
    if (number === undefined) return state;
    state.count++;
    addExactly(state.sum, toDouble(number));
    addProductExactly(state.squares, toDouble(number), toDouble(number));
    return state;
  },
  merge(into, from) {
    into.count += from.count;
    for (const key of ['sum', 'squares'] as const) {
      for (const part of from[key]) addExactly(into[key], part);
    }
    return into;
  },
  result({ count: n, sum, squares }) {
    const scatter: ExactSum = [];
    for (const part of squares) addProductExactly(scatter, part, n);
    for (const a of sum) for (const b of sum) addProductExactly(scatter, -a, b);
    return n < 2 ? null : finite(Math.sqrt(Math.max(0, roundedSum(scatter)) / (n * (n - 1))));
  },
};

/** The value that goes with the best key so far. */
type Pick = { key: NonNullCell; value: NonNullCell; order: number } | null;

/** `sign` is 1 for the greatest key and -1 for the least. A tie goes to the earlier record. */
function picking(
  sign: number,
  keyOf: (value: NonNullCell, order: number, second: Cell) => Cell,
): Aggregate<Pick> {
  const beats = (key: NonNullCell, order: number, best: Pick): boolean => {
    if (best === null) return true;
    const lead = sign * sortOrder(key, best.key) || best.order - order;
    return lead > 0;
  };
  return {
    start: () => null,
    add(best, value, order, second) {
      const key = keyOf(value, order, second);
      if (key === null || !beats(key, order, best)) return best;
      return { key: keep(key), value: keep(value), order };
    },
    merge: (into, from) => (from && beats(from.key, from.order, into) ? from : into),
    result: (best) => (best ? best.value : null),
  };
}

function joining({
  parameter = ',',
  budget,
  text,
}: Context): Aggregate<[order: number, text: string][]> {
  return {
    start: () => [],
    add(items, value, order) {
      budget.charge(80 + 2 * sizeOf(value));
      items.push([order, detach(text(value))]);
      return items;
    },
    merge: (into, from) => into.concat(from),
    result(items) {
      if (items.length === 0) return null;
      const texts = items.sort((a, b) => a[0] - b[0]).map((item) => item[1]);
      return texts.join(parameter === null ? '' : text(parameter));
    },
  };
}

type Seen = Map<
  ReturnType<typeof groupKey>,
  readonly [value: NonNullCell, order: number, second: Cell]
>;

/** Keeps the first of each value, and folds them only for the result. */
function distinctOf(inner: Aggregate, budget: MemoryBudget): Aggregate<Seen> {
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
function countDistinct(budget: MemoryBudget): Aggregate<Set<ReturnType<typeof groupKey>>> {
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

function fractionOf(parameter: Cell | undefined): number {
  const number = numberIn(parameter ?? null);
  if (number === undefined || toDouble(number) < 0 || toDouble(number) > 1) {
    throw new LqError(
      'the second argument of quantile_cont must be a number from 0 to 1, such as 0.99',
    );
  }
  return toDouble(number);
}

const unary = (make: Definition['make'], picks = false): Definition => ({
  arity: [1, 1],
  picks,
  make,
});
const byOrder = (direction: -1 | 1): Definition => ({
  ...unary(() => picking(direction, (_, order) => order), true),
  followsOrder: true,
});
const percentile = (fraction: number): Definition =>
  unary(({ budget }) => quantile(fraction, budget));

export const AGGREGATES: ReadonlyMap<string, Definition> = new Map(
  Object.entries<Definition>({
    count: { arity: [0, 1], make: () => count },
    sum: unary(() => summing(totalOf)),
    avg: unary(() =>
      summing((sum) => finite((roundedSum(sum.parts) + Number(sum.big)) / sum.count)),
    ),
    stddev: unary(() => stddev),
    min: unary(() => picking(-1, (value) => value), true),
    max: unary(() => picking(1, (value) => value), true),
    first: byOrder(-1),
    last: byOrder(1),
    arg_min: {
      arity: [2, 2],
      picks: true,
      make: () => picking(-1, (_value, _order, second) => second),
    },
    arg_max: {
      arity: [2, 2],
      picks: true,
      make: () => picking(1, (_value, _order, second) => second),
    },
    median: percentile(0.5),
    p50: percentile(0.5),
    p90: percentile(0.9),
    p95: percentile(0.95),
    p99: percentile(0.99),
    quantile_cont: {
      arity: [2, 2],
      make: ({ parameter, budget }) => quantile(fractionOf(parameter), budget),
    },
    string_agg: { arity: [1, 2], followsOrder: true, make: joining },
  }),
);

export function makeAggregate(
  { name, operands, distinct }: AggregateCall,
  budget: MemoryBudget,
  text: Context['text'],
): Aggregate {
  const [, second] = operands;
  if (name === 'string_agg' && second && second.kind !== 'constant') {
    throw new LqError('the separator of string_agg must be a constant');
  }
  if (distinct && name === 'count') return countDistinct(budget);
  const definition = AGGREGATES.get(name) as Definition;
  const aggregate = definition.make({
    parameter: second?.kind === 'constant' ? second.value : undefined,
    budget,
    text,
  });
  return distinct ? distinctOf(aggregate, budget) : aggregate;
}
