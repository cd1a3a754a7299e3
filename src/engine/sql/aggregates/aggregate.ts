// What an aggregate function must provide.
import type { Cell } from '../../value/cell.js';
import type { NonNullCell, Row } from '../compare.js';

/**
 * One aggregate function. States are plain data and merge in any order, so blocks can be folded on
 * any thread.
 */
export interface Aggregate<State = unknown> {
  start(): State;
  /**
   * Called with NULL only if it `takesNull`, and with nothing but numbers if it `needsNumbers`.
   * `order` is the record's place in the input, `second` the second argument, and `keys` those of
   * its own ORDER BY.
   */
  add(state: State, value: NonNullCell, order: number, second: Cell, keys?: Row): State;
  /**
   * As `add` for each of the numbers from `start` up to `end`, which have 15 digits at most. Only
   * an aggregate that heeds neither their order nor their spelling has it.
   */
  addNumbers?(state: State, numbers: Float64Array, start: number, end: number): State;
  /** Leaves `from` as it is. */
  merge(into: State, from: State): State;
  /** Leaves the state usable: a followed query asks again every second. */
  result(state: State): Cell;
}
