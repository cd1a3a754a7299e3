// Finds the rows of a finished table that may join to the row so far, by the keys of its look-up.
import type { Lookup } from '../../plan/row-source.js';
import type { Term } from '../../plan/term.js';
import type { Rows } from '../../value/rows.js';
import { joinKey, type NonNullCell } from '../compare.js';
import { HashIndex, hashesOf, hashOf } from '../rows/hash-index.js';
import { joinRows } from '../rows/relational.js';
import { compileTerm, compileTest, type Environment, rowLoader } from './evaluate.js';

/** Goes through row numbers in order, and -1 ends them. ON must still be tested on each. */
export interface Matches {
  first(): number;
  next(row: number): number;
}

type KeyReader = () => string | undefined;

/** An estimate, in bytes for each row. */
const INDEX_COST = 32;
/** alasql makes an object of each pair, so it joins no table with more rows than this. */
export const FEW_ROWS_TO_JOIN = 500;

/** One text for the keys of a join. Undefined if any is NULL, which equals nothing. */
function compileKey(terms: readonly Term[], environment: Environment): KeyReader {
  const readers = terms.map((term) => compileTerm(term, environment));
  if (readers.length === 1) {
    return () => {
      const cell = readers[0]();
      return cell === null ? undefined : joinKey(cell);
    };
  }
  return () => {
    const cells = readers.map((read) => read());
    return cells.includes(null) ? undefined : (cells as NonNullCell[]).map(joinKey).join('\0');
  };
}

const keyBefore = ({ keys }: Lookup, environment: Environment): KeyReader =>
  compileKey(
    keys.map(([before]) => before),
    environment,
  );

/** Each row's key. Undefined too for a row that fails the table's own test. */
function ownKeys(
  { table, keys, own }: Lookup,
  rows: Rows,
  environment: Environment,
): (row: number) => string | undefined {
  const load = rowLoader(rows, table, environment);
  const passes = compileTest(own, environment);
  const readKey = compileKey(
    keys.map(([, term]) => term),
    environment,
  );
  return (row) => {
    load(row);
    return passes() ? readKey() : undefined;
  };
}

export function matchesByIndex(lookup: Lookup, rows: Rows, environment: Environment): Matches {
  const { length } = rows;
  if (lookup.keys.length === 0 && !lookup.own) {
    return { first: () => (length > 0 ? 0 : -1), next: (row) => (row + 1 < length ? row + 1 : -1) };
  }
  environment.host.budget('a subquery or a join').charge(INDEX_COST * length);
  const keyOf = ownKeys(lookup, rows, environment);
  const lacksKey = new Uint8Array(length);
  const hashOfRow = (row: number): number => {
    const key = keyOf(row);
    if (key === undefined) lacksKey[row] = 1;
    return hashOf(key ?? '');
  };
  const [[, term] = [], another] = lookup.keys;
  const isOneColumn = term?.kind === 'column' && !another && !lookup.own;
  const hashes = hashesOf(length, hashOfRow, isOneColumn ? rows.vectors[term.index] : undefined);
  const index = new HashIndex(length);
  for (let row = length - 1; row >= 0; row--) if (!lacksKey[row]) index.add(hashes[row], row);
  const readKey = keyBefore(lookup, environment);
  return {
    first() {
      const key = readKey();
      return key === undefined ? -1 : index.latest(hashOf(key));
    },
    next: (row) => index.before(row),
  };
}

/** The twin for two small tables, the first of which is table 0. */
export function matchesByAlasql(
  lookup: Lookup,
  left: Rows,
  right: Rows,
  environment: Environment,
): Matches {
  const keyOfRight = ownKeys(lookup, right, environment);
  const loadLeft = rowLoader(left, 0, environment);
  const readKey = keyBefore(lookup, environment);
  const current = environment.places[0];
  const leftKeys = Array.from({ length: left.length }, (_, row) => {
    loadLeft(row);
    return readKey();
  });
  loadLeft(current);
  const paired = joinRows(
    leftKeys,
    Array.from({ length: right.length }, (_, row) => keyOfRight(row)),
  );
  let waiting: number[] = [];
  const next = (): number => waiting.pop() ?? -1;
  return {
    first() {
      waiting = paired[environment.places[0]].toSorted((a, b) => b - a);
      return next();
    },
    next,
  };
}
