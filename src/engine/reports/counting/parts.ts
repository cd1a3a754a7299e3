// The parts of a value that many records may share though the whole differs: a path's start, and
// an array's elements.
import { forEachLeaf, isFields, type List, textOf } from '../../value/value.js';

const MAX_PREFIXES = 3;
const MAX_ELEMENTS = 50;
const URL_START = /^[a-z]+:\/\/[^/?*\\]+\//;
const DIGIT_WITHIN = /\d[^/\d]*\//;
/** A segment that names one thing among many: a number, or something long with a digit. */
const ID_SEGMENT = /(?<=\/)(?:\d+|(?=[^/]*\d)[^/]{6,})(?=\/)/g;

/** As a pattern of `like` that matches only itself. */
export const literalPattern = (text: string): string =>
  /[*?\\]/.test(text) ? text.replace(/[*?\\]/g, '\\$&') : text;

/**
 * For a path or a URL, patterns of `like` that match it: its first few prefixes, the shortest
 * first, and its route if ids stand within it, as in `/users/` `*` `/orders`.
 */
export function pathPatterns(text: string): { prefixes: string[]; route?: string } | undefined {
  const start = text[0] === '/' ? 1 : URL_START.exec(text)?.[0].length;
  if (start === undefined) return undefined;
  const query = text.indexOf('?');
  const path = literalPattern(query < 0 ? text : text.slice(0, query));
  const prefixes: string[] = [];
  let end = start > 1 ? start : path.indexOf('/', start) + 1;
  for (; end > 0 && prefixes.length < MAX_PREFIXES; end = path.indexOf('/', end) + 1) {
    prefixes.push(`${path.slice(0, end)}*`);
  }
  const anyQuery = query < 0 ? '' : '\\?*';
  if (anyQuery && prefixes.length < MAX_PREFIXES) prefixes.push(path + anyQuery);
  const route = DIGIT_WITHIN.test(path) ? path.replace(ID_SEGMENT, '*') : path;
  return { prefixes, route: route === path ? undefined : route + anyQuery };
}

/**
 * Visits each different element of an array once. `suffix` is what follows the array's name in a
 * filter: `[]`, or for a leaf of an object, `[].sku`.
 */
export function forEachElement(list: List, visit: (suffix: string, text: string) => void): void {
  const seen = new Set<string>();
  const once = (suffix: string, text: string): void => {
    const key = `${suffix}\0${text}`;
    if (!seen.has(key)) visit(suffix, text);
    seen.add(key);
  };
  for (const item of list.items.slice(0, MAX_ELEMENTS)) {
    if (isFields(item)) forEachLeaf(item, (name, value) => once(name, textOf(value)), '[].');
    else once('[]', textOf(item));
  }
}
