// Runs the matcher on a string, for the plain path, and gives what it finds as strings and values.
import type { ParseOptions } from '../record/record.js';
import type { Level } from '../value/level.js';
import { addField, type Fields, fieldsOf, isFields, pairsOf, type Value } from '../value/value.js';
import { capturedValue } from './captures.js';
import { EQUALS } from './matcher/ascii.js';
import { bodyOf, readBody } from './matcher/body.js';
import { runBuiltIn } from './matcher/built-in.js';
import * as c from './matcher/codes.js';
import { isProse, readEntry, readInner, readLine, readProse } from './matcher/line.js';
import { loadText, plainWords, word } from './matcher/memory.js';
import { beginPairs, hasRoleKey, nextPair } from './matcher/pairs.js';
import { beginReading, isAbsent, levelIn, special } from './matcher/reading.js';
import { builtInTables, CONSTANTS, loadTables } from './program/tables.js';

type LevelNames = ParseOptions['levelNames'];

const READING = c.READINGS;

let levelNamesInUse: LevelNames | undefined;

/** The matcher has one memory, so only the latest of these may be used. */
export class MatchedText {
  private readonly bytes: Buffer;
  private readonly size: number;

  /** With no `levelNames`, those of the last text stay. */
  constructor(
    private readonly text: string,
    levelNames: LevelNames = levelNamesInUse ?? [],
  ) {
    if (levelNames !== levelNamesInUse) loadTables(plainWords(), levelNames);
    levelNamesInUse = levelNames;
    const { bytes, size } = loadText(text);
    this.bytes = bytes;
    this.size = size;
  }

  get traits(): number {
    return word(READING + c.TRAITS);
  }

  get level(): Level | undefined {
    const level = levelIn(READING);
    return level === c.NONE ? undefined : level;
  }

  /** The kind of its time. */
  get timeKind(): number {
    return word(special(READING, c.TIME) + c.DETAIL);
  }

  /** Reads the text as one line. */
  readLine(): void {
    readLine(c.LINE_PROGRAM, READING, 0, this.size);
    readInner(READING);
  }

  /** Reads the text as a message, if it opens as a sentence does. */
  readProse(): boolean {
    readProse(READING, 0, this.size);
    return isProse(0);
  }

  /** Reads the text as an entry of several lines, and gives its stack. */
  readEntry(): string | undefined {
    readLine(c.LINE_PROGRAM, READING, 0, this.bytes.indexOf(0x0a));
    readInner(READING);
    const stackStart = readEntry(READING, this.size);
    return stackStart > this.size ? undefined : this.slice(stackStart, this.size);
  }

  /** Gives the length of the front, or 0 if the text has none. */
  readFront(): number {
    beginReading(READING, 0, this.size);
    if (!runBuiltIn(c.FRONT_PROGRAM, READING, 0)) return 0;
    return this.slice(0, word(READING + c.MATCH_END)).length;
  }

  /** The text of a special field. */
  special(field: number): string | undefined {
    const capture = special(READING, field);
    return capture === 0 ? undefined : (this.value(capture) as string);
  }

  /** Whether the message is all that follows the head, and so may hold a record of its own. */
  get hasOpenMessage(): boolean {
    return special(READING, c.PAIRS) === 0 && bodyOf(READING) !== 0;
  }

  /** Whether a pair in the message may hold a level or a message. */
  get hasRoleKey(): boolean {
    const body = bodyOf(READING);
    return body !== 0 && hasRoleKey(word(body + c.START), word(body + c.END));
  }

  /** The captured fields that are no roles. Of two with one name, the first counts. */
  fields(from = READING + c.CAPTURES): Fields {
    const names = builtInTables().fields;
    const fields = fieldsOf();
    for (let capture = from; capture < word(READING + c.CAPTURES_END); capture += c.CAPTURE_SIZE) {
      const field = word(capture + c.CAPTURED_FIELD);
      if (field < c.SPECIAL_FIELDS || isAbsent(capture)) continue;
      if (fields.keys.includes(names[field])) continue;
      const value = this.value(capture);
      if (word(capture + c.TYPE) === c.STRUCTURED_DATA && isFields(value)) {
        for (const [id, element] of pairsOf(value)) addField(fields, id, element);
      } else {
        addField(fields, names[field], value);
      }
    }
    return fields;
  }

  /** The fields that a known kind of message, or a request, adds to those of the head. */
  bodyFields(): Fields {
    const from = word(READING + c.CAPTURES_END);
    readBody(READING);
    return this.fields(from);
  }

  /**
   * The pairs of the head's loose text and of the body, less its last `tail` bytes; and those
   * written as labels.
   */
  pairs(tail: number): { readonly pairs: Fields; readonly labelled: Fields } {
    const found = { pairs: fieldsOf(), labelled: fieldsOf() };
    const body = bodyOf(READING);
    for (const capture of [special(READING, c.LEAD), body]) {
      if (capture === 0) continue;
      const end = word(capture + c.END);
      beginPairs(capture, capture === body ? end - tail : end);
      for (let mark = nextPair(); mark !== 0; mark = nextPair()) {
        const key = this.slice(word(c.KEY_START), word(c.KEY_END));
        addField(mark === EQUALS ? found.pairs : found.labelled, key, this.value(c.PAIR));
      }
    }
    return found;
  }

  private value(capture: number): Value {
    const type = word(capture + c.TYPE);
    if (type === c.CONSTANT) return CONSTANTS[word(capture + c.START)];
    return capturedValue(this.slice(word(capture + c.START), word(capture + c.END)), type);
  }

  private slice(start: number, end: number): string {
    const isAscii = this.size === this.text.length;
    return isAscii ? this.text.slice(start, end) : this.bytes.toString('utf8', start, end);
  }
}
