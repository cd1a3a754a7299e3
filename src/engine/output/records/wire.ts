// Records as text, so that they can be sorted and counted like any output and then read back on the
// main thread.
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import type { Parser } from '../../formats/parser.js';
import { documentContent } from '../../framing/document.js';
import { recordsOfEntry } from '../../framing/framer.js';
import { contentOf, type LogRecord } from '../../record/record.js';
import { parseJson } from '../../value/json.js';
import { type Fields, toJson, type Value } from '../../value/value.js';
import type { ByteWriter } from '../byte-writer.js';

/**
 * A line that the kernel settled, and a document, travel as themselves, behind their place; any
 * other record as JSON.
 */
export function writeWire(cursor: ScanCursor, out: ByteWriter): void {
  const row = cursor.wholeRow;
  if (row) {
    const start = row.start + cursor.rowShift;
    out.text(`${cursor.input} ${cursor.rowLine} ${start} ${cursor.parser.clock.latest} `);
    out.copy(row.bytes, row.start, row.end);
    return;
  }
  const { content, entry, part } = cursor.record();
  // Tagged values are several times the size of their JSON, so the fields travel as JSON text.
  if (!content.document) {
    const packed = { ...content, fields: toJson(content.fields) };
    out.text(JSON.stringify({ content: packed, entry, part, latest: cursor.parser.clock.latest }));
    return;
  }
  const head = [{ ...entry, raw: '' }, content.document.headers, cursor.parser.clock.latest];
  out.text(`${JSON.stringify(head)}\n`);
  out.text(entry.raw);
}

export function readWire(text: string, parser: Parser): LogRecord {
  if (text[0] === '{') {
    const { content, entry, part, latest } = JSON.parse(text);
    parser.clock.latest = latest;
    const fields = parseJson(content.fields) as Fields;
    return {
      content: Object.assign(contentOf(content.format, fields), content, { fields }),
      entry,
      part,
    };
  }
  if (text[0] === '[') {
    const headEnd = text.indexOf('\n');
    const [entry, headers, latest] = JSON.parse(text.slice(0, headEnd));
    const raw = text.slice(headEnd + 1);
    parser.clock.latest = latest;
    return {
      content: documentContent(parser, { root: parseJson(raw) as Value, headers }),
      entry: { ...entry, raw },
      part: 0,
    };
  }
  const place = text.split(' ', 4);
  const [input, line, start, latest] = place.map(Number);
  parser.clock.latest = latest;
  const raw = text.slice(place.join(' ').length + 1);
  return recordsOfEntry(parser, input, line, start, raw, false)[0];
}
