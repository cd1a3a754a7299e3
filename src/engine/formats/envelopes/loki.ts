// Loki's pushes and answers, and the lines that logcli writes.
import {
  type Fields,
  fieldsOf,
  getField,
  isFields,
  mergeFields,
  pairsOf,
  type Value,
} from '../../value/value.js';
import { type BatchReader, hasString, itemsOf, listAt, objectOr, type Parcel } from './parcel.js';

const BATCH_KEYS = ['streams', 'status', 'data'];

function isEntry(entry: Value): boolean {
  const [timestamp, line] = itemsOf(entry);
  return typeof timestamp === 'string' && typeof line === 'string';
}

const isStream = (stream: Value): boolean =>
  isFields(getField(stream, 'stream')) && itemsOf(getField(stream, 'values')).every(isEntry);

export const lokiStreams: BatchReader = (batch) => {
  const data = getField(batch, 'data');
  const streams = listAt(batch, 'streams') ?? listAt(data, 'result');
  if (!streams?.every(isStream)) return undefined;
  const others = fieldsOf(pairsOf(batch).filter(([key]) => !BATCH_KEYS.includes(key)));
  const parcels = streams.flatMap((stream) => {
    const labels = mergeFields(objectOr(getField(stream, 'stream')), others);
    return itemsOf(getField(stream, 'values')).map((entry): Parcel => {
      const [timestamp, line, metadata] = itemsOf(entry);
      return {
        outer: fieldsOf(Object.entries({ timestamp, line })),
        extra: mergeFields(objectOr(metadata), labels),
        key: 'line',
      };
    });
  });
  // With no entry to go by, only the keys around the list tell that it is Loki's.
  const isLokis =
    others.keys.length === 0 && (data === undefined || getField(data, 'resultType') === 'streams');
  return parcels.length > 0 || isLokis ? parcels : undefined;
};

export function logcliLine(line: Fields): Parcel | undefined {
  const labels = getField(line, 'labels');
  const fits = isFields(labels) && hasString(line, 'line') && hasString(line, 'timestamp');
  return fits ? { outer: line, extra: labels, key: 'line' } : undefined;
}
