import type { FieldRule, NamedFormat } from '../record/named-format-spec.js';
import type { Content, RoleContext } from '../record/record.js';
import { layoutReader } from '../time/layout.js';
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

/** JSONPath's plain forms, `$.a.b` and `$["a"]`, as a dotted name. */
export const dottedName = (path: string): string =>
  path.replace(/\[["']([^"']*)["']\]/g, '.$1').replace(/^\$\.?/, '');

const finder = (path: string): ((root: Value) => Value | undefined) =>
  findOne({ kind: 'name', text: dottedName(path) });

const TRANSFORMERS: Readonly<
  Record<NonNullable<FieldRule['transform']>, (text: string) => string>
> = {
  uppercase: (text) => text.toUpperCase(),
  lowercase: (text) => text.toLowerCase(),
  trim: (text) => text.trim(),
  status_to_severity: (text) =>
    ({ 1: 'DEBUG', 4: 'WARN', 5: 'ERROR' })[/^\d\d\d$/.test(text) ? text[0] : ''] ?? 'INFO',
};

function compileExtractor({
  field,
  pattern,
  transform,
  default: fallback,
}: FieldRule): (root: Value) => Value | undefined {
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
    const fields = fieldsOf([
      ...named,
      ...extras.map(([name, regex]) => field(name, regex.groups(text)?.[1])),
    ]);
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
    return isList(value)
      ? value.items.flatMap((item) => expand(item, rest).map((one) => listOf([one])))
      : [];
  }
  const inner = getField(value, step);
  if (inner === undefined || !isFields(value)) return [];
  return expand(inner, rest).map((one) =>
    fieldsOf(pairsOf(value).map(([key, old]) => [key, key === step ? one : old])),
  );
}

function compileJson({ json, batch }: NamedFormat): (text: string) => Fields[] | undefined {
  const aliases = Object.entries(json?.fields ?? {}).map(
    ([alias, path]) => [alias, finder(path)] as const,
  );
  const steps =
    batch?.enabled === false
      ? undefined
      : batch?.expand_path && dottedName(batch.expand_path).match(/\[\]|[^.[\]]+/g);
  const findArray = json?.array_path === undefined ? undefined : finder(json.array_path);
  return (text) => {
    const root = parseJson(text);
    if (!isFields(root) && !isList(root)) return undefined;
    const array = findArray?.(root) ?? root;
    const entries = steps ? expand(root, steps) : isList(array) ? array.items : [root];
    return (entries.length ? entries : [root]).map((entry) => {
      const aliased = fieldsOf(aliases.map(([alias, find]) => [alias, find(entry)]));
      return mergeFields(aliased, isFields(entry) ? entry : fieldsOf([['value', entry]]));
    });
  };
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
  const [time, level, message] = [timestamp, severity, body].map(
    (extractor) => extractor && compileExtractor(extractor),
  );
  const readTime = layoutReader(timestamp?.time_format ?? '');
  const extras = Object.entries(attributes).map(
    ([name, extractor]) => [name, compileExtractor(extractor)] as const,
  );
  const lift = liftFrom === undefined ? undefined : finder(liftFrom);
  const sourceOf = (extractor: FieldRule | undefined): string[] =>
    extractor?.field && !extractor.pattern && extractor.transform !== 'status_to_severity'
      ? [dottedName(extractor.field)]
      : [];
  return (text, context, structure) =>
    parse(text)?.map((fields) => {
      const lifted = lift?.(fields);
      const mapped = fieldsOf(extras.map(([name, extract]) => [name, extract(fields)]));
      const all = mergeFields(mergeFields(mapped, fields), isFields(lifted) ? lifted : fieldsOf());
      const content = structure(isJson ? 'json' : 'text', all);
      const [timeText, levelText, messageText] = [time, level, message]
        .map((extract) => extract?.(fields))
        .map((value) => (value === undefined ? value : textOf(value)));
      if (timeText !== undefined) {
        [content.time, content.from.time] = [
          readTime?.(timeText, context.clock),
          sourceOf(timestamp),
        ];
      }
      if (levelText !== undefined) {
        [content.level, content.from.level] = [
          context.levelNamed(levelText) ?? pinoLevel(Number(levelText)),
          sourceOf(severity),
        ];
      }
      if (messageText !== undefined) {
        [content.message, content.from.message] = [messageText, sourceOf(body)];
      }
      if (!isJson) content.message ??= text;
      return content;
    });
}
