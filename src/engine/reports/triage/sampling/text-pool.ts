// Numbers distinct texts by their UTF-8 bytes, so that a value in the kernel's memory needs no
// string, and so that all of them cross to the main thread as one buffer.
import { isAscii } from 'node:buffer';

export interface PooledTexts {
  readonly bytes: Uint8Array;
  /** Where each text ends. */
  readonly ends: Int32Array;
}

export class TextPool {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private readonly ends: number[] = [];
  private size = 0;
  /** Slots of two: a hash, and one more than the text's index. */
  private table = new Int32Array(1 << 12);
  private scratch = Buffer.allocUnsafe(1 << 12);

  indexOfText(text: string): number {
    if (this.scratch.length < 3 * text.length) this.scratch = Buffer.allocUnsafe(3 * text.length);
    return this.indexOf(this.scratch, 0, this.scratch.write(text));
  }

  indexOf(source: Uint8Array, start: number, end: number): number {
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ source[at], 0x01000193);
    hash ^= hash >>> 15;
    const { table } = this;
    const mask = table.length - 2;
    let slot = (hash << 1) & mask;
    for (; table[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const index = table[slot + 1] - 1;
      if (table[slot] === hash && this.holds(index, source, start, end)) return index;
    }
    table[slot] = hash;
    table[slot + 1] = this.append(source, start, end);
    if (4 * this.ends.length > table.length) this.growTable();
    return this.ends.length - 1;
  }

  pooled(): PooledTexts {
    return {
      bytes: new Uint8Array(this.bytes.subarray(0, this.size)),
      ends: Int32Array.from(this.ends),
    };
  }

  private holds(index: number, source: Uint8Array, start: number, end: number): boolean {
    const { bytes, ends } = this;
    const from = index === 0 ? 0 : ends[index - 1];
    if (ends[index] - from !== end - start) return false;
    for (let at = 0; at < end - start; at++)
      if (bytes[from + at] !== source[start + at]) return false;
    return true;
  }

  /** Gives the number of texts. */
  private append(source: Uint8Array, start: number, end: number): number {
    const needed = this.size + end - start;
    if (needed > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * needed);
    for (let at = start; at < end; at++) this.bytes[this.size++] = source[at];
    return this.ends.push(this.size);
  }

  private growTable(): void {
    const old = this.table;
    const table = new Int32Array(4 * old.length);
    const mask = table.length - 2;
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] === 0) continue;
      let slot = (old[at] << 1) & mask;
      while (table[slot + 1] !== 0) slot = (slot + 2) & mask;
      table[slot] = old[at];
      table[slot + 1] = old[at + 1];
    }
    this.table = table;
  }
}

export function textsOf({ bytes, ends }: PooledTexts): string[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // A slice of one string costs far less than a string from bytes.
  const joined = buffer.toString('latin1');
  const allAscii = isAscii(buffer);
  return Array.from(ends, (end, index) => {
    const start = index === 0 ? 0 : ends[index - 1];
    const text = joined.slice(start, end);
    return allAscii || !/[^\0-\x7f]/.test(text) ? text : buffer.toString('utf8', start, end);
  });
}
