// A request to export logs, whichever encoding it came in, and the lines that it becomes.
import { RECEIVED_KEYS } from '../../formats/envelopes/otlp.js';
import {
  addField,
  type Fields,
  fieldsOf,
  mergeFields,
  toJson,
  type Value,
} from '../../value/value.js';

/** In the order in which they are written. */
export const OWN_KEYS = [
  'timeUnixNano',
  'observedTimeUnixNano',
  'severityNumber',
  'severityText',
  'body',
  'eventName',
  'traceId',
  'spanId',
  'flags',
  'droppedAttributesCount',
] as const;

/** Times are decimal text, and ids hex. What is unset may be missing, or have its zero value. */
export type ExportedRecord = { [Key in (typeof OWN_KEYS)[number]]?: Value } & {
  readonly attributes: Fields;
};

export interface ExportedScope {
  name: string;
  version: string;
  readonly attributes: Fields;
  /** The attributes of its resource. */
  readonly resource: Fields;
  readonly records: ExportedRecord[];
}

const [OWN, ATTRIBUTES, RESOURCE] = RECEIVED_KEYS;
const ZEROS = /^0*$/;

function isSet(key: string, value: Value | undefined): value is Value {
  if (value === undefined || value === null) return false;
  if (key === 'body') return true;
  if (typeof value !== 'string') return value !== 0;
  return key === 'severityText' || key === 'eventName' ? value !== '' : !ZEROS.test(value);
}

function ownFieldsOf(record: ExportedRecord): Fields {
  const own = fieldsOf();
  const hasTime = OWN_KEYS.slice(0, 2).some((key) => isSet(key, record[key]));
  // The first of OpenTelemetry's parts to see a record is to note when it did.
  if (!hasTime) addField(own, 'observedTimeUnixNano', `${Date.now()}000000`);
  for (const key of OWN_KEYS) {
    const value = record[key];
    if (isSet(key, value)) addField(own, key, value);
  }
  return own;
}

/** One line for each record, with its line feed. `formats/envelopes/otlp.ts` reads them. */
export function* linesOfExport(scopes: readonly ExportedScope[]): Generator<string> {
  for (const { name, version, attributes, resource, records } of scopes) {
    if (records.length === 0) continue;
    const names = fieldsOf([
      ['scope.name', name || undefined],
      ['scope.version', version || undefined],
    ]);
    const shared = toJson(mergeFields(mergeFields(names, attributes), resource));
    for (const record of records) {
      const own = `"${OWN}":${toJson(ownFieldsOf(record))}`;
      yield `{${own},"${ATTRIBUTES}":${toJson(record.attributes)},"${RESOURCE}":${shared}}\n`;
    }
  }
}
