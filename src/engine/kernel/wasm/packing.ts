// The encodings of the index's parts. Each function may write up to 16 bytes past the end it gives.

import * as w from '../workspace-map';
import { firstBytes } from './bytes';

// A run of whole numbers is their count, the least of them, the bits that each takes, and those.
const HEAD_SIZE = 9;

export function packInts(values: i32, count: i32, out: i32): i32 {
  const end = values + (count << 2);
  let least = count > 0 ? load<i32>(values) : 0;
  let most = least;
  let at = values;
  if (count >= 4) {
    let lows = v128.load(at);
    let highs = lows;
    for (; at + 16 <= end; at += 16) {
      lows = i32x4.min_s(lows, v128.load(at));
      highs = i32x4.max_s(highs, v128.load(at));
    }
    v128.store(out, lows);
    v128.store(out, highs, 16);
    for (let lane = out; lane < out + 16; lane += 4) {
      least = min(least, load<i32>(lane));
      most = max(most, load<i32>(lane, 16));
    }
  }
  for (; at < end; at += 4) {
    least = min(least, load<i32>(at));
    most = max(most, load<i32>(at));
  }
  const width = 32 - clz(most - least);
  store<i32>(out, count);
  store<i32>(out, least, 4);
  store<u8>(out, width, 8);
  let to = out + HEAD_SIZE;
  let pending: u64 = 0;
  let bits = 0;
  for (at = width > 0 ? values : end; at < end; at += 4) {
    pending |= (<u64>(<u32>(load<i32>(at) - least))) << bits;
    store<u64>(to, pending);
    bits += width;
    to += bits >> 3;
    pending >>= bits & ~7;
    bits &= 7;
  }
  return to + <i32>(bits > 0);
}

/** Gives the end of the run. */
export function unpackInts(run: i32, out: i32): i32 {
  const count = load<i32>(run);
  const least = load<i32>(run, 4);
  const width = <i32>load<u8>(run, 8);
  const mask = ((<u64>1) << width) - 1;
  const end = out + (count << 2);
  // Four narrow numbers lie within one word, wherever in its first byte they start.
  const areNarrow = 4 * width + 7 <= 64;
  let bit = 0;
  for (let to = out; to < end; ) {
    const word = load<u64>(run + (bit >> 3), HEAD_SIZE) >> (bit & 7);
    store<i32>(to, least + <i32>(word & mask));
    if (areNarrow) {
      store<i32>(to, least + <i32>((word >> width) & mask), 4);
      store<i32>(to, least + <i32>((word >> (2 * width)) & mask), 8);
      store<i32>(to, least + <i32>((word >> (3 * width)) & mask), 12);
      to += 12;
      bit += 3 * width;
    }
    to += 4;
    bit += width;
  }
  return run + HEAD_SIZE + ((count * width + 7) >> 3);
}

/** Makes the spans of a dictionary whose texts lie one after another. */
export function spanEntries(types: i32, lengths: i32, count: i32, texts: i32, out: i32): void {
  let start = texts;
  for (let entry = 0; entry < count; entry++) {
    const span = out + entry * w.SPAN_SIZE;
    store<i32>(span, start);
    start += load<i32>(lengths + (entry << 2));
    store<i32>(span, start, 4);
    store<i32>(span, load<i32>(types + (entry << 2)), 8);
  }
}

function isHexDigit(bytes: v128): v128 {
  const isDecimal = i8x16.le_u(i8x16.sub(bytes, i8x16.splat(0x30)), i8x16.splat(9));
  return v128.or(isDecimal, i8x16.le_u(i8x16.sub(bytes, i8x16.splat(0x61)), i8x16.splat(5)));
}

/**
 * Of texts that are all `length` long: writes the first, with DIGIT wherever they differ. False if
 * they differ in more than lower-case hex digits.
 */
export function findTemplate(texts: i32, end: i32, length: i32, out: i32): bool {
  for (let lane = 0; lane < length; lane += 16) {
    const first = v128.load(texts + lane);
    let same = i8x16.splat(-1);
    let digits = same;
    for (let at = texts + lane; at < end; at += length) {
      const bytes = v128.load(at);
      same = v128.and(same, i8x16.eq(bytes, first));
      digits = v128.and(digits, inline.always(isHexDigit(bytes)));
    }
    const within = firstBytes(length - lane);
    if (~i8x16.bitmask(v128.or(same, digits)) & within) return false;
    v128.store(out + lane, v128.or(first, v128.not(same)));
  }
  return true;
}

/**
 * Rewrites `count` texts, 16 bytes of each at a time. A step is where those start in the text,
 * where they go in the result, the bytes to pick, and those to add.
 */
export function reshuffle(
  from: i32,
  fromLength: i32,
  to: i32,
  toLength: i32,
  count: i32,
  steps: i32,
  stepsEnd: i32,
): void {
  for (let entry = 0; entry < count; entry++) {
    for (let step = steps; step < stepsEnd; step += w.STEP_SIZE) {
      const bytes = v128.load(from + entry * fromLength + load<i32>(step, w.STEP_FROM));
      const picked = i8x16.swizzle(bytes, v128.load(step, w.STEP_PICKS));
      const place = to + entry * toLength + load<i32>(step, w.STEP_TO);
      v128.store(place, v128.or(picked, v128.load(step, w.STEP_ADDED)));
    }
  }
}

/** Two hex digits to a byte. */
export function packDigits(digits: i32, count: i32, out: i32): void {
  // What follows an odd last digit must not depend on what the memory held.
  store<u8>(digits + count, 0x30);
  for (let done = 0; done < count; done += 16) {
    const bytes = v128.load(digits + done);
    const letters = v128.and(i8x16.gt_s(bytes, i8x16.splat(0x39)), i8x16.splat(9));
    const values = i8x16.add(v128.and(bytes, i8x16.splat(15)), letters);
    const pairs = v128.and(v128.or(values, i16x8.shr_u(values, 4)), i16x8.splat(0xff));
    v128.store(out + (done >> 1), i8x16.narrow_i16x8_u(pairs, pairs));
  }
}

export function unpackDigits(packed: i32, count: i32, out: i32): void {
  for (let done = 0; done < count; done += 16) {
    const pairs = v128.load8x8_u(packed + (done >> 1));
    const values = v128.and(v128.or(pairs, i16x8.shl(pairs, 4)), i8x16.splat(15));
    const letters = v128.and(i8x16.gt_s(values, i8x16.splat(9)), i8x16.splat(0x27));
    v128.store(out + done, i8x16.add(i8x16.add(values, i8x16.splat(0x30)), letters));
  }
}
