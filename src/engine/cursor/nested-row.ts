// JSON or logfmt right behind the head of a text line, as syslog stores it. The record is the inner
// one, and the head fills its gaps.
import * as c from '../formats/matcher/codes.js';
import type { NodeCandidate } from '../kernel/nodes.js';
import type { LogRecord } from '../record/record.js';
import { doubtAbout, type Instant } from '../time/instant.js';
import type { Level } from '../value/level.js';
import type { Value } from '../value/value.js';
import type { KernelRow } from './kernel-row.js';
import { type FieldQuery, type LazyRow, type TextRole, UNSURE, type Unsure } from './lazy-row.js';
import { onlyNode } from './scan-cursor.js';
import type { TextRow } from './text-row.js';

const BRACE = 0x7b;

/** Pairs are a record of their own only if they have one of these. */
const namesRecord = ({ rule }: NodeCandidate<unknown>): boolean =>
  ['msg', 'message', 'level', 'lvl'].includes(rule.keys[0]);

export class NestedRow implements LazyRow {
  constructor(
    private readonly row: KernelRow,
    private readonly head: TextRow,
  ) {}

  /** Reads the line that the text row has just turned down. False if it is not of this kind. */
  scan(): boolean {
    const { row, head } = this;
    const start = head.calls.innerRecordStart(head.reading);
    const isJson = row.bytes[start] === BRACE;
    if (start === 0 || row.scan(start, isJson) === 0) return false;
    if (isJson) return true;
    const { message, level } = row.roleCandidates;
    return message.some(namesRecord) || level.some(namesRecord);
  }

  value(query: FieldQuery, wantsAll: boolean): Value | undefined | Unsure {
    const { row } = this;
    const node = query.tracker ? onlyNode(row, query.tracker) : -1;
    if (node < 0 || query.name?.toLowerCase() === 'prefix') return UNSURE;
    const hidesOuter = node > 0 && !wantsAll && row.nodes.infoOf(node).name === query.name;
    if (hidesOuter) return row.value(node);
    const outer = this.head.value(query, true);
    if (node === 0) return outer;
    return outer === undefined ? row.value(node) : UNSURE;
  }

  time(): Instant | undefined | Unsure {
    const inner = this.row.time();
    if (!inner) return this.head.time();
    return doubtAbout(inner) === 0 ? inner : UNSURE;
  }

  level(): Level | undefined {
    return this.row.level() ?? this.head.level();
  }

  role(role: TextRole): string | undefined {
    const inner = this.row.text(this.row.roleCandidates[role]);
    if (inner !== undefined || role === 'message') return inner;
    return this.head.captured(role === 'logger' ? c.LOGGER : c.CALLER);
  }

  holds(): Unsure {
    return UNSURE;
  }

  record(input: number, line: number, start: number, raw: string): LogRecord {
    return this.head.record(input, line, start, raw);
  }
}
