// Streams of bytes, and the small tools for them.
import { setMaxListeners } from 'node:events';

/**
 * A chunk may be written over once the next has been asked for, so whatever keeps one must copy it.
 */
export type Chunks = AsyncIterable<Buffer>;

/** The same memory, and no copy. */
export const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);

export function countLineFeeds(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(0x0a); at >= 0; at = bytes.indexOf(0x0a, at + 1)) count++;
  return count;
}

/** Gives a function that takes the listener off again. Any number may listen, with no warning. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal) setMaxListeners(0, signal);
  signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}

/** Ends with the signal, without waiting for a read that may never return. */
export async function* until(
  signal: AbortSignal | undefined,
  chunks: Chunks,
): AsyncGenerator<Buffer> {
  const iterator = chunks[Symbol.asyncIterator]();
  let stop = (): void => {};
  const forget = onAbort(signal, () => stop());
  try {
    while (!signal?.aborted) {
      const next = await new Promise<IteratorResult<Buffer> | undefined>((resolve, reject) => {
        stop = () => resolve(undefined);
        iterator.next().then(resolve, reject);
      });
      if (!next || next.done) return;
      yield next.value;
    }
  } finally {
    forget();
  }
}

export async function* skipBytes(chunks: Chunks, count: number): AsyncGenerator<Buffer> {
  let left = count;
  for await (const chunk of chunks) {
    if (left < chunk.length) yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

/**
 * Undefined if `promise` takes longer. Input that arrived while this thread was busy is given its
 * turn first.
 */
export function within<Result>(
  promise: Promise<Result>,
  millis: number,
): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(() => setImmediate(resolve, undefined)), millis);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * With shared memory on either side, `set` and `copy` go a byte or a word at a time. `fill` is a
 * plain memcpy.
 */
export function copyFast(from: Uint8Array, to: Buffer, at: number): void {
  if (from.length) to.fill(from, at, at + from.length);
}
