// Runs a program of pieces over bytes. A program has no loops and no piece gives bytes back, so the time is linear.
import * as a from './ascii';
import { afterLast, isAddress, passes } from './checks';
import * as c from './codes';
import { byteAt, findByte, findLiteral, lowestBit, quadAt, setWord, skip, word } from './memory';
import { addTraits, setSpecial, writeCapture } from './reading';
import { timeEnd, timeKind } from './times';
import { levelOf, meaningOf } from './vocabulary';

/** A choice that can be taken back: its instruction, the options left, the offset and the end of the captures. */
const CHOICE_SIZE = 4;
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

function cellEnd(start: i32, end: i32): i32 {
  let quote = findByte(start, end, a.QUOTE);
  while (quote >= 0 && byteAt(quote + 1) === a.QUOTE) quote = findByte(quote + 2, end, a.QUOTE);
  return quote;
}

/** One or more `[id key="value"]`. */
function elementsEnd(start: i32, end: i32): i32 {
  let at = start;
  while (byteAt(at) === a.OPEN_BRACKET && !a.endsWord(byteAt(at + 1))) {
    let next = at + 1;
    while (next < end && byteAt(next) !== a.CLOSE_BRACKET) {
      if (byteAt(next) === a.QUOTE) next = closingQuote(next + 1, end);
      else if (byteAt(next) === a.SPACE && byteAt(skip(next + 1, c.KEY_BYTES)) !== a.EQUALS) next = c.NONE;
      next = next < 0 ? end : next + 1;
    }
    if (next >= end) break;
    at = next + 1;
  }
  return at > start ? at : c.NONE;
}

function lineEndAt(start: i32): i32 {
  let at = start;
  while (byteAt(at) === a.CR) at++;
  return byteAt(at) === a.LF ? at : c.NONE;
}

function priorityOf(start: i32, end: i32): i32 {
  let priority = 0;
  for (let at = start; at < end && priority <= MAX_PRIORITY; at++) priority = priority * 10 + byteAt(at) - a.ZERO;
  return end > start && priority <= MAX_PRIORITY ? priority : c.NONE;
}

/** Captures the address and the port of `192.0.2.7:80` or `[::1]:80`. Gives the new end of the captures, or NONE. */
export function captureEndpoint(top: i32, field: i32, portField: i32, start: i32, end: i32): i32 {
  const port = afterLast(start, end, a.COLON);
  if (port <= start + 1 || port === end || skip(port, c.DIGITS) < end) return c.NONE;
  const bracket = byteAt(start) === a.OPEN_BRACKET && byteAt(port - 2) === a.CLOSE_BRACKET ? 1 : 0;
  if (!isAddress(start + bracket, port - 1 - bracket)) return c.NONE;
  const next = writeCapture(top, field, start + bracket, port - 1 - bracket, c.TEXT, 0);
  return writeCapture(next, portField, port, end, c.BARE, 0);
}

function closeCapture(top: i32, field: i32, end: i32): void {
  let capture = top - c.CAPTURE_SIZE;
  while (word(capture + c.CAPTURED_FIELD) !== field) capture -= c.CAPTURE_SIZE;
  setWord(capture + c.END, end);
}

function accept(reading: i32, top: i32, traits: i32, end: i32): void {
  for (let capture = word(reading + c.CAPTURES_END); capture < top; capture += c.CAPTURE_SIZE) {
    const field = word(capture + c.CAPTURED_FIELD);
    if (field < c.SPECIAL_FIELDS) setSpecial(reading, field, capture);
  }
  setWord(reading + c.CAPTURES_END, top);
  setWord(reading + c.MATCH_END, end);
  addTraits(reading, traits);
}

/**
 * Whether a layout of the program fits from `start` on. If so, its captures and traits are added to the reading.
 * This is the hot loop of every text log, so it is one function with its state in local variables.
 */
export function run(program: i32, reading: i32, start: i32): boolean {
  const limit = word(reading + c.TEXT_END);
  let step = program;
  let at = start;
  let top = word(reading + c.CAPTURES_END);
  let choice = c.CHOICES;
  let kind = 0;
  while (true) {
    const operand = word(step + c.OPERAND);
    /** Where the piece's value ends, or NONE if it does not fit; and how many more bytes it takes. */
    let end = at;
    let beyond = 0;
    let detail = 0;
    let field = word(step + c.FIELD);
    switch (word(step + c.OPERATION)) {
      case c.RUN:
        end = skip(at, operand);
        if (end - at < word(step + c.LEAST) || end - at > word(step + c.MOST)) end = c.NONE;
        break;
      case c.CHOOSE: {
        const code = byteAt(at);
        const options = word(operand + (code < c.CHOICE_BYTES ? code : c.CHOICE_BYTES - 1));
        if (options === 0) {
          end = c.NONE;
          break;
        }
        const others = options & (options - 1);
        if (others !== 0) {
          setWord(choice, step);
          setWord(choice + 1, others);
          setWord(choice + 2, at);
          setWord(choice + 3, top);
          choice += CHOICE_SIZE;
        }
        step = word(step + c.INSTRUCTION_SIZE + lowestBit(options));
        continue;
      }
      case c.NOTHING:
        break;
      case c.READ_TIME:
        end = timeEnd(at);
        kind = timeKind();
        detail = kind;
        break;
      case c.TIME_IS:
        if ((kind & operand) === 0) end = c.NONE;
        break;
      case c.READ_LEVEL:
        end = skip(at, operand);
        detail = end - at > 2 ? levelOf(meaningOf(at, end), at) : c.NONE;
        if (detail < 0) end = c.NONE;
        break;
      case c.UNTIL:
        beyond = word(step + c.LEAST);
        end = findLiteral(at, limit, operand, beyond);
        break;
      case c.QUOTED:
        end = closingQuote(at, limit);
        break;
      case c.CELL:
        end = cellEnd(at, limit);
        break;
      case c.OPEN:
        top = writeCapture(top, field, at, limit, word(step + c.VALUE_TYPE), 0);
        field = c.NONE;
        break;
      case c.CLOSE:
        closeCapture(top, field, at);
        field = c.NONE;
        break;
      case c.REST:
        end = limit;
        break;
      case c.LINE_END:
        if (at < limit && lineEndAt(at) < 0) end = c.NONE;
        break;
      case c.NEXT_LINE:
        end = at < limit ? lineEndAt(at) : c.NONE;
        beyond = 1;
        break;
      case c.SET_CONSTANT:
        top = writeCapture(top, field, operand, operand, c.CONSTANT, operand);
        field = c.NONE;
        break;
      case c.PRIORITY: {
        end = skip(at, c.DIGITS);
        const priority = priorityOf(at, end);
        const level = (SEVERITY_LEVELS >> ((priority & 7) << 2)) & 15;
        top = writeCapture(top, c.LEVEL, level, level, c.CONSTANT, level);
        top = writeCapture(top, c.FACILITY, c.LEVEL_CONSTANTS + (priority >> 3), 0, c.CONSTANT, 0);
        if (priority < 0) end = c.NONE;
        break;
      }
      case c.ENDPOINT:
        end = skip(at, c.NOT_BLANKS);
        top = captureEndpoint(top, field, operand, at, end);
        field = c.NONE;
        if (top < 0) end = c.NONE;
        break;
      case c.ELEMENTS:
        end = elementsEnd(at, limit);
        break;
      default:
        accept(reading, top, operand, at);
        return true;
    }
    const isFollowed = end >= 0 && (quadAt(end + beyond) & word(step + c.LITERAL_MASK)) === word(step + c.LITERAL);
    if (isFollowed && (word(step + c.CHECK) === c.ANY || passes(word(step + c.CHECK), at, end))) {
      if (field >= 0) top = writeCapture(top, field, at, end, word(step + c.VALUE_TYPE), detail);
      at = end + beyond + word(step + c.LITERAL_LENGTH);
      step = word(step + c.NEXT);
      continue;
    }
    if (choice === c.CHOICES) return false;
    const latest = choice - CHOICE_SIZE;
    const options = word(latest + 1);
    at = word(latest + 2);
    top = word(latest + 3);
    step = word(word(latest) + c.INSTRUCTION_SIZE + lowestBit(options));
    setWord(latest + 1, options & (options - 1));
    if ((options & (options - 1)) === 0) choice = latest;
  }
}

/** As `run`, for a built-in program. */
export function runBuiltIn(name: i32, reading: i32, start: i32): boolean {
  return run(word(name), reading, start);
}
