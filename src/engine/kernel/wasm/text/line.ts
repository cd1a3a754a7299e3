// Looks at one line of text: takes off its wrapper and its colours, has the matcher read it, and
// flags what it is unsure of.
import * as a from '../../../formats/matcher/ascii';
import { bodyOf } from '../../../formats/matcher/body';
import { runBuiltIn } from '../../../formats/matcher/built-in';
import * as c from '../../../formats/matcher/codes';
import { readLine } from '../../../formats/matcher/line';
import { hasRoleKey } from '../../../formats/matcher/pairs';
import { beginReading, hasTrait, special, writeCapture } from '../../../formats/matcher/reading';
import { timeEnd, timeKind } from '../../../formats/matcher/steps/times';
import * as m from '../../memory-map';
import { below, equalTo } from '../bytes';
import { unescapePayload } from '../json';
import { byteAt, findByte, quadAt, setWord, skip, word } from './matcher-memory';

// What `findLineFeed` has passed.
const EQUALS = 1;
const COLOUR = 2;
const CONTROL = 4;
const ESCAPE = 0x1b;
const MAX_COLOUR_LENGTH = 67;

let passed = 0;
/**
 * Whether JSON, logfmt and wrappers are told from text, as they are unless the format is forced.
 */
let tellsFormats = true;

export function setTellsFormats(tells: bool): void {
  tellsFormats = tells;
}

function findLineFeed(start: i32): i32 {
  let found = 0;
  let at = start;
  while (true) {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    let controls = i8x16.bitmask(below(low, 0x20)) | (i8x16.bitmask(below(high, 0x20)) << 16);
    const equals =
      i8x16.bitmask(equalTo(low, a.EQUALS)) | (i8x16.bitmask(equalTo(high, a.EQUALS)) << 16);
    for (; controls; controls &= controls - 1) {
      const stop = at + ctz(controls);
      const code = byteAt(stop);
      if (code === a.LF) {
        passed = found | <i32>((equals & (controls ^ (controls - 1))) !== 0);
        return stop;
      }
      if (code === ESCAPE) found |= COLOUR;
      else if (code !== a.TAB && (code !== a.CR || byteAt(stop + 1) !== a.LF)) found |= CONTROL;
    }
    found |= <i32>(equals !== 0);
    at += 32;
  }
}

/** The place for a reading's copy of its line. */
export function copyOf(reading: i32): i32 {
  return m.COPIES + ((reading - c.READINGS) / c.READING_SIZE) * m.COPY_SIZE;
}

/**
 * Copies a line without its colour codes, to a place that is not after it. False if it has another
 * escape sequence.
 */
function stripColour(start: i32, lineFeed: i32, to: i32): bool {
  let out = to;
  for (let at = start; at <= lineFeed; at++) {
    if (byteAt(at) !== ESCAPE) {
      store<u8>(out++, byteAt(at));
      continue;
    }
    let last = at + 2;
    // Digits, colons and semicolons are neighbours in ASCII.
    while (<u32>(byteAt(last) - a.ZERO) < 12) last++;
    if (byteAt(at + 1) !== a.OPEN_BRACKET || last - at >= MAX_COLOUR_LENGTH) return false;
    const setsColourOrErases = byteAt(last) === 0x6d || byteAt(last) === 0x4b;
    if (!setsColourOrErases) return false;
    at = last;
  }
  return true;
}

/** Whether the line opens with `{"log":`. */
function startsDockerLine(start: i32): bool {
  return quadAt(start) === 0x6f6c227b && (quadAt(start + 4) & 0xffffff) === 0x3a2267;
}

/** Whether `,"stream":"stdout","time":"` stands here, or the same with `stderr`. */
function isDockerMiddle(at: i32): bool {
  const isStream =
    quadAt(at) === 0x7473222c && quadAt(at + 4) === 0x6d616572 && quadAt(at + 8) === 0x73223a22;
  const isNamed =
    quadAt(at + 12) === 0x756f6474
      ? byteAt(at + 16) === 0x74
      : quadAt(at + 12) === 0x72656474 && byteAt(at + 16) === 0x72;
  if (!isStream || !isNamed) return false;
  return (
    quadAt(at + 17) === 0x74222c22 &&
    quadAt(at + 21) === 0x22656d69 &&
    (quadAt(at + 25) & 0xffff) === 0x223a
  );
}

/**
 * Unpacks a line as Docker itself writes it into the reading's copy. False for any other, or one
 * that is split.
 */
function openDockerLine(reading: i32, start: i32, lineFeed: i32): bool {
  const copy = copyOf(reading);
  const middle = byteAt(start + 7) === a.QUOTE ? unescapePayload(start + 8, copy) : 0;
  const copyEnd = load<i32>(m.EXTRA);
  if (!middle || copyEnd === copy) return false;
  const isOneWholeLine = findByte(copy, copyEnd, a.LF) === copyEnd - 1;
  if (!isOneWholeLine || !isDockerMiddle(middle)) return false;
  const time = middle + 27;
  const end = timeEnd(time);
  if (end !== lineFeed - 2 || (timeKind() & c.ISO_TIME) === 0) return false;
  const closesObject = (quadAt(end) & 0xffff) === 0x7d22;
  if (!closesObject) return false;
  writeCapture(reading + m.OUTER_PREFIX, c.PREFIX, 0, 0, c.TEXT, 0);
  writeCapture(reading + m.OUTER_STREAM, c.STREAM, middle + 11, middle + 17, c.TEXT, 0);
  writeCapture(reading + m.OUTER_TIME, c.TIME, time, end, c.TEXT, 0);
  return true;
}

/** Moves what the matcher has captured of a front to the reading's spare words. */
function keepFront(reading: i32): void {
  writeCapture(reading + m.OUTER_PREFIX, c.PREFIX, 0, 0, c.TEXT, 0);
  writeCapture(reading + m.OUTER_STREAM, c.STREAM, 0, 0, c.TEXT, 0);
  writeCapture(reading + m.OUTER_TIME, c.TIME, 0, 0, c.TEXT, 0);
  const capturesEnd = word(reading + c.CAPTURES_END);
  for (let capture = reading + c.CAPTURES; capture < capturesEnd; capture += c.CAPTURE_SIZE) {
    const field = word(capture + c.CAPTURED_FIELD);
    if (field === c.MESSAGE) continue;
    let outer = reading + m.OUTER_TIME;
    if (field === c.PREFIX) outer = reading + m.OUTER_PREFIX;
    else if (field === c.STREAM) outer = reading + m.OUTER_STREAM;
    setWord(outer + c.START, word(capture + c.START));
    setWord(outer + c.END, word(capture + c.END));
  }
}

/** Whether the first word holds an equals sign, or may be the start of a key in quotes. */
function mayOpenPairs(start: i32): bool {
  const first = byteAt(start);
  if (first === a.OPEN_BRACKET || first === a.LESS) return false;
  return first === a.QUOTE || byteAt(skip(start, c.BEFORE_EQUALS)) === a.EQUALS;
}

/** Whether a plain key and one equals sign open the line, as in any logfmt. */
function surelyOpensPairs(start: i32): bool {
  const end = skip(start, c.NAME_BYTES);
  return (
    a.isLetter(byteAt(start)) &&
    end - start < 200 &&
    byteAt(end) === a.EQUALS &&
    byteAt(end + 1) !== a.EQUALS
  );
}

/** Whether the line is not text, or may not be. If so, its traits and flags say which. */
function isOtherThanText(reading: i32, start: i32, end: i32, hasEquals: bool): bool {
  const first = a.isBlank(byteAt(start)) ? skip(start, c.BLANKS) : start;
  const code = byteAt(first);
  let flags = m.UNSURE;
  let isRecord = false;
  if (first >= end) flags = m.BLANK;
  else if (code === a.OPEN_BRACE) isRecord = byteAt(first + 1) === a.QUOTE;
  else if (hasEquals && mayOpenPairs(first)) isRecord = surelyOpensPairs(first);
  else if (code === a.OPEN_BRACKET) {
    const next = byteAt(first + 1) > a.SPACE ? first + 1 : skip(first + 1, c.BLANKS);
    if (next < end && byteAt(next) !== a.OPEN_BRACE && byteAt(next) < 0x80) return false;
  } else if (code !== 0xef) return false;
  beginReading(reading, start, end);
  if (isRecord && first === start && tellsFormats) {
    setWord(reading + c.TRAITS, c.OPENS | c.STRUCTURED);
  } else addFlags(reading, flags);
  return true;
}

export function addFlags(reading: i32, flags: i32): void {
  setWord(reading + m.LINE_FLAGS, word(reading + m.LINE_FLAGS) | flags);
}

export function hasFlag(reading: i32, flags: i32): bool {
  return (word(reading + m.LINE_FLAGS) & flags) !== 0;
}

/** Whether the text ends in a closing brace, or in Monolog's `} []`, and has a quote. */
function mayEndInObject(start: i32, end: i32): bool {
  let last = end - 1;
  if (end - start > 4 && quadAt(end - 4) === 0x5d5b207d) last = end - 4;
  while (last > start && a.isBlank(byteAt(last))) last--;
  return byteAt(last) === a.CLOSE_BRACE && findByte(start, end, a.QUOTE) >= 0;
}

/**
 * Flags a message that JSON or logfmt may be the point of. Behind a level, they are so only if they
 * open it.
 */
function flagInnerRecord(reading: i32, hasEquals: bool): void {
  const body = special(reading, c.PAIRS) === 0 ? bodyOf(reading) : 0;
  if (body === 0) return;
  const start = word(body + c.START);
  const end = word(body + c.END);
  const hasObject = end > start && mayEndInObject(start, end);
  if (!hasObject && !hasEquals) return;
  const isSettled = special(reading, c.LEVEL) !== 0 && special(reading, c.INNER) === 0;
  const first = byteAt(start);
  const opensWithWord =
    first > a.SPACE && first < 0x80 && first !== a.OPEN_BRACE && !mayOpenPairs(start);
  if (hasObject) addFlags(reading, m.MAY_END_IN_OBJECT);
  if (isSettled && opensWithWord) return;
  if (hasObject || hasRoleKey(start, end)) addFlags(reading, m.MAY_NEST);
}

/** Reads the text from `start` to `end`, which has no wrapper. `program` may find a front in it. */
function readText(program: i32, reading: i32, start: i32, end: i32, hasEquals: bool): void {
  if (isOtherThanText(reading, start, end, hasEquals)) {
    // A front may hold an equals sign, or touch one.
    const mayHaveFront =
      program !== c.LINE_PROGRAM &&
      hasFlag(reading, m.UNSURE) &&
      runBuiltIn(c.FRONT_PROGRAM, reading, start);
    if (!mayHaveFront) return;
    setWord(reading + m.LINE_FLAGS, word(reading + m.LINE_FLAGS) & ~m.UNSURE);
  } else readLine(program, reading, start, end);
  if (!hasTrait(reading, c.FRONT)) {
    flagInnerRecord(reading, hasEquals);
    return;
  }
  addFlags(reading, hasTrait(reading, c.PARTIAL) ? m.WRAPPED | m.UNSURE : m.WRAPPED);
  keepFront(reading);
  readText(c.LINE_PROGRAM, reading, word(reading + c.MATCH_END), end, hasEquals);
}

/**
 * Reads the line at `start`. With `mayBeWrapped`, it is a line of the input; else a message that
 * may be one.
 */
export function examineLine(reading: i32, start: i32, mayBeWrapped: bool): void {
  let lineFeed = findLineFeed(start);
  let from = start;
  let flags = 0;
  setWord(reading + m.LINE_FEED, lineFeed);
  if (mayBeWrapped && tellsFormats && startsDockerLine(start)) {
    flags = openDockerLine(reading, start, lineFeed)
      ? m.WRAPPED | m.IN_DOCKER | m.COPIED
      : m.UNSURE;
    if (flags !== m.UNSURE) {
      from = copyOf(reading);
      lineFeed = findLineFeed(from);
    }
  }
  if (passed & COLOUR) {
    const isStripped =
      lineFeed - from < m.PAYLOAD_SIZE && stripColour(from, lineFeed, copyOf(reading));
    from = copyOf(reading);
    // Behind colours, a brace is not looked at for a wrapper.
    const isReadable =
      isStripped && !a.endsLine(byteAt(skip(from, c.BLANKS))) && byteAt(from) !== a.OPEN_BRACE;
    flags |= isReadable ? m.COPIED : m.UNSURE;
    if (isStripped) lineFeed = findLineFeed(from);
  }
  if (passed & CONTROL) flags |= m.UNSURE;
  setWord(reading + m.LINE_FLAGS, flags);
  setWord(reading + m.SHOWN_START, from);
  setWord(reading + c.TRAITS, 0);
  if (flags & m.UNSURE) return;
  const end = lineFeed > from && byteAt(lineFeed - 1) === a.CR ? lineFeed - 1 : lineFeed;
  setWord(reading + m.FIRST_LINE_END, end);
  const findsFronts = mayBeWrapped && tellsFormats && (flags & m.IN_DOCKER) === 0;
  const program = findsFronts ? c.FRONT_OR_LINE_PROGRAM : c.LINE_PROGRAM;
  readText(program, reading, from, end, (passed & EQUALS) !== 0);
}
