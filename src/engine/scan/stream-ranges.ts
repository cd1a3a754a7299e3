// Takes chosen ranges out of a stream, in order, and reads it no further than the last.
import { LqError } from '../../grammar/errors.js';
import { type Chunks, copyFast } from '../input/chunks.js';
import type { ByteRange } from './ranges.js';

export class StreamRanges {
  private readonly free: Buffer[] = [];
  private readonly iterator: AsyncIterator<Buffer>;
  private chunk: Buffer = Buffer.alloc(0);
  /** The offset of the chunk's first byte. */
  private position = 0;

  constructor(chunks: Chunks) {
    this.iterator = chunks[Symbol.asyncIterator]();
  }

  /** The bytes are shared with other threads. */
  async read(start: number, end: number): Promise<Pick<ByteRange, 'data' | 'release'>> {
    const spare = this.free.pop();
    const buffer =
      spare && spare.length >= end - start
        ? spare
        : Buffer.from(new SharedArrayBuffer(Math.ceil(1.1 * (end - start))));
    for (let at = start; at < end; ) {
      while (this.position + this.chunk.length <= at) await this.advance();
      const piece = this.chunk.subarray(at - this.position, end - this.position);
      copyFast(piece, buffer, at - start);
      at += piece.length;
    }
    return { data: buffer.subarray(0, end - start), release: () => this.free.push(buffer) };
  }

  async close(): Promise<void> {
    await this.iterator.return?.();
  }

  private async advance(): Promise<void> {
    const next = await this.iterator.next();
    if (next.done) throw new LqError('it changed while it was read: run the query again');
    this.position += this.chunk.length;
    this.chunk = next.value;
  }
}
