// Makes the function that prints each record, for every kind of rendering.

import type { KernelRow } from '../../cursor/kernel-row.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import type { Plan } from '../../plan/plan.js';
import type { Printing } from '../../plan/printing.js';
import type { Rendering } from '../../plan/rendering.js';
import type { SortKey, Term } from '../../plan/term.js';
import { rootOf } from '../../record/record.js';
import { SortKeyWriter } from '../../sql/rows/sort-key.js';
import { compileTerm, type Environment } from '../../sql/running/evaluate.js';
import { environmentOfScan } from '../../sql/running/in-memory.js';
import { compileSource } from '../../sql/running/lookups.js';
import { normalTimeFormatter } from '../../time/format.js';
import { zoneNamed } from '../../time/zone.js';
import { cellValue } from '../../value/cell.js';
import { type Fields, toJson, type Value } from '../../value/value.js';
import type { ByteWriter } from '../byte-writer.js';
import { normalized, shortened } from '../reshape.js';
import { encodeRow, logfmtOf, rowCoder } from '../row-formats.js';
import { writeFlat } from './flat.js';
import { PrettyFormatter } from './pretty.js';
import { PrettyRowFormatter, suitsRows } from './pretty-row.js';
import { PrettyTextFormatter } from './pretty-text.js';
import { rowPrinter } from './row-printer.js';
import { writeWire } from './wire.js';

export interface PrinterHost {
  readonly plan: Plan;
  readonly printing: Printing;
  readonly cursor: ScanCursor;
  readonly out: ByteWriter;
  /** Ends what has been written as one record or row of the output. */
  finish(): void;
}

/** Writes the current record as any number of records or rows of the output. */
type Printer = () => void;

function pretty({ plan, printing, cursor, out, finish }: PrinterHost): Printer {
  const plain = new PrettyFormatter(printing, zoneNamed(plan.zone), plan.now);
  const tuned =
    cursor.row && suitsRows(printing)
      ? new PrettyRowFormatter(cursor, cursor.row, out, plain, printing)
      : undefined;
  const text = cursor.row && new PrettyTextFormatter(cursor, cursor.row, out, plain, printing);
  const write = (line: string): void => out.text(line);
  return () => {
    const start = out.size;
    const isWritten = cursor.wholeRow ? tuned?.write() : text?.write();
    if (!isWritten) {
      out.truncate(start);
      plain.write(cursor.record(), write);
    }
    finish();
  };
}

function raw({ printing, cursor, out, finish }: PrinterHost): Printer {
  let printed: unknown;
  return () => {
    const { row } = cursor;
    const entry = cursor.parsed?.entry;
    if (entry && entry === printed) return;
    printed = entry;
    out.text(printing.appearance.badges[cursor.input] ?? '');
    if (!entry) out.copy(row?.bytes as Buffer, row?.start, row?.end);
    else if (entry.legacyBytes === undefined || printing.terminal) out.text(entry.raw);
    else out.copy(Buffer.from(entry.legacyBytes, 'latin1'));
    finish();
  };
}

/** Reads the record as it is to be shown. */
function shownRoot({ plan, printing, cursor }: PrinterHost): () => Value {
  const printTime = normalTimeFormatter(zoneNamed(plan.zone));
  return () => {
    const { content } = cursor.record();
    const root = rootOf(content);
    return printing.normalize && root === content.fields
      ? normalized(content, printTime, printing.maxValueSize)
      : shortened(root, printing.maxValueSize);
  };
}

/** Whether the row's own bytes are the record's JSON, but for their spaces and escapes. */
export const isCopyableJson = (row: KernelRow): boolean => row.root === m.JSON_ROOT && !row.wrapped;

function jsonl(host: PrinterHost): Printer {
  const { printing, cursor, out, finish } = host;
  const row = printing.normalize || printing.maxValueSize !== undefined ? undefined : cursor.row;
  const read = shownRoot(host);
  return () => {
    const copies = row && cursor.wholeRow && isCopyableJson(row);
    if (copies && out.reserve(row.end - row.start + 1)) {
      const needsRespelling = row.flags & (m.SPACED | m.HAS_ODD_ESCAPE);
      const isCompact = !needsRespelling && row.bytes[row.end - 1] === 0x7d;
      if (isCompact) out.copy(row.bytes, row.start, row.end);
      else out.at = row.calls.compactJson(row.start, row.end, out.at);
    } else out.text(toJson(read()));
    finish();
  };
}

function logfmt(host: PrinterHost): Printer {
  const read = shownRoot(host);
  return () => {
    const { content } = host.cursor.record();
    const fields = rootOf(content) === content.fields ? (read() as Fields) : content.fields;
    host.out.text(logfmtOf(fields));
    host.finish();
  };
}

function flat(host: PrinterHost): Printer {
  const { printing, out, finish } = host;
  const read = shownRoot(host);
  return () => {
    let lines = 0;
    writeFlat(read(), printing.brief, (text) => {
      out.text(lines ? `\n${text}` : text);
      lines++;
    });
    if (lines) finish();
  };
}

function pointers(
  { printing, cursor, out, finish }: PrinterHost,
  { paths, names, format }: Rendering & { kind: 'pointers' },
): Printer {
  const { maxValueSize } = printing;
  const columns = paths.map((path, index) => {
    const read = cursor.value(path);
    if (maxValueSize === undefined) return { name: names[index], read, path };
    return {
      name: names[index],
      read() {
        const value = read();
        return value === undefined ? value : shortened(value, maxValueSize);
      },
    };
  });
  const print = rowPrinter(columns, rowCoder(format, paths.length, printing), cursor, out);
  return () => {
    const start = out.size;
    if (print()) finish();
    else out.truncate(start);
  };
}

/** Prints a row's sort key, behind its length in four bytes. */
function keyPrinter(
  terms: readonly Term[],
  order: readonly SortKey[],
  environment: Environment,
  out: ByteWriter,
): () => void {
  const readers = order.map(({ column }) => compileTerm(terms[column], environment));
  const key = new SortKeyWriter(order.map((one, column) => ({ ...one, column })));
  const length = Buffer.alloc(4);
  return () => {
    key.write(readers.map((read) => read()));
    length.writeUInt32LE(key.size);
    out.copy(length);
    out.copy(key.bytes, 0, key.size);
  };
}

function rows(
  { plan, printing, cursor, out, finish }: PrinterHost,
  { source, terms, order, columns, format, enough = Infinity }: Rendering & { kind: 'rows' },
): Printer {
  const environment = environmentOfScan(cursor, plan, source.subqueries);
  const coder = rowCoder(format, columns.length, printing);
  const printed = terms.slice(0, columns.length).map((term, index) => {
    const evaluate = compileTerm(term, environment);
    const field = term.kind === 'field' ? term.field : undefined;
    const isLogged = field?.kind === 'name' || field?.kind === 'pointer';
    const path = isLogged && printing.maxValueSize === undefined ? field : undefined;
    return {
      name: columns[index].name,
      path,
      read: () => shortened(cellValue(evaluate(), environment.setting.text), printing.maxValueSize),
    };
  });
  const names = columns.map(({ name, type }) => (type === 'star' ? undefined : name));
  const printWithStar = (): void => {
    const values = printed.map(({ read }) => read());
    out.text(encodeRow(coder, names, values));
  };
  const print = names.includes(undefined) ? printWithStar : rowPrinter(printed, coder, cursor, out);
  const printKey = order.length > 0 ? keyPrinter(terms, order, environment, out) : undefined;
  let count = 0;
  const printRows = compileSource(source, environment, () => {
    count++;
    environment.hasEnough = count >= enough;
    printKey?.();
    print();
    finish();
  });
  return () => {
    if (count < enough) printRows();
  };
}

export function printerOf(rendering: Rendering, host: PrinterHost): Printer {
  switch (rendering.kind) {
    case 'pointers':
      return pointers(host, rendering);
    case 'rows':
      return rows(host, rendering);
    case 'wire':
      return () => {
        writeWire(host.cursor, host.out);
        host.finish();
      };
    default:
      return { pretty, raw, jsonl, logfmt, flat }[rendering.kind](host);
  }
}
