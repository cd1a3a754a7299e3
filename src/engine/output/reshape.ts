// Rearranges a record's fields for output.
import type { Content, Role, RoleSources } from '../record/record.js';
import type { TimeFormatter } from '../time/format.js';
import { LEVEL_NAMES } from '../value/level.js';
import {
  addField,
  type Fields,
  fieldsOf,
  isFields,
  isList,
  listOf,
  mergeFields,
  pairsOf,
  type Value,
} from '../value/value.js';

/**
 * The fields less those with these dotted names. Of a repeated key only one goes: that which
 * `repeats` counts to, or the last. An object that is left empty goes too.
 */
function without(
  fields: Fields,
  names: readonly string[],
  prefix: string,
  repeats?: RoleSources['repeats'],
): Fields {
  const rest = fieldsOf();
  const placeOf = (key: string): number => {
    const repeat = repeats?.find(([name]) => name === key)?.[1];
    if (repeat === undefined) return fields.keys.lastIndexOf(key);
    let place = -1;
    for (let count = 0; count <= repeat; count++) place = fields.keys.indexOf(key, place + 1);
    return place;
  };
  const gone = names
    .filter((name) => name.startsWith(prefix))
    .map((name) => placeOf(name.slice(prefix.length)));
  fields.keys.forEach((key, index) => {
    const name = prefix + key;
    const value = fields.values[index];
    if (gone.includes(index)) return;
    const losesInner =
      isFields(value) &&
      value.keys.length > 0 &&
      names.some((other) => other.startsWith(`${name}.`));
    const pruned = losesInner ? without(value, names, `${name}.`) : undefined;
    if (!pruned || pruned.keys.length) addField(rest, key, pruned ?? value);
  });
  return rest;
}

/** The fields that do not fill one of these roles. */
export function fieldsBeside(content: Content, roles: readonly Role[]): Fields {
  const names = roles.flatMap((role) =>
    content[role] === undefined ? [] : (content.from[role] ?? []),
  );
  return without(content.fields, names, '', content.from.repeats);
}

/**
 * A key that only lends a role its value says more than the role does: `created_at`, `status`, or a
 * collector's whole line.
 */
function withOwnKeysKept(content: Content): Content {
  const { time, level, message = [] } = content.from;
  const from: RoleSources = {
    ...content.from,
    time: content.time?.indirect && content.format !== 'text' ? [] : time,
    level: level?.filter((key) => key !== 'status'),
    message: message.filter((key) => key !== 'log' || message.length === 1),
  };
  return { ...content, from };
}

/**
 * Time, level and message first, in their normal forms. Another key with one of those names gets a
 * leading `_`.
 */
export function normalized(
  content: Content,
  printTime: TimeFormatter,
  most: number | undefined,
): Fields {
  const { time, level } = content;
  const message = content.message && shortened(content.message, most);
  const roles = fieldsOf(
    Object.entries({
      time: time && printTime(time),
      level: level === undefined ? level : LEVEL_NAMES[level],
      message,
    }),
  );
  const rest = fieldsBeside(withOwnKeysKept(content), ['time', 'level', 'message']);
  const pairs = pairsOf(shortened(rest, most));
  return mergeFields(
    roles,
    fieldsOf(pairs.map(([key, value]) => [roles.keys.includes(key) ? `_${key}` : key, value])),
  );
}

export function shortenText(text: string, most: number): string {
  if (text.length <= most) return text;
  const splitsPair = (text.codePointAt(most - 1) ?? 0) > 0xffff;
  const end = splitsPair ? most - 1 : most;
  return `${text.slice(0, end)}...[${text.length - end} more characters]`;
}

/** Shortens every string that is longer than `most`, saying by how much. */
export function shortened<Shortened extends Value>(
  value: Shortened,
  most: number | undefined,
): Shortened {
  if (most === undefined) return value;
  if (typeof value === 'string') return shortenText(value, most) as Shortened;
  if (isList(value)) return listOf(value.items.map((item) => shortened(item, most))) as Shortened;
  if (!isFields(value)) return value;
  return fieldsOf(pairsOf(value).map(([key, inner]) => [key, shortened(inner, most)])) as Shortened;
}
