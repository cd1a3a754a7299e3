// CloudWatch's events and query results, and CloudTrail's files and look-ups.
import {
  type Fields,
  fieldsOf,
  getField,
  isList,
  textOf,
  type Value,
  withoutField,
} from '../../value/value.js';
import {
  allParcels,
  asParcels,
  type BatchReader,
  hasOnly,
  hasString,
  listAt,
  objectOr,
  type Parcel,
} from './parcel.js';

const EVENTS_ANSWER_KEYS = [
  'events',
  'searchedLogStreams',
  'nextToken',
  'NextToken',
  'nextForwardToken',
  'nextBackwardToken',
];

const INSIGHTS_ANSWER_KEYS = [
  'results',
  'statistics',
  'status',
  'encryptionKey',
  'queryLanguage',
  'nextToken',
];

const isEvent = (event: Value): boolean =>
  hasString(event, 'message') && typeof getField(event, 'timestamp') === 'number';

/** Any program may log a list called `events`; the AWS CLI's have an ingestion time. */
function isEventsAnswer(batch: Fields, events: readonly Value[]): boolean {
  if (events.length === 0) return hasOnly(batch, EVENTS_ANSWER_KEYS);
  return getField(events[0], 'ingestionTime') !== undefined;
}

export const cloudWatchEvents: BatchReader = (batch) => {
  const key = batch.keys.includes('logEvents') ? 'logEvents' : 'events';
  const events = listAt(batch, key);
  if (!events?.every(isEvent)) return undefined;
  if (key === 'events' && !isEventsAnswer(batch, events)) return undefined;
  const extra = withoutField(batch, key);
  return events.map((event) => ({ outer: objectOr(event), extra, key: 'message' }));
};

function insightsRow(row: Value): Parcel | undefined {
  if (!isList(row) || !row.items.every((cell) => hasString(cell, 'field'))) return undefined;
  return {
    outer: fieldsOf(
      row.items.map((cell) => [textOf(getField(cell, 'field') ?? ''), getField(cell, 'value')]),
    ),
  };
}

/** The answer of `aws logs get-query-results`. */
export const insightsResults: BatchReader = (batch) => {
  if (!hasOnly(batch, INSIGHTS_ANSWER_KEYS)) return undefined;
  return allParcels(listAt(batch, 'results'), insightsRow);
};

export const cloudTrailFile: BatchReader = (batch) => {
  const records = hasOnly(batch, ['Records']) ? listAt(batch, 'Records') : undefined;
  if (!records?.every((record) => hasString(record, 'eventTime'))) return undefined;
  return asParcels(records);
};

/** The answer of `aws cloudtrail lookup-events`, which has each record as a string. */
export const cloudTrailLookup: BatchReader = (batch) => {
  const key = 'CloudTrailEvent';
  if (!hasOnly(batch, ['Events', 'NextToken', 'ResponseMetadata'])) return undefined;
  return allParcels(listAt(batch, 'Events'), (event) =>
    hasString(event, key) ? { outer: objectOr(event), key } : undefined,
  );
};
