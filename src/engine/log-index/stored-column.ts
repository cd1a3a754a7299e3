// The columns of a block's keys and roles, once they have been read from the index.
import { ABSENT, FIRST_CODE } from '../kernel/workspace-map.js';
import type { BatchColumn, Codes, RowList } from '../plan/column-batch.js';
import type { Value } from '../value/value.js';
import type { Arena } from './arena.js';
import type { Dictionary } from './dictionary.js';

/** What a column's codes stand for. */
export type Values = Pick<Dictionary, 'limit' | 'valueAt' | 'numbers'>;

export class StoredColumn implements BatchColumn, Codes {
  readonly limit: number;
  private byCode: Float64Array | undefined;
  private byRow: Float64Array | undefined;

  constructor(
    readonly codes: Int32Array,
    readonly dictionary: Values,
    private readonly arena: Arena,
  ) {
    this.limit = dictionary.limit;
  }

  codesOf(): Codes {
    return this;
  }

  numbersOf({ rows, count }: RowList): Float64Array {
    this.byCode ??= this.dictionary.numbers();
    this.byRow ??= this.arena.doubles(this.codes.length);
    const { byCode, byRow, codes } = this;
    for (let i = 0; i < count; i++) byRow[rows[i]] = byCode[codes[rows[i]]];
    return byRow;
  }

  valueAt(row: number): Value | undefined {
    const code = this.codes[row];
    return code === ABSENT ? undefined : this.dictionary.valueAt(code);
  }
}

/** The codes of the second follow those of the first. */
function joinedValues(first: Values, second: Values, arena: Arena): Values {
  const shift = first.limit - FIRST_CODE;
  const limit = second.limit + shift;
  return {
    limit,
    valueAt: (code) => (code < first.limit ? first.valueAt(code) : second.valueAt(code - shift)),
    numbers() {
      const numbers = arena.doubles(limit);
      numbers.set(second.numbers(), shift);
      numbers.set(first.numbers());
      return numbers;
    },
  };
}

const NO_VALUES: Values = {
  limit: FIRST_CODE,
  valueAt: () => null,
  numbers: () => new Float64Array(FIRST_CODE).fill(Number.NaN),
};

/**
 * One column for all the keys that a path leads to, such as `http.status` and its nested twin.
 * Undefined if a record has two of them, since only the whole record tells which counts.
 */
export function mergedColumn(
  columns: readonly StoredColumn[],
  length: number,
  arena: Arena,
): StoredColumn | undefined {
  if (columns.length === 1) return columns[0];
  const codes = arena.ints(length).fill(ABSENT);
  let values = NO_VALUES;
  for (const column of columns) {
    const shift = values.limit - FIRST_CODE;
    for (let row = 0; row < length; row++) {
      if (column.codes[row] === ABSENT) continue;
      if (codes[row] !== ABSENT) return undefined;
      codes[row] = column.codes[row] + shift;
    }
    values = joinedValues(values, column.dictionary, arena);
  }
  return new StoredColumn(codes, values, arena);
}
