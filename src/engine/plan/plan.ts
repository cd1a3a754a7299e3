import type { ParseOptions } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Column } from '../value/cell.js';
import type { Path } from '../value/path.js';
import type { Condition, Diagnostic, Field, FilterClause } from './condition.js';
import type { Printing } from './printing.js';
import type { AggregateCall, RowSource, SortKey, Term } from './term.js';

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

export type RowFormat = 'jsonl' | 'logfmt' | 'csv' | 'tsv';

/**
 * What is written for each record. `cells` is a JSON array, and `wire` the record itself, for a
 * later stage.
 */
export type Rendering =
  | { readonly kind: 'pretty' | 'raw' | 'jsonl' | 'logfmt' | 'flat' | 'wire' }
  | {
      readonly kind: 'pointers';
      readonly paths: readonly Path[];
      readonly names: readonly string[];
      readonly format: RowFormat | 'cells' | 'bare';
    }
  | {
      readonly kind: 'rows';
      readonly source: RowSource;
      readonly terms: readonly Term[];
      readonly columns: readonly Column[];
      readonly format: RowFormat | 'cells';
      /**
       * A thread that has printed this many rows may stop, since a join can make very many of one
       * block.
       */
      readonly enough?: number;
    };

export interface PrintTask {
  readonly kind: 'print';
  readonly rendering: Rendering;
  readonly printing: Printing;
  /**
   * What a batch must tell of each record: where it ends; its time; and whether it matched, with
   * the others kept.
   */
  readonly marks: { readonly ends: boolean; readonly times: boolean; readonly misses: boolean };
}

export interface GroupsTask {
  readonly kind: 'groups';
  readonly source: RowSource;
  readonly keys: readonly Term[];
  readonly aggregates: readonly AggregateCall[];
  /** For the message when memory runs out. */
  readonly clause: string;
}

/** Keeps rows: all, or the first `limit` in the order given. */
export interface RowsTask {
  readonly kind: 'rows';
  readonly source: RowSource;
  readonly terms: readonly Term[];
  readonly order: readonly SortKey[];
  readonly limit?: number;
  readonly clause: string;
}

/** What is done with the selected records. */
export type Task =
  | PrintTask
  | GroupsTask
  | RowsTask
  | { readonly kind: 'count' | 'fields' | 'patterns' | 'index' }
  | { readonly kind: 'values'; readonly path: Path }
  /** `bucket` is in milliseconds. */
  | { readonly kind: 'histogram'; readonly bucket?: number }
  | { readonly kind: 'contrast'; readonly named: readonly Field[] }
  | { readonly kind: 'why'; readonly clauses: readonly FilterClause[] };

/** One pass over the input. It is plain data, so that it crosses to worker threads. */
export interface Plan {
  readonly reading: Reading;
  readonly tuning: Tuning;
  readonly selection: Selection;
  readonly task: Task;
  /**
   * Text that every selected record holds, in lower case. Lines that cannot hold it are not parsed.
   */
  readonly literal?: string;
  /** Whether records must know their line numbers, which costs a pass to count them. */
  readonly numbersLines: boolean;
  readonly inputNames: readonly string[];
  /** The display zone, and epoch milliseconds at the start of the run. */
  readonly zone: string;
  readonly now: number;
  /** In bytes, for all threads together. Undefined leaves it to the machine. */
  readonly maxMemory?: number;
}

/** After how many rows, in input order, the task needs no more input. */
export const rowsEnough = (task: Task): number | undefined =>
  task.kind === 'rows' && task.order.length === 0 ? task.limit : undefined;
