// Values as they were logged. All are plain data, so they cross between threads unchanged.

/** A number that a double would respell or round: `1.10`, `1e400`, `9007199254740993`. */
export interface Numeral {
  readonly kind: 'numeral';
  readonly text: string;
}

/** Keys keep their order and their repeats, and never meet a prototype. */
export interface Fields {
  readonly kind: 'object';
  readonly keys: string[];
  readonly values: Value[];
  /** The JSON text that it was read from, if any. */
  readonly source?: string;
}

export interface List {
  readonly kind: 'list';
  readonly items: Value[];
  readonly source?: string;
}

/** A `number` is used only where `String(n)` gives back the logged spelling. */
export type Value = string | number | boolean | null | Numeral | Fields | List;

export const isFields = (value: Value | undefined): value is Fields =>
  typeof value === 'object' && value?.kind === 'object';

export const isList = (value: Value | undefined): value is List =>
  typeof value === 'object' && value?.kind === 'list';

export const listOf = (items: Value[]): List => ({ kind: 'list', items });

/** Pairs whose value is undefined are left out. */
export function fieldsOf(pairs: Iterable<readonly [string, Value | undefined]> = []): Fields {
  const fields: Fields = { kind: 'object', keys: [], values: [] };
  for (const [key, value] of pairs) if (value !== undefined) addField(fields, key, value);
  return fields;
}

export function pairsOf({ keys, values }: Fields): [string, Value][] {
  return keys.map((key, index) => [key, values[index]]);
}

export function addField(fields: Fields, key: string, value: Value): void {
  fields.keys.push(key);
  fields.values.push(value);
}

/** The last value under exactly this key. */
export function getField(fields: Value | undefined, key: string): Value | undefined {
  return isFields(fields) ? fields.values[fields.keys.lastIndexOf(key)] : undefined;
}

/** As `getField` for each of the keys, with null for none, in time linear in their number. */
export function fieldSpreader(keys: readonly string[]): (fields: Value | undefined) => Value[] {
  const places = new Map(keys.map((key, place) => [key, place]));
  return (fields) => {
    const values = new Array<Value>(keys.length).fill(null);
    if (!isFields(fields)) return values;
    for (let i = 0; i < fields.keys.length; i++) {
      const place = places.get(fields.keys[i]);
      if (place !== undefined) values[place] = fields.values[i];
    }
    return values;
  };
}

export function withoutField(fields: Fields, key: string): Fields {
  const rest = fieldsOf();
  for (let i = 0; i < fields.keys.length; i++) {
    if (fields.keys[i] !== key) addField(rest, fields.keys[i], fields.values[i]);
  }
  return rest;
}

/** The fields of `main`, then those of `extra` that it lacks. */
export function mergeFields(main: Fields, extra: Fields): Fields {
  const merged: Fields = { kind: 'object', keys: main.keys.slice(), values: main.values.slice() };
  const taken = extra.keys.length > 8 ? new Set(main.keys) : undefined;
  extra.keys.forEach((key, index) => {
    const isTaken = taken ? taken.has(key) : main.keys.includes(key);
    if (!isTaken) addField(merged, key, extra.values[index]);
  });
  return merged;
}

/** As `Number(text)`, which is slow on a few digits that were just cut from a line. */
export function numberOf(text: string): number {
  let number = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9 || at === 15) return Number(text);
    number = number * 10 + digit;
  }
  return number;
}

export function numberFromSpelling(text: string): number | Numeral {
  const number = numberOf(text);
  return String(number) === text ? number : { kind: 'numeral', text };
}

const NEEDS_ESCAPE = /[\x00-\x1f"\\\ud800-\udfff]/;

/** As `JSON.stringify`, which is slow to start on a short string. */
export const jsonString = (text: string): string =>
  NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;

/** Compact JSON, with numbers in their own spelling. */
export function toJson(value: Value): string {
  if (typeof value === 'string') return jsonString(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value.kind === 'numeral') return value.text;
  if (value.kind === 'list') return `[${value.items.map(toJson).join(',')}]`;
  let text = '';
  for (let i = 0; i < value.keys.length; i++) {
    const comma = i ? ',' : '';
    text += `${comma}${jsonString(value.keys[i])}:${toJson(value.values[i])}`;
  }
  return `{${text}}`;
}

/** A string bare, anything else as compact JSON. */
export const textOf = (value: Value): string => (typeof value === 'string' ? value : toJson(value));

/** What a filter compares: as `textOf`, but a container keeps its source's spacing. */
export function spellingOf(value: Value): string {
  if (typeof value === 'string') return value;
  const source = isFields(value) || isList(value) ? value.source : undefined;
  return source ?? toJson(value);
}

export function isEmptyValue(value: Value): boolean {
  if (isFields(value)) return value.keys.length === 0;
  if (isList(value)) return value.items.length === 0;
  return value === null || value === '';
}

/** JSON's name for the type. */
export function typeOf(value: Value): string {
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value;
  if (value.kind === 'numeral') return 'number';
  return value.kind === 'list' ? 'array' : 'object';
}

/** Visits all that is not a filled object, under its dotted name. An array is one leaf. */
export function forEachLeaf(
  fields: Fields,
  visit: (name: string, value: Value) => void,
  prefix = '',
): void {
  for (let i = 0; i < fields.keys.length; i++) {
    const value = fields.values[i];
    if (isFields(value) && value.keys.length) {
      forEachLeaf(value, visit, `${prefix}${fields.keys[i]}.`);
    } else visit(prefix + fields.keys[i], value);
  }
}

/** A copy that holds no reference to the line it was sliced from, for text that is kept long. */
export const detach = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));
