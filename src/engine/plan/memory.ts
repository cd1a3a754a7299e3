// Keeps a query within `--max-memory`.
import { LqError } from '../../grammar/errors.js';
import type { Cell } from '../value/cell.js';
import { builtin } from '../vendor.js';

/** Below this no machine is short of memory, so nothing is looked up. */
const ALWAYS_ALLOWED = 16 * 2 ** 20;
const HEAP_SHARE = 0.7;

/** Half the machine's memory, within what Node's heap allows. */
export function memoryLimit(chosen: number | undefined): number {
  const machine = Math.min(builtin.os().totalmem(), process.constrainedMemory() || Infinity);
  return Math.min(
    chosen ?? machine / 2,
    builtin.v8().getHeapStatistics().heap_size_limit * HEAP_SHARE,
  );
}

/**
 * Stops a query with a message before the heap runs out. Charges are estimates, so the real heap is
 * checked too.
 */
export class MemoryBudget {
  private used = 0;
  private nextCheck: number;

  /** `threads` each have a budget, and share the limit. */
  constructor(
    private readonly chosen: number | undefined,
    private readonly clause: string,
    private readonly threads = 1,
  ) {
    this.nextCheck = Math.min(ALWAYS_ALLOWED, chosen ?? Infinity) / threads;
  }

  /** All that was charged has been freed. */
  reset(): void {
    this.used = 0;
  }

  charge(bytes: number): void {
    this.used += bytes;
    if (this.used < this.nextCheck) return;
    const limit = memoryLimit(this.chosen);
    const heap = builtin.v8().getHeapStatistics();
    const isHeapFull = heap.used_heap_size > heap.heap_size_limit * HEAP_SHARE;
    if (isHeapFull || this.used * this.threads >= limit) throw this.exceeded(limit);
    this.nextCheck = Math.min(this.used + ALWAYS_ALLOWED / 4, limit / this.threads);
  }

  private exceeded(limit: number): LqError {
    const allowed = `the ${Math.round(limit / 2 ** 20)} MiB that --max-memory allows`;
    const raise =
      limit === this.chosen
        ? 'raise it'
        : "raise it and Node's heap (NODE_OPTIONS=--max-old-space-size=MB)";
    return new LqError(`${this.clause} needs more than ${allowed}: narrow the query, or ${raise}`);
  }
}

/** Roughly the bytes that keeping a cell costs. */
export function sizeOf(cell: Cell): number {
  if (typeof cell === 'string') return 24 + cell.length;
  if (typeof cell !== 'object' || cell === null) return 16;
  if (cell.kind === 'record') return 400 + sizeOf(cell.fields);
  if (cell.kind === 'list') {
    return cell.items.reduce<number>((sum, item) => sum + sizeOf(item), 100);
  }
  if (cell.kind !== 'object') return 64;
  if (cell.source) return 200 + 5 * cell.source.length;
  return cell.values.reduce<number>((sum, value) => sum + 40 + sizeOf(value), 200);
}
