// An entry that the kernel has settled, other than a line of JSON or logfmt. Its values are found
// when they are asked for.
import { CONSTANTS } from '../formats/program/tables.js';
import type { Tracker } from '../kernel/nodes.js';
import type { LogRecord } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Level } from '../value/level.js';
import type { Path } from '../value/path.js';
import type { Value } from '../value/value.js';

/** The answer to a question that only the whole record can settle. */
export const UNSURE = Symbol('unsure');

export type Unsure = typeof UNSURE;

/** A path, with what each kind of row has worked out about it. */
export interface FieldQuery {
  readonly path: Path;
  /**
   * The name that a key must have to be what the path leads to; undefined if the path goes into an
   * object.
   */
  readonly name: string | undefined;
  readonly tracker?: Tracker;
  /** Tells the queries of one cursor apart. */
  readonly number: number;
  /** Where the kernel has it, for text. 0 until it is needed, and -1 if it cannot be stored. */
  address: number;
}

/** Free text to look for, in lower case, and where the kernel has it. */
export interface Needle {
  readonly text: string;
  readonly start: number;
  readonly length: number;
  /** Whether a value that was made up from a code, such as a level's name, may hold it. */
  readonly mayBeMadeUp: boolean;
  /** Whether it may lie across the two parts of a message. */
  readonly mayBeJoined: boolean;
  /** Whether it holds a character that a line or a cell writes another way. */
  readonly mayBeRespelled: boolean;
}

export function flatName(path: Path): string | undefined {
  if (path.kind === 'name') return path.text;
  return path.tokens.length === 1 ? path.tokens[0] : undefined;
}

export function needleOf(text: string, stored: Pick<Needle, 'start' | 'length'>): Needle {
  const mayBeMadeUp = CONSTANTS.some((constant) => constant.includes(text));
  return {
    text,
    ...stored,
    mayBeMadeUp,
    mayBeJoined: /\W/.test(text),
    mayBeRespelled: /["\r\n]/.test(text),
  };
}

export type TextRole = 'message' | 'logger' | 'caller';

/** What it takes to read all of a row without the plain path. */
export interface Outline {
  /** Those of all its fields, with repeats and perhaps some that it lacks. */
  readonly names: readonly string[];
  /** Whether a name may have several values. */
  readonly mayRepeat: boolean;
  /** For a text record: where the kernel has the text, in which free text is looked for too. */
  readonly text?: { readonly start: number; readonly end: number; readonly isInDocker: boolean };
}

export interface LazyRow {
  /** Set if its values hold what `--parse` captures. */
  readonly hasCaptures?: boolean;
  /** The one value at the path. With `wantsAll`, it is unsure if a filter would see another. */
  value(query: FieldQuery, wantsAll: boolean): Value | undefined | Unsure;
  time(): Instant | undefined | Unsure;
  level(): Level | undefined | Unsure;
  role(role: TextRole): string | undefined | Unsure;
  holds(needle: Needle): boolean | Unsure;
  /** Undefined if only the whole record tells its names. */
  outline?(): Outline | undefined;
  /** Where the record is in its input, if the kernel's row does not have its offsets. */
  place?(): { readonly start: number; readonly length: number; readonly part: number };
  /**
   * The whole record of the entry, whose first line has this number and this offset in the input.
   */
  record(input: number, line: number, start: number, raw: string): LogRecord;
}
