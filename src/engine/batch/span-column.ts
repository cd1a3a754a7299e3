// A column of the kernel's batch: where each row's value is in the input, and its type.
import type { KernelRow } from '../cursor/kernel-row.js';
import * as m from '../kernel/memory-map.js';
import { FIRST_OTHER_KEY, OTHER_KEYS } from '../kernel/strings.js';
import { valueOfBytes } from '../kernel/typed-bytes.js';
import { type RowList, SPAN_WORDS, type Vectors } from '../kernel/vectors.js';
import * as w from '../kernel/workspace-map.js';
import type { BatchColumn, Codes } from '../plan/column-batch.js';
import type { Value } from '../value/value.js';

export class SpanColumn implements BatchColumn {
  /** The index of the first word of its record in the kernel's memory. */
  readonly record: number;
  readonly spans: Int32Array;
  /** It is replaced whenever the kernel's codes start afresh. */
  dictionary: object = {};
  private readonly codes: Int32Array;

  constructor(
    private readonly row: KernelRow,
    private readonly vectors: Vectors,
    readonly number: number,
  ) {
    const { workspace, words } = row.kernel;
    const wordsAt = (offset: number, size: number): Int32Array =>
      words.subarray((workspace + offset) >> 2, (workspace + offset + size) >> 2);
    const codesSize = 4 * w.MAX_BATCH_ROWS;
    this.record = (workspace + w.COLUMNS + number * w.COLUMN_SIZE) >> 2;
    this.spans = wordsAt(w.SPANS + number * w.COLUMN_SPANS_SIZE, w.COLUMN_SPANS_SIZE);
    this.codes = wordsAt(w.CODES + number * codesSize, codesSize);
  }

  codesOf({ rows, count }: RowList): Codes {
    const { words, calls } = this.row.kernel;
    calls.codeRows(this.number, rows.byteOffset, count);
    const limit = w.FIRST_CODE + words[this.record + (w.ENTRY_COUNT >> 2)];
    return { codes: this.codes, dictionary: this.dictionary, limit };
  }

  numbersOf(list: RowList): Float64Array {
    return this.vectors.readNumbers(list, this.spans, this.vectors.brief.doubles(w.MAX_BATCH_ROWS));
  }

  spansOf(): Int32Array {
    return this.spans;
  }

  valueAt(row: number): Value | undefined {
    const { spans } = this;
    const start = spans[row * SPAN_WORDS];
    const end = spans[row * SPAN_WORDS + 1];
    const type = spans[row * SPAN_WORDS + 2];
    if (type === m.STRING) {
      return this.row.strings.at(FIRST_OTHER_KEY + OTHER_KEYS - 1 - this.number, start, end);
    }
    return type === 0 ? undefined : valueOfBytes(this.row.bytes, type, start, end);
  }
}
