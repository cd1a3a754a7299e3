// Makes the value that some bytes stand for, given the type that the kernel found for them.
import { bareValue } from '../formats/logfmt.js';
import { parseJson } from '../value/json.js';
import { numberFromSpelling, type Value } from '../value/value.js';
import { numberFromBytes } from './byte-values.js';
import type { SliceableBuffer } from './kernel.js';
import * as m from './memory-map.js';

/** A string's bytes are those between its quotes. */
export function valueOfBytes(
  bytes: SliceableBuffer,
  type: number,
  start: number,
  end: number,
): Value {
  switch (type) {
    case m.STRING:
      return bytes.utf8Slice(start, end);
    case m.NUMBER: {
      const number = numberFromBytes(bytes, start, end);
      return Number.isNaN(number) ? numberFromSpelling(bytes.latin1Slice(start, end)) : number;
    }
    case m.ESCAPED_STRING:
      return JSON.parse(`"${bytes.utf8Slice(start, end)}"`);
    case m.NUMBER_LIKE:
      return bareValue(bytes.latin1Slice(start, end));
    case m.NUMERAL:
      return { kind: 'numeral', text: bytes.utf8Slice(start, end) };
    case m.BOOLEAN:
      return end - start === 4;
    case m.NULL:
      return null;
    default:
      return parseJson(bytes.utf8Slice(start, end)) as Value;
  }
}
