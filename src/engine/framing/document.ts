// Reads an input as whole JSON documents, which may stand below the headers of an HTTP response.
import { LqError } from '../../grammar/errors.js';
import type { Parser } from '../formats/parser.js';
import { bareText } from '../formats/text.js';
import { type Content, contentOf, type Document, type LogRecord } from '../record/record.js';
import { JsonReader } from '../value/json.js';
import { fieldsOf, isFields } from '../value/value.js';

const HTTP_STATUS = /^HTTP\/[\d.]+ \d{3}(?: |\r?$)/m;

const HTTP_HEADER = /^(?:[\w!#$%&'*+.^`|~-]+:|[ \t]+\S)/;

const isHttpStatus = (line: string): boolean => HTTP_STATUS.exec(line.slice(0, 40))?.index === 0;

/** A header, or the blank line that ends a block of them. */
const mayFollowStatus = (line: string): boolean => line.trim() === '' || HTTP_HEADER.test(line);

/** Whether the first lines are those of a response. The second may be cut short, or missing. */
export function startsHttpResponse(head: string): boolean {
  const [first, second = '', third] = head.split('\n', 3);
  if (!isHttpStatus(first)) return false;
  return third === undefined || mayFollowStatus(second);
}

/** A value that is no object has one field, `value`. */
export function documentContent(parser: Parser, document: Document): Content {
  const { root } = document;
  const content = isFields(root)
    ? parser.roles.content('json', root, parser)
    : contentOf('json', fieldsOf([['value', root]]));
  content.document = document;
  return content;
}

/**
 * Reads top-level JSON values, of any type, as they arrive. What is malformed is an error with its
 * place.
 */
export class DocumentReader {
  private pending: Buffer[] = [];
  private size = 0;
  private depth = 0;
  private inString = false;
  private escaped = false;
  private line = 1;
  private offset = 0;
  /** The status lines and headers in front of the body, as `curl -i` prints them. */
  private headers = '';

  constructor(
    private readonly parser: Parser,
    private readonly input: {
      readonly index: number;
      readonly name: string;
      readonly http: boolean;
    },
    private readonly maxSize: number,
  ) {}

  *write(chunk: Buffer): Generator<LogRecord> {
    const cut = this.input.http ? 0 : this.lastBoundary(chunk);
    if (cut > 0) {
      this.pending.push(chunk.subarray(0, cut));
      yield* this.end();
    }
    this.pending.push(Buffer.from(chunk.subarray(cut)));
    this.size += chunk.length - cut;
    if (this.size > this.maxSize) {
      throw new LqError(
        `${this.input.name}:${this.line}: this document needs more memory than --max-memory allows`,
      );
    }
  }

  /** The offset after the last line feed that stands outside every value. */
  private lastBoundary(chunk: Buffer): number {
    let boundary = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.escaped) this.escaped = false;
      else if (byte === 0x22) this.inString = !this.inString;
      else if (this.inString) this.escaped = byte === 0x5c;
      else if (byte === 0x7b || byte === 0x5b) this.depth++;
      else if (byte === 0x7d || byte === 0x5d) this.depth--;
      else if (byte === 0x0a && this.depth <= 0) boundary = at + 1;
    }
    return boundary;
  }

  *end(): Generator<LogRecord> {
    const text = Buffer.concat(this.pending).toString();
    this.pending = [];
    this.size = 0;
    const bodyStart = this.input.http ? this.readHeaders(text) : 0;
    const reader = new JsonReader(text, bodyStart, true);
    let counted = 0;
    let lineFeed = text.indexOf('\n');
    const moveTo = (at: number): number => {
      for (; lineFeed >= 0 && lineFeed < at; lineFeed = text.indexOf('\n', lineFeed + 1)) {
        this.line++;
      }
      this.offset += Buffer.byteLength(text.slice(counted, at));
      counted = at;
      return this.offset;
    };
    if (reader.atEnd()) yield* this.headersAlone(text.slice(0, bodyStart));
    while (!reader.atEnd()) {
      const from = reader.at;
      const start = moveTo(from);
      const { line } = this;
      const value = reader.value();
      const end = moveTo(reader.at);
      // `01` and `truefalse` are not two documents.
      const touching =
        value !== undefined && /^[\w.]{2}|^\w-/.test(text.slice(reader.at - 1, reader.at + 1));
      if (value === undefined || touching) {
        yield* this.headersAlone(text.slice(0, bodyStart));
        throw this.malformed(text, reader.at, touching ? 'the end of the value' : reader.expected);
      }
      const content = documentContent(this.parser, { root: value, headers: this.headers });
      this.headers = '';
      yield {
        content,
        part: 0,
        entry: {
          input: this.input.index,
          line,
          start,
          end,
          raw: text.slice(from, reader.at),
          legacyBytes: undefined,
        },
      };
    }
    moveTo(text.length);
  }

  /** With no JSON below them, the headers are a text record. */
  private *headersAlone(source: string): Generator<LogRecord> {
    const { headers } = this;
    const raw = source.trimEnd();
    this.headers = '';
    const entry = {
      input: this.input.index,
      line: 1,
      start: 0,
      end: Buffer.byteLength(raw),
      raw,
      legacyBytes: undefined,
    };
    if (headers) yield { content: bareText(headers), part: 0, entry };
  }

  /** Redirects and `100 Continue` each have a block of headers. Gives the offset of the body. */
  private readHeaders(text: string): number {
    let end = 0;
    let inBlock = false;
    while (end < text.length) {
      const next = text.indexOf('\n', end) + 1 || text.length;
      const line = text.slice(end, Math.min(next, end + 200));
      const isOfHeaders = isHttpStatus(line) || (inBlock && mayFollowStatus(line));
      if (!isOfHeaders) break;
      inBlock = line.trim() !== '';
      end = next;
    }
    this.headers = text.slice(0, end).replaceAll('\r\n', '\n').trimEnd();
    return end;
  }

  private malformed(text: string, at: number, expected: string): LqError {
    const lineStart = text.lastIndexOf('\n', at - 1) + 1;
    const before = text.slice(lineStart, at).slice(-1e6);
    const column = [...before].length + 1;
    const found =
      at < text.length
        ? JSON.stringify(String.fromCodePoint(text.codePointAt(at) ?? 0))
        : 'the end of the input';
    const place = `${this.input.name}:${this.line}:${column}`;
    return new LqError(
      `${place}: this is not valid JSON: expected ${expected}, but found ${found}`,
    );
  }
}
