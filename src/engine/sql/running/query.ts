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

/**
 * A `count` and a `sum` grow with the length of a log, and other measures do not. Over no records,
 * a `count` and a count of `distinct` values are 0, and the others NULL.
 */
export type MeasureKind = 'count' | 'sum' | 'distinct' | 'other';

/** A grouping SELECT, with its HAVING, ORDER BY and LIMIT left for the caller to apply. */
export interface GroupedQuery {
  /** For each column of `table`, which starts with the query's own. Undefined for no measure. */
  readonly measures: readonly (MeasureKind | undefined)[];
  readonly keyColumns: readonly number[];
  /** It is true for the groups that pass HAVING. */
  readonly havingColumn: number | undefined;
  readonly order: readonly SortKey[];
  readonly offset: number;
  readonly limit: number | undefined;
  /** Every group. `pattern()` learns its templates from all of `learnFrom`. */
  table(gather: Gather, learnFrom: readonly Gather[]): Promise<Pick<Table, 'rows'> & Noted>;
}

export interface SqlQuery {
  readonly columns: readonly Column[];
  readonly diagnostics: readonly Diagnostic[];
  /** With `enoughRows`, a query that could stream and has no LIMIT may stop at so many rows. */
  table(gather: Gather, enoughRows?: number): Promise<Table & Noted>;
  /** Undefined unless its last step is to group, and it selects some aggregate. */
  grouped(): GroupedQuery | undefined;
  /** The rows of `table` by column, which takes far less memory. */
  rows(gather: Gather): Promise<Rows & Noted>;
  /**
   * Undefined unless the query can print each row as its record is read; if `maySort`, to be sorted
   * later.
   */
  stream(gather: Gather, maySort: boolean): Promise<(StreamedSelect & Noted) | undefined>;
}
