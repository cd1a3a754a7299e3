import type { Parser } from '../formats/parser.js';
import { Framer } from '../framing/framer.js';
import type { Cursor } from '../plan/cursor.js';
import { type Content, type LogRecord, type Role, type Roles, rootOf } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Level } from '../value/level.js';
import { collect, findAll, findOne, lowerAscii, type Path, walkerOf } from '../value/path.js';
import { isFields, isList, textOf, type Value } from '../value/value.js';
import * as m from './kernel/layout.js';
import { type Tracker, TYPE } from './nodes.js';
import type { Row } from './row.js';
import type { WrappedRow } from './wrapped-row.js';

/** The records that one line makes when it is read alone. */
export function recordsOfLine(parser: Parser, input: number, line: number, start: number, raw: string): LogRecord[] {
  const records: LogRecord[] = [];
  const framer = new Framer(parser, { input, maxSize: Infinity, groups: false, emit: (record) => records.push(record), fault: () => {} });
  framer.push({ number: line, start, end: start + Buffer.byteLength(raw), raw, legacyBytes: undefined });
  framer.flush();
  return records;
}

function valueHolds(value: Value, text: string): boolean {
  if (isFields(value)) return value.values.some((inner) => valueHolds(inner, text));
  return isList(value) ? value.items.some((item) => valueHolds(item, text)) : lowerAscii(textOf(value)).includes(text);
}

/** The message counts too, since it may be composed, and so does all of a text record's line. */
function contentHolds(content: Content, text: string): boolean {
  const isComposed = content.from.message?.[0] === '@mt' || content.from.message?.[0] === 'MESSAGE';
  return valueHolds(rootOf(content), text) || valueHolds(content.text ?? (isComposed ? (content.message ?? '') : ''), text);
}

/** The cursor of a scan. Each reader has a plain twin, which it uses whenever the record has been parsed in full. */
export class ScanCursor implements Cursor {
  order = 0;
  /** Undefined while the current record is only the kernel's row. */
  parsed: LogRecord | undefined;
  wrappedRows: WrappedRow | undefined;
  input = 0;
  rowLine = 0;
  /** What turns an offset in the kernel's memory into one in the input. */
  rowShift = 0;

  constructor(
    readonly parser: Parser,
    private readonly inputNames: readonly string[],
    readonly row?: Row,
  ) {}

  record(): LogRecord {
    const row = this.row as Row;
    this.parsed ??= recordsOfLine(
      this.parser,
      this.input,
      this.rowLine,
      row.start + this.rowShift,
      row.bytes.utf8Slice(row.start, row.end),
    )[0];
    return this.parsed;
  }

  value(path: Path): () => Value | undefined {
    const find = findOne(path);
    const plain = (): Value | undefined => {
      const { content } = this.record();
      const value = find(rootOf(content));
      return value === undefined && content.wrapped ? find(content.wrapped) : value;
    };
    const { row } = this;
    const tracker = this.trackerOf(path);
    if (!row || !tracker) return plain;
    return () => {
      if (this.parsed) return plain();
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
    const { row } = this;
    const tracker = this.trackerOf(path);
    if (!row || !tracker) return plain;
    return () => {
      if (this.parsed) return plain();
      const node = onlyNode(row, tracker);
      return node > 0 ? test(row.value(node)) : node === 0 ? ifAbsent : verdict(valuesInRow(row, tracker));
    };
  }

  /** Undefined for the whole record, which has no node. */
  trackerOf(path: Path): Tracker | undefined {
    const walker = walkerOf(path);
    return walker.end === 0 ? undefined : this.row?.nodes.track(walker);
  }

  holdsText(text: string): () => boolean {
    const plain = (): boolean => contentHolds(this.record().content, text);
    const { row } = this;
    const needle = text.includes('\ufffd') || Buffer.from(text).toString() !== text ? undefined : row?.kernel.store(text);
    if (!row || !needle) return plain;
    return () => {
      if (this.parsed) return plain();
      // The bytes of a Docker line are not those of its values.
      if (row.wrapped) row.words[m.FLAGS >> 2] |= m.HAS_ESCAPE;
      const verdict = row.calls.rowContains(row.start, row.end, needle.start, needle.length);
      for (let tape = m.TAPE >> 2; verdict === 2 && tape < row.tapeEnd; tape++) {
        const node = row.words[tape] >> 2;
        const type = row.words[node + TYPE];
        if ((type === m.ESCAPED_STRING || type === m.LIST) && valueHolds(row.value(node), text)) return true;
      }
      return verdict === 1;
    };
  }

  time(): Instant | undefined {
    return this.parsed ? this.parsed.content.time : (this.row as Row).time();
  }

  level(): Level | undefined {
    return this.parsed ? this.parsed.content.level : (this.row as Row).level();
  }

  message(): string | undefined {
    return this.parsed ? this.parsed.content.message : (this.row as Row).text((this.row as Row).shape.message);
  }

  logger(): string | undefined {
    return this.parsed ? this.parsed.content.logger : (this.row as Row).text((this.row as Row).shape.logger);
  }

  caller(): string | undefined {
    return this.parsed ? this.parsed.content.caller : (this.row as Row).text((this.row as Row).shape.caller);
  }

  /** Reads a role of the kernel's row, and omits the keys that filled it. */
  omitRole<R extends Role>(role: R): Roles[R] {
    const row = this.row as Row;
    const value = role === 'time' ? row.time() : role === 'level' ? row.level() : row.text(row.shape[role as 'message']);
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
}

/** The one node of the row that the path leads to; 0 if there is none; -1 if there are several, or an array to look into. */
export function onlyNode(row: Row, { nodes, arrays }: Tracker): number {
  let found = 0;
  for (let i = 0; i < nodes.length; i++) if (row.has(nodes[i])) found = found === 0 ? nodes[i] : -1;
  for (let i = 0; i < arrays.length; i++) if (row.has(arrays[i][0]) && row.words[arrays[i][0] + TYPE] === m.LIST) return -1;
  return found;
}

function valuesInRow(row: Row, { nodes, arrays, walker }: Tracker): Value[] {
  const values = nodes.filter((node) => row.has(node)).map((node) => row.value(node));
  for (const [node, position] of arrays)
    if (row.has(node) && row.words[node + TYPE] === m.LIST) collect(walker, row.value(node), position, values);
  return values;
}
