// Splunk's search results: a job's whole answer, or an export with one result on each line.
import { type Fields, getField, isFields, type Value } from '../../value/value.js';
import { asParcels, type BatchReader, hasOnly, hasString, listAt, type Parcel } from './parcel.js';

const ANSWER_KEYS = [
  'results',
  'preview',
  'init_offset',
  'messages',
  'fields',
  'highlighted',
  'post_process_count',
];

const isEvent = (result: Value): boolean => hasString(result, '_raw') || hasString(result, '_time');

export const splunkResults: BatchReader = (batch) => {
  const results = hasOnly(batch, ANSWER_KEYS) ? listAt(batch, 'results') : undefined;
  if (!results?.every(isFields)) return undefined;
  const isSplunks = batch.keys.includes('preview') || results.every(isEvent);
  return isSplunks ? asParcels(results) : undefined;
};

export function splunkResult(line: Fields): Parcel | undefined {
  const result = getField(line, 'result');
  if (!isFields(result)) return undefined;
  const isSplunks = line.keys.includes('preview') || isEvent(result);
  return isSplunks ? { outer: result } : undefined;
}
