// A column's distinct values, as the bytes and the types that the kernel would find for them.
import { isAscii } from 'node:buffer';
import type { Arenas } from '../kernel/arena.js';
import * as m from '../kernel/memory-map.js';
import { valueOfBytes } from '../kernel/typed-bytes.js';
import { SPAN_WORDS } from '../kernel/vectors.js';
import { FIRST_CODE, SPAN_SIZE } from '../kernel/workspace-map.js';
import type { Value } from '../value/value.js';
import { joinedRuns, PartReader, packedInts } from './packing.js';
import { byTemplate, fromTemplate } from './templates.js';

const AS_TEXT = 0;
const BY_TEMPLATE = 1;
/** With fewer values, a template saves too little. */
const FEW_VALUES = 16;
/** Of more, few are asked for twice. */
const MAX_REMEMBERED = 2048;

/** In the order of their codes. */
export interface Entries {
  readonly types: Int32Array;
  readonly lengths: Int32Array;
  readonly texts: Buffer;
}

/** `isDense`: deflating the bytes would gain little. */
export function encodeDictionary(
  { types, lengths, texts }: Entries,
  arenas: Arenas,
): { bytes: Buffer; isDense: boolean } {
  const count = lengths.length;
  const mayBeAlike = count >= FEW_VALUES && texts.length === count * lengths[0];
  const areAlike = mayBeAlike && lengths.every((length) => length === lengths[0]);
  const templated = areAlike ? byTemplate(texts, count, arenas) : undefined;
  const body = templated ? [Buffer.of(BY_TEMPLATE), ...templated] : [Buffer.of(AS_TEXT), texts];
  const runs = [packedInts(types, arenas), packedInts(lengths, arenas), ...body];
  return { bytes: joinedRuns(runs, arenas), isDense: templated !== undefined };
}

/** What a column's codes stand for. */
export interface Values {
  /** By code. Those before FIRST_CODE are absent. */
  readonly spans: Int32Array;
  valueAt(code: number): Value;
}

export class Dictionary implements Values {
  readonly spans: Int32Array;
  private readonly texts: Buffer;
  /** All the texts, if they are ASCII: a slice of that costs less than a string from bytes. */
  private joined: string | false | undefined;
  private readonly values: (Value | undefined)[] | undefined;

  constructor(
    part: Buffer,
    private readonly arenas: Arenas,
  ) {
    const reader = new PartReader(part, arenas);
    const types = reader.ints();
    const lengths = reader.ints();
    const count = lengths.length;
    const form = reader.rest()[0];
    const body = reader.rest().subarray(1);
    this.texts =
      form === AS_TEXT
        ? body
        : fromTemplate(body.subarray(0, lengths[0]), body.subarray(lengths[0]), count, arenas);
    this.spans = arenas.lasting.ints((FIRST_CODE + count) * SPAN_WORDS);
    this.spans.fill(0, 0, FIRST_CODE * SPAN_WORDS);
    arenas.kernel.calls.spanEntries(
      types.byteOffset,
      lengths.byteOffset,
      count,
      this.texts.byteOffset,
      this.spans.byteOffset + FIRST_CODE * SPAN_SIZE,
    );
    this.values = count <= MAX_REMEMBERED ? new Array(FIRST_CODE + count) : undefined;
  }

  valueAt(code: number): Value {
    const { values } = this;
    if (!values) return this.make(code);
    values[code] ??= this.make(code);
    return values[code];
  }

  private make(code: number): Value {
    const { spans, texts } = this;
    const start = spans[code * SPAN_WORDS];
    const end = spans[code * SPAN_WORDS + 1];
    const type = spans[code * SPAN_WORDS + 2];
    if (type === m.STRING) {
      this.joined ??= isAscii(texts) && texts.toString('latin1');
      const { byteOffset } = texts;
      if (this.joined !== false) return this.joined.slice(start - byteOffset, end - byteOffset);
    }
    return valueOfBytes(this.arenas.kernel.bytes, type, start, end);
  }
}
