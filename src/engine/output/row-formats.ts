// How each output format writes a row.
import { bareValue } from '../formats/logfmt.js';
import type { Printing } from '../plan/printing.js';
import type { RowFormat } from '../plan/rendering.js';
import { type Fields, forEachLeaf, isFields, textOf, toJson, type Value } from '../value/value.js';
import { csvCell, hasControls, quoted, tsvCell } from './escape.js';

/** How one format writes a row. */
export interface RowCoder {
  readonly open: string;
  readonly close: string;
  readonly separator: string;
  label(name: string): string;
  /** Undefined is a pointer that found nothing. */
  cell(value: Value | undefined): string;
  /** What `*` stands for, in a format that can write it without knowing the other rows. */
  spread?(fields: Fields): string;
  /**
   * A string that holds none of these characters, and no control character, is written as it is, in
   * `quote`s.
   */
  readonly special?: { readonly anywhere: string; readonly first: string; readonly quote: string };
}

const logfmtKey = (key: string): string =>
  /^[^\s"'(),;<>[\\\]^`{|}=]+$/.test(key) && !hasControls(key) ? key : quoted(key);

/** A string is quoted if it would not read back as itself. */
function logfmtValue(value: Value): string {
  const text = textOf(value);
  const isPlain =
    !/[\s"\\=]|^[{']|[,;]$/.test(text) &&
    !hasControls(text) &&
    (typeof value !== 'string' || bareValue(text) === text);
  return isPlain ? text : quoted(text);
}

export function logfmtOf(fields: Fields): string {
  const pairs: string[] = [];
  forEachLeaf(fields, (name, value) => pairs.push(`${logfmtKey(name)}=${logfmtValue(value)}`));
  return pairs.join(' ');
}

const plainCells = { open: '', close: '', label: () => '' };
const jsonCells = {
  separator: ',',
  cell: (value: Value | undefined) => toJson(value ?? null),
  special: { anywhere: '"', first: '', quote: '"' },
};

/**
 * `bare` is what `-p` prints with no `-O`. `cells` is a JSON array, for a table that is laid out
 * later.
 */
export function rowCoder(
  format: RowFormat | 'cells' | 'bare',
  width: number,
  { rawFields }: Pick<Printing, 'rawFields'>,
): RowCoder {
  const tabs = { ...plainCells, separator: '\t', special: { anywhere: '', first: '', quote: '' } };
  // A blank line is no row to most readers.
  const empty = width === 1 ? '""' : '';
  switch (format) {
    case 'bare':
      return {
        ...tabs,
        cell(value) {
          if (value === undefined) return '';
          return width > 1 ? tsvCell(textOf(value)) : textOf(value);
        },
      };
    case 'tsv':
      return { ...tabs, cell: (value) => tsvCell(textOf(value ?? '')) || empty };
    case 'csv':
      return {
        ...plainCells,
        separator: ',',
        cell: (value) => csvCell(textOf(value ?? ''), rawFields) || empty,
        special: { anywhere: ',"', first: '=+-@', quote: '' },
      };
    case 'cells':
      return { ...jsonCells, open: '[', close: ']', label: () => '' };
    case 'jsonl':
      return {
        ...jsonCells,
        open: '{',
        close: '}',
        label: (name) => `${JSON.stringify(name)}:`,
        spread: (fields) => toJson(fields).slice(1, -1),
      };
    case 'logfmt':
      return {
        ...plainCells,
        separator: ' ',
        label: (name) => `${logfmtKey(name)}=`,
        cell: (value) => logfmtValue(value ?? ''),
        spread: logfmtOf,
      };
  }
}

/** One row. A column with no name is `*`. */
export function encodeRow(
  coder: RowCoder,
  names: readonly (string | undefined)[],
  values: readonly (Value | undefined)[],
): string {
  let line = coder.open;
  let separator = '';
  for (let index = 0; index < values.length; index++) {
    const name = names[index];
    const value = values[index];
    if (name !== undefined || !coder.spread) {
      line += separator + coder.label(name ?? '') + coder.cell(value);
    } else if (isFields(value) && value.keys.length > 0) {
      line += separator + coder.spread(value);
    } else {
      continue;
    }
    separator = coder.separator;
  }
  return line + coder.close;
}
