// Gathers every value of a block of the index, as the cells and dictionaries of its columns.

import * as m from '../memory-map';
import * as w from '../workspace-map';
import { copyShort } from './bytes';
import {
  codeOf,
  columnAt,
  entriesEnd,
  entryAfter,
  hashOfValue,
  resetCodes,
  warmUp,
  workspace,
} from './codes';
import { addWords, resetWords } from './words';

/** -1 once something has not fitted. */
let cells = 0;

export function beginBlock(): void {
  resetCodes();
  resetWords();
  memory.fill(workspace + w.COLUMNS, 0, w.MAX_COLUMNS * w.COLUMN_SIZE);
  cells = 0;
}

export function cellCount(): i32 {
  return cells;
}

function raiseIn(column: i32, flag: i32): void {
  store<i32>(column, load<i32>(column, w.COLUMN_FLAGS) | flag, w.COLUMN_FLAGS);
}

/** Of an object, only that there was one is noted. */
function storeHashed(number: i32, row: i32, type: i32, start: i32, end: i32, hash: i32): void {
  const column = inline.always(columnAt(number));
  if (load<i32>(column, w.LAST_ROW) === row + 1) raiseIn(column, w.HAS_REPEAT);
  store<i32>(column, row + 1, w.LAST_ROW);
  if (type === m.OBJECT) {
    inline.always(raiseIn(column, w.HAS_OBJECT));
    return;
  }
  const tag = (number << 4) | type;
  const fits = <u32>cells < <u32>w.MAX_CELLS && end - start <= w.MAX_VALUE_SIZE;
  const code = fits ? inline.always(codeOf(tag, start, end - start, hash)) : w.UNCODED;
  if (code === w.UNCODED) {
    cells = -1;
    return;
  }
  store<i32>(workspace + 8 * cells, row * w.MAX_COLUMNS + number, w.CELLS);
  store<i32>(workspace + 8 * cells, code, w.CELLS + 4);
  cells++;
}

export function storeCell(number: i32, row: i32, type: i32, start: i32, end: i32): void {
  storeHashed(number, row, type, start, end, hashOfValue((number << 4) | type, start, end - start));
}

/**
 * Stores the values of the current row, from the tape entry at `from` on. Gives the entry that it
 * stopped at: the tape's end, or one whose node has no column yet.
 */
export function storeRow(from: i32, row: i32): i32 {
  // The hashes lie as the tape's entries do.
  const toHash = workspace + w.HASHES - m.TAPE;
  const tapeEnd = load<i32>(m.TAPE_END);
  let stop = from;
  for (; stop < tapeEnd; stop += 4) {
    const node = load<i32>(stop);
    const number = load<i32>(node, m.BLOCK_COLUMN);
    if (!number) break;
    const type = load<i32>(node, m.TYPE);
    const start = load<i32>(node, m.START);
    const length = type === m.OBJECT ? 0 : load<i32>(node, m.END) - start;
    store<i32>(stop + toHash, inline.always(hashOfValue((number << 4) | type, start, length)));
  }
  inline.always(warmUp(from + toHash, stop + toHash));
  for (let tape = from; tape < stop; tape += 4) {
    const node = load<i32>(tape);
    const number = load<i32>(node, m.BLOCK_COLUMN);
    const start = load<i32>(node, m.START);
    const end = load<i32>(node, m.END);
    const hash = load<i32>(tape + toHash);
    inline.always(storeHashed(number, row, load<i32>(node, m.TYPE), start, end, hash));
  }
  return stop;
}

/** Moves one of a column's pointers on, and gives where it stood. */
function advance(pointer: i32, size: i32): i32 {
  const at = load<i32>(pointer);
  store<i32>(pointer, at + size);
  return at;
}

/**
 * Writes each column's codes and entries where its record says, and notes the words of the entries.
 * Both lists are walked once and in order, since they are too large to stay in the cache.
 */
export function gatherColumns(): void {
  for (let cell = workspace + w.CELLS; cell < workspace + w.CELLS + 8 * cells; cell += 8) {
    const place = load<u32>(cell);
    const codes = load<i32>(inline.always(columnAt(place % w.MAX_COLUMNS)), w.CODES_AT);
    store<i32>(codes + 4 * (place / w.MAX_COLUMNS), load<i32>(cell, 4));
  }
  for (
    let entry = workspace + w.ENTRIES;
    entry < entriesEnd;
    entry = inline.always(entryAfter(entry))
  ) {
    const tag = load<i32>(entry, w.ENTRY_TAG);
    const length = load<i32>(entry, w.ENTRY_LENGTH);
    const text = entry + w.ENTRY_TEXT;
    const column = inline.always(columnAt(tag >> 4));
    store<i32>(inline.always(advance(column + w.TYPES_AT, 4)), tag & 15);
    store<i32>(inline.always(advance(column + w.LENGTHS_AT, 4)), length);
    inline.always(copyShort(inline.always(advance(column + w.TEXTS_AT, length)), text, length));
    inline.always(addWords(tag & 15, text, text + length));
  }
}
