// Tells from an input's name and first bytes whether it is a log in columns.
import { type Dialect, dialectOf, hintedSeparator, splitCells } from '../formats/columns/cells.js';
import { declaredHeader, flowLogHeader, type Header, namesOf } from '../formats/columns/header.js';
import {
  filledCount,
  isLogLine,
  isStructured,
  type Likeness,
  likenessToHeader,
  mayBeTitle,
} from '../formats/columns/likeness.js';
import type { ParseOptions } from '../record/record.js';
import { compileRegex } from '../value/regex.js';
import { type Columns, textOfBytes } from './columns.js';
import { isBlank, type Line, lineText } from './line.js';
import { RowFramer, rowText } from './rows.js';

/** The part of a plan's reading that bears on columns. */
export interface ColumnOptions extends Pick<ParseOptions, 'format' | 'formats' | 'strict'> {
  readonly columns?: 'csv' | 'tsv';
  readonly document: boolean;
  readonly delimiter?: string;
}

/** The first bytes of a decoded input. */
export interface Head {
  readonly name: string;
  readonly bytes: Buffer;
  /** The offset of the bytes in the input. */
  readonly start: number;
  /** Whether nothing can follow them, so that a last line with no line feed is whole. */
  readonly isAll: boolean;
}

/** In bytes: no more than this is looked at. */
export const COLUMNS_HEAD_SIZE = 64 * 1024;
/** In bytes: all that `mayBeColumns` needs. */
export const GLANCE_SIZE = 400;
const MAX_TITLE_LINES = 10;
const SAMPLE_ROWS = 10;
const LF = 0x0a;
/** With the suffixes of rotation and compression. */
const CSV_NAME = /\.(?:csv|tsv|tab)(?:[.-]\d+)*(?:\.(?:gz|zst|xz|bz2))*$/i;

interface Found {
  readonly header: Header;
  /** The header's last line, or that of the directives around it. */
  readonly last: Line;
  readonly hasTitle: boolean;
}

/** Whether the name or the user says that an input is in columns. */
export const isVouchedFor = (name: string, options: ColumnOptions): boolean =>
  options.columns !== undefined || CSV_NAME.test(name);

/**
 * False if these first bytes, or the options, rule columns out whatever follows. It is cheap, since
 * every input is asked.
 */
export function mayBeColumns(bytes: Buffer, options: ColumnOptions): boolean {
  if (options.columns) return true;
  const guesses =
    options.format === 'auto' &&
    !options.strict &&
    !options.document &&
    options.delimiter === undefined;
  if (!guesses || bytes[0] === 0x7b) return false;
  const [first] = bytes.toString('latin1', 0, GLANCE_SIZE).split(/\r?\n/, 1);
  return !isLogLine(first) || /^sep=/i.test(first);
}

function linesOf({ bytes: all, isAll }: Head): Line[] {
  const bytes = all.subarray(0, COLUMNS_HEAD_SIZE);
  const endsWhole = isAll && all.length < COLUMNS_HEAD_SIZE;
  const lines: Line[] = [];
  for (let start = 0; start < bytes.length; ) {
    const lineFeed = bytes.indexOf(LF, start);
    if (lineFeed < 0 && !endsWhole) break;
    const end = lineFeed < 0 ? bytes.length : lineFeed;
    lines.push({
      number: lines.length + 1,
      start,
      end,
      raw: textOfBytes(bytes.subarray(start, end)),
      legacyBytes: undefined,
    });
    start = end + 1;
  }
  return lines;
}

/** `lines` are not blank. */
function findDirectives(lines: readonly Line[]): Found | undefined {
  for (const [index, line] of lines.entries()) {
    const text = lineText(line.raw);
    const header = declaredHeader(text);
    const first = lineText(lines[0].raw);
    if (header) {
      const opensInput = first[0] === '#' || header.ownRows.includes(first);
      return opensInput ? { header, last: line, hasTitle: false } : undefined;
    }
    if (index > 0 && text[0] !== '#') break;
  }
  return undefined;
}

function findFlowLog([first, next]: readonly Line[]): Found | undefined {
  const header = flowLogHeader(lineText(first.raw), next && lineText(next.raw));
  return header && { header, last: first, hasTitle: false };
}

/**
 * The first rows that have a value, less repeats of the very first. One that the end of the lines
 * cuts short is left out.
 */
function firstRows(lines: readonly Line[], dialect: Dialect, isAll: boolean): (readonly Line[])[] {
  const rows: (readonly Line[])[] = [];
  const framer = new RowFramer(dialect, (row) => {
    if (rows.length === 0) {
      rows.push(row);
      return;
    }
    const text = rowText(row);
    const isRepeat = text === rowText(rows[0]);
    if (!isRepeat && filledCount(splitCells(text, dialect).cells) > 0) rows.push(row);
  });
  for (let index = 0; index < lines.length && rows.length <= SAMPLE_ROWS; index++) {
    framer.push(lines[index]);
  }
  if (isAll || rows.length === 0) framer.flush();
  return rows;
}

/** The user's own text formats come before any guess. */
const isClaimed = (text: string, { formats }: ColumnOptions): boolean =>
  formats.some(
    ({ type, pattern }) =>
      type !== 'json' && pattern?.main !== undefined && compileRegex(pattern.main).test(text),
  );

function findCsv(
  lines: readonly Line[],
  filled: readonly Line[],
  head: Head,
  options: ColumnOptions,
): Found | undefined {
  const hinted = hintedSeparator(lineText(filled[0].raw));
  const separator = options.columns === 'tsv' ? '\t' : hinted;
  const isVouched = hinted !== undefined || isVouchedFor(head.name, options);
  const above = hinted === undefined ? [] : [lineText(filled[0].raw)];
  const candidates: Partial<Record<Likeness, Found>> = {};
  let titleWidth = 0;
  for (const line of filled.slice(above.length, MAX_TITLE_LINES + 1)) {
    const text = lineText(line.raw);
    const dialect = dialectOf(text, separator);
    const [own, ...rows] = firstRows(lines.slice(line.number - 1), dialect, head.isAll);
    if (!options.columns && rows.some((row) => isClaimed(rowText(row), options))) return undefined;
    if (!isVouched && rows.some((row) => isStructured(rowText(row)))) return undefined;
    const { cells } = splitCells(rowText(own), dialect);
    const width = filledCount(cells);
    const hasTitle = titleWidth > 0;
    if (width > titleWidth) {
      const sample = rows.map((row) => splitCells(rowText(row), dialect).cells);
      const likeness = likenessToHeader(cells, sample, isVouched);
      const header = {
        ...dialect,
        names: namesOf(cells),
        absent: [],
        hasDirectives: false,
        ownRows: [...above, rowText(own)],
      };
      const isProven = likeness === 'sure' && rows.length > 0;
      const mayStandHere = isVouched || !hasTitle || isProven;
      if (mayStandHere) candidates[likeness] ??= { header, last: own[own.length - 1], hasTitle };
    }
    if (candidates.sure || !mayBeTitle(text, isVouched)) break;
    above.push(text);
    titleWidth = Math.max(titleWidth, width);
  }
  const isForced = options.columns !== undefined || hinted !== undefined;
  const lastResort = isForced ? candidates.no : undefined;
  return candidates.sure ?? candidates.likely ?? lastResort;
}

/** Undefined if the input is not in columns, or has no header. */
export function findColumns(head: Head, options: ColumnOptions): Columns | undefined {
  if (!mayBeColumns(head.bytes, options)) return undefined;
  const lines = linesOf(head);
  const filled = lines.filter(({ raw }) => !isBlank(lineText(raw)));
  if (filled.length === 0) return undefined;
  const found =
    findDirectives(filled) ?? findFlowLog(filled) ?? findCsv(lines, filled, head, options);
  if (!found) return undefined;
  const { header, last, hasTitle } = found;
  const isTheirs =
    header.separator === ' ' &&
    filled.slice(0, 20).some(({ raw }) => isClaimed(lineText(raw), options));
  if (isTheirs && !options.columns) return undefined;
  const heading = head.bytes.toString('latin1', filled[0].start, last.end);
  return { header, bodyStart: head.start + last.end + 1, heading, hasTitle };
}
