// Many records at once, by column. The kernel makes batches of lines, and the index stores them.
// A column works only on the rows that it is asked for, and its arrays are indexed by row.
// They lie in the memory of the batch's `vectors`, and may be brief.
import type { CodedColumn, RowList, Vectors } from '../kernel/vectors.js';
import type { Instant } from '../time/instant.js';
import type { Value } from '../value/value.js';
import type { Field } from './condition.js';

/** Rows that have one code have one value. `kernel/workspace-map.ts` names the special codes. */
export interface Codes extends CodedColumn {
  /** Codes keep their meaning from batch to batch for as long as this is the same object. */
  readonly dictionary: object;
}

/** The values of a path or a role. A level is its number, and its code is that plus FIRST_CODE. */
export interface BatchColumn {
  codesOf(list: RowList): Codes;
  /**
   * A number of up to 15 digits is its double, whatever its spelling. -Infinity stands for no
   * value, and NaN for any other.
   */
  numbersOf(list: RowList): Float64Array;
  /** Where each value's bytes are. */
  spansOf(list: RowList): Int32Array;
  valueAt(row: number): Value | undefined;
}

export interface TimeColumn {
  /** The seconds are NaN for a record with no time. */
  read(list: RowList): { readonly secs: Float64Array; readonly nanos: Int32Array };
  timeAt(row: number): Instant | undefined;
}

export interface ColumnBatch {
  readonly length: number;
  readonly vectors: Vectors;
  /** The cursor's `order` at its first row. */
  readonly firstOrder: number;
  /** Whether the cursor can read these at each row. Nothing else may be asked of the batch. */
  has(fields: readonly Field[]): boolean;
  /** Undefined for a field whose values have no codes: the time, the line and the file. */
  column(field: Field): BatchColumn | undefined;
  readonly times: TimeColumn;
  /** Whether every row is known to have a level. */
  readonly isAllLevelled: boolean;
  /** The codes of the level. */
  levelsOf(list: RowList): Int32Array;
  /** Makes a row the cursor's record. */
  seek(row: number): void;
}

/** Drops from a list the rows that fail some test. */
export type Narrower = (batch: ColumnBatch, list: RowList) => void;
