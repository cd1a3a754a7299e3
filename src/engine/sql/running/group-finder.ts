// Numbers the groups of one thread by their keys, in the order first seen.
import type { Cell } from '../../value/cell.js';
import { keep } from '../../value/rows.js';
import { groupKey, type Row } from '../compare.js';
import { KeyIndex } from '../rows/key-index.js';

/** Gives the number of the group that has these keys. It may change them for copies. */
export type GroupFinder = (cells: Cell[]) => number;

/** A power of two. */
const SMALL_NUMBERS = 1024;

/** A level of maps for each key after the first; the last holds group numbers. */
type Branch = Map<unknown, Branch | number>;

/** Gives a function that numbers the values of a first key in the order first seen. */
function firstKeyPlacer(): (cells: Cell[]) => number {
  let current: Cell[] = [];
  // The index and the group share one copy of a key. A key that the index does not hold is too
  // short to need one.
  const index = new KeyIndex((key) => {
    if (key !== current[0]) return key;
    const kept = keep(key);
    current[0] = kept;
    return kept;
  });
  /** One more than the place of each small whole number. It spares making a status's text. */
  const smallPlaces = new Int32Array(SMALL_NUMBERS);
  return (cells) => {
    current = cells;
    const cell = cells[0];
    const isSmall = typeof cell === 'number' && (cell & (SMALL_NUMBERS - 1)) === cell;
    if (!isSmall) return index.placeOf(groupKey(cell));
    if (smallPlaces[cell] === 0) smallPlaces[cell] = index.placeOf(groupKey(cell)) + 1;
    return smallPlaces[cell] - 1;
  };
}

/** `firsts` has an item for each group so far. `addGroup` is given the keys of a new one. */
export function groupFinder(
  firsts: readonly number[],
  addGroup: (cells: Row) => number,
): GroupFinder {
  const placeOfFirstKey = firstKeyPlacer();
  const branches: Branch[] = [];
  return (cells) => {
    const place = placeOfFirstKey(cells);
    if (cells.length === 1) return place < firsts.length ? place : addGroup(cells);
    if (place === branches.length) branches.push(new Map());
    let node: Branch | number = branches[place];
    for (let i = 1; i < cells.length; i++) {
      const branch = node as Branch;
      let next = branch.get(groupKey(cells[i]));
      if (next === undefined) {
        for (let kept = 0; kept <= i; kept++) cells[kept] = keep(cells[kept]);
        next = i === cells.length - 1 ? addGroup(cells) : new Map();
        branch.set(groupKey(cells[i]), next);
      }
      node = next;
    }
    return node as number;
  };
}
