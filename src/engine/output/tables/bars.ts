// Draws the bars and shares beside a report's rows.
import type { Appearance } from '../../plan/printing.js';
import { ERROR, LEVEL_NAMES } from '../../value/level.js';
import { textOf, type Value } from '../../value/value.js';
import { paint, stylesAt } from '../style.js';
import type { ResultSet } from './result-set.js';

/** What a table draws beside a report's rows. */
export interface Bars {
  /** The index of the column that sets a bar's length. */
  readonly column: number;
  /** Whether each row's share of the column's total is shown. */
  readonly share?: boolean;
  /** Whether the columns named after levels colour parts of the bar. */
  readonly byLevel?: boolean;
  /** The columns that colour parts of the bar, on a page. */
  readonly parts?: readonly number[];
  /** Whether a number below zero gets a bar too. */
  readonly signed?: boolean;
}

export function barSizeOf(row: readonly Value[], { column, signed }: Bars): number {
  const cell = row[column];
  const size = Number(cell === null ? 0 : textOf(cell)) || 0;
  return signed ? Math.abs(size) : size;
}

export function barScaleOf(resultSet: ResultSet, bars: Bars): { total: number; largest: number } {
  let total = 0;
  let largest = 0;
  for (const row of resultSet.rows()) {
    total += barSizeOf(row, bars);
    largest = Math.max(largest, barSizeOf(row, bars));
  }
  return { total, largest };
}

const EIGHTHS = ' ▏▎▍▌▋▊▉';
/** With no colour, shade tells the levels apart: trace to fatal, then no level. */
const SHADES = { unicode: '░░░▒██░', ascii: '===+##=' };

const NO_LEVEL = LEVEL_NAMES.length;
/** The worst level comes first, so that its share lines up from row to row. */
const STACKING_ORDER = [...[...LEVEL_NAMES.keys()].reverse(), NO_LEVEL];

/** The character that a level's part of a bar is drawn with. */
function blockOf({ palette, ascii }: Pick<Appearance, 'palette' | 'ascii'>, level: number): string {
  if (ascii) return SHADES.ascii[level];
  return palette ? '█' : SHADES.unicode[level];
}

export interface BarPainter {
  share(row: readonly Value[]): string;
  bar(row: readonly Value[], width: number): string;
}

export function barPainter(
  resultSet: ResultSet,
  bars: Bars,
  appearance: Pick<Appearance, 'palette' | 'ascii'>,
): BarPainter {
  const sizeOf = (row: readonly Value[]): number => barSizeOf(row, bars);
  const { total, largest } = barScaleOf(resultSet, bars);
  const levelColumns = LEVEL_NAMES.map((level) =>
    resultSet.columns.findIndex(({ name }) => name === level),
  );
  const style = stylesAt(appearance, undefined).bar;

  /** Any record at all gets a cell. */
  function stacked(row: readonly Value[], width: number): string {
    const length = Math.ceil((sizeOf(row) / largest) * width);
    let bar = '';
    let drawn = 0;
    let counted = 0;
    for (const level of STACKING_ORDER) {
      const hasLevel = level !== NO_LEVEL;
      const count = hasLevel ? Number(row[levelColumns[level]] ?? 0) : sizeOf(row) - counted;
      if (count === 0) continue;
      counted += count;
      const leastCells = hasLevel && level >= ERROR ? 1 : 0;
      const fairEnd = Math.round((counted / sizeOf(row)) * length);
      const end = Math.min(length, Math.max(drawn + leastCells, fairEnd));
      const partStyle = hasLevel ? stylesAt(appearance, level).bar : style;
      bar += paint(partStyle, blockOf(appearance, level).repeat(end - drawn));
      drawn = end;
    }
    return bar;
  }

  return {
    share: (row) => `${((100 * sizeOf(row)) / (total || 1)).toFixed(1)}%`,
    bar(row, width) {
      if (sizeOf(row) <= 0) return '';
      if (bars.byLevel) return stacked(row, width);
      const eighths = Math.max(1, Math.round((sizeOf(row) / largest) * width * 8));
      if (appearance.ascii) return paint(style, '#'.repeat(Math.ceil(eighths / 8)));
      return paint(style, ('█'.repeat(eighths >> 3) + EIGHTHS[eighths % 8]).trimEnd());
    },
  };
}
