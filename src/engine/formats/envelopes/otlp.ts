// OpenTelemetry's logs in OTLP's JSON encoding.
import { numericOf } from '../../value/number.js';
import {
  type Fields,
  fieldsOf,
  getField,
  listOf,
  mergeFields,
  numberFromSpelling,
  pairsOf,
  type Value,
  withoutField,
} from '../../value/value.js';
import {
  type BatchReader,
  hasOnly,
  hasString,
  itemsOf,
  listAt,
  objectOr,
  type Parcel,
} from './parcel.js';

/** OTLP's tagged values, as the JSON that they stand for. */
function anyValue(tagged: Value | undefined): Value {
  const [tag, value = null] = pairsOf(objectOr(tagged))[0] ?? [];
  if (tag === 'arrayValue') return listOf(itemsOf(getField(value, 'values')).map(anyValue));
  if (tag === 'kvlistValue') return keyValues(getField(value, 'values'));
  if (tag !== 'intValue' || typeof value !== 'string') return value;
  return /^-?[1-9]\d*$|^0$/.test(value) ? numberFromSpelling(value) : value;
}

function keyValues(list: Value | undefined): Fields {
  return fieldsOf(
    itemsOf(list).map((item) => [String(getField(item, 'key')), anyValue(getField(item, 'value'))]),
  );
}

const attributesOf = (holder: Value | undefined): Fields =>
  keyValues(getField(holder, 'attributes'));

function scopeFields(scope: Fields): Fields {
  const own = pairsOf(withoutField(scope, 'attributes'));
  return mergeFields(
    fieldsOf(own.map(([key, value]) => [`scope.${key}`, value])),
    attributesOf(scope),
  );
}

/** Undefined for an id or a time of zero, which stands for none. */
function ownValue(key: string, value: Value): Value | undefined {
  if (key.endsWith('Id') && /^0*$/.test(String(value))) return undefined;
  if (key.endsWith('Nano') && numericOf(value) === 0) return undefined;
  return key === 'body' ? anyValue(value) : value;
}

function parcelOfParts(own: Fields, attributes: Fields, shared: Fields): Parcel {
  return {
    outer: own,
    extra: mergeFields(attributes, shared),
    key: hasString(own, 'body') ? 'body' : undefined,
  };
}

function parcelOf(record: Fields, shared: Fields): Parcel {
  const pairs = pairsOf(withoutField(record, 'attributes'));
  const own = fieldsOf(pairs.map(([key, value]) => [key, ownValue(key, value)]));
  return parcelOfParts(own, attributesOf(record), shared);
}

/** Those of a line that lq's receiver writes: one record, with its values untagged. */
export const RECEIVED_KEYS = ['otlpRecord', 'attributes', 'resource'] as const;

export function receivedRecord(line: Fields): Parcel | undefined {
  if (line.keys[0] !== RECEIVED_KEYS[0] || !hasOnly(line, RECEIVED_KEYS)) return undefined;
  const [own, attributes, shared] = RECEIVED_KEYS.map((key) => objectOr(getField(line, key)));
  return parcelOfParts(own, attributes, shared);
}

export const otlpLogs: BatchReader = (batch) => {
  const groups = listAt(batch, 'resourceLogs');
  if (!groups) return undefined;
  const others = withoutField(batch, 'resourceLogs');
  const parcels = groups.flatMap((group) => {
    const resource = mergeFields(attributesOf(getField(group, 'resource')), others);
    return itemsOf(getField(group, 'scopeLogs')).flatMap((scoped) => {
      const shared = mergeFields(scopeFields(objectOr(getField(scoped, 'scope'))), resource);
      return itemsOf(getField(scoped, 'logRecords')).map((record) =>
        parcelOf(objectOr(record), shared),
      );
    });
  });
  const isEmpty =
    others.keys.length === 0 &&
    groups.every((group) => objectOr(group).keys.length === 0 || listAt(group, 'scopeLogs'));
  return parcels.length > 0 || isEmpty ? parcels : undefined;
};
