// Turns the text of a row into a record's content.
import { type Content, ROLES, type RoleSources } from '../../record/record.js';
import { addField, type Fields, fieldsOf, mergeFields, withoutField } from '../../value/value.js';
import { bareValue } from '../logfmt.js';
import type { Parser } from '../parser.js';
import { fieldsInProse } from '../text.js';
import { type Cells, splitCells } from './cells.js';
import { type Header, nameByPlace } from './header.js';

/** The columns that may hold the message, best first. */
const MESSAGE_NAMES = ['message', '@message', 'msg', '_raw', 'log', 'content'];

/** What exports call a role's column, by the letters of the name. */
const ROLE_ALIASES: ReadonlyMap<string, string> = new Map([
  ['dateandtime', 'datetime'],
  ['timegenerated', 'timestamp'],
  ['timegeneratedutc', 'timestamp'],
  ['timecreated', 'timestamp'],
  ['timestamputc', 'timestamp'],
  ['leveldisplayname', 'level'],
  ['entrytype', 'level'],
]);

/** A header, with what a parser makes of its names. */
export interface BoundHeader extends Header {
  /** For each column, the key under which roles are looked for: `Log Level` is `log_level`. */
  readonly roleKeys: readonly string[];
  /** -1 if there is none. */
  readonly messageColumn: number;
}

function messageColumnOf(names: readonly string[], chosen: string | undefined): number {
  if (chosen !== undefined) return names.indexOf(chosen);
  const lowered = names.map((name) => name.toLowerCase());
  return MESSAGE_NAMES.map((name) => lowered.indexOf(name)).find((index) => index >= 0) ?? -1;
}

export function bindHeader(header: Header, parser: Parser): BoundHeader {
  const { names } = header;
  const chosen = parser.options.roleKeys;
  const messageColumn = messageColumnOf(names, chosen.message);
  const taken = new Set(names);
  const roleKeyOf = (name: string, index: number): string => {
    if (Object.values(chosen).includes(name)) return name;
    if (index === messageColumn) return 'message';
    if (name === header.timeName) return 'timestamp';
    const lower = name.toLowerCase();
    const letters = lower.replace(/[ _()[\]-]/g, '');
    const spellings = [lower, lower.replace(/[ -]/g, '_'), ROLE_ALIASES.get(letters) ?? letters];
    const key = spellings.find((spelling) => parser.roles.slotOf(spelling) !== undefined);
    if (key === undefined || taken.has(key)) return name;
    taken.add(key);
    return key;
  };
  return { ...header, roleKeys: names.map(roleKeyOf), messageColumn };
}

function cellsOf(header: Header, text: string): Cells {
  if (header.separator !== ' ') return splitCells(text, header);
  // CloudFront parts its names by spaces and its cells by tabs.
  if (text.includes('\t')) {
    return splitCells(text, { separator: '\t', quoting: header.quoting, padded: false });
  }
  return splitCells(text.trimEnd(), header);
}

/** The sources of the roles, under the names that the header has. */
function sourcesByName(from: RoleSources, { names, roleKeys }: BoundHeader): RoleSources {
  const sources: RoleSources = {};
  for (const role of ROLES) {
    const keys = from[role];
    if (keys) sources[role] = keys.map((key) => names[roleKeys.indexOf(key)] ?? key);
  }
  return sources;
}

/**
 * Plain text adds only its pairs, where no column has the key. Any other message is opened as an
 * envelope's is.
 */
function withMessageOpened(row: Content, name: string, cell: string, parser: Parser): Content {
  const firstLine = /\S[^\r\n]*/.exec(cell)?.[0];
  if (firstLine === undefined) return row;
  if (firstLine[0] === '{') return parser.opened(row, name);
  const inProse = fieldsInProse(firstLine, parser);
  if (inProse) {
    row.fields = mergeFields(row.fields, inProse);
    return row;
  }
  const { contents, opens } = parser.line(firstLine);
  const [{ format, fields }] = contents;
  if (opens || format !== 'text') return parser.opened(row, name);
  if (fields.keys.length > 1) row.fields = mergeFields(row.fields, withoutField(fields, 'message'));
  return row;
}

/**
 * The record of a line that is plainly no row, as where another log was appended: JSON, or one with
 * a level and the wrong number of cells.
 */
function foreignContent(
  { names, separator }: Header,
  text: string,
  cellCount: number,
  parser: Parser,
): Content | undefined {
  const mayBeSentence = cellCount === 1 || separator === ' ';
  const isMisfit = cellCount !== names.length && mayBeSentence && !text.includes('\n');
  if (!isMisfit && !text.startsWith('{"')) return undefined;
  const { contents, structured } = parser.line(text);
  const [content] = contents;
  if (contents.length !== 1 || content.hollow) return undefined;
  const isForeign = structured || (isMisfit && content.level !== undefined);
  return isForeign ? content : undefined;
}

/** Whether most of the cells, the first among them, are names of columns. */
function looksLikeHeader({ names }: Header, cells: readonly string[]): boolean {
  if (!names.includes(cells[0])) return false;
  const nameCount = cells.filter((cell) => names.includes(cell)).length;
  return nameCount > Math.max(1, cells.length / 2);
}

/** Undefined for a row whose cells are all empty. `text` has no line end of its own. */
export function rowContent(header: BoundHeader, text: string, parser: Parser): Content | undefined {
  const { names, roleKeys, absent, messageColumn } = header;
  const { cells, hasOpenQuote } = cellsOf(header, text);
  if (cells.every((cell) => cell.trim() === '')) return undefined;
  const foreign = foreignContent(header, text, cells.length, parser);
  if (foreign) return foreign;
  const fields = fieldsOf();
  const forRoles: Fields = { kind: 'object', keys: [], values: fields.values };
  let isRagged = false;
  let message: string | undefined;
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    if (cell === '' || absent.includes(cell)) continue;
    const isExtra = index >= names.length;
    const name = isExtra ? nameByPlace(index) : names[index];
    addField(fields, name, bareValue(cell));
    forRoles.keys.push(isExtra ? name : roleKeys[index]);
    isRagged ||= isExtra;
    if (index === messageColumn) message = cell;
  }
  // Like logfmt, a row is flat and its values are bare.
  const content = parser.roles.content('logfmt', forRoles, parser);
  content.fields = fields;
  content.from = sourcesByName(content.from, header);
  if (isRagged) content.remark = 'ragged-row';
  if (looksLikeHeader(header, cells)) content.remark = 'other-header';
  if (hasOpenQuote && header.quoting === 'multiline') content.remark = 'open-quote';
  if (message === undefined) return content;
  return withMessageOpened(content, names[messageColumn], message, parser);
}
