// Gives the kernel every value of the cursor's record, for the block that is being built.

import { isCopiedText, type KernelRow } from '../cursor/kernel-row.js';
import type { Outline, TextRole } from '../cursor/lazy-row.js';
import type { Arena } from '../kernel/arena.js';
import type { Kernel } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import { END, type NodeCandidate, type NodeInfo, START, TYPE } from '../kernel/nodes.js';
import * as w from '../kernel/workspace-map.js';
import { type Content, TEXT_ROLES } from '../record/record.js';
import { type Fields, isFields, spellingOf, type Value } from '../value/value.js';
import { type BlockKey, FIRST_KEY_COLUMN, KeyTree, ROLE_COLUMNS } from './key-tree.js';

const BLOCK_COLUMN = m.BLOCK_COLUMN >> 2;
/** For a string up to this long, a loop beats the call into Node. */
const SHORT_TEXT = 32;

/** Node 20 has the method, though the types of ES2023 do not. */
const isWellFormed = (text: string): boolean =>
  (text as string & { isWellFormed(): boolean }).isWellFormed();

function typeOf(value: Exclude<Value, string | Fields>): number {
  if (value === null) return m.NULL;
  if (typeof value === 'object') return value.kind === 'list' ? m.LIST : m.NUMERAL;
  return typeof value === 'number' ? m.NUMBER : m.BOOLEAN;
}

export class CellWriter {
  keys = new KeyTree();
  /** False once the block has a record that columns cannot stand for. */
  isComplete = true;
  /** For each role and row: the column that holds its text, or 0. */
  readonly roleColumns: Readonly<Record<TextRole, Int32Array>>;
  /** The nodes that have been given a column. */
  private labelled: number[] = [];
  /** Where a value is put for the kernel to read. */
  private readonly staging: number;

  /** The arena's arrays must last as long as it does. */
  constructor(
    private readonly kernel: Kernel,
    arena: Arena,
  ) {
    const [message, logger, caller] = TEXT_ROLES.map(() => arena.ints(w.MAX_BLOCK_ROWS));
    this.roleColumns = { message, logger, caller };
    this.staging = kernel.workspace + w.VALUE;
    this.reset();
  }

  reset(): void {
    for (const node of this.labelled) this.kernel.words[node + BLOCK_COLUMN] = 0;
    this.labelled = [];
    this.keys = new KeyTree();
    this.isComplete = true;
    this.kernel.calls.beginBlock();
  }

  /** For a line that the kernel has settled. */
  addRow(row: KernelRow, index: number): void {
    const { words, calls, nodes, roleCandidates } = row;
    let tape = calls.storeRow(m.TAPE, index);
    while (tape >> 2 < row.tapeEnd) {
      const node = words[tape >> 2] >> 2;
      words[node + BLOCK_COLUMN] = this.keyOf(nodes.infoOf(node)).column;
      this.labelled.push(node);
      tape = calls.storeRow(tape, index);
    }
    if (row.wrapped) this.closeDockerKey();
    const { message, logger, caller } = this.roleColumns;
    message[index] = this.addRole(row, index, ROLE_COLUMNS.message, roleCandidates.message);
    logger[index] = this.addRole(row, index, ROLE_COLUMNS.logger, roleCandidates.logger);
    caller[index] = this.addRole(row, index, ROLE_COLUMNS.caller, roleCandidates.caller);
  }

  addContent(content: Content, index: number): void {
    const { keys } = this;
    if (content.document) this.isComplete = false;
    this.addFields(content.fields, keys.root, index);
    for (const key of content.wrapped?.keys ?? []) keys.child(keys.root, key).isClosed = true;
    for (const role of TEXT_ROLES) {
      this.roleColumns[role][index] = this.addText(ROLE_COLUMNS[role], index, content[role]);
    }
    // Free text is looked for in all of a text record.
    if (content.text !== undefined) {
      this.kernel.calls.addWords(m.STRING, this.staging, this.stage(content.text));
    }
  }

  /** For a text record whose content has no `text`. */
  addTextAt({ start, end, isInDocker }: NonNullable<Outline['text']>): void {
    if (isInDocker) this.closeDockerKey();
    if (end - start > w.MAX_VALUE_SIZE) this.isComplete = false;
    else this.kernel.calls.addWords(m.STRING, start, end);
  }

  /** Docker's own key still finds the line. */
  private closeDockerKey(): void {
    this.keys.child(this.keys.root, 'log').isClosed = true;
  }

  private keyOf({ parent, key }: NodeInfo): BlockKey {
    return this.keys.child(parent ? this.keyOf(parent) : this.keys.root, key);
  }

  /** Gives the column that holds the role's text: that of its key if it can, or else its `own`. */
  private addRole(
    row: KernelRow,
    index: number,
    own: number,
    candidates: readonly NodeCandidate<string>[],
  ): number {
    if (candidates.length === 0) return 0;
    const { words } = row;
    const { node } = candidates[0];
    const column = words[node + BLOCK_COLUMN];
    const isText =
      words[node + TYPE] <= m.ESCAPED_STRING && words[node + END] > words[node + START];
    if (isText && isCopiedText(candidates[0]) && column >= FIRST_KEY_COLUMN) return column;
    return this.addText(own, index, row.text(candidates));
  }

  /** Gives the column, or 0 if there is no text. */
  private addText(column: number, index: number, text: string | undefined): number {
    if (text === undefined) return 0;
    this.addValue(column, index, text);
    return column;
  }

  private addFields({ keys, values }: Fields, parent: BlockKey, index: number): void {
    for (let i = 0; i < keys.length; i++) {
      const key = this.keys.child(parent, keys[i]);
      const value = values[i];
      if (isFields(value)) {
        this.kernel.calls.storeCell(key.column, index, m.OBJECT, 0, 0);
        this.addFields(value, key, index);
      } else {
        this.addValue(key.column, index, value);
      }
    }
  }

  private addValue(column: number, index: number, value: Exclude<Value, Fields>): void {
    let type = typeof value === 'string' ? m.STRING : typeOf(value);
    let text = spellingOf(value);
    // UTF-8 cannot hold half of a pair.
    if (type === m.STRING && !isWellFormed(text)) {
      type = m.ESCAPED_STRING;
      text = JSON.stringify(text).slice(1, -1);
    }
    this.kernel.calls.storeCell(column, index, type, this.staging, this.stage(text));
  }

  /** Gives the end of its bytes. */
  private stage(text: string): number {
    const { staging } = this;
    const { bytes } = this.kernel;
    if (text.length <= SHORT_TEXT) {
      let ascii = 0;
      for (; ascii < text.length && text.charCodeAt(ascii) < 0x80; ascii++) {
        bytes[staging + ascii] = text.charCodeAt(ascii);
      }
      if (ascii === text.length) return staging + ascii;
    }
    const fits = 3 * text.length <= w.MAX_VALUE_SIZE;
    if (!fits) this.isComplete = false;
    return staging + (fits ? bytes.utf8Write(text, staging) : 0);
  }
}
