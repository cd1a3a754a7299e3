// What a scalar function must provide, and the helpers that most of them share.
import { remembering } from '../../filter/compile.js';
import type { Cell, CellType } from '../../value/cell.js';
import { toDouble } from '../../value/number.js';
import { type NonNullCell, numberIn } from '../compare.js';
import type { Setting } from '../setting.js';

/** Arguments that were left out are undefined, up to the fourth. */
export type Implementation = (...cells: NonNullCell[]) => Cell;

export interface Scalar {
  readonly arity: readonly [least: number, most: number];
  readonly type?: CellType;
  /** Unless set, any NULL argument makes the result NULL, and the function is not called. */
  readonly takesNull?: boolean;
  /** Whether, with these constants, it gives one result for all the times within one second. */
  ignoresFractions?(setting: Setting, constants: readonly (Cell | undefined)[]): boolean;
  /**
   * `constants` has the arguments that are known beforehand. A bad one is refused here, before any
   * input is read.
   */
  prepare(setting: Setting, constants: readonly (Cell | undefined)[]): Implementation;
}

/** Compiles an argument that is nearly always a constant, such as a pattern, once for each text. */
export function compiled<Result>(
  setting: Setting,
  constant: Cell | undefined,
  compile: (text: string) => Result,
): (cell: Cell) => Result {
  if (constant === undefined || constant === null) {
    const known = remembering(compile);
    return (cell) => known(setting.text(cell));
  }
  const result = compile(setting.text(constant));
  return () => result;
}

/** A whole-number argument; `fallback` if it was left out, and NaN if it is no number. */
export function integer(cell: Cell | undefined, fallback = 0): number {
  const number = cell === undefined ? fallback : numberIn(cell);
  return number === undefined ? Number.NaN : Math.trunc(toDouble(number));
}

/** Functions by their names. A key holds a function's own name, then its other names. */
export type ScalarTable = Readonly<Record<string, Scalar>>;
