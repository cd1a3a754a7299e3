// Binds what follows OVER: a window's partitions, its order and its frame.
import type { Expression, FrameEdge, FrameUnit, Ordering, Window } from '../../../grammar/ast.js';
import { didYouMean, LqError } from '../../../grammar/errors.js';
import type { WindowFrame } from '../../plan/relation.js';
import { call, type Term } from '../../plan/term.js';
import { lengthOf } from '../../value/interval.js';
import { toDouble } from '../../value/number.js';
import { numberIn } from '../compare.js';
import { intervalIn } from '../times/arithmetic.js';
import type { BoundWindow, ClauseRules } from './clause.js';
import { typingOf } from './typing.js';

type Bind = (expression: Expression) => Term;
type Named = NonNullable<ClauseRules['windows']>['named'];

/** In nanoseconds, if it is an interval. */
interface Distance {
  readonly size: number;
  readonly isInterval?: boolean;
}

/** With no ORDER BY all rows are peers, so this is the whole partition. */
const UP_TO_PEERS: WindowFrame = { unit: 'range', start: -Infinity, end: 0 };

export function bindOrderings(orderings: readonly Ordering[], bind: Bind): BoundWindow['orderBy'] {
  return {
    terms: orderings.map(({ expression }) => bind(expression)),
    order: orderings.map(({ descending, nullsFirst }, column) => ({
      column,
      descending,
      nullsFirst,
    })),
  };
}

/** A named window may build only on those before it. */
function spelledOut(window: Window, named: Named): Window {
  const { base, partitionBy, orderBy, frame } = window;
  if (base === undefined) return window;
  const index = named.findIndex(({ name }) => name.toLowerCase() === base.toLowerCase());
  if (index < 0) {
    const mend =
      didYouMean(
        base,
        named.map(({ name }) => name),
      ) ?? `add WINDOW ${base} AS (...)`;
    throw new LqError(`no window named "${base}": ${mend}`);
  }
  const inherited = spelledOut(named[index].window, named.slice(0, index));
  if (partitionBy.length > 0 || (orderBy.length > 0 && inherited.orderBy.length > 0)) {
    throw new LqError(
      `a window that builds on "${base}" can add only an order or a frame that it lacks`,
    );
  }
  return {
    ...inherited,
    orderBy: [...inherited.orderBy, ...orderBy],
    frame: frame ?? inherited.frame,
  };
}

function sizeOf(offset: Term, unit: FrameUnit): Distance {
  const value = offset.kind === 'constant' ? offset.value : null;
  const number = numberIn(value);
  const size = number === undefined ? Number.NaN : toDouble(number);
  if (size >= 0 && (unit === 'range' || Number.isInteger(size))) return { size };
  if (unit !== 'range') {
    throw new LqError(`a frame of ${unit.toUpperCase()} takes whole numbers from 0`);
  }
  const length = intervalIn(value);
  if (length?.months === 0 && lengthOf(length) >= 0) {
    return { size: lengthOf(length), isInterval: true };
  }
  throw new LqError(
    "a RANGE takes a number from 0, or an interval of days or less: INTERVAL '5 minutes'",
  );
}

function distanceOf({ side, offset }: FrameEdge, unit: FrameUnit, bind: Bind): Distance {
  if (side === 'current') return { size: 0 };
  const { size, isInterval } = offset
    ? sizeOf(bind(offset), unit)
    : { size: Infinity, isInterval: false };
  return { size: side === 'preceding' ? 0 - size : size, isInterval };
}

/** The key of a RANGE with a distance, as something that such a distance can measure. */
function measured(keys: readonly Term[], distances: readonly Distance[]): Term {
  const [key, another] = keys;
  if (!key || another) throw new LqError('a RANGE with a distance needs ORDER BY with one key');
  const { type } = typingOf(key);
  const byInterval = distances.some(({ isInterval }) => isInterval);
  if (byInterval && distances.every(({ isInterval }) => isInterval) && type !== 'level') {
    return type ? key : call('time if one', key);
  }
  if (!byInterval && !type) return call('number or error', key);
  throw new LqError(
    "a RANGE of times takes intervals, as in INTERVAL '5 minutes' PRECEDING; one of numbers takes numbers",
  );
}

/** Throws an `LqError` with no place. */
export function bindWindow(
  typed: Window,
  named: Named,
  bind: Bind,
): Pick<BoundWindow, 'partitionBy' | 'orderBy' | 'frame'> {
  const window = spelledOut(typed, named);
  const partitionBy = window.partitionBy.map(bind);
  const orderBy = bindOrderings(window.orderBy, bind);
  if (!window.frame) return { partitionBy, orderBy, frame: UP_TO_PEERS };
  const { unit } = window.frame;
  const edges = [window.frame.start, window.frame.end].map((edge) => distanceOf(edge, unit, bind));
  const frame = { unit, start: edges[0].size, end: edges[1].size };
  if (frame.start === Infinity || frame.end === -Infinity || (frame.start > 0 && frame.end <= 0)) {
    throw new LqError('this frame ends before it starts: put the earlier end first');
  }
  const distances = edges.filter(({ size }) => size !== 0 && Number.isFinite(size));
  if (unit !== 'range' || distances.length === 0) return { partitionBy, orderBy, frame };
  return {
    partitionBy,
    orderBy: { ...orderBy, terms: [measured(orderBy.terms, distances)] },
    frame,
  };
}
