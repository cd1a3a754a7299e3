// Gathers lines into the rows of a log in columns, where a quoted cell may hold line breaks.
import { closingQuote, type Dialect, endAfterQuote, splitCells } from '../formats/columns/cells.js';
import { isBlank, type Line, lineText } from './line.js';

/**
 * In bytes: a quoted cell is given up after this much of lines with no quote. It bounds how far a
 * cut must look.
 */
export const QUOTE_PATIENCE = 2 ** 20;
/** In bytes: the lines of a longer row are let go one by one, which bounds the memory. */
const MAX_HELD_SIZE = 64 * 2 ** 20;

/**
 * What a line does to a quoted cell that is open at its start. `breaks`: it has a quote that no
 * such cell can hold.
 */
type Effect = 'stays-open' | 'closes' | 'breaks';

/** Whether a line that starts a row ends inside a quoted cell. */
export const opensCell = (text: string, dialect: Dialect): boolean =>
  dialect.quoting === 'multiline' && text.includes('"') && splitCells(text, dialect).hasOpenQuote;

export function effectOnOpenCell(text: string, dialect: Dialect): Effect {
  const close = closingQuote(text, 0);
  if (close < 0) return 'stays-open';
  const end = endAfterQuote(text, close, dialect.separator);
  if (end < 0) return 'breaks';
  return opensCell(text.slice(end + 1), dialect) ? 'stays-open' : 'closes';
}

/** The text of a row, with the line breaks in its cells as they were. */
export const rowText = (lines: readonly Line[]): string =>
  lineText(lines.map(({ raw }) => raw).join('\n'));

/**
 * A row ends with the first line that ends outside quotes. If a quote turns out never to close,
 * each line that was held is a row by itself, so no line is read more than twice.
 */
export class RowFramer {
  /** Whether no row is open. */
  idle = true;
  private held: Line[] = [];
  private hasOverflowed = false;
  private bytesSinceQuote = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly emit: (lines: readonly Line[]) => void,
    private readonly patience = QUOTE_PATIENCE,
  ) {}

  push(line: Line): void {
    const text = lineText(line.raw);
    if (!this.idle && this.continueRow(line, text)) return;
    if (!opensCell(text, this.dialect)) {
      this.emitAlone(line);
      return;
    }
    this.idle = false;
    this.bytesSinceQuote = 0;
    this.held.push(line);
  }

  /** Gives up the row that is open. */
  flush(): void {
    this.releaseHeld();
    this.idle = true;
    this.hasOverflowed = false;
  }

  /** False if the line is no part of the open row, which is then given up. */
  private continueRow(line: Line, text: string): boolean {
    if (text.includes('"')) this.bytesSinceQuote = 0;
    else this.bytesSinceQuote += line.end - line.start + 1;
    const effect =
      this.bytesSinceQuote > this.patience ? 'breaks' : effectOnOpenCell(text, this.dialect);
    if (effect === 'breaks') {
      this.flush();
      return false;
    }
    this.held.push(line);
    this.hasOverflowed ||= line.end - this.held[0].start > MAX_HELD_SIZE;
    if (this.hasOverflowed) this.releaseHeld();
    else if (effect === 'closes') this.emit(this.held.splice(0));
    if (effect === 'closes') this.flush();
    return true;
  }

  private releaseHeld(): void {
    for (const line of this.held.splice(0)) this.emitAlone(line);
  }

  private emitAlone(line: Line): void {
    if (!isBlank(lineText(line.raw))) this.emit([line]);
  }
}
