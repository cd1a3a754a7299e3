// The logs that Datadog's search gives: under `attributes` in version 2 of its API, and under
// `content` in version 1.
import { getField, isFields, mergeFields, type Value, withoutField } from '../../value/value.js';
import { allParcels, type BatchReader, hasOnly, hasString, listAt, type Parcel } from './parcel.js';

export function datadogLog(log: Value): Parcel | undefined {
  if (!isFields(log) || !hasOnly(log, ['id', 'type', 'attributes', 'content'])) return undefined;
  const key = log.keys.includes('content') ? 'content' : 'attributes';
  const own = getField(log, key);
  if (!isFields(own) || !hasString(own, 'timestamp')) return undefined;
  const rest = withoutField(log, key);
  const custom = getField(own, 'attributes');
  if (!isFields(custom)) return { outer: own, extra: rest };
  return { outer: withoutField(own, 'attributes'), extra: mergeFields(custom, rest) };
}

export const datadogLogs: BatchReader = (batch) => {
  if (hasOnly(batch, ['data', 'meta', 'links'])) {
    return allParcels(listAt(batch, 'data'), datadogLog);
  }
  if (hasOnly(batch, ['logs', 'nextLogId', 'status'])) {
    return allParcels(listAt(batch, 'logs'), datadogLog);
  }
  return undefined;
};
