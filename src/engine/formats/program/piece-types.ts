// What each type in `<name:type>` reads.
import * as c from '../matcher/codes.js';
import type { Piece } from './pieces.js';

export interface PieceType extends Piece {
  /** It ends at the first byte of the literal that follows it. */
  readonly stopsAtLiteral?: boolean;
}

function run(bytes: string, more: Partial<PieceType> = {}): PieceType {
  return { operation: c.RUN, valueType: c.BARE, bytes, least: 1, most: 255, ...more };
}

const word = (more: Partial<PieceType> = {}): PieceType =>
  run(String.raw`^ \t`, { wide: true, stopsAtLiteral: true, most: 2 ** 30, ...more });
const name = (bytes: string, check: number): PieceType => run(bytes, { valueType: c.TEXT, check });

const NAME = String.raw`\w.-`;
const HOST = String.raw`\w.:%-`;

export const PIECE_TYPES: Readonly<Record<string, PieceType>> = {
  /** Anything up to a blank or the next literal. It is a number if it is spelled as one. */
  word: word(),
  /** As a word, but always a string. */
  string: word({ valueType: c.TEXT }),
  /** As a string, with backslash escapes. */
  target: word({ valueType: c.ESCAPED, stopsAtLiteral: false }),
  /** As a string, with blanks. */
  phrase: word({ bytes: String.raw`\s\S`, valueType: c.TEXT, most: 255 }),
  /** Anything up to the whole of the next literal. */
  text: { operation: c.UNTIL, valueType: c.TEXT },
  /** What stands between quotes, with backslash escapes. */
  quoted: { operation: c.QUOTED, valueType: c.ESCAPED },
  referer: { operation: c.QUOTED, valueType: c.ESCAPED, check: c.IS_NO_AGENT },
  /** What stands between CSV's quotes. */
  cell: { operation: c.CELL, valueType: c.DOUBLED_QUOTES },
  line: run(String.raw`\s\S`, { wide: true, valueType: c.TEXT, least: 0, most: 2 ** 30 }),
  /** All that is left of the line, or of the entry in a layout of several lines. */
  rest: { operation: c.REST, valueType: c.BARE },
  lines: { operation: c.REST, valueType: c.LINES },
  /** With `end`, these capture what the pieces between them read. */
  begin: { operation: c.OPEN, valueType: c.BARE },
  'begin-cell': { operation: c.OPEN, valueType: c.DOUBLED_QUOTES },
  end: { operation: c.CLOSE },

  digits: run(String.raw`\d`, { most: 20 }),
  number: run(String.raw`\d.`, { most: 30 }),
  /** Digits that are a whole word. */
  count: run(String.raw`\w.`, { check: c.IS_DIGITS, most: 20 }),
  status: run(String.raw`\w.`, { check: c.IS_DIGITS, least: 3, most: 3 }),
  id: run(String.raw`\da-f-`, { valueType: c.TEXT, least: 16, most: 64 }),
  method: run('A-Z-', { valueType: c.TEXT, most: 20 }),
  'known-method': name('A-Z', c.IS_METHOD),
  name: run(NAME),
  /** A Java class with its package. */
  class: name(String.raw`\w$.`, c.IS_CLASS),
  dotted: name(String.raw`\w$.`, c.ANY),
  capitalised: name(String.raw`\w$`, c.IS_CAPITALISED),
  exception: name(String.raw`\w$.`, c.IS_EXCEPTION),
  /** A file and a line. */
  place: word({ valueType: c.TEXT, check: c.IS_PLACE, stopsAtLiteral: false }),
  /** A function in a Go trace. */
  call: run(String.raw`\s\S`, { wide: true, check: c.IS_CALL, most: 1000 }),

  /** A host's name or address. */
  host: run(HOST, { check: c.IS_HOST }),
  /** As a host, but not a word that a sentence might start with. */
  'sure-host': run(HOST, { check: c.IS_NAME }),
  'any-host': run(HOST),
  /** As long as an IPv4 address, and made of its bytes. */
  'dotted-digits': run(String.raw`\d.`, { least: 7, most: 15 }),
  address: name(String.raw`\da-fA-F.:`, c.IS_ADDRESS),
  addresses: run(String.raw`\da-f.:, `, { valueType: c.TEXT, least: 7 }),
  /** An address and a port. The port goes in a field of its own, with `_port` after the name. */
  endpoint: { operation: c.ENDPOINT },
  /** The program in a syslog line. */
  tag: run(String.raw`^ \t[:`, { wide: true, check: c.IS_NO_LEVEL, most: 100 }),
  'sure-tag': run(String.raw`^ \t[:`, { wide: true, check: c.IS_NAME, most: 100 }),
  elements: { operation: c.ELEMENTS, valueType: c.STRUCTURED_DATA },

  source: { ...name(String.raw`\w.@-`, c.IS_SOURCE), firstBytes: 'A-Za-z' },
  replica: { ...name(String.raw`\w.@-`, c.IS_REPLICA), firstBytes: 'A-Za-z' },
  pod: name(String.raw`a-z\d-`, c.IS_POD),
  container: name(String.raw`a-z\d-`, c.IS_CONTAINER),
  'log-file': run(String.raw`\w./@+~-`, { valueType: c.TEXT, check: c.IS_LOG_FILE }),
  'line-number': run(String.raw`\d`, { check: c.IS_LINE_NUMBER }),
  /** Nothing, if neither JSON nor logfmt follows. */
  'before-text': run('', { least: 0, check: c.IS_BEFORE_TEXT }),
  stream: word({ valueType: c.TEXT, check: c.IS_STREAM }),

  /** A date with a clock, or a clock alone, in any spelling. */
  time: { operation: c.READ_TIME, valueType: c.TEXT },
  /** A level's name, in any case. */
  level: { operation: c.READ_LEVEL, valueType: c.TEXT, bytes: 'A-Za-z' },
  capitals: { operation: c.READ_LEVEL, valueType: c.TEXT, bytes: 'A-Z' },
};

/** For `<?kind>`. */
export const TIME_KINDS: Readonly<Record<string, number>> = {
  any: c.CLOCK_ONLY | c.YEARLESS | c.SYSLOG_TIME | c.WITH_YEAR,
  syslog: c.SYSLOG_TIME,
  written: c.WRITTEN_TIME,
  iso: c.ISO_TIME,
  year: c.WITH_YEAR,
  numeric: c.YEARLESS | c.DATED,
  zoned: c.ZONED,
  offset: c.WITH_OFFSET,
  micros: c.SIX_DIGITS,
  nanos: c.NINE_DIGITS,
};
