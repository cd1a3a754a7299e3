// Tells the format of an entry's text, and has it read.
import type { Content, ParseOptions, Remark, RoleContext } from '../record/record.js';
import { RoleFinder } from '../record/roles.js';
import type { Clock } from '../time/parse.js';
import { zoneNamed } from '../time/zone.js';
import { JsonReader, parseJsonObject } from '../value/json.js';
import { type Level, levelNamed, stripColour } from '../value/level.js';
import { addField, type Fields, isFields } from '../value/value.js';
import { readAudit } from './audit.js';
import { Opener } from './envelopes/opener.js';
import { readFlawedObject } from './flawed-json.js';
import { opensLogfmt, parseLogfmt } from './logfmt.js';
import { OPENS } from './matcher/codes.js';
import { compileFormat, type FormatReader } from './named-format.js';
import { MatchedText } from './plain-matcher.js';
import { bareText, readText, type Structurer } from './text.js';

export interface ParsedLine {
  readonly contents: Content[];
  /** Whether the line starts a record whatever stands above it. */
  readonly opens: boolean;
  /** Whether all of it was JSON or logfmt. */
  readonly structured: boolean;
  /** Whether it is just one JSON object, whatever that holds. */
  readonly isOneObject?: boolean;
  /** What the matcher knows of a line that it has read. */
  readonly traits?: number;
}

/** Turns the text of an entry into records. It keeps nothing from one entry to the next. */
export class Parser implements RoleContext {
  readonly roles: RoleFinder;
  readonly clock: { -readonly [Key in keyof Clock]: Clock[Key] };
  remark: (remark: Remark) => void = () => {};
  private readonly chosenFormat: FormatReader | undefined;
  /** The user's text formats, tried before the built-in layouts. */
  private textFormats: FormatReader[] | undefined;
  private readonly levelNames: ReadonlyMap<string, Level>;
  private readonly opener = new Opener(this);
  private readonly structurer: Structurer = (format, fields) =>
    this.roles.content(format, fields, this);

  constructor(readonly options: ParseOptions) {
    this.roles = new RoleFinder(options.roleKeys);
    this.clock = {
      zone: zoneNamed(options.zone),
      unit: options.epochUnit,
      latest: Date.now() / 1000,
    };
    this.levelNames = new Map(options.levelNames);
    const chosen = options.formats.find(({ name }) => name === options.format);
    this.chosenFormat = chosen && compileFormat(chosen);
  }

  /** Whether prefixes and envelopes are taken off. */
  get unwraps(): boolean {
    return this.options.format === 'auto';
  }

  reads(format: 'json' | 'logfmt'): boolean {
    return this.unwraps || this.options.format === format;
  }

  levelNamed(word: string): Level | undefined {
    const usersLevel = this.levelNames.size ? this.levelNames.get(word.toLowerCase()) : undefined;
    return usersLevel ?? levelNamed(word);
  }

  /** `text` is not blank, and has no line end of its own. */
  line(text: string, depth = 0): ParsedLine {
    const clean = stripColour(text);
    const named = this.chosenFormat?.(clean, this, this.structurer);
    if (named) return { contents: named, opens: true, structured: true };
    const indent = clean.charCodeAt(0) > 0x20 ? 0 : Math.max(0, clean.search(/[^ \t]/));
    const mayBeJson = clean[indent] === '{' && (this.reads('json') || this.chosenFormat);
    const json = mayBeJson ? this.json(clean, depth) : undefined;
    if (json) return json;
    if (this.reads('logfmt') && opensLogfmt(clean, indent)) {
      return { contents: this.logfmt(clean, depth), opens: true, structured: true };
    }
    if (this.options.format === 'json' || this.options.format === 'logfmt') {
      return { contents: [bareText(clean)], opens: true, structured: false };
    }
    for (const read of this.storedTextFormats()) {
      const contents = read(clean, this, this.structurer);
      if (contents) return { contents, opens: true, structured: true };
    }
    const { content, traits } = readText(clean, this, this.unwraps ? this.structurer : undefined);
    return {
      contents: [content],
      traits,
      opens: (traits & OPENS) !== 0,
      structured: content.format !== 'text',
    };
  }

  private storedTextFormats(): FormatReader[] {
    if (this.textFormats) return this.textFormats;
    const formats = this.unwraps ? this.options.formats : [];
    this.textFormats = formats
      .filter((format) => format.type !== 'json' && format.pattern?.main)
      .map(compileFormat);
    return this.textFormats;
  }

  /**
   * The matcher's traits of a line that nothing else would read, found without making its record.
   * The record may open an entry even where these say that it does not. `text` has no colour codes.
   */
  bareTraits(text: string): number | undefined {
    if (!this.unwraps || this.storedTextFormats().length > 0) return undefined;
    const startsVisibly = text.charCodeAt(0) > 0x20;
    if (!startsVisibly || text[0] === '{' || opensLogfmt(text, 0)) return undefined;
    const line = new MatchedText(text, this.options.levelNames);
    line.readLine();
    return line.traits;
  }

  /** One object or several. Whatever trails them is one more record, of text. */
  private json(text: string, depth: number): ParsedLine | undefined {
    const reader = new JsonReader(text, 0, this.options.strict);
    const contents: Content[] = [];
    let end = 0;
    let objects = 0;
    while (reader.peek() === 0x7b) {
      const value = reader.value();
      if (!isFields(value)) break;
      for (const content of this.object('json', value, depth)) contents.push(content);
      objects++;
      if (reader.peek() === 0x2c) reader.at++;
      end = reader.at;
    }
    if (reader.tooDeep) this.remark('too-deep');
    if (contents.length === 0) return reader.tooDeep ? undefined : this.flawedJson(text, depth);
    const rest = end === text.length ? '' : text.slice(end).trim();
    if (rest) contents.push(readText(rest, this, undefined).content);
    const isOneObject = objects === 1 && rest === '' && text.endsWith('}');
    return { contents, opens: true, structured: rest === '', isOneObject };
  }

  /** An indented line is left alone: it is more likely a part of a torn object than a record. */
  private flawedJson(text: string, depth: number): ParsedLine | undefined {
    if (this.options.strict || text[0] !== '{') return undefined;
    const flawed = readFlawedObject(text);
    if (!flawed) return undefined;
    const contents = this.object('json', flawed.fields, depth);
    for (const content of contents) {
      content.remark = 'flawed-json';
      content.hollow = false;
    }
    const next = depth === 0 ? parseJsonObject(flawed.rest) : undefined;
    return {
      contents: next ? contents.concat(this.object('json', next)) : contents,
      opens: true,
      structured: false,
    };
  }

  private logfmt(text: string, depth: number): Content[] {
    const audit = readAudit(text, this.clock);
    if (audit) return [audit];
    const { fields, words } = parseLogfmt(text);
    if (words) {
      const hasMessage = fields.keys.some((key) => key === 'msg' || key === 'message');
      addField(fields, hasMessage ? 'text' : 'message', words);
    }
    return this.object('logfmt', fields, depth);
  }

  /**
   * The records that some fields stand for: one, or those inside an envelope. Never none: see
   * `Content.hollow`.
   */
  object(format: Content['format'], fields: Fields, depth = 0): Content[] {
    return this.opener.records(format, fields, depth);
  }

  /**
   * Reads what `key` holds as any line is read. The envelope gains the fields that it lacks, and
   * its own keep their values. The inner roles win, but for a guessed date.
   */
  opened(envelope: Content, key: string): Content {
    return this.opener.opened(envelope, key, 0);
  }

  /** False may be wrong, but never true. */
  isMereMessage(text: string): boolean {
    return this.opener.isMereMessage(text);
  }
}
