// The dictionaries of columns. Each distinct value of a column gets the next code.

import * as w from '../workspace-map';
import { copyShort, hashBytes, leadingBytes, sameBytes } from './bytes';

/** Where the workspace starts. */
export let workspace = 0;

let slots = 0;
let entryCount = 0;
export let entriesEnd = 0;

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
    memory.fill(workspace + w.RECENT_VALUES, 0, w.ENTRY_TABLE - w.RECENT_VALUES + 4 * slots);
    for (let column = 0; column < w.MAX_COLUMNS; column++) {
      store<i32>(columnAt(column), 0, w.ENTRY_COUNT);
      store<i32>(columnAt(column), 0, w.TEXT_SIZE);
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

export function entryAfter(entry: i32): i32 {
  return (entry + w.ENTRY_TEXT + load<i32>(entry, w.ENTRY_LENGTH) + 3) & ~3;
}

const OFFSET_MASK = (1 << w.SLOT_OFFSET_BITS) - 1;

/** The top of the hash spares a look at most of the entries that only share its place. */
function slotOf(entry: i32, hash: i32): i32 {
  return (hash & ~OFFSET_MASK) | (((entry - workspace - w.ENTRIES) >> 2) + 1);
}

function growTable(): void {
  const table = workspace + w.ENTRY_TABLE;
  slots *= 2;
  memory.fill(table, 0, 4 * slots);
  for (let entry = workspace + w.ENTRIES; entry < entriesEnd; entry = entryAfter(entry)) {
    const hash = load<i32>(entry, w.ENTRY_HASH);
    let slot = hash & (slots - 1);
    while (load<i32>(table + 4 * slot)) slot = (slot + 1) & (slots - 1);
    store<i32>(table + 4 * slot, slotOf(entry, hash));
  }
}

function addEntry(place: i32, hash: i32, tag: i32, start: i32, length: i32): i32 {
  if (!inline.always(hasRoomFor(1, length))) return w.UNCODED;
  const entry = entriesEnd;
  const column = inline.always(columnAt(tag >> 4));
  const count = load<i32>(column, w.ENTRY_COUNT);
  store<i32>(place, inline.always(slotOf(entry, hash)));
  store<i32>(entry, hash, w.ENTRY_HASH);
  store<i32>(entry, length, w.ENTRY_LENGTH);
  store<i32>(entry, tag, w.ENTRY_TAG);
  store<i32>(entry, w.FIRST_CODE + count, w.ENTRY_CODE);
  inline.always(copyShort(entry + w.ENTRY_TEXT, start, length));
  store<i32>(column, count + 1, w.ENTRY_COUNT);
  store<i32>(column, load<i32>(column, w.TEXT_SIZE) + length, w.TEXT_SIZE);
  entriesEnd = inline.always(entryAfter(entry));
  entryCount++;
  if (2 * entryCount > slots) growTable();
  return w.FIRST_CODE + count;
}

/** The first `length` bytes at `at`, up to eight. */
function wordAt(at: i32, length: i32): u64 {
  const dropped = <u64>(max(0, 8 - length) << 2);
  // In two steps, since a shift by 64 is one by 0.
  return (load<u64>(at) << dropped) << dropped;
}

/** A short value is hashed with no branch on its length, which cannot be predicted. */
export function hashOfValue(tag: i32, start: i32, length: i32): i32 {
  if (length > 16) return inline.always(hashBytes(start, length, tag << 16));
  const multiplier = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  const head = (inline.always(wordAt(start, length)) ^ <u64>((tag << 5) + length)) * multiplier;
  const tail = inline.always(wordAt(start + 8, max(0, length - 8)));
  const hash = (head ^ (head >> 32) ^ tail) * multiplier;
  return <i32>(((hash ^ (hash >> 32)) * multiplier) >> 32);
}

/** Where the search for a hash starts. */
function placeOf(hash: i32): i32 {
  return workspace + w.ENTRY_TABLE + 4 * (hash & (slots - 1));
}

function entryIn(slot: i32): i32 {
  return workspace + w.ENTRIES + 4 * (slot & OFFSET_MASK) - 4;
}

/**
 * Loads what the search for each of these hashes will look at first. No load waits for another's
 * branch, so their cache misses overlap. WebAssembly has no instruction to prefetch.
 */
export function warmUp(hashes: i32, end: i32): void {
  let sum = 0;
  for (let at = hashes; at < end; at += 4) {
    const hash = load<i32>(at);
    const slot = load<i32>(inline.always(placeOf(hash)));
    const isLikely = <i32>!((slot ^ hash) & ~OFFSET_MASK);
    sum += load<i32>(inline.always(entryIn(slot & -isLikely)), w.ENTRY_TEXT);
  }
  // A load whose value is not used would be left out.
  store<i32>(end, sum);
}

/**
 * The code of a value, or `UNCODED` if there is no room for a new one. Its tag is its column times
 * 16, plus its type.
 */
export function codeOf(tag: i32, start: i32, length: i32, hash: i32): i32 {
  let probe = hash;
  while (true) {
    const place = inline.always(placeOf(probe++));
    const slot = load<i32>(place);
    if (!slot) return addEntry(place, hash, tag, start, length);
    if ((slot ^ hash) & ~OFFSET_MASK) continue;
    const entry = inline.always(entryIn(slot));
    const mayBeSame =
      load<i32>(entry, w.ENTRY_TAG) === tag && load<i32>(entry, w.ENTRY_LENGTH) === length;
    if (mayBeSame && inline.always(sameBytes(entry + w.ENTRY_TEXT, start, length))) {
      return load<i32>(entry, w.ENTRY_CODE);
    }
  }
}

/**
 * As `codeOf`, for a column whose values repeat, and for a value that may be absent. A short one
 * that was seen lately takes one comparison, and no branch on its length.
 */
export function repeatedCodeOf(column: i32, type: i32, start: i32, length: i32): i32 {
  const tag = (column << 4) | type;
  if (length > 16) return codeOf(tag, start, length, hashOfValue(tag, start, length));
  const value = v128.and(v128.load(start), inline.always(leadingBytes(length)));
  // It is never 0, as a slot that is empty has.
  const key = (tag << 6) | (length << 1) | 1;
  const multiplier = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  const mixed =
    <u64>(i64x2.extract_lane(value, 0) + rotl<i64>(i64x2.extract_lane(value, 1), 23)) + tag;
  const place = <i32>((mixed * multiplier) >> (64 - w.RECENT_VALUE_BITS));
  const recent = workspace + w.RECENT_VALUES + place * w.RECENT_VALUE_SIZE;
  const isSame =
    !v128.any_true(v128.xor(value, v128.load(recent))) && load<i32>(recent, 16) === key;
  if (isSame) return load<i32>(recent, 20);
  const code = type ? codeOf(tag, start, length, hashOfValue(tag, start, length)) : w.ABSENT;
  v128.store(recent, value);
  store<i32>(recent, key, 16);
  store<i32>(recent, code, 20);
  return code;
}
