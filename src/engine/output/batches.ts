import type { Batch } from '../plan/cursor.js';
import { ByteWriter } from './byte-writer.js';

export type Batches = AsyncIterable<Batch & { readonly input?: number }>;

/** The offset at which a record starts; `index` may be the count. */
export const startOf = ({ ends }: Batch, index: number): number =>
  index === 0 ? 0 : (ends as ArrayLike<number>)[index - 1];

export const recordAt = (batch: Batch, index: number): Uint8Array =>
  batch.bytes.subarray(startOf(batch, index), startOf(batch, index + 1));

export function* textsOf(batch: Batch): Generator<string> {
  const bytes = Buffer.from(batch.bytes.buffer, batch.bytes.byteOffset, batch.bytes.length);
  for (let index = 0; index < batch.count; index++) {
    yield bytes.toString('utf8', startOf(batch, index), startOf(batch, index + 1));
  }
}

/** Puts records together into batches that tell where each ends and whether it matched. */
export class BatchBuilder {
  private readonly out = new ByteWriter();
  private ends: number[] = [];
  private matched: number[] = [];

  get size(): number {
    return this.out.size;
  }

  add(bytes: Uint8Array, from = 0, to = bytes.length, matched = 1): void {
    this.out.copy(bytes, from, to);
    this.ends.push(this.out.size);
    this.matched.push(matched);
  }

  take(): Batch {
    const { ends, matched } = this;
    this.ends = [];
    this.matched = [];
    return { bytes: this.out.take(), count: ends.length, ends, matched };
  }
}

export const batchOfBytes = (bytes: Uint8Array): Batch => ({
  bytes,
  count: 1,
  ends: [bytes.length],
});

const BATCH_SIZE = 256 * 1024;

export function* batchesOfLines(lines: Iterable<string>, delimiter: string): Generator<Batch> {
  let [pending, size]: [string[], number] = [[], 0];
  const take = (): Batch => {
    let end = 0;
    const batch = {
      bytes: Buffer.from(pending.join('')),
      count: pending.length,
      ends: pending.map((line) => (end += Buffer.byteLength(line))),
    };
    pending = [];
    size = 0;
    return batch;
  };
  for (const line of lines) {
    pending.push(line + delimiter);
    size += line.length;
    if (size > BATCH_SIZE) yield take();
  }
  yield take();
}

/** Passes over `offset` records, and ends as soon as it has given `limit`. */
export async function* limited(batches: Batches, offset: number, limit: number): Batches {
  let skip = offset;
  let left = limit;
  if (left === 0) return;
  for await (const batch of batches) {
    const from = Math.min(skip, batch.count);
    const to = Math.min(batch.count, from + left);
    const start = startOf(batch, from);
    const ends = Array.from(
      { length: to - from },
      (_, index) => startOf(batch, from + index + 1) - start,
    );
    yield { bytes: batch.bytes.subarray(start, startOf(batch, to)), count: to - from, ends };
    skip -= from;
    left -= to - from;
    if (left === 0) return;
  }
}

export interface Context {
  readonly before: number;
  readonly after: number;
}

/**
 * Keeps the matches, up to `limit` of them, and their neighbours. `separator` goes between groups
 * that do not touch.
 */
export async function* withContext(
  batches: Batches,
  { before, after }: Context,
  limit: number,
  separator: Uint8Array | undefined,
): Batches {
  const builder = new BatchBuilder();
  let earlier: Uint8Array[] = [];
  let owed = 0;
  let matches = 0;
  let gap = false;
  let input = 0;
  for await (const batch of batches) {
    if ((batch.input ?? 0) !== input) {
      earlier = [];
      owed = 0;
      gap = true;
      input = batch.input ?? 0;
    }
    for (let index = 0; index < batch.count && (matches < limit || owed > 0); index++) {
      if (batch.matched?.[index] && matches < limit) {
        if (separator && matches > 0 && (gap || earlier.length > before)) builder.add(separator);
        for (const record of earlier.slice(Math.max(0, earlier.length - before))) {
          builder.add(record);
        }
        earlier = [];
        owed = after + 1;
        gap = false;
        matches = matches + 1;
      }
      if (owed > 0) {
        owed--;
        builder.add(recordAt(batch, index));
      } else if (earlier.push(recordAt(batch, index)) > 2 * before + 64) {
        [earlier, gap] = [earlier.slice(earlier.length - before), true];
      }
    }
    yield builder.take();
    if (matches >= limit && owed === 0) return;
  }
}
