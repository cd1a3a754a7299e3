// The bytes of a part: runs of whole numbers, each in as few bits as it needs, and then any others.
// All of them lie in the kernel's memory.
import type { Arenas } from '../kernel/arena.js';

/** More than the head of a run, and than what the kernel uses while it writes that. */
const HEAD_ROOM = 32;

export function packedInts(values: Int32Array, arenas: Arenas): Buffer {
  const { kernel, lasting, brief } = arenas;
  return arenas.briefly(() => {
    const { byteOffset: start } = brief.bytes(HEAD_ROOM + values.byteLength);
    const end = kernel.calls.packInts(values.byteOffset, values.length, start);
    return lasting.copyOf(kernel.bytes.subarray(start, end));
  });
}

export function joinedRuns(runs: readonly Uint8Array[], { lasting }: Arenas): Buffer {
  const part = lasting.bytes(runs.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const run of runs) {
    part.set(run, at);
    at += run.length;
  }
  return part;
}

/** Reads the runs of a part in the order in which they were joined. */
export class PartReader {
  private at = 0;

  constructor(
    private readonly part: Buffer,
    private readonly arenas: Arenas,
  ) {}

  ints(): Int32Array {
    const { part, arenas } = this;
    const values = arenas.lasting.ints(part.readInt32LE(this.at));
    const end = arenas.kernel.calls.unpackInts(part.byteOffset + this.at, values.byteOffset);
    this.at = end - part.byteOffset;
    return values;
  }

  rest(): Buffer {
    return this.part.subarray(this.at);
  }
}
