// Puts the rows of two sides beside each other, with the change in each measure.
import { amountIn, identityOf, rowOrder } from '../../sql/compare.js';
import type { GroupedQuery, MeasureKind } from '../../sql/running/query.js';
import { type Cell, type Column, isInterval } from '../../value/cell.js';
import { intervalOfLength, lengthOf } from '../../value/interval.js';
import { toDouble } from '../../value/number.js';
import type { Report } from '../report.js';
import { type LengthScale, type Sides, scaleOf } from './sides.js';

type Cells = readonly Cell[];

/** The rows that have the same keys. At least one is there. */
export interface RowPair {
  readonly before?: Cells;
  readonly after?: Cells;
}

export interface PairedTable {
  readonly columns: readonly Column[];
  /** For each column. Undefined for one that is no measure. */
  readonly measures: readonly (MeasureKind | undefined)[];
  readonly pairs: readonly RowPair[];
  /** Unless this is set, the largest change comes first. */
  readonly isOrdered?: boolean;
}

const growsWithLength = (kind: MeasureKind | undefined): boolean =>
  kind === 'count' || kind === 'sum';

function cellOf(row: Cells | undefined, column: number, kind: MeasureKind): Cell {
  if (row) return row[column];
  return kind === 'count' || kind === 'distinct' ? 0 : null;
}

function sizeOf(cell: Cell): number | undefined {
  if (isInterval(cell)) return lengthOf(cell);
  const amount = typeof cell === 'string' ? undefined : amountIn(cell);
  return amount === undefined ? undefined : toDouble(amount);
}

/** NULL unless both are numbers or intervals. A sum of no rows counts as 0. */
function changeOf(before: Cell, after: Cell, kind: MeasureKind, scale: number): Cell {
  if (before === null && after === null) return null;
  const [from, to] = [before, after].map((cell) =>
    cell === null && kind === 'sum' ? 0 : sizeOf(cell),
  );
  if (from === undefined || to === undefined) return null;
  const change = to - (growsWithLength(kind) ? scale * from : from);
  if (!Number.isFinite(change)) return null;
  if (isInterval(before) || isInterval(after)) return intervalOfLength(Math.round(change));
  if (kind === 'count' || Math.abs(change) >= 1e5) return Math.round(10 * change) / 10 + 0;
  return Number(change.toPrecision(6));
}

function sideBySide({ columns, measures }: PairedTable, pair: RowPair, scale: number): Cell[] {
  return columns.flatMap((_, column) => {
    const kind = measures[column];
    if (!kind) return [(pair.after ?? (pair.before as Cells))[column]];
    const before = cellOf(pair.before, column, kind);
    const after = cellOf(pair.after, column, kind);
    return [before, after, changeOf(before, after, kind, scale)];
  });
}

export async function changesOf(table: PairedTable, sides: Sides): Promise<Report> {
  const { measures, pairs, isOrdered } = table;
  const { scale, caption, warning }: LengthScale = measures.some(growsWithLength)
    ? scaleOf(await sides.lengths())
    : { scale: 1 };
  const columns: Column[] = [];
  const changeColumns: number[] = [];
  for (const [index, column] of table.columns.entries()) {
    const { name } = column;
    if (!measures[index]) {
      columns.push(column);
      continue;
    }
    columns.push({ ...column, name: `${name}_before` }, { ...column, name: `${name}_after` });
    changeColumns.push(columns.push({ name: `${name}_change` }) - 1);
  }
  const rows = pairs.map((pair) => sideBySide(table, pair, scale));
  const ranked = changeColumns.find((column) => rows.some((row) => row[column] !== null));
  const notes = warning ? [warning] : [];
  if (ranked === undefined) return { columns, rows, notes, caption };
  const magnitudeOf = (row: Cells): number => {
    const size = sizeOf(row[ranked]);
    return size === undefined ? -1 : Math.abs(size);
  };
  const riseOf = (row: Cells): number => sizeOf(row[ranked]) ?? 0;
  if (!isOrdered) rows.sort((a, b) => magnitudeOf(b) - magnitudeOf(a) || riseOf(b) - riseOf(a));
  return { columns, rows, notes, caption, bars: { column: ranked, signed: true } };
}

/** A side that lacks the row sorts as its cells print. Ties are in the order of the keys. */
function sortedPairs(pairs: RowPair[], query: GroupedQuery, isOrdered: boolean): RowPair[] {
  const { measures, keyColumns, order } = query;
  const filled = (row: Cells | undefined, other: Cells | undefined): Cells =>
    row ??
    (other as Cells).map((cell, column) => {
      const kind = measures[column];
      return kind ? cellOf(undefined, column, kind) : cell;
    });
  const asTyped = rowOrder(isOrdered ? order : []);
  const byKeys = rowOrder(
    keyColumns.map((column) => ({ column, descending: false, nullsFirst: false })),
  );
  return pairs
    .map((pair) => ({
      pair,
      before: filled(pair.before, pair.after),
      after: filled(pair.after, pair.before),
    }))
    .sort(
      (a, b) =>
        asTyped(a.after, b.after) || asTyped(a.before, b.before) || byKeys(a.after, b.after),
    )
    .map(({ pair }) => pair);
}

/** `columns` are the headings of the query's own. With `heedsOrder`, so is its ORDER BY. */
export async function compareGroups(
  query: GroupedQuery,
  sides: Sides,
  { columns, heedsOrder }: { readonly columns: readonly Column[]; readonly heedsOrder: boolean },
): Promise<Report> {
  const { keyColumns, havingColumn, offset, limit = Infinity } = query;
  const notes = new Set<string>();
  const byKey = new Map<string, RowPair>();
  for (const side of ['before', 'after'] as const) {
    const table = await query.table(sides[side], [sides.before, sides.after]);
    for (const note of table.notes) notes.add(note);
    for (const row of table.rows) {
      const keys = keyColumns.map((column) => row[column]);
      const key = JSON.stringify(keys.map((cell) => (cell === null ? null : identityOf(cell))));
      byKey.set(key, { ...byKey.get(key), [side]: row });
    }
  }
  const isWanted = ({ before, after }: RowPair): boolean =>
    havingColumn === undefined || before?.[havingColumn] === true || after?.[havingColumn] === true;
  const isOrdered = heedsOrder && query.order.length > 0;
  const pairs = sortedPairs([...byKey.values()].filter(isWanted), query, isOrdered);
  const measures = query.measures.slice(0, columns.length);
  const report = await changesOf({ columns, measures, pairs, isOrdered }, sides);
  return {
    ...report,
    rows: report.rows.slice(offset, offset + limit),
    notes: [...notes, ...(report.notes ?? [])],
  };
}
