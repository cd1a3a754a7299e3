// One SELECT in two halves: what gathers its rows or groups, and what makes its result of those.
import { LqError } from '../../../grammar/errors.js';
import type { Grouping, Projection, Subqueries } from '../../plan/relation.js';
import type { Cell } from '../../value/cell.js';
import {
  eachRow,
  indexesUpTo,
  picked,
  type Rows,
  RowsBuilder,
  rowsFrom,
} from '../../value/rows.js';
import type { RelationalSteps } from '../rows/relational.js';
import { firstOfEach } from '../rows/sets.js';
import { TopRows } from '../rows/top-rows.js';
import { spreadStars } from '../star.js';
import { compileTerm, type Environment } from './evaluate.js';
import { type Groups, type GroupsOptions, groupsMerger } from './groups.js';
import { planJoins } from './join-plan.js';
import { mergeRows, type RowsOptions, type SelectedRows } from './selected-rows.js';

/** `options` are for a sink, and `finish` takes one state of it from each thread. */
export interface Halves<Options, State> {
  readonly options: Options;
  finish(states: readonly State[]): Rows;
}

export const sortsByPosition = ({ order }: Projection): boolean =>
  order.some(({ position }) => position !== undefined);

/** How many of the sorted rows can bear on the result, if not all. */
function rowsNeeded(projection: Projection): number | undefined {
  const { offset, limit, distinctOn } = projection;
  return limit === undefined || distinctOn || sortsByPosition(projection)
    ? undefined
    : offset + limit;
}

/** `ORDER BY 3` after a `*` can be resolved only now, when the rows tell what `*` stands for. */
function fillPositions({ columns, order }: Projection, rows: Rows): Rows {
  const { columns: all, spread } = spreadStars(columns, { [Symbol.iterator]: () => eachRow(rows) });
  const beyond = order.find(({ position = 0 }) => position > all.length);
  if (beyond && rows.length) {
    throw new LqError(`ORDER BY ${beyond.position}: the result has only ${all.length} columns`);
  }
  const filled = new RowsBuilder(rows.vectors.length);
  for (const row of eachRow(rows)) {
    const cells = spread(row);
    for (const { column, position } of order) {
      if (position) row[column] = cells[position - 1];
    }
    filled.add(row);
  }
  return filled.take();
}

/** ORDER BY, DISTINCT, OFFSET and LIMIT. */
function arranged(projection: Projection, unsorted: Rows, steps: RelationalSteps): Rows {
  const { order, distinctOn, offset, limit = Infinity, columns } = projection;
  const isWhole = order.length === 0 && !distinctOn && offset === 0 && unsorted.length <= limit;
  if (isWhole) return unsorted;
  const rows = sortsByPosition(projection) ? fillPositions(projection, unsorted) : unsorted;
  const sorted =
    order.length > 0 && rows.length > 1 ? steps.sort(rows, order) : indexesUpTo(rows.length);
  const kept = distinctOn ? firstOfEach(rows, sorted, distinctOn, steps) : sorted;
  const shown = { length: rows.length, vectors: rows.vectors.slice(0, columns.length) };
  return picked(shown, kept.slice(offset, offset + limit));
}

export function rowsHalves(
  projection: Projection,
  subqueries: Subqueries,
  steps: RelationalSteps,
): Halves<RowsOptions, SelectedRows> {
  const { terms, order, purpose = 'a subquery or a join' } = projection;
  const options: RowsOptions = {
    source: planJoins(projection, subqueries),
    terms,
    order,
    limit: rowsNeeded(projection),
    clause: order.length ? 'ORDER BY' : purpose,
  };
  return { options, finish: (states) => arranged(projection, mergeRows(options, states), steps) };
}

/** `environment` is for the terms over a group. */
export function groupsHalves(
  projection: Projection,
  { keys, aggregates, having, clause }: Grouping,
  subqueries: Subqueries,
  environment: Environment,
  steps: RelationalSteps,
): Halves<GroupsOptions, Groups> {
  const { terms, order } = projection;
  const options: GroupsOptions = {
    source: planJoins(projection, subqueries),
    keys,
    aggregates,
    clause,
  };
  const groupsOf = groupsMerger(options, having, environment, steps);
  const readers = terms.map((term) => compileTerm(term, environment));
  const readRow = (): Cell[] => readers.map((read) => read());
  const limit = rowsNeeded(projection);
  const allRows = (states: readonly Groups[]): Rows => {
    const builder = new RowsBuilder(terms.length);
    groupsOf(states, () => builder.add(readRow()));
    return builder.take();
  };
  const bestRows = (states: readonly Groups[]): Rows => {
    const top = new TopRows(order, limit);
    const sortKeys: Cell[] = readers.map(() => null);
    groupsOf(states, () => {
      for (const { column } of order) sortKeys[column] = readers[column]();
      if (top.admits(sortKeys)) top.add(readRow());
    });
    return rowsFrom(top.rows, terms.length);
  };
  const rowsOf = limit === undefined ? allRows : bestRows;
  return { options, finish: (states) => arranged(projection, rowsOf(states), steps) };
}
