// Turns the plan's conditions into narrowers: the twins, for batches, of `filter/compile.ts`.

import { compileCondition } from '../filter/compile.js';
import type { RowList } from '../kernel/vectors.js';
import type { ColumnBatch, Narrower } from '../plan/column-batch.js';
import {
  ACCEPTS,
  type Condition,
  type Field,
  fieldsReadBy,
  type LevelCondition,
} from '../plan/condition.js';
import type { Cursor } from '../plan/cursor.js';
import { codeOfLevel } from './level-column.js';
import {
  narrowerOfAll,
  narrowerOfAny,
  narrowerOfComparison,
  narrowerOfNot,
  narrowerOfTest,
} from './narrowing.js';

/** A narrower, and the fields that a batch must have for it. */
export interface BatchTest {
  readonly fields: readonly Field[];
  readonly narrow: Narrower;
}

function narrowerOfTime({ operator, time, ifAbsent }: Condition & { kind: 'time' }): Narrower {
  const accepts = ACCEPTS[operator];
  return (batch, list) => {
    const { secs, nanos } = batch.times.read(list);
    const { rows, count } = list;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const isAbsent = Number.isNaN(secs[row]);
      const passes = isAbsent ? ifAbsent : accepts(secs[row] - time.sec || nanos[row] - time.nano);
      if (passes) rows[kept++] = row;
    }
    list.count = kept;
  };
}

function narrowerOfLevel({ levels, ifAbsent }: LevelCondition): Narrower {
  const passing = [...levels, ...(ifAbsent ? [undefined] : [])];
  const passes = passing.reduce((bits: number, level) => bits | (1 << codeOfLevel(level)), 0);
  return (batch, list) => batch.vectors.keepCodes(list, batch.levelsOf(list), passes);
}

function narrowerOf(condition: Condition, cursor: Cursor): Narrower {
  const ofOperand = (operand: Condition): Narrower => narrowerOf(operand, cursor);
  switch (condition.kind) {
    case 'and':
      return narrowerOfAll(condition.operands.map(ofOperand));
    case 'or':
      return narrowerOfAny(condition.operands.map(ofOperand));
    case 'not':
      return narrowerOfNot(ofOperand(condition.operand));
    case 'level':
      return narrowerOfLevel(condition);
    case 'time':
      return narrowerOfTime(condition);
  }
  const test = compileCondition(condition, cursor);
  if (condition.kind === 'field' && !condition.negated) {
    const { field, check } = condition;
    if (check.kind === 'number' && typeof check.number === 'number') {
      return narrowerOfComparison(field, check.operator, check.number, test);
    }
  }
  return narrowerOfTest(fieldsReadBy(condition), test);
}

/** It is compiled on first use, since a large set costs as much again as the filter's own. */
export function batchTestOf(condition: Condition, cursor: Cursor): BatchTest {
  let narrower: Narrower | undefined;
  return {
    fields: fieldsReadBy(condition),
    narrow(batch, list) {
      narrower ??= narrowerOf(condition, cursor);
      narrower(batch, list);
    },
  };
}

/** It leaves the list as it is. */
export function somePass({ narrow }: BatchTest, batch: ColumnBatch, list: RowList): boolean {
  return batch.vectors.briefly(() => {
    const tried = batch.vectors.copyOf(list);
    narrow(batch, tried);
    return tried.count > 0;
  });
}
