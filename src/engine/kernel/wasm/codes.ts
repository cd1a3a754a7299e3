// The dictionaries of columns. Each distinct value of a column gets the next code.

import * as w from '../workspace-map';
import { copyShort, hashBytes, sameBytes } from './bytes';

/** Where the workspace starts. */
export let workspace = 0;

let slots = 0;
let entryCount = 0;
let entriesEnd = 0;

export function useWorkspace(start: i32): void {
  workspace = start;
  resetCodes();
}

export function columnAt(column: i32): i32 {
  return workspace + w.COLUMNS + column * w.COLUMN_SIZE;
}

export function resetCodes(): void {
  // The table keeps its size, since the next values will be much like the last.
  slots = max(slots, w.FIRST_TABLE_SLOTS);
  if (entryCount > 0) {
    memory.fill(workspace + w.ENTRY_TABLE, 0, 4 * slots);
    for (let column = 0; column < w.MAX_COLUMNS; column++) {
      store<i32>(columnAt(column), 0, w.ENTRY_COUNT);
    }
  }
  entryCount = 0;
  entriesEnd = workspace + w.ENTRIES;
}

/** Whether so many more values, of this size in all, are sure to get codes. */
export function hasRoomFor(count: i32, size: i32): bool {
  const end = entriesEnd + size + count * (w.ENTRY_TEXT + 4);
  const hasSlots = 2 * (entryCount + count) <= w.MAX_TABLE_SLOTS;
  return hasSlots && end <= workspace + w.ENTRIES + w.ENTRIES_SIZE;
}

function entryAfter(entry: i32): i32 {
  return (entry + w.ENTRY_TEXT + load<i32>(entry, w.ENTRY_LENGTH) + 3) & ~3;
}

function growTable(): void {
  const table = workspace + w.ENTRY_TABLE;
  slots *= 4;
  memory.fill(table, 0, 4 * slots);
  for (let entry = workspace + w.ENTRIES; entry < entriesEnd; entry = entryAfter(entry)) {
    let slot = load<i32>(entry, w.ENTRY_HASH) & (slots - 1);
    while (load<i32>(table + 4 * slot)) slot = (slot + 1) & (slots - 1);
    store<i32>(table + 4 * slot, entry);
  }
}

function addEntry(place: i32, hash: i32, tag: i32, start: i32, length: i32): i32 {
  if (!inline.always(hasRoomFor(1, length))) return w.UNCODED;
  const entry = entriesEnd;
  const column = inline.always(columnAt(tag >> 4));
  const count = load<i32>(column, w.ENTRY_COUNT);
  store<i32>(place, entry);
  store<i32>(entry, hash, w.ENTRY_HASH);
  store<i32>(entry, length, w.ENTRY_LENGTH);
  store<i32>(entry, tag, w.ENTRY_TAG);
  store<i32>(entry, w.FIRST_CODE + count, w.ENTRY_CODE);
  store<i32>(entry, load<i32>(column, w.LAST_ENTRY), w.EARLIER_ENTRY);
  inline.always(copyShort(entry + w.ENTRY_TEXT, start, length));
  store<i32>(column, count + 1, w.ENTRY_COUNT);
  store<i32>(column, entry, w.LAST_ENTRY);
  entriesEnd = inline.always(entryAfter(entry));
  entryCount++;
  if (2 * entryCount > slots) growTable();
  return w.FIRST_CODE + count;
}

/** The code of a value in a column, or `UNCODED` if there is no room for a new one. */
export function codeOf(column: i32, type: i32, start: i32, length: i32): i32 {
  const tag = (column << 4) | type;
  const hash = inline.always(hashBytes(start, length, tag << 16));
  let slot = hash;
  while (true) {
    const place = workspace + w.ENTRY_TABLE + 4 * (slot & (slots - 1));
    const entry = load<i32>(place);
    if (!entry) return addEntry(place, hash, tag, start, length);
    const mayBeSame =
      load<i32>(entry, w.ENTRY_HASH) === hash &&
      load<i32>(entry, w.ENTRY_TAG) === tag &&
      load<i32>(entry, w.ENTRY_LENGTH) === length;
    if (mayBeSame && inline.always(sameBytes(entry + w.ENTRY_TEXT, start, length))) {
      return load<i32>(entry, w.ENTRY_CODE);
    }
    slot++;
  }
}
