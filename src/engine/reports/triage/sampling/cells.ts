// Notes the fields of the cursor's record, as pairs of numbers: one for a name, and one for a text.
import type { KernelRow } from '../../../cursor/kernel-row.js';
import type { ScanCursor } from '../../../cursor/scan-cursor.js';
import * as m from '../../../kernel/memory-map.js';
import { END, START, TYPE } from '../../../kernel/nodes.js';
import { ROLES } from '../../../record/record.js';
import { forEachLeaf, isList, textOf, type Value } from '../../../value/value.js';
import { forEachElement } from '../../counting/parts.js';
import { TextPool } from './text-pool.js';

/** Each element of an array is a field of its own, named by the array, this mark and itself. */
export const ELEMENT_MARK = '\0';
/** For one record. */
const MAX_CELLS = 120;
/** In characters. A longer value names no place, and is left out. */
const MAX_VALUE = 200;

/** A key of such a name that does not fill the role would be taken for it. */
const isRoleName = (name: string): boolean => name === 'logger' || name === 'caller';

export class CellNoter {
  readonly names = new TextPool();
  readonly texts = new TextPool();
  /** In numbers, two to a cell. */
  length = 0;
  private numbers = new Int32Array(16 * MAX_CELLS);
  private limit = 0;
  private nameOfNode: (number | undefined)[] = [];
  private generation = 0;

  constructor(private readonly cursor: ScanCursor) {}

  get cells(): Int32Array {
    return this.numbers.slice(0, this.length);
  }

  /** The logger and the caller go by those names, and the other roles are no fields. */
  noteRecord(): void {
    const { cursor } = this;
    this.limit = this.length + 2 * MAX_CELLS;
    if (this.limit > this.numbers.length) {
      const larger = new Int32Array(2 * this.limit);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    this.noteValue('logger', cursor.logger() ?? null);
    this.noteValue('caller', cursor.caller() ?? null);
    const row = cursor.wholeRow;
    if (row) this.noteRow(row);
    else this.noteFields();
  }

  private noteFields(): void {
    const { content } = this.cursor.record();
    const ofRoles = ROLES.flatMap((role) =>
      content[role] === undefined ? [] : (content.from[role] ?? []),
    );
    forEachLeaf(content.fields, (name, value) => {
      if (!ofRoles.includes(name) && !isRoleName(name)) this.noteValue(name, value);
    });
  }

  /** The fast twin of `noteFields`. */
  private noteRow(row: KernelRow): void {
    const { words, bytes, tapeEnd, nodes } = row;
    if (this.generation !== nodes.generation) {
      this.generation = nodes.generation;
      this.nameOfNode = [];
    }
    for (const role of ROLES) this.cursor.omitRole(role);
    for (let tape = m.TAPE >> 2; tape < tapeEnd; tape++) {
      const node = words[tape] >> 2;
      const type = words[node + TYPE];
      if (row.hasChildren(tape) || row.isOmitted(node)) continue;
      const start = words[node + START];
      const end = words[node + END];
      if ((type === m.STRING || type === m.NUMBER) && end - start <= MAX_VALUE) {
        const name = this.nameOfNode[node >> 4] ?? this.indexOfName(nodes.infoOf(node).name);
        this.nameOfNode[node >> 4] = name;
        if (name >= 0) this.note(name, this.texts.indexOf(bytes, start, end));
      } else {
        const { name } = nodes.infoOf(node);
        if (!isRoleName(name)) this.noteValue(name, row.value(node));
      }
    }
  }

  private indexOfName(name: string): number {
    return isRoleName(name) ? -1 : this.names.indexOfText(name);
  }

  private noteValue(name: string, value: Value): void {
    const noteText = (own: string, text: string): void => {
      if (text.length <= MAX_VALUE)
        this.note(this.names.indexOfText(own), this.texts.indexOfText(text));
    };
    if (isList(value))
      forEachElement(value, (suffix, text) => noteText(name + suffix + ELEMENT_MARK + text, text));
    else if (value !== null) noteText(name, textOf(value));
  }

  private note(name: number, text: number): void {
    if (this.length >= this.limit) return;
    this.numbers[this.length++] = name;
    this.numbers[this.length++] = text;
  }
}
