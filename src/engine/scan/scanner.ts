// Runs a plan on one thread: reads units, selects records and gives them to the task's sink.

import { readSync } from 'node:fs';
import { KernelRow } from '../cursor/kernel-row.js';
import type { LazyRow } from '../cursor/lazy-row.js';
import { NestedRow } from '../cursor/nested-row.js';
import { ParsingCursor } from '../cursor/parsing-cursor.js';
import { type Prefilter, prefilterOf } from '../cursor/prefilter.js';
import { ScanCursor } from '../cursor/scan-cursor.js';
import { TextRow } from '../cursor/text-row.js';
import { WrappedRow } from '../cursor/wrapped-row.js';
import { compileFilter, compileRange, compileRelated, type Predicate } from '../filter/compile.js';
import { Extractor } from '../formats/extraction.js';
import { Parser } from '../formats/parser.js';
import { copyFast } from '../input/chunks.js';
import { Kernel, kernelModule, type SliceableBuffer } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import { BATCH_WORKSPACE, INDEX_WORKSPACE } from '../kernel/workspace-map.js';
import type { Notice } from '../pass/notice.js';
import type { PartialResult, SinkOpener } from '../pass/pass.js';
import { emptyTally, linesRead, noteTimeOutOfRange } from '../pass/tally.js';
import type { Sink } from '../plan/cursor.js';
import { endsAtLineFeeds, type Plan, type Reading } from '../plan/plan.js';
import type { LogRecord } from '../record/record.js';
import { BatchRunner } from './batch-runner.js';
import { DiagnosticChecker } from './diagnostics.js';
import { Inquirer } from './inquirer.js';
import { BlockReader } from './readers/block-reader.js';
import { ColumnReader } from './readers/column-reader.js';
import { documentInput } from './readers/document-input.js';
import { LineBatcher, mayUseBatches } from './readers/line-batcher.js';
import { LineReader } from './readers/line-reader.js';
import {
  asInputError,
  type Fill,
  InputError,
  type InputReader,
  type LineBatches,
  type ReaderHost,
} from './readers/reader.js';
import type { Unit, UnitResult } from './unit.js';

/** More than the records in any unit, so that `order` grows from one unit to the next. */
const ORDERS_PER_UNIT = 2 ** 28;
const KERNEL_FORMATS = ['auto', 'json', 'logfmt', 'text'];

/** Undefined unless the plan's input is of a kind that the kernel reads. */
export function kernelModuleFor({ reading, tuning }: Plan): WebAssembly.Module | undefined {
  const knowsFormat = KERNEL_FORMATS.includes(reading.format) && !reading.opensDockerLines;
  const isReadable = endsAtLineFeeds(reading) && knowsFormat;
  return tuning.scanner !== 'plain' && isReadable ? kernelModule() : undefined;
}

function kernelReadsText(reading: Reading, parser: Parser): boolean {
  if (reading.strict || reading.roleKeys.level !== undefined) return false;
  const hasOwnTextFormat = reading.formats.some(
    ({ type, pattern }) => type !== 'json' && pattern?.main,
  );
  return reading.format === 'text' || (parser.unwraps && !hasOwnTextFormat);
}

function workspaceSizeFor(plan: Plan): number {
  if (plan.task.needs.blocks) return INDEX_WORKSPACE;
  return mayUseBatches(plan) ? BATCH_WORKSPACE : 0;
}

function windowOf(kernel: Kernel | undefined, size: number): ReaderHost['window'] {
  const bytes = kernel?.bytes ?? (Buffer.allocUnsafe(size + 1) as SliceableBuffer);
  const base = kernel ? m.INPUT : 1;
  bytes[base - 1] = 0x0a;
  return { bytes, base, size };
}

function fillOf({ data, start }: Unit): Fill {
  if (typeof data === 'number') {
    return (bytes, at, length, position) =>
      asInputError(() => readSync(data, bytes, at, length, position));
  }
  return (bytes, at, length, position) => {
    const from = position - start;
    copyFast(data.subarray(from, from + length), bytes, at);
    return length;
  };
}

export class Scanner<State = unknown> implements ReaderHost {
  readonly parser: Parser;
  readonly cursor: ScanCursor;
  readonly sink: Sink<State>;
  readonly tally = emptyTally();
  readonly window: ReaderHost['window'];
  readonly needle: ReaderHost['needle'];
  readonly settlesJson: boolean;
  readonly settlesLogfmt: boolean;
  readonly settlesText: boolean;
  readonly wrappedRows: WrappedRow | undefined;
  readonly dockerRows: WrappedRow | undefined;
  readonly batches: LineBatches | undefined;
  readonly diagnostics: DiagnosticChecker;
  readonly diagnosticsOfSelected: DiagnosticChecker;
  readonly inquirer: Inquirer;
  halted = false;
  lineAtHand = 0;
  private readonly prefilter: Prefilter | undefined;
  private readonly extractor: Extractor | undefined;
  /** Whether some pattern of `--parse` has fitted no record yet. */
  private awaitsFit: boolean;
  private readonly matches: Predicate | undefined;
  private readonly isRelated: Predicate | undefined;
  /** It gives undefined for a record with no time. */
  private readonly inRange: (() => boolean | undefined) | undefined;
  private runner: BatchRunner | undefined;
  private blocks: BlockReader | undefined;
  private nested: NestedRow | undefined;
  private notices: Notice[] = [];
  private readonly readers = new Map<number, InputReader>();

  /** With no `module`, it takes the plain path. */
  constructor(
    readonly plan: Plan<State>,
    openSink: SinkOpener<State>,
    module: WebAssembly.Module | undefined,
  ) {
    const { reading, selection, tuning } = plan;
    const kernel = module && new Kernel(module, tuning.bufferSize, workspaceSizeFor(plan));
    this.window = windowOf(kernel, tuning.bufferSize);
    this.parser = new Parser(reading);
    this.parser.remark = (kind) => this.notice(kind, this.lineAtHand);
    const row = kernel && new KernelRow(kernel, this.parser);
    this.extractor =
      reading.extraction && new Extractor(reading.extraction, this.parser, this.tally.fitted);
    this.awaitsFit = this.extractor !== undefined;
    this.cursor = this.extractor
      ? new ParsingCursor(this.parser, plan.inputNames, row, this.extractor)
      : new ScanCursor(this.parser, plan.inputNames, row);
    const unwraps = this.parser.unwraps && Object.keys(reading.roleKeys).length === 0;
    this.wrappedRows = row && unwraps ? new WrappedRow(row) : undefined;
    this.cursor.wrappedRows = this.wrappedRows;

    this.sink = openSink(plan, this.cursor);
    const { cursor, tally } = this;
    const { filter, diagnostics } = selection;
    this.matches = filter && compileFilter(filter, cursor, () => tally.unlevelled++);
    this.isRelated = compileRelated(selection, cursor);
    this.inRange = compileRange(selection, cursor, (time) => {
      if (tally.matched === 0) noteTimeOutOfRange(tally, time);
    });
    this.diagnostics = new DiagnosticChecker(diagnostics, false, cursor, tally);
    this.diagnosticsOfSelected = new DiagnosticChecker(diagnostics, true, cursor, tally);
    this.inquirer = new Inquirer(plan, cursor, tally);

    // A line that is skipped could not be told to be over a limit that is less than the buffer.
    const seesAllRecords =
      this.sink.miss !== undefined || reading.maxMessageSize < tuning.bufferSize;
    const literal = seesAllRecords ? undefined : plan.literal;
    this.needle = literal === undefined ? undefined : kernel?.store(literal);
    const deciding = seesAllRecords || selection.related ? undefined : selection.filter;
    this.prefilter = deciding && prefilterOf(deciding, this.extractor);
    this.settlesJson = this.parser.reads('json');
    this.settlesLogfmt = this.parser.reads('logfmt');
    this.settlesText = kernelReadsText(reading, this.parser);
    // By now the filter and the sink have asked for all the fields that they read.
    this.dockerRows = row?.nodes.tracks('log') ? undefined : this.wrappedRows;
    const readsBatches = kernel && !this.sink.miss && mayUseBatches(plan);
    this.batches = readsBatches ? LineBatcher.of(this, this.batchRunner) : undefined;
  }

  private get batchRunner(): BatchRunner {
    this.runner ??= new BatchRunner(this);
    return this.runner;
  }

  get mayBatch(): boolean {
    return !this.diagnostics.isOpen && !this.inquirer.isSeeking;
  }

  get maySkip(): boolean {
    return this.mayPrefilter && !this.inquirer.needsEveryLevel;
  }

  get unwantedLevels(): number {
    return this.prefilter && this.mayPrefilter ? this.prefilter.unwantedLevels : 0;
  }

  get prefiltersText(): boolean {
    return this.prefilter !== undefined && this.mayPrefilter;
  }

  get textRow(): TextRow {
    this.cursor.textRow ??= this.makeTextRow();
    return this.cursor.textRow;
  }

  get nestedRow(): NestedRow {
    this.nested ??= new NestedRow(this.cursor.row as KernelRow, this.textRow);
    return this.nested;
  }

  partialResult(): PartialResult<State> {
    return { state: this.sink.state(), tally: this.tally };
  }

  /** Whether `scan` would need no bytes of the unit but single lines of a file. */
  canAnswer(unit: Unit): boolean {
    if (!unit.stored) return false;
    this.enter(unit);
    this.blocks ??= new BlockReader(this, this.batchRunner);
    return this.blocks.canAnswer(unit, unit.stored);
  }

  /** Units of one input that do not start at a cut must come in order. */
  scan(unit: Unit): UnitResult {
    const linesReadBefore = linesRead(this.tally);
    let lines = 0;
    let failure: string | undefined;
    try {
      lines = this.canAnswer(unit) ? this.answer(unit) : this.read(unit);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error.message;
    }
    return {
      lines,
      linesRead: linesRead(this.tally) - linesReadBefore,
      notices: this.notices.splice(0),
      batch: this.sink.batch?.(unit.end - unit.start),
      failure,
      metDamage: this.blocks?.takeDamage(),
    };
  }

  /** Lets another scanner have its memory. It must read nothing afterwards. */
  release(): void {
    this.cursor.row?.kernel.release();
    this.blocks?.release();
  }

  noteFitted(fitted: readonly boolean[]): void {
    if (!this.awaitsFit) return;
    for (const [pattern, fits] of fitted.entries()) this.tally.fitted[pattern] ||= fits;
    this.awaitsFit = this.tally.fitted.includes(false);
  }

  countSkipped(areText: boolean): number {
    const { tally } = this;
    const { words } = this.cursor.row as KernelRow;
    const records = words[m.ENTRIES_SKIPPED >> 2];
    const lines = words[m.LINES_SKIPPED >> 2];
    tally.records += records;
    tally.tunedLines += lines;
    // Of rows in columns, only those that name a level are passed over.
    if (!areText) return lines;
    tally.textRecords += records;
    tally.unlevelled += words[m.UNLEVELLED_SKIPPED >> 2];
    return lines;
  }

  notice(kind: Notice['kind'], line: number): void {
    if (this.halted) return;
    const isNews = kind === 'oversize' || !this.notices.some((notice) => notice.kind === kind);
    if (isNews) this.notices.push({ kind, line });
    this.halted = kind === 'not-structured';
  }

  visitRow(line: number, lineCount: number, lazy: LazyRow | undefined): void {
    const { cursor } = this;
    cursor.parsed = undefined;
    cursor.lazy = lazy;
    cursor.rowLine = line;
    this.lineAtHand = line;
    this.tally.tunedLines += lineCount;
    this.visit();
  }

  visitRecord(record: LogRecord): void {
    if (this.halted) return;
    this.extractor?.apply(record);
    this.cursor.parsed = record;
    this.cursor.lazy = undefined;
    this.cursor.input = record.entry.input;
    const { format, time, remark } = record.content;
    if (format === 'text') this.tally.textRecords++;
    if (time?.guess && time.guess !== 'year') this.notice(time.guess, record.entry.line);
    if (remark) this.notice(remark, record.entry.line);
    this.visit();
  }

  private enter({ input, sequence }: Unit): void {
    this.parser.clock.latest = input.modified;
    this.cursor.input = input.index;
    this.cursor.order = sequence * ORDERS_PER_UNIT;
  }

  /** Gives the number of the unit's last line, as `read` does. */
  private answer({ stored, linesBefore }: Unit): number {
    (this.blocks as BlockReader).answer();
    return linesBefore + (stored?.block.lastLine ?? 0);
  }

  private read(unit: Unit): number {
    const key = unit.input.generation ?? unit.input.index;
    const continued = unit.opens ? undefined : this.readers.get(key);
    const reader = continued ?? this.readerOf(unit);
    if (unit.closes) this.readers.delete(key);
    else this.readers.set(key, reader);
    this.enter(unit);
    if (unit.stored || unit.isInIndex) this.tally.bytesReread += unit.end - unit.start;
    reader.read(fillOf(unit), unit.end, unit.closes);
    if (unit.closes) reader.end();
    else if (unit.quiet) reader.quiet();
    return reader.lines;
  }

  private get mayPrefilter(): boolean {
    return !this.diagnostics.isOpen && !this.awaitsFit && !this.inquirer.needsEveryRecord;
  }

  private visit(): void {
    const { tally, sink, diagnostics } = this;
    tally.records++;
    this.cursor.order++;
    if (this.awaitsFit) this.tryPatterns();
    if (diagnostics.isOpen) diagnostics.check();
    const passesFilter = this.matches === undefined || this.matches();
    const selected = passesFilter && (this.inRange === undefined || this.inRange());
    if (selected || this.isRelated?.()) {
      tally.matched++;
      if (this.diagnosticsOfSelected.isOpen) this.diagnosticsOfSelected.check();
      sink.add();
      return;
    }
    if (this.inquirer.isOpen) this.inquirer.check();
    if (passesFilter && selected === undefined) tally.untimed++;
    sink.miss?.();
  }

  private tryPatterns(): void {
    (this.cursor as ParsingCursor).tryUnfitted();
    this.awaitsFit = this.tally.fitted.includes(false);
  }

  private makeTextRow(): TextRow {
    const row = this.cursor.row as KernelRow;
    const groups = this.plan.reading.delimiter === undefined;
    const text = new TextRow(row.kernel, row.strings, this.parser, groups);
    text.calls.prefilterLevels(this.prefilter?.unwantedLevels ?? 0);
    if (this.prefilter?.range) this.cursor.prefilterNumbers(text, this.prefilter.range);
    return text;
  }

  private readerOf({ input, start, linesBefore }: Unit): InputReader {
    if (input.columns) {
      return new ColumnReader(this, input.index, input.columns, start, linesBefore);
    }
    const isResponse = input.syntax === 'http' && this.parser.reads('json');
    if (isResponse || this.plan.reading.document) return documentInput(this, input, start);
    return new LineReader(this, input, start, linesBefore);
  }
}
