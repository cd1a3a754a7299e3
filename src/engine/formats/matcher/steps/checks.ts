// What a run of bytes must be, beyond being made of the right ones.
import * as a from '../ascii';
import * as c from '../codes';
import { byteAt, findByte, quadAt, skip, skipBack } from '../memory';
import { meaningOf } from '../vocabulary';
import { timeEnd } from './times';

/** Where the letters that end at `end` start, but not before `start`. */
export function lettersStart(start: i32, end: i32): i32 {
  return skipBack(start, end, c.LETTERS);
}

/** The offset after the last `code`, or `start`. */
export function afterLast(start: i32, end: i32, code: i32): i32 {
  let at = end;
  while (at > start && byteAt(at - 1) !== code) at--;
  return at;
}

function isLevelName(start: i32, end: i32): boolean {
  const length = end - start;
  return length > 2 && a.isLetter(byteAt(end - 1)) && (meaningOf(start, end) & c.LEVEL_BITS) !== 0;
}

/**
 * A word that reads as the start of a sentence, and so not as the name of a program or a logger.
 */
export function startsSentence(start: i32, end: i32): boolean {
  if (skip(start, c.PROSE) < end) return false;
  const isCapitalised =
    a.isCapital(byteAt(start)) && end > start + 1 && skip(start + 1, c.NOT_CAPITALS) >= end;
  const endsInEd = end - start >= 2 && (quadAt(end - 2) & 0xffff) === 0x6465;
  const endsInIng = end - start >= 3 && (quadAt(end - 3) & 0xffffff) === 0x676e69;
  if (isCapitalised || endsInEd || endsInIng) return true;
  return !a.isCapital(byteAt(start)) && (meaningOf(start, end) & c.SENTENCE_WORD) !== 0;
}

/** `org.shop.Cart`. */
function isClass(start: i32, end: i32): boolean {
  const name = skipBack(start, end, c.NOT_DOTS);
  return name > start + 1 && a.isCapital(byteAt(name));
}

/** `web-1`, or Swarm's `web.1.task@node`. */
function isReplica(start: i32, end: i32): boolean {
  let number = end;
  while (number > start && a.isDigit(byteAt(number - 1))) number--;
  const endsInNumber = number < end && number > start;
  const isNumbered =
    endsInNumber && (byteAt(number - 1) === a.DASH || byteAt(number - 1) === a.UNDERSCORE);
  return isNumbered || findByte(start, end, a.AT_SIGN) >= 0;
}

/** A deployment's pod, such as `web-5d9c7b-x2x7k`. */
function isPod(start: i32, end: i32): boolean {
  const suffix = end - 5;
  if (suffix < start + 8 || byteAt(suffix - 1) !== a.DASH) return false;
  if (skip(suffix, c.GENERATED_BYTES) < end) return false;
  const hash = afterLast(start, suffix - 1, a.DASH);
  return hash > start && suffix - hash > 5 && skip(hash, c.GENERATED_BYTES) === suffix - 1;
}

/** Whether one of these words is the name of a pod or a replica: `web-0`, or `agent-x2k4p`. */
export function namesInstance(start: i32, end: i32): boolean {
  for (let at = start; at < end; at = skip(skip(at, c.NOT_GAPS), c.GAPS)) {
    const wordEnd = skip(at, c.NOT_GAPS);
    const suffix = afterLast(at, wordEnd, a.DASH);
    const isName = a.isLetter(byteAt(at)) && skip(at, c.NAME_BYTES) === wordEnd;
    const hasSuffix = suffix > at && suffix < wordEnd;
    if (!isName || !hasSuffix) continue;
    if (skip(suffix, c.DIGITS) === wordEnd) return true;
    if (suffix + 5 === wordEnd && skip(suffix, c.GENERATED_BYTES) === wordEnd) return true;
  }
  return false;
}

/** `logs/app.log.1` or `/var/log/messages`. */
function isLogFile(start: i32, end: i32): boolean {
  // One space after the colon starts a sentence about the file.
  if (byteAt(end + 1) === a.SPACE && !a.endsWord(byteAt(end + 2))) return false;
  // In `app.log.2026-03-04_10:00:00` the colon is the name's own.
  const mayEndInHour = end - start > 3 && !a.isDigit(byteAt(end - 3)) && byteAt(end - 3) !== a.DOT;
  if (mayEndInHour && timeEnd(end - 2) >= 0) return false;
  const name = afterLast(start, end, a.SLASH);
  let at = start;
  while (at < end) {
    const wordEnd = skip(at, c.LETTERS);
    if (at > start && (meaningOf(at, wordEnd) & c.LOG_FILE_WORD) !== 0) {
      const followsDot = at > name && byteAt(at - 1) === a.DOT;
      const isExtension = followsDot && (!a.isLetter(byteAt(wordEnd + 1)) || wordEnd >= end - 4);
      const isFolder =
        byteAt(at - 1) === a.SLASH && byteAt(wordEnd) === a.SLASH && findByte(name, end, a.DOT) < 0;
      if (isExtension || isFolder) return true;
    }
    at = wordEnd + 1;
  }
  return false;
}

/** A CloudWatch stream, such as `ecs/web/1f` or `2026/03/04/[$LATEST]1f`. */
function isStream(start: i32, end: i32): boolean {
  const slash = findByte(start, end, a.SLASH);
  const hasTwoSlashes = slash > start && findByte(slash + 1, end, a.SLASH) >= 0;
  if (!hasTwoSlashes) return false;
  const idLength = end - afterLast(start, end, a.SLASH);
  return idLength >= 8 && findByte(start, end, a.COLON) < 0;
}

/** A name that ends in `Error`, `Exception` or `Throwable`. */
function isException(start: i32, end: i32): boolean {
  let at = end - 1;
  while (at > start && a.isLetter(byteAt(at)) && !a.isCapital(byteAt(at))) at--;
  return a.isCapital(byteAt(at)) && (meaningOf(at, end) & c.EXCEPTION_SUFFIX) !== 0;
}

function isIpv4(start: i32, end: i32): boolean {
  let at = start;
  for (let part = 0; part < 4; part++) {
    const digitsEnd = skip(at, c.DIGITS);
    if (digitsEnd === at || digitsEnd > at + 3) return false;
    if (part === 3) return digitsEnd === end;
    if (byteAt(digitsEnd) !== a.DOT) return false;
    at = digitsEnd + 1;
  }
  return false;
}

export function isAddress(start: i32, end: i32): boolean {
  if (end - start > 45 || skip(start, c.ADDRESS_BYTES) < end) return false;
  if (isIpv4(start, end)) return true;
  let colons = 0;
  let isShortened = false;
  for (let at = start; at < end; at++) {
    if (byteAt(at) !== a.COLON) continue;
    colons++;
    if (at + 1 < end && byteAt(at + 1) === a.COLON) isShortened = true;
  }
  return (isShortened && end - start > 2) || colons === 7;
}

/** A function in a Go trace, with its arguments to the end of the line. */
function isCall(start: i32, end: i32): boolean {
  const open = findByte(start, end, a.OPEN_PAREN);
  return open > start && open < skip(start, c.NOT_BLANKS) && byteAt(end - 1) === a.CLOSE_PAREN;
}

/** A file and a line, such as `cart.go:12`. */
function isPlace(start: i32, end: i32): boolean {
  const line = afterLast(start, end, a.COLON);
  return line > start + 1 && line < end && skip(line, c.DIGITS) >= end;
}

/** `curl/8` or `Mozilla/5.0`. */
function isAgent(start: i32): boolean {
  const product = skip(start, c.LABEL_BYTES);
  return product > start && byteAt(product) === a.SLASH && a.isDigit(byteAt(product + 1));
}

export function passes(check: i32, start: i32, end: i32): boolean {
  switch (check) {
    case c.IS_CLASS:
      return isClass(start, end);
    case c.IS_CAPITALISED:
      return a.isCapital(byteAt(start)) && !isLevelName(start, end);
    case c.IS_NO_LEVEL:
      return !isLevelName(start, end);
    case c.IS_HOST:
      return byteAt(end - 1) !== a.COLON && !isLevelName(start, end);
    case c.IS_SOURCE:
      // `INFO  | started` is a level and a message.
      return a.isLetter(byteAt(start)) && skip(start, c.CAPITALS) < end;
    case c.IS_REPLICA:
      return a.isLetter(byteAt(start)) && isReplica(start, end);
    case c.IS_POD:
      return isPod(start, end);
    case c.IS_CONTAINER:
      // A date is made of the same bytes.
      return a.isDigit(byteAt(start)) ? timeEnd(start) < 0 : !startsSentence(start, end);
    case c.IS_LOG_FILE:
      return isLogFile(start, end);
    case c.IS_STREAM:
      return isStream(start, end);
    case c.IS_EXCEPTION:
      return isException(start, end);
    case c.IS_ADDRESS:
      return isAddress(start, end);
    case c.IS_METHOD:
      return (meaningOf(start, end) & c.HTTP_METHOD) !== 0;
    case c.IS_CALL:
      return isCall(start, end);
    case c.IS_PLACE:
      return isPlace(start, end);
    case c.IS_DIGITS:
      return skip(start, c.DIGITS) >= end;
    case c.IS_LINE_NUMBER:
      // It is not the hour of a clock.
      return timeEnd(start) < 0 || timeEnd(end + 1) >= 0;
    case c.IS_BEFORE_TEXT:
      return byteAt(end) !== a.OPEN_BRACE && byteAt(skip(end, c.BEFORE_EQUALS)) !== a.EQUALS;
    case c.IS_NO_AGENT:
      return !isAgent(start);
    case c.IS_NAME:
      return byteAt(end - 1) !== a.COLON && !isLevelName(start, end) && !startsSentence(start, end);
    default:
      return true;
  }
}
