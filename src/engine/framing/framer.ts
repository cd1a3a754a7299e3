import type { Parser } from '../formats/parser.js';
import type { LogRecord } from '../record/record.js';
import { JournalEntry, opensJournalEntry } from './journal.js';
import { entryOf, type Framed, isBlank, type Line, lineText } from './line.js';
import { type Fault, Lane, type LaneHost } from './log-stream.js';
import { BARE_LANE, findWrapper } from './wrappers.js';

/**
 * A lane's open entry ends when this many lines of other lanes have passed. It bounds how far a cut
 * must look.
 */
export const LANE_PATIENCE = 64;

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

/**
 * Turns lines into records. They come out in the order of their first lines, however their sources
 * interleave.
 */
export class Framer {
  private readonly host: LaneHost;
  private readonly bare: Lane;
  /** The lane of the last line. */
  private latest: Lane;
  private readonly lanes = new Map<string, Lane>();
  /** Entries that wait for an earlier one in another lane. */
  private ready: Framed[] = [];
  private journal: JournalEntry | undefined;
  /** Whether nothing at all is held, so that a record may go past the framer. */
  idle = true;

  constructor(
    private readonly parser: Parser,
    private readonly options: FramerOptions,
  ) {
    const finished = (framed: Framed): void =>
      this.lanes.size ? void this.ready.push(framed) : this.emit(framed);
    // Spelled out, since a spread takes microseconds and some framers read only one line.
    this.host = {
      input: options.input,
      maxSize: options.maxSize,
      groups: options.groups,
      fault: options.fault,
      parser,
      finished,
    };
    this.bare = new Lane(this.host);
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
    if (this.ready.length > 0 || this.lanes.size > (this.latest === this.bare ? 0 : 1))
      return false;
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
    this.idle = this.lanes.size === 0 && this.takesRecords && this.bare.heldFrom === Infinity;
  }

  /** Ends all that is open. */
  flush(): void {
    this.closeJournal();
    this.closeLanes();
    this.bare.close();
    this.idle = true;
  }

  quiet(): void {
    this.bare.quiet();
    for (const lane of this.lanes.values()) lane.quiet();
    this.release();
  }

  private route(line: Line, text: string): void {
    const piece = { text, lines: [line], wrapper: undefined };
    this.latest = this.bare;
    if (this.bare.offer(piece)) return;
    const wrapper = this.parser.unwraps ? findWrapper(text) : undefined;
    const unwrapped = wrapper ? { text: wrapper.payload, lines: piece.lines, wrapper } : piece;
    if (!wrapper || wrapper.lane === BARE_LANE) {
      if (this.lanes.size && !isBlank(text)) this.closeLanes();
      this.bare.add(unwrapped);
      return;
    }
    this.bare.close();
    for (const lane of this.lanes.values()) {
      const awaitsRest = lane.inSplitLine && line.start - lane.lastStart <= SPLIT_LINE_PATIENCE;
      if (line.number - lane.lastLine > LANE_PATIENCE && !awaitsRest) lane.close();
    }
    const lane = this.lanes.get(wrapper.lane) ?? new Lane(this.host);
    this.lanes.set(wrapper.lane, lane);
    this.latest = lane;
    lane.lastLine = line.number;
    lane.lastStart = line.start;
    lane.add(unwrapped);
    this.release();
  }

  private closeLanes(): void {
    for (const lane of this.lanes.values()) lane.close();
    this.release();
  }

  private release(): void {
    let heldFrom = Infinity;
    for (const [name, lane] of this.lanes) {
      if (lane.heldFrom === Infinity && !lane.inJson) this.lanes.delete(name);
      heldFrom = Math.min(heldFrom, lane.heldFrom);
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
    if (this.journal && this.journal.size <= this.options.maxSize && this.journal.add(line, text))
      return true;
    this.closeJournal();
    if (text[0] !== '_' || !this.options.groups || !this.parser.unwraps || !opensJournalEntry(text))
      return false;
    this.flush();
    this.journal = new JournalEntry();
    return this.journal.add(line, text);
  }

  private closeJournal(): void {
    const { journal } = this;
    if (!journal) return;
    this.journal = undefined;
    if (journal.size > this.options.maxSize)
      this.options.fault('oversize', journal.lines[0].number);
    else
      this.emit({
        entry: entryOf(this.options.input, journal.lines),
        contents: this.parser.object('logfmt', journal.fields),
      });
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
