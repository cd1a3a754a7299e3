// Keeps the first `limit` rows in an order, and lets a row be turned away on its sort keys alone.
import type { SortKey } from '../../plan/term.js';
import { type Row, rowOrder } from '../compare.js';

export class TopRows {
  rows: Row[] = [];
  private readonly compare: (a: Row, b: Row) => number;
  private worst: Row | undefined;

  /** Rows must come in input order, which breaks ties. */
  constructor(
    order: readonly SortKey[],
    private readonly limit = Infinity,
  ) {
    this.compare = rowOrder(order);
  }

  clear(): void {
    this.rows = [];
    this.worst = undefined;
  }

  admits(keys: Row): boolean {
    return this.limit > 0 && (this.worst === undefined || this.compare(keys, this.worst) < 0);
  }

  /** Whether the rows kept now number more than ever before. */
  add(row: Row): boolean {
    this.rows.push(row);
    // Sorting waits until it would drop at least half of the rows.
    if (this.rows.length < 2 * this.limit + 64) return this.worst === undefined;
    this.rows = this.rows.sort(this.compare).slice(0, this.limit);
    this.worst = this.rows[this.limit - 1];
    return false;
  }
}
