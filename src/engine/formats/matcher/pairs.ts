// Finds the `key=value` and `Label: value` pairs in a sentence, one after another.
import * as a from './ascii';
import * as c from './codes';
import { byteAt, findByte, isIn, setWord, skip, skipBack, word } from './memory';
import { writeCapture } from './reading';
import { lettersStart } from './steps/checks';
import { closingQuote } from './steps/piece-readers';
import { timeEnd } from './steps/times';
import { meaningOf } from './vocabulary';

const MAX_KEY_LENGTH = 100;
const MAX_LABEL_WORDS = 3;

/** The text being searched, and where the search goes on. */
let textStart = 0;
let textEnd = 0;
let position = 0;
/** No key starts before this: the end of the last pair. */
let floor = 0;
/** What has failed to close once is not tried again, which keeps the time linear. */
let unclosed = 0;
let keepsUnits = true;
const UNCLOSED_QUOTE = 1;
const UNCLOSED_APOSTROPHE = 2;
const UNCLOSED_BRACE = 4;
const UNCLOSED_BLOCK = 8;

export function beginPairs(capture: i32, end: i32): void {
  const start = word(capture + c.START);
  // A layout that names its pairs always gives each in one unit.
  keepsUnits = word(capture + c.CAPTURED_FIELD) !== c.PAIRS;
  textStart = start;
  textEnd = end;
  position = start;
  floor = start;
  unclosed = 0;
}

/** Goes on from a key that follows a blank. No value before it may be in quotes or brackets. */
export function resumePairs(key: i32): void {
  position = key;
  floor = key;
}

function atMostEnd(at: i32): i32 {
  return at < textEnd ? at : textEnd;
}

function setValue(start: i32, end: i32, type: i32, next: i32): void {
  writeCapture(c.PAIR, c.NONE, start, end, type, 0);
  position = next;
  floor = next;
}

function opensBracket(code: i32): boolean {
  return code === a.OPEN_PAREN || code === a.OPEN_BRACKET || code === a.OPEN_BRACE;
}

/** Whether a key or a label may start after this byte. */
function partsPairs(code: i32): boolean {
  return a.endsWord(code) || a.isListMark(code) || code === a.BAR || opensBracket(code);
}

function earliestKey(end: i32): i32 {
  return end - floor > MAX_KEY_LENGTH ? end - MAX_KEY_LENGTH : floor;
}

function hasLetter(start: i32, end: i32): boolean {
  for (let at = start; at < end; at++) if (byteAt(at) >= a.AT_SIGN) return true;
  return false;
}

/**
 * The start of the key that ends at `end`, or NONE. A path, an option and a query string have no
 * keys.
 */
function keyStart(end: i32): i32 {
  const least = earliestKey(end);
  let nameEnd = end;
  if (end > least && byteAt(end - 1) === a.CLOSE_BRACKET) {
    // `tags[0]`
    nameEnd = skipBack(least, end - 1, c.KEY_BYTES) - 1;
    if (nameEnd < least || byteAt(nameEnd) !== a.OPEN_BRACKET) return c.NONE;
  }
  const start = skipBack(least, nameEnd, c.KEY_BYTES);
  if (!hasLetter(start, nameEnd)) return c.NONE;
  if (start > textStart && !partsPairs(byteAt(start - 1))) return c.NONE;
  const first = byteAt(start);
  const isPath = first === a.SLASH || first === a.DASH || first === a.DOT;
  if (isPath) return c.NONE;
  const isOperator = byteAt(end - 1) === a.BANG || byteAt(end - 1) === a.COLON;
  return isOperator ? c.NONE : start;
}

/** Python and Ruby quote with apostrophes. One inside a word, as in `can't`, closes nothing. */
function closingApostrophe(start: i32): i32 {
  let at = findByte(start, textEnd, a.APOSTROPHE);
  while (at >= 0) {
    const next = byteAt(at + 1);
    const ends =
      a.endsWord(next) || a.isListMark(next) || next === a.CLOSE_PAREN || next === a.CLOSE_BRACKET;
    if (ends && byteAt(at - 1) !== a.BACKSLASH) return at;
    at = findByte(at + 1, textEnd, a.APOSTROPHE);
  }
  return c.NONE;
}

function closingBrace(start: i32): i32 {
  let depth = 1;
  for (let at = start; at < textEnd; at++) {
    const code = byteAt(at);
    if (code === a.QUOTE) at = closingQuote(at + 1, textEnd);
    else if (code === a.OPEN_BRACE) depth++;
    else if (code === a.CLOSE_BRACE) depth--;
    if (depth === 0 || at < 0) return at;
  }
  return c.NONE;
}

/**
 * The `>` that ends klog's value of several lines. It stands behind one space at the start of a
 * line.
 */
function blockEnd(start: i32): i32 {
  let lineFeed = findByte(start, textEnd, a.LF);
  while (lineFeed >= 0) {
    if (byteAt(lineFeed + 1) === a.SPACE && byteAt(lineFeed + 2) === a.GREATER) return lineFeed + 2;
    lineFeed = findByte(lineFeed + 1, textEnd, a.LF);
  }
  return c.NONE;
}

/**
 * Takes a value that is in quotes or brackets of some kind. False if it is not, or they never
 * close.
 */
function readEnclosed(start: i32): boolean {
  const first = byteAt(start);
  const second = byteAt(start + 1);
  let kind = 0;
  if (first === a.QUOTE) kind = UNCLOSED_QUOTE;
  else if (first === a.APOSTROPHE) kind = UNCLOSED_APOSTROPHE;
  else if (first === a.OPEN_BRACE && second === a.QUOTE) kind = UNCLOSED_BRACE;
  else if (first === a.LESS && a.endsLine(second)) kind = UNCLOSED_BLOCK;
  if (kind === 0 || (unclosed & kind) !== 0) return false;
  let close = c.NONE;
  if (kind === UNCLOSED_QUOTE) close = closingQuote(start + 1, textEnd);
  else if (kind === UNCLOSED_APOSTROPHE) close = closingApostrophe(start + 1);
  else if (kind === UNCLOSED_BRACE) close = closingBrace(start + 1);
  else close = blockEnd(start);
  if (close < 0) {
    unclosed |= kind;
    return false;
  }
  if (kind === UNCLOSED_BRACE) setValue(start, close + 1, c.JSON_VALUE, close + 1);
  else setValue(start + 1, close, kind === UNCLOSED_BLOCK ? c.BLOCK : c.ESCAPED, close + 1);
  return true;
}

/** The byte that opens what `code` closes; 0 if it is no closing bracket. */
function openerOf(code: i32): i32 {
  if (code === a.CLOSE_PAREN) return a.OPEN_PAREN;
  return code === a.CLOSE_BRACKET || code === a.CLOSE_BRACE ? code - 2 : 0;
}

function countOf(start: i32, end: i32, code: i32): i32 {
  let count = 0;
  for (let at = findByte(start, end, code); at >= 0; at = findByte(at + 1, end, code)) count++;
  return count;
}

/**
 * Punctuation after a bare value belongs to the sentence, and so does a bracket that the value did
 * not open.
 */
function withoutPunctuation(start: i32, wordEnd: i32): i32 {
  let end = wordEnd;
  for (let count = 0; count < 8 && end > start; count++) {
    const last = byteAt(end - 1);
    const closer = last === a.COLON && end > start + 1 ? byteAt(end - 2) : last;
    const opener = openerOf(closer);
    const isStray = opener !== 0 && countOf(start, end, closer) > countOf(start, end, opener);
    if (!a.isListMark(last) && !isStray) break;
    end--;
  }
  return end;
}

/**
 * A bare value ends at a blank, or at a comma or a semicolon that another key follows. A URL or a
 * name such as `CN=a,OU=b` stays whole.
 */
function bareEnd(start: i32): i32 {
  let end = skip(start, c.VALUE_BYTES);
  if (a.endsWord(byteAt(end))) return atMostEnd(end);
  if (findByte(start, end, a.EQUALS) >= 0 || findByte(start, end, a.SLASH) > start) {
    return atMostEnd(skip(end, c.NOT_BLANKS));
  }
  while (a.isListMark(byteAt(end))) {
    const key = skip(end + 1, c.KEY_BYTES);
    if (key > end + 1 && byteAt(key) === a.EQUALS) break;
    end = skip(end + 1, c.VALUE_BYTES);
  }
  return atMostEnd(end);
}

function readPair(equals: i32): boolean {
  const key = byteAt(equals + 1) === a.EQUALS ? c.NONE : keyStart(equals);
  if (key < 0) return false;
  setWord(c.KEY_START, key);
  setWord(c.KEY_END, equals);
  const start = equals + 1;
  if (!a.isDigit(byteAt(start)) && readEnclosed(start)) return true;
  let end = bareEnd(start);
  // A pair that opens a bracket ends with it, though more follows at once: `span{id=1}:inner`,
  // `Peer[id=1]/main`.
  const opener = key > textStart ? byteAt(key - 1) : 0;
  if (opener === a.OPEN_BRACE || opener === a.OPEN_BRACKET) {
    const closer = findByte(start, end, opener + 2);
    if (closer >= 0 && findByte(start, closer, opener) < 0) end = closer;
  }
  const valueEnd = a.isDigit(byteAt(end - 1)) ? end : withoutPunctuation(start, end);
  setValue(start, valueEnd, c.BARE, end);
  return true;
}

/**
 * Whether what starts at `at` is set off as an item of a list is: by a tab, two spaces, a comma, a
 * bar or a bracket.
 */
function startsItem(at: i32): boolean {
  if (at === textStart) return true;
  const followsPair = at === floor + 1 && floor > textStart;
  if (followsPair && isCapitalised(at)) return true;
  const before = byteAt(at - 1);
  if (before !== a.SPACE) return partsPairs(before);
  return at > textStart + 1 && partsPairs(byteAt(at - 2));
}

function isCapitalised(start: i32): boolean {
  return (
    a.isCapital(byteAt(start)) && a.isLetter(byteAt(start + 1)) && !a.isCapital(byteAt(start + 1))
  );
}

/**
 * The start of the label that ends at `end`: one word, or a few capitalised ones that make an item,
 * as `Billed Duration`.
 */
function labelStart(end: i32): i32 {
  const start = skipBack(earliestKey(end), end, c.LABEL_BYTES);
  if (end - start < 2 || !a.isLetter(byteAt(start))) return c.NONE;
  if (start > textStart && !partsPairs(byteAt(start - 1))) return c.NONE;
  let first = start;
  for (let words = 1; words < MAX_LABEL_WORDS; words++) {
    if (startsItem(first) || !isCapitalised(first)) break;
    const previous = first > floor ? lettersStart(floor, first - 1) : first;
    if (previous >= first - 1) break;
    first = previous;
  }
  return startsItem(first) && isCapitalised(first) ? first : start;
}

/** A number, or an id. One digit in a word, as in `IPv4`, is not enough. */
function looksLikeValue(start: i32, end: i32): boolean {
  let digits = 0;
  for (let at = start; at < end; at++) if (a.isDigit(byteAt(at))) digits++;
  const leastDigits = a.isLetter(byteAt(start)) ? 2 : 1;
  if (digits < leastDigits) return false;
  return byteAt(end - 1) !== a.COLON && findByte(start, end, a.EQUALS) < 0;
}

/** Whether a bare word after a label is all of its value, and not the start of a sentence. */
function isWholeValue(label: i32, start: i32, end: i32): boolean {
  const next = byteAt(end);
  const endsItem = a.isListMark(next);
  const isLast = end >= textEnd || a.endsLine(next) || next === a.TAB;
  if (label > textStart && startsItem(label) && (endsItem || isLast)) return true;
  const isParted =
    byteAt(end + 1) === a.SPACE && (next === a.SPACE || (endsItem && startsItem(label)));
  if (!isLast && isParted && byteAt(skip(end + 2, c.LABEL_BYTES)) === a.COLON) return true;
  return end > start && looksLikeValue(start, end);
}

/** The end of the unit that follows the number which ends at `end`; else `end`. */
function unitEnd(start: i32, end: i32): i32 {
  if (byteAt(end) !== a.SPACE || !a.isDigit(byteAt(start)) || !a.isDigit(byteAt(end - 1))) {
    return end;
  }
  const unit = skip(end + 1, c.LETTERS);
  if (unit > textEnd) return end;
  const next = byteAt(unit);
  if (isIn(next, c.LABEL_BYTES)) return end;
  if (next === a.COLON || next === a.EQUALS || next === a.SLASH) return end;
  return (meaningOf(end + 1, unit) & c.UNIT) !== 0 ? unit : end;
}

/**
 * Whether a key starts here. As in `error: pid=9`, its pair is then the field, and no label's
 * value.
 */
function startsPair(start: i32): boolean {
  const equals = skip(start, c.KEY_BYTES);
  return (
    byteAt(equals) === a.EQUALS && byteAt(equals + 1) !== a.EQUALS && keyStart(equals) === start
  );
}

function readLabelled(colon: i32): boolean {
  const label = byteAt(colon + 1) === a.SPACE ? labelStart(colon) : c.NONE;
  if (label < 0) return false;
  const start = skip(colon + 1, c.BLANKS);
  if (start >= textEnd || startsPair(start)) return false;
  setWord(c.KEY_START, label);
  setWord(c.KEY_END, colon);
  // Further on, quotes after a colon may well be speech, with pairs of its own.
  if (byteAt(start) === a.QUOTE) {
    return label > textStart && startsItem(label) && readEnclosed(start);
  }
  const time = timeEnd(start);
  const end = atMostEnd(time < 0 ? skip(start, c.VALUE_BYTES) : time);
  const hasThousands = byteAt(end) === a.COMMA && a.isDigit(byteAt(end + 1));
  if (hasThousands || opensBracket(byteAt(start)) || !isWholeValue(label, start, end)) return false;
  const hasFullStop = end > start + 1 && byteAt(end - 1) === a.DOT;
  const valueEnd = withoutPunctuation(start, hasFullStop ? end - 1 : end);
  const withUnit = valueEnd === end && time < 0 ? unitEnd(start, end) : end;
  setValue(start, keepsUnits && withUnit > end ? withUnit : valueEnd, c.BARE, withUnit);
  return true;
}

/**
 * Finds the next pair, and leaves it at KEY_START, KEY_END and PAIR. Gives its mark, `=` or `:`, or
 * 0 if there is none.
 */
export function nextPair(): i32 {
  while (position < textEnd) {
    const mark = skip(position, c.NOT_PAIR_MARKS);
    if (mark >= textEnd) break;
    const code = byteAt(mark);
    if (code === a.EQUALS && readPair(mark)) return code;
    if (code === a.COLON && readLabelled(mark)) return code;
    position = mark + 1;
  }
  return 0;
}

/** Whether some key may hold a level or a message. If none does, the pairs are only fields. */
export function hasRoleKey(start: i32, end: i32): boolean {
  let from = start;
  let equals = findByte(from, end, a.EQUALS);
  while (equals >= 0) {
    if ((meaningOf(lettersStart(from, equals), equals) & c.ROLE_KEY) !== 0) return true;
    from = equals + 1;
    equals = findByte(from, end, a.EQUALS);
  }
  return false;
}
