import type { Appearance } from '../../plan/printing.js';
import { LEVEL_NAMES } from '../../value/level.js';
import type { Value } from '../../value/value.js';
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
}

const EIGHTHS = ' ▏▎▍▌▋▊▉';
/** With no colour, shade tells the levels apart: trace to fatal, then no level. */
const SHADES = { unicode: '░░░▒██░', ascii: '===+##=' };

export interface BarPainter {
  share(row: readonly Value[]): string;
  bar(row: readonly Value[], width: number): string;
}

export function barPainter(
  resultSet: ResultSet,
  { column, byLevel }: Bars,
  appearance: Pick<Appearance, 'palette' | 'ascii'>,
): BarPainter {
  const sizeOf = (row: readonly Value[], index = column): number => Number(row[index]) || 0;
  let total = 0;
  let largest = 0;
  for (const row of resultSet.rows()) {
    [total, largest] = [total + sizeOf(row), Math.max(largest, sizeOf(row))];
  }
  const levelColumns = LEVEL_NAMES.map((level) =>
    resultSet.columns.findIndex(({ name }) => name === level),
  );
  const style = stylesAt(appearance, undefined).bar;

  /**
   * The worst level comes first, so that its share lines up from row to row. Any record at all gets
   * a cell.
   */
  function stacked(row: readonly Value[], width: number): string {
    const length = Math.ceil((sizeOf(row) / largest) * width);
    let bar = '';
    let drawn = 0;
    let counted = 0;
    for (const level of [5, 4, 3, 2, 1, 0, 6]) {
      const count = level === 6 ? sizeOf(row) - counted : sizeOf(row, levelColumns[level]);
      counted += count;
      const end =
        count === 0
          ? drawn
          : Math.min(
              length,
              Math.max(
                drawn + (level === 4 || level === 5 ? 1 : 0),
                Math.round((counted / sizeOf(row)) * length),
              ),
            );
      const block =
        appearance.palette && !appearance.ascii
          ? '█'
          : SHADES[appearance.ascii ? 'ascii' : 'unicode'][level];
      bar += paint(
        level === 6 ? style : stylesAt(appearance, level).bar,
        block.repeat(end - drawn),
      );
      drawn = end;
    }
    return bar;
  }

  return {
    share: (row) => `${((100 * sizeOf(row)) / (total || 1)).toFixed(1)}%`,
    bar(row, width) {
      if (sizeOf(row) <= 0) return '';
      if (byLevel) return stacked(row, width);
      const eighths = Math.max(1, Math.round((sizeOf(row) / largest) * width * 8));
      return paint(
        style,
        appearance.ascii
          ? '#'.repeat(Math.ceil(eighths / 8))
          : ('█'.repeat(eighths >> 3) + EIGHTHS[eighths % 8]).trimEnd(),
      );
    },
  };
}
