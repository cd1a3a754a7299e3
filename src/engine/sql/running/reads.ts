// What a bound query reads: its parts, its subqueries, outer rows, and each log how many times.
import {
  type BoundQuery,
  type JoinSource,
  type LogTable,
  type Projection,
  projectionOf,
  type Relation,
} from '../../plan/relation.js';
import {
  column,
  conjunction,
  conjunctsOf,
  mapCall,
  mapTerm,
  partsOf,
  placeIn,
  type SubqueryTerm,
  someTerm,
  type Term,
  termsOfCall,
} from '../../plan/term.js';

export const MAIN_TABLE = 'logs';

export function termsOf({ joins, where, grouping, terms }: Projection): Term[] {
  const { keys = [], having, aggregates = [] } = grouping ?? {};
  const ofJoins = joins.flatMap(({ on, source }) =>
    'operands' in source ? [on, ...source.operands] : [on],
  );
  const all = [...ofJoins, where, ...terms, ...keys, having, ...aggregates.flatMap(termsOfCall)];
  return all.filter((term) => term !== undefined);
}

export function mapTerms(projection: Projection, change: (term: Term) => Term): Projection {
  const { joins, where, grouping, terms } = projection;
  const changed = (source: JoinSource): JoinSource =>
    'operands' in source ? { ...source, operands: source.operands.map(change) } : source;
  return {
    ...projection,
    joins: joins.map(({ type, source, on }) => ({
      type,
      source: changed(source),
      on: on && change(on),
    })),
    where: where && change(where),
    grouping: grouping && {
      ...grouping,
      keys: grouping.keys.map(change),
      aggregates: grouping.aggregates.map((call) => mapCall(call, change)),
      having: grouping.having && change(grouping.having),
    },
    terms: terms.map(change),
  };
}

function subqueriesIn(term: Term): SubqueryTerm[] {
  const inner = partsOf(term).flatMap(subqueriesIn);
  return term.kind === 'subquery' ? [term, ...inner] : inner;
}

export function subqueryIdsOf(projection: Projection): number[] {
  const laterals = projection.joins.flatMap(({ source }) =>
    source.kind === 'lateral' ? [source] : [],
  );
  return [...termsOf(projection).flatMap(subqueriesIn), ...laterals].map(({ id }) => id);
}

/** Whether it only filters the rows of one table, and computes over each. */
export function isRowByRow({
  joins,
  grouping,
  distinctOn,
  order,
  limit,
  offset,
}: Projection): boolean {
  const combinesRows = joins.length > 0 || grouping !== undefined || distinctOn !== undefined;
  const ordersOrCuts = order.length > 0 || limit !== undefined || offset !== 0;
  return !combinesRows && !ordersOrCuts;
}

export const isRelation = (source: JoinSource | LogTable): source is Relation =>
  source.kind !== 'log' && !('operands' in source);

/** The relations that it is made of. Its subqueries are not among them. */
export function partsOfRelation(relation: Relation): Relation[] {
  if (relation.kind === 'set') return [relation.left, relation.right];
  if (relation.kind === 'window') return [relation.from];
  if (relation.kind !== 'projection') return [];
  return [relation.from, ...relation.joins.map(({ source }) => source)].filter(isRelation);
}

const readsOuterRow = (term: Term): boolean => someTerm(term, ({ kind }) => kind === 'outer');

/** A WITH table may be reached by very many ways. */
const correlated = new WeakMap<Relation, boolean>();

/** Whether its rows depend on a row of the query around it. */
export function isCorrelated(relation: Relation): boolean {
  const known = correlated.get(relation);
  if (known !== undefined) return known;
  const isItself = relation.kind === 'projection' && termsOf(relation).some(readsOuterRow);
  const result = isItself || partsOfRelation(relation).some(isCorrelated);
  correlated.set(relation, result);
  return result;
}

/**
 * A SELECT from a log, as one from a table of the fields that it uses. The log is then read once,
 * and not for each outer row.
 */
export function withLogAsTable(projection: Projection): Projection {
  const needsMore = ({ kind }: Term): boolean => kind === 'outer' || kind === 'column';
  const tests = conjunctsOf(projection.where);
  const later = tests.filter((term) => someTerm(term, needsMore));
  const fields: Term[] = [];
  const asColumn = (part: Term): Term | undefined =>
    part.kind === 'field' ? column(0, placeIn(fields, part)) : undefined;
  const rest = mapTerms({ ...projection, where: conjunction(later) }, (term) =>
    mapTerm(term, asColumn),
  );
  const where = conjunction(tests.filter((term) => !later.includes(term)));
  return { ...rest, from: projectionOf(projection.from, fields, { where }) };
}

/** A sample is not counted. */
export function countReads({ root, subqueries }: BoundQuery): Map<string, number> {
  const reads = new Map<string, number>();
  const count = (log: string): unknown => reads.set(log, (reads.get(log) ?? 0) + 1);
  // The loop goes on to what it adds, and a relation that is used twice runs once.
  const relations = new Set([root]);
  for (const relation of relations) {
    for (const part of partsOfRelation(relation)) relations.add(part);
    if (relation.kind === 'templates') count(MAIN_TABLE);
    if (relation.kind !== 'projection') continue;
    if (relation.from.kind === 'log' && !relation.from.isSample) count(relation.from.name);
    for (const id of subqueryIdsOf(relation)) relations.add(subqueries[id]);
  }
  return reads;
}
