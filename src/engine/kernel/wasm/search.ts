// Substring search. A needle's first and last bytes are compared at 16 places at once, and only
// where both fit is the rest looked at. Needles are in lower case, and ASCII case is ignored.

import * as m from '../memory-map';
import { equalTo, firstBytes, isDigit, splatOf } from './bytes';
import { hexValue } from './escapes';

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

/** `\w`, `.` and `-`, of which `requiredLiteral` makes needles. */
function isNeedleCharacter(code: i32): bool {
  const isLetter = <u32>((code | 0x20) - 0x61) < 26;
  return isLetter || isDigit(code) || code === 0x5f || code === 0x2e || code === 0x2d;
}

/**
 * Whether the `\u` or `\U` at `at` may stand for a part of the needle, or of anything else that the
 * search stops for, such as a colour code or the backslash of an inner escape. What loggers usually
 * escape is none of those: quotes, HTML's marks, and all that is not ASCII.
 */
function mayEscapeSought(at: i32): bool {
  if (load<u16>(at, 2) !== 0x3030) return false;
  const high = inline.always(hexValue(load<u8>(at, 4)));
  const code = (high << 4) | inline.always(hexValue(load<u8>(at, 5)));
  // A digit that is not hex makes the code negative. It may be an escape itself.
  return code < 0x20 || code === 0x40 || code === 0x5c || inline.always(isNeedleCharacter(code));
}

/**
 * Whether the byte at `at`, which the search stopped for, may begin another spelling of the needle.
 */
function mayRespell(at: i32): bool {
  const code = <i32>load<u8>(at);
  const next = <i32>load<u8>(at, 1);
  if (code === 0x5c) {
    if ((next | 0x20) === 0x75) return inline.always(mayEscapeSought(at));
    return next === 0x78 || isDigit(next);
  }
  // A CLEF template, `@mt`; journald's `MESSAGE"`, whose value may be an array of bytes. In a
  // string, that quote is escaped.
  if (code === 0x40) return next === 0x6d;
  if (code === 0x53) return load<u32>(at + 2) === 0x22454741 || load<u32>(at + 2) === 0x5c454741;
  return code === 0 || code === 0x1b;
}

/**
 * The first place from `start` on that holds the needle, or may spell it another way; `end` if
 * there is none. EXTRA gets the number of line feeds passed. The bytes before `start` and before
 * `end` must be line feeds, and the needle must be as `isNeedleCharacter` says.
 *
 * Every byte of the input passes through the inner loop. It makes no call and builds no constant,
 * and takes one vector at a time, since V8 runs out of registers with more.
 */
export function findCandidate(start: i32, end: i32, needle: i32, length: i32): i32 {
  // Three bytes, since two of an id's sixteen hex digits fit far too often.
  const toMiddle = length >> 1;
  const toLast = length - 1;
  const first = splatOf(load<u8>(needle));
  const middle = splatOf(load<u8>(needle + toMiddle));
  const last = splatOf(load<u8>(needle + toLast));
  const allButCase = splatOf(0xdf);
  const lastControl = splatOf(0x1b);
  const backslash = splatOf(0x5c);
  const atSign = splatOf(0x40);
  const capitalS = splatOf(0x53);
  const zero = splatOf(0);
  let lines = -1;
  for (let next = start - 1; next < end; ) {
    let stops = 0;
    do {
      // Each test gives zero where it fits, so the least of them is zero where any does.
      const bytes = v128.load(next);
      const ends = v128.or(v128.xor(bytes, first), v128.xor(v128.load(next + toLast), last));
      const probes = v128.or(ends, v128.xor(v128.load(next + toMiddle), middle));
      const needles = v128.and(probes, allButCase);
      // One capital S is common; the two of MESSAGE are not.
      const doubleS = v128.or(v128.xor(bytes, capitalS), v128.xor(v128.load(next, 1), capitalS));
      const marks = i8x16.min_u(v128.xor(bytes, backslash), v128.xor(bytes, atSign));
      const suspects = i8x16.min_u(marks, i8x16.sub_sat_u(bytes, lastControl));
      const least = i8x16.min_u(i8x16.min_u(needles, doubleS), suspects);
      stops = i8x16.bitmask(i8x16.eq(least, zero));
      next += 16;
    } while (!stops);
    do {
      const stop = next - 16 + ctz(stops);
      const code = load<u8>(stop);
      stops &= stops - 1;
      if (code === 0x0d) continue;
      if (code === 0x0a) {
        lines++;
        if (stop + 1 >= end || inline.always(maySplit(stop + 1))) return found(stop + 1, lines);
        continue;
      }
      if (inline.always(mayRespell(stop))) return found(stop, lines);
      if (inline.always(isNeedleAt(stop, needle, length))) return found(stop, lines);
    } while (stops);
  }
  return found(end, lines);
}

function found(place: i32, lines: i32): i32 {
  store<i32>(m.EXTRA, lines);
  return place;
}
