// A query with its names resolved: what the binder makes and the executor runs.
import type { AggregateCall, SortKey, Term } from '../plan/term.js';
import type { Column, Table } from '../value/cell.js';

export type Relation =
  | Projection
  | UnionRelation
  | { readonly kind: 'table'; readonly table: Table; readonly columns: readonly Column[] };

/** The records of `logs`, or of a `--table` that is a log. */
export interface LogTable {
  readonly kind: 'log';
  readonly name: string;
}

export interface JoinStep {
  readonly type: 'inner' | 'left';
  readonly relation: Relation;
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
 * One SELECT. In `terms` and `having`, if it groups, table 0 is a group: its keys, then its
 * aggregates.
 */
export interface Projection {
  readonly kind: 'projection';
  readonly from: Relation | LogTable;
  readonly joins: readonly JoinStep[];
  readonly where?: Term;
  readonly grouping?: Grouping;
  /** One for each column, then those that are only sorted by. */
  readonly terms: readonly Term[];
  readonly columns: readonly Column[];
  readonly distinct: boolean;
  /**
   * A key with a `position` counts columns once `*` has been spread out; its cell is filled in
   * then.
   */
  readonly order: readonly (SortKey & { readonly position?: number })[];
  readonly offset: number;
  readonly limit?: number;
}

export interface UnionRelation {
  readonly kind: 'union';
  readonly all: boolean;
  readonly left: Relation;
  readonly right: Relation;
  readonly columns: readonly Column[];
}

export interface BoundQuery {
  readonly root: Relation;
  /** By the ids in `subquery` terms. */
  readonly subqueries: readonly Relation[];
}
