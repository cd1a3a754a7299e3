// Answers a unit from its block of the index, and reads of the log only the lines that it must.

import { noneSelected, type Selected } from '../../batch/selector.js';
import type { KernelRow } from '../../cursor/kernel-row.js';
import { recordsOfEntry } from '../../framing/framer.js';
import { readAt } from '../../input/source.js';
import { OutOfRoom } from '../../kernel/arena.js';
import { Kernel, kernelModule } from '../../kernel/kernel.js';
import { Vectors } from '../../kernel/vectors.js';
import type { StoredUnit, Summary } from '../../log-index/format.js';
import type { StoredPlaces } from '../../log-index/record-columns.js';
import {
  type BlockTest,
  blockTestOf,
  blockTestOfWhere,
  liesOutside,
} from '../../log-index/ruling-out.js';
import { StoredBlock } from '../../log-index/stored-block.js';
import { levelGateOf, TIME } from '../../plan/condition.js';
import { LEVEL_NAMES } from '../../value/level.js';
import { type BatchHost, type BatchRunner, type Choice, rereadCount } from '../batch-runner.js';
import type { DiagnosticChecker } from '../diagnostics.js';
import type { Inquirer } from '../inquirer.js';
import type { Unit } from '../unit.js';
import { asInputError, type ReaderHost } from './reader.js';

export type BlockHost = ReaderHost &
  BatchHost & {
    readonly diagnostics: DiagnosticChecker;
    readonly inquirer: Inquirer;
    /** Notes that these patterns of `--parse` have fitted some record. */
    noteFitted(fitted: readonly boolean[]): void;
  };

/** How a unit is to be answered. Nothing has been counted or given to the sink yet. */
interface Way {
  readonly unit: Unit;
  readonly block: StoredBlock;
  readonly choice: Choice;
  /** Whether no column had to be looked at to know that no record is wanted. */
  readonly isRuledOut: boolean;
}

/** To fetch a line by itself costs about what it does to read this many in a row. */
const LINES_PER_FETCH = 5;
/** For the columns of one block. Only what is used of it is ever touched. */
const MEMORY_SIZE = 48 * 2 ** 20;
/** What a sink may take for each row and each field, since it cannot stop halfway. */
const SINK_ROW_SIZE = 80;
const SINK_CELL_SIZE = 28;
const SINK_SIZE = 2 ** 20;
const LF = 0x0a;
const BRACE = 0x7b;

export class BlockReader {
  private hasMetDamage = false;
  private readonly vectors: Vectors;
  private readonly mayPassFilter: BlockTest;
  private readonly mayPassWhere: BlockTest;
  private way: Way | undefined;

  constructor(
    private readonly scanner: BlockHost,
    private readonly runner: BatchRunner,
  ) {
    const { selection, task } = scanner.plan;
    const kernel = new Kernel(kernelModule(), 0, MEMORY_SIZE);
    this.vectors = new Vectors(kernel, kernel.workspace, MEMORY_SIZE);
    this.mayPassFilter = blockTestOf(selection.filter);
    this.mayPassWhere = blockTestOfWhere(task.needs.where);
  }

  /**
   * The cursor must stand at the unit's start. If this is false, the unit must be read as usual.
   */
  canAnswer(unit: Unit, stored: StoredUnit): boolean {
    if (this.way?.unit === unit) return true;
    this.way = undefined;
    const { summary } = stored.block;
    if (!summary) return false;
    this.vectors.reset();
    const block = new StoredBlock(stored, summary, this.vectors);
    this.runner.batch.open(block, unit.linesBefore);
    try {
      this.way = this.wayOf(unit, block);
    } catch (error) {
      if (!(error instanceof OutOfRoom)) throw error;
    }
    this.hasMetDamage ||= block.isDamaged;
    return this.way !== undefined;
  }

  /** For the unit that `canAnswer` accepted last. */
  answer(): void {
    const { scanner, runner } = this;
    const { tally, sink } = scanner;
    const { unit, block, choice, isRuledOut } = this.way as Way;
    const { block: stored, fitted } = unit.stored as StoredUnit;
    const { linesRead, notices } = stored;
    this.way = undefined;
    for (const { kind, line } of notices) scanner.notice(kind, unit.linesBefore + line);
    scanner.noteFitted(fitted);
    tally.textRecords += block.summary.textRecords;
    tally.indexedLines += linesRead - rereadCount(choice);
    tally[isRuledOut ? 'bytesRuledOut' : 'bytesFromColumns'] += unit.end - unit.start;
    runner.carryOut(choice, (row) => this.fetch(unit, block.places() as StoredPlaces, row));
    if (sink.miss && block.length > 0) {
      // Every record has a time, so only the last one's can matter to a later record.
      runner.batch.seek(block.length - 1);
      sink.miss();
    }
  }

  /** Whether a part was damaged that it has read since the last call. */
  takeDamage(): boolean {
    const { hasMetDamage } = this;
    this.hasMetDamage = false;
    return hasMetDamage;
  }

  release(): void {
    this.vectors.kernel.release();
  }

  private wayOf(unit: Unit, block: StoredBlock): Way | undefined {
    const { runner } = this;
    if (!this.servesSink(block.summary)) return undefined;
    const ruledOut = block.length === 0 ? noneSelected({}) : this.ruledOut(block);
    if (block.length > 0 && !this.checksAllRows()) return undefined;
    const selected = ruledOut ?? runner.select();
    const taskMayWantSome = selected.list.count > 0 && this.mayPassWhere(block);
    const choice = runner.choose(selected, taskMayWantSome);
    if (rereadCount(choice) > 0 && !this.canFetch(unit, block, choice)) return undefined;
    if (choice.way === 'at-once' && !this.hasRoomForSink(block)) return undefined;
    const isRuledOut = ruledOut !== undefined || (!taskMayWantSome && selected.list.count > 0);
    return { unit, block, choice, isRuledOut };
  }

  private hasRoomForSink({ length }: StoredBlock): boolean {
    const cells = this.scanner.plan.task.needs.fields?.length ?? 0;
    return SINK_SIZE + length * (SINK_ROW_SIZE + cells * SINK_CELL_SIZE) <= this.vectors.room;
  }

  private servesSink({ records, untimed, hasAsides }: Summary): boolean {
    const { sink, plan } = this.scanner;
    if (sink.aside && hasAsides) return false;
    if (!sink.miss || records === 0) return true;
    const needsOnlyLastTime = plan.task.needs.onlyTimesOfMisses === true && untimed === 0;
    return needsOnlyLastTime && this.runner.batch.has([TIME]);
  }

  /** Tries what is still open of the warnings that any record may settle. False if it cannot. */
  private checksAllRows(): boolean {
    const { diagnostics, inquirer } = this.scanner;
    const { batch } = this.runner;
    if (!diagnostics.isOpen && !inquirer.isSeeking) return true;
    const all = batch.vectors.allRows(batch.length);
    if (!diagnostics.checkBatch(batch, all)) return false;
    return !inquirer.isSeeking || inquirer.checkBatch(batch, all);
  }

  /** Undefined unless the summary or the words show that no record is selected. */
  private ruledOut(block: StoredBlock): Selected | undefined {
    const { selection } = this.scanner.plan;
    const { summary } = block;
    if (selection.related) return undefined;
    const unlevelled = levelGateOf(selection.filter) ? summary.levels[LEVEL_NAMES.length] : 0;
    if (liesOutside(selection, summary)) {
      const outside = [summary.earliest, summary.latest].filter((time) => time !== undefined);
      if (!selection.filter) return noneSelected({ outside });
      if (!this.runner.mustSeeOutside) return noneSelected({ unlevelled, hidesTimes: true });
    }
    return this.mayPassFilter(block) ? undefined : noneSelected({ unlevelled });
  }

  private canFetch({ data }: Unit, block: StoredBlock, { list }: Choice): boolean {
    const { cursor, window } = this.scanner;
    const areFew = list.count * LINES_PER_FETCH <= block.length;
    const places = typeof data === 'number' && cursor.row && areFew ? block.places() : undefined;
    const fits = (row: number): boolean =>
      places?.isOwnLine(row) === true && places.lengthAt(row) < window.size;
    return list.rows.subarray(0, list.count).every(fits);
  }

  private fetch({ data, input, linesBefore }: Unit, places: StoredPlaces, index: number): void {
    const { scanner } = this;
    const { bytes, base } = scanner.window;
    const start = places.startAt(index);
    const line = linesBefore + places.lineAt(index);
    const room = bytes.subarray(base, base + places.lengthAt(index));
    const { length } = asInputError(() => readAt(data as number, room, start));
    bytes[base + length] = LF;
    scanner.cursor.rowShift = start - base;
    if ((scanner.cursor.row as KernelRow).scan(base, bytes[base] === BRACE) !== 0) {
      scanner.visitRow(line, 1, undefined);
      return;
    }
    // The kernel's table of keys has filled up.
    scanner.tally.plainLines++;
    const raw = bytes.utf8Slice(base, base + length);
    const records = recordsOfEntry(scanner.parser, input.index, line, start, raw, false);
    for (const record of records) scanner.visitRecord(record);
  }
}
