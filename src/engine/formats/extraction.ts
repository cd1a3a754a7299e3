// `--parse`: patterns that make fields of a record's text, on the spot.
import { LqError } from '../../grammar/errors.js';
import {
  type Content,
  type LogRecord,
  type ParseOptions,
  type RoleContext,
  TEXT_ROLES,
} from '../record/record.js';
import type { Instant } from '../time/instant.js';
import { parseTime } from '../time/parse.js';
import { type Level, pinoLevel, stripColour } from '../value/level.js';
import { findOne, type Path } from '../value/path.js';
import { compileRegex } from '../value/regex.js';
import {
  addField,
  type Fields,
  fieldsOf,
  mergeFields,
  pairsOf,
  textOf,
  type Value,
} from '../value/value.js';
import { capturedTime } from './captures.js';
import { bareValue } from './logfmt.js';
import * as c from './matcher/codes.js';
import type { Piece } from './program/pieces.js';

export interface ExtractionPattern {
  readonly names: readonly string[];
  /** The text of each capture; undefined if the pattern does not fit. */
  match(text: string): (string | undefined)[] | undefined;
  /** The same pattern for the matcher, where it can be one. */
  readonly pieces?: readonly Piece[];
}

const NAMED_GROUP = /\(\?P?<[^=!]/;
/** A capture, or a backslash that makes a `<` stand for itself. */
const CAPTURE = /\\<|<([\p{L}_@][\p{L}\p{N}_.@-]*)>/gu;
const SKIP = '_';

function compileNamedGroups(source: string): ExtractionPattern {
  const regex = compileRegex(source);
  if (regex.names.length === 0) {
    throw new LqError('this regex has no named group: write one as (?<name>...)');
  }
  return {
    names: regex.names.map(([name]) => name),
    match(text) {
      const groups = regex.groups(text);
      return groups && regex.names.map(([, index]) => groups[index] ?? undefined);
    },
  };
}

/** The names of the captures, and the literals around them, of which there is one more. */
function splitAtCaptures(source: string): { names: string[]; literals: string[] } {
  const names: string[] = [];
  const literals = [''];
  let at = 0;
  for (const { 0: whole, 1: name, index } of source.matchAll(CAPTURE)) {
    literals[names.length] += source.slice(at, index) + (name === undefined ? '<' : '');
    at = index + whole.length;
    if (name === undefined) continue;
    if (names.length > 0 && literals[names.length] === '') {
      throw new LqError(
        `nothing tells where <${names.at(-1)}> ends and <${name}> starts: ` +
          'put the text that parts them in between',
      );
    }
    if (name !== SKIP && names.includes(name)) {
      throw new LqError(`<${name}> is captured twice: give one another name, or write <_>`);
    }
    names.push(name);
    literals.push('');
  }
  literals[names.length] += source.slice(at);
  return { names, literals };
}

function piecesOf(names: readonly string[], literals: readonly string[]): Piece[] {
  const upTo = (literal: string, field?: string): Piece =>
    literal === '' ? { operation: c.REST, field } : { operation: c.UNTIL, literal, field };
  const captures = names.map((name, index) =>
    upTo(literals[index + 1], name === SKIP ? undefined : `<${name}>`),
  );
  const opening = literals[0] === '' ? [] : [upTo(literals[0])];
  return [...opening, ...captures, { operation: c.ACCEPT }];
}

function compileCaptures(source: string): ExtractionPattern {
  const { names, literals } = splitAtCaptures(source);
  const kept = names.filter((name) => name !== SKIP);
  if (kept.length === 0) {
    throw new LqError(
      "this pattern captures nothing: write a field as <name>, as in 'took <ms>ms'",
    );
  }
  const suitsMatcher = kept.length <= c.MAX_CAPTURES && Buffer.from(source).toString() === source;
  return {
    names: kept,
    pieces: suitsMatcher ? piecesOf(names, literals) : undefined,
    match(text) {
      const captures: string[] = [];
      let at = text.indexOf(literals[0]);
      for (let index = 0; index < names.length && at >= 0; index++) {
        const start = at + literals[index].length;
        const closing = literals[index + 1];
        at = closing === '' ? text.length : text.indexOf(closing, start);
        if (names[index] !== SKIP) captures.push(text.slice(start, at));
      }
      return at < 0 ? undefined : captures;
    },
  };
}

/** Throws an `LqError` that says what is wrong with the pattern. */
export const compileExtraction = (source: string): ExtractionPattern =>
  NAMED_GROUP.test(source) ? compileNamedGroups(source) : compileCaptures(source);

/** The fields, with each capture in the place of the value of its name. */
function withCaptures(fields: Fields, captures: Fields): Fields {
  const replaced = new Map(pairsOf(captures));
  const result = fieldsOf(
    pairsOf(fields).filter(
      ([key], index) => !replaced.has(key) || fields.keys.indexOf(key) === index,
    ),
  );
  for (const [index, key] of result.keys.entries()) {
    if (replaced.has(key)) result.values[index] = replaced.get(key) as Value;
  }
  return mergeFields(result, captures);
}

export class Extractor {
  readonly patterns: readonly ExtractionPattern[];
  readonly from: Path | undefined;
  /** Set if `from` names a role. */
  readonly fromRole: (typeof TEXT_ROLES)[number] | undefined;
  private readonly findSubject: ((root: Value) => Value | undefined) | undefined;

  /** `fitted` is told, for each pattern, whether it has fitted a record. */
  constructor(
    { patterns, from }: NonNullable<ParseOptions['extraction']>,
    private readonly context: RoleContext,
    readonly fitted: boolean[],
  ) {
    this.patterns = patterns.map(compileExtraction);
    this.from = from;
    this.fromRole = TEXT_ROLES.find((role) => from?.kind === 'name' && from.text === role);
    this.findSubject = from && findOne(from);
    fitted.push(...patterns.map(() => false));
  }

  captures(name: string): boolean {
    return this.patterns.some(({ names }) => names.includes(name));
  }

  timeOf(value: Value): Instant | undefined {
    const { clock } = this.context;
    const time = parseTime(value, clock);
    if (time !== undefined) return time;
    return typeof value === 'string' ? capturedTime(value.trim(), clock) : undefined;
  }

  levelOf(value: Value): Level | undefined {
    const named = this.context.levelNamed(textOf(value));
    if (named !== undefined) return named;
    return typeof value === 'number' ? pinoLevel(value) : undefined;
  }

  /**
   * Gives the record the captures of every pattern that fits it. Of two with one name, the earlier
   * pattern's counts.
   */
  apply(record: LogRecord): void {
    const subject = this.subjectOf(record);
    if (subject === undefined || subject === null) return;
    const captures = fieldsOf();
    for (const [pattern, { names, match }] of this.patterns.entries()) {
      const texts = match(textOf(subject));
      if (!texts) continue;
      this.fitted[pattern] = true;
      for (const [index, text] of texts.entries()) {
        if (text !== undefined && !captures.keys.includes(names[index])) {
          addField(captures, names[index], bareValue(text));
        }
      }
    }
    if (captures.keys.length === 0) return;
    record.content.fields = withCaptures(record.content.fields, captures);
    for (const [name, value] of pairsOf(captures)) this.fillRole(record.content, name, value);
  }

  private subjectOf({ content, entry }: LogRecord): Value | undefined {
    if (this.fromRole) return content[this.fromRole];
    if (this.findSubject) {
      return (
        this.findSubject(content.fields) ?? (content.wrapped && this.findSubject(content.wrapped))
      );
    }
    if (content.format !== 'text') return content.message;
    return content.firstLine ?? stripColour(entry.raw.split(/\r?\n|\r$/, 1)[0]);
  }

  private roleFrom(name: string, value: Value): Instant | Level | string | undefined {
    if (name === 'time') return this.timeOf(value);
    if (name === 'level') return this.levelOf(value);
    return TEXT_ROLES.some((role) => role === name) ? textOf(value) : undefined;
  }

  /** A time or a level that cannot be read leaves the role as it was. */
  private fillRole(content: Content, name: string, value: Value): void {
    const role = this.roleFrom(name, value);
    if (role === undefined) return;
    Object.assign(content, { [name]: role });
    content.from = { ...content.from, [name]: [name] };
  }
}
