// Makes strings of the kernel's bytes. One from its dictionary costs no allocation, and a map has
// its hash already.

import type { Kernel, KernelCalls, SliceableBuffer } from './kernel.js';
import * as m from './memory-map.js';

/**
 * A key's values may miss the dictionary this many times more than they hit it, before it is passed
 * over for a while.
 */
const INTERN_CREDIT = 2000;
const INTERN_PAUSE = 200_000;
/** The keys up to here are those of nodes. */
export const FIRST_OTHER_KEY = m.MAX_NODES + m.NODES / m.NODE_SIZE;
export const OTHER_KEYS = 256;

export class Strings {
  private readonly known: string[] = [];
  private readonly credits = new Int32Array(FIRST_OTHER_KEY + OTHER_KEYS).fill(INTERN_CREDIT);
  private readonly bytes: SliceableBuffer;
  private readonly calls: KernelCalls;

  constructor(kernel: Kernel) {
    this.bytes = kernel.bytes;
    this.calls = kernel.calls;
  }

  /** `key` numbers what it is the value of, so that values which never repeat are not looked up. */
  at(key: number, start: number, end: number): string {
    const { credits, known } = this;
    const credit = credits[key];
    const isPaused = credit < 0;
    if (isPaused) credits[key] = credit === -1 ? INTERN_CREDIT / 10 : credit + 1;
    if (isPaused || end - start > m.MAX_INTERNED_LENGTH) return this.bytes.utf8Slice(start, end);
    const id = this.calls.intern(start, end - start);
    if (id >= 0 && id < known.length) {
      if (credit < INTERN_CREDIT) credits[key] = credit + 1;
      return known[id];
    }
    credits[key] = credit === 0 ? -INTERN_PAUSE : credit - 1;
    const text = this.bytes.utf8Slice(start, end);
    if (id >= 0) known.push(text);
    return text;
  }
}
