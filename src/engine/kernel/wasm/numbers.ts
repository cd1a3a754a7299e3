// Reads the numbers of a column's spans.

import * as m from '../memory-map';
import * as w from '../workspace-map';

/** So many digits always survive a double, and their quotient by a power of ten is rounded rightly. */
const MAX_LENGTH = 15;

/** Of a checked number; NaN if it is long or has an exponent. */
function numberAt(start: i32, end: i32): f64 {
  const isNegative = load<u8>(start) === 0x2d;
  if (end - start > MAX_LENGTH) return f64.NaN;
  let digits: i64 = 0;
  let scale: i64 = 1;
  // Ten once the point has been passed. No branch depends on where that is.
  let step: i64 = 1;
  let highest = 0;
  for (let at = start + <i32>isNegative; at < end; at++) {
    const code = <i32>load<u8>(at);
    const isPoint = <i64>(code === 0x2e);
    highest |= code;
    digits += (digits * 9 + (code - 0x30)) & (isPoint - 1);
    scale *= step;
    step += 9 * isPoint;
  }
  if (highest >= 0x40) return f64.NaN;
  const size = <f64>digits / <f64>scale;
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
