// Counts records over time, in buckets that double in width when there are too many.
import { ERROR } from '../value/level.js';

export interface Volume {
  records: number;
  errors: number;
}

/** Equal slots of time, from `first` to `last` in epoch milliseconds. */
export interface Slots {
  readonly first: number;
  readonly last: number;
  readonly volumes: readonly Volume[];
}

const MAX_BUCKETS = 2048;

export class Timeline {
  private buckets = new Map<number, Volume>();
  private width = 1;
  private total = 0;
  private latestKey = Number.NaN;
  private latest: Volume = { records: 0, errors: 0 };

  add(millis: number, level: number): void {
    if (Number.isNaN(millis)) return;
    if (Math.floor(millis / this.width) !== this.latestKey) {
      while (this.buckets.size >= MAX_BUCKETS) this.coarsen();
      this.latestKey = Math.floor(millis / this.width);
      this.latest = bucketAt(this.buckets, this.latestKey);
    }
    this.total++;
    this.latest.records++;
    if (level >= ERROR) this.latest.errors++;
  }

  /**
   * Undefined if no record has a time. A few records far from the rest are left out, or they would
   * squeeze it into one slot.
   */
  slots(count: number): Slots | undefined {
    if (this.total === 0 || count < 1) return undefined;
    const all = [...this.buckets].sort((a, b) => a[0] - b[0]);
    const innerEdge = (ordered: typeof all): number => {
      let passed = 0;
      for (const [key, { records }] of ordered) {
        passed += records;
        if (passed > this.total / 100) return key;
      }
      return ordered[0][0];
    };
    const low = innerEdge(all);
    const high = innerEdge(all.toReversed());
    const reach = Math.max(20 * (high - low + 1), 86_400_000 / this.width);
    const near = all.filter(([key]) => key >= low - reach && key <= high + reach);
    const first = near[0][0];
    const last = near[near.length - 1][0];
    const volumes = Array.from({ length: count }, () => ({ records: 0, errors: 0 }));
    for (const [key, volume] of near) {
      addTo(volumes[Math.floor(((key - first) / (last - first + 1)) * count)], volume);
    }
    return { first: first * this.width, last: (last + 1) * this.width - 1, volumes };
  }

  private coarsen(): void {
    const wider = new Map<number, Volume>();
    for (const [key, volume] of this.buckets) addTo(bucketAt(wider, Math.floor(key / 2)), volume);
    this.buckets = wider;
    this.width *= 2;
  }
}

function bucketAt(buckets: Map<number, Volume>, key: number): Volume {
  const volume = buckets.get(key) ?? { records: 0, errors: 0 };
  buckets.set(key, volume);
  return volume;
}

function addTo(sum: Volume, { records, errors }: Volume): void {
  sum.records += records;
  sum.errors += errors;
}
