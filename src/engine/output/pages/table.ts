// A result set as an HTML table, with its bars.
import { LEVEL_NAMES } from '../../value/level.js';
import { textOf, type Value } from '../../value/value.js';
import { type Bars, barScaleOf, barSizeOf } from '../tables/bars.js';
import type { ResultSet } from '../tables/result-set.js';
import { looksNumeric } from '../tables/table.js';
import { html } from './page.js';

/** In characters. A column with no longer text is not wrapped. */
const SHORT_TEXT = 40;
/** From trace to fatal. */
const LEVEL_COLOURS = ['#c3cad1', '#a5b1bd', '#7d9cc0', '#e3a008', '#d23f31', '#8e1f6b'];
const PART_COLOURS = [
  ...['#4477aa', '#ee6677', '#228833', '#ccbb44', '#66ccee'],
  ...['#aa3377', '#ee8833', '#117766', '#999999'],
];

/** The columns that each bar is made of, in the order drawn, with their colours. */
function partsOf({ columns }: ResultSet, bars: Bars | undefined): Map<number, string> {
  if (bars?.parts) return new Map(bars.parts.map((column, at) => [column, PART_COLOURS[at]]));
  if (!bars?.byLevel) return new Map();
  const levels = LEVEL_NAMES.map((level, at): [number, string] => [
    columns.findIndex(({ name }) => name === level),
    LEVEL_COLOURS[at],
  ]);
  return new Map(levels.filter(([column]) => column >= 0).reverse());
}

function barCells(
  resultSet: ResultSet,
  bars: Bars,
  parts: ReadonlyMap<number, string>,
): (row: readonly Value[]) => string {
  const { total, largest } = barScaleOf(resultSet, bars);
  const piece = (size: number, colour?: string): string => {
    if (size <= 0) return '';
    const width = Math.max(0.4, (100 * size) / largest).toFixed(1);
    return `<i style="width:${width}%${colour ? `;background:${colour}` : ''}"></i>`;
  };
  return (row) => {
    const size = barSizeOf(row, bars);
    const share = `<td class="number">${((100 * size) / (total || 1)).toFixed(1)}%</td>`;
    let pieces = '';
    let left = size;
    for (const [column, colour] of parts) {
      pieces += piece(Number(row[column]), colour);
      left -= Number(row[column]);
    }
    const isRise = bars.signed && Number(row[bars.column]) > 0;
    pieces += piece(left, isRise ? 'var(--alarm)' : undefined);
    return `${bars.share ? share : ''}<td><div class="bar">${pieces}</div></td>`;
  };
}

export function* htmlTableLines(
  resultSet: ResultSet,
  { header, bars }: { readonly header: boolean; readonly bars?: Bars },
): Generator<string> {
  const { columns } = resultSet;
  const numeric = columns.map(() => true);
  const isLong = columns.map(() => false);
  for (const row of resultSet.rows()) {
    for (const [index, value] of row.entries()) {
      numeric[index] &&= looksNumeric(value);
      isLong[index] ||= textOf(value).length > SHORT_TEXT;
    }
  }
  const classes = columns.map(({ type }, index) => {
    if (numeric[index]) return ' class="number"';
    return isLong[index] && !type ? ' class="long"' : ' class="whole"';
  });
  // A bar stands after the figures that it shows, where a wide table cannot push it out of sight.
  const firstText = numeric.indexOf(false, bars?.column);
  const barPlace = firstText < 0 ? columns.length : firstText;
  const parts = partsOf(resultSet, bars);
  const barOf = bars ? barCells(resultSet, bars, parts) : () => '';
  yield '<div class="wide"><table class="rows">';
  if (header) {
    const headings = columns.map(({ name }, index) => {
      const colour = parts.get(index);
      const key = colour ? `<span class="key" style="background:${colour}"></span>` : '';
      return `<th${classes[index]}>${key}${html(name)}</th>`;
    });
    if (bars)
      headings.splice(barPlace, 0, `${bars.share ? '<th class="number">share</th>' : ''}<th></th>`);
    yield `<thead><tr>${headings.join('')}</tr></thead>`;
  }
  yield '<tbody>';
  for (const row of resultSet.rows()) {
    const cells = row.map(
      (value, index) => `<td${classes[index]}>${value === null ? '' : html(textOf(value))}</td>`,
    );
    yield `<tr>${cells.toSpliced(barPlace, 0, barOf(row)).join('')}</tr>`;
  }
  yield '</tbody></table></div>';
}
