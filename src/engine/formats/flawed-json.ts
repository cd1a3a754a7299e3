// Reads what can be read of a JSON object that has a flaw: an unknown escape, a bare or missing
// value, a stray comma, a quote that was not escaped, or a cut end. It goes through the text once.
import { isUtf8 } from 'node:buffer';
import { parseJson } from '../value/json.js';
import { addField, type Fields, fieldsOf, type List, listOf, type Value } from '../value/value.js';

/** Flawed lines are shallow, and the sound reader owns the real limit. */
const MAX_DEPTH = 64;
const BARE = /[^,}\]"{[]*/y;
const JUNK = /[^,}\]]*/y;
/** What follows a quote that closes a value. Any other quote is part of the string. */
const AFTER_VALUE = /\s*(?:$|[}\]]\s*(?:$|[,}\]{])|[}\]] |,\s*(?:$|["},\]])|"[^"]{1,100}"\s*:)/y;
const AFTER_ITEM = /\s*(?:$|[,\]}])/y;
const AFTER_KEY = /\s*(?:$|:)/y;
const ESCAPE = /(?:\\x[\da-fA-F]{2})+|\\u[\da-fA-F]{4}|\\./gs;
const KNOWN_ESCAPE = /^\\(?:["'\\/bfnrt]|[xu]..)/;
const CUT_ESCAPE = /(?<!\\)((?:\\\\){0,8})\\(?:x[\da-fA-F]?|u[\da-fA-F]{0,3})?$/;

function unescapeOne(sequence: string): string {
  if (sequence[1] === "'") return "'";
  if (sequence[1] !== 'x') return JSON.parse(`"${sequence}"`);
  const bytes = Buffer.from(sequence.replaceAll('\\x', ''), 'hex');
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/**
 * A string with an unknown escape was not escaped at all, so the `\n` in `C:\new\dir` stays as it
 * is too.
 */
function unescapeLoosely(text: string): string {
  const wasEscaped = (text.match(ESCAPE) ?? []).every((sequence) => KNOWN_ESCAPE.test(sequence));
  return text.replace(ESCAPE, (sequence) => {
    const isEscape = wasEscaped || sequence === '\\"' || sequence === '\\\\';
    return isEscape ? unescapeOne(sequence) : sequence;
  });
}

class FlawedReader {
  at = 0;
  /** Whether the text ended, or another record began, before the object closed. */
  isCut = false;
  tooDeep = false;

  constructor(private readonly text: string) {}

  object(depth: number): Fields {
    const fields = fieldsOf();
    this.at++;
    for (let next = this.nextPart(); next !== undefined; next = this.nextPart()) {
      if (next !== '"') {
        // What does not open with a quoted key is some other notation.
        if (depth === 0 && fields.keys.length === 0) break;
        if (next === '{' && depth === 0) this.isCut = true;
        else this.take(JUNK);
        continue;
      }
      const key = this.string(AFTER_KEY);
      if (this.peek() !== ':') continue;
      this.at++;
      const value = this.value(depth, AFTER_VALUE);
      if (value !== undefined) addField(fields, key, value);
    }
    return fields;
  }

  private list(depth: number): List {
    const list = listOf([]);
    this.at++;
    while (this.nextPart() !== undefined) {
      const item = this.value(depth, AFTER_ITEM);
      if (item !== undefined) list.items.push(item);
    }
    return list;
  }

  /**
   * The first character of a container's next key or item, past any commas. Undefined where the
   * container ends.
   */
  private nextPart(): string | undefined {
    while (this.peek() === ',') this.at++;
    const next = this.peek();
    if (next !== '}' && next !== ']') return next;
    this.at++;
    return undefined;
  }

  /** Undefined if there is none, or none that can be trusted. */
  private value(depth: number, closer: RegExp): Value | undefined {
    const first = this.peek();
    if (first === undefined) return undefined;
    if (first === '"') return this.string(closer);
    if (first !== '{' && first !== '[') return this.bare();
    if (depth === MAX_DEPTH) {
      this.tooDeep = true;
      this.isCut = true;
      return undefined;
    }
    const value = first === '{' ? this.object(depth + 1) : this.list(depth + 1);
    const size = value.kind === 'object' ? value.keys.length : value.items.length;
    return this.isCut && size === 0 ? undefined : value;
  }

  private bare(): Value | undefined {
    const word = this.take(BARE).trim();
    const next = this.text[this.at];
    // `50` may be the start of `503`.
    const mayBeCut = (next === undefined || next === '{') && !/^(?:true|false|null)$/.test(word);
    if (word === '' || mayBeCut) return undefined;
    const value = parseJson(word);
    return value === undefined ? word : value;
  }

  private string(closer: RegExp): string {
    const { text } = this;
    const start = this.at + 1;
    for (let at = start; at < text.length; at++) {
      if (text[at] === '\\') at++;
      else if (text[at] === '"') {
        closer.lastIndex = at + 1;
        if (closer.test(text)) {
          this.at = at + 1;
          return unescapeLoosely(text.slice(start, at));
        }
        if (text[at - 1] === '{') return this.cutString(start, at - 1);
      }
    }
    return this.cutString(start, text.length);
  }

  private cutString(start: number, end: number): string {
    this.at = end;
    this.isCut = true;
    return unescapeLoosely(this.text.slice(start, end).replace(CUT_ESCAPE, '$1'));
  }

  /** The next character that is not white space. Undefined once the object is cut. */
  private peek(): string | undefined {
    const { text } = this;
    while (text.charCodeAt(this.at) <= 0x20) this.at++;
    this.isCut ||= this.at >= text.length;
    return this.isCut ? undefined : text[this.at];
  }

  private take(pattern: RegExp): string {
    const start = this.at;
    pattern.lastIndex = start;
    pattern.test(this.text);
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }
}

export interface FlawedObject {
  readonly fields: Fields;
  /** What was not read, which may be a whole record that was written behind a cut one. */
  readonly rest: string;
}

/** `text` opens with a brace. Undefined if no field can be read. */
export function readFlawedObject(text: string): FlawedObject | undefined {
  const reader = new FlawedReader(text);
  const fields = reader.object(0);
  if (reader.tooDeep || fields.keys.length === 0) return undefined;
  return { fields, rest: text.slice(reader.at) };
}
