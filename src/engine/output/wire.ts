import type { Parser } from '../record/parser.js';
import { contentOf, type LogRecord } from '../record/record.js';
import { recordsOfLine, type ScanCursor } from '../scan/cursor.js';
import { parseJson } from '../value/json.js';
import { type Fields, toJson } from '../value/value.js';
import type { ByteWriter } from './byte-writer.js';

/**
 * Records as lines, so that they can be sorted and counted like any output and then read back on the main thread.
 * A line that the kernel settled travels as itself, behind its place; any other record travels as JSON.
 */
export function writeWire(cursor: ScanCursor, out: ByteWriter): void {
  const { row } = cursor;
  if (cursor.parsed || !row) return void out.text(JSON.stringify(portable(cursor.record())));
  out.text(`${cursor.input} ${cursor.rowLine} ${row.start + cursor.rowShift} ${cursor.parser.clock.latest} `);
  out.copy(row.bytes, row.start, row.end);
}

/** Tagged values are several times the size of their JSON, so the fields travel as JSON text. */
function portable({ content, entry, part }: LogRecord): unknown {
  const { fields, document } = content;
  const same = document?.root === fields;
  return {
    content: { ...content, fields: toJson(fields), document: document && { ...document, root: same ? '' : toJson(document.root) } },
    entry,
    part,
  };
}

export function readWire(text: string, parser: Parser): LogRecord {
  if (text[0] === '{') {
    const { content, entry, part } = JSON.parse(text);
    const fields = parseJson(content.fields) as Fields;
    const document = content.document && { ...content.document, root: content.document.root ? parseJson(content.document.root) : fields };
    return { content: Object.assign(contentOf(content.format, fields), content, { fields, document }), entry, part };
  }
  const place = text.split(' ', 4);
  const [input, line, start, latest] = place.map(Number);
  parser.clock.latest = latest;
  return recordsOfLine(parser, input, line, start, text.slice(place.join(' ').length + 1))[0];
}
