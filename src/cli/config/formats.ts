// Reads and checks a log format that the user has defined.
import {
  type FieldRule,
  type NamedFormat,
  TRANSFORMS,
} from '../../engine/record/named-format-spec.js';
import { customTimeReader } from '../../engine/time/custom-format.js';
import { compileRegex } from '../../engine/value/regex.js';
import type { ConfigValue } from './config-value.js';

export const BUILT_IN_FORMATS = ['auto', 'json', 'logfmt', 'text'];

/** Built in too, but a user's format of the same name wins. */
export const COLUMN_FORMATS = ['csv', 'tsv'] as const;

const FORMAT_KEYS = [
  'name',
  'description',
  'author',
  'type',
  'pattern',
  'json',
  'batch',
  'mapping',
] as const;
const MAPPING_KEYS = [
  'timestamp',
  'severity',
  'body',
  'attributes',
  'auto_map_remaining',
  'auto_map_from',
] as const;

const refuseTemplate = (value: ConfigValue | undefined): undefined =>
  value?.fail('Go templates are not supported: use field, with pattern and transform');

function mapOf<Item>(
  table: ConfigValue | undefined,
  read: (value: ConfigValue) => Item,
): Record<string, Item> | undefined {
  return table && Object.fromEntries(table.entries().map(([key, value]) => [key, read(value)]));
}

function readExtractor(value: ConfigValue): FieldRule {
  if (typeof value.value === 'string') return { field: value.value };
  const keys = value.table(['field', 'template', 'pattern', 'transform', 'default', 'time_format']);
  refuseTemplate(keys.template);
  const layout = keys.time_format?.text();
  if (layout !== undefined && !customTimeReader(layout)) {
    keys.time_format?.fail(
      `"${layout}" is not a time layout: use auto, rfc3339, unix, unix_ms, unix_ns, ` +
        'a Go layout such as 2006-01-02 15:04:05, or strftime',
    );
  }
  return {
    field: keys.field?.text(),
    pattern: keys.pattern?.checked(compileRegex),
    transform: keys.transform?.choice(TRANSFORMS),
    default: keys.default?.text(),
    time_format: layout,
  };
}

/** `fallbackName` is its file's name, or its key in the config. */
export function readFormat(value: ConfigValue, fallbackName: string | undefined): NamedFormat {
  const keys = value.table(FORMAT_KEYS);
  const name = fallbackName ?? keys.name?.text() ?? value.fail('a format needs a name');
  if (BUILT_IN_FORMATS.includes(name)) {
    value.fail(`"${name}" is the name of a built-in format; choose another`);
  }
  const pattern = keys.pattern?.table(['use_regex', 'main', 'fields']);
  const json = keys.json?.table(['fields', 'array_path', 'root_is_array']);
  const batch = keys.batch?.table(['enabled', 'expand_path', 'context_paths', 'entry_template']);
  const mapping = keys.mapping?.table(MAPPING_KEYS);
  refuseTemplate(batch?.entry_template);
  if (pattern?.main?.text().includes('{{.')) refuseTemplate(pattern.main);
  const type =
    keys.type?.choice(['text', 'json', 'structured'] as const) ?? (pattern ? 'text' : 'json');
  if (type !== 'json' && !pattern?.main && !pattern?.fields) {
    value.fail('a text format needs pattern.main, a regex with named groups');
  }
  const timestamp = mapping?.timestamp && readExtractor(mapping.timestamp);
  const severity = mapping?.severity && readExtractor(mapping.severity);
  const body = mapping?.body && readExtractor(mapping.body);
  return {
    name,
    type,
    pattern: pattern && {
      main: pattern.main?.checked(compileRegex),
      fields: mapOf(pattern.fields, (one) => one.checked(compileRegex)),
    },
    json: json && {
      fields: mapOf(json.fields, (one) => one.text()),
      array_path: json.array_path?.text() || undefined,
    },
    batch: batch && {
      enabled: batch.enabled?.value !== false,
      expand_path: batch.expand_path?.text(),
    },
    mapping: mapping && {
      timestamp,
      severity,
      body,
      attributes: mapOf(mapping.attributes, readExtractor),
      auto_map_from: mapping.auto_map_from?.text(),
    },
  };
}
