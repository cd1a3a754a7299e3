// The matcher's way to bytes and tables in the kernel: the twin of `formats/matcher/memory.ts`, 16
// bytes at a time.
import { NONE } from '../../../formats/matcher/codes';
import * as m from '../../memory-map';
import { sameBytes, splatOf } from '../bytes';

export function byteAt(at: i32): i32 {
  return <i32>load<u8>(at);
}

export function quadAt(at: i32): i32 {
  return load<i32>(at);
}

export function word(address: i32): i32 {
  return load<i32>(address << 2, m.MATCHER);
}

export function setWord(address: i32, value: i32): void {
  store<i32>(address << 2, value, m.MATCHER);
}

export function isIn(code: i32, set: i32): bool {
  const byLowNibble = load<u8>((set << 2) + (code & 15), m.MATCHER);
  const byHighNibble = load<u8>((set << 2) + (code >> 4), m.MATCHER + 16);
  return (byLowNibble & byHighNibble) === 0;
}

/** The mask of the bytes that are outside the set, among the sixteen at `at`. */
export function outsideAt(at: i32, set: i32): i32 {
  const bytes = v128.load(at);
  const nibble = v128.load(0, m.SPLATS + 15 * 16);
  const lows = i8x16.swizzle(v128.load(set << 2, m.MATCHER), v128.and(bytes, nibble));
  const highs = i8x16.swizzle(
    v128.load(set << 2, m.MATCHER + 16),
    v128.and(i16x8.shr_u(bytes, 4), nibble),
  );
  return i8x16.bitmask(i8x16.eq(v128.and(lows, highs), i8x16.splat(0))) ^ 0xffff;
}

export function skip(start: i32, set: i32): i32 {
  let at = start;
  let stops = 0;
  while (true) {
    stops = outsideAt(at, set);
    if (stops) break;
    at += 16;
  }
  return at + ctz(stops);
}

export function skipBack(least: i32, end: i32, set: i32): i32 {
  let at = end;
  let stops = 0;
  for (; at > least; at -= 16) {
    stops = outsideAt(at - 16, set);
    if (stops) break;
  }
  return max(least, stops ? at + 16 - clz(stops) : least);
}

export function findByte(start: i32, end: i32, code: i32): i32 {
  const wanted = splatOf(code);
  let at = start;
  let places = 0;
  for (; at < end; at += 16) {
    places = i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
    if (places) break;
  }
  return places && at + ctz(places) < end ? at + ctz(places) : NONE;
}

export function findLiteral(start: i32, end: i32, literal: i32, length: i32): i32 {
  return literalAt(start, end - length, m.MATCHER + (literal << 2), length);
}

/**
 * The literal's first and last bytes are compared at 16 places at once, and only where both fit is
 * the rest looked at.
 */
function literalAt(start: i32, lastStart: i32, literal: i32, length: i32): i32 {
  const first = v128.load8_splat(literal);
  const last = v128.load8_splat(literal + length - 1);
  for (let at = start; at <= lastStart; at += 16) {
    let places = i8x16.bitmask(
      v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + length - 1), last)),
    );
    for (; places; places &= places - 1) {
      const place = at + ctz(places);
      if (place > lastStart) return NONE;
      if (inline.always(sameBytes(place, literal, length))) return place;
    }
  }
  return NONE;
}

// A line and its wrapper each have a time, and one has the `T` of RFC 3339 where the other seldom
// does.
function memoFor(at: i32): i32 {
  return load<u8>(at, 10) === 0x54 ? m.MEMOS : m.MEMOS + m.MEMO_SIZE;
}

let recalled = 0;

export function remember(start: i32, end: i32, note: i32): void {
  const memo = memoFor(start);
  v128.store(memo, v128.load(start));
  v128.store(memo, v128.load(start, 16), 16);
  store<i32>(memo, end - start < 32 ? end - start : 0, 32);
  store<i32>(memo, note, 36);
}

export function recalledLength(at: i32): i32 {
  const memo = inline.always(memoFor(at));
  const low = i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(memo)));
  const same = low | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), v128.load(memo, 16))) << 16);
  const length = load<i32>(memo, 32);
  recalled = memo;
  return ctz(~same) >= length ? length : 0;
}

export function recalledNote(): i32 {
  return load<i32>(recalled, 36);
}

export function multiply(a: i32, b: i32): i32 {
  return a * b;
}

export function lowestBit(mask: i32): i32 {
  return ctz(mask);
}
