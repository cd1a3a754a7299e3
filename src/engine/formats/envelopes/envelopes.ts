import { type Content, fillRoles } from '../../record/record.js';
import { parseJsonObject } from '../../value/json.js';
import { numericOf } from '../../value/number.js';
import {
  type Fields,
  fieldsOf,
  getField,
  isFields,
  isList,
  listOf,
  mergeFields,
  numberFromSpelling,
  pairsOf,
  type Value,
  withoutField,
} from '../../value/value.js';

/** One wrapped entry: the keys around it, and the text inside if there is any. */
export interface Parcel {
  readonly outer: Fields;
  /** The key of `outer` that holds the text. */
  readonly key?: string;
}

const itemsOf = (value: Value | undefined): Value[] => (isList(value) ? value.items : []);
const objectOr = (value: Value | undefined): Fields => (isFields(value) ? value : fieldsOf());
const stringAt = (fields: Value | undefined, key: string): boolean => typeof getField(fields, key) === 'string';

const BATCH_KEYS = ['resourceLogs', 'streams', 'status', 'data'];

/** The entries in an envelope or a batch; none if the record is neither. */
export function parcelsIn(fields: Fields, hasMessage: boolean): Parcel[] {
  if (isDockerEnvelope(fields)) return [{ outer: fields, key: 'log' }];
  if (stringAt(fields, 'line') && isFields(getField(fields, 'labels')) && stringAt(fields, 'timestamp')) {
    return [{ outer: mergeFields(fields, objectOr(getField(fields, 'labels'))), key: 'line' }];
  }
  const others = fieldsOf(pairsOf(fields).filter(([key]) => !BATCH_KEYS.includes(key)));
  // A record with a message of its own only quotes a batch.
  const parcels = hasMessage ? [] : [...otlpParcels(fields), ...lokiParcels(fields)];
  return [...parcels.map(({ outer, key }) => ({ outer: mergeFields(outer, others), key })), ...cloudWatchParcels(fields)];
}

export const isDockerEnvelope = (fields: Fields): boolean =>
  stringAt(fields, 'log') && /^std(?:out|err)$/.test(String(getField(fields, 'stream')));

function cloudWatchParcels(batch: Fields): Parcel[] {
  const key = batch.keys.includes('logEvents') ? 'logEvents' : 'events';
  const events = itemsOf(getField(batch, key));
  const isEvent = (event: Value): boolean => stringAt(event, 'message') && typeof getField(event, 'timestamp') === 'number';
  // Any program may log a list called `events`; the AWS CLI's have an ingestion time.
  if (!events.every(isEvent) || (key === 'events' && getField(events[0], 'ingestionTime') === undefined)) return [];
  const shared = withoutField(batch, key);
  return events.map((event) => ({ outer: mergeFields(objectOr(event), shared), key: 'message' }));
}

function lokiParcels(batch: Fields): Parcel[] {
  const streams = itemsOf(getField(batch, 'streams') ?? getField(getField(batch, 'data'), 'result'));
  const isEntry = (entry: Value): boolean =>
    itemsOf(entry).length >= 2 &&
    itemsOf(entry)
      .slice(0, 2)
      .every((item) => typeof item === 'string');
  const isStream = (stream: Value): boolean => isFields(getField(stream, 'stream')) && itemsOf(getField(stream, 'values')).every(isEntry);
  if (!streams.every(isStream)) return [];
  return streams.flatMap((stream) =>
    itemsOf(getField(stream, 'values')).map((entry) => {
      const [timestamp, line, metadata] = itemsOf(entry);
      const own = mergeFields(fieldsOf(Object.entries({ timestamp, line })), objectOr(metadata));
      return { outer: mergeFields(own, objectOr(getField(stream, 'stream'))), key: 'line' };
    }),
  );
}

/** OTLP's tagged values, as the JSON that they stand for. */
function anyValue(tagged: Value | undefined): Value {
  const [tag, value = null] = pairsOf(objectOr(tagged))[0] ?? [];
  if (tag === 'arrayValue') return listOf(itemsOf(getField(value, 'values')).map(anyValue));
  if (tag === 'kvlistValue') return attributes(getField(value, 'values'));
  return tag === 'intValue' && typeof value === 'string' && /^-?[1-9]\d*$|^0$/.test(value) ? numberFromSpelling(value) : value;
}

function attributes(list: Value | undefined): Fields {
  return fieldsOf(itemsOf(list).map((item) => [String(getField(item, 'key')), anyValue(getField(item, 'value'))]));
}

function otlpParcels(batch: Fields): Parcel[] {
  return itemsOf(getField(batch, 'resourceLogs')).flatMap((group) => {
    const resource = attributes(getField(getField(group, 'resource'), 'attributes'));
    return itemsOf(getField(group, 'scopeLogs')).flatMap((scoped) => {
      const scope = objectOr(getField(scoped, 'scope'));
      const shared = mergeFields(
        fieldsOf(pairsOf(withoutField(scope, 'attributes')).map(([key, value]) => [`scope.${key}`, value])),
        resource,
      );
      return itemsOf(getField(scoped, 'logRecords')).map((item): Parcel => {
        const record = objectOr(item);
        const own = pairsOf(withoutField(record, 'attributes')).map(([key, value]): [string, Value | undefined] => {
          const absent = (key.endsWith('Id') && /^0*$/.test(String(value))) || (key.endsWith('Nano') && numericOf(value) === 0);
          return [key, absent ? undefined : key === 'body' ? anyValue(value) : value];
        });
        const outer = mergeFields(mergeFields(fieldsOf(own), attributes(getField(record, 'attributes'))), shared);
        return { outer, key: stringAt(outer, 'body') ? 'body' : undefined };
      });
    });
  });
}

/** The inner record, with the envelope's other keys, and with its roles where the inner one has none. */
export function wrap(inner: Content, envelope: Content, key: string): Content {
  inner.fields = mergeFields(inner.fields, withoutField(envelope.fields, key));
  inner.wrapped = fieldsOf([[key, getField(envelope.fields, key)]]);
  inner.text = undefined;
  fillRoles(inner, envelope, envelope.from.message?.[0] === key ? ['time', 'level', 'logger', 'caller'] : undefined);
  return inner;
}

/** A message that is a JSON object, with Vercel's `[route] ` in front or without. */
export function objectInMessage(message: string): { route: string | undefined; fields: Fields } | undefined {
  if (message[0] !== '{' && message[0] !== '[') return undefined;
  const [opening, route] = /^(?:\[([^\]]{1,200})\] )?(?=\{)/.exec(message) ?? [];
  const fields = opening === undefined ? undefined : parseJsonObject(message, opening.length);
  return fields && { route, fields };
}
