// Takes envelopes off: reads what is inside as any line is read, and joins it with the keys around
// it.
import { type Content, fillRoles, ROLES, type Role } from '../../record/record.js';
import type { RoleFinder } from '../../record/roles.js';
import { isInOtherZone } from '../../time/instant.js';
import { JsonReader } from '../../value/json.js';
import { stripColour } from '../../value/level.js';
import {
  type Fields,
  fieldsOf,
  getField,
  isFields,
  mergeFields,
  textOf,
  withoutField,
} from '../../value/value.js';
import { opensLogfmt } from '../logfmt.js';
import { FROM_INNER, ONLY_TIME } from '../matcher/codes.js';
import { bareText, type TextContext } from '../text.js';
import { isJournalEntry, nestedIn, objectInMessage, parcelsIn } from './envelopes.js';
import type { Parcel } from './parcel.js';

/** Envelopes inside envelopes are followed this far. */
const MAX_WRAPPING = 4;
const BESIDE_MESSAGE: readonly Role[] = ['time', 'level', 'logger', 'caller'];
const MESSAGE_PAIR = /(?:^|[\s,;])(?:msg|message)=/;

/** What an envelope's text holds: one record, or the entries of a batch. */
interface Inside {
  readonly contents: Content[];
  /** Whether it is text with no structure of its own. */
  readonly isBare: boolean;
}

/** What the opener needs of the parser that owns it. */
interface LineParser extends TextContext {
  readonly roles: RoleFinder;
  /** Whether envelopes are taken off at all. */
  readonly unwraps: boolean;
  /** `depth` is the number of envelopes around the text. */
  line(text: string, depth: number): { contents: Content[]; opens: boolean; traits?: number };
}

export class Opener {
  constructor(private readonly parser: LineParser) {}

  /** The records that some fields stand for. `extra` is what stood around them in a batch. */
  records(format: Content['format'], fields: Fields, depth: number, extra?: Fields): Content[] {
    const { roles } = this.parser;
    const content = roles.content(format, fields, this.parser);
    const { special, collected } = roles;
    if (extra) this.addExtra(content, extra);
    if (!this.parser.unwraps || depth >= MAX_WRAPPING) return [content];
    if (!special) return [this.withObjectInMessage(content)];
    const parcels = parcelsIn(content);
    if (parcels?.length === 0) return [Object.assign(content, { hollow: true })];
    if (parcels) return parcels.flatMap((parcel) => this.unpack(format, parcel, depth));
    if (isJournalEntry(content)) return this.replaced(content, 'MESSAGE', depth);
    if (collected !== undefined) return [this.opened(content, collected, depth)];
    return [this.withNested(content, depth) ?? this.withObjectInMessage(content)];
  }

  /** The envelope with the fields and roles of what `key` holds. Its own keys keep their values. */
  opened(envelope: Content, key: string, depth: number): Content {
    const value = getField(envelope.fields, key);
    if (isFields(value)) return this.joined(envelope, key, this.records('json', value, depth + 1));
    if (typeof value !== 'string') return envelope;
    const isDated = envelope.time !== undefined;
    return this.joined(envelope, key, this.inside(value, depth, isDated).contents);
  }

  /** Whether this text, as an envelope's message, would stay just as it is and add no field. */
  isMereMessage(text: string): boolean {
    // Most text with pairs or JSON is not, and is told so at no cost.
    if (/[={]/.test(text)) return false;
    const { contents, isBare } = this.inside(text, 0);
    return isBare && contents[0].message === text;
  }

  private unpack(
    format: Content['format'],
    { outer, extra, key }: Parcel,
    depth: number,
  ): Content[] {
    if (key === undefined) return this.records(format, outer, depth + 1, extra);
    const envelope = this.parser.roles.content(format, outer, this.parser);
    if (extra) this.addExtra(envelope, extra);
    return this.replaced(envelope, key, depth);
  }

  private addExtra(content: Content, extra: Fields): void {
    const ownCount = content.fields.keys.length;
    content.fields = mergeFields(content.fields, extra);
    const { keys, values } = content.fields;
    const added: Fields = {
      kind: 'object',
      keys: keys.slice(ownCount),
      values: values.slice(ownCount),
    };
    fillRoles(content, this.parser.roles.content(content.format, added, this.parser));
  }

  /** What `key` holds takes its place, and the envelope's other keys stay. */
  private replaced(envelope: Content, key: string, depth: number): Content[] {
    const isMessage = envelope.from.message?.[0] === key;
    const text = isMessage
      ? (envelope.message as string)
      : textOf(getField(envelope.fields, key) ?? '');
    const { contents, isBare } = this.inside(text, depth);
    // Text with no structure of its own is best left under the key that it has.
    if (isMessage && isBare) return [Object.assign(envelope, { message: contents[0].message })];
    return contents.map((inner) => {
      if (isMessage && inner.format === 'logfmt') inner.message ??= withoutLineEnd(text);
      return wrap(inner, envelope, key);
    });
  }

  private joined(envelope: Content, key: string, contents: readonly Content[]): Content {
    // One entry stays one record, so a batch inside it stays closed.
    if (contents.length !== 1) return envelope;
    const [inner] = contents;
    const isMessage =
      envelope.message === undefined || envelope.from.message?.includes(key) === true;
    const content: Content = {
      ...inner,
      format: envelope.format,
      from: { ...inner.from },
      text: undefined,
      hollow: false,
    };
    content.fields = mergeFields(envelope.fields, inner.fields);
    content.wrapped = envelope.wrapped ?? inner.wrapped;
    content.remark = envelope.remark ?? inner.remark;
    if (inner.message !== undefined) content.from.message = [...(inner.from.message ?? []), key];
    for (const role of ROLES) {
      const isEnvelopes =
        this.parser.options.roleKeys[role] !== undefined || (role === 'message' && !isMessage);
      if (isEnvelopes && envelope[role] !== undefined) content[role] = undefined;
    }
    const timeText = inner.format === 'text' ? String(getField(inner.fields, 'time')) : '';
    if (inner.time && envelope.time && isInOtherZone(inner.time, timeText, envelope.time)) {
      content.time = undefined;
    }
    fillRoles(content, envelope);
    return content;
  }

  private withNested(content: Content, depth: number): Content | undefined {
    const nested = nestedIn(content);
    if (!nested) return undefined;
    return this.joined(content, nested.key, this.unpack(content.format, nested.parcel, depth));
  }

  private withObjectInMessage(content: Content): Content {
    const found = content.message === undefined ? undefined : objectInMessage(content.message);
    if (!found) return content;
    const inner = this.parser.roles.content('json', found.fields, this.parser);
    if (found.route === undefined) {
      content.fields = mergeFields(content.fields, found.fields);
      fillRoles(content, inner, ['time', 'level']);
      return content;
    }
    inner.fields = mergeFields(inner.fields, fieldsOf([['prefix', found.route]]));
    return wrap(inner, content, content.from.message?.[0] ?? '');
  }

  /** With `isDated`, a date that merely opens or stands in a sentence is left to it. */
  private inside(logged: string, depth: number, isDated = false): Inside {
    const text = stripColour(withoutLineEnd(logged));
    const start = text.search(/\S/);
    if (start < 0) return { contents: [bareText(text)], isBare: true };
    const json = text[start] === '{' ? this.jsonInside(text, depth) : undefined;
    if (json) return { contents: json, isBare: false };
    const isPairs = opensLogfmt(text, start);
    const headEnd = isPairs ? -1 : text.indexOf('\n', start);
    const head = headEnd < 0 ? text : lineAround(text, start, headEnd);
    const { contents, opens, traits = 0 } = this.parser.line(head, depth + 1);
    const [content] = contents;
    if (isDated && hasOnlyTime(content, traits)) {
      const sentence = bareText(text);
      sentence.fields = mergeFields(sentence.fields, withoutField(content.fields, 'time'));
      return { contents: [sentence], isBare: false };
    }
    const isBare = !opens && content.fields.keys.length === 1;
    if (isBare && headEnd >= 0) return { contents: [bareText(text)], isBare };
    if (headEnd >= 0) addLines(content, text.slice(headEnd + 1));
    // The words between the pairs are no message without them.
    const hasLooseWords =
      isPairs && content.from.message?.[0] === 'message' && !MESSAGE_PAIR.test(text);
    if (hasLooseWords && content.message === getField(content.fields, 'message')) {
      setMessage(content, text);
    }
    return { contents, isBare };
  }

  /** An object, and whatever trails it, is one entry. */
  private jsonInside(text: string, depth: number): Content[] | undefined {
    const reader = new JsonReader(text, 0, this.parser.options.strict);
    const fields = reader.value();
    if (!isFields(fields)) return undefined;
    const rest = text.slice(reader.at);
    if (rest.trim() === '') return this.records('json', fields, depth + 1);
    const content = this.parser.roles.content('json', fields, this.parser);
    if (content.message === undefined) setMessage(content, text);
    else addLines(content, rest.replace(/^ *\r?\n?/, ''));
    return [content];
  }
}

function withoutLineEnd(text: string): string {
  if (!text.endsWith('\n')) return text;
  return text.slice(0, text.endsWith('\r\n') ? -2 : -1);
}

/** The line in which `at` lies, without its line end. */
function lineAround(text: string, at: number, lineFeed: number): string {
  return text.slice(text.lastIndexOf('\n', at) + 1, lineFeed).replace(/\r$/, '');
}

/** Whether the record is text whose head is a time and nothing else. */
function hasOnlyTime({ format, level }: Content, traits: number): boolean {
  if (format !== 'text' || level !== undefined) return false;
  return (traits & (ONLY_TIME | FROM_INNER)) === ONLY_TIME;
}

function setMessage(content: Content, message: string): void {
  const { keys, values } = content.fields;
  const at = keys.lastIndexOf('message');
  const fields: Fields = {
    kind: 'object',
    keys,
    values: values.map((value, index) => (index === at ? message : value)),
  };
  content.fields = mergeFields(fields, fieldsOf([['message', message]]));
  content.message = message;
  content.from = { ...content.from, message: ['message'] };
}

/**
 * The lines below an entry's first go on with a text's message. Below JSON or logfmt they are its
 * `stack`.
 */
function addLines(content: Content, lines: string): void {
  if (content.format === 'text') {
    setMessage(content, content.message ? `${content.message}\n${lines}` : lines);
    return;
  }
  const key = content.fields.keys.includes('stack') ? 'text' : 'stack';
  content.fields = mergeFields(content.fields, fieldsOf([[key, lines]]));
}

/**
 * The inner record, with the envelope's other keys, and with its roles where the inner one has
 * none.
 */
function wrap(inner: Content, envelope: Content, key: string): Content {
  inner.fields = mergeFields(inner.fields, withoutField(envelope.fields, key));
  inner.wrapped = fieldsOf([[key, getField(envelope.fields, key)]]);
  inner.text = undefined;
  inner.hollow = false;
  const isMessage = envelope.from.message?.[0] === key;
  fillRoles(inner, envelope, isMessage ? BESIDE_MESSAGE : ROLES);
  return inner;
}
