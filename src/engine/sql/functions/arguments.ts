// How the functions on text, numbers, lists and JSON read and check their arguments.
import { LqError } from '../../../grammar/errors.js';
import { type Cell, cellValue } from '../../value/cell.js';
import type { Value } from '../../value/value.js';
import type { Setting } from '../setting.js';
import { compiled, integer, type Scalar } from './scalar.js';

/** The most characters or items that a function makes from a count, which a log may supply. */
export const MAX_MADE = 1_000_000;

export function onText(least: number, most: number, apply: (...texts: string[]) => Cell): Scalar {
  return {
    arity: [least, most],
    prepare:
      ({ text }) =>
      (a, b, c) => {
        // A call for each count, so that no list of arguments is made for each record.
        if (b === undefined) return apply(text(a));
        if (c === undefined) return apply(text(a), text(b));
        return apply(text(a), text(b), text(c));
      },
  };
}

/** Lengths and offsets count code points. Text with no surrogate serves as its own list of them. */
export const charactersOf = (text: string): string | string[] =>
  /[\ud800-\udbff]/.test(text) ? [...text] : text;

export function characterOf(code: number): string | null {
  const isSurrogate = code >= 0xd800 && code <= 0xdfff;
  const isCodePoint = code >= 0 && code <= 0x10ffff && !isSurrogate;
  return isCodePoint ? String.fromCodePoint(code) : null;
}

/** As `slice`, in code points. */
export function sliceText(text: string, start: number, end?: number): string {
  const part = charactersOf(text).slice(start, end);
  return typeof part === 'string' ? part : part.join('');
}

/** The arguments that the query wrote, without those that fill a call up to four. */
export const given = (cells: readonly (Cell | undefined)[]): Cell[] =>
  cells.filter((cell) => cell !== undefined);

/** The cell as a list or an object can hold it: a time or a level becomes its text. */
export const valueIn = (setting: Setting, cell: Cell): Value => cellValue(cell, setting.text);

export const isKnown = (constant: Cell | undefined): constant is NonNullable<Cell> =>
  constant !== undefined && constant !== null;

/** Refuses a constant that is no number, where a count or a position belongs. */
export function checkIntegers(setting: Setting, constants: readonly (Cell | undefined)[]): void {
  const bad = constants.filter(isKnown).find((constant) => Number.isNaN(integer(constant)));
  if (bad === undefined) return;
  throw new LqError(`"${setting.text(bad)}" stands for a count or a position: write an integer`);
}

/** Null where `attempt` refuses what it was given. */
export function orNull<Result>(attempt: () => Result): Result | null {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof LqError) return null;
    throw error;
  }
}

/** As `compiled`, but only a constant is refused: bad text from a record gives null. */
export function compiledOrNull<Result>(
  setting: Setting,
  constant: Cell | undefined,
  compile: (text: string) => Result,
): (cell: Cell) => Result | null {
  if (isKnown(constant)) return compiled(setting, constant, compile);
  return compiled(setting, constant, (text) => orNull(() => compile(text)));
}
