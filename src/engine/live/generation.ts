// What following gives to those who read a log: the pass and the viewer.
import type { Chunks } from '../input/chunks.js';

/** One reading of a log. A log that grows after its reading has ended gets another. */
export interface Generation {
  /** The file that it was found in. */
  readonly fd: number;
  /** Its size when following began; 0 for one that came later. */
  readonly initialSize: number;
  /** How many of its bytes earlier generations have given. */
  readonly seenSize: number;
  /** How many bytes it has for certain. */
  readonly knownSize: number;
  /** Whether its bytes are those of an archive, which do not grow. */
  readonly isPacked: boolean;
  /** Epoch seconds. */
  readonly modified: number;
  /** Whether `fd` holds its bytes still. */
  isInPlace(): boolean;
  hasMoreThan(size: number): boolean;
  /** Keeps `fd` open for as long as following goes on. */
  keep(): void;
  /** Waits for the logs that were written before it. */
  turn(): Promise<void>;
  /** With no `to`, they go on as they come, until the log is rotated away and falls silent. */
  chunks(from: number, to?: number): Chunks;
}

/** Who is given the logs of one input. */
export interface LogReader {
  readonly path: string;
  /** Reads a generation to its end. */
  read(generation: Generation): Promise<void>;
}
