// SQL's scalar functions: on text, numbers, JSON, addresses and times.
import { LqError } from '../../../grammar/errors.js';
import { remembering } from '../../filter/compile.js';
import { isInRanges, parseRange } from '../../value/address.js';
import { type Cell, cellValue } from '../../value/cell.js';
import { parseJson } from '../../value/json.js';
import { findOne } from '../../value/path.js';
import { parsePointer } from '../../value/pointer.js';
import { compileRegex } from '../../value/regex.js';
import { compareCells, numberIn } from '../compare.js';
import { round, wholeOr } from './arithmetic.js';
import { compiled, integer, type Scalar } from './scalar.js';
import { TIME_FUNCTIONS } from './times.js';

const onText = (least: number, most: number, apply: (...texts: string[]) => Cell): Scalar => ({
  arity: [least, most],
  prepare:
    ({ text }) =>
    (a, b, c) => {
      // A call for each count, so that no list of arguments is made for each record.
      if (b === undefined) return apply(text(a));
      if (c === undefined) return apply(text(a), text(b));
      return apply(text(a), text(b), text(c));
    },
});

const onNumber = (apply: (cell: Cell) => Cell): Scalar => ({ arity: [1, 1], prepare: () => apply });

/** Lengths and offsets count code points. */
const charactersOf = (text: string): string | string[] =>
  /[\ud800-\udbff]/.test(text) ? [...text] : text;

function substring(text: string, start: number, length: number): Cell {
  if (Number.isNaN(start + length)) return null;
  const characters = charactersOf(text);
  const from = start < 0 ? characters.length + start : start - 1;
  const part = characters.slice(
    Math.max(0, Math.min(from, from + length)),
    Math.max(0, from, from + length),
  );
  return typeof part === 'string' ? part : part.join('');
}

function trim(text: string, unwanted = ' '): string {
  const characters = charactersOf(text);
  let start = 0;
  let end = characters.length;
  while (start < end && unwanted.includes(characters[start])) start++;
  while (end > start && unwanted.includes(characters[end - 1])) end--;
  const part = characters.slice(start, end);
  return typeof part === 'string' ? part : part.join('');
}

function addressRange(text: string): NonNullable<ReturnType<typeof parseRange>> {
  const range = parseRange(text);
  if (range) return range;
  throw new LqError(`"${text}" is not an address range: write one like '10.0.0.0/8'`);
}

/**
 * The functions that a query may call. `coalesce` is compiled apart, since it need not read all its
 * arguments.
 */
export const FUNCTIONS: ReadonlyMap<string, Scalar> = new Map(
  Object.entries<Scalar>({
    lower: onText(1, 1, (text) => text.toLowerCase()),
    upper: onText(1, 1, (text) => text.toUpperCase()),
    length: onText(1, 1, (text) => charactersOf(text).length),
    trim: onText(1, 2, trim),
    replace: onText(3, 3, (text, old, replacement) =>
      old ? text.split(old).join(replacement) : text,
    ),
    starts_with: onText(2, 2, (text, start) => text.startsWith(start)),
    contains: onText(2, 2, (text, part) => text.includes(part)),
    substr: {
      arity: [2, 3],
      prepare:
        ({ text }) =>
        (value, start, length) =>
          substring(text(value), integer(start), integer(length, Infinity)),
    },
    split_part: {
      arity: [3, 3],
      prepare:
        ({ text }) =>
        (value, separator, place) => {
          const index = integer(place);
          if (Number.isNaN(index)) return null;
          if (index === 0) return '';
          const parts = text(value).split(text(separator));
          return parts.at(index > 0 ? index - 1 : index) ?? '';
        },
    },
    regexp_extract: {
      arity: [2, 3],
      prepare(setting, [, pattern, group]) {
        const regexOf = compiled(setting, pattern, compileRegex);
        if (pattern && group) {
          const hasGroup = integer(group) >= 0 && integer(group) <= regexOf(pattern).groupCount;
          if (!hasGroup) throw new LqError(`this regex has no group ${setting.text(group)}`);
        }
        const groupsOf = pattern
          ? remembering((text) => regexOf(pattern).groups(text) ?? null)
          : undefined;
        return (value, source, index) => {
          const groups = groupsOf ?? regexOf(source).groups;
          return groups(setting.text(value))?.[integer(index)] ?? '';
        };
      },
    },
    regexp_replace: {
      arity: [3, 4],
      prepare(setting, [, pattern, , flags]) {
        const regexOf = compiled(setting, pattern, compileRegex);
        if (flags && flags !== 'g') {
          throw new LqError(
            "the only option of regexp_replace is 'g', for every match; " +
              'to ignore case, start the pattern with (?i)',
          );
        }
        return (value, source, replacement, option) =>
          regexOf(source).replace(setting.text(value), setting.text(replacement), option === 'g');
      },
    },
    round: {
      arity: [1, 2],
      prepare: () => (value, places) => {
        const number = numberIn(value);
        if (number === undefined || Number.isNaN(integer(places))) return null;
        return round(number, integer(places));
      },
    },
    floor: onNumber(wholeOr(Math.floor)),
    ceil: onNumber(wholeOr(Math.ceil)),
    abs: onNumber(wholeOr(Math.abs, (whole) => (whole < 0n ? -whole : whole))),
    nullif: {
      arity: [2, 2],
      takesNull: true,
      prepare: () => (a: Cell, b: Cell) =>
        a !== null && b !== null && compareCells(a, b) === 0 ? null : a,
    },
    json_extract: {
      arity: [2, 2],
      prepare(setting, [, pointer]) {
        const finderOf = compiled(setting, pointer, (text) => {
          if (text.startsWith('$')) {
            throw new LqError(
              "json_extract takes a JSON Pointer, such as '/a/b', and not a JSONPath",
            );
          }
          return findOne(parsePointer(text));
        });
        return (value, path) => {
          const find = finderOf(path);
          const json =
            typeof value === 'string' ? parseJson(value) : cellValue(value, setting.text);
          return find(json ?? null) ?? null;
        };
      },
    },
    in_cidr: {
      arity: [2, 2],
      prepare(setting, [, range]) {
        const rangeOf = compiled(setting, range, addressRange);
        return (address, text) => isInRanges(setting.text(address), [rangeOf(text)]) ?? false;
      },
    },
    ...TIME_FUNCTIONS,
  }).flatMap(([names, scalar]) => names.split(' ').map((name) => [name, scalar] as const)),
);
