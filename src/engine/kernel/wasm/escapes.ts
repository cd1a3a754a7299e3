// Reads and writes the escapes of JSON strings. What is read must have been checked.

import { isDigit, splatOf } from './bytes';

const BACKSLASH = 0x5c;

/** The value of a hex digit in either case, or -1. */
export function hexValue(code: i32): i32 {
  if (isDigit(code)) return code - 0x30;
  const letter = (code | 0x20) - 0x61;
  return <u32>letter < 6 ? letter + 10 : -1;
}

/** The UTF-16 unit that the `\u` escape at `at` names. */
function unitAt(at: i32): i32 {
  let unit = 0;
  for (let place = 2; place < 6; place++) {
    const digit = <i32>load<u8>(at + place);
    // Letters have bit 6 set, and count from 1 in their low bits.
    unit = (unit << 4) | ((digit & 15) + 9 * (digit >> 6));
  }
  return unit;
}

/** Whether an escape that may be of an ASCII character starts at `at`. */
export function mayEscapeAscii(at: i32): bool {
  if (load<u8>(at) !== BACKSLASH) return false;
  return load<u8>(at, 1) !== 0x75 || unitAt(at) < 0x80;
}

function isSurrogate(code: i32): bool {
  return code >> 11 === 0xd800 >> 11;
}

/**
 * The code point of the escape at `at`, or of the pair that it starts. It may be a lone surrogate.
 */
export function escapedCode(at: i32): i32 {
  const letter = <i32>load<u8>(at, 1);
  if (letter === 0x6e) return 0x0a;
  if (letter === 0x74) return 0x09;
  if (letter === 0x72) return 0x0d;
  if (letter === 0x62) return 0x08;
  if (letter === 0x66) return 0x0c;
  if (letter !== 0x75) return letter;
  const high = inline.always(unitAt(at));
  const mayStartPair = (high & 0xfc00) === 0xd800 && load<u16>(at, 6) === 0x755c;
  if (!mayStartPair) return high;
  const low = unitAt(at + 6);
  if ((low & 0xfc00) !== 0xdc00) return high;
  return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

/** The bytes that `escapedCode` read at `at` to give `code`. */
export function escapeLength(at: i32, code: i32): i32 {
  if (load<u8>(at, 1) !== 0x75) return 2;
  return code > 0xffff ? 12 : 6;
}

function writeUtf8(out: i32, code: i32): i32 {
  if (code < 0x80) {
    store<u8>(out, code);
    return out + 1;
  }
  const length = 2 + <i32>(code >= 0x800) + <i32>(code >= 0x10000);
  let rest = code;
  for (let place = length - 1; place > 0; place--) {
    store<u8>(out + place, 0x80 | (rest & 0x3f));
    rest >>= 6;
  }
  // The first byte opens with as many ones as there are bytes.
  store<u8>(out, (0xff00 >> length) | rest);
  return out + length;
}

function writeShortEscape(out: i32, letter: i32): i32 {
  store<u8>(out, BACKSLASH);
  store<u8>(out, letter, 1);
  return out + 2;
}

/** Writes `\n`, `\r` or `\t`, or else `\u` and four digits in lower case. */
export function writeEscape(out: i32, unit: i32): i32 {
  if (unit === 0x0a) return writeShortEscape(out, 0x6e);
  if (unit === 0x0d) return writeShortEscape(out, 0x72);
  if (unit === 0x09) return writeShortEscape(out, 0x74);
  const digits = writeShortEscape(out, 0x75);
  for (let place = 0; place < 4; place++) {
    const digit = (unit >> (12 - 4 * place)) & 15;
    store<u8>(digits + place, digit < 10 ? 0x30 + digit : 0x61 + digit - 10);
  }
  return digits + 4;
}

/** Writes a code point as `JSON.stringify` does. */
export function writeJsonCharacter(out: i32, code: i32): i32 {
  if (code === 0x22 || code === BACKSLASH) return writeShortEscape(out, code);
  if (code === 0x08) return writeShortEscape(out, 0x62);
  if (code === 0x0c) return writeShortEscape(out, 0x66);
  if (code < 0x20 || isSurrogate(code)) return writeEscape(out, code);
  return inline.always(writeUtf8(out, code));
}

/**
 * Writes a string's text as UTF-8, which is never longer. Gives the end of that, or 0 if it has a
 * lone surrogate, which UTF-8 cannot hold.
 */
export function writeUnescaped(start: i32, from: i32, to: i32): i32 {
  let out = start;
  let at = from;
  while (at < to) {
    const bytes = v128.load(at);
    const backslashes = i8x16.bitmask(i8x16.eq(bytes, splatOf(BACKSLASH)));
    const plain = min(ctz(backslashes | 0x10000), to - at);
    v128.store(out, bytes);
    at += plain;
    out += plain;
    while (at < to && load<u8>(at) === BACKSLASH) {
      const code = inline.always(escapedCode(at));
      if (isSurrogate(code)) return 0;
      at += inline.always(escapeLength(at, code));
      out = inline.always(writeUtf8(out, code));
    }
  }
  return out;
}
