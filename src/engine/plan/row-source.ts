// How each record becomes any number of rows, once a query's joins have been planned.
import type { JoinType } from '../../grammar/ast.js';
import type { JoinSource, Subqueries } from './relation.js';
import { someTerm, type Term } from './term.js';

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

function termsOfLookup({ source, on, after }: Lookup): (Term | undefined)[] {
  return 'operands' in source ? [on, after, ...source.operands] : [on, after];
}

/** Whether the source's own terms or these others read a line number, which a whole record has. */
export function readsLineNumbers({ lookups, where }: RowSource, others: readonly Term[]): boolean {
  const terms = [where, ...lookups.flatMap(termsOfLookup), ...others];
  return terms.some((term) => term && someTerm(term, readsLineNumber));
}
