// The general rules, which find the time and the level in a line of no known layout.
import * as a from './ascii';
import { runBuiltIn } from './built-in';
import * as c from './codes';
import { findFencedLevel, findLevel, levelTokenEnd, levelTokenStart } from './level-search';
import { byteAt, findByte, isIn, setWord, skip, word } from './memory';
import { addCapture, addTraits, setSpecial, special } from './reading';
import { namesInstance, startsSentence } from './steps/checks';
import { epochEnd, isYearAt, timeEnd, timeKind } from './steps/times';
import { meaningOf } from './vocabulary';

/** How far into a line a time may start and still be the line's own. */
const MAX_TIME_DISTANCE = 160;
const MAX_DATE_LENGTH = 32;
const MAX_NAME_LENGTH = 120;

/**
 * Passes what closes a time and parts it from the rest: Ruby's process id, a bracket, a colon,
 * dashes.
 */
function afterTime(end: i32): i32 {
  let at = end;
  if (byteAt(at) === a.SPACE && byteAt(at + 1) === a.HASH && a.isDigit(byteAt(at + 2))) {
    at = skip(at + 2, c.DIGITS);
  }
  if (byteAt(at) === a.CLOSE_BRACKET) at++;
  if (byteAt(at) === a.COLON || a.isListMark(byteAt(at))) at++;
  at = skip(at, c.GAPS);
  let dashesEnd = at;
  while (byteAt(dashesEnd) === a.DASH) dashesEnd++;
  return dashesEnd > at && byteAt(dashesEnd) === a.SPACE ? skip(dashesEnd, c.BLANKS) : at;
}

/**
 * Captures a time of one of these kinds, in brackets or not. Gives where the line goes on, or NONE.
 */
function readTime(reading: i32, at: i32, kinds: i32): i32 {
  const start = byteAt(at) === a.OPEN_BRACKET ? at + 1 : at;
  let end = timeEnd(start);
  if (end < 0 && kinds !== c.WITH_YEAR) end = epochEnd(start);
  if (end < 0 || (timeKind() & kinds) === 0) return c.NONE;
  addCapture(reading, c.TIME, start, end, c.TEXT, timeKind());
  return afterTime(end);
}

export function addMessage(reading: i32, start: i32): void {
  addCapture(reading, c.MESSAGE, start, word(reading + c.TEXT_END), c.TEXT, 0);
}

function addLead(reading: i32, start: i32, end: i32): void {
  if (end > start) addCapture(reading, c.LEAD, start, end, c.TEXT, 0);
}

/** Captures the message that follows a level, less a dash or a colon in front of it. */
function addMessageAfterLevel(reading: i32, start: i32): void {
  let at = start;
  if (byteAt(at) === a.COLON) at++;
  else while (byteAt(at) === a.DASH && at < start + 2) at++;
  const hasMark = at > start && byteAt(at) === a.SPACE;
  addMessage(reading, hasMark ? skip(at, c.BLANKS) : start);
}

/**
 * Reads the level and the message that follow a time. `name` is where a word in front of the time
 * starts, up to `nameEnd`.
 */
function readAfterTime(reading: i32, start: i32, name: i32, nameEnd: i32): void {
  const isStamp =
    a.isDigit(byteAt(start)) && timeEnd(start) >= 0 && (timeKind() & c.WITH_YEAR) !== 0;
  const hasLevel =
    !isStamp &&
    (findLevel(reading, start, word(reading + c.TEXT_END), true) ||
      findFencedLevel(reading, start));
  if (!hasLevel) {
    addLead(reading, name, nameEnd);
    addMessage(reading, start);
    addCapture(reading, c.INNER, start, start, c.TEXT, 0);
    addTraits(reading, c.ONLY_TIME);
    return;
  }
  const levelStart = levelTokenStart();
  const body = levelTokenEnd();
  const fits =
    levelStart === start
      ? runBuiltIn(c.AFTER_LEVEL_PROGRAM, reading, body)
      : runBuiltIn(c.AFTER_TIME_PROGRAM, reading, start);
  if (nameEnd > name && (fits || levelStart > start)) addName(reading, name, nameEnd);
  else addLead(reading, name, nameEnd);
  if (fits) return;
  addLead(reading, start, levelStart);
  addMessageAfterLevel(reading, body);
}

/** Captures the words in front of a line as the name of its source. */
export function addName(reading: i32, start: i32, end: i32): void {
  let nameEnd = end;
  while (nameEnd > start) {
    const last = byteAt(nameEnd - 1);
    if (!isIn(last, c.GAPS) && last !== a.COLON) break;
    nameEnd--;
  }
  addCapture(reading, c.PREFIX, start, nameEnd, c.TEXT, 0);
}

function readLevelFirst(reading: i32, start: i32): void {
  const levelStart = levelTokenStart();
  const afterLevel = levelTokenEnd();
  let body = readTime(reading, afterLevel, c.NONE);
  addLead(reading, start, levelStart);
  if (body < 0 && levelStart === start && byteAt(afterLevel) === a.OPEN_BRACKET) {
    // Cassandra puts the thread between its level and its time.
    const close = findByte(afterLevel, word(reading + c.TEXT_END), a.CLOSE_BRACKET);
    const time = close < 0 ? c.NONE : skip(close + 1, c.BLANKS);
    body = time > close + 1 ? readTime(reading, time, c.WITH_YEAR) : c.NONE;
    if (body >= 0) addLead(reading, afterLevel, time);
  }
  if (body < 0) body = afterLevel;
  if (special(reading, c.LEAD) !== 0 || !runBuiltIn(c.AFTER_LEVEL_PROGRAM, reading, body)) {
    addMessageAfterLevel(reading, body);
  }
}

/** Reads a line that opens with a time or a level. False if it has neither. */
export function readHead(reading: i32, start: i32): boolean {
  const next = readTime(reading, start, c.NONE);
  if (next >= 0) {
    readAfterTime(reading, next, start, start);
    return true;
  }
  if (!findLevel(reading, start, word(reading + c.TEXT_END), false)) return false;
  readLevelFirst(reading, start);
  return true;
}

/**
 * The start of the token after the one at `start`, if that one may be part of a source's name. Else
 * NONE.
 */
export function afterName(start: i32): i32 {
  const end = skip(start, c.NOT_BLANKS);
  if (end === start || end - start > MAX_NAME_LENGTH) return c.NONE;
  const wordEnd = byteAt(end - 1) === a.COLON ? end - 1 : end;
  if (startsSentence(start, wordEnd)) return c.NONE;
  if (findByte(start, end, a.QUOTE) >= 0 || findByte(start, end, a.OPEN_BRACE) >= 0) return c.NONE;
  const next = skip(end, c.GAPS);
  return next > end ? next : c.NONE;
}

function markMentioned(reading: i32): void {
  const kind = special(reading, c.TIME) + c.DETAIL;
  setWord(kind, word(kind) | c.MENTIONED);
  addTraits(reading, c.ONLY_TIME);
}

/** Reads a line that has a full time at `at`, behind `names` words that name its source. */
export function readHeadBehindName(reading: i32, start: i32, at: i32, names: i32): boolean {
  const next = readTime(reading, at, c.WITH_YEAR);
  if (next < 0) return false;
  readAfterTime(reading, next, start, names === 1 ? at : start);
  const isPlainWord = skip(start, c.PROSE) >= skip(start, c.NOT_BLANKS) - 1;
  const hasLevel = special(reading, c.LEVEL) !== 0;
  // With no level either, the words may be the start of a sentence that mentions the time.
  const mayBeSentence = !hasLevel && (names > 1 ? !namesInstance(start, at) : isPlainWord);
  if (mayBeSentence) {
    setSpecial(reading, c.LEAD, 0);
    setSpecial(reading, c.INNER, 0);
    markMentioned(reading);
    addMessage(reading, start);
  } else if (names > 1) addName(reading, start, at);
  return true;
}

/**
 * Whether what starts at `at` is in quotes, and in a line of an SQL statement. Apostrophes alone
 * are enough to tell.
 */
function isQuotedValue(lineStart: i32, at: i32): boolean {
  const quote = at > lineStart ? byteAt(at - 1) : 0;
  if (quote !== a.QUOTE) return quote === a.APOSTROPHE;
  const wordEnd = skip(lineStart, c.LETTERS);
  return (meaningOf(lineStart, wordEnd) & c.SQL_WORD) !== 0 && byteAt(wordEnd + 1) !== a.SLASH;
}

/**
 * Captures the first full time near the start of the line, and a level near it. All of the line is
 * then the message.
 */
export function findTime(reading: i32, start: i32): boolean {
  const limit = word(reading + c.TEXT_END);
  let at = start;
  let followsYear = false;
  while (at < limit && at <= start + MAX_TIME_DISTANCE) {
    const wordEnd = skip(at, c.ALPHANUMERICS);
    const mayBeTime = wordEnd > at && !isQuotedValue(start, at);
    const end = mayBeTime ? timeEnd(at) : c.NONE;
    if (end >= 0 && (timeKind() & (c.WITH_YEAR | c.SYSLOG_TIME)) !== 0) {
      addCapture(reading, c.TIME, at, end, c.TEXT, timeKind());
      const next = afterTime(byteAt(end) === a.QUOTE ? end + 1 : end);
      const hasLevel = findLevel(reading, next, limit, true) || findFencedLevel(reading, start);
      if (!hasLevel) markMentioned(reading);
      addMessage(reading, start);
      return true;
    }
    if (end >= 0 && followsYear && at < start + MAX_DATE_LENGTH) {
      // A date in another language: it starts a record, though it cannot be read.
      findLevel(reading, afterTime(end), limit, true);
      addMessage(reading, start);
      return true;
    }
    if (wordEnd === at + 4 && isYearAt(at)) followsYear = true;
    // A name may touch the time, as in `raft2026/03/04`.
    const touchesYear =
      wordEnd > at + 4 && a.isLetter(byteAt(wordEnd - 5)) && isYearAt(wordEnd - 4);
    at = touchesYear ? wordEnd - 4 : wordEnd + 1;
  }
  return false;
}
