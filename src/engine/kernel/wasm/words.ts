// Notes the words of a block's values, for its word filter: every run of three letters, each word
// of eight or more, and a long word's pieces of eight. `log-index/words.ts` asks for the same.

import * as m from '../memory-map';
import * as w from '../workspace-map';
import { copyShort, equalTo, fillSplats, firstBytes, hashBytes, splatOf } from './bytes';
import { workspace } from './codes';
import { hexValue } from './escapes';

/** It counts on past the room for them. */
let hashCount = 0;
/** The bytes at WORD: values with a 0 after each. Long loops over many cost far less than short. */
let waiting = 0;
/** So many stay in the processor's first cache. */
const ENOUGH_WAITING = 16 * 1024;

export function resetWords(): void {
  hashCount = 0;
  waiting = 0;
  fillSplats();
  memory.fill(workspace + w.TRIGRAMS, 0, w.WORD_HASHES - w.TRIGRAMS);
}

/** Notes the words that are still waiting, and gives the number of hashes. */
export function finishWords(): i32 {
  noteWaiting();
  return hashCount;
}

/** Of letters, as their places in the alphabet. It is never 0. */
export function hashLetters(start: i32, length: i32, isWhole: bool): i32 {
  return inline.always(hashBytes(start, length, (<i32>isWhole) << 24)) | 1;
}

function listHash(hash: i32): void {
  const recent = workspace + w.RECENT_HASHES + 4 * ((hash >> 1) & (w.RECENT_SLOTS - 1));
  if (load<i32>(recent) === hash) return;
  store<i32>(recent, hash);
  if (hashCount < w.MAX_WORD_HASHES) store<i32>(workspace + 4 * hashCount, hash, w.WORD_HASHES);
  hashCount++;
}

function listWord(word: i32, length: i32): void {
  inline.always(listHash(inline.always(hashLetters(word, length, true))));
  if (length < w.LONG_WORD) return;
  for (let at = 0; at + w.PIECE_LENGTH <= length; at += w.PIECE_LENGTH) {
    inline.always(listHash(inline.always(hashLetters(word + at, w.PIECE_LENGTH, false))));
  }
}

/** Each byte's place in the alphabet `a-z0-9_.-`, from 1; or 0. */
function lettersOf(bytes: v128): v128 {
  const alpha = i8x16.sub(v128.or(bytes, splatOf(0x20)), splatOf(0x60));
  const digit = i8x16.sub(bytes, splatOf(0x30));
  const alphas = v128.and(alpha, i8x16.le_u(alpha, splatOf(26)));
  const digits = v128.and(i8x16.add(digit, splatOf(27)), i8x16.le_u(digit, splatOf(9)));
  const marks = v128.or(
    v128.and(equalTo(bytes, 0x5f), splatOf(37)),
    v128.or(
      v128.and(equalTo(bytes, 0x2e), splatOf(38)),
      v128.and(equalTo(bytes, 0x2d), splatOf(39)),
    ),
  );
  return v128.or(v128.or(alphas, digits), marks);
}

/** The numbers of the trigrams that start at these eight letters. */
function trigramsAt(at: i32): v128 {
  const count = i16x8.splat(<i16>w.LETTER_COUNT);
  const pairs = i16x8.add(i16x8.mul(v128.load8x8_u(at), count), v128.load8x8_u(at, 1));
  return i16x8.add(i16x8.mul(pairs, count), v128.load8x8_u(at, 2));
}

/** Of four numbers of 16 bits. A run that holds a 0 is never asked for, so it needs no branch. */
function noteTrigrams(seen: i32, four: u64): void {
  store<u8>(seen + <i32>(four & 0xffff), 1);
  store<u8>(seen + <i32>((four >> 16) & 0xffff), 1);
  store<u8>(seen + <i32>((four >> 32) & 0xffff), 1);
  store<u8>(seen + <i32>(four >> 48), 1);
}

/** Lists the long words among letters that end in zeros. */
function listWords(start: i32, end: i32): void {
  let word = start;
  for (let at = start; at < end; at += 16) {
    const gaps = i8x16.bitmask(equalTo(v128.load(at), 0)) & inline.always(firstBytes(end - at));
    // Only a gap that has no other among the eight bytes before it can end a long word.
    let near = gaps << 1;
    near |= near << 1;
    near |= near << 2;
    near |= near << 4;
    for (let ends = gaps & ~near; ends; ends &= ends - 1) {
      const before = gaps & ((1 << ctz(ends)) - 1);
      const first = before ? at + 32 - clz(before) : word;
      const length = at + ctz(ends) - first;
      if (length >= w.PIECE_LENGTH) inline.always(listWord(first, length));
    }
    if (gaps) word = at + 32 - clz(gaps);
  }
}

/** Every byte of every distinct value passes through here. */
function noteWaiting(): void {
  const start = workspace + w.WORD;
  const end = start + waiting;
  const seen = workspace + w.TRIGRAMS;
  for (let at = start; at < end; at += 16) v128.store(at, inline.always(lettersOf(v128.load(at))));
  v128.store(end, splatOf(0));
  for (let at = start; at < end; at += 8) {
    const trigrams = inline.always(trigramsAt(at));
    inline.always(noteTrigrams(seen, i64x2.extract_lane(trigrams, 0)));
    inline.always(noteTrigrams(seen, i64x2.extract_lane(trigrams, 1)));
  }
  inline.always(listWords(start, end));
  waiting = 0;
}

/** Copies checked JSON, with one byte for each escape: its ASCII character, or a 0. */
function copyUnescaped(to: i32, start: i32, end: i32): i32 {
  let out = to;
  for (let at = start; at < end; at++) {
    let code = <i32>load<u8>(at);
    if (code === 0x5c) {
      const isUnicode = load<u8>(at, 1) === 0x75;
      const isOneByte = isUnicode && load<u16>(at, 2) === 0x3030;
      code = isOneByte ? (hexValue(load<u8>(at, 4)) << 4) | hexValue(load<u8>(at, 5)) : 0;
      at += isUnicode ? 5 : 1;
    }
    store<u8>(out++, code);
  }
  return out;
}

function addText(start: i32, end: i32, unescapes: bool): void {
  const to = workspace + w.WORD + waiting;
  const out = unescapes
    ? copyUnescaped(to, start, end)
    : inline.always(copyShort(to, start, end - start));
  store<u8>(out, 0);
  waiting += out + 1 - to;
  if (waiting > ENOUGH_WAITING) noteWaiting();
}

/** A filter sees an array both as it was written and as its items. */
export function addWords(type: i32, start: i32, end: i32): void {
  inline.always(addText(start, end, type === m.ESCAPED_STRING));
  if (type === m.LIST) addText(start, end, true);
}

/** Sets the bits of `count` hashes in a filter of `size` words. `mayHold` looks for the same. */
export function fillFilter(hashes: i32, count: i32, filter: i32, size: i32): void {
  for (let at = hashes; at < hashes + 4 * count; at += 4) {
    const hash = load<u32>(at);
    const word = filter + 4 * <i32>((<u64>hash * <u64>size) >> 32);
    const mixed = (hash ^ (hash >>> 15)) * 0x2c1b3c6d;
    const bits =
      (1 << (mixed >>> 27)) | (1 << (mixed >>> 22)) | (1 << (mixed >>> 17)) | (1 << (mixed >>> 12));
    store<i32>(word, load<i32>(word) | bits);
  }
}
