// Generates the tables that SQL is tried on, and asks SQLite about them.
import fc from 'fast-check';
import initSqlJs from 'sql.js';

const SQLite = await initSqlJs();

export const WORDS = ['', 'a', 'A', 'ab', 'b a', 'null', '__proto__', 'x`y', "it's", 'a%'];
const orNull = (value) => fc.option(value, { freq: 8 });
/** Shortly before the end of a leap February, in seconds since 1970. */
const START = Date.UTC(2024, 1, 28, 23) / 1000;
const STEPS = [0, 1, 30, 59, 60, 90, 3599, 3600, 7200, 86_400, 90_000, 40 * 86_400];
const seconds = fc.constantFrom(...STEPS).map((step) => START + step);
const small = fc.integer({ min: 0, max: 2 });

const record = fc.record(
  {
    a: orNull(fc.integer({ min: -2, max: 3 })),
    b: orNull(small),
    // Quarters, whose sums and products are exact in both engines.
    x: orNull(fc.integer({ min: -9, max: 9 }).map((quarters) => quarters / 4)),
    s: orNull(fc.constantFrom(...WORDS)),
    u: orNull(fc.constantFrom(...WORDS.slice(0, 4))),
    ns: orNull(fc.array(orNull(small), { maxLength: 3 })),
    time: seconds,
    ended: orNull(seconds),
  },
  { requiredKeys: ['b', 'time'] },
);

/** CSV has no way to tell empty text from NULL, and `null` would be a word there. */
const csvWord = orNull(fc.constantFrom('a', 'A', 'ab', 'b a'));
const csvRow = fc.record({
  a: orNull(small),
  b: orNull(small),
  x: orNull(fc.constantFrom(-0.25, 1, 1.5)),
  s: csvWord,
  u: csvWord,
});

const numbered = (row, maxLength) =>
  fc.array(row, { maxLength, size: 'max' }).map((rows) => rows.map((one, id) => ({ id, ...one })));

/** `logs` is a log, and `sheet` a CSV file. */
export const tables = fc.record({ logs: numbered(record, 14), sheet: numbered(csvRow, 5) });

const SHEET_COLUMNS = ['id', 'a', 'b', 'x', 's', 'u'];
const COLUMNS = { logs: [...SHEET_COLUMNS, 'ns', 'time', 'ended'], sheet: SHEET_COLUMNS };

export const csvOf = (sheet) =>
  [SHEET_COLUMNS, ...sheet.map((row) => SHEET_COLUMNS.map((name) => row[name]))]
    .map((cells) => `${cells.join(',')}\n`)
    .join('');

const isoOf = (time) => time && new Date(time * 1000).toISOString();

/** lq reads times as text, where SQLite has seconds. */
export async function* linesOf(logs) {
  for (const one of logs)
    yield `${JSON.stringify({ ...one, time: isoOf(one.time), ended: isoOf(one.ended) })}\n`;
}

const sqliteCell = (value) => (Array.isArray(value) ? JSON.stringify(value) : (value ?? null));

export function askSqlite(query, rowsByTable) {
  const database = new SQLite.Database();
  try {
    for (const [table, names] of Object.entries(COLUMNS)) {
      database.run(`create table ${table} (${names})`);
      const insert = `insert into ${table} values (${names.map(() => '?')})`;
      for (const row of rowsByTable[table])
        database.run(
          insert,
          names.map((name) => sqliteCell(row[name])),
        );
    }
    return database.exec(query)[0]?.values ?? [];
  } finally {
    database.close();
  }
}
