// `-A`, `-B` and `--context`: the neighbours of each match, out of all the printed records.
import { BatchBuilder, type Batches, recordAt } from '../output/batches.js';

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
  /** The records since the last one that was kept. They are trimmed only now and then. */
  let earlier: Uint8Array[] = [];
  /** Whether some of those have been dropped. */
  let hasGap = false;
  /** How many more records the latest match keeps, itself included. */
  let owed = 0;
  let matches = 0;
  let input = 0;
  const isDone = (): boolean => matches >= limit && owed === 0;
  const lastBefore = (): Uint8Array[] => earlier.slice(Math.max(0, earlier.length - before));
  const startGroup = (): void => {
    const touches = !hasGap && earlier.length <= before;
    if (separator && matches > 0 && !touches) builder.add(separator);
    for (const record of lastBefore()) builder.add(record);
    earlier = [];
    hasGap = false;
    owed = after + 1;
    matches++;
  };
  const holdBack = (record: Uint8Array): void => {
    earlier.push(record);
    if (earlier.length <= 2 * before + 64) return;
    earlier = lastBefore();
    hasGap = true;
  };
  for await (const batch of batches) {
    if ((batch.input ?? 0) !== input) {
      input = batch.input ?? 0;
      earlier = [];
      hasGap = true;
      owed = 0;
    }
    for (let index = 0; index < batch.count && !isDone(); index++) {
      if (batch.matched?.[index] && matches < limit) startGroup();
      if (owed === 0) holdBack(recordAt(batch, index));
      else {
        owed--;
        builder.add(recordAt(batch, index));
      }
    }
    yield builder.take();
    if (isDone()) return;
  }
}
