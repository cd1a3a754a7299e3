// Counts the types and values of every field of the records, and merges the counts of threads.
import type { KernelRow } from '../../cursor/kernel-row.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import { END, START, TYPE } from '../../kernel/nodes.js';
import type { MemoryBudget } from '../../plan/memory.js';
import type { Role } from '../../record/record.js';
import { detach, forEachLeaf, textOf, typeOf } from '../../value/value.js';
import { countMagnitude, type Magnitudes, mergeMagnitudes, noMagnitudes } from './magnitudes.js';
import {
  countValue,
  emptyCounts,
  type Hashed,
  hashBytes,
  hashText,
  mergeCounts,
  type ValueCounts,
} from './value-counts.js';

export const TYPE_NAMES = ['string', 'number', 'boolean', 'null', 'array', 'object'];

/** By the kernel's types; those that need a closer look are missing. */
const TYPE_INDEXES: Readonly<Record<number, number>> = {
  [m.STRING]: 0,
  [m.NUMBER]: 1,
  [m.BOOLEAN]: 2,
  [m.NULL]: 3,
};
const NUMBER_TYPE = TYPE_NAMES.indexOf('number');
export const MAX_FIELDS = 5000;

export interface FieldCounts {
  /** The order of the first record that had it, and its place there. */
  first: readonly [order: number, place: number];
  /** A count for each of TYPE_NAMES. */
  readonly types: number[];
  values: ValueCounts;
  /** Only if they were asked for, and the field has held a number. */
  magnitudes: Magnitudes | undefined;
}

export interface LeafCounts {
  readonly fields: Map<string, FieldCounts>;
  /** How many records each of the two sets has. */
  readonly records: [number, number];
  /** Whether there were more than MAX_FIELDS. */
  overflowed: boolean;
}

/**
 * Counts the values of every leaf of the current record, but those of the keys that fill the
 * `ignored` roles.
 */
export class LeafCounter {
  readonly counts: LeafCounts = { fields: new Map(), records: [0, 0], overflowed: false };
  private byNode: (FieldCounts | undefined)[] = [];
  private generation = 0;
  private node = 0;
  private text: string | undefined;
  private readonly value: Hashed = {
    low: 0,
    high: 0,
    text: () => this.text ?? textOf((this.cursor.row as KernelRow).value(this.node)),
  };

  constructor(
    private readonly cursor: ScanCursor,
    private readonly budget: MemoryBudget,
    private readonly ignored: readonly Role[],
    private readonly options: { readonly magnitudes: boolean } = { magnitudes: false },
  ) {}

  add(side: number): void {
    const row = this.cursor.wholeRow;
    this.counts.records[side]++;
    if (row) this.addRow(row, side);
    else this.addRecord(side);
  }

  private addRecord(side: number): void {
    const { content } = this.cursor.record();
    const skipped = this.ignored.flatMap((role) =>
      content[role] === undefined ? [] : (content.from[role] ?? []),
    );
    let place = 0;
    forEachLeaf(content.fields, (name, value) => {
      const field = skipped.includes(name) ? undefined : this.fieldNamed(name, place++);
      this.text = textOf(value);
      hashText(this.text, this.value);
      if (field) this.count(field, TYPE_NAMES.indexOf(typeOf(value)), side);
    });
  }

  private addRow(row: KernelRow, side: number): void {
    const { words, bytes, tapeEnd } = row;
    if (this.generation !== row.nodes.generation) {
      this.generation = row.nodes.generation;
      this.byNode = [];
    }
    for (const role of this.ignored) this.cursor.omitRole(role);
    let place = 0;
    for (let tape = m.TAPE >> 2; tape < tapeEnd; tape++) {
      const node = words[tape] >> 2;
      if (row.isOmitted(node)) continue;
      const type = words[node + TYPE];
      const hasChildren =
        type === m.OBJECT &&
        tape + 1 < tapeEnd &&
        words[(words[tape + 1] + m.PARENT) >> 2] === words[tape];
      if (hasChildren) continue;
      this.byNode[node >> 4] ??= this.fieldNamed(row.nodes.infoOf(node).name, place);
      const field = this.byNode[node >> 4];
      place++;
      if (!field) continue;
      let typeIndex = TYPE_INDEXES[type];
      this.node = node;
      this.text = undefined;
      if (typeIndex !== undefined) {
        hashBytes(bytes, words[node + START], words[node + END], this.value);
      } else {
        const value = row.value(node);
        typeIndex = TYPE_NAMES.indexOf(typeOf(value));
        this.text = textOf(value);
        hashText(this.text, this.value);
      }
      this.count(field, typeIndex, side);
    }
  }

  private count(field: FieldCounts, type: number, side: number): void {
    const { size } = field.values.texts;
    field.types[type]++;
    if (type === NUMBER_TYPE && this.options.magnitudes) {
      const value = this.text ?? (this.cursor.row as KernelRow).value(this.node);
      const number = typeof value === 'number' ? value : Number(textOf(value));
      field.magnitudes ??= noMagnitudes();
      countMagnitude(field.magnitudes, number, side);
    }
    countValue(field.values, this.value, side);
    const added = field.values.texts.size - size;
    if (added !== 0) this.budget.charge(150 * added);
  }

  private fieldNamed(name: string, place: number): FieldCounts | undefined {
    const { fields } = this.counts;
    const known = fields.get(name);
    if (known) return known;
    if (fields.size >= MAX_FIELDS) {
      this.counts.overflowed = true;
      return undefined;
    }
    const field: FieldCounts = {
      first: [this.cursor.order, place],
      types: TYPE_NAMES.map(() => 0),
      values: emptyCounts(),
      magnitudes: undefined,
    };
    fields.set(detach(name), field);
    return field;
  }
}

const byFirstSeen = (a: FieldCounts, b: FieldCounts): number =>
  a.first[0] - b.first[0] || a.first[1] - b.first[1];

/** The fields come in the order first seen. */
export function mergeLeafCounts(parts: readonly LeafCounts[]): LeafCounts {
  const fields = new Map<string, FieldCounts>();
  const inOrder = parts.flatMap((part) => [...part.fields]).sort((a, b) => byFirstSeen(a[1], b[1]));
  for (const [name, field] of inOrder) {
    const into = fields.get(name);
    if (!into) fields.set(name, field);
    else {
      into.values = mergeCounts(into.values, field.values);
      into.magnitudes = mergeMagnitudes(into.magnitudes, field.magnitudes);
      for (const [type, count] of field.types.entries()) into.types[type] += count;
    }
  }
  const total = (side: number): number =>
    parts.reduce((sum, { records }) => sum + records[side], 0);
  return {
    fields,
    records: [total(0), total(1)],
    overflowed: parts.some(({ overflowed }) => overflowed),
  };
}

export function overflowNotes({ overflowed }: LeafCounts): string[] {
  if (!overflowed) return [];
  return [
    `there are over ${MAX_FIELDS} fields: the later ones are left out, ` +
      'and the counts of others may be too low',
  ];
}
