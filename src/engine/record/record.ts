// The record, its roles, and the options that say how entries become records.
import { doubtAbout, type Instant } from '../time/instant.js';
import type { Clock, EpochUnit } from '../time/parse.js';
import type { Level } from '../value/level.js';
import type { Path } from '../value/path.js';
import type { Fields, Value } from '../value/value.js';
import type { NamedFormat } from './named-format-spec.js';

export const ROLES = ['time', 'level', 'message', 'logger', 'caller'] as const;
export const TEXT_ROLES = ['message', 'logger', 'caller'] as const;

export type Role = (typeof ROLES)[number];

export interface Roles {
  time: Instant | undefined;
  level: Level | undefined;
  message: string | undefined;
  logger: string | undefined;
  caller: string | undefined;
}

/** The dotted names of the keys that filled each role. */
export interface RoleSources extends Partial<Record<Role, readonly string[]>> {
  /**
   * For a repeated key, which of its values filled the role, from 0. Where this does not say, it is
   * the last.
   */
  repeats?: readonly (readonly [key: string, index: number])[];
}

/** A record that may be any JSON value: a document, or what the user's JavaScript or jq gave. */
export interface Document {
  readonly root: Value;
  /** The HTTP headers that stood in front of it. */
  readonly headers: string;
  /** Set for a script's result, where a string prints bare. */
  readonly result?: 'compact' | 'indented';
}

/** Something about the input that the user should hear of. */
export type Remark =
  | 'day-order'
  | 'date'
  | 'zone'
  | 'too-deep'
  | 'flawed-json'
  | 'ragged-row'
  | 'other-header'
  | 'open-quote';

/** What parsing an entry gives. */
export interface Content extends Roles {
  format: 'json' | 'logfmt' | 'text';
  fields: Fields;
  from: RoleSources;
  /**
   * A text record as it was, less its colour codes. Undefined where an envelope has to be shown
   * around it.
   */
  text: string | undefined;
  /** A text record's first line, without what wrapped it. */
  firstLine: string | undefined;
  /** The keys whose strings were unwrapped. Names and pointers still find them. */
  wrapped: Fields | undefined;
  document: Document | undefined;
  /** It is told only if this content becomes a record. */
  remark: Remark | undefined;
  /** It stands for a batch with no entries, and is to become no record. */
  hollow: boolean;
}

/** The source of one or more records: a line, several lines, or an element of a top-level array. */
export interface Entry {
  /** An index into the run's inputs. */
  readonly input: number;
  readonly line: number;
  /** Byte offsets in the decoded input. Lines of other streams may lie between them. */
  readonly start: number;
  readonly end: number;
  /** Without the last line feed. */
  readonly raw: string;
  /** The source bytes, one to a character, where they are not UTF-8. */
  readonly legacyBytes: string | undefined;
}

export interface LogRecord {
  readonly content: Content;
  readonly entry: Entry;
  /** Which of its entry's records this is. */
  readonly part: number;
}

export function contentOf(format: Content['format'], fields: Fields): Content {
  // Every property is set here, so that all contents have one shape.
  return {
    format,
    fields,
    time: undefined,
    level: undefined,
    message: undefined,
    logger: undefined,
    caller: undefined,
    from: {},
    text: undefined,
    firstLine: undefined,
    wrapped: undefined,
    document: undefined,
    remark: undefined,
    hollow: false,
  };
}

export const rootOf = (content: Content): Value =>
  content.document ? content.document.root : content.fields;

/**
 * Gives `content` each of these roles that it lacks. A time whose date was guessed gives way to one
 * that has its own.
 */
export function fillRoles(content: Content, other: Content, roles: readonly Role[] = ROLES): void {
  const hasWorseTime =
    content.time && other.time && doubtAbout(content.time) > doubtAbout(other.time);
  let from: RoleSources | undefined;
  for (const role of roles) {
    const isOpen = content[role] === undefined || (role === 'time' && hasWorseTime);
    if (!isOpen || other[role] === undefined) continue;
    (content as Record<Role, unknown>)[role] = other[role];
    // Contents may share their sources, so these are a copy. A spread is several times as slow.
    const { time, level, message, logger, caller, repeats } = content.from;
    from ??= { time, level, message, logger, caller, repeats };
    from[role] = other.from[role];
  }
  if (from) content.from = from;
}

/** How entries become records. Plain data. */
export interface ParseOptions {
  /** `auto`, `json`, `logfmt`, `text`, or the name of one of `formats`. */
  readonly format: string;
  readonly formats: readonly NamedFormat[];
  /** Docker's envelope is taken off, though `format` is not `auto`: the format is the line's. */
  readonly opensDockerLines?: boolean;
  readonly strict: boolean;
  readonly zone: string;
  readonly epochUnit?: EpochUnit;
  /** Dotted names that take the place of the search for a role. */
  readonly roleKeys: Readonly<Partial<Record<Role, string>>>;
  /** The patterns of `--parse`, and the field that they read. */
  readonly extraction?: { readonly patterns: readonly string[]; readonly from?: Path };
  /** The user's own level names, in lower case. */
  readonly levelNames: readonly (readonly [name: string, level: Level])[];
}

/** What reading a role's value needs to know. */
export interface RoleContext {
  readonly clock: Clock;
  levelNamed(word: string): Level | undefined;
}
