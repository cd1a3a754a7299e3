// Works out an aggregate over each of a run of frames, whose ends never go back.
import type { Aggregate } from '../aggregates/aggregate.js';

/** The state of the places from `start` up to `end`. It lasts until the next call. */
export type Fold = (start: number, end: number) => unknown;

/** Gives the state with the row at that place in it. */
type Add = (state: unknown, place: number) => unknown;

/** Goes on from the last frame if this one starts where that did, and else starts again. */
export function plainFold(aggregate: Aggregate, add: Add): Fold {
  let state: unknown;
  let from = -1;
  let to = -1;
  return (start, end) => {
    if (start !== from || end < to) {
      state = aggregate.start();
      from = start;
      to = start;
    }
    for (; to < end; to++) state = add(state, to);
    return state;
  };
}

/**
 * The fast twin, for states of a fixed size: it adds each row at most twice, however wide the
 * frames. A frame is one of the tails that end at `middle`, and what has come since.
 */
export function slidingFold(aggregate: Aggregate, add: Add): Fold {
  const copyOf = (state: unknown): unknown => aggregate.merge(aggregate.start(), state);
  /** By length. */
  let tails: unknown[] = [];
  let middle = -1;
  let since: unknown;
  let to = -1;
  return (start, end) => {
    if (start > middle) {
      // A frame that shares no row with the last may never lose one, and then needs no tails.
      const slides = start < to;
      middle = slides ? end : start;
      tails = [aggregate.start()];
      for (let place = middle - 1; place >= start; place--) {
        tails.push(add(copyOf(tails.at(-1)), place));
      }
      since = aggregate.start();
      to = middle;
    }
    for (; to < end; to++) since = add(since, to);
    return start === middle ? since : aggregate.merge(copyOf(tails[middle - start]), since);
  };
}
