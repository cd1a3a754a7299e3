// Puts the lines that are no records, such as a CSV's header, back among the records of `--raw`.

import { type Batches, batchOfBytes } from '../output/batches.js';
import type { Aside, Batch } from '../plan/cursor.js';

/** The records of a batch between two asides. */
function between(
  batch: Batch,
  from: Pick<Aside, 'index' | 'offset'>,
  to: Pick<Aside, 'index' | 'offset'>,
): Batch {
  const part = (marks: ArrayLike<number>): number[] =>
    Array.from({ length: to.index - from.index }, (_, at) => marks[from.index + at]);
  return {
    bytes: batch.bytes.subarray(from.offset, to.offset),
    count: to.index - from.index,
    ends: batch.ends && part(batch.ends).map((end) => end - from.offset),
    matched: batch.matched && part(batch.matched),
  };
}

/**
 * Carries asides around the stages that count, drop and reorder records, which must not take them
 * for records.
 */
export class AsideBypass {
  private waiting: string[] = [];
  private heading: string | undefined;

  /**
   * `keepsFiller`: the output is the whole input, so that it has the empty rows and the repeated
   * headers too.
   */
  constructor(
    private readonly delimiter: string,
    private readonly keepsFiller: boolean,
  ) {}

  /** Takes the asides out. A batch ends at each, unless its records are to be reordered anyway. */
  async *divert(batches: Batches): Batches {
    for await (const batch of batches) {
      const { asides = [] } = batch;
      if (asides.length === 0 || batch.times) {
        for (const aside of asides) this.keep(aside);
        yield batch;
        continue;
      }
      let from = { index: 0, offset: 0 };
      for (const aside of asides) {
        if (aside.index > from.index) yield { ...between(batch, from, aside), input: batch.input };
        this.keep(aside);
        from = aside;
      }
      yield {
        ...between(batch, from, { index: batch.count, offset: batch.bytes.length }),
        input: batch.input,
      };
    }
  }

  /** Puts what has been diverted in front of the next batch. */
  async *rejoin(batches: Batches): Batches {
    for await (const batch of batches) {
      yield* this.take();
      yield batch;
    }
    yield* this.take();
  }

  private take(): Batch[] {
    const end = Buffer.from(this.delimiter);
    return this.waiting
      .splice(0)
      .map((text) => batchOfBytes(Buffer.concat([Buffer.from(text, 'latin1'), end])));
  }

  private keep({ kind, text }: Aside): void {
    if (kind === 'filler' && !this.keepsFiller) return;
    const bare = text.trimEnd();
    if (kind === 'heading' && bare === this.heading) return;
    if (kind === 'heading' || kind === 'declaration') this.heading = bare;
    this.waiting.push(text);
  }
}
