// Makes the record of a line of text, from what the matcher finds in it and any JSON or logfmt that
// it ends in.
import {
  type Content,
  contentOf,
  fillRoles,
  type ParseOptions,
  type RoleContext,
  type RoleSources,
} from '../record/record.js';
import { parseJsonObject } from '../value/json.js';
import {
  addField,
  type Fields,
  fieldsOf,
  getField,
  mergeFields,
  pairsOf,
  withoutField,
} from '../value/value.js';
import { capturedTime, placedTime } from './captures.js';
import { opensLogfmt, parseLogfmt } from './logfmt.js';
import * as c from './matcher/codes.js';
import { MatchedText } from './plain-matcher.js';

/** Gives fields their roles. */
export type Structurer = (format: Content['format'], fields: Fields) => Content;

export interface TextContext extends RoleContext {
  readonly options: ParseOptions;
}

export interface ReadText {
  readonly content: Content;
  /** The matcher's traits of the line. */
  readonly traits: number;
}

const OWN_KEYS: RoleSources = {
  time: ['time'],
  level: ['level'],
  message: ['message'],
  logger: ['logger'],
  caller: ['caller'],
};
const MESSAGE_ONLY: RoleSources = { message: ['message'] };
/** How many braces are tried as the start of the object that ends a line. */
const MAX_BRACES = 4;
/** What a pair in a statement follows. Its keys are columns, and say nothing of the line. */
const SQL =
  /\b(?:SELECT|UPDATE|INSERT|WHERE|SET)\b|^\s*(?:AND|OR) |\b(?:where|set|and|or) [\w."]+ ?='|\bupdate \S+ set |\bselect .{1,500} where /;

/**
 * Whether the pairs in the text are part of SQL. What is in double quotes is a value, and says
 * nothing of that.
 */
function isStatement(text: string): boolean {
  const start = text.slice(0, 4000);
  return !/^[\w.@-]+=/.test(start) && SQL.test(start.replace(/="(?:[^"\\]|\\.)*"?/g, '='));
}

/** A line about which nothing is known. */
export function bareText(text: string): Content {
  const content = contentOf('text', { kind: 'object', keys: ['message'], values: [text] });
  content.message = text;
  content.text = text;
  content.firstLine = text;
  content.from = MESSAGE_ONLY;
  return content;
}

/** The record of the head alone. */
function headContent(
  line: MatchedText,
  message: string | undefined,
  { clock }: TextContext,
): Content {
  const time = line.special(c.TIME);
  const logger = line.special(c.LOGGER);
  const caller = line.special(c.CALLER);
  const fields = fieldsOf();
  if (time !== undefined) addField(fields, 'time', time);
  if (line.level !== undefined) addField(fields, 'level', line.special(c.LEVEL) as string);
  if (message !== undefined) addField(fields, 'message', message);
  if (logger !== undefined) addField(fields, 'logger', logger);
  if (caller !== undefined) addField(fields, 'caller', caller);
  const content = contentOf('text', mergeFields(fields, line.fields()));
  content.time =
    time === undefined ? undefined : placedTime(capturedTime(time, clock), line.timeKind);
  content.level = line.level;
  content.message = message;
  content.logger = logger;
  content.caller = caller;
  content.from = OWN_KEYS;
  return content;
}

interface Trailing {
  readonly fields: Fields;
  readonly start: number;
}

/** The JSON object that ends the text. */
function trailingObject(line: string): Trailing | undefined {
  // Monolog follows its context with a list of extras, which is usually empty.
  const text = line.endsWith('} []') ? line.slice(0, -3) : line;
  if (!/\}[ \t]*$/y.test(text.slice(text.lastIndexOf('}')))) return undefined;
  const opening = /\{\s{0,8}"/g;
  for (let tries = 0; tries < MAX_BRACES; tries++) {
    const found = opening.exec(text);
    if (!found) break;
    const before = text.slice(Math.max(0, found.index - 4), found.index);
    // The value of a pair, or of a key in JSON that was torn, is not the line's own object.
    if (/=$|": ?\[?$|\}, ?$/.test(before)) continue;
    const fields = parseJsonObject(text, found.index);
    if (fields) return { fields, start: found.index };
  }
  return undefined;
}

/** The pairs that run to the end of the text, if they hold a level or a message. */
function trailingLogfmt(text: string): Trailing | undefined {
  const start = /(?:^|(?<= ))[A-Za-z_@][\w.@-]{0,60}=/.exec(text.slice(0, 400))?.index;
  if (start === undefined || !opensLogfmt(text, start)) return undefined;
  if (!/(?:^|[ ,;])(?:msg|message|level|lvl)=/.test(text)) return undefined;
  const { fields, words } = parseLogfmt(text, start);
  return words ? undefined : { fields, start };
}

const namesItself = (content: Content): boolean =>
  content.message !== undefined || content.level !== undefined || content.time !== undefined;

/** The name in `web.1 |`, `app:` or `[worker]`. */
function prefixName(front: string): string {
  const name = front
    .trim()
    .replace(/ ?[:|]$/, '')
    .trimEnd();
  return /^\[[^\]]*\]$/.test(name) ? name.slice(1, -1) : name;
}

/**
 * Whether words in front of pairs are a sentence. A few that open with a name such as `web-0` are
 * not.
 */
function isProse(words: string): boolean {
  const namesSource =
    /^[\w.]*[\d-][\w.-]*(?: [\w.-]+){1,2}$/.test(words) && !/(?:ed|ing)\b/.test(words);
  return /\s[a-z]/.test(words) && !namesSource;
}

/** Whether the words between a line's head and the record that ends it only name a source. */
function isPrefix(words: string, line: MatchedText, inner: Content): boolean {
  if (words === '') return true;
  if (line.level !== undefined) return false;
  return namesItself(inner) || /^\S+(?: \|)?$/.test(words);
}

/**
 * The record that ends the line, with its gaps filled from the head; undefined if the text in front
 * is more than a prefix.
 */
function innerRecord(
  line: MatchedText,
  inner: Content,
  words: string,
  context: TextContext,
): Content | undefined {
  if (!isPrefix(words, line, inner)) return undefined;
  if (inner.format === 'logfmt' && isProse(words)) return undefined;
  const outer = headContent(line, undefined, context);
  const named =
    getField(outer.fields, 'prefix') ??
    getField(outer.fields, 'app') ??
    getField(outer.fields, 'time');
  const prefix = prefixName((line.special(c.LEAD) ?? '') + words) || named;
  const withPrefix = mergeFields(inner.fields, fieldsOf([['prefix', prefix]]));
  inner.fields = mergeFields(withPrefix, outer.fields);
  fillRoles(inner, outer);
  return inner;
}

/**
 * Pairs that are in no message would be lost if they gave way to the head's fields, so they stay,
 * or get a leading `_`.
 */
function addOwnPairs(content: Content, pairs: Fields, line: MatchedText): void {
  const taken = new Set(content.fields.keys);
  for (const [key, value] of pairsOf(pairs)) {
    const mustMove =
      taken.has(key) && (Object.hasOwn(OWN_KEYS, key) || (line.traits & c.FROM_INNER) !== 0);
    addField(content.fields, mustMove ? `_${key}` : key, value);
  }
}

/**
 * The text's record: its head, and the fields in its body. `tail` is the size in bytes of an object
 * that trails the body.
 */
function textContent(
  line: MatchedText,
  context: TextContext,
  tail: number,
): { content: Content; pairs: Fields } {
  const message = (line.special(c.LEAD) ?? '') + line.special(c.MESSAGE);
  const content = headContent(line, message, context);
  const { pairs, labelled } = line.pairs(tail);
  if (line.hasOpenMessage) content.fields = mergeFields(content.fields, pairs);
  else addOwnPairs(content, pairs, line);
  for (const more of [line.bodyFields(), labelled]) {
    if (more.keys.length) content.fields = mergeFields(content.fields, more);
  }
  for (const role of ['logger', 'caller'] as const) {
    const value = getField(pairs, role);
    if (typeof value === 'string' && value !== '') content[role] ??= value;
  }
  return { content, pairs };
}

/**
 * Gives the record a level from these fields, if it has none. In a sentence, a bare number is no
 * level.
 */
function takeLevel(content: Content, fields: Fields, structure: Structurer): void {
  if (content.level === undefined && fields.keys.length > 0) {
    fillRoles(content, structure('text', fields), ['level']);
  }
}

/**
 * Reads a line that is neither JSON nor logfmt. If it is text in front of one of them, the record
 * is the inner one and the text fills its gaps. Otherwise the text is the record, and pairs or an
 * object in it add fields.
 */
export function readText(
  text: string,
  context: TextContext,
  structure: Structurer | undefined,
): ReadText {
  const line = new MatchedText(text, context.options.levelNames);
  line.readLine();
  const { traits } = line;
  const body = line.hasOpenMessage ? (line.special(c.MESSAGE) as string) : '';
  const object = trailingObject(body);
  const mayHoldRoles =
    body.includes('=') &&
    (line.hasRoleKey || context.options.roleKeys.level !== undefined) &&
    !isStatement(body);
  const inner = object ?? (mayHoldRoles ? trailingLogfmt(body) : undefined);
  if (inner && structure) {
    const innerContent = structure(object ? 'json' : 'logfmt', inner.fields);
    const record = innerRecord(line, innerContent, body.slice(0, inner.start).trim(), context);
    if (record) return { content: record, traits: namesItself(record) ? traits | c.OPENS : traits };
  }
  const tail = object ? Buffer.byteLength(body.slice(object.start)) : 0;
  const { content, pairs } = textContent(line, context, tail);
  content.text = text;
  content.firstLine = text;
  if (line.level === undefined && line.hasRoleKey && isStatement(body)) {
    content.fields = withoutField(content.fields, 'level');
  }
  if (object) content.fields = mergeFields(content.fields, object.fields);
  if (traits & c.INDENTED) return { content, traits };
  if (structure && mayHoldRoles) {
    const textPairs = pairsOf(pairs).filter(([, value]) => typeof value === 'string');
    takeLevel(content, fieldsOf(textPairs), structure);
  }
  if (structure && object) takeLevel(content, object.fields, structure);
  return { content, traits: content.level === undefined ? traits : traits | c.OPENS };
}

/**
 * The record of a text entry whose first line may be that of a layout of several. Undefined if none
 * fits.
 */
export function readTextEntry(
  text: string,
  context: TextContext,
): { content: Content; stack: string | undefined } | undefined {
  const entry = new MatchedText(text, context.options.levelNames);
  const stack = entry.readEntry();
  if ((entry.traits & c.WHOLE_ENTRY) === 0) return undefined;
  return { content: textContent(entry, context, 0).content, stack };
}

/**
 * Whether the text opens as a sentence does, and so is no line of a log. If so, gives the fields in
 * it.
 */
export function fieldsInProse(text: string, context: TextContext): Fields | undefined {
  const prose = new MatchedText(text, context.options.levelNames);
  if (!prose.readProse()) return undefined;
  return withoutField(textContent(prose, context, 0).content.fields, 'message');
}
