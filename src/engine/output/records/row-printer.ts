// Prints chosen columns of each record, copying their bytes from the kernel's row where it can.
import { onlyNode, type ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import { END, START, TYPE } from '../../kernel/nodes.js';
import type { Path } from '../../value/path.js';
import type { Value } from '../../value/value.js';
import type { ByteWriter } from '../byte-writer.js';
import type { RowCoder } from '../row-formats.js';

export interface PrintedColumn {
  readonly name: string;
  read(): Value | undefined;
  /** Set if the column is a value just as it was logged, so that its bytes may be copied. */
  readonly path?: Path;
}

const ANYWHERE = 1;
const FIRST = 2;

/**
 * Writes a column straight from the kernel's row. False if that cannot be done, and nothing was
 * written.
 */
function copier(
  cursor: ScanCursor,
  path: Path,
  { anywhere, first, quote }: NonNullable<RowCoder['special']>,
  out: ByteWriter,
): (() => boolean) | undefined {
  const { row } = cursor;
  const tracker = cursor.trackerOf(path);
  if (!row || !tracker) return undefined;
  const { bytes, words } = row;
  const special = new Uint8Array(256);
  for (const character of anywhere) special[character.charCodeAt(0)] |= ANYWHERE;
  for (const character of first) special[character.charCodeAt(0)] |= FIRST;
  return () => {
    const node = cursor.parsed || cursor.lazy ? 0 : onlyNode(row, tracker);
    const type = node > 0 ? words[node + TYPE] : 0;
    if (type !== m.STRING && type !== m.NUMBER) return false;
    const start = words[node + START];
    const end = words[node + END];
    if (type === m.STRING && (start === end || special[bytes[start]] & FIRST)) return false;
    if (!out.reserve(end - start + 2)) return false;
    // One pass copies and checks. Both quotes are always written, and kept only if wanted.
    const quotes = type === m.STRING ? quote.length : 0;
    const shift = out.at + quotes - start;
    let seen = 0;
    bytes[out.at] = 0x22;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      bytes[shift + at] = byte;
      seen |= special[byte];
    }
    bytes[shift + end] = 0x22;
    if (seen & ANYWHERE) return false;
    out.at = shift + end + quotes;
    return true;
  };
}

/**
 * Writes the current record's row, without its line end. The function gives whether any column had
 * a value.
 */
export function rowPrinter(
  columns: readonly PrintedColumn[],
  coder: RowCoder,
  cursor: ScanCursor,
  out: ByteWriter,
): () => boolean {
  const cells = columns.map(({ name, read, path }, index) => ({
    before: (index ? coder.separator : coder.open) + coder.label(name),
    copy: path && coder.special && copier(cursor, path, coder.special, out),
    read,
  }));
  return () => {
    let found = false;
    for (let i = 0; i < cells.length; i++) {
      const { before, copy, read } = cells[i];
      if (before !== '') out.text(before);
      if (copy?.()) found = true;
      else {
        const value = read();
        found ||= value !== undefined;
        out.text(coder.cell(value));
      }
    }
    if (coder.close !== '') out.text(coder.close);
    return found;
  };
}
