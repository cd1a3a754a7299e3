// Clips, pads and wraps lines with colour codes in them. Text from a log is escaped before it gets
// here, so every code is the viewer's own.
import { escapeControls } from '../../../engine/output/escape.js';
import { RESET } from '../../../engine/output/style.js';
import { displayWidth, graphemesOf } from '../../../engine/output/width.js';

const CODE = /(\x1b\[[\d;]*m)/;
const PRINTABLE_ASCII = /^[ -~]*$/;
export const REVERSE = '\x1b[7m';

const widths = new Map<string, number>();

function widthOf(grapheme: string): number {
  if (widths.size > 20_000) widths.clear();
  const width = widths.get(grapheme) ?? displayWidth(grapheme);
  widths.set(grapheme, width);
  return width;
}

/**
 * The columns of a line from `from` on, at most `width` of them. Half of a wide character becomes a
 * blank.
 */
export function clip(line: string, from: number, width: number): string {
  const end = from + width;
  let result = '';
  let column = 0;
  for (const [index, piece] of line.split(CODE).entries()) {
    if (column >= end) return line.includes('\x1b') ? result + RESET : result;
    const isCode = index % 2 === 1;
    if (isCode) result += piece;
    else if (PRINTABLE_ASCII.test(piece)) {
      result += piece.slice(Math.max(0, from - column), end - column);
      column += piece.length;
    } else {
      // No more is segmented than could be seen.
      for (const grapheme of graphemesOf(piece.slice(0, 4 * (end - column) + 16))) {
        const next = column + widthOf(grapheme);
        if (column >= end) break;
        const columnsSeen = Math.max(0, Math.min(next, end) - Math.max(column, from));
        const isWhole = column >= from && next <= end;
        result += isWhole ? grapheme : ' '.repeat(columnsSeen);
        column = next;
      }
    }
  }
  return result;
}

export const padded = (line: string, width: number): string =>
  line + ' '.repeat(Math.max(0, width - displayWidth(line)));

/**
 * Breaks a line into no more than `most` lines of a width. Each starts in the style that the one
 * before ended in.
 */
export function wrapped(line: string, width: number, most: number): string[] {
  const lines: string[] = [];
  let current = '';
  let column = 0;
  let style = '';
  for (const [index, piece] of line.split(CODE).entries()) {
    const isCode = index % 2 === 1;
    if (isCode) {
      current += piece;
      style = piece === RESET ? '' : piece;
      continue;
    }
    // The segmenter takes time in proportion to the square of a text's length.
    for (const part of piece.match(/.{1,256}\p{M}{0,8}/gsu) ?? []) {
      for (const grapheme of graphemesOf(part)) {
        if (column > 0 && column + widthOf(grapheme) > width) {
          lines.push(style ? current + RESET : current);
          if (lines.length >= most) return lines;
          current = style;
          column = 0;
        }
        current += grapheme;
        column += widthOf(grapheme);
      }
    }
  }
  return [...lines, current];
}

/**
 * A line as the bar of the cursor. Its colours go, but what has the `highlight` style still stands
 * out.
 */
export function selected(line: string, width: number, highlight: string): string {
  const restyle = (code: string): string => {
    if (code === highlight) return `${RESET}\x1b[1;4m`;
    return code === RESET ? RESET + REVERSE : '';
  };
  return REVERSE + padded(line, width).replace(new RegExp(CODE, 'g'), restyle) + RESET;
}

/** A message, which may quote a log, on one line. */
export const oneLine = (message: string): string =>
  escapeControls(message.slice(0, 2000).replace(/\s*\n\s*/g, ' '));

export const clamp = (number: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, number));

/** A share from 0 to 1 of work that is not done, so never 100%. */
export const percentDone = (share: number): string => `${Math.min(99, Math.floor(100 * share))}%`;
