// Finds finished rows by the hashes of their keys. It holds no key, so millions of them cost no
// objects; whoever uses it compares the keys of the rows that it gives.
import { eachText, type Vector } from '../../value/rows.js';

export function hashOf(text: string, start = 0, end = text.length): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

/**
 * Whether it is surely no number and no truth value, and so is its own key in a group or a join.
 */
function isPlainText(text: string, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    const mayBeInNumber = code <= 0x39 || (code | 0x20) === 0x65;
    if (!mayBeInNumber) return end - start > 'false'.length;
  }
  return false;
}

/** The hash of each row's key. `column` is given if the key is that of its one cell. */
export function hashesOf(
  length: number,
  hashOfRow: (row: number) => number,
  column?: Vector,
): Int32Array {
  const hashes = new Int32Array(length);
  if (!column) return hashes.map((_, row) => hashOfRow(row));
  eachText(column, length, (row, text, start, end) => {
    const isPlain = text !== undefined && isPlainText(text, start, end);
    hashes[row] = isPlain ? hashOf(text, start, end) : hashOfRow(row);
  });
  return hashes;
}

/** A hash, and one more than a row's number. */
const SLOT = 2;
/** The share of its slots that may be used. */
const FULLNESS = 0.7;

export class HashIndex {
  private readonly table: Int32Array;
  private readonly shift: number;
  /** For each row: the one with its hash that was added before it, or -1. */
  private readonly earlier: Int32Array;

  /** Rows are numbered from 0 up to `length`. */
  constructor(length: number) {
    const bits = Math.max(1, Math.ceil(Math.log2((length + 1) / FULLNESS)));
    this.table = new Int32Array(SLOT * 2 ** bits);
    this.shift = 32 - bits;
    this.earlier = new Int32Array(length);
  }

  add(hash: number, row: number): void {
    const slot = this.slotOf(hash);
    this.earlier[row] = this.table[slot + 1] - 1;
    this.table[slot] = hash;
    this.table[slot + 1] = row + 1;
  }

  /** The row with this hash that was added last, or -1. */
  latest(hash: number): number {
    return this.table[this.slotOf(hash) + 1] - 1;
  }

  before(row: number): number {
    return this.earlier[row];
  }

  private slotOf(hash: number): number {
    const { table } = this;
    let slot = (Math.imul(hash, 0x9e3779b1) >>> this.shift) * SLOT;
    while (table[slot + 1] !== 0 && table[slot] !== hash) slot = (slot + SLOT) & (table.length - 1);
    return slot;
  }
}
