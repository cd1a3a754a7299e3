// The one-line view of an entry of text that the kernel has settled: its own lines, in the colour
// of its level.

import type { KernelRow } from '../../cursor/kernel-row.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import type { Printing } from '../../plan/printing.js';
import type { ByteWriter } from '../byte-writer.js';
import { RESET, stylesAt } from '../style.js';
import type { PrettyFormatter } from './pretty.js';

export class PrettyTextFormatter {
  /** Whether a line's bytes may be copied as they are. */
  private readonly copies: boolean;

  constructor(
    private readonly cursor: ScanCursor,
    private readonly row: KernelRow,
    private readonly out: ByteWriter,
    private readonly plain: PrettyFormatter,
    private readonly printing: Printing,
  ) {
    const { palette, highlights, highlightPatterns, badges } = printing.appearance;
    const marks = palette !== undefined && highlights.length + highlightPatterns.length > 0;
    this.copies = !marks && badges.length === 0 && printing.maxValueSize === undefined;
  }

  /** False if the record needs the plain formatter. */
  write(): boolean {
    const { cursor, row, out } = this;
    const { textRow } = cursor;
    if (!textRow || cursor.lazy !== textRow) return false;
    if (cursor.parsed || textRow.flags & m.COPIED) return false;
    const { appearance } = this.printing;
    const styles = stylesAt(appearance, appearance.palette && cursor.level());
    const end = row.bytes[row.end - 1] === 0x0d ? row.end - 1 : row.end;
    if (this.copies && textRow.isOneLine && row.calls.isPrintable(row.start, end)) {
      if (styles.text) out.text(styles.text);
      out.copy(row.bytes, row.start, end);
      if (styles.text) out.text(RESET);
      return true;
    }
    const text = this.plain.plainText(
      row.bytes.utf8Slice(row.start, end).replaceAll('\r\n', '\n'),
      styles,
    );
    const badge = appearance.badges[cursor.input] ?? '';
    out.text(badge ? badge + text.replaceAll('\n', () => `\n${badge}`) : text);
    return true;
  }
}
