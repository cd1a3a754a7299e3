// SQL's functions on lists: arrays of a record, or JSON text that holds one. Places count from 1.

import { LqError } from '../../../grammar/errors.js';
import type { Cell } from '../../value/cell.js';
import { isInterval } from '../../value/cell.js';
import { parseJson } from '../../value/json.js';
import { getField, isFields, isList, listOf, textOf, type Value } from '../../value/value.js';
import { compareCells, groupKey, membership, numberIn, sortOrder } from '../compare.js';
import type { Setting } from '../setting.js';
import { timeSeries } from '../times/series.js';
import {
  charactersOf,
  checkIntegers,
  compiledOrNull,
  given,
  isKnown,
  MAX_MADE,
  valueIn,
} from './arguments.js';
import { ARITHMETIC } from './arithmetic.js';
import { integer, type Scalar, type ScalarTable } from './scalar.js';

type Items = readonly Value[];
type Present = NonNullable<Value>;

/** The items of an array, or of JSON text that holds one. */
export function itemsOf(cell: Cell): readonly Value[] | undefined {
  if (typeof cell === 'object') return cell?.kind === 'list' ? cell.items : undefined;
  const parsed = typeof cell === 'string' && /^\s*\[/.test(cell) ? parseJson(cell) : undefined;
  return isList(parsed) ? parsed.items : undefined;
}

/** As `=`, but NULL is itself. */
function isSame(a: Value, b: Value): boolean {
  return a === null || b === null ? a === b : compareCells(a, b) === 0;
}

export const hasItem = (items: Items, wanted: Value): boolean =>
  items.some((item) => isSame(item, wanted));

const withoutNulls = (items: Items): Present[] => items.filter((item) => item !== null);

/** A function of a list and up to two more values. It gives NULL for what is no list. */
function onList(
  least: number,
  most: number,
  apply: (items: Items, second: Value, third: Value) => Cell,
): Scalar {
  return {
    arity: [least, most],
    prepare: (setting) => (list, second, third) => {
      const items = itemsOf(list);
      if (!items) return null;
      return apply(items, valueIn(setting, second ?? null), valueIn(setting, third ?? null));
    },
  };
}

/** `isInFirst` tells whether the first list has an item. NULLs count in neither list. */
function onTwoLists(
  apply: (isInFirst: (item: Value) => boolean, second: Present[]) => Cell,
): Scalar {
  return onList(2, 2, (first, other) => {
    const second = itemsOf(other);
    if (!second) return null;
    const isMember = membership(first);
    return apply((item) => isMember(item) === true, withoutNulls(second));
  });
}

function extract(value: Value, key: Value): Cell {
  const mayBeObject = typeof value === 'string' && /^\s*\{/.test(value);
  const object = mayBeObject ? parseJson(value) : value;
  if (isFields(object)) return getField(object, textOf(key)) ?? null;
  const place = integer(key);
  if (Number.isNaN(place)) return null;
  const index = place > 0 ? place - 1 : place || Infinity;
  const items = itemsOf(value);
  if (items) return items.at(index) ?? null;
  return charactersOf(textOf(value)).at(index) ?? '';
}

/** Both ends are included, and a negative step goes from `begin` back to `end`. */
function sliced<Item>(items: readonly Item[], begin: number, end: number, step: number): Item[] {
  if (step < 0) return sliced(sliced(items, end, begin, 1).reverse(), 1, -1, -step);
  const from = begin > 0 ? begin - 1 : begin;
  const to = end < 0 ? Math.max(0, items.length + end + 1) : end;
  return items.slice(from, to).filter((_, index) => index % step === 0);
}

function slice(value: Value, begin: number, end: number, step: number): Cell {
  if (Number.isNaN(begin + end + step) || step === 0) return null;
  const items = itemsOf(value);
  if (items) return listOf(sliced(items, begin, end, step));
  return sliced([...textOf(value)], begin, end, step).join('');
}

/** Items are one if they would be one group. The first of each stays. */
function distinct(items: Items): Value[] {
  const firsts = new Map<unknown, Value>();
  for (const item of withoutNulls(items)) {
    const key = groupKey(item);
    if (!firsts.has(key)) firsts.set(key, item);
  }
  return [...firsts.values()];
}

function sorted(items: Items, isDescending: boolean, hasNullsFirst: boolean): Cell {
  const values = withoutNulls(items).sort((a, b) => sortOrder(a, b, isDescending));
  const nulls = items.filter((item) => item === null);
  return listOf(hasNullsFirst ? [...nulls, ...values] : [...values, ...nulls]);
}

/** Reads an argument that is one of two words, and tells whether it is the second. */
function choice(
  setting: Setting,
  constant: Cell | undefined,
  words: readonly [string, string],
): (cell: Cell | undefined) => boolean | null {
  const read = compiledOrNull(setting, constant, (text) => {
    if (words.includes(text.toLowerCase())) return text.toLowerCase() === words[1];
    throw new LqError(`"${text}" is not an order: write '${words[0]}' or '${words[1]}'`);
  });
  return (cell) => (cell === undefined ? false : read(cell));
}

/** As `sum` reads its values: true is 1, and text that is no number is skipped. */
function numbersAmong(items: Items): Cell[] {
  const numbers = items.map((item) => (typeof item === 'boolean' ? Number(item) : numberIn(item)));
  return numbers.filter((number) => number !== undefined);
}

function sum(numbers: readonly Cell[]): Cell {
  if (numbers.length === 0) return null;
  return numbers.reduce((total, number) => ARITHMETIC['+'](total, number), 0);
}

function extreme(sign: number): Scalar {
  return onList(1, 1, (items) => {
    const values = withoutNulls(items);
    if (values.length === 0) return null;
    return values.reduce((best, item) => (sortOrder(item, best, sign > 0) < 0 ? item : best));
  });
}

function joined(items: Items, separator: Value, forNull: Value): Cell {
  const values = withoutNulls(items.map((item) => item ?? forNull));
  if (values.length === 0 && items.length > 0) return null;
  return values.map(textOf).join(textOf(separator ?? ''));
}

function flattened(lists: readonly Cell[]): Cell {
  const parts = lists.filter((list) => list !== null).map(itemsOf);
  return parts.every((part) => part !== undefined) ? listOf(parts.flat()) : null;
}

function series(includesStop: boolean): Scalar {
  const boundsOf = (cells: readonly Cell[]): { start: number; step: number; count: number } => {
    const numbers = cells.map((cell) => integer(cell));
    const [start, stop, step = 1] = numbers.length === 1 ? [0, ...numbers] : numbers;
    if (!numbers.every(Number.isSafeInteger)) return { start, step, count: Infinity };
    const steps = (stop - start) / step;
    const count = includesStop ? Math.floor(steps) + 1 : Math.ceil(steps);
    return { start, step, count: step === 0 ? 0 : Math.max(0, count) };
  };
  return {
    arity: [1, 3],
    prepare(setting, constants) {
      const mayBeOfTimes =
        constants.length === 3 && (constants[2] === undefined || isInterval(constants[2]));
      if (!mayBeOfTimes) checkIntegers(setting, constants);
      if (!mayBeOfTimes && constants.every(isKnown) && boundsOf(constants).count > MAX_MADE) {
        throw new LqError(
          `a series holds at most ${MAX_MADE} integers, each under 2^53: ` +
            'narrow it, or take longer steps',
        );
      }
      const ofTimes = timeSeries(setting, constants, includesStop);
      return (...cells) => {
        if (cells[2] !== undefined && isInterval(cells[2])) {
          return ofTimes(cells[0], cells[1], cells[2]);
        }
        const { start, step, count } = boundsOf(given(cells));
        if (count > MAX_MADE) return null;
        return listOf(Array.from({ length: count }, (_, index) => start + index * step));
      };
    },
  };
}

export const LIST_FUNCTIONS: ScalarTable = {
  'list_value list_pack json_array': {
    arity: [0, Infinity],
    takesNull: true,
    prepare:
      (setting) =>
      (...cells) =>
        listOf(given(cells).map((cell) => valueIn(setting, cell))),
  },
  range: series(false),
  'generate_series generate_array': series(true),

  'array_length cardinality': onList(1, 1, (items) => items.length),
  'list_contains array_contains list_has array_has has': onList(2, 2, hasItem),
  'list_has_any array_has_any hasany': onTwoLists((isInFirst, second) => second.some(isInFirst)),
  'list_has_all array_has_all hasall': onTwoLists((isInFirst, second) => second.every(isInFirst)),
  'list_position array_position list_indexof': {
    ...onList(2, 2, (items, wanted) => items.findIndex((item) => isSame(item, wanted)) + 1 || null),
    takesNull: true,
  },

  'list_extract element_at array_extract list_element': {
    arity: [2, 2],
    prepare: (setting) => (value, key) => extract(valueIn(setting, value), valueIn(setting, key)),
  },
  'list_slice array_slice': {
    arity: [3, 4],
    prepare(setting, [, ...places]) {
      checkIntegers(setting, places);
      if (places[2] === 0) throw new LqError('a slice cannot step by 0: write 1 for every item');
      return (value, begin, end, step) =>
        slice(valueIn(setting, value), integer(begin), integer(end), integer(step, 1));
    },
  },

  'list_distinct array_distinct arraydistinct': onList(1, 1, (items) => listOf(distinct(items))),
  'list_intersect array_intersect': onTwoLists((isInFirst, second) =>
    listOf(distinct(second.filter(isInFirst))),
  ),
  'list_sort array_sort arraysort': {
    arity: [1, 3],
    prepare(setting, [, order, nulls]) {
      const readOrder = choice(setting, order, ['asc', 'desc']);
      const readNulls = choice(setting, nulls, ['nulls last', 'nulls first']);
      return (list, orderWord, nullsWord) => {
        const items = itemsOf(list);
        const isDescending = readOrder(orderWord);
        const hasNullsFirst = readNulls(nullsWord);
        if (!items || isDescending === null || hasNullsFirst === null) return null;
        return sorted(items, isDescending, hasNullsFirst);
      };
    },
  },
  'list_reverse array_reverse arrayreverse': onList(1, 1, (items) => listOf(items.toReversed())),
  'list_concat array_concat list_cat array_cat arrayconcat': {
    arity: [1, Infinity],
    takesNull: true,
    prepare:
      () =>
      (...cells) =>
        cells.some(isKnown) ? flattened(given(cells)) : null,
  },
  flatten: onList(1, 1, flattened),

  'list_sum arraysum': onList(1, 1, (items) => sum(numbersAmong(items))),
  'list_avg arrayavg': onList(1, 1, (items) => {
    const numbers = numbersAmong(items);
    return ARITHMETIC['/'](sum(numbers), numbers.length);
  }),
  'list_min array_min arraymin': extreme(-1),
  'list_max array_max arraymax': extreme(1),
  'array_to_string array_join': onList(2, 3, joined),
  arraystringconcat: onList(1, 2, joined),
};
