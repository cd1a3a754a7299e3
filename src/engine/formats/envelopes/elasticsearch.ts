// The answer to a search in Elasticsearch or OpenSearch, and its hits.
import { getField, isFields, isList, type Value, withoutField } from '../../value/value.js';
import { allParcels, type BatchReader, listAt, type Parcel } from './parcel.js';

export function searchHit(hit: Value): Parcel | undefined {
  const source = getField(hit, '_source');
  if (!isFields(hit) || !isFields(source)) return undefined;
  return { outer: source, extra: withoutField(hit, '_source') };
}

/** A search for `fields`, as Kibana makes, has no source, and puts every value in a list. */
function hitOfFields(hit: Value): Parcel | undefined {
  const fields = getField(hit, 'fields');
  if (!isFields(hit) || !isFields(fields)) return undefined;
  const values = fields.values.map((value) =>
    isList(value) && value.items.length === 1 ? value.items[0] : value,
  );
  return { outer: { ...fields, values }, extra: withoutField(hit, 'fields') };
}

export const searchHits: BatchReader = (batch) => {
  const hits = listAt(getField(batch, 'hits'), 'hits');
  // An answer that holds only aggregations is worth a record.
  if (hits?.length === 0 && batch.keys.includes('aggregations')) return undefined;
  return allParcels(hits, (hit) => searchHit(hit) ?? hitOfFields(hit));
};
