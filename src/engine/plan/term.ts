// Bound SQL expressions, as a plan holds them.
import type { Cell, Typing } from '../value/cell.js';
import type { Field } from './condition.js';

/** A SQL expression with its names resolved. Operators and casts are calls. */
export type Term =
  | { readonly kind: 'field'; readonly field: Field }
  /** A column of the current row of one of the tables in FROM. */
  | {
      readonly kind: 'column';
      readonly table: number;
      readonly index: number;
      readonly typing?: Typing;
    }
  /** In a subquery: one of the values that it takes from the query around it. */
  | { readonly kind: 'outer'; readonly index: number; readonly typing?: Typing }
  /** A field of the record or object that its one operand holds. */
  | { readonly kind: 'member'; readonly field: Field; readonly operands: readonly Term[] }
  | { readonly kind: 'constant'; readonly value: Cell }
  /** The operands of `case` are each condition and its result, then the result for none. */
  | { readonly kind: 'and' | 'or' | 'not' | 'case'; readonly operands: readonly Term[] }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Term[] }
  | { readonly kind: 'in'; readonly members: readonly Cell[]; readonly operands: readonly Term[] }
  | SubqueryTerm;

/**
 * Its operands are the values for its `outer` terms and, last, the one that `in` looks for. If it
 * has no outer terms it runs before the scan, and becomes a constant or an `in`.
 */
export interface SubqueryTerm {
  readonly kind: 'subquery';
  readonly form: 'value' | 'exists' | 'in';
  readonly id: number;
  readonly typing?: Typing;
  readonly operands: readonly Term[];
}

export const constant = (value: Cell): Term => ({ kind: 'constant', value });

export const call = (name: string, ...operands: Term[]): Term => ({ kind: 'call', name, operands });

export const column = (table: number, index: number, typing?: Typing): Term => ({
  kind: 'column',
  table,
  index,
  typing,
});

/** The place of an item in a list, to which it is added unless one with the same data is there. */
export function placeIn<Item>(list: Item[], item: Item): number {
  const text = JSON.stringify(item);
  const known = list.findIndex((other) => JSON.stringify(other) === text);
  return known < 0 ? list.push(item) - 1 : known;
}

export const partsOf = (term: Term): readonly Term[] => ('operands' in term ? term.operands : []);

export const someTerm = (term: Term, test: (term: Term) => boolean): boolean =>
  test(term) || partsOf(term).some((part) => someTerm(part, test));

/** The fields of the current record that these terms read. */
export function fieldsInTerms(terms: readonly Term[]): Field[] {
  return terms.flatMap((term) =>
    term.kind === 'field' ? [term.field] : fieldsInTerms(partsOf(term)),
  );
}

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
  /** The order in which it takes its values. The keys' columns are indexes into `terms`. */
  readonly sorted?: { readonly terms: readonly Term[]; readonly order: readonly SortKey[] };
  /** How it was typed, for messages. */
  readonly label: string;
}

export const termsOfCall = ({ operands, filter, sorted }: AggregateCall): Term[] =>
  operands.concat(filter ?? [], sorted?.terms ?? []);

export function mapCall(call: AggregateCall, change: (term: Term) => Term): AggregateCall {
  const { operands, filter, sorted } = call;
  return {
    ...call,
    operands: operands.map(change),
    filter: filter && change(filter),
    sorted: sorted && { ...sorted, terms: sorted.terms.map(change) },
  };
}

export interface SortKey {
  /** An index into the row. */
  readonly column: number;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}
