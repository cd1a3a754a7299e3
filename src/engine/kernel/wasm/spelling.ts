// Spells text as the one-line view does. It is the twin of `prettyString` and `escapeControls`.

import { below, copyShort, equalTo, firstBytes, isDigit, splatOf } from './bytes';
import { writeEscape, writeJsonCharacter } from './escapes';
import { skipWord } from './json';

/** The most bytes that one byte of text can become: `\u007f`. */
export const MAX_GROWTH = 6;

// What a text holds.
const SPACE_OR_EQUALS = 1;
const QUOTE = 2;
const APOSTROPHE = 4;
const BACKTICK = 8;
const BACKSLASH = 16;
const CONTROL = 32;

/** DEL, and the lead bytes 0xc2 and 0xe2, which the control characters above it have. */
export function mayBeHighControl(bytes: v128): v128 {
  return v128.or(equalTo(bytes, 0x7f), equalTo(v128.or(bytes, splatOf(0x20)), 0xe2));
}

/** The code point of the control character at `at`, or -1 if there is none. */
function controlAt(at: i32): i32 {
  const lead = <i32>load<u8>(at);
  if (lead < 0x20 || lead === 0x7f) return lead;
  const second = <i32>load<u8>(at, 1);
  if (lead === 0xc2) return second < 0xa0 ? second : -1;
  if (lead !== 0xe2) return -1;
  const code = 0x2000 | ((second & 0x3f) << 6) | (load<u8>(at, 2) & 0x3f);
  const isControl = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return isControl ? code : -1;
}

/** The mask of the bytes that may start a control character, or are quotes or backslashes. */
function escapableIn(bytes: v128): i32 {
  const controls = v128.or(
    inline.always(below(bytes, 0x20)),
    inline.always(mayBeHighControl(bytes)),
  );
  return i8x16.bitmask(v128.or(controls, v128.or(equalTo(bytes, 0x22), equalTo(bytes, 0x5c))));
}

/** Shows each control character as an escape. If `asJson`, quotes and backslashes get one too. */
export function writeEscaped(start: i32, from: i32, to: i32, asJson: bool): i32 {
  let out = start;
  let at = from;
  while (at < to) {
    const bytes = v128.load(at);
    const plain = min(ctz(inline.always(escapableIn(bytes)) | 0x10000), to - at);
    v128.store(out, bytes);
    at += plain;
    out += plain;
    if (plain === 16 || at === to) continue;
    const lead = <i32>load<u8>(at);
    const control = inline.always(controlAt(at));
    if (asJson && lead < 0x7f) out = writeJsonCharacter(out, lead);
    else if (control >= 0) out = writeEscape(out, control);
    else store<u8>(out++, lead);
    at += 1 + <i32>(control >= 0x80) + <i32>(control >= 0x800);
  }
  return out;
}

function traitAt(at: i32): i32 {
  const code = load<u8>(at);
  if (code === 0x22) return QUOTE;
  if (code === 0x27) return APOSTROPHE;
  if (code === 0x60) return BACKTICK;
  if (code === 0x5c) return BACKSLASH;
  return inline.always(controlAt(at)) >= 0 ? CONTROL : 0;
}

function traitsOf(from: i32, to: i32): i32 {
  let traits = 0;
  for (let at = from; at < to; at += 16) {
    const bytes = v128.load(at);
    const within = inline.always(firstBytes(to - at));
    const separators = i8x16.bitmask(v128.or(equalTo(bytes, 0x20), equalTo(bytes, 0x3d)));
    if (separators & within) traits |= SPACE_OR_EQUALS;
    const otherQuotes = i8x16.bitmask(v128.or(equalTo(bytes, 0x27), equalTo(bytes, 0x60)));
    let places = (inline.always(escapableIn(bytes)) | otherQuotes) & within;
    for (; places; places &= places - 1) traits |= inline.always(traitAt(at + ctz(places)));
  }
  return traits;
}

function afterDigits(from: i32, to: i32): i32 {
  let at = from;
  while (at < to && isDigit(load<u8>(at))) at++;
  return at;
}

function afterSign(at: i32): i32 {
  return load<u8>(at) === 0x2b || load<u8>(at) === 0x2d ? at + 1 : at;
}

/** As `numericOf`, for text that is not empty. */
function spellsNumber(from: i32, to: i32): bool {
  const whole = inline.always(afterSign(from));
  const point = inline.always(afterDigits(whole, to));
  const hasPoint = point < to && load<u8>(point) === 0x2e;
  const end = hasPoint ? afterDigits(point + 1, to) : point;
  const digits = end - whole - <i32>hasPoint;
  if (digits === 0) return false;
  if (end === to) return true;
  if ((load<u8>(end) | 0x20) !== 0x65) return false;
  const exponent = afterSign(end + 1);
  return exponent < to && afterDigits(exponent, to) === to;
}

/** Whether the text, were it bare, could be taken for another type of value or for none. */
function looksLikeOtherType(from: i32, to: i32): bool {
  const first = <i32>load<u8>(from);
  const opensBracket = (first | 0x20) === 0x7b;
  if (from === to || opensBracket || inline.always(skipWord(from)) === to) return true;
  const mayBeNumber = first <= 0x39 && load<u8>(to - 1) <= 0x39;
  return mayBeNumber && spellsNumber(from, to);
}

/** The first quote that needs no escapes around text with these traits, or 0. */
function quoteFor(traits: i32): i32 {
  if (traits & CONTROL) return 0;
  if (!(traits & (QUOTE | BACKSLASH))) return 0x22;
  if (!(traits & (APOSTROPHE | BACKSLASH))) return 0x27;
  return traits & BACKTICK ? 0 : 0x60;
}

/** Writes a string value, bare or in quotes. */
export function writeString(start: i32, from: i32, to: i32): i32 {
  const traits = inline.always(traitsOf(from, to));
  const quote = inline.always(quoteFor(traits));
  if (!quote) {
    store<u8>(start, 0x22);
    const end = writeEscaped(start + 1, from, to, true);
    store<u8>(end, 0x22);
    return end + 1;
  }
  const quotes = <i32>(traits !== 0 || inline.always(looksLikeOtherType(from, to)));
  // The quotes are always stored, and kept by moving past them.
  store<u8>(start, quote);
  const end = inline.always(copyShort(start + quotes, from, to - from));
  store<u8>(end, quote);
  return end + quotes;
}
