// Reads the pieces that take more than a run of bytes, and ends a match.
import * as a from '../ascii';
import * as c from '../codes';
import { byteAt, findByte, setWord, skip, word } from '../memory';
import { addTraits, setSpecial, writeCapture } from '../reading';
import { levelOf, meaningOf } from '../vocabulary';
import { afterLast, isAddress } from './checks';

/** The level of each of syslog's severities, as a digit, the first lowest. */
const SEVERITY_LEVELS = 0x12234555;
const MAX_PRIORITY = 191;

/** The quote that ends the text at `start`, or NONE. */
export function closingQuote(start: i32, end: i32): i32 {
  let at = skip(start, c.QUOTED_BYTES);
  while (at < end && byteAt(at) !== a.QUOTE) {
    const next = byteAt(at) === a.BACKSLASH ? at + 2 : at + 1;
    if (next >= end) return c.NONE;
    at = skip(next, c.QUOTED_BYTES);
  }
  return at < end ? at : c.NONE;
}

export function cellEnd(start: i32, end: i32): i32 {
  let quote = findByte(start, end, a.QUOTE);
  while (quote >= 0 && byteAt(quote + 1) === a.QUOTE) quote = findByte(quote + 2, end, a.QUOTE);
  return quote;
}

/** One or more `[id key="value"]`. */
export function elementsEnd(start: i32, end: i32): i32 {
  let at = start;
  while (byteAt(at) === a.OPEN_BRACKET && !a.endsWord(byteAt(at + 1))) {
    let next = at + 1;
    while (next < end && byteAt(next) !== a.CLOSE_BRACKET) {
      if (byteAt(next) === a.QUOTE) next = closingQuote(next + 1, end);
      else if (byteAt(next) === a.SPACE && byteAt(skip(next + 1, c.KEY_BYTES)) !== a.EQUALS) {
        next = c.NONE;
      }
      next = next < 0 ? end : next + 1;
    }
    if (next >= end) break;
    at = next + 1;
  }
  return at > start ? at : c.NONE;
}

export function lineEndAt(start: i32): i32 {
  let at = start;
  while (byteAt(at) === a.CR) at++;
  return byteAt(at) === a.LF ? at : c.NONE;
}

/**
 * Captures the level and the facility of syslog's priority. Gives the new end of the captures, or
 * NONE.
 */
export function capturePriority(top: i32, start: i32, end: i32): i32 {
  let priority = 0;
  for (let at = start; at < end && priority <= MAX_PRIORITY; at++) {
    priority = priority * 10 + byteAt(at) - a.ZERO;
  }
  if (end === start || priority > MAX_PRIORITY) return c.NONE;
  const level = (SEVERITY_LEVELS >> ((priority & 7) << 2)) & 15;
  const next = writeCapture(top, c.LEVEL, level, level, c.CONSTANT, level);
  return writeCapture(next, c.FACILITY, c.LEVEL_CONSTANTS + (priority >> 3), 0, c.CONSTANT, 0);
}

/** The level that the word names, or NONE. A letter alone is none. */
export function levelBetween(start: i32, end: i32): i32 {
  return end - start > 2 ? levelOf(meaningOf(start, end), start) : c.NONE;
}

/**
 * Captures the address and the port of `192.0.2.7:80` or `[::1]:80`. Gives the new end of the
 * captures, or NONE.
 */
export function captureEndpoint(top: i32, field: i32, portField: i32, start: i32, end: i32): i32 {
  const port = afterLast(start, end, a.COLON);
  if (port <= start + 1 || port === end || skip(port, c.DIGITS) < end) return c.NONE;
  const isBracketed = byteAt(start) === a.OPEN_BRACKET && byteAt(port - 2) === a.CLOSE_BRACKET;
  const addressStart = isBracketed ? start + 1 : start;
  const addressEnd = isBracketed ? port - 2 : port - 1;
  if (!isAddress(addressStart, addressEnd)) return c.NONE;
  const next = writeCapture(top, field, addressStart, addressEnd, c.TEXT, 0);
  return writeCapture(next, portField, port, end, c.BARE, 0);
}

export function closeCapture(top: i32, field: i32, end: i32): void {
  let capture = top - c.CAPTURE_SIZE;
  while (word(capture + c.CAPTURED_FIELD) !== field) capture -= c.CAPTURE_SIZE;
  setWord(capture + c.END, end);
}

export function accept(reading: i32, top: i32, traits: i32, end: i32): void {
  for (let capture = word(reading + c.CAPTURES_END); capture < top; capture += c.CAPTURE_SIZE) {
    const field = word(capture + c.CAPTURED_FIELD);
    if (field < c.SPECIAL_FIELDS) setSpecial(reading, field, capture);
  }
  setWord(reading + c.CAPTURES_END, top);
  setWord(reading + c.MATCH_END, end);
  addTraits(reading, traits);
}
