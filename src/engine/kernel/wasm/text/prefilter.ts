// Passes over the entries of text that surely fail the filter. `cursor/prefilter.ts` says what to
// look for.
import * as a from '../../../formats/matcher/ascii';
import * as c from '../../../formats/matcher/codes';
import { readInner } from '../../../formats/matcher/line';
import { levelIn, special } from '../../../formats/matcher/reading';
import * as m from '../../memory-map';
import { scanText } from './entry';
import { findField, runPattern } from './fields';
import { byteAt, word } from './matcher-memory';

/** A double holds so many digits exactly, so one division rounds the number rightly. */
const MAX_NUMBER_LENGTH = 15;

/** A mask of levels, whose lowest bit is for no level. */
let unwantedLevels = 0;
/** The query for a field that must hold a number from `least` to `most`, or 0. */
let query = 0;
let least: f64 = 0;
let most: f64 = 0;
/**
 * The program of a `--parse` pattern that captures that field, or 0; and which of its captures
 * does.
 */
let program = 0;
let captureIndex = 0;

export function prefilterLevels(unwanted: i32): void {
  unwantedLevels = unwanted;
}

export function prefilterNumbers(
  fieldQuery: i32,
  from: f64,
  to: f64,
  patternProgram: i32,
  index: i32,
): void {
  query = fieldQuery;
  least = from;
  most = to;
  program = patternProgram;
  captureIndex = index;
}

/** False for anything but digits with at most one point, which is left for the filter itself. */
function isOutOfRange(capture: i32): bool {
  const start = word(capture + c.START);
  const end = word(capture + c.END);
  if (end === start || end - start > MAX_NUMBER_LENGTH) return false;
  let digits: i64 = 0;
  let divisor: i64 = 0;
  for (let at = start; at < end; at++) {
    const code = byteAt(at);
    if (a.isDigit(code)) {
      digits = digits * 10 + code - a.ZERO;
      divisor *= 10;
    } else if (code === a.DOT && divisor === 0) divisor = 1;
    else return false;
  }
  const number = <f64>digits / <f64>max<i64>(divisor, 1);
  return number < least || number > most;
}

function failsRange(reading: i32): bool {
  const captures =
    program === 0
      ? 0
      : runPattern(program, word(reading + c.LINE_START), word(reading + m.FIRST_LINE_END));
  if (captures !== 0 && !isOutOfRange(captures + captureIndex * c.CAPTURE_SIZE)) return false;
  const logged = findField(reading, query, true);
  if (logged === 0) return true;
  return logged > 0 && word(logged + c.TYPE) === c.BARE && isOutOfRange(logged);
}

function fails(reading: i32): bool {
  if (special(reading, c.INNER) !== 0) readInner(reading);
  const time = special(reading, c.TIME);
  // The user is told of a guess even in a record that is not selected.
  if (time !== 0 && (word(time + c.DETAIL) & c.DOUBTFUL) !== 0) return false;
  const isUnwantedLevel = (unwantedLevels & (1 << (levelIn(reading) + 1))) !== 0;
  if (isUnwantedLevel) return true;
  return query !== 0 && failsRange(reading);
}

/**
 * As `scanText`, for the first entry from `start` on that may pass the filter. EXTRA gets the
 * offset of that entry, which is `end` if all have failed.
 */
export function scanWanted(start: i32, end: i32): i32 {
  let at = start;
  let next = 0;
  let entries = 0;
  let lines = 0;
  let unlevelled = 0;
  while (at < end) {
    next = scanText(at, end);
    if (next === 0 || !fails(load<i32>(m.TEXT_READING))) break;
    entries++;
    if (levelIn(load<i32>(m.TEXT_READING)) < 0) unlevelled += unwantedLevels & 1;
    lines += load<i32>(m.LINES_PASSED);
    at = next;
    next = 0;
  }
  store<i32>(m.ENTRIES_SKIPPED, entries);
  store<i32>(m.LINES_SKIPPED, lines);
  store<i32>(m.UNLEVELLED_SKIPPED, unlevelled);
  store<i32>(m.EXTRA, at);
  return next;
}
