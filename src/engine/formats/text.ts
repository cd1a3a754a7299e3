import { type Content, contentOf, fillRoles, type RoleContext, type RoleSources } from '../record/record.js';
import { parseJsonObject } from '../value/json.js';
import { addField, type Fields, fieldsOf, mergeFields } from '../value/value.js';
import { opensLogfmt, pairsInProse, parseLogfmt } from './logfmt.js';
import { type LaidOut, readHead } from './text-layouts.js';

/** Gives fields their roles. */
export type Structurer = (format: Content['format'], fields: Fields) => Content;

const OWN_KEYS: RoleSources = { time: ['time'], level: ['level'], message: ['message'], logger: ['logger'], caller: ['caller'] };
const MESSAGE_ONLY: RoleSources = { message: ['message'] };

/** A line about which nothing is known. */
export function bareText(text: string): Content {
  const content = contentOf('text', { kind: 'object', keys: ['message'], values: [text] });
  content.message = text;
  content.text = text;
  content.from = MESSAGE_ONLY;
  return content;
}

function headContent(head: LaidOut, message: string | undefined): Content {
  const fields: Fields = { kind: 'object', keys: [], values: [] };
  if (head.timeText !== undefined) addField(fields, 'time', head.timeText);
  if (head.levelText !== undefined) addField(fields, 'level', head.levelText);
  if (message !== undefined) addField(fields, 'message', message);
  if (head.logger !== undefined) addField(fields, 'logger', head.logger);
  if (head.caller !== undefined) addField(fields, 'caller', head.caller);
  const ownCount = fields.keys.length;
  for (const pair of head.pairs) {
    if (pair[1] !== undefined && (ownCount === 0 || fields.keys.lastIndexOf(pair[0], ownCount - 1) < 0)) addField(fields, pair[0], pair[1]);
  }
  const content = contentOf('text', fields);
  content.time = head.time;
  content.level = head.level;
  content.message = message;
  content.logger = head.logger;
  content.caller = head.caller;
  content.from = OWN_KEYS;
  return content;
}

/** The JSON object that ends the text, and where it starts. Only the first few braces are tried. */
function trailingObject(line: string): { fields: Fields; start: number } | undefined {
  // Monolog follows its context with a list of extras, which is usually empty.
  const text = line.endsWith('} []') ? line.slice(0, -3) : line;
  if (!text.trimEnd().endsWith('}')) return undefined;
  const opening = /\{\s{0,8}"/g;
  for (let tries = 0, found = opening.exec(text); found && tries < 4; tries++, found = opening.exec(text)) {
    const before = text.slice(Math.max(0, found.index - 4), found.index);
    // The value of a pair, or of a key in JSON that was torn, is not the line's own object.
    const fields = /=$|": ?\[?$|\}, ?$/.test(before) ? undefined : parseJsonObject(text, found.index);
    if (fields) return { fields, start: found.index };
  }
  return undefined;
}

/** Where pairs that hold a level or a message start, if they run to the end of the text. */
function trailingLogfmt(text: string): { fields: Fields; start: number } | undefined {
  const start = /(?:^|(?<= ))[A-Za-z_@][\w.@-]{0,60}=/.exec(text.slice(0, 400))?.index;
  if (start === undefined || !opensLogfmt(text, start) || !/(?:^| )(?:msg|message|level|lvl)=/.test(text)) return undefined;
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

function addExtra(content: Content, extra: Fields, structure: Structurer | undefined): void {
  content.fields = mergeFields(content.fields, extra);
  if (structure && content.level === undefined) fillRoles(content, structure('text', extra), ['level']);
}

/** Whether a line opens a record wherever it stands, and the record that it makes. */
export interface ReadText {
  readonly content: Content;
  readonly opens: boolean;
}

/**
 * Reads a line that is neither JSON nor logfmt. If it is text in front of one of them, the record is the inner
 * one and the text fills its gaps. Otherwise the text is the record, and pairs or an object in it add fields.
 */
export function readText(text: string, context: RoleContext, structure: Structurer | undefined): ReadText {
  const head = readHead(text, context);
  const body = head?.body ?? text;
  const searchable = head?.message === undefined;
  const object = searchable ? trailingObject(body) : undefined;
  const inner = object ?? (searchable && body.includes('=') ? trailingLogfmt(body) : undefined);
  if (inner && structure) {
    const content = structure(object ? 'json' : 'logfmt', inner.fields);
    const words = body.slice(0, inner.start).trim();
    const isPrefix = words === '' || (head?.level === undefined && (namesItself(content) || /^\S+(?: \|)?$/.test(words)));
    if (isPrefix && (object || !/\s[a-z]/.test(words))) {
      const outer = head && headContent(head, undefined);
      const app = head?.pairs.find(([key]) => key === 'app')?.[1];
      const prefix = prefixName((head?.lead ?? '') + words) || app || head?.timeText;
      content.fields = mergeFields(mergeFields(content.fields, fieldsOf([['prefix', prefix]])), outer?.fields ?? fieldsOf());
      if (outer) fillRoles(content, outer);
      return { content, opens: head !== undefined || namesItself(content) };
    }
  }
  const content = head ? headContent(head, head.message ?? head.lead + body) : bareText(text);
  content.text = text;
  const prose = object ? body.slice(0, object.start) : body;
  if (searchable && prose.includes('=')) addExtra(content, pairsInProse(prose), structure);
  if (object) addExtra(content, object.fields, structure);
  return { content, opens: head !== undefined || content.level !== undefined };
}
