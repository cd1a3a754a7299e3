// Reads and makes batches, the form in which printed records travel.
import type { Batch } from '../plan/cursor.js';
import { ByteWriter } from './byte-writer.js';

export type Batches = AsyncIterable<Batch>;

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

function batchOfTexts(texts: readonly string[]): Batch {
  const whole = texts.join('');
  const bytes = Buffer.from(whole);
  const isAscii = bytes.length === whole.length;
  let end = 0;
  const ends = texts.map((text) => {
    end += isAscii ? text.length : Buffer.byteLength(text);
    return end;
  });
  return { bytes, count: texts.length, ends };
}

export function* batchesOfLines(lines: Iterable<string>, delimiter: string): Generator<Batch> {
  let pending: string[] = [];
  let size = 0;
  for (const line of lines) {
    pending.push(line + delimiter);
    size += line.length;
    if (size <= BATCH_SIZE) continue;
    yield batchOfTexts(pending);
    pending = [];
    size = 0;
  }
  yield batchOfTexts(pending);
}
