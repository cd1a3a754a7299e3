// What an aggregate function must provide.
import type { Cell } from '../../value/cell.js';
import type { NonNullCell } from '../compare.js';

/**
 * One aggregate function. States are plain data and merge in any order, so blocks can be folded on
 * any thread.
 */
export interface Aggregate<State = unknown> {
  start(): State;
  /**
   * Never called with NULL. `order` is the record's place in the input, and `second` the second
   * argument.
   */
  add(state: State, value: NonNullCell, order: number, second: Cell): State;
  merge(into: State, from: State): State;
  /** Leaves the state usable: a followed query asks again every second. */
  result(state: State): Cell;
}
