// What an expression may use, which differs from one clause of a SELECT to another.
import type { Expression, Name, Query, Span, Window } from '../../../grammar/ast.js';
import type { Field } from '../../plan/condition.js';
import type { WindowFrame } from '../../plan/relation.js';
import { type AggregateCall, someTerm, type Term } from '../../plan/term.js';
import type { Typing } from '../../value/cell.js';
import type { AsLogged } from './agreement.js';

/** Until a SELECT's keys are known, its aggregates and windows are columns of these tables. */
export const AGGREGATE_TABLE = -1;
export const WINDOW_TABLE = -2;

const readsTable = (term: Term, table: number): boolean =>
  someTerm(term, (part) => part.kind === 'column' && part.table === table);

export const isAggregated = (term: Term): boolean => readsTable(term, AGGREGATE_TABLE);
export const isWindowed = (term: Term): boolean => readsTable(term, WINDOW_TABLE);

export const placeOf = (expression: Expression): Span | undefined =>
  'at' in expression ? expression.at : undefined;

export interface BoundWindow {
  readonly call: AggregateCall;
  readonly ignoresNulls: boolean;
  readonly partitionBy: readonly Term[];
  readonly orderBy: NonNullable<AggregateCall['sorted']>;
  readonly frame: WindowFrame;
}

/** What every clause of a SELECT may ask of the query that it is in. */
export interface SelectHost {
  subquery(query: Query, at: Span): Term;
  exists(query: Query): Term;
  isIn(sought: Term, query: Query, at: Span): Term;
  warn(message: string): void;
  hasTable(name: string): boolean;
  /** Whether a table of this SELECT's own FROM lists such a column. */
  declares(name: Name): boolean;
  /** What `--patterns` learns from the main log. */
  templates(): Term;
  someRecordHas(log: string, field: Field): Term;
  /** Warns unless some record holds a duration there. */
  expectDuration(term: Term, typed: string, text: string): void;
  readonly asLogged: AsLogged;
}

export interface ClauseRules {
  readonly name: string;
  readonly host: SelectHost;
  resolve(name: Name): Term;
  /** Gives the term that stands for each element of a list. Absent where there can be none. */
  unnest?(list: Term): Term;
  readonly aggregates?: {
    /** Gives the term that stands for the aggregate. */
    add(call: AggregateCall, typing: Typing | undefined): Term;
    /** The clause that its arguments are in. */
    readonly inner: ClauseRules;
  };
  readonly windows?: {
    add(window: BoundWindow, typing: Typing | undefined): Term;
    /** Those of the WINDOW clause, in order. */
    readonly named: readonly { readonly name: string; readonly window: Window }[];
    readonly inner: ClauseRules;
  };
}
