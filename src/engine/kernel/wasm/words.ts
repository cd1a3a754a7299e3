// Notes the words of a block's values, for its word filter: every run of three letters, each word
// of eight or more, and a long word's pieces of eight. `log-index/words.ts` asks for the same.

import * as m from '../memory-map';
import * as w from '../workspace-map';
import { hashBytes } from './bytes';
import { workspace } from './codes';

/** It counts on past the room for them. */
let hashCount = 0;

export function resetWords(): void {
  hashCount = 0;
  memory.fill(workspace + w.TRIGRAMS, 0, w.WORD_HASHES - w.TRIGRAMS);
}

export function wordHashCount(): i32 {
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

function listWord(length: i32): void {
  const word = workspace + w.WORD;
  listHash(hashLetters(word, length, true));
  if (length < w.LONG_WORD) return;
  for (let at = 0; at + w.PIECE_LENGTH <= length; at += w.PIECE_LENGTH) {
    listHash(hashLetters(word + at, w.PIECE_LENGTH, false));
  }
}

function hexDigit(code: i32): i32 {
  return (code & 15) + (code > 0x39 ? 9 : 0);
}

/** The ASCII character that the checked escape at `at` stands for, if it is a `\u` one; else 0. */
function escapedCode(at: i32): i32 {
  if (load<u8>(at, 1) !== 0x75 || load<u16>(at, 2) !== 0x3030) return 0;
  return (hexDigit(load<u8>(at, 4)) << 4) | hexDigit(load<u8>(at, 5));
}

/** Every byte of every distinct value passes through this loop. */
function noteWords(start: i32, end: i32, unescapes: bool): void {
  let length = 0;
  let trigram = 0;
  for (let at = start; at < end; at++) {
    let code = <i32>load<u8>(at);
    if (code === 0x5c && unescapes) {
      code = escapedCode(at);
      at += load<u8>(at, 1) === 0x75 ? 5 : 1;
    }
    const letter = <i32>load<u8>(workspace + code, w.LETTERS);
    // A run that holds a 0 is never asked for, and noting it too spares a branch.
    trigram = ((trigram << 6) | letter) & 0x3ffff;
    const place = workspace + (trigram >> 3);
    store<u8>(place, <i32>load<u8>(place, w.TRIGRAMS) | (1 << (trigram & 7)), w.TRIGRAMS);
    store<u8>(workspace + length, letter, w.WORD);
    if (length >= w.PIECE_LENGTH && !letter) listWord(length);
    length = (length + 1) & -(<i32>(letter !== 0));
  }
  if (length >= w.PIECE_LENGTH) listWord(length);
}

/** A filter sees an array both as it was written and as its items. */
export function addWords(type: i32, start: i32, end: i32): void {
  noteWords(start, end, type === m.ESCAPED_STRING);
  if (type === m.LIST) noteWords(start, end, true);
}
