// Tells which family of envelope or batch a record belongs to.
import type { Content } from '../../record/record.js';
import { parseJsonObject } from '../../value/json.js';
import { type Fields, getField } from '../../value/value.js';
import { cloudTrailFile, cloudTrailLookup, cloudWatchEvents, insightsResults } from './aws.js';
import { azureRecords, logAnalyticsTables } from './azure.js';
import { datadogLog, datadogLogs } from './datadog.js';
import { searchHit, searchHits } from './elasticsearch.js';
import { logcliLine, lokiStreams } from './loki.js';
import { otlpLogs, receivedRecord } from './otlp.js';
import { type BatchReader, hasString, type Parcel } from './parcel.js';
import { splunkResult, splunkResults } from './splunk.js';

const BATCHES: readonly BatchReader[] = [
  otlpLogs,
  lokiStreams,
  cloudWatchEvents,
  cloudTrailFile,
  cloudTrailLookup,
  insightsResults,
  azureRecords,
  logAnalyticsTables,
  searchHits,
  splunkResults,
  datadogLogs,
];

const NESTING_KEYS = ['_source', 'result', 'content', 'attributes'];

export const isDockerEnvelope = (fields: Fields): boolean =>
  hasString(fields, 'log') && /^std(?:out|err)$/.test(String(getField(fields, 'stream')));

/** The entries that take the record's place; undefined if it is neither an envelope nor a batch. */
export function parcelsIn({ fields, message }: Content): Parcel[] | undefined {
  if (isDockerEnvelope(fields)) return [{ outer: fields, key: 'log' }];
  const line = receivedRecord(fields) ?? logcliLine(fields);
  if (line) return [line];
  // A record with a message of its own only quotes a batch.
  if (message !== undefined) return undefined;
  for (const read of BATCHES) {
    const parcels = read(fields);
    if (parcels) return parcels;
  }
  return undefined;
}

/** The record that a line of an export holds one level down, and the key that it is under. */
export function nestedIn({
  fields,
  time,
  level,
  message,
}: Content): { parcel: Parcel; key: string } | undefined {
  const hasOwnTime = time !== undefined && !time.indirect;
  if (hasOwnTime || level !== undefined || message !== undefined) return undefined;
  const parcel = searchHit(fields) ?? splunkResult(fields) ?? datadogLog(fields);
  const key = NESTING_KEYS.find((name) => fields.keys.includes(name));
  return parcel && key ? { parcel, key } : undefined;
}

export function isJournalEntry({ fields, from }: Content): boolean {
  return (
    from.message?.[0] === 'MESSAGE' &&
    fields.keys.some((key) => /^(?:__CURSOR|__REALTIME_TIMESTAMP|PRIORITY)$/.test(key))
  );
}

/** A message that is a JSON object, with Vercel's `[route] ` in front or without. */
export function objectInMessage(
  message: string,
): { route: string | undefined; fields: Fields } | undefined {
  if (message[0] !== '{' && message[0] !== '[') return undefined;
  const [opening, route] = /^(?:\[([^\]]{1,200})\] )?(?=\{)/.exec(message) ?? [];
  if (opening === undefined) return undefined;
  const fields = parseJsonObject(message, opening.length);
  return fields && { route, fields };
}
