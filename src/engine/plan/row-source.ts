// How each record becomes any number of rows, once a query's joins have been planned.
import type { JoinType } from '../../grammar/ast.js';
import type { JoinSource, Subqueries } from './relation.js';
import type { Needs } from './task.js';
import { fieldsInTerms, someTerm, type Term } from './term.js';

/** A table that each row so far is joined to. */
export interface Lookup {
  readonly table: number;
  readonly type: JoinType;
  readonly source: JoinSource;
  /** Terms that must be equal: one over what is known before, one over this table. */
  readonly keys: readonly (readonly [before: Term, own: Term])[];
  /** What a row must satisfy whatever it is joined to. */
  readonly own?: Term;
  readonly on?: Term;
  /** Tested after an outer join has made up its missing side. */
  readonly after?: Term;
}

export interface RowSource {
  /** Tested before any look-up. */
  readonly where?: Term;
  readonly lookups: readonly Lookup[];
  /** Those that depend on the row, and so are still to be run. They read no log. */
  readonly subqueries: Subqueries;
}

const readsLineNumber = (term: Term): boolean =>
  'field' in term && (term.field.kind === '_line' || term.field.kind === 'record');

function termsOfLookup({ source, keys, own, on, after }: Lookup): (Term | undefined)[] {
  const operands = 'operands' in source ? source.operands : [];
  return [...keys.flat(), own, on, after, ...operands];
}

function allTerms({ lookups, where }: RowSource, others: readonly Term[]): Term[] {
  return [where, ...lookups.flatMap(termsOfLookup), ...others].filter((term) => term !== undefined);
}

/** What a task needs that makes rows of this source, and reads these other terms in them. */
export function needsOfRows(source: RowSource, others: readonly Term[]): Needs {
  const terms = allTerms(source, others);
  return {
    fields: fieldsInTerms(terms),
    // A whole record has its line number.
    lineNumbers: terms.some((term) => someTerm(term, readsLineNumber)),
    where: source.where,
  };
}
