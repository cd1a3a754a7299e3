// The columns of a block's keys and roles, once they have been read from the index.
import { type RowList, SPAN_WORDS, type Vectors } from '../kernel/vectors.js';
import { ABSENT, FIRST_CODE } from '../kernel/workspace-map.js';
import type { BatchColumn, Codes } from '../plan/column-batch.js';
import type { Value } from '../value/value.js';
import type { Values } from './dictionary.js';

export class StoredColumn implements BatchColumn, Codes {
  readonly limit: number;
  private numbersByCode: Float64Array | undefined;
  private numbers: Float64Array | undefined;
  private spans: Int32Array | undefined;

  constructor(
    readonly codes: Int32Array,
    readonly dictionary: Values,
    private readonly vectors: Vectors,
  ) {
    this.limit = dictionary.spans.length / SPAN_WORDS;
  }

  codesOf(): Codes {
    return this;
  }

  numbersOf(list: RowList): Float64Array {
    const { vectors, codes, limit, dictionary } = this;
    this.numbersByCode ??= vectors.briefly(() =>
      vectors.readNumbers(vectors.allRows(limit), dictionary.spans, vectors.lasting.doubles(limit)),
    );
    this.numbers ??= vectors.lasting.doubles(codes.length);
    return vectors.gather(list, codes, this.numbersByCode, this.numbers);
  }

  spansOf(list: RowList): Int32Array {
    const { vectors, codes } = this;
    this.spans ??= vectors.lasting.ints(codes.length * SPAN_WORDS);
    return vectors.gather(list, codes, this.dictionary.spans, this.spans);
  }

  valueAt(row: number): Value | undefined {
    const code = this.codes[row];
    return code === ABSENT ? undefined : this.dictionary.valueAt(code);
  }
}

/** The codes of each column follow those of the one before. Gives how far each has moved. */
function joinedValues(
  columns: readonly StoredColumn[],
  { lasting }: Vectors,
): { values: Values; shifts: number[] } {
  const shifts: number[] = [];
  let count = 0;
  for (const { limit } of columns) {
    shifts.push(count);
    count += limit - FIRST_CODE;
  }
  const spans = lasting.ints((FIRST_CODE + count) * SPAN_WORDS).fill(0);
  for (const [index, { dictionary }] of columns.entries()) {
    const own = dictionary.spans.subarray(FIRST_CODE * SPAN_WORDS);
    spans.set(own, (FIRST_CODE + shifts[index]) * SPAN_WORDS);
  }
  const valueAt = (code: number): Value => {
    const index = shifts.findLastIndex((shift) => FIRST_CODE + shift <= code);
    return columns[index].dictionary.valueAt(code - shifts[index]);
  };
  return { values: { spans, valueAt }, shifts };
}

/**
 * One column for all the keys that a path leads to, such as `http.status` and its nested twin.
 * Undefined if a record has two of them, since only the whole record tells which counts.
 */
export function mergedColumn(
  columns: readonly StoredColumn[],
  length: number,
  vectors: Vectors,
): StoredColumn | undefined {
  if (columns.length === 1) return columns[0];
  const codes = vectors.lasting.ints(length).fill(ABSENT);
  const { values, shifts } = joinedValues(columns, vectors);
  for (const [index, column] of columns.entries()) {
    for (let row = 0; row < length; row++) {
      if (column.codes[row] === ABSENT) continue;
      if (codes[row] !== ABSENT) return undefined;
      codes[row] = column.codes[row] + shifts[index];
    }
  }
  return new StoredColumn(codes, values, vectors);
}

/** A role's column. `choices` has for each row the column that fills it, counted from 1; or 0. */
export function chosenColumn(
  columns: readonly StoredColumn[],
  choices: Int32Array,
  vectors: Vectors,
): StoredColumn {
  if (columns.length === 1 && !choices.includes(0)) return columns[0];
  const { values, shifts } = joinedValues(columns, vectors);
  const codes = vectors.lasting.ints(choices.length);
  for (let row = 0; row < codes.length; row++) {
    const index = choices[row] - 1;
    codes[row] = index < 0 ? ABSENT : columns[index].codes[row] + shifts[index];
  }
  return new StoredColumn(codes, values, vectors);
}
