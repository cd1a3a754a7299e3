// Reads and checks bytes with a kernel of its own: parts of an index, and the content of a log.
import { readAt } from '../input/source.js';
import { Kernel, kernelModule } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';

/** Small enough to stay in the processor's cache between the reading and the digest. */
const PIECE_SIZE = 128 * 1024;
/** A log has a digest for each, so that one that has changed is seldom read far. */
const SEGMENT_SIZE = 16 * 2 ** 20;
const PAGE_SIZE = 4096;
/** A copy is fastest from one page's start to another's. */
const SCRATCH = Math.ceil(m.INPUT / PAGE_SIZE) * PAGE_SIZE;

let own: Kernel | undefined;

function kernel(): Kernel {
  own ??= new Kernel(kernelModule(), PAGE_SIZE + PIECE_SIZE);
  return own;
}

export function digestOf(bytes: Uint8Array): number {
  const { calls, bytes: memory } = kernel();
  let digest = 0;
  for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
    const piece = bytes.subarray(at, at + PIECE_SIZE);
    memory.set(piece, SCRATCH);
    digest = calls.digest(SCRATCH, piece.length, digest);
  }
  return digest;
}

/** As `digestOf`, for bytes that lie in this kernel's memory. */
export function digestIn({ calls }: Kernel, { byteOffset, length }: Uint8Array): number {
  let digest = 0;
  for (let at = 0; at < length; at += PIECE_SIZE) {
    digest = calls.digest(byteOffset + at, Math.min(PIECE_SIZE, length - at), digest);
  }
  return digest;
}

/** The hash that `kernel/wasm/words.ts` gives to these letters. */
export function hashOfLetters(letters: Uint8Array, isWhole: boolean): number {
  const { calls, bytes } = kernel();
  bytes.set(letters, SCRATCH);
  return calls.hashLetters(SCRATCH, letters.length, Number(isWhole));
}

/** The most that `hashOfLetters` takes. */
export const MAX_LETTERS = PIECE_SIZE;

/** As `digestOf`, for a range of a file. NaN if the file ends before it does. */
export function digestOfRange(fd: number, start: number, end: number): number {
  const { calls, bytes } = kernel();
  let digest = 0;
  for (let at = start; at < end; at += PIECE_SIZE) {
    const size = Math.min(PIECE_SIZE, end - at);
    const piece = readAt(fd, bytes.subarray(SCRATCH, SCRATCH + size), at);
    if (piece.length < size) return Number.NaN;
    digest = calls.digest(SCRATCH, size, digest);
  }
  return digest;
}

/** Of a log's first `size` bytes. Signals and keys are let in between them. */
export async function* segmentDigests(fd: number, size: number): AsyncGenerator<number> {
  for (let start = 0; start < size; start += SEGMENT_SIZE) {
    yield digestOfRange(fd, start, Math.min(size, start + SEGMENT_SIZE));
    await new Promise(setImmediate);
  }
}

/** Whether a log still starts with the bytes that these digests were made of. */
export async function startsAsBefore(
  fd: number,
  { size, digests }: { readonly size: number; readonly digests: readonly number[] },
): Promise<boolean> {
  let segment = 0;
  for await (const digest of segmentDigests(fd, size)) {
    if (digest !== digests[segment++]) return false;
  }
  return true;
}
