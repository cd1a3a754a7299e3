// Feeds an aggregate from the current row, and keeps count of the text that it had to skip.
import type { MemoryBudget } from '../../plan/memory.js';
import { type AggregateCall, constant } from '../../plan/term.js';
import { type Cell, isInterval } from '../../value/cell.js';
import { intervalOfLength, intervalText, lengthOf } from '../../value/interval.js';
import { type Numeric, toDouble } from '../../value/number.js';
import { keep } from '../../value/rows.js';
import { listOf } from '../../value/value.js';
import { amountIn, isNumber, lengthIn, type NonNullCell } from '../compare.js';
import {
  compileTerm,
  compileTest,
  type Environment,
  type Evaluator,
  type TermHost,
} from '../running/evaluate.js';
import type { Aggregate } from './aggregate.js';
import { AGGREGATES, type AggregateKind, makeAggregate } from './aggregates.js';

/** What an aggregate of numbers was given beside numbers. It is plain data. */
export interface NonNumbers {
  hasIntervals: boolean;
  skipped: number;
  /** The first of those skipped, and its record's order. */
  example: string;
  order: number;
}

const MAX_EXAMPLE = 40;

const nothingYet = (): NonNumbers => ({
  hasIntervals: false,
  skipped: 0,
  example: '',
  order: Infinity,
});

export function mergeNonNumbers(nonNumbers: readonly NonNumbers[]): NonNumbers {
  const merged = nothingYet();
  for (const { hasIntervals, skipped, example, order } of nonNumbers) {
    merged.hasIntervals ||= hasIntervals;
    merged.skipped += skipped;
    if (order < merged.order) Object.assign(merged, { example, order });
  }
  return merged;
}

/** An aggregate of intervals is an interval. */
export function resultOf(aggregate: Aggregate, state: unknown, { hasIntervals }: NonNumbers): Cell {
  const result = aggregate.result(state);
  if (!hasIntervals) return result;
  if (isNumber(result)) return intervalOfLength(toDouble(result));
  if (typeof result !== 'object' || result?.kind !== 'list') return result;
  return listOf(result.items.map((nanos) => intervalText(intervalOfLength(Number(nanos)))));
}

/** Tells the user of what was skipped, if anything was. */
export function remarkOn(
  { label }: AggregateCall,
  { skipped, example }: NonNumbers,
  host: TermHost,
): void {
  if (skipped === 0) return;
  const values = skipped === 1 ? '1 value that is' : `${skipped} values that are`;
  const isDuration = lengthIn(example) !== undefined;
  const mend = isDuration ? ': for durations, put duration_ms() around the field' : '';
  host.remark(
    label,
    `${label} skipped ${values} no number, such as ${JSON.stringify(example)}${mend}`,
  );
}

export class Feed {
  readonly aggregate: Aggregate;
  nonNumbers = nothingYet();
  private readonly kind: AggregateKind;
  private readonly needsNumbers: boolean;
  private readonly passes: (() => boolean) | undefined;
  private readonly read: Evaluator;
  private readonly readSecond: Evaluator | undefined;
  private readonly readKeys: readonly Evaluator[] | undefined;

  constructor(
    call: AggregateCall,
    private readonly environment: Environment,
    budget: MemoryBudget,
  ) {
    const [first = constant(true), second] = call.operands;
    this.aggregate = makeAggregate(call, budget, environment.setting.text);
    this.kind = AGGREGATES.get(call.name) as AggregateKind;
    this.needsNumbers = this.kind.needsNumbers === true;
    this.passes = call.filter && compileTest(call.filter, environment);
    this.read = compileTerm(first, environment);
    this.readSecond = second && compileTerm(second, environment);
    this.readKeys = call.sorted?.terms.map((term) => compileTerm(term, environment));
  }

  /** The current row's value. Undefined if it is to be skipped. */
  next(order: number): Cell | undefined {
    if (this.passes !== undefined && !this.passes()) return undefined;
    const value = this.read();
    if (value === null) return this.kind.takesNull ? null : undefined;
    return this.needsNumbers && typeof value !== 'number' ? this.numberOf(value, order) : value;
  }

  /** The state with the current row in it. */
  add(state: unknown, order: number): unknown {
    const value = this.next(order);
    if (value === undefined) return state;
    const second = this.readSecond === undefined ? null : this.readSecond();
    const keys = this.readKeys?.map((read) => read());
    return this.aggregate.add(state, value as NonNullCell, order, second, keys);
  }

  takeNonNumbers(): NonNumbers {
    const { nonNumbers } = this;
    this.nonNumbers = nothingYet();
    return nonNumbers;
  }

  private numberOf(value: NonNullCell, order: number): Numeric | undefined {
    const number = amountIn(value);
    if (number !== undefined) return number;
    const { nonNumbers } = this;
    if (isInterval(value) && !this.kind.squares) {
      nonNumbers.hasIntervals = true;
      return lengthOf(value);
    }
    nonNumbers.skipped++;
    if (order < nonNumbers.order) {
      nonNumbers.example = keep(this.environment.setting.text(value).slice(0, MAX_EXAMPLE));
      nonNumbers.order = order;
    }
    return undefined;
  }
}
