import type { ParsedLine } from '../formats/parser.js';
import type { Content } from '../record/record.js';
import { stripColour, WARNING } from '../value/level.js';
import { fieldsOf, getField, mergeFields, withoutField } from '../value/value.js';
import type { Piece } from './line.js';
import { continueTrace, isFrame, isIndented, isUncaught, namesException, type TraceState, traceOpenedBy } from './traces.js';
import { secondsBetween } from './wrappers.js';

const MAX_GROUP_LINES = 1000;
/** A program writes an entry's lines at once. One that the runtime stamped this much later is another event. */
const MAX_GAP_SECONDS = 10;

/** The first line of .NET's console logger, `fail: Category[13]`, which has its message indented below it. */
function isDotnetHead({ message, fields }: Content): boolean {
  return (
    message?.endsWith(']') === true &&
    /^[\w.+`]+\[\d+\]$/.test(message) &&
    /^(?:trce|dbug|info|warn|fail|crit)$/.test(String(getField(fields, 'level')))
  );
}

/** Whether a line starts a record whatever stands above it, or may wait for the next line to tell. */
export function startsRecord(text: string, parsed: ParsedLine): boolean {
  if (!isIndented(text)) return parsed.opens || text[0] === '{' || isUncaught(text);
  // Source code and data dumps are indented; only what plainly has a level of its own breaks out of them.
  const [{ level, time, format }] = parsed.contents;
  return level !== undefined && (time !== undefined || format !== 'text' || /^\s+\[?[A-Z]{4}/.test(text));
}

/** A text line and the lines that belong to it. */
export class TextGroup {
  readonly pieces: Piece[];
  /** Blank lines belong to the group only if it goes on after them. */
  blanks: Piece[] = [];
  private trace: TraceState;
  private readonly timed: boolean;

  constructor(
    head: Piece,
    private readonly content: Content,
  ) {
    this.pieces = [head];
    this.trace = isDotnetHead(content) ? 'frames' : traceOpenedBy(content.text ?? head.text);
    this.timed = content.time !== undefined;
  }

  get isFull(): boolean {
    return this.pieces.length + this.blanks.length >= MAX_GROUP_LINES;
  }

  /** Takes a line that starts no record, if it belongs here. */
  take(piece: Piece, text: string): boolean {
    const trace = continueTrace(this.trace, text);
    // A line that lacks the stamp of the one above is the same program going on.
    const lacksStamp = piece.wrapper === undefined && this.pieces[0].wrapper !== undefined;
    if (this.isFull || (trace === undefined && !this.timed && !lacksStamp)) return false;
    if (secondsBetween(this.pieces[this.pieces.length - 1].wrapper, piece.wrapper) > MAX_GAP_SECONDS) return false;
    this.trace = trace ?? 'none';
    this.add(piece);
    return true;
  }

  /**
   * Whether a line that names an exception belongs here if a frame follows it. `Error: x` has a level of its own,
   * which a line of a lower level must not swallow.
   */
  mayTakeException(text: string, parsed: ParsedLine): boolean {
    if (this.trace !== 'none' || this.isFull || !namesException(text)) return false;
    return !parsed.opens || (this.content.level ?? 0) >= WARNING;
  }

  takeException(exception: Piece, frame: Piece, frameText: string): boolean {
    if (!isFrame(frameText)) return false;
    this.add(exception);
    this.add(frame);
    this.trace = 'frames';
    return true;
  }

  private add(piece: Piece): void {
    this.pieces.push(...this.blanks, piece);
    this.blanks = [];
  }

  /** The head's record, with the other lines as its `stack`. */
  finish(): Content {
    const { content, pieces } = this;
    if (pieces.length === 1) return content;
    const rest = pieces.slice(1);
    const lines = rest.map(({ text }) => stripColour(text));
    if (isDotnetHead(content)) {
      [content.logger, content.message] = [content.message, lines.shift()?.trim()];
      const roles = fieldsOf(Object.entries({ message: content.message, logger: content.logger }));
      content.fields = mergeFields(withoutField(content.fields, 'message'), roles);
    }
    if (lines.length) content.fields = mergeFields(withoutField(content.fields, 'stack'), fieldsOf([['stack', lines.join('\n')]]));
    if (content.text !== undefined)
      content.text += rest.map(({ text, wrapper }) => `\n${wrapper?.front ?? ''}${stripColour(text)}`).join('');
    return content;
  }
}
