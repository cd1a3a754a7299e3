// The buffer that printers write to: a fixed staging area, which spills into a store that grows.
import type { SliceableBuffer } from '../kernel/kernel.js';
import { outputBuffer } from '../scan/spare-buffers.js';

/**
 * Where output is put together. On the tuned path it lies in the kernel's memory, so that both
 * sides can write to it.
 */
export interface Staging {
  readonly bytes: SliceableBuffer;
  readonly start: number;
  readonly end: number;
}

const OWN_STAGING_SIZE = 64 * 1024;

/** Gathers bytes. A caller that has reserved room may write to `bytes` at `at` itself. */
export class ByteWriter {
  readonly bytes: SliceableBuffer;
  at: number;
  private readonly start: number;
  private readonly end: number;
  private store: Buffer = Buffer.alloc(0);
  private stored = 0;
  private lastSize = 0;

  constructor(staging?: Staging) {
    this.bytes = staging?.bytes ?? (Buffer.allocUnsafe(OWN_STAGING_SIZE) as SliceableBuffer);
    this.at = staging?.start ?? 0;
    this.start = this.at;
    this.end = staging?.end ?? OWN_STAGING_SIZE;
  }

  get size(): number {
    return this.stored + this.at - this.start;
  }

  /** False if the staging area can never hold so much. */
  reserve(length: number): boolean {
    if (this.at + length <= this.end) return true;
    this.spill();
    return this.at + length <= this.end;
  }

  text(text: string): void {
    const { length } = text;
    if (!this.reserve(3 * length)) {
      this.append(Buffer.from(text));
      return;
    }
    // For a short string, a loop beats the call into Node.
    const { bytes, at } = this;
    let ascii = 0;
    if (length <= 48) {
      for (; ascii < length && text.charCodeAt(ascii) < 0x80; ascii++) {
        bytes[at + ascii] = text.charCodeAt(ascii);
      }
    }
    this.at += ascii === length ? length : bytes.utf8Write(text, at);
  }

  copy(source: Uint8Array, from = 0, to = source.length): void {
    if (!this.reserve(to - from)) {
      this.append(source.subarray(from, to));
      return;
    }
    const { bytes } = this;
    const shift = this.at - from;
    if (to - from > 48 && source === bytes) bytes.copyWithin(this.at, from, to);
    else if (to - from > 96) bytes.set(source.subarray(from, to), this.at);
    else for (let i = from; i < to; i++) bytes[shift + i] = source[i];
    this.at = shift + to;
  }

  /** Takes back all that was written since the size was this. */
  truncate(size: number): void {
    this.stored = Math.min(this.stored, size);
    this.at = this.start + size - this.stored;
  }

  /** All the bytes so far, in a buffer of their own that can be moved to another thread. */
  take(): Uint8Array {
    this.spill();
    const taken = this.store.subarray(0, this.stored);
    this.lastSize = this.stored;
    this.store = Buffer.alloc(0);
    this.stored = 0;
    return taken;
  }

  private spill(): void {
    this.append(this.bytes.subarray(this.start, this.at));
    this.at = this.start;
  }

  private append(bytes: Uint8Array): void {
    if (this.stored + bytes.length > this.store.length) {
      // One batch is much the size of the last.
      const larger = outputBuffer(
        Math.max(this.stored + bytes.length, 2 * this.store.length, Math.ceil(1.1 * this.lastSize)),
      );
      this.store.copy(larger, 0, 0, this.stored);
      this.store = larger;
    }
    this.store.set(bytes, this.stored);
    this.stored += bytes.length;
  }
}
