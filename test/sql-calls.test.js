// Times, intervals, aggregates and other engines' forms of call, and what SQL refuses.
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { LqError, runSql } from '../src/engine/index.js';
import { AGGREGATES } from '../src/engine/sql/aggregates/aggregates.js';
import { CALL_FORMS } from '../src/engine/sql/binding/call-forms.js';
import { TIME_FUNCTIONS } from '../src/engine/sql/times/functions.js';
import {
  IN_BERLIN,
  OF_ALL_RECORDS,
  OF_ONE_RECORD,
  RECORDS,
  REFUSED,
} from './support/sql-call-cases.js';

async function firstRow(query, options) {
  const log = Readable.from(RECORDS.map((record) => `${JSON.stringify(record)}\n`));
  const { rows } = await runSql(query, log, options);
  return rows[0];
}

describe.each([
  ['of one record', OF_ONE_RECORD, {}],
  ['of all records', OF_ALL_RECORDS, {}],
  ['in Berlin', IN_BERLIN, { timeZone: 'Europe/Berlin' }],
])('values %s', (_, cases, options) => {
  for (const [items, expected] of cases) {
    test(items, async () => {
      expect(await firstRow(`select ${items} from logs`, options)).toEqual(
        JSON.parse(`[${expected}]`),
      );
    });
  }
});

describe('a query is refused with its mend', () => {
  for (const [query, words] of REFUSED) {
    test(query, async () => {
      const error = await firstRow(query).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(LqError);
      expect(error.message).toContain(words);
    });
  }
});

test('every function has a case, under one of its names', () => {
  const text = [...OF_ONE_RECORD, ...OF_ALL_RECORDS].join(' ').toLowerCase();
  const isCalled = (name) => new RegExp(`\\b${name}\\(`).test(text);
  const namesOf = (table) =>
    [...new Set(table.values())].map((one) =>
      [...table.keys()].filter((name) => table.get(name) === one),
    );
  const all = [
    ...Object.keys(TIME_FUNCTIONS).map((names) => names.split(' ')),
    ...namesOf(AGGREGATES),
    ...namesOf(CALL_FORMS),
  ];
  expect(all.filter((names) => !names.some(isCalled))).toEqual([]);
});
