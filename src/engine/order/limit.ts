// `--max-count`, and SQL's OFFSET and LIMIT, over printed records.
import { type Batches, startOf } from '../output/batches.js';

/** Passes over `offset` records, and ends as soon as it has given `limit`. */
export async function* limited(batches: Batches, offset: number, limit: number): Batches {
  let skip = offset;
  let left = limit;
  if (left === 0) return;
  for await (const batch of batches) {
    const from = Math.min(skip, batch.count);
    const to = Math.min(batch.count, from + left);
    const count = to - from;
    const start = startOf(batch, from);
    const endOf = (index: number): number => startOf(batch, from + index + 1) - start;
    const ends = Array.from({ length: count }, (_, index) => endOf(index));
    yield { bytes: batch.bytes.subarray(start, startOf(batch, to)), count, ends };
    skip -= from;
    left -= count;
    if (left === 0) return;
  }
}
