// Writes a row's fields as the one-line view shows them, as far as that takes no more than copying.

import * as m from '../memory-map';
import { copyShort, equalTo, firstBytes, splatOf } from './bytes';
import { skipWord, stringStop } from './json';
import { onlyNumberCharacters } from './logfmt';

const BARE = 0;
const QUOTED = 1;
const HARD = 2;

/** DEL, and the lead bytes 0xc2 and 0xe2, which the other control characters have. */
function mayBeControl(bytes: v128): v128 {
  return v128.or(equalTo(bytes, 0x7f), equalTo(v128.or(bytes, splatOf(0x20)), 0xe2));
}

/** Whether a string with no escapes has something in it, and surely no control character. */
export function isPrintable(start: i32, end: i32): bool {
  for (let at = start; at < end; at += 16) {
    if (i8x16.bitmask(mayBeControl(v128.load(at))) & firstBytes(end - at)) return false;
  }
  return end > start;
}

function quotingOf(start: i32, end: i32): i32 {
  let quoting = BARE;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    // logfmt's bare values may hold quotes.
    const hard = v128.or(inline.always(mayBeControl(bytes)), equalTo(bytes, 0x22));
    const special = v128.or(
      v128.or(equalTo(bytes, 0x20), equalTo(bytes, 0x3d)),
      v128.or(equalTo(bytes, 0x27), equalTo(bytes, 0x60)),
    );
    const within = inline.always(firstBytes(end - at));
    if (i8x16.bitmask(hard) & within) return HARD;
    if (i8x16.bitmask(special) & within) quoting = QUOTED;
  }
  const first = <i32>load<u8>(start);
  const opensBracket = (first | 0x20) === 0x7b;
  if (start === end || opensBracket || inline.always(skipWord(start)) === end) return QUOTED;
  return first <= 0x39 && onlyNumberCharacters(start, end) ? HARD : quoting;
}

function writeStyle(out: i32, slot: i32): i32 {
  const style = m.STYLES + slot * m.STYLE_SIZE;
  return inline.always(copyShort(out, style, load<i32>(style, m.STYLE_SIZE - 4)));
}

/** Gives the new end of the output, or 0 if the value takes more than copying. */
function writeValue(start: i32, type: i32, from: i32, to: i32): i32 {
  const quoting = type === m.STRING ? inline.always(quotingOf(from, to)) : BARE;
  if (quoting === HARD || start + to - from + 2 * m.SLACK > m.OUTPUT + m.OUTPUT_SIZE) return 0;
  let out = inline.always(writeStyle(start, type));
  // The quotes are always stored, and kept by moving past them.
  store<u8>(out, 0x22);
  out = inline.always(copyShort(out + quoting, from, to - from));
  store<u8>(out, 0x22);
  return inline.always(writeStyle(out + quoting, type + m.STYLE_ENDS));
}

/** As `writeValue`, for an array of strings that have no escapes. */
function writeStrings(start: i32, from: i32, to: i32): i32 {
  let out = writeValue(start, m.LIST, from, from + 1);
  let separators = 0;
  for (let at = from + 1; out && at < to - 1; at++) {
    if (load<u8>(at) === 0x2c || load<u8>(at) === 0x20) continue;
    const close = stringStop(at + 1);
    if (load<u8>(at) !== 0x22 || load<u8>(close) !== 0x22) return 0;
    store<u8>(out, 0x20);
    out = writeValue(out + separators, m.STRING, at + 1, close);
    separators = 1;
    at = close;
  }
  return out ? writeValue(out, m.LIST, to - 1, to) : 0;
}

/**
 * Writes from the tape entry at `from` on, and gives the new end of the output. EXTRA gets the
 * entry that it stopped at.
 */
export function renderFields(from: i32, start: i32): i32 {
  const row = load<i32>(m.ROW);
  const tapeEnd = load<i32>(m.TAPE_END);
  let out = start;
  let tape = from;
  for (; tape < tapeEnd; tape += 4) {
    const node = load<i32>(tape);
    const type = load<i32>(node, m.TYPE);
    const hasChildren =
      type === m.OBJECT && tape + 4 < tapeEnd && load<i32>(load<i32>(tape, 4), m.PARENT) === node;
    if (hasChildren || load<i32>(node, m.OMIT) === row) continue;
    const label = load<i32>(node, m.LABEL);
    const labelLength = load<i32>(node, m.LABEL_LENGTH);
    const isCopied = type !== m.ESCAPED_STRING && type !== m.OBJECT && type !== m.NUMBER_LIKE;
    if (!isCopied || !label || out + labelLength > m.OUTPUT + m.OUTPUT_SIZE) break;
    const labelled = inline.always(copyShort(out, label, labelLength));
    const first = load<i32>(node, m.START);
    const last = load<i32>(node, m.END);
    const end =
      type === m.LIST
        ? writeStrings(labelled, first, last)
        : inline.always(writeValue(labelled, type, first, last));
    if (!end) break;
    out = end;
  }
  store<i32>(m.EXTRA, tape);
  return out;
}

/** Copies checked JSON without the white space between its tokens. */
export function compactJson(start: i32, end: i32, to: i32): i32 {
  let out = to;
  let inString = false;
  for (let at = start; at < end; at++) {
    const code = load<u8>(at);
    if (code === 0x22) inString = !inString;
    store<u8>(out, code);
    out += <i32>(inString || code > 0x20);
    if (code === 0x5c) store<u8>(out++, load<u8>(++at));
  }
  return out;
}
