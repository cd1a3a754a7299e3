import { JsonReader } from '../value/json.js';
import { addField, type Fields, fieldsOf, numberFromSpelling, type Value } from '../value/value.js';

/** Narrower than later keys, so that a URL or `WARNING:root:x=1` does not make a line logfmt. */
const FIRST_KEY = /(?:[A-Za-z_@\xc0-\u1fff\u3040-\ud7ff][\w.@/\xc0-\u1fff\u3040-\ud7ff-]{0,255}|"[^"\\]{1,255}")=(?!=)/y;
const KEY = /(?:([^\s"'(),;<>[\\\]^`{|}=]{1,256})|"([^"\\]{1,255})")=/y;
const KEY_IN_PROSE = /(?<=^|[\s,;([{])([A-Za-z_@][\w.@-]{0,99})=(?!=)/g;
/** Python and Ruby quote with apostrophes. One inside a word, as in `can't`, closes nothing. */
const CLOSING_APOSTROPHE = /(?<!\\)'(?=[\s,;)\]]|$)/g;
const GO_ESCAPE = /(?:\\(?:x[\da-fA-F]{2}|[0-3][0-7]{2}))+|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8}|\\./gs;
const SIMPLE_ESCAPES: Readonly<Record<string, string>> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export function opensLogfmt(text: string, start = 0): boolean {
  FIRST_KEY.lastIndex = start;
  return FIRST_KEY.test(text);
}

/** A bare value is a number only if JSON output would write it so; `00420` and `1.10` stay text. */
export function bareValue(text: string): Value {
  const code = text.charCodeAt(0);
  if (code === 0x2d || (code >= 0x30 && code <= 0x39)) {
    const number = numberFromSpelling(text);
    return (typeof number === 'number' && Number.isFinite(number)) || /^-?[1-9]\d*$/.test(text) ? number : text;
  }
  return text === 'true' ? true : text === 'false' ? false : text === 'null' ? null : text;
}

/** Undoes JSON's escapes and Go's. An unknown one stays as it is, as in a Windows path. */
export function unescapeGo(text: string): string {
  if (!text.includes('\\')) return text;
  return text.replace(GO_ESCAPE, (sequence) => {
    const letter = sequence[1];
    if (sequence.length === 2) return SIMPLE_ESCAPES[letter] ?? ('"\\/ \''.includes(letter) ? letter : sequence);
    if (letter === 'u' || letter === 'U') return String.fromCodePoint(Math.min(Number.parseInt(sequence.slice(2), 16), 0x10ffff));
    const parts = sequence.slice(1).split('\\');
    return Buffer.from(parts.map((part) => (part[0] === 'x' ? Number.parseInt(part.slice(1), 16) : Number.parseInt(part, 8)))).toString();
  });
}

/** The offset of the quote that closes the one at `open`, or -1. */
export function closingQuote(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) return at;
    if (code === 0x5c) at++;
  }
  return -1;
}

const isBlank = (code: number): boolean => code === 0x20 || code === 0x09;

/** Reads the values of one line. What failed once is not tried again, which keeps the time linear. */
class ValueReader {
  end = 0;
  private quotesClose = true;
  private apostrophesClose = true;
  private jsonTries = 3;

  constructor(private readonly text: string) {}

  quotedOrJson(start: number): Value | undefined {
    const { text } = this;
    if (text[start] === '"' && this.quotesClose) {
      const close = closingQuote(text, start);
      this.quotesClose = close >= 0;
      this.end = close + 1;
      return close < 0 ? undefined : unescapeGo(text.slice(start + 1, close));
    }
    if (text[start] === "'" && this.apostrophesClose) {
      CLOSING_APOSTROPHE.lastIndex = start + 1;
      this.apostrophesClose = CLOSING_APOSTROPHE.test(text);
      this.end = CLOSING_APOSTROPHE.lastIndex;
      return this.apostrophesClose ? unescapeGo(text.slice(start + 1, this.end - 1)) : undefined;
    }
    if (text[start] !== '{' || text[start + 1] !== '"' || this.jsonTries === 0) return undefined;
    const reader = new JsonReader(text, start);
    const value = reader.value();
    if (value === undefined) this.jsonTries--;
    this.end = reader.at;
    return value;
  }

  word(start: number): string {
    const { text } = this;
    let end = start;
    while (end < text.length && !(isBlank(text.charCodeAt(end)) && text[end - 1] !== '\\')) end++;
    this.end = end;
    return text.slice(start, end).replaceAll('\\ ', ' ');
  }
}

export interface Logfmt {
  readonly fields: Fields;
  /** What stood between the pairs. */
  readonly words: string;
}

export function parseLogfmt(text: string, start = 0): Logfmt {
  const fields = fieldsOf();
  const words: string[] = [];
  const reader = new ValueReader(text);
  for (let at = start; at < text.length; at = reader.end) {
    while (at < text.length && isBlank(text.charCodeAt(at))) at++;
    if (at === text.length) break;
    KEY.lastIndex = at;
    const key = KEY.exec(text);
    if (!key) words.push(reader.word(at));
    else {
      const value = reader.quotedOrJson(KEY.lastIndex);
      addField(fields, key[1] ?? key[2], value === undefined ? bareValue(reader.word(KEY.lastIndex)) : value);
    }
  }
  return { fields, words: words.join(' ') };
}

/** The `key=value` pairs in a sentence. Punctuation after a bare value belongs to the sentence. */
export function pairsInProse(text: string): Fields {
  const fields = fieldsOf();
  const reader = new ValueReader(text);
  KEY_IN_PROSE.lastIndex = 0;
  for (let key = KEY_IN_PROSE.exec(text); key; key = KEY_IN_PROSE.exec(text)) {
    const value = reader.quotedOrJson(KEY_IN_PROSE.lastIndex);
    addField(fields, key[1], value === undefined ? bareValue(trimPunctuation(reader.word(KEY_IN_PROSE.lastIndex))) : value);
    KEY_IN_PROSE.lastIndex = reader.end;
  }
  return fields;
}

function trimPunctuation(word: string): string {
  let end = word.length;
  const closers = `,;${word.includes('(') ? '' : ')'}${word.includes('[') ? '' : ']'}${word.includes('{') ? '' : '}'}`;
  while (end > 0 && closers.includes(word[end - 1])) end--;
  return word.slice(0, end);
}
