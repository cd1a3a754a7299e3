// What a filter is bound in, and what its names mean there.
import type { Name, Span } from '../../grammar/ast.js';
import { LqError, QueryError } from '../../grammar/errors.js';
import { type Condition, type Diagnostic, type Field, has } from '../plan/condition.js';
import type { Present } from '../time/bound.js';
import type { Level } from '../value/level.js';
import type { Path } from '../value/path.js';
import { parsePointer } from '../value/pointer.js';

/** What binding a query needs from the run, and where it reports likely slips. */
export interface BindContext {
  readonly present: Present;
  /** The members of each set file that the query names, by its path as typed. */
  readonly sets: ReadonlyMap<string, readonly string[]>;
  readonly diagnostics: Diagnostic[];
  levelNamed(word: string): Level | undefined;
  warn(message: string): void;
}

export const ROLE_NAMES: ReadonlyMap<string, Field> = new Map([
  ['message', { kind: 'message' }],
  ['msg', { kind: 'message' }],
  ['logger', { kind: 'logger' }],
  ['caller', { kind: 'caller' }],
]);

/**
 * A name as a path: a pointer, or a dotted name less the leading dots that keep it from being a
 * role.
 */
export function pathNamed(text: string, quoted = false): Path {
  return text.startsWith('/')
    ? parsePointer(text)
    : { kind: 'name', text: quoted ? text : text.replace(/^\.+/, '') };
}

/** Gives a failure inside `read` its place in the query. */
export function placed<Result>(source: string, at: Span, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const lacksPlace = error instanceof LqError && !(error instanceof QueryError);
    throw lacksPlace ? new QueryError(error.message, source, at) : error;
  }
}

/** `level` and `time` are roles with some operators and literals, and keys with the others. */
export function roleOrKey({ text, quoted }: Name): 'level' | 'time' | undefined {
  if (quoted) return undefined;
  if (text.toLowerCase() === 'level') return 'level';
  return text === 'time' ? 'time' : undefined;
}

/** `source` is the text that the name stands in, for errors. */
export function fieldNamed({ text, quoted, at }: Name, source: string): Field {
  const role = quoted ? undefined : ROLE_NAMES.get(text);
  return role ?? placed(source, at, () => pathNamed(text, quoted));
}

/** What `exists(name)` tests. */
export function presenceOf(name: Name, source: string): Condition {
  const hasKey = has(fieldNamed(name, source));
  const role = roleOrKey(name);
  return role ? { kind: 'or', operands: [has({ kind: role }), hasKey] } : hasKey;
}
