// Substring search. A needle's first and last bytes are compared at 16 places at once, and only
// where both fit is the rest looked at. Needles are in lower case, and ASCII case is ignored.

import * as m from '../memory-map';
import { below, equalTo, firstBytes, isDigit, splatOf } from './bytes';

function isNeedleAt(at: i32, needle: i32, length: i32): bool {
  for (let done = 0; done < length; done += 16) {
    const bytes = v128.load(at + done);
    const capitals = v128.and(i8x16.gt_s(bytes, splatOf(0x40)), i8x16.lt_s(bytes, splatOf(0x5b)));
    const lowered = v128.or(bytes, v128.and(capitals, splatOf(0x20)));
    const differing = i8x16.bitmask(i8x16.ne(lowered, v128.load(needle + done)));
    if (differing & inline.always(firstBytes(length - done))) return false;
  }
  return true;
}

/**
 * Setting bit 5 lowers a letter. It also merges other pairs of bytes, which `isNeedleAt` then tells
 * apart.
 */
function fits(at: i32, lowered: v128): v128 {
  return i8x16.eq(v128.or(v128.load(at), splatOf(0x20)), lowered);
}

function loweredSplat(at: i32): v128 {
  return i8x16.splat(<i8>(load<u8>(at) | 0x20));
}

export function contains(start: i32, end: i32, needle: i32, length: i32): bool {
  return findNeedle(start, end, needle, length) !== 0;
}

/** Where the needle first stands, or 0. */
export function findNeedle(start: i32, end: i32, needle: i32, length: i32): i32 {
  const first = loweredSplat(needle);
  const last = loweredSplat(needle + length - 1);
  for (let at = start; at + length <= end; at += 16) {
    let places =
      i8x16.bitmask(v128.and(fits(at, first), fits(at + length - 1, last))) &
      firstBytes(end - length + 1 - at);
    for (; places; places &= places - 1) {
      if (isNeedleAt(at + ctz(places), needle, length)) return at + ctz(places);
    }
  }
  return 0;
}

/**
 * 1 if a value of the row holds the needle, 0 if none does, and 2 if an escaped string or an array
 * may.
 */
export function rowContains(start: i32, end: i32, needle: i32, length: i32): i32 {
  if (!(load<i32>(m.FLAGS) & m.HAS_ESCAPE) && !contains(start, end, needle, length)) return 0;
  let verdict = 0;
  for (let tape = m.TAPE; tape < load<i32>(m.TAPE_END); tape += 4) {
    const node = load<i32>(tape);
    const type = load<i32>(node, m.TYPE);
    if (type === m.ESCAPED_STRING || type === m.LIST) verdict = 2;
    else if (type !== m.OBJECT) {
      if (contains(load<i32>(node, m.START), load<i32>(node, m.END), needle, length)) return 1;
    }
  }
  return verdict;
}

/**
 * Whether the line at `start` may be one piece of a split line: Docker's, or CRI's with the tag P.
 */
function maySplit(start: i32): bool {
  if (load<u32>(start) === 0x6f6c227b && load<u16>(start, 4) === 0x2267) return true;
  if (load<u8>(start) === 0x7b) return false;
  // A name may stand before CRI's stamp, so the whole line is searched.
  let at = start;
  while (true) {
    const bytes = v128.load(at);
    const ends = i8x16.bitmask(equalTo(bytes, 0x0a));
    let tags =
      i8x16.bitmask(v128.and(equalTo(bytes, 0x50), equalTo(v128.load(at - 1), 0x20))) &
      firstBytes(ctz(ends));
    for (; tags; tags &= tags - 1) {
      if ((load<u32>(at + ctz(tags) - 7) & 0xffffff) === 0x647473) return true;
    }
    if (ends) return false;
    at += 16;
  }
}

/**
 * Whether the byte at `at`, which the search stopped for, may begin another spelling of the needle.
 */
function mayRespell(at: i32, end: i32): bool {
  const code = <i32>load<u8>(at);
  const next = <i32>load<u8>(at, 1);
  if (code === 0x0a) return at + 1 < end && inline.always(maySplit(at + 1));
  if (code === 0x5c) return (next | 0x20) === 0x75 || next === 0x78 || isDigit(next);
  // A CLEF template, `@mt`; journald's `MESSAGE"`, whose value may be an array of bytes.
  if (code === 0x40) return next === 0x6d;
  if (code === 0x53) return load<u32>(at + 2) === 0x22454741;
  return code === 0 || code === 0x1b;
}

/** The mask of the places that may start the needle or another spelling of it, or end a line. */
function placesAt(at: i32, length: i32, first: v128, middle: v128, last: v128): i32 {
  const bytes = v128.load(at);
  // Three bytes, since two of an id's sixteen hex digits fit far too often.
  const needles = v128.and(
    v128.and(fits(at, first), fits(at + (length >> 1), middle)),
    fits(at + length - 1, last),
  );
  // One capital S is common; the two of MESSAGE are not.
  const doubleS = v128.and(equalTo(bytes, 0x53), i8x16.eq(bytes, v128.load(at + 1)));
  const suspects = v128.or(
    v128.or(below(bytes, 0x20), equalTo(bytes, 0x5c)),
    v128.or(equalTo(bytes, 0x40), doubleS),
  );
  return i8x16.bitmask(v128.or(needles, suspects));
}

/**
 * The first place from `start` on that holds the needle, or may spell it another way; `end` if
 * there is none. EXTRA gets the number of line feeds passed. The byte before `start` must be a line
 * feed.
 */
export function findCandidate(start: i32, end: i32, needle: i32, length: i32): i32 {
  const first = loweredSplat(needle);
  const middle = loweredSplat(needle + (length >> 1));
  const last = loweredSplat(needle + length - 1);
  let lines = -1;
  for (let at = start - 1; at < end; at += 32) {
    const low = inline.always(placesAt(at, length, first, middle, last));
    let stops = low | (inline.always(placesAt(at + 16, length, first, middle, last)) << 16);
    for (; stops && at + ctz(stops) < end; stops &= stops - 1) {
      const stop = at + ctz(stops);
      const isLineFeed = load<u8>(stop) === 0x0a;
      lines += <i32>isLineFeed;
      const isCandidate =
        inline.always(mayRespell(stop, end)) ||
        (!isLineFeed && inline.always(isNeedleAt(stop, needle, length)));
      if (isCandidate) {
        store<i32>(m.EXTRA, lines);
        return stop + <i32>isLineFeed;
      }
    }
  }
  store<i32>(m.EXTRA, lines);
  return end;
}
