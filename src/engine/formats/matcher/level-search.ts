// Finds the level in the head of a line of no known layout.
import * as a from './ascii';
import * as c from './codes';
import { byteAt, findByte, quadAt, skip, word } from './memory';
import { addCapture, special } from './reading';
import { lettersStart, startsSentence } from './steps/checks';
import { levelOf, meaningOf } from './vocabulary';

const MAX_HEAD_TOKENS = 7;
const MAX_TOKEN_LENGTH = 120;
const MAX_FENCED_DISTANCE = 200;
/** The letters of `npm ` and of `HTTP`. */
const NPM = 0x206d706e;
const HTTP = 0x50545448;

/** The level's token, with the separators after it, in the latest search that found one. */
let tokenStart = 0;
let tokenEnd = 0;

export function levelTokenStart(): i32 {
  return tokenStart;
}

export function levelTokenEnd(): i32 {
  return tokenEnd;
}

/** The offset after the bracket that closes the one at `start`, or NONE. */
function groupEnd(start: i32, limit: i32): i32 {
  const open = byteAt(start);
  let closer = a.CLOSE_BRACKET;
  let most = 200;
  if (open === a.OPEN_PAREN) {
    closer = a.CLOSE_PAREN;
    most = 100;
  } else if (open === a.LESS) {
    closer = a.GREATER;
    most = 40;
  } else if (open !== a.OPEN_BRACKET) return c.NONE;
  const reach = start + most + 2;
  const close = findByte(start + 1, reach < limit ? reach : limit, closer);
  return close < 0 ? c.NONE : close + 1;
}

/** Whether more than one space parts a token from the next. */
function isSetOff(end: i32, next: i32): boolean {
  if (next > end + 1 || (next > end && byteAt(end) !== a.SPACE)) return true;
  let at = next;
  while (byteAt(at) === a.DASH && at < next + 3) at++;
  if (at === next && byteAt(at) === a.COLON) at++;
  return at > next && byteAt(at) === a.SPACE;
}

// How a word that spells a level stands in the line, as bits.
const AFTER_TIME = 1;
const BRACKETED = 2;
const SET_OFF = 4;
const FIRST = 8;
const AFTER_NAME = 16;

/** `mark` is the punctuation that ends the word, or 0. */
function countsAsLevel(start: i32, end: i32, meaning: i32, mark: i32, place: i32): boolean {
  const capitals = skip(start, c.CAPITALS) >= end;
  const timed = (place & AFTER_TIME) !== 0;
  const bracketed = (place & BRACKETED) !== 0;
  const isFirst = (place & FIRST) !== 0;
  if (end - start === 1) return timed && capitals && (bracketed || mark === a.BANG);
  if ((meaning & c.EVERYDAY_LEVEL) !== 0) {
    if (!timed) return false;
    if (capitals) return quadAt(start) !== HTTP && (place & AFTER_NAME) === 0;
    return bracketed && a.isCapital(byteAt(start)) && (meaning & c.COMMON_LEVEL) !== 0;
  }
  // `TRACE /cart` is a request.
  const isMethod =
    (meaning & c.HTTP_METHOD) !== 0 && byteAt(end) === a.SPACE && byteAt(end + 1) === a.SLASH;
  if (isMethod && timed && !isFirst) return false;
  if (capitals || (place & AFTER_NAME) !== 0) return capitals;
  if (bracketed) return true;
  if (mark === a.COLON && (isFirst || timed)) return true;
  if (!timed) return false;
  if ((place & SET_OFF) !== 0) return true;
  return isFirst && (meaning & c.COMMON_LEVEL) !== 0;
}

/**
 * Whether what stands in a token before its level word may: a module or a thread in brackets, or
 * Monolog's channel.
 */
function mayLeadLevel(
  start: i32,
  wordStart: i32,
  wordEnd: i32,
  mark: i32,
  bracketed: boolean,
): boolean {
  if (wordStart === start) return true;
  const before = byteAt(wordStart - 1);
  if (bracketed && before === a.SLASH) {
    return wordEnd - wordStart >= 4 && skip(wordStart, c.CAPITALS) >= wordEnd;
  }
  if (bracketed) return before === a.COLON && skip(start, c.NAME_BYTES) === wordStart - 1;
  const isChannel =
    before === a.DOT && wordStart > start + 1 && skip(start, c.NAME_BYTES) >= wordEnd;
  if (!isChannel || mark !== a.COLON) return false;
  return wordEnd - wordStart >= 4 && skip(wordStart, c.CAPITALS) >= wordEnd;
}

/** Captures the token's level, if it is one. */
function readLevelToken(reading: i32, tokenFrom: i32, tokenTo: i32, place: i32): boolean {
  const bracketed = (place & BRACKETED) !== 0;
  let start = tokenFrom;
  let end = tokenTo;
  let mark = 0;
  if (bracketed) {
    start = skip(start + 1, c.BLANKS);
    end--;
    while (end > start && byteAt(end - 1) === a.SPACE) end--;
  } else {
    // Asterisk's `ERROR[123]`.
    const capitalsEnd = byteAt(end - 1) === a.CLOSE_BRACKET ? skip(start, c.CAPITALS) : start;
    if (capitalsEnd > start + 3 && byteAt(capitalsEnd) === a.OPEN_BRACKET) {
      return readLevelToken(reading, start, capitalsEnd, place);
    }
    const last = byteAt(end - 1);
    if (last === a.COLON || last === a.BANG || last === a.COMMA || last === a.CLOSE_BRACKET) {
      mark = last;
      end--;
    }
  }
  const textEnd = end;
  const numbered = end > start && a.isDigit(byteAt(end - 1));
  if (numbered) end--;
  const wordStart = lettersStart(start, end);
  const meaning = meaningOf(wordStart, end);
  if ((meaning & c.LEVEL_BITS) === 0) return false;
  if (!mayLeadLevel(start, wordStart, end, mark, bracketed)) return false;
  if (numbered && !bracketed && skip(wordStart, c.CAPITALS) < end) return false;
  if (!countsAsLevel(wordStart, end, meaning, mark, place)) return false;
  const levelEnd = bracketed ? end : textEnd;
  addCapture(reading, c.LEVEL, wordStart, levelEnd, c.TEXT, levelOf(meaning, wordStart));
  return true;
}

function isOneWord(start: i32, end: i32): boolean {
  const wordEnd = skip(start, c.PROSE);
  if (wordEnd >= end) return true;
  return wordEnd === end - 1 && wordEnd > start && byteAt(wordEnd) === a.COMMA;
}

/**
 * Captures the level among the tokens from `start` on. The search passes over what is plainly a
 * header (brackets, numbers, dotted names, a word set off by a separator) and one bare name, and
 * stops at prose.
 */
export function findLevel(reading: i32, start: i32, limit: i32, timed: boolean): boolean {
  let at = start;
  let afterName = false;
  for (let count = 0; count < MAX_HEAD_TOKENS; count++) {
    const group = groupEnd(at, limit);
    const end = group < 0 ? skip(at, c.NOT_GAPS) : group;
    if (end === at || (group < 0 && end - at > MAX_TOKEN_LENGTH)) return false;
    const next = skip(end, c.GAPS);
    const setOff = isSetOff(end, next);
    let place = timed ? AFTER_TIME : 0;
    if (group >= 0) place |= BRACKETED;
    if (setOff) place |= SET_OFF;
    if (count === 0) place |= FIRST;
    if (afterName) place |= AFTER_NAME;
    const mayBeLevel = end - at < 60 && byteAt(next) !== a.EQUALS;
    if (mayBeLevel && readLevelToken(reading, at, end, place)) {
      const levelEnd = word(special(reading, c.LEVEL) + c.END);
      const touchesBracket = group < 0 && byteAt(levelEnd) === a.OPEN_BRACKET;
      tokenStart = at;
      tokenEnd = touchesBracket ? levelEnd : next;
      return true;
    }
    if (afterName) return false;
    const isHeader = timed
      ? setOff || !isOneWord(at, end)
      : byteAt(at) === a.OPEN_BRACKET || quadAt(at) === NPM;
    afterName = !isHeader && timed && count < 2 && !startsSentence(at, end);
    if (!isHeader && !afterName) return false;
    at = next;
  }
  return false;
}

/**
 * Where the message starts, if separators show that the word is a level: PostgreSQL's colon and two
 * spaces, a column between dashes, bars, commas or semicolons, or Celery's `ERROR/Main]`. Else
 * NONE.
 */
function fenceEnd(from: i32, start: i32, end: i32): i32 {
  const after = byteAt(end);
  if (start === from) {
    const name = after === a.SLASH ? skip(end + 1, c.NAME_BYTES) : end;
    const isClosed =
      name > end + 1 && byteAt(name) === a.CLOSE_BRACKET && byteAt(name + 1) === a.SPACE;
    return isClosed ? name + 2 : c.NONE;
  }
  const before = byteAt(start - 1);
  const second = start > from + 1 ? byteAt(start - 2) : 0;
  const next = skip(end, c.BLANKS);
  if (after === a.COLON) {
    const isApart = before === a.SPACE || before === a.COLON || before === a.CLOSE_BRACKET;
    if (!isApart) return c.NONE;
    return byteAt(end + 1) === a.SPACE && byteAt(end + 2) === a.SPACE ? end + 3 : c.NONE;
  }
  if (before === a.SPACE && second === a.DASH) {
    const dashFollows = next > end && byteAt(next) === a.DASH && byteAt(next + 1) === a.SPACE;
    return dashFollows ? next : c.NONE;
  }
  if (before === a.BAR || (before === a.SPACE && second === a.BAR)) {
    return byteAt(next) === a.BAR ? skip(next + 1, c.BLANKS) : c.NONE;
  }
  return a.isListMark(before) && after === before ? end + 1 : c.NONE;
}

/** Captures a level in capitals behind a head of any make. */
export function findFencedLevel(reading: i32, from: i32): boolean {
  let start = skip(from, c.NOT_CAPITALS);
  while (start < from + MAX_FENCED_DISTANCE && !a.endsLine(byteAt(start))) {
    const end = skip(start, c.CAPITALS);
    const meaning = end - start > 2 ? meaningOf(start, end) : 0;
    const fence = (meaning & c.FENCED_LEVEL) === 0 ? c.NONE : fenceEnd(from, start, end);
    if (fence >= 0) {
      addCapture(reading, c.LEVEL, start, end, c.TEXT, levelOf(meaning, start));
      tokenStart = start;
      tokenEnd = fence;
      return true;
    }
    start = skip(end, c.NOT_CAPITALS);
  }
  return false;
}
