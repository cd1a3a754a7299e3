// Draws a result set as a table: ruled and fitted to the terminal, or in Markdown.
import type { Appearance } from '../../plan/printing.js';
import type { Column } from '../../value/cell.js';
import { LEVEL_NAMES, type LevelName } from '../../value/level.js';
import { textOf, typeOf, type Value } from '../../value/value.js';
import { vendor } from '../../vendor.js';
import { escapeControls } from '../escape.js';
import { paint, stylesAt } from '../style.js';
import { displayWidth, fitWidth } from '../width.js';
import { type Bars, barPainter } from './bars.js';
import type { ResultSet } from './result-set.js';

export interface TableOptions {
  readonly appearance: Pick<Appearance, 'palette' | 'ascii'>;
  readonly header: boolean;
  /** The terminal's columns. With none, nothing is cut. */
  readonly width: number | undefined;
  readonly bars?: Bars;
  /** Columns that a narrow terminal does without, the first to go first. */
  readonly dispensable?: readonly string[];
  /** Whether text that does not fit goes on in further lines, and is not cut. */
  readonly wraps?: boolean;
  warn?(message: string): void;
}

interface Laid {
  /** The index in the row; -1 and -2 are the share and the bar. */
  readonly index: number;
  readonly column: Column;
  width: number;
  numeric: boolean;
}

const SHARE = -1;
const BAR = -2;
/** With no terminal, a longer cell sticks out, so that it does not pad every other row. */
const MAX_PADDING = 300;
const MIN_TEXT_WIDTH = 8;
const ROOMY_TEXT_WIDTH = 48;
const MIN_BAR_WIDTH = 6;
const MAX_BAR_WIDTH = 40;
/** How many rows are drawn at a time, unless they have more cells than this. */
const SLICE_ROWS = 100;
const SLICE_CELLS = 2000;
/**
 * How many rows and cells cli-table3 draws. It takes a quarter of a second for a thousand short
 * rows; the rest of a larger table is drawn to match.
 */
const LIBRARY_ROWS = 500;
const LIBRARY_CELLS = 10_000;
/** How many columns it draws at a time, since its time grows faster than their number. */
const BAND_COLUMNS = 20;

const cellText = (value: Value): string => (value === null ? '' : escapeControls(textOf(value)));
/** Estimates are written `~123`. */
export const looksNumeric = (value: Value): boolean =>
  value === null ||
  typeOf(value) === 'number' ||
  (typeof value === 'string' && /^~[\d.]+$/.test(value));

function measure(resultSet: ResultSet, { header, bars }: TableOptions): Laid[] {
  const laid = resultSet.columns.map((column, index) => ({
    index,
    column,
    width: header ? displayWidth(cellText(column.name)) : 0,
    numeric: true,
  }));
  for (const row of resultSet.rows()) {
    for (const one of laid) {
      one.numeric &&= looksNumeric(row[one.index]);
      if (one.width >= MAX_PADDING || row[one.index] === null) continue;
      const width = displayWidth(cellText(row[one.index]).slice(0, 4 * MAX_PADDING));
      one.width = Math.min(MAX_PADDING, Math.max(one.width, width));
    }
  }
  if (bars?.share) laid.push({ index: SHARE, column: { name: 'share' }, width: 6, numeric: true });
  if (bars) laid.push({ index: BAR, column: { name: '' }, width: MAX_BAR_WIDTH, numeric: false });
  return laid;
}

/** The least width of a column, where text may be narrowed to `textWidth`. */
function floorOf(one: Laid, textWidth: number): number {
  if (one.index === BAR) return Math.max(MIN_BAR_WIDTH, textWidth / 3);
  if (one.numeric || one.column.type) return one.width;
  return Math.min(one.width, textWidth);
}

/** The heaviest column is narrowed first. A bar gives way sooner than text does. */
const weightOf = ({ index, width }: Laid): number => (index === BAR ? 3 * width : width);

/**
 * Narrows the widest text first. Numbers and times are never cut; where nothing else helps, the
 * last columns go.
 */
function fit(all: Laid[], width: number, { dispensable = [], warn }: TableOptions): Laid[] {
  const total = (laid: Laid[], widthOf: (one: Laid) => number): number =>
    laid.reduce((sum, one) => sum + widthOf(one) + 3, 1);
  let laid = all;
  for (const name of dispensable) {
    if (total(laid, (one) => floorOf(one, ROOMY_TEXT_WIDTH)) > width) {
      laid = laid.filter(({ column }) => column.name !== name);
    }
  }
  const wanted = laid.filter(({ index }) => index >= 0).length;
  let needed = total(laid, (one) => floorOf(one, MIN_TEXT_WIDTH));
  let kept = laid.length;
  while (kept > 1 && needed > width) {
    kept--;
    needed -= floorOf(laid[kept], MIN_TEXT_WIDTH) + 3;
  }
  laid = laid.slice(0, kept);
  if (laid.length < wanted) {
    warn?.(
      `${wanted - laid.length} more columns do not fit the terminal: select fewer, or use -O jsonl`,
    );
  }
  for (let excess = total(laid, (one) => one.width) - width; excess > 0; excess--) {
    const narrowable = laid.filter(
      (one) => one.width > (laid.length === 1 ? 1 : floorOf(one, MIN_TEXT_WIDTH)),
    );
    const [widest] = narrowable.sort((a, b) => weightOf(b) - weightOf(a));
    if (widest) widest.width--;
  }
  return laid;
}

const UNICODE_LINES = '─│┌┬┐├┼┤└┴┘';
const ASCII_LINES = '-|+++++++++';
// Where each rule's left end, joint and right end are in those.
const TOP_RULE = 2;
const HEADER_RULE = 5;
const BOTTOM_RULE = 8;

function drawBand(rows: string[][], laid: readonly Laid[], lines: string): string[] {
  const [dash, bar, ...corners] = lines;
  const chars = {
    top: dash,
    'top-left': corners[0],
    'top-mid': corners[1],
    'top-right': corners[2],
    left: bar,
    middle: bar,
    right: bar,
  };
  const style = { head: [], border: [], compact: true };
  const table = new (vendor.table())({
    chars,
    style,
    colWidths: laid.map(({ width }) => width + 2),
    colAligns: laid.map(({ numeric }) => (numeric ? 'right' : 'left')),
  });
  table.push(...rows);
  return table.toString().split('\n').slice(1, -1);
}

function drawSlice(rows: string[][], laid: readonly Laid[], lines: string): string[] {
  const drawn = rows.map(() => lines[1]);
  for (let start = 0; start < laid.length; start += BAND_COLUMNS) {
    const end = start + BAND_COLUMNS;
    const cells = rows.map((row) => row.slice(start, end));
    const band = drawBand(cells, laid.slice(start, end), lines);
    // Neighbouring bands share the bar between them.
    for (const [index, line] of band.entries()) drawn[index] += line.slice(1);
  }
  return drawn;
}

/** The lines that `drawSlice` would give. */
function padRow(cells: string[], laid: readonly Laid[], bar: string): string {
  const padded = cells.map((cell, index) => {
    if (cell === '') return ' '.repeat(laid[index].width);
    const padding = ' '.repeat(
      Math.max(0, laid[index].width - displayWidth(cell.slice(0, 8 * MAX_PADDING))),
    );
    return laid[index].numeric ? padding + cell : cell + padding;
  });
  return `${bar} ${padded.join(` ${bar} `)} ${bar}`;
}

/** A row as several, with its long texts broken at spaces. */
function wrapRow(row: readonly Value[], laid: readonly Laid[]): Value[][] {
  const cells = row.map((value, index): Value[] => {
    const width = laid.find((one) => one.index === index)?.width ?? 1;
    if (typeof value !== 'string') return [value];
    return value.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{1,${width}}`, 'gsu')) ?? [];
  });
  const height = Math.max(1, ...cells.map(({ length }) => length));
  return Array.from({ length: height }, (_, line) => cells.map((cell) => cell[line] ?? null));
}

/** `drawn` is how many rows stand above these. */
function drawRows(rows: string[][], drawn: number, laid: readonly Laid[], lines: string): string[] {
  const byLibrary =
    drawn < LIBRARY_ROWS &&
    drawn * laid.length < LIBRARY_CELLS &&
    rows.every((cells) => cells.every((cell) => cell.length <= MAX_PADDING / 2));
  if (rows.length && byLibrary) return drawSlice(rows, laid, lines);
  return rows.map((cells) => padRow(cells, laid, lines[1]));
}

function drawRule(at: number, laid: readonly Laid[], lines: string): string {
  const [left, joint, right] = lines.slice(at);
  return left + laid.map(({ width }) => lines[0].repeat(width + 2)).join(joint) + right;
}

export function* tableLines(resultSet: ResultSet, options: TableOptions): Generator<string> {
  const { appearance, header, width, bars } = options;
  const measured = measure(resultSet, options);
  const laid = width === undefined ? measured : fit(measured, width, options);
  if (laid.length === 0) return;
  for (const one of laid) one.width = Math.max(1, one.width);
  const lines = appearance.ascii ? ASCII_LINES : UNICODE_LINES;
  const styles = stylesAt(appearance, undefined);
  const painter = bars && barPainter(resultSet, bars, appearance);
  const cutMark = appearance.ascii ? '~' : '…';
  const cut = (text: string, one: Laid): string =>
    width === undefined ? text : fitWidth(text, one.width, cutMark);
  const cellOf = (row: readonly Value[], one: Laid): string => {
    if (painter && one.index < 0) {
      return one.index === SHARE ? painter.share(row) : painter.bar(row, one.width);
    }
    if (row[one.index] === null) return '';
    const level =
      one.column.type === 'level' ? LEVEL_NAMES.indexOf(row[one.index] as LevelName) : -1;
    const style = level < 0 ? '' : stylesAt(appearance, level).level;
    return paint(style, cut(cellText(row[one.index]), one));
  };
  const draw = (rows: string[][], drawn: number): string[] => drawRows(rows, drawn, laid, lines);
  const rule = (at: number): string => drawRule(at, laid, lines);
  yield rule(TOP_RULE);
  if (header) {
    yield* draw([laid.map((one) => paint(styles.header, cut(cellText(one.column.name), one)))], 0);
  }
  const sliceRows = Math.min(SLICE_ROWS, Math.ceil(SLICE_CELLS / laid.length));
  let slice: string[][] = [];
  let drawn = 0;
  const wrapped =
    options.wraps && width !== undefined
      ? [...resultSet.rows()].flatMap((row) => wrapRow(row, laid))
      : undefined;
  for (const row of wrapped ?? resultSet.rows()) {
    if (header && drawn === 0 && slice.length === 0) yield rule(HEADER_RULE);
    slice.push(laid.map((one) => cellOf(row, one)));
    if (slice.length < sliceRows) continue;
    yield* draw(slice, drawn);
    slice = [];
    drawn += sliceRows;
  }
  yield* draw(slice, drawn);
  yield rule(BOTTOM_RULE);
}

/** Text from a log must not become markup, a link or HTML. */
const markdownCell = (value: Value): string =>
  cellText(value).replace(/[\\|`*<[]|(?<![\p{L}\p{N}])_|&(?=#?\w+;)/gu, '\\$&');

const markdownRow = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;

export function* markdownLines(resultSet: ResultSet, header: boolean): Generator<string> {
  if (resultSet.columns.length === 0) return;
  if (header) {
    const numeric = resultSet.columns.map(() => true);
    for (const row of resultSet.rows()) {
      for (const [index, value] of row.entries()) numeric[index] &&= looksNumeric(value);
    }
    yield markdownRow(resultSet.columns.map(({ name }) => markdownCell(name)));
    yield markdownRow(numeric.map((right) => (right ? '---:' : '---')));
  }
  for (const row of resultSet.rows()) yield markdownRow(row.map(markdownCell));
}
