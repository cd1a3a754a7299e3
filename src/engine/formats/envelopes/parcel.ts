// What the families of envelopes have in common: the parcel that each gives for an entry, and tests
// of JSON's shapes.
import {
  type Fields,
  fieldsOf,
  getField,
  isFields,
  isList,
  type Value,
} from '../../value/value.js';

/** One wrapped entry. */
export interface Parcel {
  readonly outer: Fields;
  /**
   * Labels, attributes and the keys of the batch. They fill only the roles that `outer` leaves
   * open.
   */
  readonly extra?: Fields;
  /**
   * The key of `outer` whose text takes its place. Without one, `outer` is read as any record is.
   */
  readonly key?: string;
}

/**
 * The entries of a batch, which may be none. Undefined if the record is not a batch of this family.
 */
export type BatchReader = (batch: Fields) => Parcel[] | undefined;

export const listAt = (fields: Value | undefined, key: string): Value[] | undefined => {
  const value = getField(fields, key);
  return isList(value) ? value.items : undefined;
};

export const itemsOf = (value: Value | undefined): Value[] => (isList(value) ? value.items : []);
export const objectOr = (value: Value | undefined): Fields =>
  isFields(value) ? value : fieldsOf();
export const hasString = (fields: Value | undefined, key: string): boolean =>
  typeof getField(fields, key) === 'string';

/**
 * Whether the object has no key but these. It tells an API's answer from a record that uses one of
 * the same names.
 */
export const hasOnly = ({ keys }: Fields, known: readonly string[]): boolean =>
  keys.every((key) => known.includes(key));

export const asParcels = (items: readonly Value[]): Parcel[] =>
  items.map((item) => ({ outer: objectOr(item) }));

/** The parcels, if every item gives one. */
export function allParcels(
  items: readonly Value[] | undefined,
  read: (item: Value) => Parcel | undefined,
): Parcel[] | undefined {
  const parcels = items?.map(read);
  return parcels?.every((parcel) => parcel !== undefined) ? parcels : undefined;
}
