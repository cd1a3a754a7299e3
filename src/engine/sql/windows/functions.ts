// The functions that stand only over a window: ranks, and the values of other rows.
import type { WindowCall } from '../../plan/relation.js';
import type { Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import { type CellReader, type Rows, readerOf, type Vector, vectorOf } from '../../value/rows.js';
import { integer } from '../functions/scalar.js';
import type { Arrangement, Peers } from './arrangement.js';

export interface WindowFunction {
  readonly arity: readonly [least: number, most: number];
  /** Whether the result is one of the first argument's values, which is then a column. */
  readonly picks?: boolean;
  /** A cell for each row, in the rows' own order. */
  compute(rows: Rows, arranged: Arrangement, window: WindowCall): Vector;
}

/** A whole number for each row; NaN where it is none. Each operand is a constant or a column. */
function countsIn({ vectors }: Rows, term: Term | undefined): (row: number) => number {
  if (term?.kind === 'column') {
    const read = readerOf(vectors[term.index]);
    return (row) => integer(read(row));
  }
  const count = term?.kind === 'constant' ? integer(term.value) : 1;
  return () => count;
}

function computed(
  arranged: Arrangement,
  valueAt: (place: number, from: number, to: number) => Cell,
): Vector {
  const { rowAt } = arranged;
  const cells: Cell[] = new Array(rowAt.length).fill(0);
  arranged.eachPartition((from, to) => {
    for (let place = from; place < to; place++) cells[rowAt[place]] = valueAt(place, from, to);
  });
  return vectorOf(cells);
}

/** `run` is the number of the row's peers, and `from` and `to` bound its partition. */
const ranking = (
  rankOf: (peers: Peers, run: number, from: number, to: number) => number,
): WindowFunction => ({
  arity: [0, 0],
  compute(_, arranged) {
    const { peers } = arranged;
    return computed(arranged, (place, from, to) => rankOf(peers, peers.runOf[place], from, to));
  },
});

/** The first tiles take one row more each, until the rest divide evenly. */
function tileOf(index: number, size: number, tiles: number): Cell {
  if (!(tiles > 0)) return null;
  const small = Math.floor(size / tiles);
  const inLarge = (size % tiles) * (small + 1);
  if (index < inLarge) return Math.floor(index / (small + 1)) + 1;
  return (size % tiles) + Math.floor((index - inLarge) / small) + 1;
}

/** The places that a function may pick: all, or with IGNORE NULLS, those that hold a value. */
interface Candidates {
  /** How many come before a place. */
  before(place: number): number;
  placeOf(candidate: number): number;
}

const ALL_PLACES: Candidates = { before: (place) => place, placeOf: (candidate) => candidate };

function placesWithValues(read: CellReader, { rowAt }: Arrangement): Candidates {
  const before = new Int32Array(rowAt.length + 1);
  const places = new Int32Array(rowAt.length);
  for (let place = 0; place < rowAt.length; place++) {
    places[before[place]] = place;
    before[place + 1] = before[place] + (read(rowAt[place]) === null ? 0 : 1);
  }
  return { before: (place) => before[place], placeOf: (candidate) => places[candidate] };
}

/**
 * The place of the nth candidate from `from`, or for a negative n from `to`. -1 if there is none.
 */
function nthBetween(candidates: Candidates, from: number, to: number, nth: number): number {
  const first = candidates.before(from);
  const end = candidates.before(to);
  const candidate = nth < 0 ? end + nth : first + nth - 1;
  return candidate >= first && candidate < end ? candidates.placeOf(candidate) : -1;
}

type Chooser = (candidates: Candidates, place: number, from: number, to: number) => number;

function pickedBy(rows: Rows, arranged: Arrangement, window: WindowCall, choose: Chooser): Vector {
  const [operand] = window.call.operands;
  if (operand.kind !== 'column') throw new Error('a window function picks from a column');
  const vector = rows.vectors[operand.index];
  const candidates = window.ignoresNulls
    ? placesWithValues(readerOf(vector), arranged)
    : ALL_PLACES;
  const { rowAt } = arranged;
  const indexes = new Int32Array(rowAt.length);
  arranged.eachPartition((from, to) => {
    for (let place = from; place < to; place++) {
      const chosen = choose(candidates, place, from, to);
      indexes[rowAt[place]] = chosen < 0 ? -1 : rowAt[chosen];
    }
  });
  return { kind: 'picked', from: vector, indexes };
}

/** The binder has taken the third argument, the default, out of the call. */
const neighbour = (direction: number): WindowFunction => ({
  arity: [1, 3],
  picks: true,
  compute(rows, arranged, window) {
    const distanceOf = countsIn(rows, window.call.operands[1]);
    return pickedBy(rows, arranged, window, (candidates, place, from, to) => {
      const steps = direction * distanceOf(arranged.rowAt[place]);
      if (steps === 0) return place;
      if (steps < 0) return nthBetween(candidates, from, place, steps);
      return nthBetween(candidates, place + 1, to, steps);
    });
  },
});

/** `fixed` counts from 1, or from the end if negative. Without it, the second argument counts. */
const ofFrame = (fixed?: number): WindowFunction => ({
  arity: fixed ? [1, 1] : [2, 2],
  picks: true,
  compute(rows, arranged, window) {
    const { starts, ends } = arranged.boundsOf(window.frame);
    const countOf = countsIn(rows, window.call.operands[1]);
    return pickedBy(rows, arranged, window, (candidates, place) => {
      const nth = fixed ?? Math.max(0, countOf(arranged.rowAt[place]));
      return nthBetween(candidates, starts[place], ends[place], nth);
    });
  },
});

export const WINDOW_FUNCTIONS: ReadonlyMap<string, WindowFunction> = new Map(
  Object.entries<WindowFunction>({
    row_number: {
      arity: [0, 0],
      compute: (_, arranged) => computed(arranged, (place, from) => place - from + 1),
    },
    rank: ranking(({ starts }, run, from) => starts[run] - from + 1),
    dense_rank: ranking(({ runOf }, run, from) => run - runOf[from] + 1),
    percent_rank: ranking(
      ({ starts }, run, from, to) => (starts[run] - from) / (to - from - 1 || 1),
    ),
    cume_dist: ranking(({ starts }, run, from, to) => (starts[run + 1] - from) / (to - from)),
    ntile: {
      arity: [1, 1],
      compute(rows, arranged, { call }) {
        const tilesOf = countsIn(rows, call.operands[0]);
        return computed(arranged, (place, from, to) =>
          tileOf(place - from, to - from, tilesOf(arranged.rowAt[place])),
        );
      },
    },
    lag: neighbour(-1),
    lead: neighbour(1),
    first_value: ofFrame(1),
    last_value: ofFrame(-1),
    nth_value: ofFrame(),
  }),
);
