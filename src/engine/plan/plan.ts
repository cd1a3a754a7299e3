// The plan: all that a pass must know of how to read, what to select and what to do with it.
import type { ParseOptions } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Path } from '../value/path.js';
import type { Condition, Diagnostic } from './condition.js';
import type { Task } from './task.js';

/** How bytes become records. */
export interface Reading extends ParseOptions {
  /** Each top-level JSON value is one record. */
  readonly document: boolean;
  /**
   * Set where the user has said that the inputs are in columns. `format` then is how a message
   * column is read.
   */
  readonly columns?: 'csv' | 'tsv';
  /** What ends an entry, where the user has said. Entries then never span it. */
  readonly delimiter?: string;
  readonly encoding?: string;
  /** In bytes. */
  readonly maxMessageSize: number;
}

/** Choices that change the speed and never the result. */
export interface Tuning {
  /**
   * `tuned` differs from `auto` only in waiting for its workers to start, so that tests are sure to
   * use them.
   */
  readonly scanner: 'auto' | 'plain' | 'tuned';
  readonly threads: number;
  /** The bytes that a scanner holds at once. Units of work are a multiple of it. */
  readonly bufferSize: number;
  /** Whether lines are read in batches, which take longer to set up than a few lines do to read. */
  readonly batches: boolean;
}

/** Where the indexes of logs are kept. */
export interface IndexFolder {
  readonly path: string;
  /** In bytes. */
  readonly limit: number;
}

/** Which records are wanted. */
export interface Selection {
  readonly filter?: Condition;
  /** Inclusive. Records with no time fail a range. */
  readonly since?: Instant;
  readonly until?: Instant;
  /** Records that hold one of these texts at the path are selected too, whatever their time. */
  readonly related?: { readonly path: Path; readonly texts: readonly string[] };
  readonly diagnostics: readonly Diagnostic[];
}

/** What to find out while nothing has matched, so that an empty result can be explained. */
export interface Inquiry {
  /** For each field that the filter needs: the test of whether a record has it. */
  readonly fields: readonly Condition[];
  /**
   * Whether no line may be skipped while it could settle a question. Otherwise only the first few
   * are all read, which suits inputs that can be read again if nothing matches.
   */
  readonly isThorough: boolean;
}

/** It is plain data, so that it crosses to worker threads. */
export interface Plan<State = unknown> {
  readonly reading: Reading;
  readonly tuning: Tuning;
  readonly selection: Selection;
  readonly inquiry?: Inquiry;
  readonly task: Task<State>;
  /**
   * Text that every selected record holds, in lower case. Lines that cannot hold it are not parsed.
   */
  readonly literal?: string;
  /** Whether records know their line numbers. */
  readonly numbersLines: boolean;
  readonly inputNames: readonly string[];
  /** The display zone, and epoch milliseconds at the start of the run. */
  readonly zone: string;
  readonly now: number;
  /** In bytes, for all threads together. Undefined leaves it to the machine. */
  readonly maxMemory?: number;
}

/** Whether a selection leaves any record out. */
export const isSelective = ({ filter, since, until }: Selection): boolean =>
  filter !== undefined || since !== undefined || until !== undefined;

/** Whether entries are made of whole lines, so that the input can be cut and searched by line. */
export const endsAtLineFeeds = ({ document, delimiter = '\n' }: Reading): boolean =>
  !document && delimiter === '\n';
