// A column's distinct values, as bytes and types. Where all are alike but for some hex digits, as
// ids and times are, the rest is stored once and each digit takes half a byte.
import { isAscii } from 'node:buffer';
import { numberFromBytes } from '../kernel/byte-values.js';
import type { SliceableBuffer } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import { valueOfBytes } from '../kernel/typed-bytes.js';
import { FIRST_CODE } from '../kernel/workspace-map.js';
import type { Value } from '../value/value.js';
import type { Arena } from './arena.js';
import { PartReader, packedInts } from './packing.js';

const AS_TEXT = 0;
const BY_TEMPLATE = 1;
/** In a template, the place of a digit. UTF-8 never has this byte. */
const DIGIT = 0xff;
/** With fewer values, a template saves too little. */
const FEW_VALUES = 16;

const DIGITS = Buffer.from('0123456789abcdef');
const NO_DIGIT = 16;
const DIGIT_VALUES = new Uint8Array(256).fill(NO_DIGIT);
for (const [value, byte] of DIGITS.entries()) DIGIT_VALUES[byte] = value;

const placesOfDigits = (template: Uint8Array): Int32Array =>
  Int32Array.from(template.keys()).filter((place) => template[place] === DIGIT);

/** Undefined unless the texts, which are all `length` long, differ only in hex digits. */
function templateOf(texts: Buffer, length: number): Uint8Array | undefined {
  const template = Uint8Array.from(texts.subarray(0, length));
  for (let place = 0; place < length; place++) {
    let differences = 0;
    let digits = 0;
    for (let at = place; at < texts.length; at += length) {
      differences |= texts[at] ^ template[place];
      digits |= DIGIT_VALUES[texts[at]];
    }
    if (differences === 0) continue;
    if (digits & NO_DIGIT) return undefined;
    template[place] = DIGIT;
  }
  return template;
}

function packedDigits(texts: Buffer, template: Uint8Array, arena: Arena): Buffer {
  const places = placesOfDigits(template);
  const count = (texts.length / template.length) * places.length;
  const packed = arena.bytes(Math.ceil(count / 2)).fill(0);
  let digit = 0;
  for (let start = 0; start < texts.length; start += template.length) {
    for (let i = 0; i < places.length; i++, digit++) {
      packed[digit >> 1] |= DIGIT_VALUES[texts[start + places[i]]] << (4 * (digit & 1));
    }
  }
  return packed;
}

/** `tags` and `texts` are as `gatherEntries` leaves them. `isDense`: deflating would gain little. */
export function encodeDictionary(
  tags: Int32Array,
  texts: Buffer,
  arena: Arena,
): { bytes: Buffer; isDense: boolean } {
  const types = arena.ints(tags.length);
  const lengths = arena.ints(tags.length);
  let hasOneLength = tags.length >= FEW_VALUES;
  for (let i = 0; i < tags.length; i++) {
    types[i] = tags[i] & 15;
    lengths[i] = tags[i] >> 4;
    if (lengths[i] !== lengths[0]) hasOneLength = false;
  }
  const template = hasOneLength ? templateOf(texts, lengths[0]) : undefined;
  const body = template
    ? [Buffer.of(BY_TEMPLATE), template, packedDigits(texts, template, arena)]
    : [Buffer.of(AS_TEXT), texts];
  const bytes = Buffer.concat([packedInts(types, arena), packedInts(lengths, arena), ...body]);
  return { bytes, isDense: template !== undefined };
}

function spelledOut(template: Buffer, packed: Buffer, count: number, arena: Arena): Buffer {
  const places = placesOfDigits(template);
  const texts = arena.bytes(count * template.length).fill(template);
  let digit = 0;
  for (let start = 0; start < texts.length; start += template.length) {
    for (let i = 0; i < places.length; i++, digit++) {
      texts[start + places[i]] = DIGITS[(packed[digit >> 1] >> (4 * (digit & 1))) & 15];
    }
  }
  return texts;
}

/** Values are made when they are asked for. Codes count from FIRST_CODE. */
export class Dictionary {
  /** More than any code. */
  readonly limit: number;
  private readonly types: Int32Array;
  /** Of each entry's text, and then the end of the last. */
  private readonly starts: Int32Array;
  private readonly texts: SliceableBuffer;
  /** All the texts, if they are ASCII: a slice of that costs less than a string from bytes. */
  private joined: string | false | undefined;
  private values: (Value | undefined)[] | undefined;

  constructor(
    part: Buffer,
    private readonly arena: Arena,
  ) {
    const reader = new PartReader(part, arena);
    this.types = reader.ints();
    const lengths = reader.ints();
    const starts = arena.ints(lengths.length + 1);
    starts[0] = 0;
    for (let i = 0; i < lengths.length; i++) starts[i + 1] = starts[i] + lengths[i];
    this.starts = starts;
    this.limit = FIRST_CODE + lengths.length;
    const [form] = reader.rest();
    const body = reader.rest().subarray(1);
    const texts =
      form === AS_TEXT
        ? body
        : spelledOut(
            body.subarray(0, lengths[0]),
            body.subarray(lengths[0]),
            lengths.length,
            arena,
          );
    this.texts = texts as SliceableBuffer;
  }

  valueAt(code: number): Value {
    this.values ??= new Array(this.limit);
    let value = this.values[code];
    if (value === undefined) {
      value = this.make(code - FIRST_CODE);
      this.values[code] = value;
    }
    return value;
  }

  /** By code. NaN for all but plain doubles. */
  numbers(): Float64Array {
    const { types, starts, texts } = this;
    const numbers = this.arena.doubles(this.limit).fill(Number.NaN);
    for (let entry = 0; entry < types.length; entry++) {
      if (types[entry] !== m.NUMBER) continue;
      numbers[FIRST_CODE + entry] = numberFromBytes(texts, starts[entry], starts[entry + 1]);
    }
    return numbers;
  }

  private make(entry: number): Value {
    const { types, starts, texts } = this;
    if (types[entry] === m.STRING) {
      this.joined ??= isAscii(texts) && texts.latin1Slice(0, texts.length);
      if (this.joined !== false) return this.joined.slice(starts[entry], starts[entry + 1]);
    }
    return valueOfBytes(texts, types[entry], starts[entry], starts[entry + 1]);
  }
}
