// Checks a line of JSON in full and notes where each value is. Every function gives the offset
// after what it read, or 0 to leave the line to the plain path. No scan can pass the line's end,
// since a line feed fits nowhere.

import * as m from '../memory-map';
import { isDigit, splatOf } from './bytes';
import { beginRow, endOfLine, guessedKey, mayWrap, nodeFor, raise, rememberGuess } from './nodes';

/** Deeper values are rare, and the plain path owns the real limit. */
const MAX_DEPTH = 64;

/**
 * Flipping bit 1 moves the quote down among the control characters and the space out of them, so
 * one comparison finds both.
 */
function stopsIn(at: i32, flip: v128, limit: v128, backslash: v128): i32 {
  const bytes = v128.load(at);
  const flipped = v128.xor(bytes, flip);
  return i8x16.bitmask(
    v128.or(i8x16.eq(i8x16.min_u(flipped, limit), flipped), i8x16.eq(bytes, backslash)),
  );
}

/**
 * 32 bytes at a time, since most strings end within them and the loop's branch is then never
 * mispredicted.
 */
function stopFrom(start: i32, flip: v128, limit: v128, backslash: v128): i32 {
  let at = start;
  while (true) {
    const stops =
      inline.always(stopsIn(at, flip, limit, backslash)) |
      (inline.always(stopsIn(at + 16, flip, limit, backslash)) << 16);
    if (stops) return at + ctz(stops);
    at += 32;
  }
}

/** The first quote, backslash or control character. */
export function stringStop(start: i32): i32 {
  return inline.always(stopFrom(start, splatOf(0x02), splatOf(0x20), splatOf(0x5c)));
}

function isHex(code: i32): bool {
  return isDigit(code) || <u32>((code | 0x20) - 0x61) < 6;
}

function isFourHex(at: i32): bool {
  return (
    isHex(load<u8>(at)) &&
    isHex(load<u8>(at, 1)) &&
    isHex(load<u8>(at, 2)) &&
    isHex(load<u8>(at, 3))
  );
}

/**
 * Whether compact JSON has this behind a backslash too: a quote, a backslash, or one of `ntrbf`.
 */
function isUsualEscape(code: i32): bool {
  if (code === 0x22 || code === 0x5c) return true;
  return code === 0x6e || code === 0x74 || code === 0x72 || code === 0x62 || code === 0x66;
}

/** The closing quote, from a stop inside a string. */
export function closingQuote(stop: i32): i32 {
  let at = stop;
  while (load<u8>(at) === 0x5c) {
    const code = <i32>load<u8>(at, 1);
    if (code === 0x75 && !inline.always(isFourHex(at + 2))) return 0;
    if (code === 0x75 || code === 0x2f) raise(m.HAS_ODD_ESCAPE);
    else if (!inline.always(isUsualEscape(code))) return 0;
    raise(m.HAS_ESCAPE);
    at = inline.always(stringStop(at + 2));
  }
  return load<u8>(at) === 0x22 ? at : 0;
}

function skipSpace(start: i32): i32 {
  let at = start;
  while (load<u8>(at) === 0x20 || load<u8>(at) === 0x09) at++;
  if (at !== start) raise(m.SPACED);
  return at;
}

/**
 * Finds the end of a run of digits without a branch for each, since their count cannot be
 * predicted.
 */
export function skipDigits(start: i32): i32 {
  let at = start;
  while (true) {
    const bytes = v128.load(at);
    const others = i8x16.bitmask(
      v128.or(i8x16.lt_s(bytes, splatOf(0x30)), i8x16.gt_s(bytes, splatOf(0x39))),
    );
    if (others) return at + ctz(others);
    at += 16;
  }
}

function skipNumber(start: i32): i32 {
  const whole = load<u8>(start) === 0x2d ? start + 1 : start;
  let at = inline.always(skipDigits(whole));
  if (at === whole || (load<u8>(whole) === 0x30 && at > whole + 1)) return 0;
  if (load<u8>(at) === 0x2e) {
    if (!isDigit(load<u8>(at, 1))) return 0;
    at = inline.always(skipDigits(at + 1));
  }
  if ((load<u8>(at) | 0x20) !== 0x65) return at;
  const hasSign = load<u8>(at, 1) === 0x2b || load<u8>(at, 1) === 0x2d;
  at += hasSign ? 2 : 1;
  return isDigit(load<u8>(at)) ? skipDigits(at) : 0;
}

/** `true`, `null` and `false`, as little-endian words. */
export function skipWord(at: i32): i32 {
  const word = load<u32>(at);
  if (word === 0x65757274 || word === 0x6c6c756e) return at + 4;
  return word === 0x736c6166 && load<u8>(at, 4) === 0x65 ? at + 5 : 0;
}

/**
 * Checks a value without noting its parts: arrays are parsed by the binding if a query looks inside
 * them.
 */
function skipValue(start: i32, depth: i32): i32 {
  const code = <i32>load<u8>(start);
  if (code === 0x22) {
    const close = closingQuote(stringStop(start + 1));
    return close ? close + 1 : 0;
  }
  if (code !== 0x5b && code !== 0x7b) return code > 0x39 ? skipWord(start) : skipNumber(start);
  let at = skipSpace(start + 1);
  if (<i32>load<u8>(at) === code + 2) return at + 1;
  while (depth < MAX_DEPTH) {
    if (code === 0x7b) {
      at = load<u8>(at) === 0x22 ? skipValue(at, depth) : 0;
      if (!at) return 0;
      at = skipSpace(at);
      if (load<u8>(at) !== 0x3a) return 0;
      at = skipSpace(at + 1);
    }
    at = skipValue(at, depth + 1);
    if (!at) return 0;
    at = skipSpace(at);
    if (load<u8>(at) !== 0x2c) return <i32>load<u8>(at) === code + 2 ? at + 1 : 0;
    at = skipSpace(at + 1);
  }
  return 0;
}

function learnKey(parent: i32, start: i32): i32 {
  const end = stringStop(start);
  return load<u8>(end) === 0x22 ? nodeFor(parent, start, end - start) : 0;
}

/** The type of a value other than a string, by its first byte. */
function typeOpenedBy(code: i32): i32 {
  if (code <= 0x39) return m.NUMBER;
  if (code === 0x7b) return m.OBJECT;
  if (code === 0x5b) return m.LIST;
  return code === 0x6e ? m.NULL : m.BOOLEAN;
}

/**
 * Reads the rest of an object and of its line, from the `{` or `,` at `start`. Nodes link to their
 * parents, so nesting needs no stack. It is one function, since every key passes through it and V8
 * inlines no WebAssembly.
 */
export function scanJson(start: i32, root: i32): i32 {
  const row = inline.always(beginRow());
  let tape = m.TAPE;
  let marks: i64 = 0;
  let depth = 0;
  let parent = root;
  let guess = parent + m.FIRST;
  let at = start + 1;
  while (true) {
    if (load<u8>(at) !== 0x22) {
      at = inline.always(skipSpace(at));
      if (load<u8>(at) !== 0x22) return 0;
    }
    let node = inline.always(guessedKey(guess, at + 1));
    if (!node) {
      node = learnKey(parent, at + 1);
      if (!node) return 0;
      rememberGuess(guess, node);
    }
    at += load<i32>(node, m.KEY_LENGTH) + 2;
    if (load<u8>(at) !== 0x3a) {
      at = skipSpace(at);
      if (load<u8>(at) !== 0x3a) return 0;
    }
    at++;
    if (load<u8>(at) <= 0x20) at = inline.always(skipSpace(at));
    // A repeated key has several values, and a node holds one.
    if (load<i32>(node, m.STAMP) === row) return 0;
    store<i32>(node, row, m.STAMP);
    store<i32>(tape, node);
    tape += 4;
    marks |= load<i64>(node, m.MARK);

    const code = <i32>load<u8>(at);
    if (code === 0x22) {
      let close = inline.always(stringStop(at + 1));
      let type = m.STRING;
      if (load<u8>(close) !== 0x22) {
        close = closingQuote(close);
        type = m.ESCAPED_STRING;
        if (!close) return 0;
      }
      if (load<i32>(node, m.GUARD) && inline.always(mayWrap(at + 1, close))) return 0;
      store<i32>(node, at + 1, m.START);
      store<i32>(node, close, m.END);
      store<i32>(node, type, m.TYPE);
      at = close + 1;
    } else {
      store<i32>(node, at, m.START);
      store<i32>(node, inline.always(typeOpenedBy(code)), m.TYPE);
      if (code === 0x7b && load<i32>(node, m.GUARD)) return 0;
      if (code === 0x7b && load<u8>(skipSpace(at + 1)) !== 0x7d) {
        depth++;
        if (depth > MAX_DEPTH) return 0;
        parent = node;
        guess = node + m.FIRST;
        at++;
        continue;
      }
      at = code <= 0x39 ? inline.always(skipNumber(at)) : skipValue(at, 0);
      if (!at) return 0;
      store<i32>(node, at, m.END);
    }

    while (load<u8>(at) !== 0x2c) {
      if (load<u8>(at) === 0x7d) {
        at++;
        store<i32>(parent, at, m.END);
        if (depth === 0) {
          store<i32>(m.TAPE_END, tape);
          store<i64>(m.MARKS, marks);
          return inline.always(endOfLine(at));
        }
        depth--;
        node = parent;
        parent = load<i32>(node, m.PARENT);
      } else {
        const next = skipSpace(at);
        if (next === at) return 0;
        at = next;
      }
    }
    at++;
    guess = node + m.NEXT;
  }
}

/** Whether the four digits of a `\u` escape are those of an ASCII character. */
function isAsciiEscape(at: i32): bool {
  return load<u16>(at) === 0x3030 && <u32>(load<u8>(at, 2) - 0x30) < 8 && isHex(load<u8>(at, 3));
}

/**
 * Unescapes the string whose text starts at `start` to `to`, and gives the offset after its closing
 * quote. EXTRA gets the payload's end. Of the `\u` escapes it takes only ASCII ones, which are all
 * that Docker writes.
 */
export function unescapePayload(start: i32, to: i32): i32 {
  let out = to;
  let at = start;
  while (out < to + m.PAYLOAD_SIZE) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const plain = ctz(
      inline.always(stopsIn(at, splatOf(0x02), splatOf(0x20), splatOf(0x5c))) | 0x10000,
    );
    at += plain;
    out += plain;
    if (plain === 16) continue;
    if (load<u8>(at) !== 0x5c) {
      store<i32>(m.EXTRA, out);
      return load<u8>(at) === 0x22 ? at + 1 : 0;
    }
    let code = <i32>load<u8>(at, 1);
    at += 2;
    if (code === 0x6e) code = 0x0a;
    else if (code === 0x72) code = 0x0d;
    else if (code === 0x74) code = 0x09;
    else if (code === 0x75 && inline.always(isAsciiEscape(at))) {
      const low = <i32>load<u8>(at, 3);
      code = ((load<u8>(at, 2) & 15) << 4) | ((low & 15) + (low > 0x39 ? 9 : 0));
      at += 4;
    } else if (code !== 0x22 && code !== 0x5c) return 0;
    store<u8>(out++, code);
  }
  return 0;
}
