// Turns the text of a row into a record's content.
import { type Content, fillRoles, ROLES, type RoleSources } from '../../record/record.js';
import { addField, type Fields, fieldsOf, mergeFields, withoutField } from '../../value/value.js';
import { bareValue } from '../logfmt.js';
import type { Parser } from '../parser.js';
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
  if (text.includes('\t')) return splitCells(text, { separator: '\t', quoting: header.quoting, padded: false });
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
 * Reads a message as any line is read. The columns keep their values, and the inner record adds its other fields.
 * Its roles win too, unless it is plain text.
 */
function withMessageOpened(row: Content, cell: string, parser: Parser): Content {
  const message = cell.trimEnd();
  const lineEnd = message[0] === '{' ? -1 : message.search(/\r?\n/);
  const firstLine = lineEnd < 0 ? message : message.slice(0, lineEnd);
  if (firstLine.trim() === '') return row;
  const { contents, opens } = parser.line(firstLine);
  if (contents.length !== 1) return row;
  const [inner] = contents;
  if (!opens && inner.format === 'text') {
    if (inner.fields.keys.length > 1) row.fields = mergeFields(row.fields, withoutField(inner.fields, 'message'));
    return row;
  }
  if (inner.message !== undefined) {
    if (lineEnd >= 0) inner.message += message.slice(lineEnd);
    // The column is shown as the message, and not once more as a field.
    inner.from = { ...inner.from, message: [...(inner.from.message ?? []), ...(row.from.message ?? [])] };
  }
  inner.fields = mergeFields(row.fields, inner.fields);
  inner.format = inner.format === 'text' ? row.format : inner.format;
  inner.text = undefined;
  inner.remark = row.remark ?? inner.remark;
  fillRoles(inner, row);
  return inner;
}

/** Undefined for a row whose cells are all empty. `text` has no line end of its own. */
export function rowContent(header: BoundHeader, text: string, parser: Parser): Content | undefined {
  const { names, roleKeys, absent, messageColumn } = header;
  const { cells, hasOpenQuote } = cellsOf(header, text);
  if (cells.every((cell) => cell.trim() === '')) return undefined;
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
  if (hasOpenQuote && header.quoting === 'multiline') content.remark = 'open-quote';
  return message === undefined ? content : withMessageOpened(content, message, parser);
}
