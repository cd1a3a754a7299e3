// Adds a column to finished rows for each window function of a SELECT.
import { type MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { WindowCall } from '../../plan/relation.js';
import type { Cell } from '../../value/cell.js';
import { type Rows, type Vector, vectorOf } from '../../value/rows.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import { Feed, remarkOn, resultOf } from '../aggregates/feed.js';
import { type Environment, rowLoader } from '../running/evaluate.js';
import { Arrangement } from './arrangement.js';
import { plainFold, slidingFold } from './folds.js';
import { WINDOW_FUNCTIONS } from './functions.js';

export const WINDOW_CLAUSE = 'a window function';

// Estimates, in bytes for each row.
const ARRANGEMENT_COST = 64;
const RESULT_COST = 24;

function aggregated(
  rows: Rows,
  arranged: Arrangement,
  { call, frame }: WindowCall,
  environment: Environment,
  budget: MemoryBudget,
): Vector {
  const { rowAt } = arranged;
  const { starts, ends } = arranged.boundsOf(frame);
  const stateBudget = environment.host.budget(WINDOW_CLAUSE);
  const feed = new Feed(call, environment, stateBudget);
  const load = rowLoader(rows, 0, environment);
  const add = (state: unknown, place: number): unknown => {
    load(rowAt[place]);
    return feed.add(state, place);
  };
  const kind = AGGREGATES.get(call.name);
  // A row may be in many frames, but is to be counted once if it is skipped.
  for (let row = 0; kind?.needsNumbers && row < rows.length; row++) {
    load(row);
    feed.next(row);
  }
  const nonNumbers = feed.takeNonNumbers();
  remarkOn(call, nonNumbers, environment.host);
  const holdsValues = kind?.holdsValues || call.distinct || call.sorted !== undefined;
  const fold = (holdsValues ? plainFold : slidingFold)(feed.aggregate, add);
  const cells: Cell[] = new Array(rows.length).fill(null);
  let result: Cell = null;
  for (let place = 0; place < rows.length; place++) {
    const startsAnew = starts[place] !== starts[place - 1];
    if (startsAnew) stateBudget.reset();
    if (startsAnew || ends[place] !== ends[place - 1]) {
      const state = fold(starts[place], Math.max(starts[place], ends[place]));
      result = resultOf(feed.aggregate, state, nonNumbers);
      if (holdsValues) budget.charge(sizeOf(result));
    }
    cells[rowAt[place]] = result;
  }
  return vectorOf(cells);
}

export function withWindows(
  rows: Rows,
  calls: readonly WindowCall[],
  environment: Environment,
): Rows {
  const budget = environment.host.budget(WINDOW_CLAUSE);
  const arrangements = new Map<string, Arrangement>();
  const arrangementFor = (window: WindowCall): Arrangement => {
    const key = JSON.stringify([window.partitionBy, window.order]);
    const known = arrangements.get(key);
    if (known) return known;
    budget.charge(ARRANGEMENT_COST * rows.length);
    const arranged = new Arrangement(rows, window);
    arrangements.set(key, arranged);
    return arranged;
  };
  const added = calls.map((window) => {
    const arranged = arrangementFor(window);
    budget.charge(RESULT_COST * rows.length);
    const ownFunction = WINDOW_FUNCTIONS.get(window.call.name);
    return (
      ownFunction?.compute(rows, arranged, window) ??
      aggregated(rows, arranged, window, environment, budget)
    );
  });
  return { length: rows.length, vectors: [...rows.vectors, ...added] };
}
