// A column of the kernel's batch: where each row's value is in the input, and its type.
import type { KernelRow } from '../cursor/kernel-row.js';
import { numberFromBytes } from '../kernel/byte-values.js';
import * as m from '../kernel/memory-map.js';
import { FIRST_OTHER_KEY, OTHER_KEYS } from '../kernel/strings.js';
import { valueOfBytes } from '../kernel/typed-bytes.js';
import * as w from '../kernel/workspace-map.js';
import type { BatchColumn, Codes, RowList } from '../plan/column-batch.js';
import type { Value } from '../value/value.js';

/** The words of a span are its start, its end and its type. */
export const SPAN_WORDS = w.SPAN_SIZE >> 2;

export class SpanColumn implements BatchColumn {
  /** The index of the first word of its record in the kernel's memory. */
  readonly record: number;
  readonly spans: Int32Array;
  /** It is replaced whenever the kernel's codes start afresh. */
  dictionary: object = {};
  private readonly codes: Int32Array;
  private readonly numbers = new Float64Array(w.MAX_BATCH_ROWS);

  constructor(
    private readonly row: KernelRow,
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
    const { words, calls, workspace } = this.row.kernel;
    words.set(rows.subarray(0, count), (workspace + w.LISTED_ROWS) >> 2);
    calls.codeRows(this.number, count);
    const limit = w.FIRST_CODE + words[this.record + (w.ENTRY_COUNT >> 2)];
    return { codes: this.codes, dictionary: this.dictionary, limit };
  }

  numbersOf({ rows, count }: RowList): Float64Array {
    const { spans, numbers } = this;
    const { bytes } = this.row;
    for (let i = 0; i < count; i++) {
      const at = rows[i] * SPAN_WORDS;
      const isNumber = spans[at + 2] === m.NUMBER;
      numbers[rows[i]] = isNumber ? numberFromBytes(bytes, spans[at], spans[at + 1]) : Number.NaN;
    }
    return numbers;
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
