// Reads sqllogictest's files, and spells a result as their records do.
import { createHash } from 'node:crypto';

const HASHED = /^\d+ values hashing to [\da-f]{32}$/;

function isForSqlite(condition) {
  const [keyword, engine] = condition.split(/\s+/);
  return (engine === 'sqlite') === (keyword === 'onlyif');
}

/** The `statement` and `query` records that SQLite would run, up to a `halt`. */
export function* recordsIn(text) {
  let nextLine = 1;
  for (const [block] of text.replaceAll('\r', '').matchAll(/(?:.+\n?)+|\n/g)) {
    const line = nextLine;
    const all = block.split('\n');
    nextLine += all.length - 1;
    const start = all.findIndex((row) => !/^(?:#|skipif |onlyif )/.test(row));
    if (start < 0) continue;
    const conditions = all.slice(0, start).filter((row) => !row.startsWith('#'));
    if (!conditions.every(isForSqlite)) continue;

    const [kind, types, sort] = all[start].split(/\s+/);
    const body = all.slice(start + 1).filter(Boolean);
    if (kind === 'halt') return;
    if (kind === 'statement') yield { kind, line, sql: body.join('\n'), mayFail: types !== 'ok' };
    if (kind !== 'query') continue;
    const rule = body.includes('----') ? body.indexOf('----') : body.length;
    const sql = body.slice(0, rule).join('\n');
    yield { kind, line, sql, types, sort, expected: body.slice(rule + 1) };
  }
}

/** SQLite reads text as the number that it starts with, or as 0. */
const numberOf = (value) =>
  typeof value === 'string' ? Number.parseFloat(value) || 0 : Number(value);

function spelled(value, type) {
  if (value === null) return 'NULL';
  if (type === 'R') return numberOf(value).toFixed(3);
  if (type === 'I') {
    const whole = typeof value === 'bigint' ? value : BigInt(Math.trunc(numberOf(value)));
    // The recorded answers were read as C ints.
    return String(BigInt.asIntN(32, whole));
  }
  const text = String(typeof value === 'boolean' ? Number(value) : value);
  return text === '' ? '(empty)' : text.replace(/[^ -~]/g, '@');
}

function compareRows(a, b) {
  const column = a.findIndex((value, index) => value !== b[index]);
  if (column < 0) return 0;
  return a[column] < b[column] ? -1 : 1;
}

/** The values of some rows, as text and in the order that the record asks for. */
export function valuesOf(rows, { types, sort }) {
  const texts = rows.map((row) => row.map((value, column) => spelled(value, types[column])));
  if (sort === 'rowsort') texts.sort(compareRows);
  return sort === 'valuesort' ? texts.flat().sort() : texts.flat();
}

/** `expected` is the values themselves, or one line with their count and hash. */
export function matches(values, expected) {
  if (!HASHED.test(expected[0] ?? '')) return values.join('\n') === expected.join('\n');
  const hash = createHash('md5');
  for (const value of values) hash.update(`${value}\n`);
  return expected[0] === `${values.length} values hashing to ${hash.digest('hex')}`;
}
