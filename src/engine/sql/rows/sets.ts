// DISTINCT, UNION, EXCEPT and INTERSECT over finished rows, in which NULL equals NULL.
import type { SetRelation } from '../../plan/relation.js';
import { indexesUpTo, picked, type Rows, readerOf, stacked } from '../../value/rows.js';
import { type RelationalSteps, rowKey } from './relational.js';

/** For each place in `indexes`, the first place whose row agrees with it in these columns. */
function leadersOf(
  { vectors }: Rows,
  indexes: Int32Array,
  columns: readonly number[],
  steps: RelationalSteps,
): Int32Array {
  const readers = columns.map((column) => readerOf(vectors[column]));
  const keys = Array.from(indexes, (row) => rowKey(readers.map((read) => read(row))));
  const leaders = indexesUpTo(indexes.length);
  steps.group(keys, (leader, place) => {
    leaders[place] = leader;
    return leader;
  });
  return leaders;
}

/** Of the rows at these indexes that agree in these columns, the first. */
export function firstOfEach(
  rows: Rows,
  indexes: Int32Array,
  columns: readonly number[],
  steps: RelationalSteps,
): Int32Array {
  const leaders = leadersOf(rows, indexes, columns, steps);
  return indexes.filter((_, place) => leaders[place] === place);
}

export function combined(
  { operator, all }: SetRelation,
  left: Rows,
  right: Rows,
  steps: RelationalSteps,
): Rows {
  const both = stacked([left, right]);
  if (operator === 'union' && all) return both;
  const indexes = indexesUpTo(both.length);
  const columns = [...both.vectors.keys()];
  if (operator === 'union') return picked(both, firstOfEach(both, indexes, columns, steps));
  const leaders = leadersOf(both, indexes, columns, steps);
  const onTheRight = new Int32Array(both.length);
  for (let row = left.length; row < both.length; row++) onTheRight[leaders[row]]++;
  const isKept = (row: number): boolean => {
    if (!all && leaders[row] !== row) return false;
    // With ALL, each row on the right pairs with one on the left.
    const isPaired = onTheRight[leaders[row]]-- > 0;
    return isPaired === (operator === 'intersect');
  };
  return picked(left, indexes.subarray(0, left.length).filter(isKept));
}
