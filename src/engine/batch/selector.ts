// Applies a plan's selection to a batch: the twin of what a scanner does with each record.

import { compileRelated } from '../filter/compile.js';
import type { RowList } from '../kernel/vectors.js';
import { ABSENT } from '../kernel/workspace-map.js';
import type { ColumnBatch } from '../plan/column-batch.js';
import { type Field, LEVEL, levelGateOf, requirementsOf, TIME } from '../plan/condition.js';
import type { Cursor } from '../plan/cursor.js';
import type { Selection } from '../plan/plan.js';
import type { Instant } from '../time/instant.js';
import { type BatchTest, batchTestOf } from './condition-narrower.js';
import { narrowerOfTest } from './narrowing.js';

/** Counts are of the rows that were left out, since the others may still be read one by one. */
export interface Selected {
  readonly list: RowList;
  /** Whether the rows are just those that are selected. If not, some of them may fail. */
  readonly isExact: boolean;
  readonly unlevelled: number;
  readonly untimed: number;
  /** The first and last times outside the range, if they were asked for and it `isExact`. */
  readonly outside: readonly Instant[];
  /** Whether some rows were left out by their times, though the filter might have passed them. */
  readonly hidesTimes: boolean;
}

export interface SelectOptions {
  /** Whether the times outside the range are of use, to explain a result that is empty so far. */
  readonly wantsOutside: boolean;
  /** Whether they must not be hidden, even if that takes reading more rows. */
  readonly mustSeeOutside: boolean;
}

const NOTHING_LEFT_OUT = { unlevelled: 0, untimed: 0, outside: [], hidesTimes: false };

export const noneSelected = (leftOut: Partial<Selected>): Selected => ({
  list: { rows: new Int32Array(0), count: 0 },
  isExact: true,
  ...NOTHING_LEFT_OUT,
  ...leftOut,
});

function countUnlevelled(batch: ColumnBatch, list: RowList): number {
  const { vectors } = batch;
  if (batch.isAllLevelled) return 0;
  return vectors.briefly(() => {
    const unlevelled = vectors.copyOf(list);
    vectors.keepCodes(unlevelled, batch.levelsOf(list), 1 << ABSENT);
    return unlevelled.count;
  });
}

export class Selector {
  /** For each part of the selection that can be applied by itself: the fields that it reads. */
  readonly needs: readonly (readonly Field[])[];
  private readonly requirements: readonly BatchTest[];
  private readonly hasGate: boolean;
  private readonly related: BatchTest | undefined;

  constructor(
    private readonly selection: Selection,
    cursor: Cursor,
  ) {
    const { filter, since, until, related } = selection;
    const requirements = filter ? requirementsOf(filter) : [];
    this.requirements = requirements.map((condition) => batchTestOf(condition, cursor));
    this.hasGate = levelGateOf(filter) !== undefined;
    const isRelated = compileRelated(selection, cursor);
    if (related && isRelated) {
      this.related = { fields: [related.path], narrow: narrowerOfTest([related.path], isRelated) };
    }
    const tests = [...this.requirements, ...(this.related ? [this.related] : [])];
    this.needs = [...tests.map(({ fields }) => fields), ...(since || until ? [[TIME]] : [])];
  }

  /** The list is brief. */
  select(batch: ColumnBatch, options: SelectOptions): Selected {
    const { related } = this;
    const { vectors } = batch;
    const list = vectors.allRows(batch.length);
    if (!related) return this.narrow(batch, list, options);
    if (!batch.has(related.fields)) return { list, isExact: false, ...NOTHING_LEFT_OUT };
    const relatedRows = vectors.copyOf(list);
    related.narrow(batch, relatedRows);
    const failing = vectors.copyOf(list);
    vectors.drop(failing, relatedRows);
    const selected = this.narrow(batch, vectors.copyOf(failing), options);
    vectors.drop(failing, selected.list);
    vectors.drop(list, failing);
    return { ...selected, list };
  }

  private narrow(batch: ColumnBatch, list: RowList, options: SelectOptions): Selected {
    const unlevelled = this.hasGate && batch.has([LEVEL]) ? countUnlevelled(batch, list) : 0;
    let isExact = true;
    for (const { fields, narrow } of this.requirements) {
      if (list.count === 0) break;
      if (batch.has(fields)) narrow(batch, list);
      else isExact = false;
    }
    const selected = {
      ...NOTHING_LEFT_OUT,
      list,
      isExact: isExact || list.count === 0,
      unlevelled,
    };
    const { since, until } = this.selection;
    if (list.count === 0 || (!since && !until)) return selected;
    const mayApplyRange = isExact || !options.mustSeeOutside;
    if (!mayApplyRange || !batch.has([TIME])) return { ...selected, isExact: false };
    return { ...selected, ...this.keepInRange(batch, list, isExact, options.wantsOutside) };
  }

  /** Unless it `isExact`, rows with no time are kept, to be counted if they pass the filter. */
  private keepInRange(
    batch: ColumnBatch,
    list: RowList,
    isExact: boolean,
    wantsOutside: boolean,
  ): Pick<Selected, 'untimed' | 'outside' | 'hidesTimes'> {
    const { since = { sec: -Infinity, nano: 0 }, until = { sec: Infinity, nano: 0 } } =
      this.selection;
    const { secs, nanos } = batch.times.read(list);
    const { rows, count } = list;
    const isBefore = (a: number, b: number): boolean =>
      (secs[a] - secs[b] || nanos[a] - nanos[b]) < 0;
    let kept = 0;
    let untimed = 0;
    let first = -1;
    let last = -1;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const isEarly = (secs[row] - since.sec || nanos[row] - since.nano) < 0;
      const isLate = (secs[row] - until.sec || nanos[row] - until.nano) > 0;
      if (Number.isNaN(secs[row])) {
        if (isExact) untimed++;
        else rows[kept++] = row;
      } else if (!isEarly && !isLate) {
        rows[kept++] = row;
      } else if (wantsOutside) {
        if (first < 0 || isBefore(row, first)) first = row;
        if (last < 0 || isBefore(last, row)) last = row;
      }
    }
    list.count = kept;
    if (first < 0) return { untimed, outside: [], hidesTimes: false };
    const outside = isExact ? [first, last].flatMap((row) => batch.times.timeAt(row) ?? []) : [];
    return { untimed, outside, hidesTimes: !isExact };
  }
}
