// Makes entries of one source's lines: rejoins split lines, follows JSON over lines, and groups
// traces.
import { isUtf8 } from 'node:buffer';
import { FRAME, OPENS } from '../formats/matcher/codes.js';
import type { ParsedLine, Parser } from '../formats/parser.js';
import { bareText } from '../formats/text.js';
import type { Content } from '../record/record.js';
import { parseJsonObject } from '../value/json.js';
import { stripColour } from '../value/level.js';
import { addWrapper } from './add-wrapper.js';
import { entryOf, type Framed, isBlank, type Line, type LinePiece } from './line.js';
import { OpenJson } from './open-json.js';
import { TextGroup } from './text-group.js';
import { isIndented, traitsOf } from './traits.js';

export type Fault = 'oversize' | 'not-structured';

/** What streams need from the framer. */
export interface LogStreamHost {
  readonly parser: Parser;
  readonly input: number;
  readonly maxSize: number;
  /** Whether an entry may span lines. */
  readonly groups: boolean;
  finished(framed: Framed): void;
  fault(fault: Fault, line: number): void;
}

/** The pieces of a line that a container runtime has split. */
interface SplitLine {
  readonly first: LinePiece;
  readonly texts: string[];
  readonly lines: Line[];
  size: number;
}

/**
 * CRI splits at a count of bytes, so a character may lie in two pieces, neither of which is UTF-8
 * by itself.
 */
function joinedText({ texts, lines }: SplitLine): string {
  if (lines.every(({ legacyBytes }) => legacyBytes === undefined)) return texts.join('');
  const bytesOf = (text: string, index: number): Buffer => {
    const legacy = lines[index].legacyBytes?.replace(/\r+$/, '');
    return legacy === undefined
      ? Buffer.from(text)
      : Buffer.from(legacy.slice(legacy.length - text.length), 'latin1');
  };
  const bytes = Buffer.concat(texts.map(bytesOf));
  return isUtf8(bytes) ? bytes.toString() : texts.join('');
}

const OPENS_ARRAY = /^\s*\[\s*(?:\{|$)/;

function isWholeObject({ structured, contents: [{ format, fields }] }: ParsedLine): boolean {
  return structured && format === 'json' && !fields.keys.includes('prefix');
}

export class LogStream {
  private split: SplitLine | undefined;
  private json: OpenJson | undefined;
  private group: TextGroup | undefined;
  /** A line that names an exception, until the next one tells whether it tops a trace. */
  private suspect: { piece: LinePiece; parsed: ParsedLine; traits: number } | undefined;
  /** The number and the offset of the latest line in this stream. */
  lastLine = 0;
  lastStart = 0;

  constructor(private readonly host: LogStreamHost) {}

  get inJson(): boolean {
    return this.json !== undefined;
  }

  /** The offset of the earliest line that has not come out yet. */
  get heldFrom(): number {
    const piece = this.group?.pieces[0] ?? this.json?.held[0] ?? this.split?.first;
    return piece ? piece.lines[0].start : Infinity;
  }

  /** Whether a split line waits for its last piece. */
  get inSplitLine(): boolean {
    return this.split !== undefined;
  }

  /** Whether all that it holds is an entry of text that consists of the line at this offset. */
  holdsOnly(start: number): boolean {
    const { group } = this;
    if (!group || this.split || this.json || this.suspect) return false;
    return group.pieces.length === 1 && group.pieces[0].lines[0].start === start;
  }

  /** Drops that entry. */
  forget(): void {
    this.group = undefined;
  }

  add(piece: LinePiece): void {
    const isSplit = this.split !== undefined || piece.wrapper?.partial;
    const whole = isSplit ? this.rejoin(piece) : piece;
    if (whole && !this.continueJson(whole)) this.begin(whole, this.host.groups);
  }

  /** Gives an input line, as it stands, to JSON that was opened by such a line. */
  offer(piece: LinePiece): boolean {
    return this.json?.wrapped === false && this.continueJson(piece);
  }

  close(): void {
    const whole = this.takeSplit();
    if (whole && !this.continueJson(whole)) this.begin(whole, false);
    this.abandonJson();
    this.closeGroup();
  }

  /**
   * A live input has paused. JSON that is half written may go on, unless a whole record has
   * followed it.
   */
  quiet(): void {
    const held = this.json?.held ?? [];
    const last = held.length > 1 ? held.at(-1) : undefined;
    const endsInRecord = last?.text[0] === '{' && parseJsonObject(last.text);
    if (endsInRecord) this.abandonJson();
    this.closeGroup();
  }

  private rejoin(piece: LinePiece): LinePiece | undefined {
    this.split ??= { first: piece, texts: [], lines: [], size: 0 };
    this.split.size += piece.text.length;
    if (this.split.size <= this.host.maxSize) {
      this.split.texts.push(piece.text);
      this.split.lines.push(...piece.lines);
    }
    return piece.wrapper?.partial ? undefined : this.takeSplit();
  }

  private takeSplit(): LinePiece | undefined {
    const { split } = this;
    this.split = undefined;
    if (!split) return undefined;
    if (split.size > this.host.maxSize) {
      this.host.fault('oversize', split.first.lines[0].number);
      return undefined;
    }
    return { text: joinedText(split), lines: split.lines, wrapper: split.first.wrapper };
  }

  /** False if no JSON is open, or the line breaks it. */
  private continueJson(piece: LinePiece): boolean {
    const { json } = this;
    if (!json) return false;
    const wasOversized = json.oversized;
    const progress = json.feed(piece);
    if (json.oversized && json.oversized !== wasOversized) {
      this.host.fault('oversize', json.oversized.number);
    }
    if (progress === 'broken') {
      if (json.tooDeep) this.host.parser.remark('too-deep');
      this.abandonJson();
      return false;
    }
    if (json.elements.length || progress === 'done') this.closeGroup();
    for (const element of json.elements) {
      if (element.text.length > this.host.maxSize) {
        this.host.fault('oversize', element.lines[0].number);
      } else this.finishJson([element]);
    }
    if (progress === 'done') {
      this.json = undefined;
      if (json.held.length) this.finishJson(json.held);
    }
    return true;
  }

  private finishJson(pieces: readonly LinePiece[]): void {
    const text = pieces.map((piece) => piece.text).join('\n');
    const parsed = this.host.parser.line(text.trimStart());
    this.check(parsed, pieces[0]);
    this.finish(pieces, parsed.contents);
  }

  /** What looked like the start of JSON was not: its lines are read one by one. */
  private abandonJson(): void {
    const held = this.json?.held ?? [];
    this.json = undefined;
    for (const piece of held) this.begin(piece, false);
  }

  private begin(piece: LinePiece, mayOpenJson: boolean): void {
    const { parser } = this.host;
    if (isBlank(piece.text)) {
      this.addBlank(piece);
      return;
    }
    const text = stripColour(piece.text);
    const opensArray =
      mayOpenJson && !piece.wrapper && parser.reads('json') && OPENS_ARRAY.test(text);
    if (opensArray) {
      this.settleSuspect();
      if (this.openJson(piece, true)) return;
    }
    const parsed = parser.line(text);
    const traits = traitsOf(text, parsed);
    if (this.suspect && traits & FRAME && !(traits & OPENS)) {
      this.group?.takeException(this.suspect.piece, piece);
      this.suspect = undefined;
      return;
    }
    this.settleSuspect();
    const startsObject =
      text[0] === '{' || (!this.group && isIndented(text) && text.trimStart()[0] === '{');
    if (startsObject && !isWholeObject(parsed)) {
      // Otherwise the entry above stays open: if this is no JSON after all, it is more of that.
      if (traits & OPENS || this.group?.endsInBrace) this.closeGroup();
      const readsJson = mayOpenJson && parser.reads('json');
      if (readsJson && parsed.isOneObject && text[0] === '{' && text.length <= this.host.maxSize) {
        // An envelope around text. Following it as open JSON would only parse it again.
        this.closeGroup();
        this.finish([{ ...piece, text }], parsed.contents);
        return;
      }
      if (readsJson && this.openJson(piece, false)) return;
    }
    this.check(parsed, piece);
    if (this.group?.mayTakeException(traits)) this.suspect = { piece, parsed, traits };
    else this.place(piece, parsed, traits);
  }

  private addBlank(piece: LinePiece): void {
    this.settleSuspect();
    if (this.group?.isFull) this.closeGroup();
    if (this.group) this.group.blanks.push(piece);
    else if (piece.wrapper) this.finish([piece], [bareText('')]);
  }

  private openJson(piece: LinePiece, isArray: boolean): boolean {
    this.json = new OpenJson(isArray, piece.wrapper !== undefined, this.host.maxSize);
    return this.continueJson(piece);
  }

  private check({ structured }: ParsedLine, piece: LinePiece): void {
    if (!structured && this.host.parser.options.strict) {
      this.host.fault('not-structured', piece.lines[0].number);
    }
  }

  private place(piece: LinePiece, parsed: ParsedLine, traits: number): void {
    if (this.group?.take(piece, traits)) return;
    this.closeGroup();
    const [content] = parsed.contents;
    const mayGoOn = this.host.groups && content.format === 'text' && parsed.contents.length === 1;
    if (mayGoOn) this.group = new TextGroup(piece, content, traits);
    else this.finish([piece], parsed.contents);
  }

  private settleSuspect(): void {
    const { suspect } = this;
    this.suspect = undefined;
    if (suspect) this.place(suspect.piece, suspect.parsed, suspect.traits);
  }

  private closeGroup(): void {
    this.settleSuspect();
    const { group } = this;
    if (!group) return;
    this.group = undefined;
    // A wrapped line is not blank in the source, so it stays in the entry.
    const wrappedBlanks = group.blanks.filter((blank) => blank.wrapper);
    this.finish([...group.pieces, ...wrappedBlanks], [group.finish(this.host.parser)]);
  }

  private finish(pieces: readonly LinePiece[], contents: readonly Content[]): void {
    const [{ wrapper, text }] = pieces;
    const { parser, input } = this.host;
    if (wrapper) addWrapper(contents, wrapper, text, parser);
    const lines = pieces.length === 1 ? pieces[0].lines : pieces.flatMap((piece) => piece.lines);
    const entry = entryOf(input, lines);
    // An envelope that lq wrote itself is no part of what the container printed.
    const isOwnEnvelope = wrapper?.spareTime !== undefined;
    const raw = isOwnEnvelope ? pieces.map((piece) => piece.text).join('\n') : undefined;
    this.host.finished({
      entry: raw === undefined ? entry : { ...entry, raw, legacyBytes: undefined },
      contents,
    });
  }
}
