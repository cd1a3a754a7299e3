// Reads a line of text: by a known layout, else by the general rules; then the line behind its
// head, and its entry as a whole.
import * as a from './ascii';
import { runBuiltIn } from './built-in';
import * as c from './codes';
import { addMessage, addName, afterName, findTime, readHead, readHeadBehindName } from './head';
import { byteAt, setWord, skip, word } from './memory';
import { addCapture, addTraits, beginReading, hasTrait, setSpecial, special } from './reading';
import { namesInstance } from './steps/checks';
import { findRequest } from './steps/request';
import { timeEnd, timeKind } from './steps/times';
import { meaningOf } from './vocabulary';

/** A source's name has at most this many words: a namespace, a pod and a container. */
const MAX_NAMES = 3;
/** Heads behind heads are followed this far. */
const MAX_NESTING = 3;
/** For what is tried and may be thrown away. */
const TRIAL = c.READINGS + 3 * c.READING_SIZE;

/** A layout that captures no message has the line as its message. */
function readLayout(program: i32, reading: i32, start: i32): boolean {
  if (!runBuiltIn(program, reading, start)) return false;
  if (special(reading, c.MESSAGE) === 0) addMessage(reading, start);
  return true;
}

/** Whether a layout with a date fits at `start`. If not, the reading is emptied. */
function readDatedLayout(reading: i32, start: i32): boolean {
  if (!readLayout(c.TIMED_LINE_PROGRAM, reading, start)) return false;
  const time = special(reading, c.TIME);
  if (time !== 0 && (word(time + c.DETAIL) & c.CLOCK_ONLY) === 0) return true;
  beginReading(reading, word(reading + c.LINE_START), word(reading + c.TEXT_END));
  return false;
}

/** A token such as `-`, `::` or `>`, which no line starts with. */
function isSeparator(at: i32): boolean {
  const mark = byteAt(at);
  const isMark = mark === a.DASH || mark === a.COLON || mark === a.GREATER;
  if (!isMark) return false;
  const end = byteAt(at + 1) === mark ? at + 2 : at + 1;
  return byteAt(end) === a.SPACE;
}

function startsClock(at: i32): boolean {
  return byteAt(at + 2) === a.COLON && timeEnd(at) >= 0 && (timeKind() & c.CLOCK_ONLY) !== 0;
}

/** Reads a line that has a few words in front of it, which name its source. */
function readBehindName(reading: i32, start: i32): boolean {
  let at = start;
  for (let names = 1; names <= MAX_NAMES; names++) {
    at = afterName(at);
    // What stands before a clock is its date, and no name.
    if (at < 0 || startsClock(at)) return false;
    if (isSeparator(at)) continue;
    if (readDatedLayout(reading, at)) {
      addName(reading, start, at);
      return true;
    }
    if (readHeadBehindName(reading, start, at, names)) return true;
  }
  return false;
}

/**
 * Reads a line with no time that has a level, or is a crash, behind the name of a pod or a replica.
 */
function readLevelBehindName(reading: i32, start: i32): boolean {
  let at = start;
  for (let names = 1; names <= MAX_NAMES; names++) {
    at = afterName(at);
    if (at < 0) return false;
    if (!namesInstance(start, at)) continue;
    const hasHead = readLayout(c.LINE_PROGRAM, reading, at) || readHead(reading, at);
    if (hasHead && special(reading, c.LEVEL) !== 0) {
      addName(reading, start, at);
      return true;
    }
    beginReading(reading, start, word(reading + c.TEXT_END));
  }
  return false;
}

/** Reads a line that no layout fits. Gives whether it has a head. */
function readUnknown(reading: i32, start: i32, indented: boolean): boolean {
  const hasHead = readHead(reading, start);
  if (special(reading, c.TIME) !== 0) return true;
  const isTraceLine = runBuiltIn(c.TRACE_PROGRAM, reading, word(reading + c.LINE_START));
  if (hasHead) {
    if (isTraceLine) setWord(reading + c.TRAITS, word(reading + c.TRAITS) & ~c.SPANS_LINES);
    else if (!indented) takeTimeInMessage(reading);
    return true;
  }
  if (indented || isTraceLine) {
    addMessage(reading, start);
    return false;
  }
  if (readBehindName(reading, start)) return true;
  if (findTime(reading, start)) return true;
  if (readLevelBehindName(reading, start)) return true;
  addMessage(reading, start);
  beginReading(TRIAL, start, word(reading + c.TEXT_END));
  if (findRequest(TRIAL, start)) addTraits(reading, c.OPENS | c.STANDS_ALONE);
  return false;
}

/** Gives a line that opens with its level the full time that stands further on. */
function takeTimeInMessage(reading: i32): void {
  const start = word(reading + c.LINE_START);
  beginReading(TRIAL, start, word(reading + c.TEXT_END));
  if (findTime(TRIAL, start)) copyCapture(reading, special(TRIAL, c.TIME));
}

/**
 * Source code and data dumps are indented too, so such a line opens a record only if it plainly has
 * a level of its own.
 */
function opensThoughIndented(reading: i32, start: i32): boolean {
  if (special(reading, c.LEVEL) === 0) return false;
  const letters = byteAt(start) === a.OPEN_BRACKET ? start + 1 : start;
  return special(reading, c.TIME) !== 0 || skip(letters, c.CAPITALS) >= letters + 4;
}

/**
 * Reads the head of the line from `start` to `end`. `program` is LINE_PROGRAM, or one that also
 * finds fronts.
 */
export function readLine(program: i32, reading: i32, start: i32, end: i32): void {
  beginReading(reading, start, end);
  const indented = a.isBlank(byteAt(start));
  const first = indented ? skip(start, c.BLANKS) : start;
  const hasHead =
    readLayout(indented ? c.LINE_PROGRAM : program, reading, first) ||
    readUnknown(reading, first, indented);
  if (special(reading, c.TIME) !== 0) addTraits(reading, c.TIMED);
  if (indented) addTraits(reading, c.INDENTED);
  if (hasHead && (!indented || opensThoughIndented(reading, first))) addTraits(reading, c.OPENS);
}

function copyCapture(reading: i32, capture: i32): void {
  if (capture === 0) return;
  const field = word(capture + c.CAPTURED_FIELD);
  addCapture(
    reading,
    field,
    word(capture + c.START),
    word(capture + c.END),
    word(capture + c.TYPE),
    word(capture + c.DETAIL),
  );
}

/** How much a time says of itself: a year, and then a zone. */
function exactness(time: i32): i32 {
  const kind = word(time + c.DETAIL);
  if ((kind & c.WITH_YEAR) === 0) return 0;
  return (kind & c.ZONED) === 0 ? 1 : 2;
}

/**
 * Takes what TRIAL found behind the head. Its level wins, and its time does unless the head's is
 * more exact.
 */
function takeInner(reading: i32): void {
  const outerTime = special(reading, c.TIME);
  const innerTime = special(TRIAL, c.TIME);
  if (innerTime !== 0) {
    const innerWins =
      outerTime === 0 || (exactness(innerTime) > 0 && exactness(innerTime) >= exactness(outerTime));
    if (innerWins) copyCapture(reading, innerTime);
  }
  setSpecial(reading, c.LEAD, 0);
  for (let field = c.LEVEL; field < c.SPECIAL_FIELDS; field++) {
    copyCapture(reading, special(TRIAL, field));
  }
  const top = word(TRIAL + c.CAPTURES_END);
  for (let capture = TRIAL + c.CAPTURES; capture < top; capture += c.CAPTURE_SIZE) {
    if (word(capture + c.CAPTURED_FIELD) >= c.SPECIAL_FIELDS) copyCapture(reading, capture);
  }
  addTraits(reading, c.FROM_INNER | (word(TRIAL + c.TRAITS) & (c.FIXED_MESSAGE | c.HAS_ELEMENTS)));
}

/**
 * Whether a message opens with an ordinary word in small letters, and so is no line of a log
 * itself.
 */
export function isProse(start: i32): boolean {
  const end = skip(start, c.SMALL_LETTERS);
  if (end === start || byteAt(end) !== a.SPACE || byteAt(end + 1) === a.DASH) return false;
  return (meaningOf(start, end) & c.LAYOUT_WORD) === 0;
}

/** Reads a text that is all message. */
export function readProse(reading: i32, start: i32, end: i32): void {
  beginReading(reading, start, end);
  addMessage(reading, start);
}

/**
 * Reads what stands behind a head such as syslog's as a line of its own, if it has a layout or a
 * head.
 */
export function readInner(reading: i32): void {
  const end = word(reading + c.TEXT_END);
  for (let depth = 0; depth < MAX_NESTING && special(reading, c.INNER) !== 0; depth++) {
    const start = skip(word(special(reading, c.INNER) + c.START), c.BLANKS);
    setSpecial(reading, c.INNER, 0);
    if (isProse(start)) return;
    beginReading(TRIAL, start, end);
    if (readLayout(c.LINE_PROGRAM, TRIAL, start)) {
      takeInner(reading);
      continue;
    }
    if (readHead(TRIAL, start)) {
      const time = special(TRIAL, c.TIME);
      // A level alone stays in the message, and so does a time alone, which may be a date that the
      // sentence is about.
      if (time !== 0 && special(TRIAL, c.LEVEL) !== 0) takeInner(reading);
      else copyCapture(reading, special(TRIAL, c.LEVEL));
      break;
    }
    const next = afterName(start);
    if (next < 0) break;
    if (readDatedLayout(TRIAL, next)) addName(TRIAL, start, next);
    else if (!readHeadBehindName(TRIAL, start, next, 1) || special(TRIAL, c.LEVEL) === 0) break;
    takeInner(reading);
  }
  setSpecial(reading, c.INNER, 0);
}

/** The offset of the line feed that ends the line in which `start` lies. */
function lineFeedFrom(start: i32): i32 {
  let at = start;
  while (byteAt(at) !== a.LF) at++;
  return at;
}

/**
 * Reads the head's entry, which ends at `end`, by a layout of several lines if one fits.
 * Gives where its stack starts, which is past `end` if it has none.
 */
export function readEntry(reading: i32, end: i32): i32 {
  const start = word(reading + c.LINE_START);
  const headEnd = word(reading + c.TEXT_END);
  beginReading(TRIAL, start, end);
  if (!hasTrait(reading, c.SPANS_LINES) || !runBuiltIn(c.ENTRY_PROGRAM, TRIAL, start)) {
    return lineFeedFrom(headEnd) + 1;
  }
  beginReading(reading, start, end);
  const top = word(TRIAL + c.CAPTURES_END);
  for (let capture = TRIAL + c.CAPTURES; capture < top; capture += c.CAPTURE_SIZE) {
    copyCapture(reading, capture);
  }
  if (special(reading, c.MESSAGE) === 0) addCapture(reading, c.MESSAGE, start, headEnd, c.TEXT, 0);
  addTraits(reading, word(TRIAL + c.TRAITS) | c.WHOLE_ENTRY | c.FIXED_MESSAGE);
  const takenEnd = hasTrait(TRIAL, c.TAKES_LINES) ? word(TRIAL + c.MATCH_END) : headEnd;
  return lineFeedFrom(takenEnd) + 1;
}
