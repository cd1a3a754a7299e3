// Finds the groups of a batch's rows. Rows that have the same codes in all the fields that the keys
// read are in one group, so only the first of them has its keys worked out.

import { CodeMemo, UNKNOWN } from '../../batch/code-memo.js';
import type { Classes, CodedColumn, RowList } from '../../kernel/vectors.js';
import { ABSENT, FIRST_CODE, UNCODED } from '../../kernel/workspace-map.js';
import type { Codes, ColumnBatch } from '../../plan/column-batch.js';
import { distinctFields, type Field } from '../../plan/condition.js';
import { fieldsInTerms, partsOf, type Term } from '../../plan/term.js';
import type { Setting } from '../setting.js';
import { constantsOf, scalarNamed } from './evaluate.js';

/** The listed rows of a batch, in classes that each lie within one group. Its arrays are brief. */
export interface GroupedRows {
  readonly list: RowList;
  readonly classes: Classes;
  /** For each class. */
  readonly groups: Int32Array;
  readonly sizes: Int32Array;
}

/** Seconds are coded by how far they lie after a point this long before the batch's first. */
const SECONDS_BEFORE = 2 ** 29;

const isTime = (term: Term): boolean => term.kind === 'field' && term.field.kind === 'time';

/** Whether a term may tell apart two records whose times lie within one second. */
function seesFractions(term: Term, setting: Setting): boolean {
  const parts = partsOf(term);
  const scalar = term.kind === 'call' ? scalarNamed(term.name) : undefined;
  const isBlind = parts.some(isTime) && scalar?.ignoresFractions?.(setting, constantsOf(parts));
  const others = isBlind ? parts.filter((part) => !isTime(part)) : parts;
  return isTime(term) || others.some((part) => seesFractions(part, setting));
}

/** Rows have one code if their times lie in one second. It holds only for this batch. */
function codesOfSeconds(batch: ColumnBatch, list: RowList): Codes {
  const { secs } = batch.times.read(list);
  const { rows, count } = list;
  const codes = batch.vectors.brief.ints(batch.length);
  let start = Number.NaN;
  for (let i = 0; i < count; i++) {
    const sec = secs[rows[i]];
    if (Number.isNaN(start)) start = sec - SECONDS_BEFORE;
    const isNear = sec - start >= FIRST_CODE && sec - start < 2 * SECONDS_BEFORE;
    if (isNear) codes[rows[i]] = sec - start;
    else codes[rows[i]] = Number.isNaN(sec) ? ABSENT : UNCODED;
  }
  return { codes, limit: Infinity, dictionary: codes };
}

export class BatchGrouper {
  private readonly readsOnlySeconds: boolean;
  private readonly fields: readonly Field[];
  /** Of a lone field's codes, since many groups seldom repeat within one batch. */
  private readonly memo = new CodeMemo();

  /** `findGroup` gives the group of the cursor's record, and adds it if it is new. */
  constructor(
    keys: readonly Term[],
    setting: Setting,
    private readonly findGroup: () => number,
  ) {
    this.fields = distinctFields(fieldsInTerms(keys));
    this.readsOnlySeconds = !keys.some((key) => seesFractions(key, setting));
  }

  group(batch: ColumnBatch, list: RowList): GroupedRows {
    const { vectors } = batch;
    const coded = this.fields.flatMap((field) => this.codesOf(batch, list, field) ?? []);
    const hasCodes = coded.length === this.fields.length;
    const columns = hasCodes ? coded : [this.groupOfEach(batch, list)];
    const classes = vectors.classesOf(list, columns);
    const { rows, count } = classes.firsts;
    const groups = vectors.brief.ints(count);
    if (!hasCodes) {
      for (let i = 0; i < count; i++) groups[i] = columns[0].codes[rows[i]] - FIRST_CODE;
    } else if (coded.length === 1 && coded[0].limit < Infinity) {
      this.recall(batch, classes.firsts, coded[0], groups);
    } else {
      for (let i = 0; i < count; i++) groups[i] = this.groupAt(batch, rows[i]);
    }
    return { list, classes, groups, sizes: vectors.sizesOf(classes) };
  }

  private codesOf(batch: ColumnBatch, list: RowList, field: Field): Codes | undefined {
    if (field.kind === 'time' && this.readsOnlySeconds) return codesOfSeconds(batch, list);
    return batch.column(field)?.codesOf(list);
  }

  private groupAt(batch: ColumnBatch, row: number): number {
    batch.seek(row);
    return this.findGroup();
  }

  /** For keys that read a line, or all of a time: each row's group, made into a code. */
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
