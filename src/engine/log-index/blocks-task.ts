// The task that builds an index: the records of each unit become one block.

import type { KernelRow } from '../cursor/kernel-row.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { Arenas, OutOfRoom } from '../kernel/arena.js';
import { Kernel, kernelModule } from '../kernel/kernel.js';
import {
  BLOCK_ARENA,
  BLOCK_ARENA_SIZE,
  INDEX_WORKSPACE,
  MAX_BLOCK_ROWS,
} from '../kernel/workspace-map.js';
import type { TaskKind } from '../pass/task-kind.js';
import type { Batch, Sink } from '../plan/cursor.js';
import type { Content } from '../record/record.js';
import { BlockEncoder, type EncodedBlock } from './block-encoder.js';
import { CellWriter } from './cell-writer.js';
import type { Summary, TimeSpan } from './format.js';
import { LazyContent } from './lazy-content.js';
import { RecordColumns, type RecordPlace } from './record-columns.js';

export interface BlockBatch extends Batch {
  readonly summary: Summary | undefined;
}

export interface BlocksOptions {
  /** Of a unit's size: what its block may take, with its line in the manifest. */
  readonly share: number;
}

/** About what the manifest takes for each block. */
const MANIFEST_LINE_SIZE = 520;

/** In bytes: more than the numbers that are kept of each record of a block. */
const RECORDS_SIZE = 64 * MAX_BLOCK_ROWS;
/** Within this, every date that a time with no year could turn to has been tried. */
const STEADY_SECONDS = 300 * 86_400;

/** Its bytes are moved to another thread, so each block needs its own. */
const noParts = (): EncodedBlock => ({ bytes: new Uint8Array(0) });

class BlockBuilder implements Sink<TimeSpan | undefined> {
  private readonly kernel: Kernel;
  private readonly cells: CellWriter;
  private readonly records: RecordColumns;
  private readonly encoder: BlockEncoder;
  private readonly lazyContent: LazyContent;
  private textRecords = 0;
  private hasAsides = false;
  private modified: TimeSpan | undefined;

  constructor(
    private readonly options: BlocksOptions,
    private readonly cursor: ScanCursor,
  ) {
    this.kernel = cursor.row?.kernel ?? new Kernel(kernelModule(), 0, INDEX_WORKSPACE);
    const start = this.kernel.workspace + BLOCK_ARENA;
    const { lasting } = new Arenas(this.kernel, start, RECORDS_SIZE);
    this.cells = new CellWriter(this.kernel, lasting);
    this.records = new RecordColumns(lasting);
    const rest = new Arenas(this.kernel, start + RECORDS_SIZE, BLOCK_ARENA_SIZE - RECORDS_SIZE);
    this.encoder = new BlockEncoder(rest);
    this.lazyContent = new LazyContent(cursor);
    cursor.parser.clock.onTurningPoint = (point) => this.noteTurningPoint(point);
  }

  add(): void {
    const { cursor, records, cells } = this;
    if (records.count === MAX_BLOCK_ROWS) cells.isComplete = false;
    if (!cells.isComplete) return;
    const row = cursor.wholeRow;
    if (row) {
      cells.addRow(row, records.count);
      records.add(cursor.time(), cursor.level(), this.placeOfRow(!row.wrapped));
    } else if (!this.addLazyRow()) {
      this.addRecord();
    }
  }

  aside(): void {
    this.hasAsides = true;
  }

  batch(unitSize = 0): BlockBatch {
    const { cells, records, textRecords, hasAsides } = this;
    const budget = this.options.share * unitSize - MANIFEST_LINE_SIZE;
    const isComplete = cells.isComplete && this.kernel.calls.cellCount() >= 0;
    const hasParts = isComplete && records.count > 0 && budget > 0;
    const { bytes, ...parts } = hasParts ? this.encode(budget) : noParts();
    const summary = isComplete
      ? { ...records.summary, textRecords, hasAsides, ...parts }
      : undefined;
    cells.reset();
    records.reset();
    this.textRecords = 0;
    this.hasAsides = false;
    return { bytes, count: 1, summary };
  }

  state(): TimeSpan | undefined {
    return this.modified;
  }

  private placeOfRow(isOwnLine: boolean): RecordPlace {
    const { row, rowLine, rowShift } = this.cursor;
    const { start, end } = row as KernelRow;
    return { line: rowLine, start: start + rowShift, length: end - start, part: 0, isOwnLine };
  }

  /** False if it takes the plain path. */
  private addLazyRow(): boolean {
    const { lazy, parsed, parser } = this.cursor;
    const lacksCaptures = parser.options.extraction !== undefined;
    const outline = parsed || lacksCaptures ? undefined : lazy?.outline?.();
    const content = lazy && outline && this.lazyContent.of(lazy, outline);
    if (!content) return false;
    if (outline.text) this.cells.addTextAt(outline.text);
    this.addContent(content, this.placeOfRow(false));
    return true;
  }

  private addRecord(): void {
    const { cursor } = this;
    // Only a row that is asked for its time tells the user of a guess in it.
    if (cursor.lazy) cursor.time();
    const { content, entry, part } = cursor.record();
    const { line, start, end } = entry;
    this.addContent(content, { line, start, length: end - start, part, isOwnLine: false });
  }

  private addContent(content: Content, place: RecordPlace): void {
    if (content.format === 'text') this.textRecords++;
    this.cells.addContent(content, this.records.count);
    this.records.add(content.time, content.level, place);
  }

  private encode(budget: number): EncodedBlock {
    try {
      return this.encoder.encode(this.cells, this.records, budget);
    } catch (error) {
      if (error instanceof OutOfRoom) return noParts();
      throw error;
    }
  }

  private noteTurningPoint(point: number): void {
    const { latest } = this.cursor.clock;
    const [from, before] = this.modified ?? [latest - STEADY_SECONDS, latest + STEADY_SECONDS];
    this.modified =
      point > latest ? [from, Math.min(before, point)] : [Math.max(from, point), before];
  }
}

/** Its state tells under which modification times the log's times stay as they were read. */
export const blocksTask: TaskKind<BlocksOptions, TimeSpan | undefined> = {
  name: 'blocks',
  needs: () => ({ blocks: true }),
  open: (options, cursor) => new BlockBuilder(options, cursor),
};
