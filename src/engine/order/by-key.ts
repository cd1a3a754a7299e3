// Sorts rows that were each printed behind a key, by the keys' bytes, and takes the keys off.
import { type Batches, startOf } from '../output/batches.js';
import type { Batch } from '../plan/cursor.js';
import { type SortRule, sorted } from './sort.js';

/** Before each key: its length. */
const LENGTH_SIZE = 4;
/**
 * The first bytes of a key are compared as two numbers, which settles it for a number or a time.
 */
const MAJOR_SIZE = 6;
const HEAD_SIZE = 10;

function headsOf(batch: Batch): Float64Array {
  const bytes = Buffer.from(batch.bytes.buffer, batch.bytes.byteOffset, batch.bytes.length);
  const heads = new Float64Array(2 * batch.count);
  for (let index = 0; index < batch.count; index++) {
    const start = startOf(batch, index);
    const length = bytes.readUInt32LE(start);
    for (let at = 0; at < HEAD_SIZE; at++) {
      const head = at < MAJOR_SIZE ? 2 * index : 2 * index + 1;
      heads[head] = heads[head] * 256 + (at < length ? bytes[start + LENGTH_SIZE + at] : 0);
    }
  }
  return heads;
}

/** No key is the start of another, so two differ within the length of either, or not at all. */
function untie(a: Buffer, atA: number, b: Buffer, atB: number): number {
  const end = LENGTH_SIZE + a.readUInt32LE(atA);
  for (let at = LENGTH_SIZE + HEAD_SIZE; at < end; at++) {
    if (a[atA + at] !== b[atB + at]) return a[atA + at] - b[atB + at];
  }
  return 0;
}

const BY_KEY: SortRule = {
  headsOf,
  untie,
  hiddenSize: (bytes, at) => LENGTH_SIZE + bytes.readUInt32LE(at),
};

export const sortedByKey = (batches: Batches, maxMemory: number | undefined): Batches =>
  sorted(batches, BY_KEY, maxMemory);
