// Reads a CSV or TSV file as a table for `--table`.

import { LqError } from '../../grammar/errors.js';
import { type Dialect, dialectOf, hintedSeparator, splitCells } from '../formats/columns/cells.js';
import { nameByPlace } from '../formats/columns/header.js';
import { bareValue } from '../formats/logfmt.js';
import { findColumns } from '../framing/find-columns.js';
import { lineText } from '../framing/line.js';
import { RowFramer, rowText } from '../framing/rows.js';
import type { FinishedTable } from '../plan/relation.js';
import type { Cell, Table } from '../value/cell.js';
import { digitsOf, numberKey } from '../value/number.js';
import { vectorOf } from '../value/rows.js';
import { numberIn } from './compare.js';

const TSV_ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', '\\': '\\' };

/**
 * TSV with a whole row on every line, where a quote that is not closed in its cell is only text.
 * Undefined for the rest, which is quoted as CSV is. Backslashes are escapes if all can be, and
 * none looks like part of a Windows path.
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

/**
 * A table with a faulty row is refused, since a join would hide the fault. `linesBefore` is how
 * many stand above `body`.
 */
function quotedRows(body: string, dialect: Dialect, path: string, linesBefore: number): string[][] {
  const rows: string[][] = [];
  const refuse = (line: number, reason: string): never => {
    throw new LqError(`${path}:${line}: this is not valid CSV: ${reason}`);
  };
  const framer = new RowFramer(
    dialect,
    (lines) => {
      const { cells, hasOpenQuote } = splitCells(rowText(lines), dialect);
      const width = rows[0]?.length ?? cells.length;
      if (hasOpenQuote) refuse(lines[0].number, 'a quote opens a cell here and never closes');
      if (cells.slice(width).some(Boolean)) {
        refuse(lines[0].number, `this row has ${cells.length} cells, and the header has ${width}`);
      }
      rows.push(cells);
    },
    Infinity,
  );
  let start = 0;
  for (const [index, raw] of body.split('\n').entries()) {
    framer.push({
      number: linesBefore + index + 1,
      start,
      end: start + raw.length,
      raw,
      legacyBytes: undefined,
    });
    start += raw.length + 1;
  }
  framer.flush();
  return rows;
}

/**
 * How many lines of title stand above the header. Only lines of one cell count, and only above
 * several columns.
 */
function titleLines(text: string, path: string): number {
  const head = { name: path, bytes: Buffer.from(text.slice(0, 100_000)), start: 0, isAll: true };
  const found = findColumns(head, {
    format: 'auto',
    formats: [],
    strict: false,
    document: false,
    columns: 'csv',
  });
  if (!found?.hasTitle) return 0;
  const { header, bodyStart } = found;
  const isOneCell = (row: string): boolean => !splitCells(row, header).cells.slice(1).some(Boolean);
  const rows = text
    .slice(0, 100_000)
    .split('\n')
    .filter((line) => line.trim() !== '');
  const below = rows.slice(header.ownRows.length, header.ownRows.length + 10).map(lineText);
  if (!header.ownRows.slice(0, -1).every(isOneCell)) return 0;
  // A list of one column may have a comma in some of its entries.
  if (below.length === 0 || below.some(isOneCell)) return 0;
  const lineCount = (lines: string): number => lines.split('\n').length;
  return (
    lineCount(head.bytes.toString('latin1', 0, bodyStart - 1)) -
    lineCount(header.ownRows.at(-1) ?? '')
  );
}

/** `text` is undefined past the end of a short row. */
function cellOf(text: string | undefined): Cell {
  if (!text) return null;
  return text === 'null' ? text : bareValue(text);
}

/**
 * Reads CSV or TSV with a header. An empty cell is NULL, and a number is one only if it is spelled
 * as JSON would.
 */
export function parseCsvTable(text: string, path: string, warn: (message: string) => void): Table {
  const lines = text.split('\n');
  const hinted = hintedSeparator(lineText(lines[0]));
  const linesBefore = hinted === undefined ? titleLines(text, path) : 1;
  if (hinted === undefined && linesBefore > 0) {
    warn(`${path}: what stands above the header, on line ${linesBefore + 1}, is taken for a title`);
  }
  const body = lines.slice(linesBefore).join('\n');
  const firstLine = /\S.*/.exec(body.slice(0, 100_000))?.[0] ?? '';
  // A header of one column shows no separator.
  const isLoneTsvColumn = /\.(?:tsv|tab)(?:\.\w+)?$/i.test(path) && !/[,;|]/.test(firstLine);
  const dialect = dialectOf(firstLine, hinted ?? (isLoneTsvColumn ? '\t' : undefined));
  const plain = dialect.separator === '\t' ? plainTsv(body) : undefined;
  const [header, ...rows] = plain ?? quotedRows(body, dialect, path, linesBefore);
  if (!header) throw new LqError(`${path} is empty, and a table needs a header`);
  // Spreadsheets pad with rows of bare separators, but a lone `""` is written on purpose.
  const isRow = (row: string[]): boolean => header.length === 1 || row.some((cell) => cell !== '');
  return {
    columns: header.map((name, index) => ({ name: name.trim() || nameByPlace(index) })),
    rows: rows.filter(isRow).map((row) => header.map((_, index) => cellOf(row[index]))),
  };
}

/** Whether a column spells one number in two ways, as one of versions does with 1.1 and 1.10. */
function hasRespelledNumber(cells: readonly Cell[]): boolean {
  if (cells.every((cell) => typeof cell === 'number' || numberIn(cell) === undefined)) return false;
  const spellings = new Map<number | string, string>();
  return cells.some((cell) => {
    const number = numberIn(cell);
    if (number === undefined) return false;
    const before = spellings.get(numberKey(number));
    spellings.set(numberKey(number), digitsOf(number));
    return before !== undefined && before !== digitsOf(number);
  });
}

export function relationOfCsv({ columns, rows }: Table): FinishedTable {
  const cells = columns.map((_, index) => rows.map((row) => row[index]));
  return {
    kind: 'table',
    rows: { length: rows.length, vectors: cells.map(vectorOf) },
    columns: columns.map(({ name }, index) => ({
      name,
      spelling: hasRespelledNumber(cells[index]) ? 'strict' : 'loose',
    })),
  };
}
