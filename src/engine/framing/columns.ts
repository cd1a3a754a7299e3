// Where the rows of a log in columns start, and which header is in force at each place.
import { isUtf8 } from 'node:buffer';
import { declaredHeader, type Header } from '../formats/columns/header.js';
import { fromWindows1252, lineText } from './line.js';

/** How to read an input's rows from some place on. Plain data. */
export interface Columns {
  readonly header: Header;
  /** The offset in the decoded input of the first line below the header. */
  readonly bodyStart: number;
  /**
   * The header and the lines above it as they were written, a byte to a character, without the last
   * line feed.
   */
  readonly heading: string;
  /** Whether some of those lines are a title, of which only `--raw` shows anything. */
  readonly hasTitle: boolean;
}

const LF = 0x0a;
const HASH = 0x23;
/** In bytes: a longer directive declares nothing. */
export const MAX_DIRECTIVE_SIZE = 64 * 1024;

export const textOfBytes = (bytes: Buffer): string =>
  isUtf8(bytes) ? bytes.toString() : fromWindows1252(bytes.toString('latin1'));

/** The same columns, for a reader that counts its offsets from `offset`. */
export const columnsFrom = (columns: Columns, offset: number): Columns => ({
  ...columns,
  bodyStart: Math.max(0, columns.bodyStart - offset),
});

/**
 * Watches an input's bytes for directives that change its header, so that it can be read from any
 * line.
 */
export class HeaderHistory {
  private readonly changes: { readonly offset: number; readonly columns: Columns }[] = [];
  /**
   * The last line so far, if it has not ended. One that is too long is kept only as far as shows
   * that.
   */
  private unfinished: Buffer = Buffer.alloc(0);

  /** `position` is the offset of the next byte to be added. */
  constructor(
    private readonly first: Columns,
    public position: number,
  ) {}

  /** Whether the header can change at all. If not, there is no need to add any bytes. */
  get mayChange(): boolean {
    return this.first.header.hasDirectives;
  }

  add(bytes: Buffer): void {
    const firstEnd = bytes.indexOf(LF);
    const lastEnd = bytes.lastIndexOf(LF);
    if (firstEnd >= 0) {
      this.note(Buffer.concat([this.unfinished, bytes.subarray(0, firstEnd)]), firstEnd);
      this.unfinished = Buffer.alloc(0);
    }
    for (let at = bytes.indexOf(HASH, firstEnd + 1); at >= 0 && at < lastEnd; ) {
      const end = bytes.indexOf(LF, at);
      this.note(bytes.subarray(bytes.lastIndexOf(LF, at) + 1, end), end);
      at = bytes.indexOf(HASH, end);
    }
    const room = MAX_DIRECTIVE_SIZE + 1 - this.unfinished.length;
    this.unfinished = Buffer.concat([
      this.unfinished,
      bytes.subarray(lastEnd + 1, lastEnd + 1 + room),
    ]);
    this.position += bytes.length;
  }

  /** The columns of a line that starts at `offset`. The bytes before it must have been added. */
  at(offset: number): Columns {
    return this.changes.findLast((change) => change.offset <= offset)?.columns ?? this.first;
  }

  private note(line: Buffer, end: number): void {
    const offset = this.position + end + 1;
    const isNew = offset > this.first.bodyStart && line.length <= MAX_DIRECTIVE_SIZE;
    const header = isNew ? declaredHeader(lineText(textOfBytes(line))) : undefined;
    if (header) {
      this.changes.push({
        offset,
        columns: { ...this.first, header, heading: line.toString('latin1') },
      });
    }
  }
}
