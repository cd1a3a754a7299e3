// Parts the text of a row into its cells.

/** How the cells of a row are written. */
export interface Dialect {
  /** One ASCII character. */
  readonly separator: string;
  /** Whether a cell may be in double quotes, and whether it may then hold line breaks. */
  readonly quoting: 'none' | 'one-line' | 'multiline';
  /** Whether the spaces around a bare cell are padding. */
  readonly padded: boolean;
}

export interface Cells {
  readonly cells: string[];
  /** Whether a quote opened a cell and did not close. That cell is read as a bare one. */
  readonly hasOpenQuote: boolean;
}

const SPACE = 0x20;
const QUOTE = 0x22;

/** The offset of the first quote from `from` on that is not doubled, or -1. */
export function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}

function skipPadding(text: string, from: number, separator: string): number {
  let at = from;
  while (separator !== ' ' && text.charCodeAt(at) === SPACE) at++;
  return at;
}

/**
 * Where the cell ends that the quote at `close` closes; -1 if more text follows, so that the quote
 * closes nothing.
 */
export function endAfterQuote(text: string, close: number, separator: string): number {
  const end = skipPadding(text, close + 1, separator);
  return end === text.length || text[end] === separator ? end : -1;
}

/**
 * A cell is quoted only if it both opens and closes as one. In any other, quotes are text. It takes
 * linear time.
 */
export function splitCells(text: string, { separator, quoting, padded }: Dialect): Cells {
  if (quoting === 'none' || !text.includes('"')) {
    const cells = text.split(separator);
    return { cells: padded ? cells.map((cell) => cell.trim()) : cells, hasOpenQuote: false };
  }
  const cells: string[] = [];
  let hasOpenQuote = false;
  for (let start = 0; start <= text.length; ) {
    const open = skipPadding(text, start, separator);
    const opensWithQuote = text.charCodeAt(open) === QUOTE;
    const close = opensWithQuote ? closingQuote(text, open + 1) : -1;
    let end = close < 0 ? -1 : endAfterQuote(text, close, separator);
    if (end >= 0) cells.push(text.slice(open + 1, close).replaceAll('""', '"'));
    else {
      hasOpenQuote ||= opensWithQuote && close < 0;
      end = text.indexOf(separator, start);
      if (end < 0) end = text.length;
      const cell = text.slice(start, end);
      cells.push(padded ? cell.trim() : cell);
    }
    start = end + 1;
  }
  return { cells, hasOpenQuote };
}

const SEPARATORS = [',', ';', '\t', '|'];

/** Of the separators that spreadsheets use, the one that a header has most of outside quotes. */
function separatorOf(bare: string): string {
  const count = (separator: string): number => bare.split(separator).length;
  return SEPARATORS.reduce((best, separator) =>
    count(separator) > count(best) ? separator : best,
  );
}

/** The dialect of CSV or TSV, told from the first line of its header. */
export function dialectOf(line: string, knownSeparator?: string): Dialect {
  const bare = line.replace(/"[^"]*(?:"|$)/g, '"');
  const separator = knownSeparator ?? separatorOf(bare);
  const laterNames = bare.split(separator).slice(1).filter(Boolean);
  const padded = laterNames.length > 0 && laterNames.every((name) => name[0] === ' ');
  return { separator, quoting: 'multiline', padded };
}

/** The separator that Excel names on a first line of its own. */
export const hintedSeparator = (line: string): string | undefined =>
  /^"?sep=([\t -!#-~])"?$/i.exec(line)?.[1];
