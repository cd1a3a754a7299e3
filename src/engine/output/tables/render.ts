// Writes a result set in the chosen format, and gives output its header, brackets or size limit.
import type { Batch } from '../../plan/cursor.js';
import type { Format, Printing } from '../../plan/printing.js';
import type { RowFormat } from '../../plan/rendering.js';
import { spreadStars } from '../../sql/star.js';
import type { TimeFormatter } from '../../time/format.js';
import { type Cell, cellValue, type Table } from '../../value/cell.js';
import type { Value } from '../../value/value.js';
import { BatchBuilder, type Batches, batchesOfLines, startOf } from '../batches.js';
import { type PageFrame, pageLines } from '../pages/page.js';
import { htmlTableLines } from '../pages/table.js';
import { shortened } from '../reshape.js';
import { encodeRow, rowCoder } from '../row-formats.js';
import type { ResultSet, Spool } from './result-set.js';
import { markdownLines, type TableOptions, tableLines } from './table.js';

export type RowsFormat = Exclude<Format, 'pretty' | 'flat'>;

/** How rows are shown. */
export interface TableStyle extends Omit<TableOptions, 'appearance'> {
  readonly format: RowsFormat;
  readonly printing: Printing;
  readonly frame: PageFrame;
}

const isDelimited = (format: RowsFormat): format is 'csv' | 'tsv' =>
  format === 'csv' || format === 'tsv';

/** The format of each line, where it can be written before the other rows are known. */
export function lineFormatOf(format: RowsFormat, hasStar: boolean): RowFormat | undefined {
  if (format === 'table' || format === 'markdown' || format === 'html') return undefined;
  if (hasStar && isDelimited(format)) return undefined;
  return format === 'json' ? 'jsonl' : format;
}

export function headerLines(
  names: readonly string[],
  { format, header, printing }: TableStyle,
): string[] {
  if (!header || names.length === 0 || !isDelimited(format)) return [];
  return [encodeRow(rowCoder(format, names.length, printing), names, names)];
}

export function* resultSetLines(resultSet: ResultSet, style: TableStyle): Generator<string> {
  const { format, printing } = style;
  if (format === 'table') {
    return yield* tableLines(resultSet, { ...style, appearance: printing.appearance });
  }
  if (format === 'markdown') return yield* markdownLines(resultSet, style.header);
  if (format === 'html') return yield* pageLines(style.frame, htmlTableLines(resultSet, style));
  const names = resultSet.columns.map(({ name, type }) => (type === 'star' ? undefined : name));
  const coder = rowCoder(format === 'json' ? 'jsonl' : format, names.length, printing);
  yield* headerLines(
    resultSet.columns.map(({ name }) => name),
    style,
  );
  for (const row of resultSet.rows()) yield encodeRow(coder, names, row);
}

export function resultSetOf(
  table: { readonly columns: Table['columns']; readonly rows: Iterable<readonly Cell[]> },
  { format, printing }: Pick<TableStyle, 'format' | 'printing'>,
  printTime: TimeFormatter,
): ResultSet {
  const { columns, spread } = lineFormatOf(format, true)
    ? { columns: table.columns, spread: (row: readonly Cell[]) => row }
    : spreadStars(table.columns, table.rows);
  return {
    columns,
    *rows(): Generator<Value[]> {
      for (const row of table.rows) {
        yield spread(row).map((cell) =>
          shortened(cellValue(cell, printTime), printing.maxValueSize),
        );
      }
    },
  };
}

export async function* asBatches(lines: Iterable<string>, { delimiter }: Printing): Batches {
  yield* batchesOfLines(lines, delimiter);
}

/**
 * CSV or TSV of whole records from an input that never ends. The first rows settle the columns, and
 * a later key is warned of.
 */
export async function* underFirstHeader(
  rows: Batches,
  newSpool: () => Spool,
  style: TableStyle,
): Batches {
  let header: ResultSet['columns'] | undefined;
  const known = new Set<string>();
  for await (const batch of rows) {
    if (batch.count === 0) continue;
    const spool = newSpool();
    spool.add(batch);
    const resultSet = spool.resultSet();
    const names = resultSet.columns.map(({ name }) => name);
    const isFirst = header === undefined;
    header ??= resultSet.columns;
    for (const name of names) {
      if (!isFirst && !known.has(name)) {
        style.warn?.(
          `"${name}" came after the header and is left out: ` +
            'choose columns with -p or --sql, or use -O jsonl',
        );
      }
      known.add(name);
    }
    const places = header.map(({ name }, index) =>
      names[index] === name ? index : names.indexOf(name),
    );
    const cells = Array.from(resultSet.rows(), (row) => places.map((place) => row[place] ?? null));
    spool.close();
    yield* asBatches(
      resultSetLines(
        { columns: header, rows: () => cells },
        { ...style, header: style.header && isFirst },
      ),
      style.printing,
    );
  }
}

/**
 * Makes one array of lines of JSON. A comma opens each element, so that none has to wait for the
 * next.
 */
export async function* asJsonArray(batches: Batches, delimiter: string): Batches {
  const builder = new BatchBuilder();
  const opening = Buffer.from('[\n');
  const separator = Buffer.from(',\n');
  let count = 0;
  for await (const batch of batches) {
    for (let index = 0; index < batch.count; index++) {
      if (startOf(batch, index) === startOf(batch, index + 1)) continue;
      builder.add(count ? separator : opening);
      count++;
      builder.add(batch.bytes, startOf(batch, index), startOf(batch, index + 1) - delimiter.length);
    }
    yield builder.take();
  }
  yield* batchesOfLines([count ? '\n]' : '[]'], delimiter);
}

/**
 * Stops before the record that would take the output past `most` bytes. Each costs `overhead` more
 * than its own.
 */
export async function* upToSize(
  batches: Batches,
  most: number,
  overhead: number,
  onCut: () => void,
): Batches {
  let left = most - 2 * overhead;
  for await (const batch of batches) {
    let count = 0;
    while (count < batch.count && startOf(batch, count + 1) + overhead * (count + 1) <= left) {
      count++;
    }
    yield {
      bytes: batch.bytes.subarray(0, startOf(batch, count)),
      count,
      ends: batch.ends,
    } satisfies Batch;
    left -= startOf(batch, count) + overhead * count;
    if (count < batch.count) return onCut();
  }
}
