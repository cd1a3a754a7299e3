// The task that builds an index: the records of each unit become one block.
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { Kernel, kernelModule } from '../kernel/kernel.js';
import { INDEX_WORKSPACE, MAX_BLOCK_ROWS } from '../kernel/workspace-map.js';
import type { TaskKind } from '../pass/task-kind.js';
import type { Batch, Sink } from '../plan/cursor.js';
import { BlockEncoder } from './block-encoder.js';
import { CellWriter } from './cell-writer.js';
import type { Summary, TimeSpan } from './format.js';
import { RecordColumns } from './record-columns.js';

export interface BlockBatch extends Batch {
  readonly summary: Summary | undefined;
}

export interface BlocksOptions {
  /** Of a unit's size: what its block may take, with its line in the manifest. */
  readonly share: number;
}

/** About what the manifest takes for each block. */
const MANIFEST_LINE_SIZE = 520;

class BlockBuilder implements Sink<TimeSpan | undefined> {
  private readonly kernel: Kernel;
  private readonly cells: CellWriter;
  private readonly records = new RecordColumns();
  private readonly encoder: BlockEncoder;
  private textRecords = 0;
  private hasAsides = false;
  private modified: TimeSpan | undefined;

  constructor(
    private readonly options: BlocksOptions,
    private readonly cursor: ScanCursor,
  ) {
    this.kernel = cursor.row?.kernel ?? new Kernel(kernelModule(), 0, INDEX_WORKSPACE);
    this.cells = new CellWriter(this.kernel);
    this.encoder = new BlockEncoder(this.kernel);
    cursor.parser.clock.onTurningPoint = (point) => this.noteTurningPoint(point);
  }

  add(): void {
    const { cursor, records, cells } = this;
    if (records.count === MAX_BLOCK_ROWS) cells.isComplete = false;
    if (!cells.isComplete) return;
    const row = cursor.wholeRow;
    if (row) {
      cells.addRow(row, records.count);
      records.add(cursor.time(), cursor.level(), {
        line: cursor.rowLine,
        start: row.start + cursor.rowShift,
        length: row.end - row.start,
        part: 0,
        isOwnLine: !row.wrapped,
      });
      return;
    }
    const { content, entry, part } = cursor.record();
    const { line, start, end } = entry;
    if (content.format === 'text') this.textRecords++;
    cells.addContent(content, records.count);
    const place = { line, start, length: end - start, part, isOwnLine: false };
    records.add(content.time, content.level, place);
  }

  aside(): void {
    this.hasAsides = true;
  }

  batch(unitSize = 0): BlockBatch {
    const { cells, records, textRecords, hasAsides } = this;
    const budget = this.options.share * unitSize - MANIFEST_LINE_SIZE;
    const isComplete = cells.isComplete && this.kernel.calls.cellCount() >= 0;
    const hasParts = isComplete && records.count > 0 && budget > 0;
    const { bytes, ...parts } = hasParts
      ? this.encoder.encode(cells.keys, records, budget)
      : { bytes: new Uint8Array(0) };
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

  private noteTurningPoint(point: number): void {
    const { latest } = this.cursor.clock;
    const [from, before] = this.modified ?? [latest - STEADY_SECONDS, latest + STEADY_SECONDS];
    const narrows = point > latest ? point < before : point > from;
    if (this.modified && !narrows) return;
    if (!narrows) this.modified = [from, before];
    else this.modified = point > latest ? [from, point] : [point, before];
  }
}

/** Within this, every date that a time with no year could turn to has been tried. */
const STEADY_SECONDS = 300 * 86_400;

/** Its state tells under which modification times the log's times stay as they were read. */
export const blocksTask: TaskKind<BlocksOptions, TimeSpan | undefined> = {
  name: 'blocks',
  needs: () => ({ blocks: true }),
  open: (options, cursor) => new BlockBuilder(options, cursor),
};
