// Bound SQL as a plan holds it: terms, and how each record becomes rows.
import type { Cell, Column } from '../value/cell.js';
import type { Field } from './condition.js';

/** A SQL expression with its names resolved. Operators and casts are calls. */
export type Term =
  | { readonly kind: 'field'; readonly field: Field }
  /** A column of the current row of one of the tables in FROM. */
  | {
      readonly kind: 'column';
      readonly table: number;
      readonly index: number;
      readonly type?: Column['type'];
    }
  /** A field of the record or object that its one operand holds. */
  | { readonly kind: 'member'; readonly field: Field; readonly operands: readonly Term[] }
  | { readonly kind: 'constant'; readonly value: Cell }
  /** The operands of `case` are each condition and its result, then the result for none. */
  | { readonly kind: 'and' | 'or' | 'not' | 'case'; readonly operands: readonly Term[] }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Term[] }
  | { readonly kind: 'in'; readonly members: readonly Cell[]; readonly operands: readonly Term[] }
  /** Runs before the scan, and is then a constant or, with an operand, an `in`. */
  | {
      readonly kind: 'subquery';
      readonly id: number;
      readonly type?: Column['type'];
      readonly operands: readonly Term[];
    };

export const constant = (value: Cell): Term => ({ kind: 'constant', value });

export const call = (name: string, ...operands: Term[]): Term => ({ kind: 'call', name, operands });

export const partsOf = (term: Term): readonly Term[] => ('operands' in term ? term.operands : []);

export const someTerm = (term: Term, test: (term: Term) => boolean): boolean =>
  test(term) || partsOf(term).some((part) => someTerm(part, test));

/** Replaces the outermost terms for which `replace` has an answer. */
export function mapTerm(term: Term, replace: (term: Term) => Term | undefined): Term {
  const replaced = replace(term);
  if (replaced) return replaced;
  if (!('operands' in term)) return term;
  return { ...term, operands: term.operands.map((part) => mapTerm(part, replace)) };
}

export function conjunctsOf(term: Term | undefined): Term[] {
  if (term === undefined) return [];
  return term.kind === 'and' ? term.operands.flatMap(conjunctsOf) : [term];
}

export const conjunction = (terms: readonly Term[]): Term | undefined =>
  terms.length > 1 ? { kind: 'and', operands: terms } : terms[0];

export interface AggregateCall {
  readonly name: string;
  readonly operands: readonly Term[];
  readonly distinct: boolean;
  readonly filter?: Term;
}

export interface SortKey {
  /** An index into the row. */
  readonly column: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** A finished table that each record is joined to as it is read. */
export interface Lookup {
  readonly type: 'inner' | 'left';
  readonly rows: readonly (readonly Cell[])[];
  /** Terms that must be equal: one over the tables before, one over this. */
  readonly keys: readonly (readonly [before: Term, own: Term])[];
  readonly on?: Term;
}

/** How each record becomes any number of rows. Lookup `i` is table `i + 1`. */
export interface RowSource {
  readonly lookups: readonly Lookup[];
  readonly where?: Term;
}

const readsLineNumber = (term: Term): boolean =>
  'field' in term && (term.field.kind === '_line' || term.field.kind === 'record');

/** Whether the source's own terms or these others read a line number, which a whole record has. */
export function readsLineNumbers({ lookups, where }: RowSource, others: readonly Term[]): boolean {
  const ofJoins = lookups.flatMap(({ keys, on }) => [...keys.flat(), on]);
  return [where, ...ofJoins, ...others].some((term) => term && someTerm(term, readsLineNumber));
}
