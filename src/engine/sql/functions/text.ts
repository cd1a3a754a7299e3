// SQL's functions that measure, search, cut and join text.
import { LqError } from '../../../grammar/errors.js';
import type { Cell } from '../../value/cell.js';
import { isList, listOf } from '../../value/value.js';
import {
  characterOf,
  charactersOf,
  checkIntegers,
  given,
  isKnown,
  MAX_MADE,
  onText,
  sliceText,
  valueIn,
} from './arguments.js';
import { hasItem } from './lists.js';
import { integer, type Scalar, type ScalarTable } from './scalar.js';

type Side = 'start' | 'end' | 'both';
type Counted = (text: string, count: number, more?: string) => Cell;

const lengthOf = (text: string): number => charactersOf(text).length;

/** A function of text, a count, and perhaps more text. */
function counted(most: number, apply: Counted, limit = Infinity): Scalar {
  return {
    arity: [2, most],
    prepare(setting, [, constant]) {
      checkIntegers(setting, [constant]);
      if (isKnown(constant) && integer(constant) > limit) {
        throw new LqError(`this would make too long a text: use a count of at most ${limit}`);
      }
      return (value, amount, more) => {
        const count = integer(amount);
        if (Number.isNaN(count) || count > limit) return null;
        const moreText = more === undefined ? undefined : setting.text(more);
        return apply(setting.text(value), count, moreText);
      };
    },
  };
}

function substring(text: string, start: number, length: number): Cell {
  if (Number.isNaN(start + length)) return null;
  const from = start < 0 ? lengthOf(text) + start : start - 1;
  const to = from + length;
  return sliceText(text, Math.max(0, Math.min(from, to)), Math.max(0, from, to));
}

function trimming(side: Side): Scalar {
  return onText(1, 2, (text, unwanted = ' ') => {
    const characters = charactersOf(text);
    let start = 0;
    let end = characters.length;
    while (side !== 'end' && start < end && unwanted.includes(characters[start])) start++;
    while (side !== 'start' && end > start && unwanted.includes(characters[end - 1])) end--;
    return sliceText(text, start, end);
  });
}

function padding(side: Side): Scalar {
  const pad: Counted = (text, width, filler = ' ') => {
    const missing = width - lengthOf(text);
    if (missing <= 0) return sliceText(text, 0, Math.max(0, width));
    if (filler === '') return null;
    const fill = sliceText(filler.repeat(Math.ceil(missing / lengthOf(filler))), 0, missing);
    return side === 'start' ? fill + text : text + fill;
  };
  return counted(3, pad, MAX_MADE);
}

function repeat(text: string, count: number): Cell {
  if (count <= 0) return '';
  return lengthOf(text) * count > MAX_MADE ? null : text.repeat(count);
}

let segmenter: Intl.Segmenter | undefined;

/** An accent stays on its letter, and the parts of an emoji stay in order. */
function reverse(text: string): string {
  if (!/[^\x00-\xff]/.test(text)) return [...text].reverse().join('');
  segmenter ??= new Intl.Segmenter('en');
  const graphemes = Array.from(segmenter.segment(text), ({ segment }) => segment);
  return graphemes.reverse().join('');
}

function translate(text: string, from: string, to: string): string {
  const olds = [...from];
  const news = [...to];
  const translated = Array.from(text, (character) => {
    const index = olds.indexOf(character);
    return index < 0 ? character : (news[index] ?? '');
  });
  return translated.join('');
}

function position(text: string, part: string): number {
  const index = text.indexOf(part);
  return index < 0 ? 0 : lengthOf(text.slice(0, index)) + 1;
}

function split(text: string, separator: string): string[] {
  if (text === '') return [''];
  return separator === '' ? [...text] : text.split(separator);
}

const present = (cells: readonly (Cell | undefined)[]): Cell[] =>
  given(cells).filter((cell) => cell !== null);

export const TEXT_FUNCTIONS: ScalarTable = {
  'lower lcase': onText(1, 1, (text) => text.toLowerCase()),
  'upper ucase': onText(1, 1, (text) => text.toUpperCase()),
  'length len': {
    arity: [1, 1],
    prepare: (setting) => (cell) => {
      const value = valueIn(setting, cell);
      return isList(value) ? value.items.length : lengthOf(setting.text(value));
    },
  },
  'char_length character_length lengthutf8': onText(1, 1, lengthOf),
  'octet_length strlen byte_length': onText(1, 1, (text) => Buffer.byteLength(text)),

  'starts_with startswith prefix': onText(2, 2, (text, start) => text.startsWith(start)),
  'ends_with endswith suffix': onText(2, 2, (text, end) => text.endsWith(end)),
  'strpos instr position': onText(2, 2, position),
  contains: {
    arity: [2, 2],
    prepare: (setting) => (cell, part) => {
      const value = valueIn(setting, cell);
      if (isList(value) && hasItem(value.items, valueIn(setting, part))) return true;
      return setting.text(value).includes(setting.text(part));
    },
  },

  'substr substring': {
    arity: [2, 3],
    prepare:
      ({ text }) =>
      (value, start, length) =>
        substring(text(value), integer(start), integer(length, Infinity)),
  },
  left: counted(2, (text, count) => sliceText(text, 0, count)),
  right: counted(2, (text, count) => (count === 0 ? '' : sliceText(text, -count))),
  'trim btrim trimboth': trimming('both'),
  'ltrim trimleft': trimming('start'),
  'rtrim trimright': trimming('end'),
  split_part: {
    arity: [3, 3],
    prepare:
      ({ text }) =>
      (value, separator, place) => {
        const index = integer(place);
        if (Number.isNaN(index)) return null;
        if (index === 0) return '';
        const parts = split(text(value), text(separator));
        return parts.at(index > 0 ? index - 1 : index) ?? '';
      },
  },
  'string_split split str_split string_to_array': onText(2, 2, (text, separator) =>
    listOf(split(text, separator)),
  ),
  'splitbystring splitbychar': onText(2, 2, (separator, text) => listOf(split(text, separator))),

  concat: {
    arity: [1, Infinity],
    takesNull: true,
    prepare:
      (setting) =>
      (...cells) => {
        const values = present(cells).map((cell) => valueIn(setting, cell));
        if (values.length > 0 && values.every(isList)) {
          return listOf(values.flatMap(({ items }) => items));
        }
        return values.map(setting.text).join('');
      },
  },
  concat_ws: {
    arity: [2, Infinity],
    takesNull: true,
    prepare:
      ({ text }) =>
      (separator: Cell, ...cells: Cell[]) =>
        separator === null ? null : present(cells).map(text).join(text(separator)),
  },
  'replace replaceall': onText(3, 3, (text, old, replacement) =>
    old ? text.split(old).join(replacement) : text,
  ),
  translate: onText(3, 3, translate),
  lpad: padding('start'),
  rpad: padding('end'),
  repeat: counted(2, repeat, MAX_MADE),
  reverse: {
    arity: [1, 1],
    prepare: (setting) => (cell) => {
      const value = valueIn(setting, cell);
      return isList(value) ? listOf(value.items.toReversed()) : reverse(setting.text(value));
    },
  },

  ascii: onText(1, 1, (text) => text.codePointAt(0) ?? 0),
  'unicode ord': onText(1, 1, (text) => text.codePointAt(0) ?? -1),
  chr: {
    arity: [1, 1],
    prepare(setting, constants) {
      checkIntegers(setting, constants);
      return (code) => characterOf(integer(code));
    },
  },
};
