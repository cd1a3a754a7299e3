// Finds the values that a dotted name or a pointer leads to.
import type { Fields, Value } from './value.js';

/** The way to some values: a dotted name as typed, or a JSON Pointer's tokens. */
export type Path =
  | { readonly kind: 'name'; readonly text: string }
  | { readonly kind: 'pointer'; readonly tokens: readonly string[] };

/** Whether it is the empty pointer, which leads to no key. */
export const isWholeRecord = (path: Path): boolean =>
  path.kind === 'pointer' && path.tokens.length === 0;

export const NO_MATCH = -1;
const ANY_INDEX = -1;

/**
 * Follows a path one key at a time. A position is how much of the path is used up; it starts at 0.
 */
export interface PathWalker {
  readonly end: number;
  /** The position after entering this key, or NO_MATCH. */
  key(position: number, key: string): number;
  /** Whether a key that it enters here is spelled just as in the path. */
  isExact(position: number, key: string): boolean;
  /** If the path indexes an array here: the index, and the position after it. */
  index(position: number): readonly [index: number, next: number] | undefined;
}

/** As `foldName`, for one character. */
function fold(code: number): number {
  if (code >= 0x41 && code <= 0x5a) return code + 0x20;
  return code === 0x5f || code === 0x20 ? 0x2d : code;
}

/** Keys may hold dots themselves, so the name is matched as text and never split. */
function nameWalker(name: string, exact: boolean): PathWalker {
  const INDEX = /\.?\[(\d*)\](?=[.[]|$)/y;
  // Positions are offsets plus one, so that an empty first key moves on from the start too.
  return {
    end: name.length + 1,
    key(position, key) {
      if (position > 0 && name.charCodeAt(position - 1) !== 0x2e) return NO_MATCH;
      const after = position + key.length;
      if (after > name.length) return NO_MATCH;
      const endsPart = after === name.length || name[after] === '.' || name[after] === '[';
      if (!endsPart) return NO_MATCH;
      for (let i = 0; i < key.length; i++) {
        const typed = name.charCodeAt(position + i);
        const logged = key.charCodeAt(i);
        if (typed !== logged && (exact || fold(typed) !== fold(logged))) return NO_MATCH;
      }
      return after + 1;
    },
    isExact: (position, key) => name.startsWith(key, position),
    index(position) {
      INDEX.lastIndex = Math.max(position - 1, 0);
      const found = INDEX.exec(name);
      if (!found) return undefined;
      return [found[1] ? Number(found[1]) : ANY_INDEX, INDEX.lastIndex + 1];
    },
  };
}

function pointerWalker(tokens: readonly string[]): PathWalker {
  return {
    end: tokens.length,
    key: (position, key) => (tokens[position] === key ? position + 1 : NO_MATCH),
    isExact: () => true,
    index: (position) =>
      /^(?:0|[1-9]\d*)$/.test(tokens[position])
        ? [Number(tokens[position]), position + 1]
        : undefined,
  };
}

export const walkerOf = (path: Path): PathWalker =>
  path.kind === 'name' ? nameWalker(path.text, false) : pointerWalker(path.tokens);

/** Of the keys that lead to something, those that are spelled as in the path hide the others. */
function collectInFields(
  walker: PathWalker,
  fields: Fields,
  position: number,
  found: Value[],
): void {
  const start = found.length;
  let hasExact = false;
  for (let i = 0; i < fields.keys.length; i++) {
    const next = walker.key(position, fields.keys[i]);
    if (next === NO_MATCH) continue;
    const isExact = walker.isExact(position, fields.keys[i]);
    if (hasExact && !isExact) continue;
    const before = found.length;
    collect(walker, fields.values[i], next, found);
    const isFirstExact = isExact && !hasExact && found.length > before;
    if (!isFirstExact) continue;
    hasExact = true;
    if (before > start) found.splice(start, before - start);
  }
}

/** Adds to `found` every value that the rest of the path leads to, in source order. */
export function collect(
  walker: PathWalker,
  value: Value,
  position: number,
  found: Value[],
): Value[] {
  if (position === walker.end) {
    found.push(value);
    return found;
  }
  if (typeof value !== 'object' || value === null || value.kind === 'numeral') return found;
  if (value.kind === 'object') collectInFields(walker, value, position, found);
  else {
    const [index, next] = walker.index(position) ?? [Infinity, 0];
    if (index === ANY_INDEX) for (const item of value.items) collect(walker, item, next, found);
    else if (index < value.items.length) collect(walker, value.items[index], next, found);
  }
  return found;
}

/** Finds all values at the path, as a filter sees them. */
export function findAll(path: Path): (root: Value) => Value[] {
  const walker = walkerOf(path);
  return (root) => collect(walker, root, 0, []);
}

/** Finds the one value that SQL and pointers take: the exact spelling wins, then the last. */
export function findOne(path: Path): (root: Value) => Value | undefined {
  const all = findAll(path);
  const exact = path.kind === 'name' ? nameWalker(path.text, true) : undefined;
  return (root) => {
    const found = all(root);
    const preferred = exact && found.length > 1 ? collect(exact, root, 0, []) : found;
    return (preferred.length ? preferred : found).at(-1);
  };
}

/** Lower case, with `_` and spaces as `-`: the form in which names are equal. */
export const foldName = (name: string): string => lowerAscii(name).replace(/[_ ]/g, '-');

export function lowerAscii(text: string): string {
  return /[^\x00-\x7f]/.test(text)
    ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase())
    : text.toLowerCase();
}
