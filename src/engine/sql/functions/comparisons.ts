// SQL's comparisons. Where one side is a time, an interval or a level, the other is read as one.
import type { Comparison } from '../../../grammar/ast.js';
import { LqError } from '../../../grammar/errors.js';
import { ACCEPTS, isOrdering } from '../../plan/condition.js';
import { compareInstants } from '../../time/instant.js';
import { amongTimes, orderAgainstTime } from '../../time/typed-time.js';
import { type Cell, cellValue, isInterval, levelCell } from '../../value/cell.js';
import { levelNamed } from '../../value/level.js';
import { compareCells, isNumber, lengthIn, type NonNullCell } from '../compare.js';
import type { Setting } from '../setting.js';
import { intervalIn } from '../times/arithmetic.js';
import { levelAsSpelled } from './casts.js';
import type { Scalar } from './scalar.js';

/** NaN where the two differ, and neither is greater. */
type Order = (a: NonNullCell, b: NonNullCell) => number;

export const NEEDS_UNIT =
  "an interval does not compare with a number: write INTERVAL '5 seconds', or use epoch()";

/** `cell` as the kind of thing that `other` is. NULL if it is no such thing. */
function readLike(cell: NonNullCell, other: NonNullCell, orders: boolean, setting: Setting): Cell {
  if (typeof other !== 'object') return cell;
  if (other.kind === 'instant') return setting.time(cell) ?? null;
  if (other.kind === 'interval') {
    if (isNumber(cell) && cell !== 0) throw new LqError(NEEDS_UNIT);
    return intervalIn(cell) ?? null;
  }
  if (other.kind !== 'level' || typeof cell !== 'string') return cell;
  return orders ? levelCell(levelNamed(cell)) : (levelAsSpelled(cell) ?? null);
}

function orderOfCells(orders: boolean, setting: Setting): Order {
  return (a, b) => {
    if (typeof a === 'object' || typeof b === 'object') {
      const x = readLike(a, b, orders, setting);
      const y = x === null ? null : readLike(b, x, orders, setting);
      return x === null || y === null ? Number.NaN : compareCells(x, y);
    }
    const length = orders && typeof a === 'string' ? lengthIn(a) : undefined;
    const otherLength = length === undefined ? undefined : lengthIn(b);
    if (length !== undefined && otherLength !== undefined) return length - otherLength;
    return compareCells(a, b);
  };
}

/** The order against a typed date or time, or undefined if the text is none. */
function orderAgainstDate(text: string, setting: Setting): Order | undefined {
  const orderOf = orderAgainstTime(text, setting.zone, setting.clock);
  if (!orderOf) return undefined;
  return (cell) => {
    const order = orderOf(cellValue(cell, setting.text));
    if (order !== undefined) return order;
    // The start of a date, such as `2026-03`, still has its place.
    return typeof cell === 'string' && /^\d/.test(cell) ? compareCells(cell, text) : Number.NaN;
  };
}

/** The order against `5s` or `yesterday`, which a length meets as a length and a time as a time. */
function orderAgainstRelative(text: string, setting: Setting): Order | undefined {
  const length = lengthIn(text);
  if (length === undefined && !/^(?:now|today|yesterday)$/.test(text)) return undefined;
  const bound = setting.typedTime(text);
  return (cell) => {
    const ownLength = lengthIn(cell);
    if (ownLength !== undefined && length !== undefined) return ownLength - length;
    const time = isInterval(cell) ? undefined : setting.time(cell);
    if (time && bound) return compareInstants(time, bound);
    return length === undefined ? compareCells(cell, text) : Number.NaN;
  };
}

function orderAgainst(
  constant: Cell | undefined,
  orders: boolean,
  setting: Setting,
): Order | undefined {
  if (typeof constant !== 'string') return undefined;
  const againstDate = orderAgainstDate(constant, setting);
  return againstDate ?? (orders ? orderAgainstRelative(constant, setting) : undefined);
}

function orderFor(
  orders: boolean,
  setting: Setting,
  [left, right]: readonly (Cell | undefined)[],
): Order {
  const againstRight = orderAgainst(right, orders, setting);
  if (againstRight) return againstRight;
  const againstLeft = orderAgainst(left, orders, setting);
  return againstLeft ? (a, b) => -againstLeft(b, a) : orderOfCells(orders, setting);
}

function comparison(operator: Comparison): Scalar {
  const orders = isOrdering(operator);
  const accepts = ACCEPTS[operator];
  return {
    arity: [2, 2],
    prepare(setting, constants) {
      const orderOf = orderFor(orders, setting, constants);
      return (a, b) => {
        const order = orderOf(a, b);
        return orders && Number.isNaN(order) ? null : accepts(order);
      };
    },
  };
}

export const COMPARISONS: Readonly<Record<string, Scalar>> = {
  ...Object.fromEntries(
    (Object.keys(ACCEPTS) as Comparison[]).map((operator) => [operator, comparison(operator)]),
  ),
  'among times': {
    arity: [2, 2],
    prepare({ zone, clock, text }, [, list]) {
      const items = typeof list === 'object' && list?.kind === 'list' ? list.items : [];
      const isAmong = amongTimes(items.map(text), zone, clock);
      return (cell) => isAmong(cellValue(cell, text));
    },
  },
  is: {
    arity: [2, 2],
    takesNull: true,
    prepare(setting, constants) {
      const orderOf = orderFor(false, setting, constants);
      return (a: Cell, b: Cell) => (a === null || b === null ? a === b : orderOf(a, b) === 0);
    },
  },
};
