// Finds the groups of a batch's rows. Rows that have the same codes in all the fields that the keys
// read are in one group, so only the first of them has its keys worked out.
import { CodeMemo, UNKNOWN } from '../../batch/code-memo.js';
import type { Classes, CodedColumn, RowList } from '../../kernel/vectors.js';
import { FIRST_CODE, UNCODED } from '../../kernel/workspace-map.js';
import type { Codes, ColumnBatch } from '../../plan/column-batch.js';
import { distinctFields, type Field } from '../../plan/condition.js';
import { fieldsInTerms, type Term } from '../../plan/term.js';

/** The listed rows of a batch, in classes that each lie within one group. Its arrays are brief. */
export interface GroupedRows {
  readonly list: RowList;
  readonly classes: Classes;
  /** For each class. */
  readonly groups: Int32Array;
  readonly sizes: Int32Array;
}

export class BatchGrouper {
  private readonly fields: readonly Field[];
  /** Of a lone field's codes, since many groups seldom repeat within one batch. */
  private readonly memo = new CodeMemo();

  /** `findGroup` gives the group of the cursor's record, and adds it if it is new. */
  constructor(
    keys: readonly Term[],
    private readonly findGroup: () => number,
  ) {
    this.fields = distinctFields(fieldsInTerms(keys));
  }

  group(batch: ColumnBatch, list: RowList): GroupedRows {
    const { vectors } = batch;
    const coded = this.fields.flatMap((field) => batch.column(field)?.codesOf(list) ?? []);
    const hasCodes = coded.length === this.fields.length;
    const columns = hasCodes ? coded : [this.groupOfEach(batch, list)];
    const classes = vectors.classesOf(list, columns);
    const { rows, count } = classes.firsts;
    const groups = vectors.brief.ints(count);
    if (!hasCodes) {
      for (let i = 0; i < count; i++) groups[i] = columns[0].codes[rows[i]] - FIRST_CODE;
    } else if (coded.length === 1) {
      this.recall(batch, classes.firsts, coded[0], groups);
    } else {
      for (let i = 0; i < count; i++) groups[i] = this.groupAt(batch, rows[i]);
    }
    return { list, classes, groups, sizes: vectors.sizesOf(classes) };
  }

  private groupAt(batch: ColumnBatch, row: number): number {
    batch.seek(row);
    return this.findGroup();
  }

  /** For keys that read a time or a line: each row's group, made into a code. */
  private groupOfEach(batch: ColumnBatch, { rows, count }: RowList): CodedColumn {
    const codes = batch.vectors.brief.ints(batch.length);
    for (let i = 0; i < count; i++) codes[rows[i]] = FIRST_CODE + this.groupAt(batch, rows[i]);
    return { codes, limit: Infinity };
  }

  private recall(batch: ColumnBatch, firsts: RowList, coded: Codes, groups: Int32Array): void {
    const { rows, count } = firsts;
    const { codes, dictionary, limit } = coded;
    const known = this.memo.tableFor(dictionary, limit);
    // Apart from the rest, these loads can all miss the cache at once.
    for (let i = 0; i < count; i++) groups[i] = known[codes[rows[i]]];
    for (let i = 0; i < count; i++) {
      if (groups[i] !== UNKNOWN) continue;
      groups[i] = this.groupAt(batch, rows[i]);
      if (codes[rows[i]] !== UNCODED) known[codes[rows[i]]] = groups[i];
    }
  }
}
