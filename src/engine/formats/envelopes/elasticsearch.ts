// The answer to a search in Elasticsearch or OpenSearch, and its hits.
import { getField, isFields, type Value, withoutField } from '../../value/value.js';
import { allParcels, type BatchReader, listAt, type Parcel } from './parcel.js';

export function searchHit(hit: Value): Parcel | undefined {
  const source = getField(hit, '_source');
  if (!isFields(hit) || !isFields(source)) return undefined;
  return { outer: source, extra: withoutField(hit, '_source') };
}

export const searchHits: BatchReader = (batch) => {
  const hits = listAt(getField(batch, 'hits'), 'hits');
  // An answer that holds only aggregations is worth a record.
  if (hits?.length === 0 && batch.keys.includes('aggregations')) return undefined;
  return allParcels(hits, searchHit);
};
