// Plans a SELECT's joins: the order of its tables, the equalities that find their rows, and the
// earliest step at which each condition can be tested.
import type { JoinStep, Projection, Subqueries } from '../../plan/relation.js';
import type { Lookup, RowSource } from '../../plan/row-source.js';
import { conjunction, conjunctsOf, partsOf, type Term } from '../../plan/term.js';

/** Stands among the tables for the values of an outer query, which are known from the start. */
const OUTER = -1;

interface Step extends JoinStep {
  readonly table: number;
}

/** The tables that a term reads. A record is table 0. */
function tablesIn(term: Term): number[] {
  if (term.kind === 'field') return [0];
  if (term.kind === 'outer') return [OUTER];
  return term.kind === 'column' ? [term.table] : partsOf(term).flatMap(tablesIn);
}

function readsOnly(term: Term, table: number): boolean {
  const tables = tablesIn(term);
  return tables.length > 0 && tables.every((one) => one === table);
}

/** The equalities that have this table on one side, and what is known already on the other. */
function equalKeys(
  terms: readonly Term[],
  table: number,
  known: ReadonlySet<number>,
): Lookup['keys'] {
  const ties = ([before, own]: readonly Term[]): boolean => {
    const tables = tablesIn(before);
    return tables.length > 0 && tables.every((one) => known.has(one)) && readsOnly(own, table);
  };
  return terms.flatMap((term) => {
    if (term.kind !== 'call' || term.name !== '=') return [];
    const bothWays = [term.operands, term.operands.toReversed()];
    return bothWays.filter(ties).map(([before, own]) => [before, own] as const);
  });
}

export const makesUpLeftSide = ({ type }: Pick<JoinStep, 'type'>): boolean =>
  type === 'right' || type === 'full';

const isTable = ({ source }: Step): boolean => !('operands' in source);

/** Tables keep their order, but one that nothing ties to those before it waits for one that is. */
function nextStep(steps: readonly Step[], pool: readonly Term[], known: ReadonlySet<number>): Step {
  const mayMove = known.has(0) && steps.every((step) => step.type === 'inner' && isTable(step));
  const isTied = ({ table }: Step): boolean => equalKeys(pool, table, known).length > 0;
  return (mayMove && steps.length > 1 ? steps.find(isTied) : undefined) ?? steps[0];
}

function lookupOf(step: Step, tests: readonly Term[], known: ReadonlySet<number>): Lookup {
  const { table, type, source } = step;
  const terms = [...conjunctsOf(step.on), ...(type === 'inner' ? tests : [])];
  const isReadOnce = table === 0 && !terms.some((term) => tablesIn(term).includes(OUTER));
  const isIndexed = isTable(step) && !isReadOnce;
  const isOwn = (term: Term): boolean => isIndexed && readsOnly(term, table);
  return {
    table,
    type,
    source,
    keys: isIndexed ? equalKeys(terms, table, known) : [],
    own: conjunction(terms.filter(isOwn)),
    on: conjunction(terms.filter((term) => !isOwn(term))),
    after: type === 'inner' ? undefined : conjunction(tests),
  };
}

/** If the SELECT is not from a log, its first table is a look-up too. */
export function planJoins({ from, joins, where }: Projection, subqueries: Subqueries): RowSource {
  // A RIGHT or FULL JOIN makes rows of its own, which a test before it would not see.
  const testsLast = joins.some(makesUpLeftSide);
  const isPooled = ({ type }: JoinStep): boolean => type === 'inner' && !testsLast;
  let pool = [
    ...joins.filter(isPooled).flatMap(({ on }) => conjunctsOf(on)),
    ...conjunctsOf(where),
  ];
  let steps = joins.map(
    (join, index): Step => ({
      ...join,
      on: isPooled(join) ? undefined : join.on,
      table: index + 1,
    }),
  );
  const known = new Set([OUTER]);
  const takeTests = (table: number): Term[] => {
    const canBeTested = (term: Term): boolean =>
      tablesIn(term).every((one) => one === table || known.has(one));
    const tests = pool.filter(canBeTested);
    pool = pool.filter((term) => !tests.includes(term));
    return tests;
  };
  const ofRecord = from.kind === 'log' ? conjunction(takeTests(0)) : undefined;
  if (from.kind === 'log') known.add(0);
  else steps.unshift({ table: 0, type: 'inner', source: from });
  const lookups: Lookup[] = [];
  while (steps.length > 0) {
    const step = nextStep(steps, pool, known);
    steps = steps.filter((other) => other !== step);
    const tests = testsLast && steps.length > 0 ? [] : takeTests(step.table);
    lookups.push(lookupOf(step, tests, known));
    known.add(step.table);
  }
  return { where: ofRecord, lookups, subqueries };
}
