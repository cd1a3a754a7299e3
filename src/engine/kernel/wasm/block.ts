// Gathers every value of a block of the index, as the cells and dictionaries of its columns.

import * as m from '../memory-map';
import * as w from '../workspace-map';
import { copyShort } from './bytes';
import { codeOf, columnAt, resetCodes, workspace } from './codes';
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

/** Of an object, only that there was one is noted. `hasOwnWords`: no other cell has these bytes. */
export function storeCell(
  number: i32,
  row: i32,
  type: i32,
  start: i32,
  end: i32,
  hasOwnWords: bool,
): void {
  const column = inline.always(columnAt(number));
  if (load<i32>(column, w.LAST_ROW) === row + 1) raiseIn(column, w.HAS_REPEAT);
  store<i32>(column, row + 1, w.LAST_ROW);
  if (type === m.OBJECT) {
    inline.always(raiseIn(column, w.HAS_OBJECT));
    return;
  }
  const newCode = w.FIRST_CODE + load<i32>(column, w.ENTRY_COUNT);
  const fits = <u32>cells < <u32>w.MAX_CELLS && end - start <= w.MAX_VALUE_SIZE;
  const code = fits ? inline.always(codeOf(number, type, start, end - start)) : w.UNCODED;
  if (code === w.UNCODED) {
    cells = -1;
    return;
  }
  store<i32>(workspace + 8 * cells, row * w.MAX_COLUMNS + number, w.CELLS);
  store<i32>(workspace + 8 * cells, code, w.CELLS + 4);
  cells++;
  if (code === newCode && hasOwnWords) addWords(type, start, end);
}

/**
 * Stores the values of the current row, from the tape entry at `from` on. Gives the entry that it
 * stopped at: the tape's end, or one whose node has no column yet.
 */
export function storeRow(from: i32, row: i32): i32 {
  const tapeEnd = load<i32>(m.TAPE_END);
  let tape = from;
  for (; tape < tapeEnd; tape += 4) {
    const node = load<i32>(tape);
    const number = load<i32>(node, m.BLOCK_COLUMN);
    if (!number) break;
    const type = load<i32>(node, m.TYPE);
    inline.always(
      storeCell(number, row, type, load<i32>(node, m.START), load<i32>(node, m.END), true),
    );
  }
  return tape;
}

/** Writes a column's dictionary to GATHERED, in the order of its codes. Gives the end. */
export function gatherEntries(number: i32): i32 {
  const column = columnAt(number);
  const first = workspace + w.GATHERED;
  const texts = first + 4 * load<i32>(column, w.ENTRY_COUNT);
  let entry = load<i32>(column, w.LAST_ENTRY);
  for (let at = texts - 4; at >= first; at -= 4) {
    store<i32>(at, entry);
    entry = load<i32>(entry, w.EARLIER_ENTRY);
  }
  let out = texts;
  for (let at = first; at < texts; at += 4) {
    entry = load<i32>(at);
    const length = load<i32>(entry, w.ENTRY_LENGTH);
    store<i32>(at, (length << 4) | (load<i32>(entry, w.ENTRY_TAG) & 15));
    out = inline.always(copyShort(out, entry + w.ENTRY_TEXT, length));
  }
  return out;
}
