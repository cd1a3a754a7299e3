// A query that is ready to run, as reports and the library see it.
import type { Diagnostic } from '../../plan/condition.js';
import type { RowSource } from '../../plan/row-source.js';
import type { Gather } from '../../plan/task.js';
import type { SortKey, Term } from '../../plan/term.js';
import type { Column, Table } from '../../value/cell.js';
import type { Rows } from '../../value/rows.js';

/** A SELECT that needs no more than one record at a time. */
export interface StreamedSelect {
  readonly source: RowSource;
  readonly terms: readonly Term[];
  /** The printed rows are still to be sorted by these. */
  readonly order: readonly SortKey[];
  readonly offset: number;
  readonly limit: number | undefined;
}

/** What to tell the user beside a result. */
interface Noted {
  readonly notes: readonly string[];
}

export interface SqlQuery {
  readonly columns: readonly Column[];
  /**
   * Whether it reads the main inputs just once, so that its result can be shown while they grow.
   */
  readonly readsOnce: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** With `enoughRows`, a query that could stream and has no LIMIT may stop at so many rows. */
  table(gather: Gather, enoughRows?: number): Promise<Table & Noted>;
  /** The same rows by column, which takes far less memory. */
  rows(gather: Gather): Promise<Rows & Noted>;
  /**
   * Undefined unless the query can print each row as its record is read; if `maySort`, to be sorted
   * later.
   */
  stream(gather: Gather, maySort: boolean): Promise<(StreamedSelect & Noted) | undefined>;
}
