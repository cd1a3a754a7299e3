// Reads one input, or a range of it that starts at a cut. Each line goes to the kernel or to the
// framer.
import { isUtf8 } from 'node:buffer';
import type { KernelRow } from '../../cursor/kernel-row.js';
import type { TextRow } from '../../cursor/text-row.js';
import { startsDockerLine } from '../../cursor/wrapped-row.js';
import { CutFinder } from '../../framing/cuts.js';
import { Framer } from '../../framing/framer.js';
import { fromWindows1252 } from '../../framing/line.js';
import type { SliceableBuffer } from '../../kernel/kernel.js';
import * as m from '../../kernel/memory-map.js';
import type { InputInfo } from '../unit.js';
import { ARRAY_PIECE_SIZE, LongLine, type LongLineHost } from './long-line.js';
import type { Fill, InputReader, ReaderHost } from './reader.js';
import { utf8LinesEnd } from './utf8-lines.js';

const LF = 0x0a;
const BRACE = 0x7b;
/**
 * Searching stops for the rest of a buffer once it has cost this many more lines than it has saved.
 */
const SEARCH_PATIENCE = 100;

export class LineReader implements InputReader {
  private readonly framer: Framer;
  private readonly cuts: CutFinder;
  private readonly longLines: LongLineHost;
  private long: LongLine | undefined;
  /**
   * With a delimiter of several bytes, the end of the last buffer, which may be the start of one.
   */
  private undecided: Buffer = Buffer.alloc(0);
  private readonly delimiter: Buffer | undefined;
  /** What turns an offset in the scanner's buffer into one in the input. */
  private shift = 0;
  /**
   * Whether the last entry was text, or a record behind a front, so that the next is tried as such
   * first.
   */
  private expectsText = false;
  private expectsFront = false;
  /**
   * An entry that starts past this and runs to the end of the buffer is left to be read with the
   * next.
   */
  private leaveFrom = Infinity;
  /** The lines that have ended so far, those before this range included. */
  lines: number;

  constructor(
    private readonly scanner: ReaderHost,
    private readonly input: InputInfo,
    private position: number,
    linesBefore: number,
  ) {
    const { delimiter, maxMessageSize: maxSize } = scanner.plan.reading;
    const groups = delimiter === undefined;
    this.lines = linesBefore;
    this.delimiter = groups || delimiter === '\n' ? undefined : Buffer.from(delimiter);
    this.cuts = new CutFinder(scanner.parser, groups);
    this.framer = new Framer(scanner.parser, {
      input: input.index,
      maxSize,
      groups,
      emit: (record) => scanner.visitRecord(record),
      fault: (kind, line) => scanner.notice(kind, line),
    });
    this.longLines = {
      maxSize,
      streamsArrays: groups && scanner.parser.reads('json'),
      keepsPadding: () => this.framer.inBinary,
      piece: (bytes, start) =>
        this.pushLine(bytes as SliceableBuffer, 0, bytes.length, start, false),
      oversize: () => scanner.notice('oversize', this.lines + 1),
    };
  }

  read(fill: Fill, end: number, closes: boolean): void {
    const { bytes, base, size } = this.scanner.window;
    while (this.position < end && !this.scanner.halted) {
      const length = fill(bytes, base, Math.min(size, end - this.position), this.position);
      if (length === 0) break;
      this.shift = this.position - base;
      if (this.delimiter) {
        this.splitByDelimiter(bytes.subarray(base, base + length), this.delimiter);
        this.position += length;
      } else {
        const canReadAgain = this.position + length < end;
        this.position += this.splitLines(base + length, canReadAgain, closes) - base;
      }
    }
  }

  quiet(): void {
    this.framer.quiet();
  }

  end(): void {
    if (this.undecided.length) this.hold(this.undecided, this.position - this.undecided.length);
    if (this.long) this.endLongLine();
    this.framer.flush();
  }

  /**
   * Gives the offset up to which the buffer is used. A last part of a line or of an entry is left
   * if it can be read again.
   */
  private splitLines(limit: number, canReadAgain: boolean, closes: boolean): number {
    const { bytes, base, size } = this.scanner.window;
    // The byte before the buffer is a line feed, so this cannot run past it.
    const end = bytes.lastIndexOf(LF, limit - 1) + 1;
    let start = base;
    if (this.long && end > base) {
      start = bytes.indexOf(LF, base) + 1;
      this.hold(bytes.subarray(base, start - 1), 0);
      this.endLongLine();
    }
    this.leaveFrom = canReadAgain ? base + (size >> 1) : Infinity;
    const endsAtCut = closes && !canReadAgain && end === limit;
    const stop = start < end ? this.readLines(start, end, endsAtCut) : end;
    if (stop < end) return stop;
    if (end === limit || (canReadAgain && end > base)) return end;
    this.hold(bytes.subarray(end, limit), end + this.shift);
    return limit;
  }

  private splitByDelimiter(chunk: Buffer, delimiter: Buffer): void {
    const bytes = Buffer.concat([this.undecided, chunk]);
    const offset = this.position - this.undecided.length;
    let start = 0;
    for (let end = bytes.indexOf(delimiter); end >= 0; end = bytes.indexOf(delimiter, start)) {
      this.hold(bytes.subarray(start, end), offset + start);
      this.endLongLine();
      start = end + delimiter.length;
    }
    const sure = Math.max(start, bytes.length - delimiter.length + 1);
    if (sure > start) this.hold(bytes.subarray(start, sure), offset + start);
    this.undecided = bytes.subarray(sure);
  }

  private hold(bytes: Buffer, start: number): void {
    this.long ??= new LongLine(this.longLines, start);
    this.long.add(bytes);
  }

  private endLongLine(): void {
    this.long?.end();
    this.long = undefined;
    this.lines++;
  }

  /** Gives the offset up to which it has read. */
  private readLines(start: number, end: number, endsAtCut: boolean): number {
    const { scanner } = this;
    const { bytes } = scanner.window;
    scanner.cursor.rowShift = this.shift;
    for (let at = start; at < end && !scanner.halted; ) {
      const validEnd =
        at === start && isUtf8(bytes.subarray(start, end)) ? end : utf8LinesEnd(bytes, at, end);
      if (validEnd === at) {
        at = this.frame(at, false);
        continue;
      }
      scanner.cursor.textRow?.calls.beginLines(Number(endsAtCut && validEnd === end));
      at = this.readUtf8Lines(at, validEnd, validEnd === end);
      if (at < validEnd) return at;
    }
    return end;
  }

  /** Every line passes through this loop, so its steps share their locals and stay in one place. */
  private readUtf8Lines(start: number, end: number, mayLeave: boolean): number {
    const { scanner, framer } = this;
    const { bytes } = scanner.window;
    const { batches } = scanner;
    const { row } = scanner.cursor;
    let searchAfter = scanner.needle && this.input.syntax === 'lines' ? start : Infinity;
    let patience = SEARCH_PATIENCE;
    for (let at = start; at < end && !scanner.halted; ) {
      if (at > searchAfter && patience > 0 && scanner.maySkip) {
        const before = this.lines;
        if (this.cuts.isCut(bytes, start - 1, at)) {
          [at, searchAfter] = this.skipToCandidate(row as KernelRow, at, end);
        }
        patience += this.lines - before - 1;
      }
      if (row && this.expectsText && framer.idle && scanner.settlesText) {
        const pause = patience > 0 ? Math.max(at, searchAfter) : Infinity;
        const stop = this.readText(row, at, end, pause);
        const ranOut = stop < end && stop <= pause && row.words[m.RAN_OUT >> 2] !== 0;
        if (ranOut && mayLeave && stop > this.leaveFrom) return stop;
        const isPaused = stop > pause;
        at = stop;
        if (at === end || isPaused) continue;
      }
      const isSearching = searchAfter !== Infinity && patience > 0;
      if (batches && !isSearching && framer.idle && !this.expectsText && !this.expectsFront) {
        at = batches.read(at, end, this.lines);
        this.lines += batches.lineCount;
        if (batches.lineCount > 0) continue;
      }
      const wasIdle = framer.idle;
      const next = row ? this.settle(row, at, end) : 0;
      if (next !== 0) at = next;
      else if (row && !wasIdle && scanner.settlesText) at = this.frameOrTakeBack(row, at, end);
      else at = this.frame(at, true);
    }
    return end;
  }

  /**
   * The usual run of a text log: one entry after another, up to `pause`, until the kernel turns one
   * down.
   */
  private readText(row: KernelRow, start: number, end: number, pause: number): number {
    const { scanner } = this;
    const text = scanner.textRow;
    const { maxSize } = this.longLines;
    let at = start;
    while (at < end && at <= pause) {
      const { prefiltersText } = scanner;
      const next = prefiltersText ? text.scanWanted(at, end) : text.scan(at, end);
      if (prefiltersText) {
        at = row.kernel.extra;
        this.lines += scanner.countSkipped(true);
      }
      if (next === 0 || next - at > maxSize) break;
      at = this.visitText(row, text, at, next);
    }
    return at;
  }

  /**
   * From a cut, passes over the lines that cannot hold the literal. Gives where to read on, and the
   * place that may hold it.
   */
  private skipToCandidate(
    row: KernelRow,
    at: number,
    end: number,
  ): [next: number, candidate: number] {
    const { start, length } = this.scanner.needle as NonNullable<ReaderHost['needle']>;
    const candidate = row.calls.findCandidate(at, end, start, length);
    const passed = row.kernel.extra;
    const candidateEnd = candidate < end ? row.bytes.indexOf(LF, candidate) + 1 : end;
    const cut = this.cuts.lastCut(row.bytes, at - 1, candidateEnd, 0);
    if (cut <= at) return [at, candidate];
    const skipped = passed - row.calls.countLines(cut, candidate);
    this.framer.flush();
    this.lines += skipped;
    this.scanner.tally.skippedLines += skipped;
    return [cut, candidate];
  }

  /** Gives the offset after the entry if the kernel settled it, and else 0. */
  private settle(row: KernelRow, at: number, end: number): number {
    const { scanner, framer } = this;
    const isJson = row.bytes[at] === BRACE;
    const isDocker = isJson && startsDockerLine(row.bytes, at);
    const mayBeText =
      framer.idle &&
      (scanner.settlesText || scanner.wrappedRows !== undefined) &&
      (isDocker || !isJson);
    const triesTextFirst = mayBeText && this.expectsFront;
    let next = triesTextFirst ? this.settleText(row, at, end) : 0;
    if (next !== 0) return next;
    if (isDocker) next = framer.idle && scanner.dockerRows ? scanner.dockerRows.docker(at) : 0;
    else if (framer.idle || framer.takesRecords) {
      const settlesIt = isJson ? scanner.settlesJson : scanner.settlesLogfmt;
      next = settlesIt ? row.scan(at, isJson) : 0;
    }
    if (next === 0) return mayBeText && !triesTextFirst ? this.settleText(row, at, end) : 0;
    this.expectsText = false;
    this.expectsFront = false;
    return this.visitRow(at, next);
  }

  private visitRow(at: number, next: number): number {
    if (next === 0 || next - at > this.longLines.maxSize) return 0;
    // What the framer holds comes first. It never calls the kernel, so the row stays as it is.
    if (!this.framer.idle) this.framer.flush();
    this.scanner.visitRow(++this.lines, 1, undefined);
    return next;
  }

  /** For text, or a record behind a front. The framer must be idle. */
  private settleText(row: KernelRow, at: number, end: number): number {
    const { scanner } = this;
    const text = scanner.textRow;
    const next = text.scan(at, end);
    this.expectsText = next !== 0;
    this.expectsFront = next === 0;
    if (next === 0 && text.flags & m.MAY_NEST) return this.settleNested(row, text, at);
    if (next === 0) {
      return scanner.wrappedRows ? this.visitRow(at, scanner.wrappedRows.behindFront(at, text)) : 0;
    }
    if (!scanner.settlesText || next - at > this.longLines.maxSize) return 0;
    return this.visitText(row, text, at, next);
  }

  private settleNested(row: KernelRow, text: TextRow, at: number): number {
    const { scanner } = this;
    const lineFeed = text.firstLineFeed;
    if (!scanner.settlesText || !scanner.wrappedRows) return 0;
    if (lineFeed - at >= this.longLines.maxSize) return 0;
    const nested = scanner.nestedRow;
    if (!nested.scan()) return 0;
    row.start = at;
    row.end = lineFeed;
    scanner.visitRow(++this.lines, 1, nested);
    return lineFeed + 1;
  }

  private visitText(row: KernelRow, text: TextRow, at: number, next: number): number {
    const { scanner } = this;
    const lineCount = row.words[m.LINES_PASSED >> 2];
    row.start = at;
    row.end = text.end;
    scanner.tally.textRecords++;
    if (text.hasDoubtfulTime) {
      scanner.lineAtHand = this.lines + 1;
      text.time();
    }
    scanner.visitRow(this.lines + 1, lineCount, text);
    this.lines += lineCount;
    return next;
  }

  /**
   * Gives a line to the framer, which alone knows whether it starts an entry. If it does, the
   * kernel may take that entry over; or, while other sources have entries open, tell that it is
   * complete. So the framer soon holds nothing.
   */
  private frameOrTakeBack(row: KernelRow, at: number, end: number): number {
    const { scanner, framer } = this;
    const lineEnd = this.frame(at, true);
    const text = scanner.textRow;
    const next = framer.startedEntryAt(at + this.shift) ? text.scan(at, end) : 0;
    if (next === 0 || next - at > this.longLines.maxSize) return lineEnd;
    if (!framer.takeBack()) {
      if (text.isOneLine) framer.endEntry();
      return lineEnd;
    }
    this.lines--;
    scanner.tally.plainLines--;
    return this.visitText(row, text, at, next);
  }

  private frame(at: number, valid: boolean): number {
    const { bytes } = this.scanner.window;
    const end = bytes.indexOf(LF, at);
    const isLong = end - at > Math.min(ARRAY_PIECE_SIZE, this.longLines.maxSize);
    const isPadded = bytes[at] === 0 && !this.framer.inBinary;
    if (isLong || isPadded) {
      this.hold(bytes.subarray(at, end), at + this.shift);
      this.endLongLine();
    } else {
      this.pushLine(bytes, at, end, at + this.shift, valid);
      this.lines++;
    }
    return end + 1;
  }

  private pushLine(
    bytes: SliceableBuffer,
    from: number,
    to: number,
    start: number,
    valid: boolean,
  ): void {
    const { scanner } = this;
    const number = this.lines + 1;
    const legacyBytes =
      valid || isUtf8(bytes.subarray(from, to)) ? undefined : bytes.latin1Slice(from, to);
    if (legacyBytes !== undefined && !this.framer.inBinary) scanner.notice('encoding', number);
    const raw =
      legacyBytes === undefined ? bytes.utf8Slice(from, to) : fromWindows1252(legacyBytes);
    scanner.tally.plainLines++;
    scanner.lineAtHand = number;
    this.framer.push({
      number,
      start,
      end: start + to - from,
      raw: this.delimiter ? raw.replace(/^\r?\n|\n$/g, '') : raw,
      legacyBytes,
    });
  }
}
