import { LqError } from '../../grammar/errors.js';
import { bareValue } from '../record/logfmt.js';
import type { Table } from '../value/cell.js';
import { vendor } from '../vendor.js';

/** Of the separators that spreadsheets use, the one that the header has most of outside quotes. */
function separatorOf(header: string): string {
  const bare = header.replace(/"[^"]*"/g, '');
  return [',', ';', '\t', '|'].sort((a, b) => bare.split(b).length - bare.split(a).length)[0];
}

/** Reads CSV or TSV with a header. An empty cell is NULL, and a number is one only if it is spelled as JSON would. */
export function parseCsvTable(text: string, path: string): Table {
  // Excel names the separator on a line of its own.
  const [hint = '', named] = /^"?sep=(.)"?\r?\n/i.exec(text) ?? [];
  const body = text.slice(hint.length);
  const delimiter = named ?? separatorOf(/\S.*/.exec(body.slice(0, 100_000))?.[0] ?? '');
  let records: string[][];
  try {
    records = vendor.csv().parse(body, {
      delimiter,
      record_delimiter: ['\r\n', '\n'],
      skip_empty_lines: true,
      relax_quotes: true,
      relax_column_count_less: true,
    });
  } catch (error) {
    const { lines, message } = error as Error & { lines?: number };
    throw new LqError(`${path}:${(lines ?? 1) + (hint ? 1 : 0)}: this is not valid CSV: ${message}`);
  }
  const [header, ...rows] = records;
  if (!header) throw new LqError(`${path} is empty, and a table needs a header`);
  return {
    columns: header.map((name, index) => ({ name: name.trim() || `column${index + 1}` })),
    rows: rows
      .filter((row) => row.some((cell) => cell !== ''))
      .map((row) => header.map((_, index) => (row[index] && row[index] !== 'null' ? bareValue(row[index]) : row[index] || null))),
  };
}
