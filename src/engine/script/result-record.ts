// Makes a record of what a script gave.
import type { Parser } from '../formats/parser.js';
import { documentContent } from '../framing/document.js';
import type { Document, Entry, LogRecord } from '../record/record.js';
import { isFields, toJson, type Value } from '../value/value.js';

/** Where the record that a script was given is. */
export type Origin = Pick<Entry, 'input' | 'line' | 'start' | 'end'>;

/**
 * The place of the record that a result came from. Its text is made only if it is asked for, since
 * a result may be huge.
 */
class ResultEntry implements Entry {
  readonly input: number;
  readonly line: number;
  readonly start: number;
  readonly end: number;
  readonly legacyBytes = undefined;

  constructor(
    from: Origin,
    private readonly root: Value,
  ) {
    this.input = from.input;
    this.line = from.line;
    this.start = from.start;
    this.end = from.end;
  }

  get raw(): string {
    return toJson(this.root);
  }
}

export function resultRecord(
  parser: Parser,
  from: Origin,
  root: Value,
  result: Document['result'],
): LogRecord {
  const content =
    result || !isFields(root)
      ? documentContent(parser, { root, headers: '', result })
      : parser.roles.content('json', root, parser);
  return { content, part: 0, entry: new ResultEntry(from, root) };
}
