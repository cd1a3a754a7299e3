// Memory for the arrays of one block at a time. New memory costs a page fault for each 4 KiB, which
// is more than most of the work on a column.

const FIRST_SIZE = 2 ** 20;

export class Arena {
  private buffer = new ArrayBuffer(0);
  private used = 0;

  /** Nothing that it has given may be looked at afterwards. */
  reset(): void {
    this.used = 0;
  }

  // None of these is cleared.
  bytes(length: number): Buffer {
    const at = this.take(length);
    return Buffer.from(this.buffer, at, length);
  }

  ints(length: number): Int32Array {
    const at = this.take(4 * length);
    return new Int32Array(this.buffer, at, length);
  }

  doubles(length: number): Float64Array {
    const at = this.take(8 * length);
    return new Float64Array(this.buffer, at, length);
  }

  private take(size: number): number {
    const rounded = 8 * Math.ceil(size / 8);
    if (this.used + rounded > this.buffer.byteLength) {
      // What it has given keeps the old buffer alive.
      this.buffer = new ArrayBuffer(Math.max(FIRST_SIZE, 2 * (this.buffer.byteLength + rounded)));
      this.used = 0;
    }
    this.used += rounded;
    return this.used - rounded;
  }
}
