// Generated SELECTs over sparse records must give the rows that SQLite gives.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { runSql } from '../src/engine/index.js';
import { JOINS } from './support/sql-joins.js';
import { SELECTS } from './support/sql-selects.js';
import { SUBQUERIES } from './support/sql-subqueries.js';
import { askSqlite, csvOf, linesOf, tables } from './support/sql-tables.js';
import { TIMES } from './support/sql-times.js';
import { WINDOWS } from './support/sql-windows.js';

/** For a longer hunt, set SEED and RUNS. A bias to small cases would leave most with no rows. */
const RUNS = {
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.RUNS ?? 40),
  unbiased: true,
};
const QUERIES = { ...SELECTS, ...JOINS, ...WINDOWS, ...SUBQUERIES, ...TIMES };

const folder = mkdtempSync(join(tmpdir(), 'lq-oracle-'));
const sheet = join(folder, 'sheet.csv');
afterAll(() => rmSync(folder, { recursive: true }));

/** SQLite's truth values are 0 and 1. */
function comparable(rows, isOrdered) {
  const lines = rows.map((cells) =>
    JSON.stringify(cells.map((cell) => (typeof cell === 'boolean' ? Number(cell) : cell))),
  );
  return isOrdered ? lines : lines.sort();
}

test.each(Object.keys(QUERIES))('%s', async (name) => {
  let withRows = 0;
  const agree = async ({ lq, sqlite, isOrdered }, generated) => {
    writeFileSync(sheet, csvOf(generated.sheet));
    const { rows } = await runSql(lq, linesOf(generated.logs), { tables: { sheet } });
    expect(comparable(rows, isOrdered)).toEqual(
      comparable(askSqlite(sqlite, generated), isOrdered),
    );
    if (rows.length > 0) withRows++;
  };
  await fc.assert(fc.asyncProperty(QUERIES[name], tables, agree), RUNS);
  expect(withRows).toBeGreaterThan(RUNS.numRuns / 3);
});
