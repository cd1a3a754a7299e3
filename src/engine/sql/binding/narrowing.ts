// Rewrites a SELECT over a window's result to give the same rows for less. A whole record, as in
// `SELECT *, lag(...)`, costs a second parse and many times its size, so only the used fields stay.
import type { Field } from '../../plan/condition.js';
import type { Projection, Relation } from '../../plan/relation.js';
import {
  column,
  conjunction,
  conjunctsOf,
  constant,
  mapTerm,
  placeIn,
  someTerm,
  type Term,
} from '../../plan/term.js';
import { isRelation, isRowByRow, mapTerms, partsOfRelation, termsOf } from '../running/reads.js';

/** A relation with new columns from `at` on. Those that were there have moved up. */
interface Widened {
  readonly relation: Relation;
  readonly at: number;
}

const hasWindow = (relation: Relation): boolean =>
  relation.kind === 'window' || partsOfRelation(relation).some(hasWindow);

const fieldOf = (record: Term, field: Field): Term =>
  record.kind === 'field'
    ? { kind: 'field', field }
    : { kind: 'member', field, operands: [record] };

/**
 * The relation with NULL for the records in column `star`, and a column for each of these fields.
 */
function withFields(
  relation: Relation,
  star: number,
  fields: readonly Field[],
): Widened | undefined {
  const added = fields.map((_, index) => ({ name: String(index) }));
  if (relation.kind === 'window') {
    const inner = withFields(relation.from, star, fields);
    const columns = inner && relation.columns.toSpliced(inner.at, 0, ...added);
    return (
      inner && columns && { relation: { ...relation, from: inner.relation, columns }, at: inner.at }
    );
  }
  if (relation.kind !== 'projection' || relation.grouping) return undefined;
  const { terms, columns, order, distinctOn } = relation;
  const comparesRecords =
    distinctOn?.includes(star) || order.some((key) => key.position || key.column === star);
  if (comparesRecords) return undefined;
  const at = columns.length;
  const moved = (index: number): number => (index < at ? index : index + fields.length);
  const widened: Projection = {
    ...relation,
    terms: terms
      .with(star, constant(null))
      .toSpliced(at, 0, ...fields.map((field) => fieldOf(terms[star], field))),
    columns: [...columns.with(star, { name: '' }), ...added],
    order: order.map((key) => ({ ...key, column: moved(key.column) })),
    distinctOn: distinctOn?.map(moved),
  };
  return { relation: narrowed(widened), at };
}

/** Changes the terms that read the tables, and not those that read a group. */
function mapRowTerms(projection: Projection, change: (term: Term) => Term): Projection {
  const { terms, grouping } = projection;
  const changed = mapTerms(projection, change);
  if (!grouping || !changed.grouping) return changed;
  return { ...changed, terms, grouping: { ...changed.grouping, having: grouping.having } };
}

function narrowedAt(
  projection: Projection,
  table: number,
  source: Relation,
  star: number,
): Projection {
  const isStar = (term: Term): boolean =>
    term.kind === 'column' && term.table === table && term.index === star;
  const fieldIn = (term: Term): Field | undefined =>
    term.kind === 'member' && isStar(term.operands[0]) ? term.field : undefined;
  const fields: Field[] = [];
  let isUsedWhole = false;
  const { grouping } = projection;
  const ofRows = grouping
    ? { ...projection, terms: [], grouping: { ...grouping, having: undefined } }
    : projection;
  for (const term of termsOf(ofRows)) {
    const rest = mapTerm(term, (part) => {
      const field = fieldIn(part);
      return field && constant(placeIn(fields, field));
    });
    isUsedWhole ||= someTerm(rest, isStar);
  }
  const widened = isUsedWhole ? undefined : withFields(source, star, fields);
  if (!widened) return projection;
  const { relation, at } = widened;
  const rewritten = mapRowTerms(projection, (term) =>
    mapTerm(term, (part) => {
      const field = fieldIn(part);
      if (field) return column(table, at + placeIn(fields, field));
      const hasMoved = part.kind === 'column' && part.table === table && part.index >= at;
      return hasMoved ? { ...part, index: part.index + fields.length } : undefined;
    }),
  );
  if (table === 0) return { ...rewritten, from: relation };
  const join = { ...rewritten.joins[table - 1], source: relation };
  return { ...rewritten, joins: rewritten.joins.with(table - 1, join) };
}

/** Gives the same rows. Only the first `*` of each of its tables is narrowed. */
export function narrowed(projection: Projection): Projection {
  const sources = [projection.from, ...projection.joins.map(({ source }) => source)];
  let result = projection;
  for (const [table, source] of sources.entries()) {
    if (!isRelation(source)) continue;
    const star = source.columns.findIndex(({ type }) => type === 'star');
    if (star >= 0 && hasWindow(source)) result = narrowedAt(result, table, source, star);
  }
  return result;
}

/** Reads a window's result itself, in place of a SELECT that only computes and filters over it. */
export function flattened(projection: Projection): Projection {
  const { from: inner, joins } = projection;
  if (inner.kind !== 'projection' || inner.from.kind !== 'window') return projection;
  if (!isRowByRow(inner) || joins.length > 0) return projection;
  const inlined = mapRowTerms(projection, (term) =>
    mapTerm(term, (part) => (part.kind === 'column' ? inner.terms[part.index] : undefined)),
  );
  const where = conjunction([...conjunctsOf(inner.where), ...conjunctsOf(inlined.where)]);
  return { ...inlined, from: inner.from, where };
}
