// Reads the common kind of logfmt line: nothing but pairs, with ASCII keys and JSON's escapes.

import * as m from '../memory-map';
import { below, equalTo, firstBytes, isDigit, splatOf } from './bytes';
import { closingQuote, skipDigits, skipWord, stringStop } from './json';
import { beginRow, endOfLine, guessedKey, mayWrap, nodeFor, rememberGuess } from './nodes';

/** Shorter than the plain path's limit. */
const MAX_KEY_LENGTH = 200;

/** The first four letters of auditd's `audit(...):`, as a little-endian word. */
const AUDIT: u32 = 0x69647561;

/** A comma or a semicolon. */
function isMark(code: i32): bool {
  return code === 0x2c || code === 0x3b;
}

function holdsEquals(start: i32, end: i32): bool {
  for (let at = start; at < end; at += 16) {
    if (i8x16.bitmask(equalTo(v128.load(at), 0x3d)) & inline.always(firstBytes(end - at))) {
      return true;
    }
  }
  return false;
}

function startsKey(code: i32): bool {
  return <u32>((code | 0x20) - 0x61) < 26 || code === 0x5f || code === 0x40;
}

function learnKey(start: i32): i32 {
  if (!startsKey(load<u8>(start))) return 0;
  let end = start + 1;
  // `-`, `.`, `/` and the digits are neighbours in ASCII.
  while (startsKey(load<u8>(end)) || <u32>(load<u8>(end) - 0x2d) < 13) end++;
  const isKey = load<u8>(end) === 0x3d && end - start < MAX_KEY_LENGTH;
  return isKey ? nodeFor(m.LOGFMT_ROOT, start, end - start) : 0;
}

function stopsIn(at: i32): i32 {
  const bytes = v128.load(at);
  return i8x16.bitmask(v128.or(equalTo(bytes, 0x5c), below(bytes, 0x21)));
}

/** The first blank, control character or backslash. It reads 32 bytes at a time, as JSON does. */
function wordStop(start: i32): i32 {
  let at = start;
  while (true) {
    const stops = inline.always(stopsIn(at)) | (inline.always(stopsIn(at + 16)) << 16);
    if (stops) return at + ctz(stops);
    at += 32;
  }
}

export function onlyNumberCharacters(start: i32, end: i32): bool {
  for (let at = start; at < end; at++) {
    const code = <i32>load<u8>(at);
    if (isDigit(code)) continue;
    const isExponent = (code | 0x20) === 0x65;
    if (!isExponent && code !== 0x2b && code !== 0x2d && code !== 0x2e) return false;
  }
  return true;
}

/** False if one of its first 16 bytes can be in no number. `,` and `/` pass too. */
function mayBeNumber(start: i32, end: i32): bool {
  const bytes = v128.load(start);
  const isLow = below(i8x16.sub(bytes, splatOf(0x2b)), 15);
  const fits = v128.or(isLow, equalTo(v128.or(bytes, splatOf(0x20)), 0x65));
  return ctz(~i8x16.bitmask(fits)) >= min(16, end - start);
}

/** It does not branch on the first byte, which in an id is as often a digit as a letter. */
function bareType(start: i32, end: i32): i32 {
  const first = <i32>load<u8>(start);
  if (inline.always(skipWord(start)) === end) return first === 0x6e ? m.NULL : m.BOOLEAN;
  if (!inline.always(mayBeNumber(start, end)) || first > 0x39) return m.STRING;
  const point = inline.always(skipDigits(start));
  if (point > start && (first !== 0x30 || end === start + 1)) {
    if (point === end) return m.NUMBER;
    // Fifteen digits always survive a double; a last zero does not.
    const short = end - start <= 16 && end > point + 1 && load<u8>(end - 1) !== 0x30;
    if (short && load<u8>(point) === 0x2e && inline.always(skipDigits(point + 1)) === end) {
      return m.NUMBER;
    }
  }
  return end > start && onlyNumberCharacters(start, end) ? m.NUMBER_LIKE : m.STRING;
}

/**
 * Gives the offset after the line, or 0 to leave it to the plain path. It is one function, since
 * every pair passes through it and V8 inlines no WebAssembly.
 */
export function scanLogfmt(start: i32): i32 {
  const row = inline.always(beginRow());
  let tape = m.TAPE;
  let marks: i64 = 0;
  let guess = m.LOGFMT_ROOT + m.FIRST;
  let at = start;
  while (true) {
    let node = inline.always(guessedKey(guess, at));
    if (!node) {
      node = learnKey(at);
      if (!node) return 0;
      rememberGuess(guess, node);
    }
    if (load<i32>(node, m.STAMP) === row) return 0;
    store<i32>(node, row, m.STAMP);
    store<i32>(tape, node);
    tape += 4;
    marks |= load<i64>(node, m.MARK);

    let from = at + load<i32>(node, m.KEY_LENGTH) + 1;
    let to = 0;
    const first = <i32>load<u8>(from);
    if (first === 0x22) {
      from++;
      const stop = inline.always(stringStop(from));
      to = load<u8>(stop) === 0x22 ? stop : closingQuote(stop);
      if (!to) return 0;
      store<i32>(node, to === stop ? m.STRING : m.ESCAPED_STRING, m.TYPE);
      at = to + 1;
      if (inline.always(isMark(load<u8>(at))) && load<u8>(at, 1) === 0x20) at++;
    } else {
      // A bare value may be JSON or in apostrophes, and `a==b` is no pair.
      if (first === 0x7b || first === 0x27 || first === 0x3d) return 0;
      to = inline.always(wordStop(from));
      at = to;
      const last = <i32>load<u8>(to - 1);
      if (inline.always(isMark(last))) {
        // The mark is no part of the value only if a pair follows, and anything else there ends the
        // scan.
        if (load<u8>(to) !== 0x20 || load<u8>(to, 1) <= 0x20) return 0;
        to--;
      } else if (last === 0x3a && load<u32>(from) === AUDIT) return 0;
      // In `a=1,b=2` the marks part the pairs.
      const isFirstPair = tape === m.TAPE + 4;
      if (isFirstPair && inline.always(holdsEquals(from, to))) return 0;
      store<i32>(node, inline.always(bareType(from, to)), m.TYPE);
    }
    if (load<i32>(node, m.GUARD) && inline.always(mayWrap(from, to))) return 0;
    store<i32>(node, from, m.START);
    store<i32>(node, to, m.END);

    guess = node + m.NEXT;
    const isOneSpace = load<u8>(at) === 0x20 && load<u8>(at, 1) > 0x20;
    if (isOneSpace) {
      at++;
      continue;
    }
    const gap = at;
    while (load<u8>(at) === 0x20) at++;
    if (at === gap || load<u8>(at) < 0x20) {
      store<i32>(m.TAPE_END, tape);
      store<i64>(m.MARKS, marks);
      return inline.always(endOfLine(at));
    }
  }
}
