// Cuts a file or a stream into ranges of bytes that end, where they can, at the start of a record.
import { type Chunks, copyFast, within } from '../input/chunks.js';
import { readAt } from '../input/source.js';
import { elapsedMillis } from '../time/clock.js';
import { type Cutter, cutBefore } from './cutter.js';
import type { Unit } from './unit.js';

/** A unit before it has its place in the run. `release` is called once it has been read. */
export type ByteRange = Pick<Unit, 'start' | 'end' | 'data' | 'opens' | 'closes' | 'quiet'> & {
  release?(): void;
};

/** With no `cuts`, or where none is found, a range runs on into the next. */
export function* fileRanges(
  file: { fd: number; start: number; size: number },
  unitSizeFor: (left: number) => number,
  cuts: Cutter | undefined,
): Generator<ByteRange> {
  const { fd, size } = file;
  const probe = Buffer.allocUnsafe(Math.min(size, Math.max(0, ...(cuts?.probeSizes ?? []))));
  let opens = true;
  for (let start = file.start; start < size; ) {
    const unitSize = unitSizeFor(size - start);
    const leavesTooLittle = start + unitSize * 1.25 >= size;
    let end = leavesTooLittle ? size : start + unitSize;
    let closes = end === size;
    const read = (from: number): Buffer => readAt(fd, probe.subarray(0, end - from), from);
    const cut: number = cuts && !closes ? cutBefore(cuts, read, start, end, opens) : -1;
    if (cut > 0) {
      end = cut;
      closes = true;
    }
    yield { start, end, data: fd, opens, closes, quiet: false };
    start = end;
    opens = closes;
  }
}

/** How long bytes wait for more before they are read. */
const GATHER_MS = 15;
/** How much longer before open entries are ended. */
const QUIET_MS = 100;

/**
 * Gathers a stream into shared buffers that end at cuts. Buffers are used again once they are
 * released.
 */
export class StreamCutter {
  private readonly free: Buffer[] = [];
  private buffer: Buffer | undefined;
  private filled = 0;
  private position = 0;
  private opens = true;

  constructor(
    private readonly unitSize: number,
    private readonly cuts: Cutter | undefined,
    private readonly chunksEndAtCuts = false,
  ) {}

  /**
   * If `prompt`, what has arrived is passed on whenever the stream pauses. A failure comes after
   * all that was read.
   */
  async *ranges(chunks: Chunks, prompt: boolean): AsyncGenerator<ByteRange> {
    const iterator = chunks[Symbol.asyncIterator]();
    let deadline = Infinity;
    try {
      for (let next = iterator.next(); ; ) {
        const patience = Math.max(0, deadline - elapsedMillis());
        const step = await (patience === Infinity ? next : within(next, patience));
        if (step === undefined) {
          const quiet = this.filled === 0;
          deadline = quiet ? Infinity : elapsedMillis() + QUIET_MS;
          // Only a range that closes can be followed by one for another thread.
          const closes = this.chunksEndAtCuts && this.cuts !== undefined;
          yield { ...this.take(this.filled, closes), quiet };
          continue;
        }
        if (step.done) break;
        const wasEmpty = this.filled === 0;
        const full = [...this.add(step.value)];
        if (prompt && (wasEmpty || full.length)) deadline = elapsedMillis() + GATHER_MS;
        yield* full;
        next = iterator.next();
      }
    } catch (error) {
      yield this.take(this.filled, true);
      throw error;
    }
    yield this.take(this.filled, true);
  }

  private *add(chunk: Buffer): Generator<ByteRange> {
    for (let at = 0; at < chunk.length; ) {
      const buffer = this.current();
      const length = Math.min(chunk.length - at, buffer.length - this.filled);
      copyFast(chunk.subarray(at, at + length), buffer, this.filled);
      this.filled += length;
      at += length;
      if (this.filled < buffer.length) continue;
      const cut = this.cuts
        ? cutBefore(this.cuts, (from) => buffer.subarray(from), 0, this.filled, this.opens)
        : -1;
      yield this.take(cut > 0 ? cut : this.filled, cut > 0);
    }
  }

  private current(): Buffer {
    this.buffer ??= this.free.pop() ?? Buffer.from(new SharedArrayBuffer(this.unitSize));
    return this.buffer;
  }

  private take(length: number, closes: boolean): ByteRange {
    const buffer = this.current();
    const start = this.position;
    const opens = this.opens;
    this.buffer = undefined;
    this.filled = length < this.filled ? buffer.copy(this.current(), 0, length, this.filled) : 0;
    this.position += length;
    this.opens = closes;
    return {
      start,
      end: start + length,
      data: buffer.subarray(0, length),
      opens,
      closes,
      quiet: false,
      release: () => this.free.push(buffer),
    };
  }
}
