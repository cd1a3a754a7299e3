// Small SIMD helpers. A "mask" has one bit for each of 16 bytes.

import * as m from '../memory-map';

export function fillSplats(): void {
  for (let code = 0; code < 256; code++) v128.store(m.SPLATS + code * 16, i8x16.splat(<i8>code));
  v128.store(m.MASKS, i8x16.splat(-1));
}

/**
 * Sixteen of one byte. V8 builds a vector constant afresh at each use, in four instructions; a load
 * takes one.
 */
export function splatOf(code: i32): v128 {
  return v128.load(m.SPLATS + code * 16);
}

export function equalTo(bytes: v128, code: i32): v128 {
  return i8x16.eq(bytes, splatOf(code));
}

export function below(bytes: v128, code: i32): v128 {
  return i8x16.eq(i8x16.min_u(bytes, splatOf(code - 1)), bytes);
}

/** The mask of the first `length` bytes. */
export function firstBytes(length: i32): i32 {
  return length < 16 ? (1 << length) - 1 : 0xffff;
}

/** A vector whose first `length` bytes are ones, up to all 16. */
export function leadingBytes(length: i32): v128 {
  return v128.load(16 - length, m.MASKS);
}

export function isDigit(code: i32): bool {
  return <u32>(code - 0x30) < 10;
}

export function sameBytes(a: i32, b: i32, length: i32): bool {
  for (let at = 0; at < length; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at)));
    if (differing & inline.always(firstBytes(length - at))) return false;
  }
  return true;
}

/**
 * Copies 16 bytes at a time, so it may write past the end. That beats `memory.copy`, which calls
 * out of WebAssembly.
 */
export function copyShort(to: i32, from: i32, length: i32): i32 {
  for (let at = 0; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  return to + length;
}

export function hashBytes(start: i32, length: i32, seed: i32): i32 {
  const multiplier = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  let hash = <u64>(seed + length);
  let at = 0;
  for (; at + 8 <= length; at += 8) {
    hash = rotl<u64>((hash ^ load<u64>(start + at)) * multiplier, 29);
  }
  const tail = load<u64>(start + at) & (((<u64>1) << (<u64>(length - at) * 8)) - 1);
  hash = (hash ^ tail) * multiplier;
  return <i32>(((hash ^ (hash >> 32)) * multiplier) >> 32);
}

export function countLines(start: i32, end: i32): i32 {
  let count = 0;
  for (let at = start; at < end; at += 16) {
    count += popcnt(i8x16.bitmask(equalTo(v128.load(at), 0x0a)) & firstBytes(end - at));
  }
  return count;
}
