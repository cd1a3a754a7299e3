// Azure Monitor's batches of resource logs, and the tables that a Log Analytics query gives.
import { timeLikeKey } from '../../record/time-like.js';
import { fieldsOf, getField, isFields, isList, textOf, type Value } from '../../value/value.js';
import {
  allParcels,
  asParcels,
  type BatchReader,
  hasOnly,
  hasString,
  listAt,
  type Parcel,
} from './parcel.js';

const hasTimeKey = (record: Value): boolean =>
  isFields(record) && record.keys.some((key) => timeLikeKey(key) !== undefined);

export const azureRecords: BatchReader = (batch) => {
  const records = hasOnly(batch, ['records']) ? listAt(batch, 'records') : undefined;
  return records?.every(hasTimeKey) ? asParcels(records) : undefined;
};

function rowsOf(table: Value): Parcel[] | undefined {
  const columns = listAt(table, 'columns');
  if (!columns?.every((column) => hasString(column, 'name'))) return undefined;
  const names = columns.map((column) => textOf(getField(column, 'name') ?? ''));
  return allParcels(listAt(table, 'rows'), (row) => {
    if (!isList(row) || row.items.length !== names.length) return undefined;
    return { outer: fieldsOf(names.map((name, index) => [name, row.items[index]])) };
  });
}

export const logAnalyticsTables: BatchReader = (batch) => {
  if (!hasOnly(batch, ['tables', 'statistics', 'render'])) return undefined;
  const tables = listAt(batch, 'tables')?.map(rowsOf);
  return tables?.every((rows) => rows !== undefined) ? tables.flat() : undefined;
};
