// The viewer's inputs as bytes that can be read again, and the places of records in them.
import type { HeaderHistory } from '../framing/columns.js';
import type { InputSyntax } from '../input/decode.js';
import { readAt, type Source } from '../input/source.js';
import type { InputInfo } from '../scan/unit.js';

/**
 * Decoded bytes that can be read again at any offset: a pipe's, an archive's, or those of one file
 * that a name has stood for.
 */
export interface Segment {
  readonly id: number;
  /** An index into the request's sources. */
  readonly input: number;
  readonly name: string;
  readonly fd: number;
  /** The offset after any byte order mark. */
  readonly start: number;
  size: number;
  syntax: InputSyntax;
  /** Set for a log in columns. It is brought up to date when it is asked. */
  headers: HeaderHistory | undefined;
  /** Epoch seconds. */
  modified: number;
  /**
   * The size of a file that nothing had written to for long. Its last line is whole, with or
   * without a line feed.
   */
  settledSize: number | undefined;
  /** On the clock of `performance.now`. */
  grewAt: number;
  /** Whether all that it held at the start has arrived. */
  filled: boolean;
  ended: boolean;
  /** It was read in place and has been truncated, so its records cannot be read again. */
  lost: boolean;
}

/** Where a record is. */
export interface Place {
  readonly segment: Segment;
  readonly start: number;
  readonly length: number;
  /** Which of its entry's records it is. */
  readonly part: number;
}

export const samePlace = (a: Place, b: Place): boolean =>
  a.segment === b.segment && a.start === b.start && a.part === b.part;

const HISTORY_STEP = 2 ** 20;

/** For a reader that starts at `offset`. */
export function infoOf(
  { input, id, fd, syntax, headers, modified }: Segment,
  offset: number,
): InputInfo {
  while (headers?.mayChange && headers.position < offset) {
    const size = Math.min(HISTORY_STEP, offset - headers.position);
    const bytes = readAt(fd, Buffer.allocUnsafe(size), headers.position);
    if (bytes.length === 0) break;
    headers.add(bytes);
  }
  return { index: input, generation: id, syntax, columns: headers?.at(offset), modified };
}

/** The first `size` bytes, as the input of a pass. */
export const sourceOf = ({ name, fd, headers, modified }: Segment, size: number): Source => ({
  name,
  size,
  known: { columns: headers?.at(0) },
  open: () => ({ fd, size, modified, close: () => {} }),
});

/** Lets keys, timers and input in between two pieces of long work. */
export const breathe = (): Promise<void> => new Promise(setImmediate);
