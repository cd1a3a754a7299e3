// The unit of work that a scanner is given, and what comes back.
import type { Columns } from '../framing/columns.js';
import type { InputSyntax } from '../input/decode.js';
import type { StoredUnit } from '../log-index/format.js';
import type { Notice } from '../pass/notice.js';
import type { Batch } from '../plan/cursor.js';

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
  /** Its block of the index, by which it is answered if it can be. */
  readonly stored?: StoredUnit;
  /** Set if it has a block that is known to be of no use to the plan. */
  readonly isInIndex?: boolean;
}

export interface UnitResult {
  /** If the unit closes: the number of the last line, counted as its notices are. */
  readonly lines: number;
  /** What it has added to the tally's lines. */
  readonly linesRead: number;
  readonly notices: readonly Notice[];
  readonly batch: Batch | undefined;
  /** A failure that ends the reading of this input. */
  readonly failure?: string;
  /** Whether its block of the index was damaged. */
  readonly metDamage?: boolean;
}

/** A range that is read as if it were all there is. */
export function wholeUnit(input: InputInfo, data: Unit['data'], start: number, end: number): Unit {
  return {
    sequence: 0,
    input,
    start,
    end,
    data,
    opens: true,
    closes: true,
    quiet: false,
    linesBefore: 0,
  };
}
