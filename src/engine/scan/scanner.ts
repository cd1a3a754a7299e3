import { readSync } from 'node:fs';
import { LqError } from '../../grammar/errors.js';
import { KernelRow } from '../cursor/kernel-row.js';
import type { LazyRow } from '../cursor/lazy-row.js';
import { NestedRow } from '../cursor/nested-row.js';
import { ParsingCursor } from '../cursor/parsing-cursor.js';
import { type Prefilter, prefilterOf } from '../cursor/prefilter.js';
import { ScanCursor } from '../cursor/scan-cursor.js';
import { TextRow } from '../cursor/text-row.js';
import { WrappedRow } from '../cursor/wrapped-row.js';
import {
  compileCondition,
  compileRange,
  compileRelated,
  type Predicate,
} from '../filter/compile.js';
import { Extractor } from '../formats/extraction.js';
import { Parser } from '../formats/parser.js';
import { DocumentReader } from '../framing/document.js';
import { copyFast } from '../input/chunks.js';
import { reasonOf } from '../input/source.js';
import { Kernel, type SliceableBuffer } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import type { Sink } from '../plan/cursor.js';
import { memoryLimit } from '../plan/memory.js';
import type { Plan } from '../plan/plan.js';
import type { LogRecord } from '../record/record.js';
import { forEachLeaf } from '../value/value.js';
import { ColumnReader } from './readers/column-reader.js';
import { LineReader } from './readers/line-reader.js';
import {
  emptyTally,
  type Fill,
  type InputInfo,
  type InputReader,
  type Notice,
  type Unit,
  type UnitResult,
} from './unit.js';

export type SinkMaker = (plan: Plan, cursor: ScanCursor) => Sink;

/** More than the records in any unit, so that `order` grows from one unit to the next. */
const ORDERS_PER_UNIT = 2 ** 28;
const MAX_NAMES = 2000;
/** A parsed document takes about this many times its size. */
const DOCUMENT_GROWTH = 8;

interface OpenDiagnostic {
  readonly index: number;
  readonly cleared: Predicate;
  readonly raised: Predicate | undefined;
  readonly wantsNames: boolean;
}

/** Whether the plan's input is of a kind that the kernel reads. */
export const suitsKernel = ({ reading, tuning }: Plan): boolean =>
  tuning.scanner !== 'plain' &&
  !reading.document &&
  (reading.delimiter ?? '\n') === '\n' &&
  ['auto', 'json', 'logfmt', 'text'].includes(reading.format);

/** Runs a plan on one thread: reads units, selects records and gives them to the task's sink. */
export class Scanner {
  readonly parser: Parser;
  readonly cursor: ScanCursor;
  readonly sink: Sink;
  readonly tally = emptyTally();
  /** Where input is put to be read. The byte before it is a line feed. */
  readonly window: {
    readonly bytes: SliceableBuffer;
    readonly base: number;
    readonly size: number;
  };
  readonly needle: { readonly start: number; readonly length: number } | undefined;
  readonly settlesJson: boolean;
  readonly settlesLogfmt: boolean;
  readonly settlesText: boolean;
  readonly wrappedRows: WrappedRow | undefined;
  readonly dockerRows: WrappedRow | undefined;
  /** Set by `--strict` at the first line that fails it. */
  halted = false;
  lineAtHand = 0;
  private readonly prefilter: Prefilter | undefined;
  private readonly extractor: Extractor | undefined;
  /** Whether some pattern of `--parse` has fitted no record yet. */
  private awaitsFit: boolean;
  private readonly matches: Predicate | undefined;
  private readonly isRelated: Predicate | undefined;
  private readonly inRange: (() => boolean | undefined) | undefined;
  private diagnostics: OpenDiagnostic[];
  private nested: NestedRow | undefined;
  private notices: Notice[] = [];
  private readonly readers = new Map<number, InputReader>();

  constructor(
    readonly plan: Plan,
    makeSink: SinkMaker,
    module: WebAssembly.Module | undefined,
  ) {
    const { reading, selection, tuning } = plan;
    const size = tuning.bufferSize;
    const kernel = module && new Kernel(module, size);
    this.parser = new Parser(reading);
    this.parser.remark = (kind) => this.notice(kind, this.lineAtHand);
    const row = kernel && new KernelRow(kernel, this.parser);
    this.extractor =
      reading.extraction && new Extractor(reading.extraction, this.parser, this.tally.fitted);
    this.cursor = this.extractor
      ? new ParsingCursor(this.parser, plan.inputNames, row, this.extractor)
      : new ScanCursor(this.parser, plan.inputNames, row);
    this.awaitsFit = this.extractor !== undefined;
    this.window = kernel
      ? { bytes: kernel.bytes, base: m.INPUT, size }
      : { bytes: Buffer.allocUnsafe(size + 1) as SliceableBuffer, base: 1, size };
    this.window.bytes[this.window.base - 1] = 0x0a;
    this.wrappedRows =
      row && this.parser.unwraps && Object.keys(reading.roleKeys).length === 0
        ? new WrappedRow(row)
        : undefined;
    this.cursor.wrappedRows = this.wrappedRows;
    this.sink = makeSink(plan, this.cursor);
    this.matches = selection.filter && compileCondition(selection.filter, this.cursor);
    this.isRelated = compileRelated(selection, this.cursor);
    this.inRange = compileRange(selection, this.cursor);
    this.diagnostics = selection.diagnostics.map(({ clearedBy, raisedBy, name }, index) => ({
      index,
      cleared: compileCondition(clearedBy, this.cursor),
      raised: raisedBy && compileCondition(raisedBy, this.cursor),
      wantsNames: name !== undefined,
    }));
    this.needle =
      plan.literal === undefined || this.sink.miss || reading.maxMessageSize < size
        ? undefined
        : kernel?.store(plan.literal);
    const seesAllRecords = this.sink.miss || selection.related || reading.maxMessageSize < size;
    this.prefilter =
      selection.filter && !seesAllRecords
        ? prefilterOf(selection.filter, this.extractor)
        : undefined;
    this.settlesJson = this.parser.reads('json');
    this.settlesLogfmt = this.parser.reads('logfmt');
    const hasOwnTextFormat = reading.formats.some(
      ({ type, pattern }) => type !== 'json' && pattern?.main,
    );
    const readsText = reading.format === 'text' || (this.parser.unwraps && !hasOwnTextFormat);
    this.settlesText = readsText && !reading.strict && reading.roleKeys.level === undefined;
    this.dockerRows = row?.nodes.tracks('log') ? undefined : this.wrappedRows;
  }

  /** Lines are skipped only once no warning depends on them. */
  get maySkip(): boolean {
    return this.diagnostics.length === 0 && !this.awaitsFit;
  }

  /**
   * The levels whose records the kernel may pass over unseen, as a mask whose lowest bit is for no
   * level.
   */
  get unwantedLevels(): number {
    return this.prefilter && this.maySkip ? this.prefilter.unwantedLevels : 0;
  }

  /** Whether the kernel may pass over entries of text that fail the filter. */
  get prefiltersText(): boolean {
    return this.prefilter !== undefined && this.maySkip;
  }

  /**
   * Counts the records that the kernel has just passed over, and gives the number of their lines.
   */
  countSkipped(areText: boolean): number {
    const { tally } = this;
    const { words } = this.cursor.row as KernelRow;
    const records = words[m.ENTRIES_SKIPPED >> 2];
    tally.records += records;
    tally.tunedLines += words[m.LINES_SKIPPED >> 2];
    if (areText) tally.textRecords += records;
    return words[m.LINES_SKIPPED >> 2];
  }

  /**
   * Made when the first line of text comes, since it loads the layouts. Only for a scanner that has
   * a kernel.
   */
  get textRow(): TextRow {
    this.cursor.textRow ??= this.makeTextRow();
    return this.cursor.textRow;
  }

  get nestedRow(): NestedRow {
    this.nested ??= new NestedRow(this.cursor.row as KernelRow, this.textRow);
    return this.nested;
  }

  /** Units of one input that do not start at a cut must come in order. */
  scan(unit: Unit): UnitResult {
    const { input, data } = unit;
    const key = input.generation ?? input.index;
    const reader = (unit.opens ? undefined : this.readers.get(key)) ?? this.readerOf(input, unit);
    const fill: Fill =
      typeof data === 'number'
        ? (bytes, at, length, position) => readInput(data, bytes, at, length, position)
        : (bytes, at, length, position) => {
            copyFast(
              data.subarray(position - unit.start, position - unit.start + length),
              bytes,
              at,
            );
            return length;
          };
    this.parser.clock.latest = input.modified;
    this.cursor.input = input.index;
    this.cursor.order = unit.sequence * ORDERS_PER_UNIT;
    let failure: string | undefined;
    try {
      reader.read(fill, unit.end, unit.closes);
      if (unit.closes) reader.end();
      else if (unit.quiet) reader.quiet();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error.message;
    }
    if (unit.closes) this.readers.delete(key);
    else this.readers.set(key, reader);
    return {
      lines: reader.lines,
      notices: this.notices.splice(0),
      batch: this.sink.batch?.(),
      failure,
    };
  }

  notice(kind: Notice['kind'], line: number): void {
    if (this.halted) return;
    if (kind === 'oversize' || !this.notices.some((notice) => notice.kind === kind)) {
      this.notices.push({ kind, line });
    }
    this.halted = kind === 'not-structured';
  }

  /**
   * Visits what the kernel has settled: a line of JSON or logfmt, or else `lazy`, which may take
   * several lines.
   */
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

  private makeTextRow(): TextRow {
    const row = this.cursor.row as KernelRow;
    const text = new TextRow(
      row.kernel,
      row.strings,
      this.parser,
      this.plan.reading.delimiter === undefined,
    );
    text.calls.prefilterLevels(this.prefilter?.unwantedLevels ?? 0);
    if (this.prefilter?.range) this.cursor.prefilterNumbers(text, this.prefilter.range);
    return text;
  }

  private visit(): void {
    const { tally, sink } = this;
    tally.records++;
    this.cursor.order++;
    if (this.awaitsFit) this.tryPatterns();
    if (this.diagnostics.length > 0) this.diagnostic();
    const selected =
      this.matches === undefined || this.matches()
        ? this.inRange === undefined || this.inRange()
        : false;
    if (selected || this.isRelated?.()) {
      tally.matched++;
      sink.add();
      return;
    }
    if (selected === undefined) tally.untimed++;
    sink.miss?.();
  }

  private tryPatterns(): void {
    (this.cursor as ParsingCursor).tryUnfitted();
    this.awaitsFit = this.tally.fitted.includes(false);
  }

  private diagnostic(): void {
    const { tally } = this;
    for (const diagnostic of this.diagnostics) {
      if (diagnostic.cleared()) {
        tally.cleared[diagnostic.index] = true;
        this.diagnostics = this.diagnostics.filter((other) => other !== diagnostic);
      } else if (!tally.raised[diagnostic.index] && diagnostic.raised?.()) {
        tally.raised[diagnostic.index] = true;
      }
    }
    const sampled = tally.records <= 100 || tally.records % 1000 === 0;
    if (
      sampled &&
      tally.names.size < MAX_NAMES &&
      this.diagnostics.some(({ wantsNames }) => wantsNames)
    ) {
      forEachLeaf(this.cursor.record().content.fields, (name) => tally.names.add(name));
    }
  }

  private readerOf(input: InputInfo, { start, linesBefore }: Unit): InputReader {
    if (input.columns) {
      return new ColumnReader(this, input.index, input.columns, start, linesBefore);
    }
    const isResponse = input.syntax === 'http' && this.parser.reads('json');
    if (!this.plan.reading.document && !isResponse) {
      return new LineReader(this, input, start, linesBefore);
    }
    const about = {
      index: input.index,
      name: this.plan.inputNames[input.index],
      http: input.syntax === 'http',
    };
    const documents = new DocumentReader(
      this.parser,
      about,
      Math.min(memoryLimit(this.plan.maxMemory) / DOCUMENT_GROWTH, 500 * 2 ** 20),
    );
    const visitAll = (records: Iterable<LogRecord>): void => {
      const iterator = records[Symbol.iterator]();
      for (
        let next = asInputError(() => iterator.next());
        !next.done;
        next = asInputError(() => iterator.next())
      ) {
        this.visitRecord(next.value);
      }
    };
    let position = start;
    return {
      lines: 0,
      read(fill, end) {
        const chunk = Buffer.allocUnsafe(end - position);
        const length = fill(chunk, 0, chunk.length, position);
        position = end;
        visitAll(documents.write(chunk.subarray(0, length)));
      },
      quiet: () => {},
      end: () => visitAll(documents.end()),
    };
  }
}

/** A failure of one input, after which the others are still read. */
class InputError extends LqError {}

function asInputError<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new InputError(reasonOf(error));
  }
}

const readInput = (
  fd: number,
  bytes: Buffer,
  at: number,
  length: number,
  position: number,
): number => asInputError(() => readSync(fd, bytes, at, length, position));
