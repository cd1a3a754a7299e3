// The table of SQL's aggregate functions.
import { LqError } from '../../../grammar/errors.js';
import type { MemoryBudget } from '../../plan/memory.js';
import type { AggregateCall } from '../../plan/term.js';
import { type Cell, cellValue } from '../../value/cell.js';
import { toDouble } from '../../value/number.js';
import { keep } from '../../value/rows.js';
import { listOf } from '../../value/value.js';
import { type NonNullCell, numberIn, sortOrder } from '../compare.js';
import { truthOf } from '../functions/casts.js';
import type { Aggregate } from './aggregate.js';
import { collecting, countDistinct, distinctOf, mode, sortedBy } from './collections.js';
import { discrete, interpolated, sampling } from './quantile.js';
import { mean, spread, total } from './sums.js';

interface Context {
  readonly name: string;
  /** The second argument, where it is a constant. */
  readonly parameter: Cell | undefined;
  readonly budget: MemoryBudget;
  text(cell: Cell): string;
}

export interface AggregateKind {
  readonly arity: readonly [least: number, most: number];
  /** Whether the result is one of the first argument's values. */
  readonly picks?: boolean;
  /** Set if that is the first of the least, or of the greatest. */
  readonly picksExtreme?: -1 | 1;
  /** It skips what is no number. Intervals are their lengths to it, unless it `squares` them. */
  readonly needsNumbers?: boolean;
  readonly squares?: boolean;
  readonly takesNull?: boolean;
  /** Its state grows with its values. */
  readonly holdsValues?: boolean;
  /** Whether the result follows the order of the records, so that `--sort` bears on it. */
  readonly followsOrder?: boolean;
  make(context: Context): Aggregate;
}

const count: Aggregate<number> = {
  start: () => 0,
  add: (n) => n + 1,
  addNumbers: (n, _, start, end) => n + end - start,
  merge: (a, b) => a + b,
  result: (n) => n,
};

/** `decisive` is the truth that settles it: true for OR, and false for AND. */
function logic(decisive: boolean): AggregateKind {
  const merge = (a: boolean | null, b: boolean | null): boolean | null =>
    a === decisive ? a : (b ?? a);
  const aggregate: Aggregate<boolean | null> = {
    start: () => null,
    add: (truth, value) => merge(truth, truthOf(value)),
    merge,
    result: (truth) => truth,
  };
  return { arity: [1, 1], make: () => aggregate };
}

/** The value that goes with the best key so far. */
type Pick = { key: NonNullCell; value: NonNullCell; order: number } | null;

/** A tie goes to the earlier record. The rows of one record tie in their order too. */
function picking(
  greatest: boolean,
  keyOf: (value: NonNullCell, order: number, second: Cell) => Cell,
  { takesLastRow = false } = {},
): Aggregate<Pick> {
  const beats = (key: NonNullCell, order: number, best: Pick): boolean => {
    if (best === null) return true;
    const lag = sortOrder(key, best.key, greatest) || order - best.order;
    return lag < 0 || (takesLastRow && lag === 0);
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

function fractionOf(parameter: Cell | undefined, name: string): number {
  const number = numberIn(parameter ?? null);
  if (number !== undefined && toDouble(number) >= 0 && toDouble(number) <= 1) {
    return toDouble(number);
  }
  throw new LqError(`the second argument of ${name} must be a number from 0 to 1, such as 0.99`);
}

/** With a list of fractions, it gives a list. */
function percentiles({ name, parameter, budget }: Context, find: typeof discrete): Aggregate {
  if (typeof parameter !== 'object' || parameter?.kind !== 'list') {
    const fraction = fractionOf(parameter, name);
    return sampling(budget, (values) => find(values, fraction));
  }
  const fractions = parameter.items.map((item) => fractionOf(item, name));
  return sampling(budget, (values) => listOf(fractions.map((one) => find(values, one))));
}

const OF_SAMPLE = { needsNumbers: true, holdsValues: true };

const percentile = (parameter: number): AggregateKind => ({
  ...OF_SAMPLE,
  arity: [1, 1],
  make: (context) => percentiles({ ...context, parameter }, interpolated),
});

const percentileBy = (find: typeof discrete): AggregateKind => ({
  ...OF_SAMPLE,
  arity: [2, 2],
  make: (context) => percentiles(context, find),
});

const ofNumbers = (aggregate: Aggregate, squares = false): AggregateKind => ({
  arity: [1, 1],
  needsNumbers: true,
  squares,
  make: () => aggregate,
});

const byValue = (greatest: boolean): AggregateKind => ({
  arity: [1, 1],
  picks: true,
  picksExtreme: greatest ? 1 : -1,
  make: () => picking(greatest, (value) => value),
});

const bySecond = (greatest: boolean): AggregateKind => ({
  arity: [2, 2],
  picks: true,
  make: () => picking(greatest, (_value, _order, second) => second),
});

const byOrder = (isLast: boolean): AggregateKind => ({
  arity: [1, 1],
  picks: true,
  followsOrder: true,
  make: () => picking(isLast, (_, order) => order, { takesLastRow: isLast }),
});

/** A key holds a function's own name, then its other names. */
const KINDS: Readonly<Record<string, AggregateKind>> = {
  count: { arity: [0, 1], make: () => count },
  sum: ofNumbers(total),
  'avg mean': ofNumbers(mean),
  'stddev stddev_samp stddevsamp': ofNumbers(spread('sample', Math.sqrt)),
  'stddev_pop stddevpop': ofNumbers(spread('population', Math.sqrt)),
  'variance var_samp varsamp': ofNumbers(spread('sample', Number), true),
  'var_pop varpop': ofNumbers(spread('population', Number), true),
  min: byValue(false),
  max: byValue(true),
  'first any_value any arbitrary': byOrder(false),
  'last anylast': byOrder(true),
  'arg_min argmin min_by': bySecond(false),
  'arg_max argmax max_by': bySecond(true),
  'bool_or logical_or': logic(true),
  'bool_and logical_and every': logic(false),
  'median p50': percentile(0.5),
  p75: percentile(0.75),
  p90: percentile(0.9),
  p95: percentile(0.95),
  p99: percentile(0.99),
  'quantile_cont percentile_cont': percentileBy(interpolated),
  'quantile_disc percentile_disc quantile approx_quantile approx_percentile quantileexact':
    percentileBy(discrete),
  mode: { arity: [1, 1], picks: true, holdsValues: true, make: ({ budget }) => mode(budget) },
  'string_agg group_concat listagg': {
    arity: [1, 2],
    followsOrder: true,
    holdsValues: true,
    make({ parameter = ',', budget, text }) {
      const separator = parameter === null ? '' : text(parameter);
      return collecting(budget, (cells) => cells.map(text).join(separator));
    },
  },
  'array_agg list grouparray json_group_array': {
    arity: [1, 1],
    takesNull: true,
    followsOrder: true,
    holdsValues: true,
    make: ({ budget, text }) =>
      collecting(budget, (cells) => listOf(cells.map((cell) => cellValue(cell, text)))),
  },
};

export const AGGREGATES: ReadonlyMap<string, AggregateKind> = new Map(
  Object.entries(KINDS).flatMap(([names, kind]) =>
    names.split(' ').map((name) => [name, kind] as const),
  ),
);

export function makeAggregate(
  { name, operands, distinct, sorted }: AggregateCall,
  budget: MemoryBudget,
  text: Context['text'],
): Aggregate {
  const [, second] = operands;
  const kind = AGGREGATES.get(name) as AggregateKind;
  if (kind === AGGREGATES.get('string_agg') && second && second.kind !== 'constant') {
    throw new LqError(`the separator of ${name} must be a constant`);
  }
  if (distinct && name === 'count') return countDistinct(budget);
  const parameter = second?.kind === 'constant' ? second.value : undefined;
  const plain = kind.make({ name, parameter, budget, text });
  const aggregate = distinct ? distinctOf(plain, budget) : plain;
  return sorted ? sortedBy(aggregate, sorted.order, budget) : aggregate;
}
