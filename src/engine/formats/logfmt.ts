// Reads `key=value` pairs, parted by blanks, commas or semicolons.
import { JsonReader } from '../value/json.js';
import { levelNamed } from '../value/level.js';
import { addField, type Fields, fieldsOf, numberFromSpelling, type Value } from '../value/value.js';

/** Narrower than later keys, so that a URL or `WARNING:root:x=1` does not make a line logfmt. */
const FIRST_KEY =
  /(?:[A-Za-z_@\xc0-\u1fff\u3040-\ud7ff][\w.@/\xc0-\u1fff\u3040-\ud7ff-]{0,255}|"[^"\\]{1,255}")=(?!=)/y;
const KEY_RUN = String.raw`[^\s",;=()[\]{}]`;
/** Brackets count only in pairs and behind a name, since in `(a=1)` they are the sentence's. */
const BARE_KEY = String.raw`(?!['<\x60])${KEY_RUN}{1,256}(?:[([{][^\s"=()[\]{}]{0,64}[)\]}]${KEY_RUN}{0,64}){0,8}`;
const KEY_SOURCE = String.raw`(?:(${BARE_KEY})|"([^"\\]{1,255})")=`;
const KEY = new RegExp(KEY_SOURCE, 'y');
const BLANKS_AND_KEY = new RegExp(String.raw`[ \t]+${KEY_SOURCE}`, 'y');
const SPACED_KEY = new RegExp(String.raw`(?<![,; \t])[ \t]+${KEY_SOURCE}`);
/**
 * A first value that a mark and a key follow. The only blank in it is that between a date and a
 * clock.
 */
const PARTED_OPENING = new RegExp(
  String.raw`(?:"(?:[^"\\]|\\.){0,500}"|[^\s,;="]{0,500}(?: \d\d:[\d:.]{2,20}(?:,\d{3})?)?)([,;])( ?)${KEY_SOURCE}`,
  'y',
);
/** A first key with other characters than the usual ones, such as `2xx`, `tags[0]` or `k8s:pod`. */
const ODD_FIRST_KEY =
  /(?=\d{0,9}[$\p{L}_])[\p{L}\p{N}_$#%+~.@/-]{1,100}(?::[\p{L}_][\p{L}\p{N}_./-]{0,100}|[([][\w.-]{0,64}[)\]][\w.]{0,64}){0,4}=(?!=)/uy;
/** Behind a colon, one of these opens the record, and what is in front names its source. */
const OPENING_KEYS = ['time', 'ts', 't', 'timestamp', 'date', 'level', 'lvl', 'msg', 'at', 'type'];
/** Python and Ruby quote with apostrophes. One inside a word, as in `can't`, closes nothing. */
const CLOSING_APOSTROPHE = /(?<!\\)'(?=[\s,;)\]]|$)/g;
const GO_ESCAPE = /(?:\\(?:x[\da-fA-F]{2}|[0-3][0-7]{2}))+|\\u[\da-fA-F]{4}|\\U[\da-fA-F]{8}|\\./gs;
const SIMPLE_ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

export function opensLogfmt(text: string, start = 0): boolean {
  FIRST_KEY.lastIndex = start;
  if (FIRST_KEY.test(text)) return true;
  ODD_FIRST_KEY.lastIndex = start;
  return text.includes('=', start) && ODD_FIRST_KEY.test(text) && isAllPairs(text, start);
}

/**
 * An odd first key needs more to go by: that nothing but pairs follows, and that it is no level or
 * file name with a colon.
 */
function isAllPairs(text: string, start: number): boolean {
  const { fields, words } = parseLogfmt(text, start);
  if (words !== '' || fields.keys.length === 0) return false;
  const [front, behind, ...more] = fields.keys[0].split(':');
  if (behind === undefined) return true;
  const namesSource =
    /[./]/.test(front) || OPENING_KEYS.includes(behind) || levelNamed(front) !== undefined;
  return !namesSource && more.length === 0 && fields.keys.length > 1;
}

/** A bare value is a number only if JSON output would write it so; `00420` and `1.10` stay text. */
export function bareValue(text: string): Value {
  const code = text.charCodeAt(0);
  if (code === 0x2d || (code >= 0x30 && code <= 0x39)) {
    const number = numberFromSpelling(text);
    const isFiniteDouble = typeof number === 'number' && Number.isFinite(number);
    return isFiniteDouble || /^-?[1-9]\d*$/.test(text) ? number : text;
  }
  if (text === 'true') return true;
  if (text === 'false') return false;
  return text === 'null' ? null : text;
}

/** `x41` or `101`. */
function escapedByte(digits: string): number {
  return digits[0] === 'x' ? Number.parseInt(digits.slice(1), 16) : Number.parseInt(digits, 8);
}

function unescapeOne(sequence: string): string {
  const letter = sequence[1];
  if (sequence.length === 2) {
    if ('"\\/ \''.includes(letter)) return letter;
    return SIMPLE_ESCAPES[letter] ?? sequence;
  }
  if (letter === 'u' || letter === 'U') {
    return String.fromCodePoint(Math.min(Number.parseInt(sequence.slice(2), 16), 0x10ffff));
  }
  return Buffer.from(sequence.slice(1).split('\\').map(escapedByte)).toString();
}

/** Undoes JSON's escapes and Go's. An unknown one stays as it is, as in a Windows path. */
export function unescapeGo(text: string): string {
  return text.includes('\\') ? text.replace(GO_ESCAPE, unescapeOne) : text;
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

const isMark = (character: string | undefined): boolean => character === ',' || character === ';';

function withoutLastBlanks(text: string): string {
  let end = text.length;
  while (isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(0, end);
}

function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

/**
 * Reads the values of one line. What failed once is not tried again, which keeps the time linear.
 */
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
    for (; end < text.length; end++) {
      if (!isBlank(text.charCodeAt(end))) continue;
      // A backslash escapes a blank, unless a pair follows: then it ends a value such as `C:\tmp\`.
      if (text[end - 1] !== '\\' || matchesAt(BLANKS_AND_KEY, text, end)) break;
    }
    this.end = end;
    return text.slice(start, end).replaceAll('\\ ', ' ');
  }

  /** A bare value, without a mark that parts it from the next pair. */
  spaced(start: number): string {
    const word = this.word(start);
    const isParted = isMark(word.at(-1)) && matchesAt(BLANKS_AND_KEY, this.text, this.end);
    return isParted ? word.slice(0, -1) : word;
  }

  /**
   * A bare value in a line whose pairs `parting` parts, so that it may hold blanks. Of the last,
   * only a message does.
   */
  parted(start: number, parting: string, isMessage: boolean): string {
    const { text } = this;
    for (let end = start; end < text.length; end++) {
      if (text.startsWith(parting, end) && matchesAt(KEY, text, end + parting.length)) {
        this.end = end + parting.length;
        return withoutLastBlanks(text.slice(start, end));
      }
      const startsBlanks =
        isBlank(text.charCodeAt(end)) && (end === start || !isBlank(text.charCodeAt(end - 1)));
      if (startsBlanks && matchesAt(BLANKS_AND_KEY, text, end)) return this.spaced(start);
    }
    const last = isMessage ? withoutLastBlanks(text.slice(start)) : this.word(start);
    if (isMessage) this.end = text.length;
    return last.endsWith(parting[0]) ? last.slice(0, -1) : last;
  }

  /** Passes a mark that follows a quoted value. */
  skipMark(): void {
    const { text, end } = this;
    if (!isMark(text[end])) return;
    const next = end + 1;
    const endsWord = next === text.length || isBlank(text.charCodeAt(next));
    if (endsWord || matchesAt(KEY, text, next)) this.end++;
  }
}

/**
 * The comma or semicolon that follows a line's first value, with its blank, if it parts the pairs.
 */
function partingAt(text: string, valueStart: number): string | undefined {
  PARTED_OPENING.lastIndex = valueStart;
  const [, mark, blank] = PARTED_OPENING.exec(text) ?? [];
  // In `ids=1,b=2 level=info` blanks part the pairs, and the comma is a value's.
  if (mark === undefined || (blank === '' && SPACED_KEY.test(text))) return undefined;
  return mark + blank;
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
  let parting: string | undefined;
  for (let at = start; at < text.length; at = reader.end) {
    while (at < text.length && isBlank(text.charCodeAt(at))) at++;
    if (at === text.length) break;
    KEY.lastIndex = at;
    const found = KEY.exec(text);
    if (!found) {
      words.push(reader.word(at));
      continue;
    }
    const key = found[1] ?? found[2];
    const valueStart = KEY.lastIndex;
    if (fields.keys.length === 0) parting = partingAt(text, valueStart);
    const quoted = reader.quotedOrJson(valueStart);
    if (quoted !== undefined) {
      reader.skipMark();
      addField(fields, key, quoted);
      continue;
    }
    const bare = parting
      ? reader.parted(valueStart, parting, key === 'msg' || key === 'message')
      : reader.spaced(valueStart);
    addField(fields, key, bareValue(bare));
  }
  return { fields, words: words.join(' ') };
}
