// Compiles a format that the user has defined, by regexes or JSON paths, into a reader of lines.
import type { FieldRule, NamedFormat } from '../record/named-format-spec.js';
import type { Content, RoleContext } from '../record/record.js';
import { customTimeReader } from '../time/custom-format.js';
import { parseJson } from '../value/json.js';
import { pinoLevel } from '../value/level.js';
import { findOne } from '../value/path.js';
import { compileRegex } from '../value/regex.js';
import {
  type Fields,
  fieldsOf,
  getField,
  isFields,
  isList,
  listOf,
  mergeFields,
  pairsOf,
  textOf,
  type Value,
} from '../value/value.js';
import { bareValue } from './logfmt.js';
import type { Structurer } from './text.js';

/** The records of a line in the format; undefined if the line is not in it. */
export type FormatReader = (
  text: string,
  context: RoleContext,
  structure: Structurer,
) => Content[] | undefined;

type Finder = (root: Value) => Value | undefined;

/** JSONPath's plain forms, `$.a.b` and `$["a"]`, as a dotted name. */
export const dottedName = (path: string): string =>
  path.replace(/\[["']([^"']*)["']\]/g, '.$1').replace(/^\$\.?/, '');

const finder = (path: string): Finder => findOne({ kind: 'name', text: dottedName(path) });

/** By the first digit of an HTTP status. */
const STATUS_SEVERITIES: Readonly<Record<string, string>> = { 1: 'DEBUG', 4: 'WARN', 5: 'ERROR' };

function severityOfStatus(text: string): string {
  if (!/^\d\d\d$/.test(text)) return 'INFO';
  return STATUS_SEVERITIES[text[0]] ?? 'INFO';
}

const TRANSFORMERS: Readonly<
  Record<NonNullable<FieldRule['transform']>, (text: string) => string>
> = {
  uppercase: (text) => text.toUpperCase(),
  lowercase: (text) => text.toLowerCase(),
  trim: (text) => text.trim(),
  status_to_severity: severityOfStatus,
};

function compileRule({ field, pattern, transform, default: fallback }: FieldRule): Finder {
  const find = field === undefined ? undefined : finder(field);
  const regex = pattern === undefined ? undefined : compileRegex(pattern);
  return (root) => {
    let value = find?.(root) ?? undefined;
    if (regex && value !== undefined) value = regex.groups(textOf(value))?.[1] ?? undefined;
    if (transform && value !== undefined) value = TRANSFORMERS[transform](textOf(value));
    return value === undefined || value === '' ? (fallback ?? value) : value;
  };
}

function compileMatcher({ pattern }: NamedFormat): (text: string) => Fields[] | undefined {
  const main = pattern?.main === undefined ? undefined : compileRegex(pattern.main);
  const extras = Object.entries(pattern?.fields ?? {}).map(
    ([name, source]) => [name, compileRegex(source)] as const,
  );
  const field = (name: string, text: string | null | undefined): [string, Value | undefined] => [
    name,
    typeof text === 'string' ? bareValue(text) : undefined,
  ];
  return (text) => {
    const groups = main?.groups(text);
    if (main && !groups) return undefined;
    const named = (main?.names ?? []).map(([name, index]) => field(name, groups?.[index]));
    const extra = extras.map(([name, regex]) => field(name, regex.groups(text)?.[1]));
    const fields = fieldsOf([...named, ...extra]);
    return main || fields.keys.length ? [fields] : undefined;
  };
}

/**
 * One copy of the value for each element at a path such as `streams[].values[]`, with that element
 * alone in each list.
 */
function expand(value: Value, steps: readonly string[]): Value[] {
  if (steps.length === 0) return [value];
  const [step, ...rest] = steps;
  if (step === '[]') {
    if (!isList(value)) return [];
    return value.items.flatMap((item) => expand(item, rest).map((one) => listOf([one])));
  }
  const inner = getField(value, step);
  if (inner === undefined || !isFields(value)) return [];
  return expand(inner, rest).map((one) =>
    fieldsOf(pairsOf(value).map(([key, old]) => [key, key === step ? one : old])),
  );
}

/** The steps of the path at which a batch is expanded, if it is. */
function expansionSteps(batch: NamedFormat['batch']): string[] | undefined {
  if (!batch?.expand_path || batch.enabled === false) return undefined;
  return dottedName(batch.expand_path).match(/\[\]|[^.[\]]+/g) ?? undefined;
}

function compileJson({ json, batch }: NamedFormat): (text: string) => Fields[] | undefined {
  const aliases = Object.entries(json?.fields ?? {}).map(
    ([alias, path]) => [alias, finder(path)] as const,
  );
  const steps = expansionSteps(batch);
  const findArray = json?.array_path === undefined ? undefined : finder(json.array_path);
  const entriesIn = (root: Value): Value[] => {
    if (steps) return expand(root, steps);
    const array = findArray?.(root) ?? root;
    return isList(array) ? array.items : [root];
  };
  return (text) => {
    const root = parseJson(text);
    if (!isFields(root) && !isList(root)) return undefined;
    const entries = entriesIn(root);
    return (entries.length ? entries : [root]).map((entry) => {
      const aliased = fieldsOf(aliases.map(([alias, find]) => [alias, find(entry)]));
      return mergeFields(aliased, isFields(entry) ? entry : fieldsOf([['value', entry]]));
    });
  };
}

/** The key that a rule takes its role from, unless it makes something else of the value. */
function sourceOf(rule: FieldRule | undefined): string[] {
  if (!rule?.field || rule.pattern || rule.transform === 'status_to_severity') return [];
  return [dottedName(rule.field)];
}

function textFound(find: Finder | undefined, fields: Fields): string | undefined {
  const value = find?.(fields);
  return value === undefined ? undefined : textOf(value);
}

export function compileFormat(format: NamedFormat): FormatReader {
  const isJson = format.type === 'json';
  const parse = isJson ? compileJson(format) : compileMatcher(format);
  const {
    timestamp,
    severity,
    body,
    attributes = {},
    auto_map_from: liftFrom,
  } = format.mapping ?? {};
  const findTime = timestamp && compileRule(timestamp);
  const findLevel = severity && compileRule(severity);
  const findMessage = body && compileRule(body);
  const readTime = customTimeReader(timestamp?.time_format ?? '');
  const extras = Object.entries(attributes).map(
    ([name, rule]) => [name, compileRule(rule)] as const,
  );
  const lift = liftFrom === undefined ? undefined : finder(liftFrom);
  return (text, context, structure) =>
    parse(text)?.map((fields) => {
      const lifted = lift?.(fields);
      const mapped = fieldsOf(extras.map(([name, find]) => [name, find(fields)]));
      const all = mergeFields(mergeFields(mapped, fields), isFields(lifted) ? lifted : fieldsOf());
      const content = structure(isJson ? 'json' : 'text', all);
      const timeText = textFound(findTime, fields);
      const levelText = textFound(findLevel, fields);
      const messageText = textFound(findMessage, fields);
      if (timeText !== undefined) {
        content.time = readTime?.(timeText, context.clock);
        content.from.time = sourceOf(timestamp);
      }
      if (levelText !== undefined) {
        content.level = context.levelNamed(levelText) ?? pinoLevel(Number(levelText));
        content.from.level = sourceOf(severity);
      }
      if (messageText !== undefined) {
        content.message = messageText;
        content.from.message = sourceOf(body);
      }
      if (!isJson) content.message ??= text;
      return content;
    });
}
