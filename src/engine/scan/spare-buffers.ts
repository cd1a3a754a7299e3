// Output buffers that have been written out. Using one again spares a page fault for each 4 KiB of
// output.

const spares: ArrayBuffer[] = [];
const MAX_SPARES = 8;

/** Nothing may look at the buffer afterwards. */
export function recycle(buffer: ArrayBufferLike): void {
  spares.push(buffer as ArrayBuffer);
  if (spares.length > MAX_SPARES) spares.shift();
}

/**
 * A buffer of at least this size, which shares its memory with no other. A new one has room to
 * serve a larger batch later.
 */
export function outputBuffer(size: number): Buffer {
  const index = spares.findIndex(({ byteLength }) => byteLength >= size);
  return index < 0
    ? Buffer.allocUnsafeSlow(Math.ceil(1.1 * size))
    : Buffer.from(spares.splice(index, 1)[0]);
}
