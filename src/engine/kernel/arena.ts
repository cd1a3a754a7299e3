// Arrays in the kernel's memory, so that both sides can work on them, for one batch at a time.
// Nothing is cleared, and no memory is asked of the system but the first time.
import type { Kernel } from './kernel.js';

/** The kernel's loops may read and write this far past an array's end. */
const SLACK = 32;

/** A batch that needs more room than there is must be read another way. */
export class OutOfRoom extends Error {}

const withSlack = (size: number): number => 8 * Math.ceil((size + SLACK) / 8);

/** Gives arrays from one end of some memory. */
export class Arena {
  constructor(
    private readonly kernel: Kernel,
    /** Gives the offset of so many bytes. */
    private readonly take: (size: number) => number,
  ) {}

  bytes(length: number): Buffer {
    const start = this.take(withSlack(length));
    return this.kernel.bytes.subarray(start, start + length);
  }

  ints(length: number): Int32Array {
    return new Int32Array(this.kernel.bytes.buffer, this.take(withSlack(4 * length)), length);
  }

  doubles(length: number): Float64Array {
    return new Float64Array(this.kernel.bytes.buffer, this.take(withSlack(8 * length)), length);
  }

  copyOf(bytes: Uint8Array): Buffer {
    const copy = this.bytes(bytes.length);
    copy.set(bytes);
    return copy;
  }
}

export class Arenas {
  /** Its arrays last until `reset`. */
  readonly lasting: Arena;
  /** Its arrays last until the innermost `briefly` returns. */
  readonly brief: Arena;
  private bottom: number;
  private top: number;

  constructor(
    readonly kernel: Kernel,
    private readonly start: number,
    private readonly size: number,
  ) {
    this.bottom = start;
    this.top = start + size;
    this.lasting = new Arena(kernel, (taken) => {
      this.claim(taken);
      this.bottom += taken;
      return this.bottom - taken;
    });
    this.brief = new Arena(kernel, (taken) => {
      this.claim(taken);
      this.top -= taken;
      return this.top;
    });
  }

  /** In bytes. */
  get room(): number {
    return this.top - this.bottom;
  }

  reset(): void {
    this.bottom = this.start;
    this.top = this.start + this.size;
  }

  briefly<Result>(work: () => Result): Result {
    const { top } = this;
    const result = work();
    this.top = top;
    return result;
  }

  private claim(size: number): void {
    if (size > this.room) throw new OutOfRoom();
  }
}
