// Reads a pipe or a socket into a ring of buffers, since allocating one for each read costs more
// than the read.
import { builtin } from '../vendor.js';
import type { Chunks } from './chunks.js';

/** A pipe gives 64 KiB a read unless its writer has made it larger. */
const SLOT_SIZE = 128 * 1024;
const SLOTS = 16;

/** It waits without a thread, so a run can end while the writer is silent. */
export function readPipe(fd: number): { chunks: Chunks; close(): void } {
  const ring = Buffer.allocUnsafeSlow(SLOTS * SLOT_SIZE);
  const queue: Buffer[] = [];
  let slot = 0;
  let outcome: { error?: unknown } | undefined;
  let wake = (): void => {};
  const onread = {
    buffer(): Buffer {
      const start = slot * SLOT_SIZE;
      slot = (slot + 1) % SLOTS;
      return ring.subarray(start, start + SLOT_SIZE);
    },
    callback(length: number, buffer: Buffer): boolean {
      wake();
      queue.push(buffer.subarray(0, length));
      // One slot is with the consumer, and one is ready for the next read. False pauses.
      return queue.length < SLOTS - 2;
    },
  };
  const options = { fd, readable: true, writable: false, onread };
  const socket = new (builtin.net().Socket)(options);
  const settle = (error?: unknown): void => {
    outcome ??= { error };
    wake();
  };
  socket
    .on('error', settle)
    .on('end', settle)
    .on('close', () => settle());
  async function* chunks(): AsyncGenerator<Buffer> {
    while (queue.length || !outcome) {
      const chunk = queue.shift();
      if (chunk) yield chunk;
      else {
        socket.resume();
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
    if (outcome.error) throw outcome.error;
  }
  return { chunks: chunks(), close: () => socket.destroy() };
}
