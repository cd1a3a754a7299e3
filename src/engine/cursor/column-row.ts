// The row of a log in columns that the kernel settled last. `formats/columns/row-content.ts`
// defines its record.
import { type BoundHeader, rowContent } from '../formats/columns/row-content.js';
import * as c from '../formats/matcher/codes.js';
import type { Parser } from '../formats/parser.js';
import { lineText } from '../framing/line.js';
import { timeFromBytes } from '../kernel/byte-values.js';
import type { Kernel } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import { type RoleReader, readLevelName, readTime } from '../record/producers.js';
import type { Content, LogRecord, Role, Roles } from '../record/record.js';
import { byPreference } from '../record/time-like.js';
import { doubtAbout, type Instant, isInOtherZone } from '../time/instant.js';
import type { Level } from '../value/level.js';
import { walkerOf } from '../value/path.js';
import type { Value } from '../value/value.js';
import {
  type FieldQuery,
  type LazyRow,
  type Needle,
  type Outline,
  type TextRole,
  UNSURE,
  type Unsure,
} from './lazy-row.js';
import type { TextRow } from './text-row.js';

/** A column that may fill a role, with the columns that are read beside it; -1 for none. */
interface RoleColumn<Result> {
  readonly read: RoleReader<Result>;
  readonly column: number;
  readonly second: number;
  readonly zone: number;
  /** Whether it counts whatever other cells the row has. */
  readonly isAlone: boolean;
  /** What each value that it has held was read as. */
  readonly known: Map<Value, Result | null>;
}

type RoleColumns = { readonly [R in Role]: readonly RoleColumn<NonNullable<Roles[R]>>[] };

/** One bit for each column that bears on the roles. */
const MAX_ROLE_COLUMNS = 30;
const NO_COLUMN = -1;
const SEVERAL_COLUMNS = -2;
/** The message is being asked about for the first time in this row. */
const UNREAD = 0;
const NO_MESSAGE = 1;
const SENTENCE = 2;
const LINE = 3;
const UNKNOWN = 4;

const cellAt = (column: number): number => m.CELLS + column * c.CAPTURE_SIZE;

function dialectFlags({ quoting, padded }: BoundHeader): number {
  let flags = 0;
  if (quoting !== 'none') flags |= m.MAY_BE_QUOTED;
  if (quoting === 'multiline') flags |= m.MAY_SPAN_LINES;
  if (padded) flags |= m.PADDED;
  return flags;
}

export class ColumnRow implements LazyRow {
  /** Whether the kernel can read rows under this header. */
  readonly isUsable: boolean;
  private readonly words: Int32Array;
  private readonly dialect: number;
  private separator: number;
  private readonly roleColumns: readonly number[];
  private readonly candidateSets = new Map<number, RoleColumns>();
  private lastPresent = -1;
  private lastCandidates!: RoleColumns;
  /** By the number of each query. */
  private readonly columns: (number | undefined)[] = [];
  /** The lines that repeat the header. */
  private readonly ownRows: readonly Buffer[];
  /** The column that gives the level whenever it holds a level's name. */
  private readonly levelColumn: number;
  /** For each first byte, a mask of the lengths of the names that start with it. */
  private readonly nameLengths = new Int32Array(256);
  private message = UNREAD;

  constructor(
    private readonly kernel: Kernel,
    private readonly text: TextRow,
    private readonly header: BoundHeader,
    private readonly parser: Parser,
    readsText: boolean,
  ) {
    const { roleKeys, names, ownRows, messageColumn } = header;
    this.words = text.values.words;
    this.separator = header.separator.charCodeAt(0);
    this.dialect = dialectFlags(header);
    this.roleColumns = [...roleKeys.keys()].filter(
      (column) => parser.roles.slotOf(roleKeys[column]) !== undefined,
    );
    this.ownRows = ownRows.map((row) => Buffer.from(row));
    for (const name of names.map((one) => Buffer.from(one))) {
      this.nameLengths[name[0]] |= 1 << name.length;
    }
    const hasPlainRoles =
      Object.keys(parser.options.roleKeys).length === 0 &&
      new Set(roleKeys).size === names.length &&
      !names.includes('@t');
    const isSmall = names.length < m.MAX_CELLS && this.roleColumns.length <= MAX_ROLE_COLUMNS;
    this.isUsable = isSmall && hasPlainRoles && (readsText || messageColumn < 0);
    const [best] = this.buildCandidates(this.roleColumns).level;
    const isHeaderLike = best !== undefined && parser.levelNamed(names[best.column]) !== undefined;
    const decidesLevel = best?.read === readLevelName && best.isAlone && !isHeaderLike;
    this.levelColumn = decidesLevel ? best.column : NO_COLUMN;
  }

  /** Reads the row at `start`. Gives where the next starts, or 0 if it needs the plain path. */
  scan(start: number, end: number): number {
    const { calls } = this.text;
    const { length } = this.header.names;
    let next = calls.scanCells(start, end, this.separator, this.dialect, length);
    if (next === 0 && this.header.separator === ' ') {
      // CloudFront parts its names by spaces and its cells by tabs.
      this.separator = this.separator === 0x20 ? 0x09 : 0x20;
      next = calls.scanCells(start, end, this.separator, this.dialect, length);
    }
    this.message = UNREAD;
    return next === 0 || this.mayBeNoRecord(start, next) ? 0 : next;
  }

  /**
   * Passes over rows of these levels, as far as the kernel can tell them alone. Gives where the
   * next row starts.
   */
  skip(start: number, end: number, unwanted: number): number {
    const { names, messageColumn } = this.header;
    if (this.levelColumn === NO_COLUMN) return start;
    return this.text.calls.skipRows(
      start,
      end,
      this.separator,
      this.dialect,
      names.length,
      this.levelColumn,
      messageColumn,
      unwanted,
    );
  }

  /** Whether the row may be a directive, JSON, a header, or empty. */
  private mayBeNoRecord(start: number, next: number): boolean {
    const { bytes } = this.kernel;
    const opening = bytes[start];
    if (opening === 0x23 || opening === 0x7b || opening === 0xef) return true;
    if (this.opensWithName()) return true;
    const { ownRows } = this;
    const end = next - (bytes[next - 2] === 0x0d ? 2 : 1);
    for (let i = 0; i < ownRows.length; i++) {
      const own = ownRows[i];
      const mayBeSame = own.length === end - start && own[0] === opening;
      if (mayBeSame && own.compare(bytes, start, end) === 0) return true;
    }
    for (let column = 0; column < this.header.names.length; column++) {
      const first = bytes[this.words[cellAt(column) + c.START]];
      if (first > 0x20 && first < 0x80 && this.has(column)) return false;
    }
    return true;
  }

  private opensWithName(): boolean {
    const start = this.words[m.CELLS + c.START];
    const length = this.words[m.CELLS + c.END] - start;
    const mayBeName = (this.nameLengths[this.kernel.bytes[start]] & (1 << length)) !== 0;
    return mayBeName && this.header.names.includes(this.text.values.text(m.CELLS, 0));
  }

  value(query: FieldQuery, wantsAll: boolean): Value | undefined | Unsure {
    const column = this.columns[query.number] ?? this.columnOf(query);
    if (column === SEVERAL_COLUMNS) return UNSURE;
    const own = column !== NO_COLUMN && this.has(column) ? this.cell(column) : undefined;
    const isExact = own !== undefined && query.name === this.header.names[column];
    if ((isExact && !wantsAll) || this.readMessage() === NO_MESSAGE) return own;
    if (this.message === UNKNOWN) return UNSURE;
    const inner = this.text.value(query, true);
    if (inner === undefined) return own;
    if (own !== undefined || inner === UNSURE) return UNSURE;
    // A sentence gives only its pairs, and not itself as `message`.
    const isSentenceItself = this.message !== LINE && query.name?.toLowerCase() === 'message';
    return isSentenceItself ? UNSURE : inner;
  }

  time(): Instant | undefined | Unsure {
    if (this.readMessage() === UNKNOWN) return UNSURE;
    const inner = this.message === LINE ? this.text.ownTime() : undefined;
    const time = this.betterTime(this.ownTime(), inner);
    if (time?.guess && time.guess !== 'year') this.parser.remark(time.guess);
    return time;
  }

  level(): Level | undefined | Unsure {
    if (this.readMessage() === UNKNOWN) return UNSURE;
    const inner = this.message === LINE ? this.text.level() : undefined;
    if (inner !== undefined) return inner;
    const candidates = this.roleCandidates().level;
    for (let i = 0; i < candidates.length; i++) {
      const candidate = candidates[i];
      const value = this.cell(candidate.column);
      let level = candidate.known.get(value);
      if (level === undefined) {
        level = this.read(candidate) ?? null;
        if (candidate.known.size < 100) candidate.known.set(value, level);
      }
      if (level !== null) return level;
    }
    return undefined;
  }

  role(role: TextRole): string | undefined | Unsure {
    if (this.readMessage() === UNKNOWN) return UNSURE;
    if (this.message === LINE) {
      const isInOtherColumn =
        role === 'message' &&
        this.roleCandidates().message[0]?.column !== this.header.messageColumn;
      if (isInOtherColumn) return UNSURE;
      const inner = this.text.role(role);
      if (inner !== undefined) return inner;
    }
    return this.first(this.roleCandidates()[role]);
  }

  holds(needle: Needle): boolean | Unsure {
    const { words, kernel } = this;
    if (needle.mayBeRespelled) return UNSURE;
    for (let column = 0; column < this.header.names.length; column++) {
      if (!this.has(column)) continue;
      const start = words[cellAt(column) + c.START];
      const end = words[cellAt(column) + c.END];
      if (kernel.calls.contains(start, end, needle.start, needle.length)) return true;
    }
    if (this.readMessage() === UNKNOWN) return UNSURE;
    if (this.message === NO_MESSAGE) return false;
    const message = cellAt(this.header.messageColumn);
    const start = words[message + c.START];
    const end = words[message + c.END];
    return this.text.mayHoldOtherwise(needle, start, end) ? UNSURE : false;
  }

  outline(): Outline | undefined {
    const { names } = this.header;
    if (this.readMessage() === NO_MESSAGE) return { names, mayRepeat: false };
    const inSentence = this.message === SENTENCE ? this.text.outline()?.names : undefined;
    // A sentence gives only its pairs, where no column has their key.
    const pairs = inSentence?.filter((name) => name !== 'message');
    return pairs && { names: [...names, ...pairs], mayRepeat: false };
  }

  record(input: number, line: number, start: number, raw: string): LogRecord {
    const entry = {
      input,
      line,
      start,
      end: start + Buffer.byteLength(raw),
      raw,
      legacyBytes: undefined,
    };
    return {
      content: rowContent(this.header, lineText(raw), this.parser) as Content,
      entry,
      part: 0,
    };
  }

  private has(column: number): boolean {
    const start = this.words[cellAt(column) + c.START];
    const length = this.words[cellAt(column) + c.END] - start;
    const { absent } = this.header;
    if (length === 0 || absent.length === 0) return length > 0;
    const first = this.kernel.bytes[start];
    for (let i = 0; i < absent.length; i++) {
      if (absent[i].length === length && absent[i].charCodeAt(0) === first) {
        return length > 1 && this.cell(column) !== absent[i];
      }
    }
    return true;
  }

  private cell(column: number): Value {
    const cell = cellAt(column);
    const { values } = this.text;
    // Unlike those in a layout, a cell's line ends stay as they are.
    return this.words[cell + c.TYPE] === c.BARE
      ? values.value(cell, column)
      : values.text(cell, column).replaceAll('""', '"');
  }

  private columnOf({ path, number }: FieldQuery): number {
    const walker = walkerOf(path);
    const { names } = this.header;
    const fitting = [...names.keys()].filter(
      (column) => walker.key(0, names[column]) === walker.end,
    );
    const isSeveral = fitting.length > 1 || walker.end === 0;
    this.columns[number] = isSeveral ? SEVERAL_COLUMNS : (fitting[0] ?? NO_COLUMN);
    return this.columns[number];
  }

  /** What the message column holds. A sentence or a line is then the text row's. */
  private readMessage(): number {
    if (this.message === UNREAD) this.message = this.readMessageCell();
    return this.message;
  }

  private readMessageCell(): number {
    const { messageColumn } = this.header;
    const { text } = this;
    if (messageColumn < 0 || !this.has(messageColumn)) return NO_MESSAGE;
    text.reading = text.calls.readMessageCell(cellAt(messageColumn));
    if (text.flags & (m.UNSURE | m.MAY_NEST | m.BLANK)) return UNKNOWN;
    if (text.traits & c.ONLY_TIME) return UNKNOWN;
    return text.traits & c.OPENS ? LINE : SENTENCE;
  }

  /** Of the row's own time and that of the line in its message column. */
  private betterTime(own: Instant | undefined, inner: Instant | undefined): Instant | undefined {
    if (!inner) return own;
    if (!own) return inner;
    if (doubtAbout(inner) > doubtAbout(own)) return own;
    return isInOtherZone(inner, this.text.captured(c.TIME) as string, own) ? own : inner;
  }

  private ownTime(): Instant | undefined {
    const candidates = this.roleCandidates().time;
    const best = candidates[0];
    if (best?.read !== readTime) return this.first(candidates);
    const { words, kernel, parser } = this;
    const start = words[cellAt(best.column) + c.START];
    const end = words[cellAt(best.column) + c.END];
    return timeFromBytes(kernel.bytes, start, end, !parser.clock.unit) ?? this.first(candidates);
  }

  private first<Result>(candidates: readonly RoleColumn<Result>[]): Result | undefined {
    for (const candidate of candidates) {
      const result = this.read(candidate);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  private read<Result>({ read, column, second, zone }: RoleColumn<Result>): Result | undefined {
    const zoneCell = zone < 0 ? undefined : this.cell(zone);
    const other = second < 0 ? undefined : this.cell(second);
    if (!this.has(column)) return undefined;
    const zoneName = typeof zoneCell === 'string' ? zoneCell : undefined;
    return read(this.cell(column), this.parser, other, zoneName);
  }

  /** Where the roles may be, given which cells this row has. */
  private roleCandidates(): RoleColumns {
    const { roleColumns } = this;
    let present = 0;
    for (let bit = 0; bit < roleColumns.length; bit++) {
      if (this.has(roleColumns[bit])) present |= 1 << bit;
    }
    if (present === this.lastPresent) return this.lastCandidates;
    if (this.candidateSets.size > 10_000) this.candidateSets.clear();
    const roleCandidates =
      this.candidateSets.get(present) ??
      this.buildCandidates(roleColumns.filter((_, bit) => present & (1 << bit)));
    this.candidateSets.set(present, roleCandidates);
    this.lastPresent = present;
    this.lastCandidates = roleCandidates;
    return roleCandidates;
  }

  private buildCandidates(present: readonly number[]): RoleColumns {
    const { roles } = this.parser;
    const { roleKeys } = this.header;
    const columnIn = new Map(
      present.map((column) => [roles.slotOf(roleKeys[column]) as number, column]),
    );
    const at = (slot: number): number => columnIn.get(slot) ?? NO_COLUMN;
    const located = Object.entries(roles.candidatesOf([...columnIn.keys()]).roleCandidates).map(
      ([role, candidates]) => [
        role,
        candidates.map(({ read, beside, slot, secondSlot, zoneSlot }) => ({
          read,
          isAlone: beside.length === 0,
          column: at(slot),
          second: at(secondSlot),
          zone: at(zoneSlot),
          known: new Map(),
        })),
      ],
    );
    const roleCandidates = Object.fromEntries(located) as RoleColumns;
    return { ...roleCandidates, time: [...roleCandidates.time, ...this.timeLikeColumns()] };
  }

  private timeLikeColumns(): RoleColumns['time'] {
    return this.header.roleKeys
      .flatMap((key, column) => {
        const rule = this.parser.roles.timeLike(key);
        return rule ? [{ rule, column }] : [];
      })
      .sort((a, b) => byPreference(a.rule, b.rule))
      .map(({ rule, column }) => ({
        read: rule.read,
        column,
        second: NO_COLUMN,
        zone: NO_COLUMN,
        isAlone: true,
        known: new Map(),
      }));
  }
}
