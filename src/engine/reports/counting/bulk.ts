// Tells the main run of a log's times from the few that stray far from it.
import { DAY_SECONDS } from '../../time/instant.js';
import { sumOf } from '../figures.js';

/**
 * The first and last start of the main run of buckets. `counts` has the records by their bucket's
 * start; that and `width` are in milliseconds. With no buckets, `last` is less than `first`.
 */
export function bulkOf(
  counts: ReadonlyMap<number, number>,
  width: number,
): { first: number; last: number } {
  if (counts.size === 0) return { first: 0, last: -1 };
  const starts = [...counts.keys()].sort((a, b) => a - b);
  const total = sumOf([...counts.values()]);
  const few = Math.max(total / 100, Math.min(3, total / 3));
  const innerEdge = (ordered: readonly number[]): number => {
    let passed = 0;
    for (const start of ordered) {
      passed += counts.get(start) ?? 0;
      if (passed > few) return start;
    }
    throw new Error('a few of the records outnumber them all');
  };
  const low = innerEdge(starts);
  const high = innerEdge(starts.toReversed());
  const reach = Math.max(20 * (high - low + width), 1000 * DAY_SECONDS);
  const near = starts.filter((start) => start >= low - reach && start <= high + reach);
  return { first: near[0], last: near[near.length - 1] };
}
