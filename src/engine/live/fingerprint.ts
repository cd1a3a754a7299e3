// Samples of a log's bytes, by which it is known again under any name and after its file has gone.

/** Bytes that can be read at any offset. */
export interface Readable {
  readonly size: number;
  /** Gives fewer bytes where there are no more. */
  read(position: number, length: number): Buffer;
}

interface Sample {
  readonly offset: number;
  readonly bytes: Buffer;
}

const HEAD_SIZE = 16 * 1024;
const TAIL_SIZE = 4096;
/** Marks stand at doubling offsets, and tell apart logs that share more than the head. */
const MARK_SIZE = 256;
/** How much of the head is compared at every read. */
const GLANCE_SIZE = 1024;
/** Fewer zeros than this may open a wide encoding. */
const MIN_HOLE = 4;
const HOLE_STEP = 256 * 1024;

const NOTHING: Sample = { offset: 0, bytes: Buffer.alloc(0) };

const sampleOf = (content: Readable, offset: number, end: number): Sample => ({
  offset,
  bytes: content.read(offset, end - offset),
});

/** Whether the content has the sample, as far as both reach before `end`. */
function has(content: Readable, { offset, bytes }: Sample, end: number): boolean {
  const length = Math.min(bytes.length, end - offset);
  return length <= 0 || content.read(offset, length).equals(bytes.subarray(0, length));
}

/** A writer that keeps its offset through a truncation leaves zeros before its next line. */
function endOfHole(content: Readable): number {
  if (!content.read(0, MIN_HOLE).equals(Buffer.alloc(MIN_HOLE))) return 0;
  const zeros = Buffer.alloc(HOLE_STEP);
  for (let at = 0; at < content.size; at += HOLE_STEP) {
    const bytes = content.read(at, HOLE_STEP);
    const isHole = bytes.equals(zeros.subarray(0, bytes.length));
    if (!isHole) return at + bytes.findIndex((byte) => byte !== 0);
  }
  return content.size;
}

export class Fingerprint {
  /** How far the log is known. */
  size: number;
  private head: Sample;
  private tail = NOTHING;
  private readonly marks: Sample[] = [];

  /** `start` is the offset of the log's first byte. */
  constructor(readonly start = 0) {
    this.size = start;
    this.head = { ...NOTHING, offset: start };
  }

  /** Undefined if the content is blank, or is written over meanwhile. */
  static of(content: Readable): Fingerprint | undefined {
    const print = new Fingerprint(endOfHole(content));
    const isTaken = print.start < content.size && print.extend(content) && print.isIn(content);
    return isTaken ? print : undefined;
  }

  get endsLine(): boolean {
    return this.tail.bytes.at(-1) === 0x0a;
  }

  /** Takes in what the content has gained. False if it no longer holds what is known. */
  extend(content: Readable): boolean {
    const { size } = content;
    if (size <= this.size) return size === this.size && this.isIn(content);
    const headEnd = Math.min(size, this.start + HEAD_SIZE);
    const head = this.size < headEnd ? sampleOf(content, this.start, headEnd) : this.head;
    const tail = sampleOf(content, Math.max(this.start, size - TAIL_SIZE), size);
    const marks = this.newMarks(content);
    // Checked last, since a truncation may come between any two reads.
    const isSound = tail.offset + tail.bytes.length === size && this.isIn(content);
    if (!isSound) return false;
    this.size = size;
    this.head = head;
    this.tail = tail;
    this.marks.push(...marks);
    return true;
  }

  /** A quick test that the log's own file has not been truncated, even if it has grown back. */
  isIn(content: Readable): boolean {
    return has(content, this.tail, Infinity) && has(content, this.head, this.start + GLANCE_SIZE);
  }

  /** Whether the content and the log are the same as far as both go. */
  agreesWith(content: Readable): boolean {
    const samples = [this.head, ...this.marks, this.tail];
    return samples.every((sample) => has(content, sample, content.size));
  }

  /** It reads nothing, so it can sift many logs. */
  opensLike({ start, head }: Fingerprint): boolean {
    const length = Math.min(head.bytes.length, this.head.bytes.length);
    if (start !== this.start || length === 0) return false;
    return head.bytes.compare(this.head.bytes, 0, length, 0, length) === 0;
  }

  /** The bytes from this offset on, as far as a sample has them. */
  keptFrom(position: number): Buffer {
    const holder = [this.head, this.tail].find(
      ({ offset, bytes }) => offset <= position && position < offset + bytes.length,
    );
    return holder ? holder.bytes.subarray(position - holder.offset) : NOTHING.bytes;
  }

  private newMarks(content: Readable): Sample[] {
    const marks: Sample[] = [];
    for (let reach = HEAD_SIZE * 2 ** (this.marks.length + 1); ; reach *= 2) {
      const end = this.start + reach;
      if (end > content.size) return marks;
      marks.push(sampleOf(content, end - MARK_SIZE, end));
    }
  }
}
