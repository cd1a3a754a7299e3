// Reads an input in columns, or a range of one that starts at a cut.
import { isUtf8 } from 'node:buffer';
import { ColumnRow } from '../../cursor/column-row.js';
import type { KernelRow } from '../../cursor/kernel-row.js';
import { declaredHeader, type Header } from '../../formats/columns/header.js';
import { type BoundHeader, bindHeader, rowContent } from '../../formats/columns/row-content.js';
import { type Columns, MAX_DIRECTIVE_SIZE } from '../../framing/columns.js';
import { entryOf, fromWindows1252, type Line, lineText } from '../../framing/line.js';
import { ROW_PROBE_SIZES } from '../../framing/row-cuts.js';
import { RowFramer } from '../../framing/rows.js';
import * as m from '../../kernel/memory-map.js';
import type { Aside } from '../../plan/cursor.js';
import type { Entry } from '../../record/record.js';
import { LongLine, type LongLineHost } from './long-line.js';
import type { Fill, InputReader, ReaderHost } from './reader.js';
import { utf8LinesEnd } from './utf8-lines.js';

const LF = 0x0a;

/** A header, and the kernel's reader of its rows if there can be one. */
interface Bound {
  readonly key: string;
  readonly header: BoundHeader;
  readonly settled: ColumnRow | undefined;
}

/** Each scanner's latest, since every unit of an input has a reader of its own. */
const BOUND = new WeakMap<ReaderHost, Bound>();

function bind(scanner: ReaderHost, plain: Header, key: string): Bound {
  const { parser, cursor, settlesText } = scanner;
  const header = bindHeader(plain, parser);
  const settled =
    cursor.row && new ColumnRow(cursor.row.kernel, scanner.textRow, header, parser, settlesText);
  return { key, header, settled: settled?.isUsable ? settled : undefined };
}

/**
 * Each line goes to the kernel or to the row framer, and each row becomes a record or is set aside.
 */
export class ColumnReader implements InputReader {
  private readonly framer: RowFramer;
  private readonly longLines: LongLineHost;
  private long: LongLine | undefined;
  private header!: BoundHeader;
  private settled: ColumnRow | undefined;
  /** What turns an offset in the scanner's buffer into one in the input. */
  private shift = 0;
  /** The lines that have ended so far, those before this range included. */
  lines: number;

  constructor(
    private readonly scanner: ReaderHost,
    input: number,
    private readonly columns: Columns,
    private position: number,
    linesBefore: number,
  ) {
    this.lines = linesBefore;
    this.use(columns.header);
    this.framer = new RowFramer(columns.header, (lines) => this.visitRow(entryOf(input, lines)));
    this.longLines = {
      // The framer must see every line that the search for a cut can see, or the two could disagree
      // on the quotes.
      maxSize: Math.max(scanner.plan.reading.maxMessageSize, ...ROW_PROBE_SIZES),
      streamsArrays: false,
      piece: (bytes, start) => this.pushLine(bytes, 0, bytes.length, start, false),
      oversize: () => {
        this.framer.flush();
        scanner.notice('oversize', this.lines + 1);
      },
    };

    if (position <= columns.bodyStart) scanner.sink.aside?.('heading', columns.heading);
  }

  read(fill: Fill, end: number): void {
    const { bytes, base, size } = this.scanner.window;
    while (this.position < end) {
      const length = fill(bytes, base, Math.min(size, end - this.position), this.position);
      if (length === 0) break;
      this.shift = this.position - base;
      this.position += this.splitLines(base + length, this.position + length < end) - base;
    }
  }

  /** An open row is half written, so it waits. */
  quiet(): void {}

  end(): void {
    if (this.long) this.endLongLine();
    this.framer.flush();
  }

  /**
   * Gives the offset up to which the buffer is used. A last part of a line is left if it can be
   * read again.
   */
  private splitLines(limit: number, canReadAgain: boolean): number {
    const { bytes, base } = this.scanner.window;
    // The byte before the buffer is a line feed, so this cannot run past it.
    const end = bytes.lastIndexOf(LF, limit - 1) + 1;
    let start = base;
    if (this.long && end > base) {
      start = bytes.indexOf(LF, base) + 1;
      this.hold(base, start - 1);
      this.endLongLine();
    }
    if (start < end) this.readLines(start, end);
    if (end === limit || (canReadAgain && end > base)) return end;
    this.hold(end, limit);
    return limit;
  }

  private hold(from: number, to: number): void {
    this.long ??= new LongLine(this.longLines, from + this.shift);
    this.long.add(this.scanner.window.bytes.subarray(from, to));
  }

  private endLongLine(): void {
    this.long?.end();
    this.long = undefined;
    this.lines++;
  }

  private readLines(start: number, end: number): void {
    const { bytes } = this.scanner.window;
    this.scanner.cursor.rowShift = this.shift;
    for (let at = start; at < end; ) {
      const validEnd =
        at === start && isUtf8(bytes.subarray(start, end)) ? end : utf8LinesEnd(bytes, at, end);
      if (validEnd === at) at = this.frame(at, false);
      while (at < validEnd) {
        at = this.settle(at, validEnd);
        if (at < validEnd) at = this.frame(at, true);
      }
    }
  }

  /**
   * Has the kernel read one row after another, and gives the offset of the first that it turns
   * down.
   */
  private settle(start: number, end: number): number {
    const { scanner, settled } = this;
    if (!settled || !this.framer.idle || start + this.shift < this.columns.bodyStart) return start;
    const row = scanner.cursor.row as KernelRow;
    const { maxMessageSize } = scanner.plan.reading;
    let at = start;
    while (at < end) {
      const wanted =
        scanner.unwantedLevels === 0 ? at : settled.skip(at, end, scanner.unwantedLevels);
      if (wanted > at) this.lines += scanner.countSkipped(false);
      const next = wanted < end ? settled.scan(wanted, end) : 0;
      if (next === 0 || next - wanted > maxMessageSize) return wanted;
      const lineCount = row.words[m.LINES_PASSED >> 2];
      row.start = wanted;
      row.end = next - 1;
      scanner.visitRow(this.lines + 1, lineCount, settled);
      this.lines += lineCount;
      at = next;
    }
    return at;
  }

  private use(header: Header): void {
    const { scanner } = this;
    const known = BOUND.get(scanner);
    const key = JSON.stringify(header);
    const bound = known?.key === key ? known : bind(scanner, header, key);
    BOUND.set(scanner, bound);
    this.header = bound.header;
    this.settled = bound.settled;
  }

  /** Gives the offset after the line. */
  private frame(at: number, valid: boolean): number {
    const { bytes } = this.scanner.window;
    const end = bytes.indexOf(LF, at);
    if (end - at > this.longLines.maxSize || bytes[at] === 0) {
      this.hold(at, end);
      this.endLongLine();
    } else {
      this.pushLine(bytes, at, end, at + this.shift, valid);
      this.lines++;
    }
    return end + 1;
  }

  private pushLine(bytes: Buffer, from: number, to: number, start: number, valid: boolean): void {
    const { scanner, columns } = this;
    const number = this.lines + 1;
    const legacyBytes =
      valid || isUtf8(bytes.subarray(from, to)) ? undefined : bytes.toString('latin1', from, to);
    if (legacyBytes !== undefined) scanner.notice('encoding', number);
    scanner.tally.plainLines++;
    if (start < columns.bodyStart) {
      if (columns.hasTitle) scanner.notice('title', number);
      return;
    }
    const raw =
      legacyBytes === undefined ? bytes.toString('utf8', from, to) : fromWindows1252(legacyBytes);
    const line: Line = { number, start, end: start + to - from, raw, legacyBytes };
    this.framer.push(line);
  }

  private visitRow(entry: Entry): void {
    const { scanner, header } = this;
    const text = lineText(entry.raw);
    scanner.lineAtHand = entry.line;
    if (header.hasDirectives && text[0] === '#') this.obey(entry, text);
    else if (header.ownRows.includes(text)) this.setAside('filler', entry);
    else if (entry.end - entry.start > scanner.plan.reading.maxMessageSize) {
      scanner.notice('oversize', entry.line);
    } else {
      const content = rowContent(header, text, scanner.parser);
      if (content) scanner.visitRecord({ content, entry, part: 0 });
      else this.setAside('filler', entry);
    }
  }

  private obey(entry: Entry, directive: string): void {
    const declared =
      entry.end - entry.start <= MAX_DIRECTIVE_SIZE ? declaredHeader(directive) : undefined;
    if (declared) this.use(declared);
    this.setAside(declared ? 'declaration' : 'directive', entry);
  }

  private setAside(kind: Aside['kind'], { raw, legacyBytes }: Entry): void {
    this.scanner.sink.aside?.(kind, legacyBytes ?? Buffer.from(raw).toString('latin1'));
  }
}
