// Reads the numbers of a column's spans.

import * as m from '../memory-map';
import * as w from '../workspace-map';

/**
 * So many digits always survive a double, and their quotient by a power of ten is rounded rightly.
 */
const MAX_LENGTH = 15;

/** Of eight digits in one word, the first in its lowest byte. Only the low half of each counts. */
function valueOfDigits(word: u64): u64 {
  const pairs = ((word & inline.always(inEachByte(0x0f))) * 2561) >> 8;
  const fours = ((pairs & (((<u64>0x00ff00ff) << 32) | 0x00ff00ff)) * 6553601) >> 16;
  return ((fours & (((<u64>0xffff) << 32) | 0xffff)) * (((<u64>10000) << 32) | 1)) >> 32;
}

function inEachByte(byte: u64): u64 {
  return byte * (((<u64>0x01010101) << 32) | 0x01010101);
}

/**
 * Of up to eight digits and a point. No branch depends on their number, or on where the point is.
 */
function shortSizeAt(start: i32, length: i32): f64 {
  const word = load<u64>(start) << (8 * (8 - length));
  if (word & inline.always(inEachByte(0x40))) return f64.NaN;
  // Of these bytes, only a point has bit 5 and lacks bit 4. It becomes the digit 1.
  const point = ((word >> 1) & ~word & inline.always(inEachByte(0x10))) >> 4;
  const hasPoint = <u64>(point !== 0);
  const moved = (point << 8) - hasPoint;
  const digits = (word & ~moved) | ((word << 8) & moved);
  const scale = inline.always(valueOfDigits(point)) + 1 - hasPoint;
  return <f64>(<i64>inline.always(valueOfDigits(digits))) / <f64>(<i64>scale);
}

function longSizeAt(start: i32, end: i32): f64 {
  let digits: f64 = 0;
  let scale: f64 = 0;
  for (let at = start; at < end; at++) {
    const code = <i32>load<u8>(at);
    if (code > 0x39) return f64.NaN;
    scale *= 10;
    if (code === 0x2e) scale = 1;
    else digits = 10 * digits + <f64>(code - 0x30);
  }
  return digits / max(1, scale);
}

/** Of a checked number; NaN if it is long or has an exponent. */
function numberAt(start: i32, end: i32): f64 {
  if (end - start > MAX_LENGTH) return f64.NaN;
  const isNegative = load<u8>(start) === 0x2d;
  const first = start + <i32>isNegative;
  const isShort = end - first <= 8;
  const size = isShort ? inline.always(shortSizeAt(first, end - first)) : longSizeAt(first, end);
  return isNegative ? -size : size;
}

export function readNumbers(rows: i32, count: i32, spans: i32, numbers: i32): void {
  for (let i = 0; i < count; i++) {
    const row = load<i32>(rows + (i << 2));
    const span = spans + row * w.SPAN_SIZE;
    const type = load<i32>(span, 8);
    let number = type === w.ABSENT ? -Infinity : f64.NaN;
    if (type === m.NUMBER) number = inline.always(numberAt(load<i32>(span), load<i32>(span, 4)));
    store<f64>(numbers + (row << 3), number);
  }
}
