// A query with its names resolved: what the binder makes and the executor runs. It is plain data.
import type { FrameUnit, JoinType, SetOperator } from '../../grammar/ast.js';
import type { Column } from '../value/cell.js';
import type { Rows } from '../value/rows.js';
import type { AggregateCall, SortKey, Term } from './term.js';

export type Relation = Projection | SetRelation | WindowRelation | FinishedTable | Templates;

export interface FinishedTable {
  readonly kind: 'table';
  readonly rows: Rows;
  readonly columns: readonly Column[];
}

/** One cell: the templates that `--patterns` makes of the main log. */
export interface Templates {
  readonly kind: 'templates';
  readonly columns: readonly Column[];
}

/** The records of `logs`, or of a `--table` that is a log. */
export interface LogTable {
  readonly kind: 'log';
  readonly name: string;
  /** It is read to learn about the log, which may cover only the start of a pipe. */
  readonly isSample?: boolean;
}

/** A row for each place in the longest list: the lists' elements there, and its number. */
export interface Unnesting {
  readonly kind: 'unnest';
  readonly operands: readonly Term[];
}

/** The rows of a subquery, for the values of its operands. */
export interface Lateral {
  readonly kind: 'lateral';
  readonly id: number;
  readonly operands: readonly Term[];
}

export type JoinSource = Relation | Unnesting | Lateral;

export interface JoinStep {
  readonly type: JoinType;
  readonly source: JoinSource;
  readonly on?: Term;
}

export interface Grouping {
  readonly keys: readonly Term[];
  readonly aggregates: readonly AggregateCall[];
  readonly having?: Term;
  /** The clause that asked for it. */
  readonly clause: string;
}

/**
 * One SELECT. `from` is table 0, and join `i` is table `i + 1`. In `terms` and `having`, if it
 * groups, table 0 is a group: its keys, then its aggregates.
 */
export interface Projection {
  readonly kind: 'projection';
  readonly from: Relation | LogTable;
  readonly joins: readonly JoinStep[];
  readonly where?: Term;
  readonly grouping?: Grouping;
  /** One for each column, then those that are only sorted or told apart by. */
  readonly terms: readonly Term[];
  readonly columns: readonly Column[];
  /** Of the sorted rows that agree in these terms, the first is kept. */
  readonly distinctOn?: readonly number[];
  /**
   * A key with a `position` counts columns once `*` has been spread out; its cell is filled in
   * then.
   */
  readonly order: readonly (SortKey & { readonly position?: number })[];
  readonly offset: number;
  readonly limit?: number;
  /** What to blame if its rows do not fit in memory. */
  readonly purpose?: string;
}

export interface SetRelation {
  readonly kind: 'set';
  readonly operator: SetOperator;
  readonly all: boolean;
  readonly left: Relation;
  readonly right: Relation;
  readonly columns: readonly Column[];
}

/**
 * The rows that a window function looks at. Each end is a distance from the current row, negative
 * before it, in rows, groups of peers, or the sort key's units (nanoseconds, for times).
 */
export interface WindowFrame {
  readonly unit: FrameUnit;
  readonly start: number;
  readonly end: number;
}

export interface WindowCall {
  /** An aggregate, or a function of windows alone. Its terms are over table 0. */
  readonly call: AggregateCall;
  readonly ignoresNulls: boolean;
  /** Indexes of columns. */
  readonly partitionBy: readonly number[];
  readonly order: readonly SortKey[];
  readonly frame: WindowFrame;
}

/** The columns of `from`, and one more for each call. */
export interface WindowRelation {
  readonly kind: 'window';
  readonly from: Relation;
  readonly calls: readonly WindowCall[];
  readonly columns: readonly Column[];
}

/** By the ids in `subquery` terms and lateral joins. */
export type Subqueries = Readonly<Record<number, Relation>>;

export interface BoundQuery {
  readonly root: Relation;
  readonly subqueries: Subqueries;
}

/** A SELECT with no clause but those in `rest`. */
export function projectionOf(
  from: Relation | LogTable,
  terms: readonly Term[],
  rest: Partial<Projection> = {},
): Projection {
  const columns = terms.map((_, index) => ({ name: String(index) }));
  return { kind: 'projection', from, joins: [], terms, columns, order: [], offset: 0, ...rest };
}
