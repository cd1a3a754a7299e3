// The cursor of a scan, over the three forms that its current record may have: parsed in full, a
// row of JSON or logfmt, or a lazy row.
import type { Parser } from '../formats/parser.js';
import { recordsOfEntry } from '../framing/framer.js';
import * as m from '../kernel/memory-map.js';
import { type Tracker, TYPE } from '../kernel/nodes.js';
import type { Cursor } from '../plan/cursor.js';
import { type Content, type LogRecord, type Role, type Roles, rootOf } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Clock } from '../time/parse.js';
import type { Level } from '../value/level.js';
import {
  collect,
  findAll,
  findOne,
  isWholeRecord,
  lowerAscii,
  type Path,
  walkerOf,
} from '../value/path.js';
import { isFields, isList, textOf, type Value } from '../value/value.js';
import type { KernelRow } from './kernel-row.js';
import {
  type FieldQuery,
  flatName,
  type LazyRow,
  type Needle,
  needleOf,
  type TextRole,
  UNSURE,
} from './lazy-row.js';
import type { NumberRange } from './prefilter.js';
import type { TextRow } from './text-row.js';
import type { WrappedRow } from './wrapped-row.js';

function valueHolds(value: Value, text: string): boolean {
  if (isFields(value)) return value.values.some((inner) => valueHolds(inner, text));
  if (isList(value)) return value.items.some((item) => valueHolds(item, text));
  return lowerAscii(textOf(value)).includes(text);
}

/** The message counts too, since it may be composed, and so does all of a text record's line. */
function contentHolds(content: Content, text: string): boolean {
  const isComposed = content.from.message?.[0] === '@mt' || content.from.message?.[0] === 'MESSAGE';
  if (valueHolds(rootOf(content), text)) return true;
  const composed = isComposed ? content.message : undefined;
  return valueHolds(content.text ?? composed ?? '', text);
}

/**
 * Each reader has a plain twin, which it uses whenever the record has been parsed in full, or the
 * row is unsure.
 */
export class ScanCursor implements Cursor {
  /**
   * It outgrows a small integer early in a run. Starting as a double spares V8 compiling all that
   * reads a cursor again.
   */
  order = -0;
  /** Undefined while the current record is only what the kernel has settled. */
  parsed: LogRecord | undefined;
  /** Set if that is not a row of JSON or logfmt. `row` then has only the entry's offsets. */
  lazy: LazyRow | undefined;
  textRow: TextRow | undefined;
  wrappedRows: WrappedRow | undefined;
  input = 0;
  rowLine = 0;
  /** What turns an offset in the kernel's memory into one in the input. */
  rowShift = 0;
  /** False if records have fields that their rows lack. */
  protected readsWholeRows = true;
  private queries = 0;

  constructor(
    readonly parser: Parser,
    private readonly inputNames: readonly string[],
    readonly row?: KernelRow,
  ) {}

  get clock(): Clock {
    return this.parser.clock;
  }

  /** The kernel's row, if its nodes are all that the current record has. */
  get wholeRow(): KernelRow | undefined {
    return this.parsed || this.lazy || !this.readsWholeRows ? undefined : this.row;
  }

  record(): LogRecord {
    if (this.parsed) return this.parsed;
    const { input, rowLine } = this;
    const row = this.row as KernelRow;
    const start = row.start + this.rowShift;
    const raw = row.bytes.utf8Slice(row.start, row.end);
    this.parsed =
      this.lazy?.record(input, rowLine, start, raw) ??
      recordsOfEntry(this.parser, input, rowLine, start, raw, false)[0];
    return this.parsed;
  }

  value(path: Path): () => Value | undefined {
    const find = findOne(path);
    const plain = (): Value | undefined => {
      const { content } = this.record();
      const value = find(rootOf(content));
      return value === undefined && content.wrapped ? find(content.wrapped) : value;
    };
    if (isWholeRecord(path)) return plain;
    // With no kernel, a record that is not parsed is a row of a batch.
    const row = this.row as KernelRow;
    const tracker = this.track(path) as Tracker;
    const query = this.queryFor(path, tracker);
    return () => {
      if (this.parsed) return plain();
      if (this.lazy) {
        const value = this.lazy.value(query, false);
        return value === UNSURE ? plain() : value;
      }
      const node = onlyNode(row, tracker);
      if (node > 0) return row.value(node);
      if (node === 0) return undefined;
      const values = valuesInRow(row, tracker);
      return values.length > 1 ? plain() : values[0];
    };
  }

  some(path: Path, test: (value: Value) => boolean, ifAbsent: boolean): () => boolean {
    const find = findAll(path);
    const verdict = (values: Value[]): boolean => (values.length ? values.some(test) : ifAbsent);
    const plain = (): boolean => {
      const { content } = this.record();
      const values = find(rootOf(content));
      return verdict(values.length === 0 && content.wrapped ? find(content.wrapped) : values);
    };
    if (isWholeRecord(path)) return plain;
    // With no kernel, a record that is not parsed is a row of a batch.
    const row = this.row as KernelRow;
    const tracker = this.track(path) as Tracker;
    const query = this.queryFor(path, tracker);
    return () => {
      if (this.parsed) return plain();
      if (this.lazy) {
        const value = this.lazy.value(query, true);
        if (value === UNSURE) return plain();
        return value === undefined ? ifAbsent : test(value);
      }
      const node = onlyNode(row, tracker);
      if (node > 0) return test(row.value(node));
      if (node === 0) return ifAbsent;
      // Only the whole record tells which of several keys has the exact spelling.
      return keysInRow(row, tracker) > 1 ? plain() : verdict(valuesInRow(row, tracker));
    };
  }

  /** For one who copies a value from a whole row. Undefined if that cannot be done. */
  trackerOf(path: Path): Tracker | undefined {
    return this.readsWholeRows ? this.track(path) : undefined;
  }

  holdsText(text: string): () => boolean {
    const plain = (): boolean => contentHolds(this.record().content, text);
    const { row } = this;
    const survivesAsBytes = !text.includes('\ufffd') && Buffer.from(text).toString() === text;
    const stored = survivesAsBytes ? row?.kernel.store(text) : undefined;
    if (!row || !stored) return plain;
    const needle = needleOf(text, stored);
    return () => {
      if (this.parsed) return plain();
      if (this.lazy) {
        const holds = this.lazy.holds(needle);
        return holds === UNSURE ? plain() : holds;
      }
      return rowHolds(row, needle);
    };
  }

  time(): Instant | undefined {
    if (this.parsed) return this.parsed.content.time;
    const time = this.lazy ? this.lazy.time() : (this.row as KernelRow).time();
    return time === UNSURE ? this.record().content.time : time;
  }

  level(): Level | undefined {
    if (this.parsed) return this.parsed.content.level;
    const level = this.lazy ? this.lazy.level() : (this.row as KernelRow).level();
    return level === UNSURE ? this.record().content.level : level;
  }

  message(): string | undefined {
    return this.role('message');
  }

  logger(): string | undefined {
    return this.role('logger');
  }

  caller(): string | undefined {
    return this.role('caller');
  }

  /** Has the kernel pass over the entries of text whose field is not in the range. */
  prefilterNumbers(text: TextRow, range: NumberRange): void {
    text.prefilterNumbers(range);
  }

  /** Reads a role of the kernel's row, and omits the keys that filled it. */
  omitRole<R extends Role>(role: R): Roles[R] {
    const row = this.row as KernelRow;
    const value = roleInRow(row, role);
    if (row.winner) row.omit(row.winner.node);
    else if (value !== undefined) row.omit(this.wrappedRows?.timeNode as number);
    if (row.winner?.secondNode) row.omit(row.winner.secondNode);
    return value as Roles[R];
  }

  fileName(): string {
    return this.inputNames[this.input];
  }

  line(): number {
    return this.parsed ? this.parsed.entry.line : this.rowLine;
  }

  private role(role: TextRole): string | undefined {
    if (this.parsed) return this.parsed.content[role];
    const row = this.row as KernelRow;
    if (!this.lazy) {
      // The commonest role is looked up by its name, which is faster than by a key that varies.
      return row.text(role === 'message' ? row.roleCandidates.message : row.roleCandidates[role]);
    }
    const text = this.lazy.role(role);
    return text === UNSURE ? this.record().content[role] : text;
  }

  /** Undefined for the whole record, which has no node. */
  private track(path: Path): Tracker | undefined {
    return isWholeRecord(path) ? undefined : this.row?.nodes.track(walkerOf(path));
  }

  private queryFor(path: Path, tracker: Tracker): FieldQuery {
    return { path, name: flatName(path), tracker, number: this.queries++, address: 0 };
  }
}

function roleInRow(row: KernelRow, role: Role): Roles[Role] {
  if (role === 'time') return row.time();
  if (role === 'level') return row.level();
  return row.text(row.roleCandidates[role]);
}

/** Whether a value in a row of JSON or logfmt holds the text. */
export function rowHolds(row: KernelRow, { text, start, length }: Needle): boolean {
  // The bytes of a Docker line are not those of its values.
  if (row.wrapped) row.words[m.FLAGS >> 2] |= m.HAS_ESCAPE;
  const verdict = row.calls.rowContains(row.start, row.end, start, length);
  const isSettled = verdict !== 2;
  if (isSettled) return verdict === 1;
  for (let tape = m.TAPE >> 2; tape < row.tapeEnd; tape++) {
    const node = row.words[tape] >> 2;
    const type = row.words[node + TYPE];
    const needsDecoding = type === m.ESCAPED_STRING || type === m.LIST;
    if (needsDecoding && valueHolds(row.value(node), text)) return true;
  }
  return false;
}

/**
 * The one node of the row that the path leads to; 0 if there is none; -1 if there are several, or
 * an array to look into.
 */
export function onlyNode(row: KernelRow, { nodes, arrays }: Tracker): number {
  let found = 0;
  for (let i = 0; i < nodes.length; i++) {
    if (row.has(nodes[i])) found = found === 0 ? nodes[i] : -1;
  }
  for (let i = 0; i < arrays.length; i++) {
    const node = arrays[i][0];
    if (row.has(node) && row.words[node + TYPE] === m.LIST) return -1;
  }
  return found;
}

/** How many of the row's keys the path leads to, or into. */
function keysInRow(row: KernelRow, { nodes, arrays }: Tracker): number {
  let count = 0;
  for (let i = 0; i < nodes.length; i++) count += Number(row.has(nodes[i]));
  for (let i = 0; i < arrays.length; i++) count += Number(row.has(arrays[i][0]));
  return count;
}

function valuesInRow(row: KernelRow, { nodes, arrays, walker }: Tracker): Value[] {
  const values = nodes.filter((node) => row.has(node)).map((node) => row.value(node));
  for (const [node, position] of arrays) {
    if (row.has(node) && row.words[node + TYPE] === m.LIST) {
      collect(walker, row.value(node), position, values);
    }
  }
  return values;
}
