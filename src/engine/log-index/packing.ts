// The bytes of a part: runs of whole numbers, each in as few bits as it needs, and runs of bytes.
import type { Arena } from './arena.js';

/** A run of numbers opens with their count, the least of them, and the bits that each takes. */
const HEAD_SIZE = 9;
/** With more bits, a number may not lie within the four bytes that are read for it. */
const MAX_PACKED_BITS = 25;
/** What the last read of four bytes may run into. */
const PADDING = 3;

function widthOf(range: number): number {
  const bits = 32 - Math.clz32(range);
  return bits > MAX_PACKED_BITS ? 32 : bits;
}

const packedSize = (count: number, width: number): number =>
  width === 0 ? 0 : Math.ceil((count * width) / 8) + PADDING;

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function pack(values: Int32Array, least: number, width: number, view: DataView): void {
  let at = HEAD_SIZE;
  if (width === 32) {
    for (let i = 0; i < values.length; i++) view.setInt32(at + 4 * i, values[i] - least, true);
    return;
  }
  let pending = 0;
  let bits = 0;
  for (let i = 0; i < values.length; i++) {
    pending |= (values[i] - least) << bits;
    view.setInt32(at, pending, true);
    bits += width;
    at += bits >> 3;
    // A shift by 32 would be one by 0.
    pending = bits === 32 ? 0 : pending >>> (bits & ~7);
    bits &= 7;
  }
}

export function packedInts(values: Int32Array, arena: Arena): Buffer {
  let least = values.length === 0 ? 0 : values[0];
  let most = least;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  const width = widthOf(most - least);
  const bytes = arena.bytes(HEAD_SIZE + packedSize(values.length, width)).fill(0);
  bytes.writeInt32LE(values.length, 0);
  bytes.writeInt32LE(least, 4);
  bytes[8] = width;
  if (width > 0) pack(values, least, width, viewOf(bytes));
  return bytes;
}

function unpack(view: DataView, at: number, least: number, width: number, into: Int32Array): void {
  const mask = width === 32 ? -1 : (1 << width) - 1;
  for (let i = 0, bit = 0; i < into.length; i++, bit += width) {
    into[i] = least + ((view.getInt32(at + (bit >> 3), true) >> (bit & 7)) & mask);
  }
}

/** Reads the runs of a part in the order in which they were joined. */
export class PartReader {
  private at = 0;

  constructor(
    private readonly part: Buffer,
    private readonly arena: Arena,
  ) {}

  ints(): Int32Array {
    const { part, at } = this;
    const values = this.arena.ints(part.readInt32LE(at));
    const least = part.readInt32LE(at + 4);
    const width = part[at + 8];
    if (width === 0) values.fill(least);
    else unpack(viewOf(part), at + HEAD_SIZE, least, width, values);
    this.at += HEAD_SIZE + packedSize(values.length, width);
    return values;
  }

  rest(): Buffer {
    return this.part.subarray(this.at);
  }
}
