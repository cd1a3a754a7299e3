// Runs tests over the rows of a batch. A test is the closure that the row-at-a-time path calls, so
// it has one meaning; but it is called once for each distinct value, and not for each row.
import type { Comparison } from '../../grammar/ast.js';
import { UNCODED } from '../kernel/workspace-map.js';
import type { BatchColumn, ColumnBatch, Narrower, RowList } from '../plan/column-batch.js';
import { ACCEPTS, type Field, fieldKey, isPath } from '../plan/condition.js';
import { dropRows, ReusedList, roomFor } from './row-lists.js';

/** Tests the cursor's record. */
type Test = () => boolean;

const UNKNOWN = 0;
/** One more than how many rows a verdict keeps, so that the loop need not branch on it. */
const FAILS = 1;
const PASSES = 2;

function keepEach(batch: ColumnBatch, list: RowList, test: Test): void {
  const { rows, count } = list;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    batch.seek(rows[i]);
    if (test()) rows[kept++] = rows[i];
  }
  list.count = kept;
}

/** Remembers what a test said of each code of one column. */
class Verdicts {
  private known = new Uint8Array(0);
  private dictionary: object | undefined;

  constructor(private readonly test: Test) {}

  keep(batch: ColumnBatch, list: RowList, column: BatchColumn): void {
    const { codes, dictionary, limit } = column.codesOf(list);
    const known = this.knownFor(dictionary, limit);
    const { rows, count } = list;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const code = codes[row];
      let verdict = known[code];
      if (verdict === UNKNOWN) {
        batch.seek(row);
        verdict = this.test() ? PASSES : FAILS;
        if (code !== UNCODED) known[code] = verdict;
      }
      rows[kept] = row;
      kept += verdict - 1;
    }
    list.count = kept;
  }

  private knownFor(dictionary: object, limit: number): Uint8Array {
    if (dictionary !== this.dictionary) this.known.fill(UNKNOWN);
    this.dictionary = dictionary;
    if (this.known.length < limit) {
      const larger = new Uint8Array(roomFor(limit));
      larger.set(this.known);
      this.known = larger;
    }
    return this.known;
  }
}

/** For a test that reads nothing of a record but these fields. */
export function narrowerOfTest(fields: readonly Field[], test: Test): Narrower {
  const hasOneField = new Set(fields.map(fieldKey)).size === 1;
  const verdicts = new Verdicts(test);
  return (batch, list) => {
    const column = hasOneField ? batch.column(fields[0]) : undefined;
    if (column) verdicts.keep(batch, list, column);
    else keepEach(batch, list, test);
  };
}

/** Keeps the rows whose value is no plain number. */
function keepOthers(list: RowList, numbers: Float64Array): void {
  const { rows, count } = list;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    rows[kept] = row;
    kept += Number(Number.isNaN(numbers[row]));
  }
  list.count = kept;
}

/** Keeps the rows that are no plain number, and those that compare with `bound` as asked. */
function keepComparing(
  list: RowList,
  numbers: Float64Array,
  operator: Comparison,
  bound: number,
): void {
  const [below, equal, above] = [-1, 0, 1].map((order) => Number(!ACCEPTS[operator](order)));
  const { rows, count } = list;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    const number = numbers[row];
    const fails =
      (Number(number < bound) & below) |
      (Number(number === bound) & equal) |
      (Number(number > bound) & above);
    rows[kept] = row;
    kept += 1 - fails;
  }
  list.count = kept;
}

/**
 * For a test of one field that, where the value is a plain number, is this comparison. Measures
 * seldom repeat, so they are compared and not looked up.
 */
export function narrowerOfComparison(
  field: Field,
  operator: Comparison,
  bound: number,
  test: Test,
): Narrower {
  const byTest = narrowerOfTest([field], test);
  if (!isPath(field)) return byTest;
  const others = new ReusedList();
  const failing = new ReusedList();
  return (batch, list) => {
    const numbers = (batch.column(field) as BatchColumn).numbersOf(list);
    keepComparing(list, numbers, operator, bound);
    keepOthers(others.copy(list), numbers);
    failing.copy(others);
    byTest(batch, others);
    dropRows(failing, others);
    dropRows(list, failing);
  };
}

export function narrowerOfAll(operands: readonly Narrower[]): Narrower {
  return (batch, list) => {
    for (const narrow of operands) if (list.count > 0) narrow(batch, list);
  };
}

export function narrowerOfNot(operand: Narrower): Narrower {
  const passing = new ReusedList();
  return (batch, list) => {
    operand(batch, passing.copy(list));
    dropRows(list, passing);
  };
}

/** Each operand sees only the rows that those before it have failed. */
export const narrowerOfAny = (operands: readonly Narrower[]): Narrower =>
  narrowerOfNot(narrowerOfAll(operands.map(narrowerOfNot)));
