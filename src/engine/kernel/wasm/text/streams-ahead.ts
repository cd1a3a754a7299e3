// A survey of the lines ahead, among interleaved sources. It spares each entry a search for the
// next line of its own.
import * as c from '../../../formats/matcher/codes';
import { alwaysOpens } from '../../../formats/matcher/grouping';
import * as m from '../../memory-map';
import { examineLine, hasFlag } from './line';
import { byteAt, setWord, word } from './matcher-memory';

/**
 * The mark of a line that may belong to any entry. That of a line that surely starts one is 0;
 * others have their stream's hash.
 */
const ANY_STREAM = -1;
const RING_MASK = m.STREAM_PATIENCE - 1;

// The lines surveyed are those numbered from `first` up to `last`, and they end at `frontier`.
let first = 0;
let last = 0;
let frontier = 0;
/** How many of them have a mark. */
let marked = 0;

export function forgetLinesAhead(): void {
  first = last;
  frontier = 0;
  marked = 0;
}

function streamHash(line: i32): i32 {
  const start = word(line + m.OUTER_PREFIX + c.START);
  const end = word(line + m.OUTER_PREFIX + c.END);
  let hash = 0;
  for (let at = start; at < end; at++) hash = hash * 31 + byteAt(at);
  return (hash & 0xffffff) + 1;
}

function surveyLine(reading: i32): void {
  examineLine(reading, frontier, true);
  let mark = ANY_STREAM;
  if (!hasFlag(reading, m.UNSURE | m.BLANK)) {
    mark = alwaysOpens(word(reading + c.TRAITS)) ? 0 : streamHash(reading);
  }
  setWord(m.AHEAD_STARTS + (last & RING_MASK), frontier);
  setWord(m.AHEAD_MARKS + (last & RING_MASK), mark);
  marked += <i32>(mark !== 0);
  last++;
  frontier = word(reading + m.LINE_FEED) + 1;
}

/**
 * Whether none of the lines from `start` on that an entry would wait for can go on with that of
 * `head`, unless it awaits a line. False may only mean that it is not known. `spare` is a reading
 * to work in.
 */
export function nothingContinues(head: i32, start: i32, end: i32, spare: i32): bool {
  for (; first !== last && word(m.AHEAD_STARTS + (first & RING_MASK)) < start; first++) {
    marked -= <i32>(word(m.AHEAD_MARKS + (first & RING_MASK)) !== 0);
  }
  if (first === last || word(m.AHEAD_STARTS + (first & RING_MASK)) !== start) {
    forgetLinesAhead();
    frontier = start;
  }
  while (last - first < m.STREAM_PATIENCE - 1) {
    if (frontier >= end) return false;
    surveyLine(spare);
  }
  if (marked === 0) return true;
  const hash = streamHash(head);
  for (let line = first; line !== last; line++) {
    const mark = word(m.AHEAD_MARKS + (line & RING_MASK));
    if (mark === hash || mark === ANY_STREAM) return false;
  }
  return true;
}
