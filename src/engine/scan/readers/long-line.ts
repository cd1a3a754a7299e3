// Gathers a line that spans buffers. A huge top-level array is cut between its elements instead.

/** Past this, a line that is a top-level array is passed on in pieces and never held whole. */
export const ARRAY_PIECE_SIZE = 2 ** 20;

export interface LongLineHost {
  readonly maxSize: number;
  /** Whether a top-level array may be cut into pieces. */
  readonly streamsArrays: boolean;
  /** Whether NULs in front of the line are data. */
  keepsPadding?(): boolean;
  /** `start` is the offset of the bytes in the input. */
  piece(bytes: Buffer, start: number): void;
  oversize(): void;
}

/** A line that does not lie within one buffer. One over the limit is dropped as it arrives. */
export class LongLine {
  private parts: Buffer[] = [];
  private size = 0;
  private dropping = false;
  private array: { depth: number; inString: boolean; escaped: boolean } | undefined;
  private mayBeArray: boolean;

  constructor(
    private readonly host: LongLineHost,
    private start: number,
  ) {
    this.mayBeArray = host.streamsArrays;
  }

  /** `bytes` is copied. */
  add(bytes: Buffer): void {
    let rest = this.withoutPadding(bytes);
    this.start += bytes.length - rest.length;
    const pieceSize = Math.min(ARRAY_PIECE_SIZE, this.host.maxSize);
    if (this.mayBeArray && this.size + rest.length > pieceSize) {
      this.mayBeArray = false;
      rest = Buffer.concat([...this.parts, rest]);
      this.parts = [];
      this.size = 0;
      if (/^\s*\[\s*\{/.test(rest.toString('latin1', 0, 100))) {
        this.array = { depth: 0, inString: false, escaped: false };
      }
    }
    const boundaries = this.array ? findBoundaries(rest, this.array) : [];
    if (boundaries.length) {
      // The element that was under way ends alone, since it may be over the limit. The others are
      // within this buffer.
      const first = boundaries[0];
      const last = boundaries[boundaries.length - 1];
      this.hold(rest.subarray(0, first));
      this.end();
      if (last > first) this.host.piece(rest.subarray(first, last), this.start);
      this.start += last - first;
      rest = rest.subarray(last);
    }
    this.hold(rest);
  }

  end(): void {
    if (!this.dropping) this.host.piece(Buffer.concat(this.parts), this.start);
    this.start += this.size;
    this.parts = [];
    this.size = 0;
    this.dropping = false;
  }

  /**
   * Truncating a file under its writer leaves a run of NULs, of any length, in front of the next
   * line.
   */
  private withoutPadding(bytes: Buffer): Buffer {
    const isAtStart = this.size === 0 && !this.dropping;
    const isPadded = isAtStart && bytes[0] === 0 && !this.host.keepsPadding?.();
    if (!isPadded) return bytes;
    const padding = bytes.findIndex((byte) => byte !== 0);
    return bytes.subarray(padding < 0 ? bytes.length : padding);
  }

  private hold(bytes: Buffer): void {
    this.size += bytes.length;
    if (this.size <= this.host.maxSize) this.parts.push(Buffer.from(bytes));
    else if (!this.dropping) {
      this.parts = [];
      this.dropping = true;
      this.host.oversize();
    }
  }
}

/** The offsets after each comma between the array's elements. */
function findBoundaries(bytes: Buffer, state: NonNullable<LongLine['array']>): number[] {
  const boundaries: number[] = [];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (state.escaped) state.escaped = false;
    else if (byte === 0x22) state.inString = !state.inString;
    else if (state.inString) state.escaped = byte === 0x5c;
    else if (byte === 0x7b || byte === 0x5b) state.depth++;
    else if (byte === 0x7d || byte === 0x5d) state.depth--;
    else if (byte === 0x2c && state.depth === 1) boundaries.push(at + 1);
  }
  return boundaries;
}
