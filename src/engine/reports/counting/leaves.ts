// Counts the types and values of every field of the records, and merges the counts of threads.
import type { KernelRow } from '../../cursor/kernel-row.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import { END, START, TYPE } from '../../kernel/nodes.js';
import type { MemoryBudget } from '../../plan/memory.js';
import type { Role } from '../../record/record.js';
import { detach, forEachLeaf, isList, textOf, typeOf, type Value } from '../../value/value.js';
import { countMagnitude, type Magnitudes, mergeMagnitudes } from './magnitudes.js';
import { forEachElement, pathPatterns } from './parts.js';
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
/** Of the objects in one array. */
const MAX_ELEMENT_KEYS = 50;
/** What a path and a URL start with. */
const SLASH = 0x2f;
const LETTER_H = 0x68;

export interface FieldCounts {
  /** The order of the first record that had it, and its place there. */
  first: readonly [order: number, place: number];
  /** A count for each of TYPE_NAMES. */
  readonly types: number[];
  values: ValueCounts;
  // These are counted only by one who looks inside values, and once the field has held a number, a
  // path or an array.
  magnitudes: Magnitudes | undefined;
  /** Of `like`, which its paths match. */
  patterns: ValueCounts | undefined;
  /** By what follows its name: `[]`, or `[].sku`. */
  elements: Map<string, ValueCounts> | undefined;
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
    private readonly options: { readonly looksInside: boolean } = { looksInside: false },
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
      if (!field) return;
      this.count(field, TYPE_NAMES.indexOf(typeOf(value)), side);
      this.countParts(field, value, side);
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
      if (row.hasChildren(tape)) continue;
      this.byNode[node >> 4] ??= this.fieldNamed(row.nodes.infoOf(node).name, place);
      const field = this.byNode[node >> 4];
      place++;
      if (!field) continue;
      let typeIndex = TYPE_INDEXES[type];
      this.node = node;
      this.text = undefined;
      let value: Value | undefined;
      if (typeIndex !== undefined) {
        const first = bytes[words[node + START]];
        const mayBePath = this.options.looksInside && (first === SLASH || first === LETTER_H);
        if (mayBePath) value = row.value(node);
        hashBytes(bytes, words[node + START], words[node + END], this.value);
      } else {
        value = row.value(node);
        typeIndex = TYPE_NAMES.indexOf(typeOf(value));
        this.text = textOf(value);
        hashText(this.text, this.value);
      }
      this.count(field, typeIndex, side);
      if (value !== undefined) this.countParts(field, value, side);
    }
  }

  private count(field: FieldCounts, type: number, side: number): void {
    field.types[type]++;
    if (type === NUMBER_TYPE && this.options.looksInside) {
      const value = this.text ?? (this.cursor.row as KernelRow).value(this.node);
      const number = typeof value === 'number' ? value : Number(textOf(value));
      field.magnitudes ??= new Map();
      const { size } = field.magnitudes;
      countMagnitude(field.magnitudes, number, side);
      if (field.magnitudes.size > size) this.budget.charge(250);
    }
    this.countIn(field.values, side);
  }

  private countParts(field: FieldCounts, value: Value, side: number): void {
    if (!this.options.looksInside) return;
    const count = (counts: ValueCounts, text: string): void => {
      this.text = text;
      hashText(text, this.value);
      this.countIn(counts, side);
    };
    const path = typeof value === 'string' ? pathPatterns(value) : undefined;
    for (const pattern of path?.prefixes.concat(path.route ?? []) ?? []) {
      field.patterns ??= emptyCounts();
      count(field.patterns, pattern);
    }
    if (!isList(value)) return;
    const elements = field.elements ?? new Map<string, ValueCounts>();
    field.elements = elements;
    forEachElement(value, (suffix, text) => {
      const isNew = !elements.has(suffix) && elements.size < MAX_ELEMENT_KEYS;
      if (isNew) elements.set(detach(suffix), emptyCounts());
      const counts = elements.get(suffix);
      if (counts) count(counts, text);
    });
  }

  private countIn(counts: ValueCounts, side: number): void {
    const { size } = counts.texts;
    countValue(counts, this.value, side);
    const added = counts.texts.size - size;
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
      patterns: undefined,
      elements: undefined,
    };
    fields.set(detach(name), field);
    return field;
  }
}

const byFirstSeen = (a: FieldCounts, b: FieldCounts): number =>
  a.first[0] - b.first[0] || a.first[1] - b.first[1];

function mergeFieldCounts(into: FieldCounts, from: FieldCounts): void {
  const merged = (mine: ValueCounts | undefined, theirs: ValueCounts): ValueCounts =>
    mine ? mergeCounts(mine, theirs) : theirs;
  into.values = merged(into.values, from.values);
  into.magnitudes = mergeMagnitudes(into.magnitudes, from.magnitudes);
  if (from.patterns) into.patterns = merged(into.patterns, from.patterns);
  for (const [suffix, counts] of from.elements ?? []) {
    into.elements ??= new Map();
    into.elements.set(suffix, merged(into.elements.get(suffix), counts));
  }
  for (const [type, count] of from.types.entries()) into.types[type] += count;
}

/** The fields come in the order first seen. */
export function mergeLeafCounts(parts: readonly LeafCounts[]): LeafCounts {
  const fields = new Map<string, FieldCounts>();
  const inOrder = parts.flatMap((part) => [...part.fields]).sort((a, b) => byFirstSeen(a[1], b[1]));
  for (const [name, field] of inOrder) {
    const into = fields.get(name);
    if (into) mergeFieldCounts(into, field);
    else fields.set(name, field);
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
