// Makes and combines lists of a batch's rows.
import type { RowList } from '../plan/column-batch.js';

/** A size for an array that must hold so many, with room to serve a larger batch later. */
export const roomFor = (length: number): number => length + (length >> 2) + 64;

let ascending = new Int32Array(0);

/** One list that is filled again and again, so that a batch allocates nothing. */
export class ReusedList implements RowList {
  rows = new Int32Array(0);
  count = 0;

  /** Lists every row of a batch of this length. */
  all(length: number): this {
    if (ascending.length < length) ascending = new Int32Array(roomFor(length)).map((_, row) => row);
    return this.copy({ rows: ascending, count: length });
  }

  copy({ rows, count }: RowList): this {
    if (this.rows.length < count) this.rows = new Int32Array(roomFor(count));
    this.rows.set(rows.subarray(0, count));
    this.count = count;
    return this;
  }
}

/** Drops from `list` the rows of `part`, which must all be in it. */
export function dropRows(list: RowList, part: RowList): void {
  if (part.count === 0) return;
  const { rows, count } = list;
  let kept = 0;
  let dropped = 0;
  for (let i = 0; i < count; i++) {
    if (dropped < part.count && rows[i] === part.rows[dropped]) dropped++;
    else rows[kept++] = rows[i];
  }
  list.count = kept;
}
