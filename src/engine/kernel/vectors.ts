// The kernel's loops over the rows of a batch, which take a quarter of JavaScript's time. Every
// array must lie in this kernel's memory, and those that they give are brief.
import { Arenas } from './arena.js';
import { SPAN_SIZE } from './workspace-map.js';

/** Some rows of a batch, in order: the first `count` of `rows`. */
export interface RowList {
  readonly rows: Int32Array;
  count: number;
}

/** The code of each row. */
export interface CodedColumn {
  readonly codes: Int32Array;
  /** More than any code. */
  readonly limit: number;
}

/** The rows of a list, parted so that those of one class have the same codes in some columns. */
export interface Classes {
  /** For each place in the list. Classes are numbered in the order first seen. */
  readonly ofPlace: Int32Array;
  /** The first row of each. */
  readonly firsts: RowList;
}

/** The numbers of a list's rows, class by class, and in order within each. */
export interface SortedNumbers {
  readonly numbers: Float64Array;
  readonly rows: Int32Array;
  /** For each class: its range in those two. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** The places in the list of the rows that have some other value. */
  readonly others: Int32Array;
}

/** The words of a span are where a value starts, where it ends, and its type or `ABSENT`. */
export const SPAN_WORDS = SPAN_SIZE >> 2;

/** A table of so many costs next to nothing to clear. */
const FEW_COMBINATIONS = 8192;

export class Vectors extends Arenas {
  private readonly calls = this.kernel.calls;

  allRows(count: number): RowList {
    const rows = this.brief.ints(count);
    this.calls.listAllRows(rows.byteOffset, count);
    return { rows, count };
  }

  copyOf({ rows, count }: RowList): RowList {
    const copy = this.brief.ints(count);
    copy.set(rows.subarray(0, count));
    return { rows: copy, count };
  }

  /** Drops from `list` the rows of `part`, which must all be in it. */
  drop(list: RowList, { rows, count }: RowList): void {
    if (count === 0) return;
    list.count = this.calls.dropRows(list.rows.byteOffset, list.count, rows.byteOffset, count);
  }

  /** For codes under 32. `passes` has a bit for each. */
  keepCodes(list: RowList, codes: Int32Array, passes: number): void {
    list.count = this.calls.keepCodes(list.rows.byteOffset, list.count, codes.byteOffset, passes);
  }

  /** With no columns, all the rows are in one class. */
  classesOf(list: RowList, columns: readonly CodedColumn[]): Classes {
    const firsts = { rows: this.brief.ints(list.count), count: 0 };
    const classes = { ofPlace: this.brief.ints(list.count), firsts };
    this.briefly(() => {
      if (!this.classifyFew(list, columns, classes)) this.classifyMany(list, columns, classes);
    });
    return classes;
  }

  /** `passes` has 1 or 0 for each class. */
  keepClasses(list: RowList, { ofPlace }: Classes, passes: Int32Array): void {
    const { rows, count } = list;
    list.count = this.calls.keepClasses(
      rows.byteOffset,
      count,
      ofPlace.byteOffset,
      passes.byteOffset,
    );
  }

  sizesOf({ ofPlace, firsts }: Classes): Int32Array {
    const sizes = this.brief.ints(firsts.count).fill(0);
    this.calls.countClasses(ofPlace.byteOffset, ofPlace.length, sizes.byteOffset);
    return sizes;
  }

  /**
   * Drops the rows whose number compares with `bound` in a way that is not accepted: below, equal
   * and above are bits 0 to 2. Gives the rows that have no number, which stay in the list.
   */
  keepComparing(list: RowList, numbers: Float64Array, bound: number, accepted: number): RowList {
    const { rows, count } = list;
    // The kernel writes their count in front of them.
    const others = this.brief.ints(count + 1);
    list.count = this.calls.keepComparing(
      rows.byteOffset,
      count,
      numbers.byteOffset,
      bound,
      accepted,
      others.byteOffset,
    );
    return { rows: others.subarray(1), count: others[0] };
  }

  /** `sizes` are those of the classes. */
  sortNumbers(
    list: RowList,
    classes: Classes,
    sizes: Int32Array,
    byRow: Float64Array,
  ): SortedNumbers {
    const { brief } = this;
    const starts = brief.ints(sizes.length);
    for (let i = 0, start = 0; i < sizes.length; start += sizes[i++]) starts[i] = start;
    const ends = brief.ints(sizes.length);
    ends.set(starts);
    const numbers = brief.doubles(list.count);
    const rows = brief.ints(list.count);
    const others = brief.ints(list.count);
    const otherCount = this.calls.sortNumbers(
      list.rows.byteOffset,
      list.count,
      classes.ofPlace.byteOffset,
      byRow.byteOffset,
      ends.byteOffset,
      numbers.byteOffset,
      rows.byteOffset,
      others.byteOffset,
    );
    return { numbers, rows, starts, ends, others: others.subarray(0, otherCount) };
  }

  /** Fills `numbers` at the listed rows, as `BatchColumn.numbersOf` gives them. */
  readNumbers({ rows, count }: RowList, spans: Int32Array, numbers: Float64Array): Float64Array {
    this.calls.readNumbers(rows.byteOffset, count, spans.byteOffset, numbers.byteOffset);
    return numbers;
  }

  /** Fills `into` at the listed rows with the number, or the span, that `byCode` has for each. */
  gather<Items extends Float64Array | Int32Array>(
    { rows, count }: RowList,
    codes: Int32Array,
    byCode: Items,
    into: Items,
  ): Items {
    const size = into instanceof Float64Array ? 8 : SPAN_SIZE;
    const items = byCode.byteOffset;
    this.calls.gatherByCode(rows.byteOffset, count, codes.byteOffset, items, size, into.byteOffset);
    return into;
  }

  /** Gives every combination of codes a place in a table. False if that cannot be done. */
  private classifyFew(list: RowList, columns: readonly CodedColumn[], classes: Classes): boolean {
    const { calls } = this;
    const { count } = list;
    const rows = list.rows.byteOffset;
    const combinations = columns.reduce((product, { limit }) => product * limit, 1);
    if (combinations > count + FEW_COMBINATIONS) return false;
    const keys = classes.ofPlace.fill(0).byteOffset;
    for (const { codes, limit } of columns) {
      if (!calls.appendCodes(rows, count, codes.byteOffset, limit, keys)) return false;
    }
    const table = this.brief.ints(combinations).fill(0).byteOffset;
    const { firsts } = classes;
    firsts.count = calls.numberKeys(rows, count, keys, firsts.rows.byteOffset, table);
    return true;
  }

  private classifyMany(list: RowList, columns: readonly CodedColumn[], classes: Classes): void {
    const { ofPlace, firsts } = classes;
    const bits = 33 - Math.clz32(list.count);
    const table = this.brief.ints(2 ** bits);
    const keys = this.brief.doubles(list.count);
    ofPlace.fill(0);
    for (const { codes } of columns) {
      firsts.count = this.calls.splitClasses(
        list.rows.byteOffset,
        list.count,
        codes.byteOffset,
        ofPlace.byteOffset,
        firsts.rows.byteOffset,
        table.fill(0).byteOffset,
        bits,
        keys.byteOffset,
      );
    }
  }
}
