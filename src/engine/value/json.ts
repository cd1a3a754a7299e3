// Reads JSON into `Value`s, which keep the order of keys and the spelling of numbers. Its loops run
// for each character, so they compare character codes in place.
import { type Fields, isFields, type List, numberFromSpelling, type Value } from './value.js';

export const MAX_JSON_DEPTH = 1000;

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const NOT_A_NUMBER = /NaN|-?Infinity/y;
const ESCAPE = /["\\/bfnrt]|u[\da-fA-F]{4}/y;
const CONTROL = /[\x00-\x1f]/g;
const WORDS = [true, false, null] as const;

const isSpace = (code: number): boolean =>
  code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09;

/**
 * A failure is `undefined`, not an exception, since most text that opens with a brace is tried
 * here. Unless `strict`, it takes two things that loggers write: raw control characters in strings,
 * and NaN.
 */
export class JsonReader {
  /** After a failure, the place of the fault. */
  at: number;
  /** After a failure, what would have fitted. */
  expected = '';
  tooDeep = false;

  constructor(
    private readonly text: string,
    start = 0,
    private readonly strict = false,
  ) {
    this.at = start;
  }

  /** Skips white space and gives the next character's code, or NaN at the end. */
  peek(): number {
    const { text } = this;
    for (let at = this.at; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 0x20 || !isSpace(code)) {
        this.at = at;
        return code;
      }
    }
    this.at = text.length;
    return Number.NaN;
  }

  atEnd(): boolean {
    return Number.isNaN(this.peek());
  }

  value(depth = 0): Value | undefined {
    const code = this.peek();
    if (code === 0x22) return this.string();
    if (code !== 0x7b && code !== 0x5b) return this.scalar();
    if (depth < MAX_JSON_DEPTH) {
      return code === 0x7b ? this.object(depth + 1) : this.list(depth + 1);
    }
    this.tooDeep = true;
    return this.fail(`at most ${MAX_JSON_DEPTH} levels of nesting`);
  }

  private object(depth: number): Fields | undefined {
    const start = this.at++;
    const keys: string[] = [];
    const values: Value[] = [];
    for (let more = this.peek() !== 0x7d; more; ) {
      const key = this.peek() === 0x22 ? this.string() : this.fail('a key in double quotes');
      if (key === undefined) return undefined;
      if (this.peek() !== 0x3a) return this.fail('":"');
      this.at++;
      const value = this.value(depth);
      if (value === undefined) return undefined;
      keys.push(key);
      values.push(value);
      const next = this.peek();
      more = next === 0x2c;
      if (more) this.at++;
      else if (next !== 0x7d) return this.fail('"," or "}"');
    }
    this.at++;
    return { kind: 'object', keys, values, source: this.text.slice(start, this.at) };
  }

  private list(depth: number): List | undefined {
    const start = this.at++;
    const items: Value[] = [];
    for (let more = this.peek() !== 0x5d; more; ) {
      const item = this.value(depth);
      if (item === undefined) return undefined;
      items.push(item);
      const next = this.peek();
      more = next === 0x2c;
      if (more) this.at++;
      else if (next !== 0x5d) return this.fail('"," or "]"');
    }
    this.at++;
    return { kind: 'list', items, source: this.text.slice(start, this.at) };
  }

  private string(): string | undefined {
    const { text } = this;
    const start = this.at;
    let escaped = false;
    for (let at = start + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x22) {
        this.at = at + 1;
        return escaped ? unescapeJson(text.slice(start, at + 1)) : text.slice(start + 1, at);
      }
      if (code === 0x5c) {
        escaped = true;
        at++;
        ESCAPE.lastIndex = at;
        if (!ESCAPE.test(text)) return this.fail('an escape such as \\n, \\\\ or \\u00e9', at - 1);
      } else if (code < 0x20 && (this.strict || code === 0x0a)) {
        return this.fail('a closing quote; a control character needs an escape', at);
      }
    }
    return this.fail('a closing quote', text.length);
  }

  private scalar(): Value | undefined {
    const number = this.match(NUMBER);
    if (number) return numberFromSpelling(number);
    for (const word of WORDS) {
      if (!this.text.startsWith(String(word), this.at)) continue;
      this.at += String(word).length;
      return word;
    }
    const notANumber = this.strict ? undefined : this.match(NOT_A_NUMBER);
    return notANumber ?? this.fail('a value');
  }

  private match(pattern: RegExp): string | undefined {
    const start = this.at;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  private fail(expected: string, at = this.at): undefined {
    this.expected = expected;
    this.at = at;
    return undefined;
  }
}

function unescapeJson(quoted: string): string {
  return JSON.parse(quoted.replace(CONTROL, (character) => JSON.stringify(character).slice(1, -1)));
}

/** The value, if the text from `start` on is exactly one. */
export function parseJson(text: string, start = 0): Value | undefined {
  const reader = new JsonReader(text, start);
  const value = reader.value();
  return reader.atEnd() ? value : undefined;
}

export function parseJsonObject(text: string, start = 0): Fields | undefined {
  const value = parseJson(text, start);
  return isFields(value) ? value : undefined;
}

/** For the strings that stand directly in an object, their text in its source, escapes and all. */
export function stringSpellings({ source = '' }: Fields): Map<string, string> {
  const spellings = new Map<string, string>();
  const reader = new JsonReader(source, 1);
  while (!reader.atEnd() && reader.peek() !== 0x7d) {
    const start = reader.at;
    const value = reader.value();
    if (typeof value === 'string') spellings.set(value, source.slice(start, reader.at));
    // Keys and values take turns, each behind one mark.
    reader.peek();
    reader.at++;
  }
  return spellings;
}
