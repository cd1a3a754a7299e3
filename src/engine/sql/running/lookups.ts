// Compiles a SELECT's joins into nested loops, which run for each record and hold no joined row.
import type { Lateral, Relation, Unnesting } from '../../plan/relation.js';
import type { Lookup, RowSource } from '../../plan/row-source.js';
import type { Term } from '../../plan/term.js';
import type { Cell } from '../../value/cell.js';
import type { Rows } from '../../value/rows.js';
import { itemsOf } from '../functions/lists.js';
import { compileTerm, compileTest, type Environment, rowLoader } from './evaluate.js';
import { makesUpLeftSide } from './join-plan.js';
import { FEW_ROWS_TO_JOIN, type Matches, matchesByAlasql, matchesByIndex } from './matching.js';

type Run = () => void;

/** Goes through the rows that may join to the row so far. Each is made current for `visit`. */
type RowLoop = (visit: (row: number) => void) => void;

/** A finished table, as it is for the current run of a subquery. */
interface OpenTable {
  readonly rows: Rows;
  load(row: number): void;
  readonly matches: Matches;
}

/** A value that is no list is its own one element, so that no record is lost for its shape. */
function elementsOf(cell: Cell): readonly Cell[] {
  return cell === null ? [] : (itemsOf(cell) ?? [cell]);
}

function elementLoop({ operands }: Unnesting, table: number, environment: Environment): RowLoop {
  const readers = operands.map((term) => compileTerm(term, environment));
  const row: Cell[] = [...readers.map(() => null), 0];
  return (visit) => {
    const lists = readers.map((read) => elementsOf(read()));
    const length = lists.reduce((longest, list) => Math.max(longest, list.length), 0);
    for (let place = 0; place < length && !environment.hasEnough; place++) {
      for (let i = 0; i < lists.length; i++) row[i] = lists[i][place] ?? null;
      row[lists.length] = place + 1;
      environment.rows[table] = row;
      visit(place);
    }
  };
}

function rowsReader(source: Relation | Lateral, environment: Environment): () => Rows {
  const { host, outer } = environment;
  if (source.kind !== 'lateral') return host.openRelation(source, outer);
  const run = host.openSubquery(source.id);
  const readers = source.operands.map((term) => compileTerm(term, environment));
  return () => run(readers.map((read) => read()));
}

/** Opens the table again only when its rows have changed. `first` is table 0, for a first join. */
function tableOpener(
  lookup: Lookup,
  readRows: () => Rows,
  environment: Environment,
  first: (() => OpenTable) | undefined,
): () => OpenTable {
  const matchesOf = (rows: Rows): Matches => {
    const isForAlasql =
      environment.host.steps.joinsByAlasql && !environment.outer && lookup.keys.length > 0;
    const left = isForAlasql ? first?.().rows : undefined;
    const areFew =
      left && left.length > 0 && Math.max(left.length, rows.length) <= FEW_ROWS_TO_JOIN;
    if (areFew) return matchesByAlasql(lookup, left, rows, environment);
    return matchesByIndex(lookup, rows, environment);
  };
  let open: OpenTable | undefined;
  return () => {
    const rows = readRows();
    if (open?.rows !== rows) {
      open = { rows, load: rowLoader(rows, lookup.table, environment), matches: matchesOf(rows) };
    }
    return open;
  };
}

function tableLoop(openTable: () => OpenTable, environment: Environment): RowLoop {
  return (visit) => {
    const { load, matches } = openTable();
    for (let row = matches.first(); row >= 0 && !environment.hasEnough; row = matches.next(row)) {
      environment.host.rowsVisited++;
      load(row);
      visit(row);
    }
  };
}

function guarded(test: Term | undefined, environment: Environment, next: Run): Run {
  if (!test) return next;
  const passes = compileTest(test, environment);
  return () => {
    if (passes()) next();
  };
}

/** `onMatch` is told of each row that joins. */
function joinLoop(
  { table, type, on }: Lookup,
  loop: RowLoop,
  environment: Environment,
  next: Run,
  onMatch?: (row: number) => void,
): Run {
  const fits = compileTest(on, environment);
  const keepsLeft = type === 'left' || type === 'full';
  let hasMatched = false;
  const visit = (row: number): void => {
    if (!fits()) return;
    hasMatched = true;
    onMatch?.(row);
    next();
  };
  return () => {
    hasMatched = false;
    loop(visit);
    if (hasMatched || !keepsLeft) return;
    environment.rows[table] = undefined;
    next();
  };
}

/** For a RIGHT or FULL JOIN: notes the rows that have joined, and at the end gives the others. */
function leftovers(
  openTable: () => OpenTable,
  environment: Environment,
  next: Run,
): { onMatch(row: number): void; give: Run } {
  let joined: Uint8Array | undefined;
  return {
    onMatch(row) {
      joined ??= new Uint8Array(openTable().rows.length);
      joined[row] = 1;
    },
    give() {
      const { rows, load } = openTable();
      environment.rows.fill(undefined);
      for (let row = 0; row < rows.length && !environment.hasEnough; row++) {
        if (joined?.[row]) continue;
        load(row);
        next();
      }
      joined = undefined;
    },
  };
}

function tableOpeners(lookups: readonly Lookup[], environment: Environment): (() => OpenTable)[] {
  const openers: (() => OpenTable)[] = [];
  for (const [index, lookup] of lookups.entries()) {
    if (lookup.source.kind === 'unnest') continue;
    const first = index === 1 && lookups[0].table === 0 ? openers[0] : undefined;
    openers[index] = tableOpener(
      lookup,
      rowsReader(lookup.source, environment),
      environment,
      first,
    );
  }
  return openers;
}

/**
 * Gives a function to call for each record, or once if table 0 is a look-up. It calls `onRow` for
 * each row that is made.
 */
export function compileSource(
  { where, lookups }: RowSource,
  environment: Environment,
  onRow: Run,
): Run {
  const openers = tableOpeners(lookups, environment);
  const endings: Run[] = [];
  let run = onRow;
  for (const [index, lookup] of [...lookups.entries()].reverse()) {
    const { source, table } = lookup;
    const next = guarded(lookup.after, environment, run);
    const loop =
      source.kind === 'unnest'
        ? elementLoop(source, table, environment)
        : tableLoop(openers[index], environment);
    const unmatched = makesUpLeftSide(lookup)
      ? leftovers(openers[index], environment, next)
      : undefined;
    if (unmatched) endings.unshift(unmatched.give);
    run = joinLoop(lookup, loop, environment, next, unmatched?.onMatch);
  }
  const steps = [guarded(where, environment, run), ...endings];
  if (steps.length === 1) return steps[0];
  return () => {
    for (const step of steps) step();
  };
}
