// Where a scanner and the readers of its inputs meet.
import { LqError } from '../../../grammar/errors.js';
import type { LazyRow } from '../../cursor/lazy-row.js';
import type { NestedRow } from '../../cursor/nested-row.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import type { TextRow } from '../../cursor/text-row.js';
import type { WrappedRow } from '../../cursor/wrapped-row.js';
import type { Parser } from '../../formats/parser.js';
import { reasonOf } from '../../input/source.js';
import type { SliceableBuffer } from '../../kernel/kernel.js';
import type { Notice } from '../../pass/notice.js';
import type { Tally } from '../../pass/tally.js';
import type { Sink } from '../../plan/cursor.js';
import type { Plan } from '../../plan/plan.js';
import type { LogRecord } from '../../record/record.js';

/**
 * Copies up to `length` bytes of the input, from `position` on, to `bytes` at `at`. Gives their
 * number.
 */
export type Fill = (bytes: Buffer, at: number, length: number, position: number) => number;

/** Makes records of one input's bytes, and gives them to its scanner. */
export interface InputReader {
  readonly lines: number;
  /** Reads on to this offset. With `closes`, the reader is ended next. */
  read(fill: Fill, end: number, closes: boolean): void;
  quiet(): void;
  end(): void;
}

/** Reads many lines of JSON or logfmt at once, and visits their records. */
export interface LineBatches {
  /** Gives the offset of the first line that it has left, which may be the one at `start`. */
  read(start: number, end: number, linesBefore: number): number;
  /** How many lines the last call took. */
  readonly lineCount: number;
}

/** What a reader needs of its scanner. */
export interface ReaderHost {
  readonly plan: Plan;
  readonly parser: Parser;
  readonly cursor: ScanCursor;
  readonly sink: Sink;
  readonly tally: Tally;
  /** Where input is put to be read. The byte before it is a line feed. */
  readonly window: {
    readonly bytes: SliceableBuffer;
    readonly base: number;
    readonly size: number;
  };
  /** Set by `--strict` at the first line that fails it. */
  readonly halted: boolean;
  /** The line that the parser's remarks are about. */
  lineAtHand: number;

  // What the kernel may read for this plan, and the rows that it reads into.
  readonly settlesJson: boolean;
  readonly settlesLogfmt: boolean;
  readonly settlesText: boolean;
  readonly wrappedRows: WrappedRow | undefined;
  readonly dockerRows: WrappedRow | undefined;
  /** Made on first use, since it loads the layouts. Only for a scanner that has a kernel. */
  readonly textRow: TextRow;
  readonly nestedRow: NestedRow;

  /** Undefined if the plan has no use for them. */
  readonly batches: LineBatches | undefined;
  /** Lines are read in batches only once no warning needs to see each record. */
  readonly mayBatch: boolean;

  /** Where the kernel has the plan's literal, if lines without it need not be read. */
  readonly needle: { readonly start: number; readonly length: number } | undefined;
  /** Lines are skipped only once no warning depends on them. */
  readonly maySkip: boolean;
  /**
   * The levels whose records the kernel may pass over unseen, as a mask whose lowest bit is for no
   * level.
   */
  readonly unwantedLevels: number;
  /** Whether the kernel may pass over entries of text that fail the filter. */
  readonly prefiltersText: boolean;
  /**
   * Counts the records that the kernel has just passed over, and gives the number of their lines.
   */
  countSkipped(areText: boolean): number;

  /**
   * Visits what the kernel has settled: a line of JSON or logfmt, or else `lazy`, which may take
   * several lines.
   */
  visitRow(line: number, lineCount: number, lazy: LazyRow | undefined): void;
  visitRecord(record: LogRecord): void;
  notice(kind: Notice['kind'], line: number): void;
}

/** A failure of one input, after which the others are still read. */
export class InputError extends LqError {}

export function asInputError<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new InputError(reasonOf(error));
  }
}
