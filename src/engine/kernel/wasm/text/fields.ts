// Finds one field of a settled text entry, reading no more of it than that takes. `formats/text.ts`
// defines the answer.
import * as a from '../../../formats/matcher/ascii';
import { bodyOf, readBody } from '../../../formats/matcher/body';
import * as c from '../../../formats/matcher/codes';
import { readInner } from '../../../formats/matcher/line';
import { beginPairs, nextPair, resumePairs } from '../../../formats/matcher/pairs';
import {
  beginReading,
  hasTrait,
  isAbsent,
  setSpecial,
  special,
  writeCapture,
} from '../../../formats/matcher/reading';
import { run } from '../../../formats/matcher/steps/run';
import * as m from '../../memory-map';
import { sameBytes } from '../bytes';
import { findNeedle } from '../search';
import { addFlags, hasFlag } from './line';
import { byteAt, setWord, skip, word } from './matcher-memory';

const PATTERN_READING = c.READINGS + 3 * c.READING_SIZE;
/** The first of the fields that are no roles, and never fields either. */
const FIRST_NON_ROLE = c.LEAD;

/**
 * Of the current entry: the end of its listed pairs, or NONE if there were too many; and where its
 * body's captures start.
 */
let pairsEnd = 0;
let bodyCaptures = 0;

/** What has been found for the query so far, and whether its name is spelled as the query's. */
let found = 0;
let foundIsExact = false;

/** Makes the roles final. */
export function readRoles(reading: i32): void {
  readInner(reading);
}

/**
 * Where JSON or logfmt may start that is all of the line behind its head, or 0. The reading is then
 * that of the head alone.
 */
export function innerRecordStart(reading: i32): i32 {
  if (!hasFlag(reading, m.MAY_NEST) || hasFlag(reading, m.UNSURE)) return 0;
  if (!hasTrait(reading, c.OPENS) || hasTrait(reading, c.INDENTED)) return 0;
  readInner(reading);
  if (special(reading, c.PAIRS) !== 0 || special(reading, c.LEAD) !== 0) return 0;
  const body = bodyOf(reading);
  const start = body === 0 ? 0 : word(body + c.START);
  if (start <= word(reading + c.LINE_START)) return 0;
  const keyEnd = skip(start, c.NAME_BYTES);
  const opensPairs =
    a.isLetter(byteAt(start)) &&
    keyEnd - start < 60 &&
    byteAt(keyEnd) === a.EQUALS &&
    !hasFlag(reading, m.MAY_END_IN_OBJECT);
  const opensRecord =
    opensPairs || (byteAt(start) === a.OPEN_BRACE && byteAt(start + 1) === a.QUOTE);
  if (!opensRecord) return 0;
  setSpecial(reading, c.MESSAGE, 0);
  setWord(
    reading + m.LINE_FLAGS,
    word(reading + m.LINE_FLAGS) & ~(m.MAY_END_IN_OBJECT | m.MAY_NEST),
  );
  return start;
}

/** Lists the pairs in the capture; with a `key`, from that one on. */
function listPairsOf(capture: i32, key: i32): void {
  if (capture === 0) return;
  beginPairs(capture, word(capture + c.END));
  if (key !== 0) resumePairs(key);
  for (let mark = nextPair(); mark !== 0 && pairsEnd >= 0; mark = nextPair()) {
    setWord(pairsEnd, word(c.KEY_START));
    setWord(pairsEnd + 1, word(c.KEY_END));
    setWord(pairsEnd + 2, mark);
    pairsEnd = writeCapture(
      pairsEnd + 3,
      c.NONE,
      word(c.PAIR + c.START),
      word(c.PAIR + c.END),
      word(c.PAIR + c.TYPE),
      0,
    );
    if (pairsEnd === m.CELLS || word(c.PAIR + c.TYPE) === c.JSON_VALUE) pairsEnd = c.NONE;
  }
}

function folded(code: i32): i32 {
  if (code === a.UNDERSCORE || code === a.SPACE) return a.DASH;
  return a.isCapital(code) ? code | a.LOWER_CASE : code;
}

function fitOfKey(query: i32, start: i32, end: i32): i32 {
  if (end - start !== byteAt(query + m.NAME_LENGTH)) return 0;
  if (inline.always(sameBytes(query + m.NAME, start, end - start))) return m.EXACT_FIT;
  if (byteAt(query + m.QUERY_FLAGS) & m.IS_POINTER) return 0;
  for (let at = start; at < end; at++) {
    if (folded(byteAt(query + m.NAME + at - start)) !== folded(byteAt(at))) return 0;
  }
  return m.LOOSE_FIT;
}

/**
 * Notes a value that fits. With `givesWay`, an earlier one of the same name hides it; any other
 * second value is left to the plain path.
 */
function note(capture: i32, fit: i32, givesWay: bool): void {
  if (found === 0) {
    found = capture;
    foundIsExact = fit === m.EXACT_FIT;
  } else if (!givesWay || !foundIsExact || fit !== m.EXACT_FIT) found = m.ASK_PLAIN;
}

function noteCaptures(reading: i32, query: i32, from: i32, to: i32): void {
  for (let capture = from; capture < to; capture += c.CAPTURE_SIZE) {
    const field = word(capture + c.CAPTURED_FIELD);
    const fit = byteAt(query + m.FITS + field);
    if (fit === 0) continue;
    const counts =
      field < FIRST_NON_ROLE ? special(reading, field) === capture : !isAbsent(capture);
    if (counts) note(capture, fit, true);
  }
}

function notePairs(query: i32, mark: i32, givesWay: bool): void {
  const before = found;
  for (let pair = m.PAIRS; pair < pairsEnd; pair += m.PAIR_SIZE) {
    const fit = word(pair + 2) === mark ? fitOfKey(query, word(pair), word(pair + 1)) : 0;
    if (fit !== 0) note(pair + 3, fit, givesWay && before !== 0);
  }
}

function noteOuter(query: i32, capture: i32): void {
  const fit = byteAt(query + m.FITS + word(capture + c.CAPTURED_FIELD));
  if (fit !== 0 && word(capture + c.START) !== 0) note(capture, fit, true);
}

/** The first place from `start` on where a key that leads to the query's value may start, or 0. */
function findMention(query: i32, start: i32, end: i32): i32 {
  const length = byteAt(query + m.RUN_LENGTH);
  if (length === 0) return start;
  const isWholeKey = (byteAt(query + m.QUERY_FLAGS) & m.IS_WHOLE_KEY) !== 0;
  let from = start;
  while (true) {
    const place = findNeedle(from, end, query + m.RUN, length);
    const mark = byteAt(place + byteAt(query + m.NAME_LENGTH));
    if (place === 0 || !isWholeKey || mark === a.EQUALS || mark === a.COLON) return place;
    from = place + 1;
  }
}

/**
 * Whether a pair may fit the query, or hold an object that it leads into. If so, the pairs are
 * listed.
 */
function listPairsFor(reading: i32, query: i32): bool {
  if (hasFlag(reading, m.PAIRS_LISTED)) return true;
  const lead = special(reading, c.LEAD);
  const body = bodyOf(reading);
  if (body === 0 && lead === 0) return false;
  const start = word((lead === 0 ? body : lead) + c.START);
  const place = findMention(query, start, word(reading + c.TEXT_END));
  if (place === 0) return false;
  pairsEnd = m.PAIRS;
  // The pairs before the name's first mention are of no interest, if it is sure to be a key.
  const isKey =
    place > start && byteAt(place - 1) === a.SPACE && byteAt(skip(place, c.KEY_BYTES)) === a.EQUALS;
  if (lead === 0 && isKey && skip(start, c.NOT_ENCLOSING) > place) {
    listPairsOf(body, place);
    return true;
  }
  listPairsOf(lead, 0);
  listPairsOf(body, 0);
  addFlags(reading, m.PAIRS_LISTED);
  return true;
}

/** The capture of a field of the head that nothing further on can replace, or 0. */
function findInHead(reading: i32, query: i32): i32 {
  if (special(reading, c.PAIRS) !== 0 && !hasTrait(reading, c.FROM_INNER)) return 0;
  const end = hasFlag(reading, m.BODY_READ) ? bodyCaptures : word(reading + c.CAPTURES_END);
  for (let capture = reading + c.CAPTURES; capture < end; capture += c.CAPTURE_SIZE) {
    const field = word(capture + c.CAPTURED_FIELD);
    if (byteAt(query + m.FITS + field) !== m.EXACT_FIT) continue;
    if (field >= c.SPECIAL_FIELDS && !isAbsent(capture)) return capture;
  }
  return 0;
}

/**
 * The capture of the one value that the query leads to; 0 if there is none; or ASK_PLAIN. With
 * `wantsAll`, a second value under another spelling of the name counts, as it does for a filter.
 */
export function findField(reading: i32, query: i32, wantsAll: bool): i32 {
  const inHead = wantsAll ? 0 : findInHead(reading, query);
  if (inHead !== 0) return inHead;
  if (special(reading, c.INNER) !== 0) readInner(reading);
  if (hasFlag(reading, m.MAY_END_IN_OBJECT) || hasTrait(reading, c.HAS_ELEMENTS)) {
    return m.ASK_PLAIN;
  }
  const stackFit = hasFlag(reading, m.HAS_STACK) ? byteAt(query + m.FITS + c.STACK) : 0;
  if (stackFit !== 0 && hasFlag(reading, m.COPIED)) return m.ASK_PLAIN;
  const hasPairs = listPairsFor(reading, query);
  if (hasPairs && pairsEnd < 0) return m.ASK_PLAIN;
  if (byteAt(query + m.QUERY_FLAGS) & m.IS_NESTED) return 0;
  const hasOwnPairs = hasPairs && special(reading, c.PAIRS) !== 0;
  // Such a pair may have got its name by giving way to a field of the head.
  if (hasOwnPairs && folded(byteAt(query + m.NAME)) === a.DASH) return m.ASK_PLAIN;
  const fits = byteAt(query + m.QUERY_FLAGS) & (m.FITS_SOME_FIELD | m.FITS_LOOSELY);
  if (!hasFlag(reading, m.BODY_READ)) bodyCaptures = word(reading + c.CAPTURES_END);
  found = 0;
  if (stackFit !== 0) note(reading + m.STACK_LINES, stackFit, true);
  if (fits) noteCaptures(reading, query, reading + c.CAPTURES, bodyCaptures);
  if (hasPairs) notePairs(query, a.EQUALS, bodyOf(reading) === special(reading, c.MESSAGE));
  const isHidden = found !== 0 && foundIsExact && fits === m.FITS_SOME_FIELD;
  if (fits && !isHidden) {
    if (!hasFlag(reading, m.BODY_READ)) readBody(reading);
    addFlags(reading, m.BODY_READ);
    noteCaptures(reading, query, bodyCaptures, word(reading + c.CAPTURES_END));
  }
  if (hasPairs) notePairs(query, a.COLON, true);
  if (hasFlag(reading, m.WRAPPED)) {
    noteOuter(query, reading + m.OUTER_PREFIX);
    noteOuter(query, reading + m.OUTER_STREAM);
    noteOuter(query, reading + m.OUTER_TIME);
  }
  return found;
}

/**
 * Lists all of the entry's pairs and adds all of its captures, as some queries would. Gives the end
 * of the pairs, or ASK_PLAIN if it may have a field whose name is among neither.
 */
export function readAllFields(reading: i32): i32 {
  if (special(reading, c.INNER) !== 0) readInner(reading);
  const hasMore = hasFlag(reading, m.MAY_END_IN_OBJECT) || hasTrait(reading, c.HAS_ELEMENTS);
  if (hasMore || special(reading, c.PAIRS) !== 0) return m.ASK_PLAIN;
  if (!hasFlag(reading, m.PAIRS_LISTED)) {
    pairsEnd = m.PAIRS;
    listPairsOf(special(reading, c.LEAD), 0);
    listPairsOf(bodyOf(reading), 0);
  }
  if (!hasFlag(reading, m.BODY_READ)) {
    bodyCaptures = word(reading + c.CAPTURES_END);
    readBody(reading);
  }
  addFlags(reading, m.PAIRS_LISTED | m.BODY_READ);
  return pairsEnd < 0 ? m.ASK_PLAIN : pairsEnd;
}

/**
 * Runs a pattern of `--parse` on these bytes. Gives the address of its first capture, or 0 if it
 * does not fit.
 */
export function runPattern(program: i32, start: i32, end: i32): i32 {
  beginReading(PATTERN_READING, start, end);
  return run(program, PATTERN_READING, start) ? PATTERN_READING + c.CAPTURES : 0;
}
