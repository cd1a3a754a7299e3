// Turns lines into records, by giving each line to the stream of its source.
import type { Parser } from '../formats/parser.js';
import type { LogRecord } from '../record/record.js';
import { JournalEntry, opensJournalEntry } from './journal.js';
import { entryOf, type Framed, isBlank, type Line, lineText } from './line.js';
import { type Fault, LogStream, type LogStreamHost } from './log-stream.js';
import { BARE_STREAM, wrapperUnder } from './wrappers.js';

/**
 * A stream's open entry ends when this many lines of other streams have passed. It bounds how far a
 * cut must look.
 */
export const STREAM_PATIENCE = 64;

/**
 * The rest of a split line is sure to come, so it is also waited for until this many bytes have
 * passed.
 */
export const SPLIT_LINE_PATIENCE = 128 * 1024;

export interface FramerOptions {
  readonly input: number;
  readonly maxSize: number;
  readonly groups: boolean;
  emit(record: LogRecord): void;
  fault(fault: Fault, line: number): void;
}

/** Records come out in the order of their first lines, however their sources interleave. */
export class Framer {
  private readonly host: LogStreamHost;
  private readonly bare: LogStream;
  /** The stream of the last line. */
  private latest: LogStream;
  private readonly streams = new Map<string, LogStream>();
  /** Entries that wait for an earlier one in another stream. */
  private ready: Framed[] = [];
  private journal: JournalEntry | undefined;
  /** Whether nothing at all is held, so that a record may go past the framer. */
  idle = true;

  constructor(
    private readonly parser: Parser,
    private readonly options: FramerOptions,
  ) {
    const finished = (framed: Framed): void => {
      if (this.streams.size) this.ready.push(framed);
      else this.emit(framed);
    };
    // Spelled out, since a spread takes microseconds and some framers read only one line.
    this.host = {
      input: options.input,
      maxSize: options.maxSize,
      groups: options.groups,
      fault: options.fault,
      parser,
      finished,
    };
    this.bare = new LogStream(this.host);
    this.latest = this.bare;
  }

  /** Whether a line that is a whole JSON or logfmt record would be taken as one. */
  get takesRecords(): boolean {
    return !this.bare.inJson && !this.journal;
  }

  get inBinary(): boolean {
    return this.journal?.inBinary === true;
  }

  push(line: Line): void {
    const text = lineText(line.raw);
    if (!this.continueJournal(line, text)) this.route(line, text);
    this.noteIdle();
  }

  /** Whether the line at this offset, which was pushed last, has started an entry of text. */
  startedEntryAt(start: number): boolean {
    return this.latest.holdsOnly(start);
  }

  /**
   * Forgets the entry that the last line started, unless something else is held that has to come
   * out before it.
   */
  takeBack(): boolean {
    const ownStreams = this.latest === this.bare ? 0 : 1;
    if (this.ready.length > 0 || this.streams.size > ownStreams) return false;
    this.latest.forget();
    this.release();
    this.noteIdle();
    return true;
  }

  /**
   * Ends the entry that the last line started, when it is known that no more lines belong to it.
   */
  endEntry(): void {
    this.latest.close();
    this.release();
    this.noteIdle();
  }

  private noteIdle(): void {
    this.idle = this.streams.size === 0 && this.takesRecords && this.bare.heldFrom === Infinity;
  }

  /** Ends all that is open. */
  flush(): void {
    this.closeJournal();
    this.closeStreams();
    this.bare.close();
    this.idle = true;
  }

  quiet(): void {
    this.bare.quiet();
    for (const stream of this.streams.values()) stream.quiet();
    this.release();
  }

  private route(line: Line, text: string): void {
    const piece = { text, lines: [line], wrapper: undefined };
    this.latest = this.bare;
    if (this.bare.offer(piece)) return;
    const wrapper = wrapperUnder(this.parser.options, text);
    const unwrapped = wrapper ? { text: wrapper.payload, lines: piece.lines, wrapper } : piece;
    if (!wrapper || wrapper.streamKey === BARE_STREAM) {
      if (this.streams.size && !isBlank(text)) this.closeStreams();
      this.bare.add(unwrapped);
      return;
    }
    this.bare.close();
    for (const stream of this.streams.values()) {
      const awaitsRest = stream.inSplitLine && line.start - stream.lastStart <= SPLIT_LINE_PATIENCE;
      if (line.number - stream.lastLine > STREAM_PATIENCE && !awaitsRest) stream.close();
    }
    const stream = this.streams.get(wrapper.streamKey) ?? new LogStream(this.host);
    this.streams.set(wrapper.streamKey, stream);
    this.latest = stream;
    stream.lastLine = line.number;
    stream.lastStart = line.start;
    stream.add(unwrapped);
    this.release();
  }

  private closeStreams(): void {
    for (const stream of this.streams.values()) stream.close();
    this.release();
  }

  private release(): void {
    let heldFrom = Infinity;
    for (const [name, stream] of this.streams) {
      if (stream.heldFrom === Infinity && !stream.inJson) this.streams.delete(name);
      heldFrom = Math.min(heldFrom, stream.heldFrom);
    }
    if (!this.ready.some(({ entry }) => entry.start < heldFrom)) return;
    const ready = this.ready.sort((a, b) => a.entry.start - b.entry.start);
    this.ready = ready.filter(({ entry }) => entry.start >= heldFrom);
    for (const framed of ready) if (framed.entry.start < heldFrom) this.emit(framed);
  }

  private emit({ entry, contents }: Framed): void {
    for (let part = 0; part < contents.length; part++) {
      if (!contents[part].hollow) this.options.emit({ content: contents[part], entry, part });
    }
  }

  private continueJournal(line: Line, text: string): boolean {
    const { journal, options } = this;
    const hasRoom = journal !== undefined && journal.size <= options.maxSize;
    if (hasRoom && journal.add(line, text)) return true;
    this.closeJournal();
    const mayOpen = text[0] === '_' && options.groups && this.parser.unwraps;
    if (!mayOpen || !opensJournalEntry(text)) return false;
    this.flush();
    this.journal = new JournalEntry();
    return this.journal.add(line, text);
  }

  private closeJournal(): void {
    const { journal } = this;
    if (!journal) return;
    this.journal = undefined;
    if (journal.size > this.options.maxSize) {
      this.options.fault('oversize', journal.lines[0].number);
    } else {
      this.emit({
        entry: entryOf(this.options.input, journal.lines),
        contents: this.parser.object('logfmt', journal.fields),
      });
    }
  }
}

/**
 * The records that one entry makes when it is read alone. It starts on this line, at this offset.
 */
export function recordsOfEntry(
  parser: Parser,
  input: number,
  line: number,
  start: number,
  raw: string,
  groups: boolean,
): LogRecord[] {
  const records: LogRecord[] = [];
  const framer = new Framer(parser, {
    input,
    maxSize: Infinity,
    groups,
    emit: (record) => records.push(record),
    fault: () => {},
  });
  let at = start;
  for (const [index, text] of raw.split('\n').entries()) {
    const end = at + Buffer.byteLength(text);
    framer.push({ number: line + index, start: at, end, raw: text, legacyBytes: undefined });
    at = end + 1;
  }
  framer.flush();
  return records;
}
