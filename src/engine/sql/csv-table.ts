import { LqError } from '../../grammar/errors.js';
import { bareValue } from '../formats/logfmt.js';
import type { Table } from '../value/cell.js';
import { vendor } from '../vendor.js';

/** Of the separators that spreadsheets use, the one that the header has most of outside quotes. */
function separatorOf(header: string): string {
  const bare = header.replace(/"[^"]*"/g, '');
  return [',', ';', '\t', '|'].sort((a, b) => bare.split(b).length - bare.split(a).length)[0];
}

const TSV_ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', '\\': '\\' };

/**
 * TSV with a whole row on every line, where a quote that is not closed in its cell is only text. Undefined for the
 * rest, which is quoted as CSV is. Backslashes are escapes if all can be, and none looks like part of a Windows path.
 */
function plainTsv(body: string): string[][] | undefined {
  const rows = body
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => line.split('\t'));
  if (rows.some((row) => row.length !== rows[0].length)) return undefined;
  const isEscaped = !/\\/.test(body.replace(/\\[tnr\\]/g, '')) && !/[A-Za-z]:\\[tnr]/.test(body);
  const decoded = (cell: string): string => {
    if (/^"[^"]*(?:""[^"]*)*"$/.test(cell)) return cell.slice(1, -1).replaceAll('""', '"');
    return isEscaped ? cell.replace(/\\(.)/g, (_, letter: string) => TSV_ESCAPES[letter]) : cell;
  };
  return rows.map((row) => row.map(decoded));
}

/** Reads CSV or TSV with a header. An empty cell is NULL, and a number is one only if it is spelled as JSON would. */
export function parseCsvTable(text: string, path: string): Table {
  // Excel names the separator on a line of its own.
  const [hint = '', named] = /^"?sep=(.)"?\r?\n/i.exec(text) ?? [];
  const body = text.slice(hint.length);
  const delimiter = named ?? separatorOf(/\S.*/.exec(body.slice(0, 100_000))?.[0] ?? '');
  let records = delimiter === '\t' ? plainTsv(body) : undefined;
  try {
    records ??= vendor.csv().parse(body, {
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
