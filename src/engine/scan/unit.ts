import type { Columns } from '../framing/columns.js';
import type { Fault } from '../framing/log-stream.js';
import type { InputSyntax } from '../input/decode.js';
import type { Batch } from '../plan/cursor.js';
import type { Remark } from '../record/record.js';

export interface InputInfo {
  readonly index: number;
  /** Tells apart the files that one followed name has stood for. */
  readonly generation?: number;
  readonly syntax: InputSyntax;
  /** Set for a log in columns, with the header that is in force where the unit starts. */
  readonly columns?: Columns;
  /** Epoch seconds, for times that have no year. */
  readonly modified: number;
}

/** A range of one input. One that both opens and closes at a cut can be read on any thread. */
export interface Unit {
  /** Counts up through the whole run. */
  readonly sequence: number;
  readonly input: InputInfo;
  /** Offsets in the decoded input. */
  readonly start: number;
  readonly end: number;
  /** A file, or a buffer that holds just these bytes. */
  readonly data: number | Uint8Array;
  readonly opens: boolean;
  readonly closes: boolean;
  /** Whether the input has paused here, so that what is held should come out. */
  readonly quiet: boolean;
  /** 0 where lines were not counted beforehand; numbers then count from the last cut. */
  readonly linesBefore: number;
}

export interface Notice {
  readonly kind: Fault | Remark | 'encoding' | 'title';
  readonly line: number;
}

export interface UnitResult {
  /** If the unit closes: the number of the last line, counted as its notices are. */
  readonly lines: number;
  readonly notices: readonly Notice[];
  readonly batch: Batch | undefined;
  /** A failure that ends the reading of this input. */
  readonly failure?: string;
}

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

/** What a scanner has seen. Those of several threads add up. */
export interface Tally {
  tunedLines: number;
  plainLines: number;
  skippedLines: number;
  records: number;
  textRecords: number;
  matched: number;
  /** Records that passed the filter, but had no time to place in the range. */
  untimed: number;
  /** For each diagnostic: whether a record cleared it, and whether one raised it. */
  cleared: boolean[];
  raised: boolean[];
  /** For each pattern of `--parse`: whether it fitted a record. */
  fitted: boolean[];
  /** Some of the field names, gathered while a diagnostic that wants them is not cleared. */
  names: Set<string>;
}

export function emptyTally(): Tally {
  return {
    tunedLines: 0,
    plainLines: 0,
    skippedLines: 0,
    records: 0,
    textRecords: 0,
    matched: 0,
    untimed: 0,
    cleared: [],
    raised: [],
    fitted: [],
    names: new Set(),
  };
}

export function sumTallies(tallies: readonly Tally[]): Tally {
  const sum = emptyTally();
  for (const tally of tallies) {
    for (const key of [
      'tunedLines',
      'plainLines',
      'skippedLines',
      'records',
      'textRecords',
      'matched',
      'untimed',
    ] as const) {
      sum[key] += tally[key];
    }
    for (const key of ['cleared', 'raised', 'fitted'] as const) {
      for (const [index, seen] of tally[key].entries()) sum[key][index] ||= seen;
    }
    for (const name of tally.names) sum.names.add(name);
  }
  return sum;
}
