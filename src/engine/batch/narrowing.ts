// Runs tests over the rows of a batch. A test is the closure that the row-at-a-time path calls, so
// it has one meaning; but it is called once for each distinct value, and not for each row.
import type { Comparison } from '../../grammar/ast.js';
import type { RowList } from '../kernel/vectors.js';
import { UNCODED } from '../kernel/workspace-map.js';
import type { BatchColumn, ColumnBatch, Narrower } from '../plan/column-batch.js';
import { ACCEPTS, distinctFields, type Field, isPath } from '../plan/condition.js';
import { CodeMemo, UNKNOWN } from './code-memo.js';

/** Tests the cursor's record. */
type Test = () => boolean;

function keepEach(batch: ColumnBatch, list: RowList, test: Test): void {
  const { rows, count } = list;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    batch.seek(rows[i]);
    if (test()) rows[kept++] = rows[i];
  }
  list.count = kept;
}

function keepByCode(
  batch: ColumnBatch,
  list: RowList,
  column: BatchColumn,
  test: Test,
  memo: CodeMemo,
): void {
  const { vectors } = batch;
  const { codes, dictionary, limit } = column.codesOf(list);
  const known = memo.tableFor(dictionary, limit);
  const classes = vectors.classesOf(list, [{ codes, limit }]);
  const { rows, count } = classes.firsts;
  const passes = vectors.brief.ints(count);
  for (let i = 0; i < count; i++) {
    const code = codes[rows[i]];
    passes[i] = known[code];
    if (passes[i] !== UNKNOWN) continue;
    batch.seek(rows[i]);
    passes[i] = Number(test());
    if (code !== UNCODED) known[code] = passes[i];
  }
  vectors.keepClasses(list, classes, passes);
}

/** For a test that reads nothing of a record but these fields. */
export function narrowerOfTest(fields: readonly Field[], test: Test): Narrower {
  const hasOneField = distinctFields(fields).length === 1;
  const memo = new CodeMemo();
  return (batch, list) => {
    const column = hasOneField ? batch.column(fields[0]) : undefined;
    if (column) batch.vectors.briefly(() => keepByCode(batch, list, column, test, memo));
    else keepEach(batch, list, test);
  };
}

/**
 * For a test of one field that, where the value is a number, is this comparison. Measures seldom
 * repeat, so they are compared and not looked up.
 */
export function narrowerOfComparison(
  field: Field,
  operator: Comparison,
  bound: number,
  test: Test,
): Narrower {
  const byTest = narrowerOfTest([field], test);
  if (!isPath(field)) return byTest;
  const keepFailing = narrowerOfNot(byTest);
  const [below, equal, above] = [-1, 0, 1].map((order) => Number(ACCEPTS[operator](order)));
  const accepted = below | (equal << 1) | (above << 2);
  return (batch, list) => {
    const { vectors } = batch;
    vectors.briefly(() => {
      const numbers = (batch.column(field) as BatchColumn).numbersOf(list);
      const others = vectors.keepComparing(list, numbers, bound, accepted);
      if (others.count > 0) keepFailing(batch, others);
      vectors.drop(list, others);
    });
  };
}

export function narrowerOfAll(operands: readonly Narrower[]): Narrower {
  return (batch, list) => {
    for (const narrow of operands) if (list.count > 0) narrow(batch, list);
  };
}

export function narrowerOfNot(operand: Narrower): Narrower {
  return (batch, list) => {
    const { vectors } = batch;
    vectors.briefly(() => {
      const passing = vectors.copyOf(list);
      operand(batch, passing);
      vectors.drop(list, passing);
    });
  };
}

/** Each operand sees only the rows that those before it have failed. */
export const narrowerOfAny = (operands: readonly Narrower[]): Narrower =>
  narrowerOfNot(narrowerOfAll(operands.map(narrowerOfNot)));
