// Joins: finding the equalities that tie two tables, and joining tables that are finished.
import type { MemoryBudget } from '../../plan/memory.js';
import { conjunctsOf, type Lookup, someTerm, type Term } from '../../plan/term.js';
import type { Row } from '../compare.js';
import { compileJoinKey, compileTest, type Environment } from './evaluate.js';
import { joinRows } from './relational.js';

/** A row of each table so far. Undefined for one that a LEFT JOIN found no row of. */
export type Tuple = readonly (Row | undefined)[];

/** An estimate, in bytes. */
const PAIR_COST = 300;

/**
 * The equalities in a join's condition that have the joined table on one side, and only earlier
 * tables on the other.
 */
export function equalKeys(on: Term | undefined, table: number): Lookup['keys'] {
  const isOwn = (part: Term): boolean => part.kind === 'column' && part.table === table;
  const isLater = (part: Term): boolean => part.kind === 'column' && part.table >= table;
  const isOther = (part: Term): boolean =>
    part.kind === 'field' || (part.kind === 'column' && part.table !== table);
  const ties = ([before, own]: readonly Term[]): boolean =>
    !someTerm(before, isLater) && someTerm(own, isOwn) && !someTerm(own, isOther);
  return conjunctsOf(on).flatMap((term) => {
    if (term.kind !== 'call' || term.name !== '=') return [];
    const bothWays = [term.operands, term.operands.toReversed()];
    return bothWays.filter(ties).map(([before, own]) => [before, own] as const);
  });
}

/** Adds table number `table` to the tuples. */
export function joinTuples(
  tuples: readonly Tuple[],
  { type, rows, keys, on }: Lookup,
  table: number,
  environment: Environment,
  budget: MemoryBudget,
): Tuple[] {
  const termsBefore = keys.map(([before]) => before);
  const ownTerms = keys.map(([, own]) => own);
  const readKeyBefore = compileJoinKey(termsBefore, environment);
  const readOwnKey = compileJoinKey(ownTerms, environment);
  const holds = compileTest(on, environment);
  const at = <Result>(tuple: Tuple, row: Row | undefined, read: () => Result): Result => {
    Object.assign(environment.rows, tuple, { [table]: row });
    return read();
  };
  const fits = (left: number, right: number): boolean => {
    const fitting = at(tuples[left], rows[right], holds);
    if (fitting) budget.charge(PAIR_COST);
    return fitting;
  };
  const leftKeys = tuples.map((tuple) => at(tuple, undefined, readKeyBefore));
  const rightKeys = rows.map((row) => at([], row, readOwnKey));
  const matches = tuples.map((): Row[] => []);
  for (const { left, right } of joinRows(leftKeys, rightKeys, fits)) {
    matches[left].push(rows[right]);
  }
  return tuples.flatMap((tuple, index): Tuple[] => {
    if (matches[index].length === 0 && type === 'left') return [[...tuple, undefined]];
    return matches[index].map((row) => [...tuple, row]);
  });
}
