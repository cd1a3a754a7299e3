// A query that is ready to run, as reports and the library see it.
import type { Diagnostic } from '../../plan/condition.js';
import type { Gather } from '../../plan/task.js';
import type { RowSource, Term } from '../../plan/term.js';
import type { Column, Table } from '../../value/cell.js';

/** A SELECT that needs no more than one record at a time. */
export interface StreamedSelect {
  readonly source: RowSource;
  readonly terms: readonly Term[];
  readonly offset: number;
  readonly limit: number | undefined;
}

export interface SqlQuery {
  readonly columns: readonly Column[];
  /**
   * Whether it reads the main inputs just once, so that its result can be shown while they grow.
   */
  readonly readsOnce: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** With `enoughRows`, a query that could stream and has no LIMIT may stop at so many rows. */
  table(gather: Gather, enoughRows?: number): Promise<Table>;
  /** Undefined unless the query can print each row as its record is read. */
  stream(gather: Gather): Promise<StreamedSelect | undefined>;
}
