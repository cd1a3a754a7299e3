// Feeds an aggregate from the rows of a batch: the fast twin of `Feed.add`.
import type { SortedNumbers } from '../../kernel/vectors.js';
import type { BatchColumn, ColumnBatch } from '../../plan/column-batch.js';
import { isPath } from '../../plan/condition.js';
import type { AggregateCall } from '../../plan/term.js';
import type { Path } from '../../value/path.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import type { Feed } from '../aggregates/feed.js';
import type { GroupedRows } from './batch-grouper.js';

/** `states` has one for each group. */
export type BatchFeed = (batch: ColumnBatch, grouped: GroupedRows, states: unknown[]) => void;

/** Takes the numbers of one class, which lie from `start` up to `end`. */
type ClassFeed = (
  batch: ColumnBatch,
  state: unknown,
  sorted: SortedNumbers,
  start: number,
  end: number,
) => unknown;

function addRow(feed: Feed, batch: ColumnBatch, state: unknown, row: number): unknown {
  batch.seek(row);
  return feed.add(state, batch.firstOrder + row);
}

function eachRow(feed: Feed): BatchFeed {
  return (batch, { list, classes, groups }, states) => {
    for (let i = 0; i < list.count; i++) {
      const group = groups[classes.ofPlace[i]];
      states[group] = addRow(feed, batch, states[group], list.rows[i]);
    }
  };
}

/** The state of `count(*)` is its result. */
const countRows: BatchFeed = (_, { groups, sizes }, states) => {
  for (let i = 0; i < groups.length; i++) (states as number[])[groups[i]] += sizes[i];
};

/** Only the first row that has the least or the greatest can be a class's pick. */
function pickerOf(feed: Feed, sign: number): ClassFeed {
  return (batch, state, { numbers, rows }, start, end) => {
    let best = start;
    for (let at = start + 1; at < end; at++)
      if (sign * numbers[at] > sign * numbers[best]) best = at;
    return addRow(feed, batch, state, rows[best]);
  };
}

function classFeedOf({ name }: AggregateCall, feed: Feed): ClassFeed | undefined {
  const { addNumbers } = feed.aggregate;
  if (addNumbers)
    return (_, state, { numbers }, start, end) => addNumbers(state, numbers, start, end);
  const sign = AGGREGATES.get(name)?.picksExtreme;
  return sign && pickerOf(feed, sign);
}

function byClass(feed: Feed, path: Path, addClass: ClassFeed): BatchFeed {
  return (batch, { list, classes, groups, sizes }, states) => {
    const byRow = (batch.column(path) as BatchColumn).numbersOf(list);
    const sorted = batch.vectors.sortNumbers(list, classes, sizes, byRow);
    const { starts, ends, others } = sorted;
    for (let i = 0; i < groups.length; i++) {
      if (starts[i] === ends[i]) continue;
      states[groups[i]] = addClass(batch, states[groups[i]], sorted, starts[i], ends[i]);
    }
    for (let i = 0; i < others.length; i++) {
      const group = groups[classes.ofPlace[others[i]]];
      states[group] = addRow(feed, batch, states[group], list.rows[others[i]]);
    }
  };
}

/** Its use of the batch's memory is brief. */
export function batchFeedOf(call: AggregateCall, feed: Feed): BatchFeed {
  const { name, operands, distinct, filter, sorted } = call;
  if (distinct || filter || sorted) return eachRow(feed);
  const [first] = operands;
  if (first === undefined && name === 'count') return countRows;
  const addClass = classFeedOf(call, feed);
  const path = first?.kind === 'field' && isPath(first.field) ? first.field : undefined;
  return path && addClass ? byClass(feed, path, addClass) : eachRow(feed);
}
