// Prints chosen columns of a batch's rows in the kernel: the fast twin of `row-printer.ts`.
import type { Arena } from '../../kernel/arena.js';
import type { RowList } from '../../kernel/vectors.js';
import * as w from '../../kernel/workspace-map.js';
import type { BatchColumn, ColumnBatch } from '../../plan/column-batch.js';
import { isPath } from '../../plan/condition.js';
import type { Printing } from '../../plan/printing.js';
import type { Rendering } from '../../plan/rendering.js';
import type { Path } from '../../value/path.js';
import type { ByteWriter } from '../byte-writer.js';
import { type RowCoder, rowCoder } from '../row-formats.js';

interface CopiedColumns {
  readonly paths: readonly Path[];
  readonly names: readonly string[];
  readonly coder: RowCoder;
  /** Pointers that find nothing print no line, while SQL's NULLs do. */
  readonly printsEmpty: boolean;
}

export interface BatchPrinterHost {
  readonly printing: Printing;
  readonly out: ByteWriter;
  /** Prints the cursor's record. */
  print(): void;
  /** Told of the rows that were printed without that. */
  count(rows: number): void;
}

const OUTPUT_SIZE = 128 * 1024;

/** Undefined unless every column is a value just as it was logged. */
function copiedColumnsOf(rendering: Rendering, printing: Printing): CopiedColumns | undefined {
  if (printing.maxValueSize !== undefined) return undefined;
  if (rendering.kind === 'pointers') {
    const { paths, names, format } = rendering;
    return { paths, names, coder: rowCoder(format, paths.length, printing), printsEmpty: false };
  }
  if (rendering.kind !== 'rows') return undefined;
  const { source, terms, order, columns, format, enough } = rendering;
  const paths = terms.flatMap((term) =>
    term.kind === 'field' && isPath(term.field) ? [term.field] : [],
  );
  const isOneRowEach = source.lookups.length === 0 && enough === undefined;
  if (paths.length < terms.length || order.length > 0 || !isOneRowEach) return undefined;
  const names = columns.map(({ name }) => name);
  return { paths, names, coder: rowCoder(format, paths.length, printing), printsEmpty: true };
}

/** The form, as `workspace-map.ts` lays it out, and then its texts. */
class Form {
  private readonly specials = new Uint8Array(256).fill(w.SPECIAL_ANYWHERE, 0, 0x20);
  /** That of a value that is absent, a row's end, and then each column's label. */
  private readonly texts: Buffer[];
  private readonly quotes: number;
  /** More than all the texts of one row. */
  readonly textsSize: number;

  constructor(
    private readonly columns: CopiedColumns,
    { anywhere, first, quote }: NonNullable<RowCoder['special']>,
    delimiter: string,
  ) {
    const { names, coder, printsEmpty } = columns;
    for (const mark of `\\${anywhere}`) this.specials[mark.charCodeAt(0)] |= w.SPECIAL_ANYWHERE;
    for (const mark of first) this.specials[mark.charCodeAt(0)] |= w.SPECIAL_FIRST;
    const labels = names.map((name, at) => (at ? coder.separator : coder.open) + coder.label(name));
    const absent = coder.cell(printsEmpty ? null : undefined);
    this.texts = [absent, coder.close + delimiter, ...labels].map((text) => Buffer.from(text));
    this.quotes = quote.length;
    this.textsSize = this.texts.reduce((sum, { length }) => sum + length + absent.length + 2, 0);
  }

  write(arena: Arena, spans: readonly Int32Array[]): Int32Array {
    const words = arena.ints((w.FORM_CELLS + spans.length * w.CELL_SIZE) >> 2);
    const setText = (offset: number, text: Buffer): void =>
      words.set([arena.copyOf(text).byteOffset, text.length], offset >> 2);
    const [absent, end, ...labels] = this.texts;
    new Uint8Array(words.buffer, words.byteOffset + w.FORM_SPECIALS, 256).set(this.specials);
    words[w.FORM_QUOTES >> 2] = this.quotes;
    words[w.FORM_PRINTS_EMPTY >> 2] = Number(this.columns.printsEmpty);
    words[w.FORM_CELL_COUNT >> 2] = spans.length;
    setText(w.FORM_ABSENT, absent);
    setText(w.FORM_END, end);
    for (const [index, label] of labels.entries()) {
      const cell = w.FORM_CELLS + index * w.CELL_SIZE;
      words[(cell + w.CELL_SPANS) >> 2] = spans[index].byteOffset;
      setText(cell + w.CELL_LABEL, label);
    }
    return words;
  }
}

/** Undefined if the rendering takes more than copying. */
export function batchPrinterOf(
  rendering: Rendering,
  { printing, out, print, count }: BatchPrinterHost,
): ((batch: ColumnBatch, list: RowList) => void) | undefined {
  const columns = copiedColumnsOf(rendering, printing);
  if (!columns?.coder.special) return undefined;
  const form = new Form(columns, columns.coder.special, printing.delimiter);
  return (batch, list) => {
    const { brief, kernel } = batch.vectors;
    const spans = columns.paths.map((path) => (batch.column(path) as BatchColumn).spansOf(list));
    const words = form.write(brief, spans);
    const start = brief.bytes(OUTPUT_SIZE + 2 * form.textsSize).byteOffset;
    const limit = start + OUTPUT_SIZE;
    for (let place = 0; place < list.count; place++) {
      place = kernel.calls.printRows(
        list.rows.byteOffset,
        place,
        list.count,
        words.byteOffset,
        start,
        limit,
      );
      out.copy(kernel.bytes, start, words[w.FORM_OUTPUT_END >> 2]);
      count(words[w.FORM_PRINTED >> 2]);
      if (place === list.count) return;
      batch.seek(list.rows[place]);
      print();
    }
  };
}
