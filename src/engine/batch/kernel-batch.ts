// The run of JSON or logfmt lines that the kernel read last, as columns.
import type { KernelRow } from '../cursor/kernel-row.js';
import { timeFromBytes } from '../kernel/byte-values.js';
import type { NodeCandidates, Tracker } from '../kernel/nodes.js';
import { type RowList, SPAN_WORDS, Vectors } from '../kernel/vectors.js';
import * as w from '../kernel/workspace-map.js';
import type { BatchColumn, TimeColumn } from '../plan/column-batch.js';
import { type Field, fieldKey, isPath } from '../plan/condition.js';
import { readTime } from '../record/producers.js';
import { ROLES, type Role } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import { type Clock, parseTime } from '../time/parse.js';
import { isWholeRecord, walkerOf } from '../value/path.js';
import type { ColumnSource, Places } from './batch-cursor.js';
import { codeOfLevel, LevelColumn } from './level-column.js';
import { LEVEL_CODES, NOT_LEARNT, Shapes } from './shapes.js';
import { SpanColumn } from './span-column.js';

export interface KernelBatchHost {
  readonly row: KernelRow;
  readonly clock: Clock;
  readonly readsJson: boolean;
  readonly readsLogfmt: boolean;
  /** In bytes. A longer line is left to be read by itself. */
  readonly maxSize: number;
  /** What turns an offset in the kernel's memory into one in the input. */
  shift(): number;
  /** Told of the row that the parser's next remarks are about. */
  onReread(row: number): void;
}

const BRACE = 0x7b;

const isRole = (field: Field): field is { kind: Role } => ROLES.includes(field.kind as Role);

/** Whether the kernel fills a column for it. */
export const needsColumn = (field: Field): boolean =>
  isRole(field) || (isPath(field) && !isWholeRecord(field));

/** Whether no value but that of the first candidate had a say in the row's level. */
function isDecidedByFirst({ roleCandidates: { level }, winner }: KernelRow): boolean {
  const end = winner ? level.indexOf(winner as (typeof level)[number]) + 1 : level.length;
  return level.slice(0, end).every(({ node, secondNode }) => node === level[0].node && !secondNode);
}

export class KernelBatch implements ColumnSource, Places, TimeColumn {
  length = 0;
  readonly vectors: Vectors;
  private readonly row: KernelRow;
  private readonly spanColumns: SpanColumn[] = [];
  private readonly columns = new Map<string, BatchColumn>();
  private readonly trackers = new Map<SpanColumn, Tracker>();
  private readonly shapes: Shapes;
  private readonly lineStarts: Int32Array;
  private readonly rowShapes: Int32Array;
  private timeSpans: SpanColumn | undefined;
  private readonly secs = new Float64Array(w.MAX_BATCH_ROWS);
  private readonly nanos = new Int32Array(w.MAX_BATCH_ROWS);
  private levels: Int32Array | undefined;
  // What the kernel was last told of, and the time that its codes were made at.
  private nodeCount = -1;
  private generation = 0;
  private hasTooManyNodes = false;
  private latest = Number.NaN;

  /** `fields` are distinct, each `needsColumn`, and there are MAX_BATCH_COLUMNS at most. */
  constructor(
    private readonly host: KernelBatchHost,
    fields: readonly Field[],
  ) {
    this.row = host.row;
    const { words, workspace } = this.row.kernel;
    this.vectors = new Vectors(this.row.kernel, workspace + w.ARENA, w.ARENA_SIZE);
    this.lineStarts = words.subarray((workspace + w.LINE_STARTS) >> 2);
    this.rowShapes = words.subarray((workspace + w.ROW_SHAPES) >> 2);
    const roles = fields.filter(isRole).map(({ kind }) => kind);
    this.shapes = new Shapes(this.row, roles);
    for (const field of fields) this.addColumn(field);
  }

  /** Reads as many of these whole lines as it can, and gives the offset after the last. */
  scan(start: number, end: number): number {
    const { readsJson, readsLogfmt, maxSize } = this.host;
    const { kernel, calls } = this.row;
    this.followNodes();
    this.makeRoom();
    this.vectors.reset();
    this.levels = undefined;
    this.length = 0;
    if (this.hasTooManyNodes) return start;
    const { length } = this.spanColumns;
    this.length = calls.scanBatch(start, end, +readsJson, +readsLogfmt, maxSize, length);
    // The shapes of the rows before it must last.
    if (kernel.extra !== 0 && this.length === 0) this.shapes.learn(kernel.extra);
    return this.lineStarts[this.length];
  }

  /** Makes one of its lines the kernel's row. That cannot fail, since the line was settled once. */
  reread(row: number): KernelRow {
    const start = this.lineStarts[row];
    this.host.onReread(row);
    this.row.scan(start, this.row.bytes[start] === BRACE);
    return this.row;
  }

  column(field: Field): BatchColumn | undefined {
    return this.columns.get(fieldKey(field));
  }

  times(): TimeColumn | undefined {
    return this.timeSpans && this;
  }

  read({ rows, count }: RowList): { secs: Float64Array; nanos: Int32Array } {
    const { secs, nanos } = this;
    for (let i = 0; i < count; i++) {
      const time = this.timeAt(rows[i]);
      secs[rows[i]] = time ? time.sec : Number.NaN;
      nanos[rows[i]] = time ? time.nano : 0;
    }
    return { secs, nanos };
  }

  timeAt(row: number): Instant | undefined {
    const { time: candidates } = this.shapes.candidates[this.rowShapes[row]] as NodeCandidates;
    if (candidates.length === 0) return undefined;
    if (candidates[0].rule.read === readTime) {
      const column = this.timeSpans as SpanColumn;
      const { clock } = this.host;
      const start = column.spans[row * SPAN_WORDS];
      const end = column.spans[row * SPAN_WORDS + 1];
      const time =
        timeFromBytes(this.row.bytes, start, end, !clock.unit) ??
        parseTime(column.valueAt(row) ?? null, clock);
      // The user is told of other guesses, by the row.
      if (time && (!time.guess || time.guess === 'year')) return time;
    }
    return this.reread(row).time();
  }

  places(): Places {
    return this;
  }

  lineAt(row: number): number {
    return row + 1;
  }

  startAt(row: number): number {
    return this.lineStarts[row] + this.host.shift();
  }

  lengthAt(row: number): number {
    return this.lineStarts[row + 1] - this.lineStarts[row] - 1;
  }

  partAt(): number {
    return 0;
  }

  private addColumn(field: Field): void {
    const column = new SpanColumn(this.row, this.vectors, this.spanColumns.length);
    this.spanColumns.push(column);
    const role = isRole(field) ? ROLES.indexOf(field.kind) : w.NO_ROLE;
    this.row.words[column.record + (w.ROLE >> 2)] = role;
    if (isPath(field)) this.trackers.set(column, this.row.nodes.track(walkerOf(field)));
    if (field.kind === 'time') this.timeSpans = column;
    const levels = field.kind === 'level' && new LevelColumn(() => this.levelsFrom(column));
    this.columns.set(fieldKey(field), levels || column);
  }

  /** Tells the kernel of the nodes that each path leads to by now. */
  private followNodes(): void {
    const { nodes, words } = this.row;
    if (nodes.generation !== this.generation) this.shapes.forget();
    else if (nodes.size === this.nodeCount) return;
    this.generation = nodes.generation;
    this.nodeCount = nodes.size;
    this.hasTooManyNodes = false;
    for (const [{ record }, tracker] of this.trackers) {
      const arrays = tracker.arrays.map(([node]) => -4 * node);
      const addresses = [...tracker.nodes.map((node) => 4 * node), ...arrays];
      this.hasTooManyNodes ||= addresses.length > w.MAX_COLUMN_NODES;
      if (this.hasTooManyNodes) return;
      words[record + (w.NODE_COUNT >> 2)] = addresses.length;
      words.set(addresses, record + (w.COLUMN_NODES >> 2));
    }
  }

  /** Codes start afresh when they could run out, or when a value could be read as another time. */
  private makeRoom(): void {
    const { calls } = this.row;
    const cells = this.spanColumns.length * w.MAX_BATCH_ROWS;
    const latest = Math.floor(this.host.clock.latest);
    if (latest === this.latest && calls.hasRoomFor(cells, cells * w.MAX_CODED_LENGTH)) return;
    this.latest = latest;
    calls.resetCodes();
    this.shapes.levels.fill(NOT_LEARNT);
    for (const column of this.spanColumns) column.dictionary = {};
  }

  private levelsFrom(spellings: SpanColumn): Int32Array {
    if (this.levels) return this.levels;
    const { vectors, rowShapes, length } = this;
    const levels = vectors.lasting.ints(length);
    const { codes } = vectors.briefly(() => spellings.codesOf(vectors.allRows(length)));
    const learnt = this.shapes.levels;
    for (let row = 0; row < length; row++) {
      const code = codes[row] < LEVEL_CODES ? codes[row] : w.UNCODED;
      const place = rowShapes[row] * LEVEL_CODES + code;
      const known = learnt[place];
      levels[row] = known;
      if (known !== NOT_LEARNT) continue;
      levels[row] = codeOfLevel(this.reread(row).level());
      if (code !== w.UNCODED && isDecidedByFirst(this.row)) learnt[place] = levels[row];
    }
    this.levels = levels;
    return levels;
  }
}
