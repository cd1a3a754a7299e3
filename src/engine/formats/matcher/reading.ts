// A reading holds what has been found in one line: its traits, and a list of captures.
import { DASH } from './ascii';
import * as c from './codes';
import { byteAt, setWord, word } from './memory';

export function beginReading(reading: i32, start: i32, end: i32): void {
  setWord(reading + c.LINE_START, start);
  setWord(reading + c.TEXT_END, end);
  setWord(reading + c.TRAITS, 0);
  setWord(reading + c.CAPTURES_END, reading + c.CAPTURES);
  setWord(reading + c.SPECIALS + c.TIME, 0);
  setWord(reading + c.SPECIALS + c.LEVEL, 0);
  setWord(reading + c.SPECIALS + c.MESSAGE, 0);
  setWord(reading + c.SPECIALS + c.LOGGER, 0);
  setWord(reading + c.SPECIALS + c.CALLER, 0);
  setWord(reading + c.SPECIALS + c.LEAD, 0);
  setWord(reading + c.SPECIALS + c.PAIRS, 0);
  setWord(reading + c.SPECIALS + c.INNER, 0);
}

/** Gives the address after it. */
export function writeCapture(
  capture: i32,
  field: i32,
  start: i32,
  end: i32,
  type: i32,
  detail: i32,
): i32 {
  setWord(capture + c.CAPTURED_FIELD, field);
  setWord(capture + c.START, start);
  setWord(capture + c.END, end);
  setWord(capture + c.TYPE, type);
  setWord(capture + c.DETAIL, detail);
  return capture + c.CAPTURE_SIZE;
}

export function addCapture(
  reading: i32,
  field: i32,
  start: i32,
  end: i32,
  type: i32,
  detail: i32,
): void {
  const capture = word(reading + c.CAPTURES_END);
  setWord(reading + c.CAPTURES_END, writeCapture(capture, field, start, end, type, detail));
  if (field < c.SPECIAL_FIELDS) setSpecial(reading, field, capture);
}

/** The address of a special field's capture, or 0. */
export function special(reading: i32, field: i32): i32 {
  return word(reading + c.SPECIALS + field);
}

export function setSpecial(reading: i32, field: i32, capture: i32): void {
  setWord(reading + c.SPECIALS + field, capture);
}

export function hasTrait(reading: i32, traits: i32): boolean {
  return (word(reading + c.TRAITS) & traits) !== 0;
}

export function addTraits(reading: i32, traits: i32): void {
  setWord(reading + c.TRAITS, word(reading + c.TRAITS) | traits);
}

export function levelIn(reading: i32): i32 {
  const capture = special(reading, c.LEVEL);
  return capture === 0 ? c.NONE : word(capture + c.DETAIL);
}

/** A dash stands for a missing value, and so does nothing where no quotes show that it is meant. */
export function isAbsent(capture: i32): boolean {
  const type = word(capture + c.TYPE);
  if (type === c.CONSTANT) return false;
  const length = word(capture + c.END) - word(capture + c.START);
  if (length === 0) return type !== c.ESCAPED;
  return length === 1 && byteAt(word(capture + c.START)) === DASH;
}
