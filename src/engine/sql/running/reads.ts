// What running a bound query will read: its subqueries, and each log how many times.
import { partsOf, type Term } from '../../plan/term.js';
import type { BoundQuery, Projection } from '../relation.js';

function termsOf({ joins, where, grouping, terms }: Projection): Term[] {
  const { keys = [], having, aggregates = [] } = grouping ?? {};
  const ofJoins = joins.map(({ on }) => on);
  const ofAggregates = aggregates.flatMap(({ operands, filter }) => [...operands, filter]);
  const all = [...ofJoins, where, ...terms, ...keys, having, ...ofAggregates];
  return all.filter((term) => term !== undefined);
}

function subqueryIdsIn(term: Term): number[] {
  const inner = partsOf(term).flatMap(subqueryIdsIn);
  return term.kind === 'subquery' ? [term.id, ...inner] : inner;
}

export const subqueryIdsOf = (projection: Projection): number[] =>
  termsOf(projection).flatMap(subqueryIdsIn);

export function countReads({ root, subqueries }: BoundQuery): Map<string, number> {
  const reads = new Map<string, number>();
  // The loop goes on to what it adds, and a relation that is used twice runs once.
  const relations = new Set([root]);
  for (const relation of relations) {
    if (relation.kind === 'union') relations.add(relation.left).add(relation.right);
    if (relation.kind !== 'projection') continue;
    const { from, joins } = relation;
    if (from.kind === 'log') reads.set(from.name, (reads.get(from.name) ?? 0) + 1);
    else relations.add(from);
    for (const join of joins) relations.add(join.relation);
    for (const id of subqueryIdsOf(relation)) relations.add(subqueries[id]);
  }
  return reads;
}
