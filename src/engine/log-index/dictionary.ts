// A column's distinct values, as the bytes and the types that the kernel would find for them.
import { isAscii } from 'node:buffer';
import type { Arenas } from '../kernel/arena.js';
import * as m from '../kernel/memory-map.js';
import { valueOfBytes } from '../kernel/typed-bytes.js';
import { SPAN_WORDS } from '../kernel/vectors.js';
import { FIRST_CODE, MODELS, SPAN_SIZE } from '../kernel/workspace-map.js';
import type { Value } from '../value/value.js';
import { joinedRuns, PartReader, packedInts } from './packing.js';
import { byTemplate, fromTemplate } from './templates.js';

const AS_TEXT = 0;
const BY_TEMPLATE = 1;
const WITHOUT_PREFIXES = 2;
/** With fewer values, neither of those two forms saves much. */
const FEW_VALUES = 16;
/** Of more, few are asked for twice. */
const MAX_REMEMBERED = 2048;
/** In bytes: what leaving out prefixes must save of each value, since it costs about two. */
const LEAST_SAVING = 4;

/** In the order of their codes. */
export interface Entries {
  readonly types: Int32Array;
  readonly lengths: Int32Array;
  readonly texts: Buffer;
}

/** The lengths that are stored, and then the form and its bytes. */
type Encoded = readonly [lengths: Int32Array, ...runs: Uint8Array[]];

function templated({ lengths, texts }: Entries, arenas: Arenas): Encoded | undefined {
  const areAlike =
    texts.length === lengths.length * lengths[0] && lengths.every((one) => one === lengths[0]);
  const runs = areAlike ? byTemplate(texts, lengths.length, arenas) : undefined;
  return runs && [lengths, Buffer.of(BY_TEMPLATE), ...runs];
}

function withoutPrefixes({ lengths, texts }: Entries, arenas: Arenas): Encoded | undefined {
  const { kernel, lasting } = arenas;
  const count = lengths.length;
  const shorter = lasting.ints(count);
  shorter.set(lengths);
  const shares = lasting.ints(count);
  const rests = lasting.bytes(texts.length);
  const end = kernel.calls.stripPrefixes(
    texts.byteOffset,
    shorter.byteOffset,
    count,
    shares.byteOffset,
    lasting.ints(2 * MODELS).fill(0).byteOffset,
    rests.byteOffset,
  );
  const size = end - rests.byteOffset;
  if (texts.length - size < LEAST_SAVING * count) return undefined;
  const head = Buffer.alloc(5, WITHOUT_PREFIXES);
  head.writeInt32LE(texts.length, 1);
  return [shorter, head, packedInts(shares, arenas), rests.subarray(0, size)];
}

/** `isDense`: deflating the bytes would gain little. */
export function encodeDictionary(
  entries: Entries,
  arenas: Arenas,
): { bytes: Buffer; isDense: boolean } {
  const areMany = entries.lengths.length >= FEW_VALUES;
  const dense = areMany ? templated(entries, arenas) : undefined;
  const shortened = dense ?? (areMany ? withoutPrefixes(entries, arenas) : undefined);
  const [lengths, ...body] = shortened ?? [entries.lengths, Buffer.of(AS_TEXT), entries.texts];
  const runs = [packedInts(entries.types, arenas), packedInts(lengths, arenas), ...body];
  return { bytes: joinedRuns(runs, arenas), isDense: dense !== undefined };
}

/** It makes `lengths` those of the whole texts. */
function withPrefixes(body: Buffer, lengths: Int32Array, arenas: Arenas): Buffer {
  const { kernel, lasting } = arenas;
  const texts = lasting.bytes(body.readInt32LE(0));
  const reader = new PartReader(body.subarray(4), arenas);
  const shares = reader.ints();
  kernel.calls.restorePrefixes(
    reader.rest().byteOffset,
    lengths.byteOffset,
    lengths.length,
    shares.byteOffset,
    lasting.ints(2 * MODELS).byteOffset,
    texts.byteOffset,
  );
  return texts;
}

function decodeTexts(encoded: Buffer, lengths: Int32Array, arenas: Arenas): Buffer {
  const body = encoded.subarray(1);
  if (encoded[0] === AS_TEXT) return body;
  if (encoded[0] === WITHOUT_PREFIXES) return withPrefixes(body, lengths, arenas);
  return fromTemplate(
    body.subarray(0, lengths[0]),
    body.subarray(lengths[0]),
    lengths.length,
    arenas,
  );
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
    this.texts = decodeTexts(reader.rest(), lengths, arenas);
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
