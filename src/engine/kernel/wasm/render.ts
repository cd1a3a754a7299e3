// Writes a row's roles and fields as the one-line view shows them. A function that writes gives the
// new end of the output, or 0 to leave the value to the binding.

import * as m from '../memory-map';
import { copyShort, equalTo, firstBytes, isDigit } from './bytes';
import { writeUnescaped } from './escapes';
import { skipWord, stringStop } from './json';
import { MAX_GROWTH, mayBeHighControl, writeEscaped, writeString } from './spelling';

const OUTPUT_END = m.OUTPUT + m.OUTPUT_SIZE;
/** More than the styles and marks that are written around any one text. */
const MARGIN = 8 * m.STYLE_SIZE;
/** An object is drawn in the style of a list, so its own slot holds that of keys. */
const KEY_STYLE = m.OBJECT;
const PUNCTUATION_STYLE = m.LIST;

/** The text that `takeText` took last. */
let textStart = 0;
let textEnd = 0;
/** The offset after the value that `writeJson` read last. */
let jsonEnd = 0;

/** Whether a string with no escapes has something in it, and surely no control character. */
export function isPrintable(start: i32, end: i32): bool {
  for (let at = start; at < end; at += 16) {
    if (i8x16.bitmask(mayBeHighControl(v128.load(at))) & firstBytes(end - at)) return false;
  }
  return end > start;
}

/** Whether so many bytes can be written at `out` in any spelling, beside an unescaped copy. */
function hasRoom(out: i32, length: i32): bool {
  return length < m.OUTPUT_SIZE && out + (MAX_GROWTH + 1) * length + MARGIN <= OUTPUT_END;
}

/**
 * Sets `textStart` and `textEnd` to a string's text. One with escapes is unescaped to the far end
 * of the output. False if the string cannot be written at `out`.
 */
function takeText(out: i32, from: i32, to: i32, isEscaped: bool): bool {
  if (!inline.always(hasRoom(out, to - from))) return false;
  textStart = isEscaped ? OUTPUT_END - (to - from) : from;
  textEnd = isEscaped ? writeUnescaped(textStart, from, to) : to;
  return textEnd !== 0;
}

function textHasLineFeed(): bool {
  for (let at = textStart; at < textEnd; at += 16) {
    if (i8x16.bitmask(equalTo(v128.load(at), 0x0a)) & firstBytes(textEnd - at)) return true;
  }
  return false;
}

/** As `takeText`, for a node. If `expands`, text of several lines is not taken. */
function takeTextOf(node: i32, out: i32, expands: bool): bool {
  const isEscaped = load<i32>(node, m.TYPE) === m.ESCAPED_STRING;
  const from = load<i32>(node, m.START);
  if (!inline.always(takeText(out, from, load<i32>(node, m.END), isEscaped))) return false;
  return !(isEscaped && expands && textHasLineFeed());
}

function writeStyle(out: i32, slot: i32): i32 {
  const style = m.STYLES + slot * m.STYLE_SIZE;
  return inline.always(copyShort(out, style, load<i32>(style, m.STYLE_SIZE - 4)));
}

/** Copies bytes in the style of a slot. */
function writePainted(start: i32, slot: i32, from: i32, to: i32): i32 {
  if (!inline.always(hasRoom(start, to - from))) return 0;
  const styled = inline.always(writeStyle(start, slot));
  const end = inline.always(copyShort(styled, from, to - from));
  return inline.always(writeStyle(end, slot + m.STYLE_ENDS));
}

/** `marks` is one character, or two as a little-endian word. The caller has seen to the room. */
function writePunctuation(start: i32, marks: i32): i32 {
  const styled = inline.always(writeStyle(start, PUNCTUATION_STYLE));
  store<u16>(styled, marks);
  const end = styled + (marks > 0xff ? 2 : 1);
  return inline.always(writeStyle(end, PUNCTUATION_STYLE + m.STYLE_ENDS));
}

/** Writes the text that was taken as a string value. */
function writeText(start: i32): i32 {
  const styled = inline.always(writeStyle(start, m.STRING));
  const end = inline.always(writeString(styled, textStart, textEnd));
  return inline.always(writeStyle(end, m.STRING + m.STYLE_ENDS));
}

function afterBlanks(start: i32): i32 {
  let at = start;
  while (load<u8>(at) <= 0x20) at++;
  return at;
}

/** From the end of a value in a container, the start of the next or else the closing bracket. */
function nextMember(valueEnd: i32): i32 {
  const at = inline.always(afterBlanks(valueEnd));
  return load<u8>(at) === 0x2c ? inline.always(afterBlanks(at + 1)) : at;
}

/** What `prettyKey` leaves bare at first sight: `\w`, `@`, `.` and `-`. */
function isUsualInKey(code: i32): bool {
  const isLetter = <u32>((code | 0x20) - 0x61) < 26;
  const isMark = code === 0x5f || code === 0x40 || code === 0x2e || code === 0x2d;
  return isLetter || isDigit(code) || isMark;
}

/** Writes ` key=value` for the pair at `open`. */
function writePair(start: i32, open: i32): i32 {
  let close = open + 1;
  while (inline.always(isUsualInKey(load<u8>(close)))) close++;
  if (close === open + 1 || load<u8>(close) !== 0x22) return 0;
  store<u8>(start, 0x20);
  const keyEnd = writePainted(start + 1, KEY_STYLE, open + 1, close);
  if (!keyEnd) return 0;
  const colon = afterBlanks(close + 1);
  return writeJson(writePunctuation(keyEnd, 0x3d), afterBlanks(colon + 1));
}

function writeObject(start: i32, open: i32): i32 {
  let at = afterBlanks(open + 1);
  if (load<u8>(at) === 0x7d) {
    jsonEnd = at + 1;
    return writePunctuation(start, 0x7d7b);
  }
  let out = writePunctuation(start, 0x7b);
  while (load<u8>(at) !== 0x7d) {
    out = writePair(out, at);
    if (!out || !hasRoom(out, 0)) return 0;
    at = nextMember(jsonEnd);
  }
  jsonEnd = at + 1;
  store<u8>(out, 0x20);
  return writePunctuation(out + 1, 0x7d);
}

function writeList(start: i32, open: i32): i32 {
  let at = afterBlanks(open + 1);
  let out = writePunctuation(start, 0x5b);
  for (let separators = 0; load<u8>(at) !== 0x5d; separators = 1) {
    store<u8>(out, 0x20);
    out = writeJson(out + separators, at);
    if (!out || !hasRoom(out, 0)) return 0;
    at = nextMember(jsonEnd);
  }
  jsonEnd = at + 1;
  return writePunctuation(out, 0x5d);
}

function writeJsonString(start: i32, open: i32): i32 {
  const firstStop = stringStop(open + 1);
  let close = firstStop;
  while (load<u8>(close) !== 0x22) close = stringStop(close + 2);
  jsonEnd = close + 1;
  return takeText(start, open + 1, close, close !== firstStop) ? writeText(start) : 0;
}

/** Whether a byte that follows the start of a number is a part of it. */
function continuesNumber(code: i32): bool {
  return code > 0x20 && code !== 0x2c && code !== 0x5d && code !== 0x7d;
}

/** Writes the value at `at`, whose syntax and depth the scan has checked, and sets `jsonEnd`. */
function writeJson(start: i32, at: i32): i32 {
  const first = load<u8>(at);
  if (!hasRoom(start, 0)) return 0;
  if (first === 0x22) return writeJsonString(start, at);
  if (first === 0x5b) return writeList(start, at);
  if (first === 0x7b) return writeObject(start, at);
  if (first > 0x39) {
    jsonEnd = skipWord(at);
    return writePainted(start, first === 0x6e ? m.NULL : m.BOOLEAN, at, jsonEnd);
  }
  let end = at + 1;
  while (inline.always(continuesNumber(load<u8>(end)))) end++;
  jsonEnd = end;
  return writePainted(start, m.NUMBER, at, end);
}

function writeValue(start: i32, node: i32, expands: bool): i32 {
  const type = load<i32>(node, m.TYPE);
  if (type === m.STRING || type === m.ESCAPED_STRING) {
    return inline.always(takeTextOf(node, start, expands)) ? inline.always(writeText(start)) : 0;
  }
  const from = load<i32>(node, m.START);
  if (type === m.LIST || type === m.OBJECT) return writeJson(start, from);
  if (type === m.NUMBER_LIKE) return 0;
  return inline.always(writePainted(start, type, from, load<i32>(node, m.END)));
}

/**
 * Writes from the tape entry at `from` on, and gives the new end of the output. EXTRA gets the
 * entry that it stopped at. If `expands`, it stops at a string of several lines.
 */
export function renderFields(from: i32, start: i32, expands: bool): i32 {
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
    if (!label || out + labelLength > OUTPUT_END) break;
    const labelled = inline.always(copyShort(out, label, labelLength));
    const end = inline.always(writeValue(labelled, node, expands));
    if (!end) break;
    out = end;
  }
  store<i32>(m.EXTRA, tape);
  return out;
}

/** Writes the string of a node as a role's text. If `expands`, it must be of one line. */
export function renderRole(node: i32, start: i32, expands: bool): i32 {
  if (!inline.always(takeTextOf(node, start, expands))) return 0;
  return writeEscaped(start, textStart, textEnd, false);
}
