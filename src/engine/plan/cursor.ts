// What flows through a pass: a cursor over records goes into a sink, and batches come out.

import type { RowList } from '../kernel/vectors.js';
import type { LogRecord } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Clock } from '../time/parse.js';
import type { Level } from '../value/level.js';
import type { Path } from '../value/path.js';
import type { Value } from '../value/value.js';
import type { ColumnBatch } from './column-batch.js';

/**
 * The record being looked at. Filters and sinks ask for readers once, and call them for each
 * record; they cannot tell which path read it.
 */
export interface Cursor {
  /** Grows with input order, on whatever thread the record is read. */
  readonly order: number;
  /** What settles the parts that a logged time leaves unsaid, in the current input. */
  readonly clock: Clock;
  /** Reads the one value that SQL and pointers take. */
  value(path: Path): () => Value | undefined;
  /** Tests the values that a filter sees. */
  some(path: Path, test: (value: Value) => boolean, ifAbsent: boolean): () => boolean;
  /** Tests for free text, given in lower case. */
  holdsText(text: string): () => boolean;
  time(): Instant | undefined;
  level(): Level | undefined;
  message(): string | undefined;
  logger(): string | undefined;
  caller(): string | undefined;
  fileName(): string;
  line(): number;
  /** The whole record. On the tuned path this parses the line again, so it is slow. */
  record(): LogRecord;
}

/**
 * Lines of a log in columns that are no record. `filler` is an empty row or a repeated header; a
 * `declaration` changes the header.
 */
export interface Aside {
  readonly kind: 'heading' | 'declaration' | 'directive' | 'filler';
  /** A byte to a character, without the last line feed. */
  readonly text: string;
  /** How many records, and how many bytes, of its batch stand before it. */
  readonly index: number;
  readonly offset: number;
}

/** Output for a run of records from one input. The marks are there if the task asks for them. */
export interface Batch {
  readonly bytes: Uint8Array;
  readonly count: number;
  /** The index of the input that it is from. Unset where inputs have been merged. */
  readonly input?: number;
  readonly ends?: ArrayLike<number>;
  /**
   * Seconds and nanoseconds for each record, then for the last one seen. NaN: as the record before
   * this batch.
   */
  readonly times?: ArrayLike<number>;
  readonly matched?: ArrayLike<number>;
  readonly asides?: readonly Aside[];
  /** May be called by one who is done with the bytes and has passed them to nobody. */
  release?(): void;
}

/**
 * Lets the threads merge large states themselves, each one part of everyone's. Afterwards no two of
 * their states have anything to merge, and their sinks take no more records.
 */
export interface Exchange {
  /** Whether this thread's state is large enough for that to pay. */
  readonly isWorthwhile: boolean;
  /** Gives plain data for each of `count` threads but this one, whose place is `own`. */
  split(own: number, count: number): readonly unknown[];
  /** Takes what the others have split off for this thread. */
  absorb(parts: readonly unknown[]): void;
}

/** Does a task's work on one thread. */
export interface Sink<State = unknown> {
  add(): void;
  /**
   * The fast twin of `add`, for some rows of a batch that has all of the task's `fields`. They have
   * been through `narrow`, and it said that it was exact.
   */
  addBatch?(batch: ColumnBatch, list: RowList): void;
  /**
   * Drops the rows that fail the task's `where`, or that its `narrowsBy` rule out, as far as the
   * batch has the columns to tell. Gives whether all that are left are known to pass the `where`.
   */
  narrow?(batch: ColumnBatch, list: RowList): boolean;
  /**
   * Called for the records that were not selected. A sink that has it turns the literal search off.
   */
  miss?(): void;
  aside?(kind: Aside['kind'], text: string): void;
  /** Takes the output made since the last call, from a unit of so many bytes if there was one. */
  batch?(unitSize?: number): Batch;
  /** Asked for once, when all the records have been added. */
  exchange?(): Exchange;
  /** Plain data that merges with that of other threads, in any order. */
  state(): State;
}
