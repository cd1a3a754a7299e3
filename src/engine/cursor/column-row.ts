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
    const { quoting, padded, roleKeys, names, ownRows, messageColumn } = header;
    this.words = text.values.words;
    this.separator = header.separator.charCodeAt(0);
    this.dialect =
      (quoting === 'none' ? 0 : m.MAY_BE_QUOTED) |
      (quoting === 'multiline' ? m.MAY_SPAN_LINES : 0) |
      (padded ? m.PADDED : 0);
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
    this.levelColumn =
      best?.read === readLevelName && best.isAlone && !isHeaderLike ? best.column : NO_COLUMN;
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
    if (
      bytes[start] === 0x23 ||
      bytes[start] === 0x7b ||
      bytes[start] === 0xef ||
      this.opensWithName()
    ) {
      return true;
    }
    const { ownRows } = this;
    const end = next - (bytes[next - 2] === 0x0d ? 2 : 1);
    for (let i = 0; i < ownRows.length; i++) {
      const own = ownRows[i];
      if (
        own.length === end - start &&
        own[0] === bytes[start] &&
        own.compare(bytes, start, end) === 0
      ) {
        return true;
      }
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
    return (
      (this.nameLengths[this.kernel.bytes[start]] & (1 << length)) !== 0 &&
      this.header.names.includes(this.text.values.text(m.CELLS, 0))
    );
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
    // A sentence gives only its pairs, and not itself as `message`.
    return own === undefined &&
      inner !== UNSURE &&
      (this.message === LINE || query.name?.toLowerCase() !== 'message')
      ? inner
      : UNSURE;
  }

  time(): Instant | undefined | Unsure {
    if (this.readMessage() === UNKNOWN) return UNSURE;
    const inner = this.message === LINE ? this.text.ownTime() : undefined;
    const own = this.ownTime();
    const time =
      !inner ||
      (own &&
        (doubtAbout(inner) > doubtAbout(own) ||
          isInOtherZone(inner, this.text.captured(c.TIME) as string, own)))
        ? own
        : inner;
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
    const isInner =
      this.message === LINE &&
      (role !== 'message' ||
        this.roleCandidates().message[0]?.column === this.header.messageColumn);
    if (this.message === LINE && !isInner) return UNSURE;
    return (isInner ? this.text.role(role) : undefined) ?? this.first(this.roleCandidates()[role]);
  }

  holds(needle: Needle): boolean | Unsure {
    const { words, kernel } = this;
    if (needle.mayBeRespelled) return UNSURE;
    for (let column = 0; column < this.header.names.length; column++) {
      const cell = cellAt(column);
      if (
        this.has(column) &&
        kernel.calls.contains(
          words[cell + c.START],
          words[cell + c.END],
          needle.start,
          needle.length,
        )
      ) {
        return true;
      }
    }
    if (this.readMessage() === UNKNOWN) return UNSURE;
    const message = cellAt(this.header.messageColumn);
    return this.message !== NO_MESSAGE &&
      this.text.mayHoldOtherwise(needle, words[message + c.START], words[message + c.END])
      ? UNSURE
      : false;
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
    this.columns[number] =
      fitting.length > 1 || walker.end === 0 ? SEVERAL_COLUMNS : (fitting[0] ?? NO_COLUMN);
    return this.columns[number];
  }

  /** What the message column holds. A sentence or a line is then the text row's. */
  private readMessage(): number {
    if (this.message !== UNREAD) return this.message;
    const { messageColumn } = this.header;
    const { text } = this;
    if (messageColumn < 0 || !this.has(messageColumn)) this.message = NO_MESSAGE;
    else {
      text.reading = text.calls.readMessageCell(cellAt(messageColumn));
      if (text.flags & (m.UNSURE | m.MAY_NEST | m.BLANK) || text.traits & c.ONLY_TIME) {
        this.message = UNKNOWN;
      } else this.message = text.traits & c.OPENS ? LINE : SENTENCE;
    }
    return this.message;
  }

  private ownTime(): Instant | undefined {
    const candidates = this.roleCandidates().time;
    const { read, column } = candidates[0] ?? {};
    const cell = cellAt(column ?? 0);
    const { words, parser } = this;
    const quick =
      read === readTime
        ? timeFromBytes(
            this.kernel.bytes,
            words[cell + c.START],
            words[cell + c.END],
            !parser.clock.unit,
          )
        : undefined;
    return quick ?? this.first(candidates);
  }

  private first<Result>(candidates: readonly RoleColumn<Result>[]): Result | undefined {
    for (const candidate of candidates) {
      const result = this.read(candidate);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  private read<Result>({ read, column, second, zone }: RoleColumn<Result>): Result | undefined {
    const zoneName = zone < 0 ? undefined : this.cell(zone);
    const other = second < 0 ? undefined : this.cell(second);
    return this.has(column)
      ? read(
          this.cell(column),
          this.parser,
          other,
          typeof zoneName === 'string' ? zoneName : undefined,
        )
      : undefined;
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
    const timeLike = roleKeys
      .flatMap((key, column) =>
        [roles.timeLike(key) ?? []].flat().map((source) => ({ source, column })),
      )
      .sort((a, b) => byPreference(a.source, b.source))
      .map(({ source, column }) => ({
        read: source.read,
        column,
        second: NO_COLUMN,
        zone: NO_COLUMN,
        isAlone: true,
        known: new Map(),
      }));
    const roleCandidates = Object.fromEntries(located) as RoleColumns;
    return { ...roleCandidates, time: [...roleCandidates.time, ...timeLike] };
  }
}
