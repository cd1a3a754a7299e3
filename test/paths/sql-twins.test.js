// SQL's fast ways to hold, sort, join and fold rows, each against its plain twin.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runSql } from '../../src/engine/index.ts';
import { sortedByKey } from '../../src/engine/order/by-key.ts';
import { BatchBuilder, textsOf } from '../../src/engine/output/batches.ts';
import { MemoryBudget } from '../../src/engine/plan/memory.ts';
import { makeAggregate } from '../../src/engine/sql/aggregates/aggregates.ts';
import { groupKey, joinKey, rowOrder } from '../../src/engine/sql/compare.ts';
import { hashesOf, hashOf } from '../../src/engine/sql/rows/hash-index.ts';
import { sortRows, sortRowsDirectly } from '../../src/engine/sql/rows/relational.ts';
import { SortKeyWriter } from '../../src/engine/sql/rows/sort-key.ts';
import { FEW_ROWS_TO_JOIN } from '../../src/engine/sql/running/matching.ts';
import { Arrangement } from '../../src/engine/sql/windows/arrangement.ts';
import { plainFold, slidingFold } from '../../src/engine/sql/windows/folds.ts';
import { fromMillis } from '../../src/engine/time/instant.ts';
import { levelCell } from '../../src/engine/value/cell.ts';
import { interval } from '../../src/engine/value/interval.ts';
import { numericOf } from '../../src/engine/value/number.ts';
import { eachRow, picked, rowsFrom, stacked } from '../../src/engine/value/rows.ts';
import { listOf } from '../../src/engine/value/value.ts';

/** For a longer hunt, set SEED and RUNS. */
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 300) };

const NUMERALS = ['1.0', '-0', '1e400', '2e400', '-1e400', '1e-400', '0.10000000000000000001'];
const LARGE = ['9007199254740992', '9007199254740993', '-9007199254740993', '-9007199254740992.5'];
const TEXTS = ['', '-', '\0', 'a', 'a\0', 'B', 'é', '～', '🙂', '__proto__', '1x', ' 1', '/a'];
const cell = fc.oneof(
  fc.constantFrom(null, true, false, listOf([1]), ...TEXTS),
  fc.constantFrom('one long start, then a', 'one long start, then b', '900ms', '1s', '-2h'),
  fc.constantFrom(-2, -0.5, 0, 0.1, 1, 10, 2 ** 53),
  fc.constantFrom(...NUMERALS, ...LARGE).chain((text) => fc.constantFrom(text, numericOf(text))),
  fc.constantFrom(-1500, 0, 1, 999, 1000).map(fromMillis),
  fc.constantFrom(interval(0, 0, 1e9), interval(0, -1, 5), interval(1, 0, 0)),
  fc.nat(5).map(levelCell),
);
const table = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 90, size: 'max' });
const key = fc.record({ column: fc.nat(1), descending: fc.boolean(), nullsFirst: fc.boolean() });

async function orderByKeyBytes(rows, keys, maxMemory) {
  const writer = new SortKeyWriter(keys);
  const builder = new BatchBuilder();
  for (const [index, row] of rows.entries()) {
    writer.write(row);
    const length = Buffer.from(Uint32Array.of(writer.size).buffer);
    builder.add(
      Buffer.concat([length, writer.bytes.subarray(0, writer.size), Buffer.from(`${index}`)]),
    );
  }
  const indexes = [];
  for await (const batch of sortedByKey([builder.take()], maxMemory))
    indexes.push(...textsOf(batch));
  return indexes.map(Number);
}

test('alasql, the direct sort and the sort on disk order rows as rowOrder does, and stably', async () => {
  const agree = async (rows, keys, maxMemory) => {
    const compare = rowOrder(keys);
    const expected = [...rows.keys()].sort((a, b) => compare(rows[a], rows[b]));
    expect([...sortRows(rowsFrom(rows, 2), keys)]).toEqual(expected);
    expect([...sortRowsDirectly(rowsFrom(rows, 2), keys)]).toEqual(expected);
    expect(await orderByKeyBytes(rows, keys, maxMemory)).toEqual(expected);
  };
  const keys = fc.array(key, { minLength: 1, maxLength: 2 });
  await fc.assert(fc.asyncProperty(table, keys, fc.constantFrom(undefined, 800), agree), RUNS);
});

test('packed rows give back their cells, however they are stacked, picked and sent', () => {
  const rare = fc.constantFrom('x'.repeat(20_000), { ...fromMillis(0), date: 'alone' });
  const lengths = fc.array(fc.constantFrom(0, 1, 63, 64, 2047, 2048, 2049, 4100), {
    minLength: 1,
    maxLength: 3,
  });
  const agree = (sample, odd, sizes, stride) => {
    const rowAt = (index) => (index === 70 ? [odd, null] : sample[index % sample.length]);
    const parts = sizes.map((length) => Array.from({ length }, (_, index) => rowAt(index)));
    const all = parts.flat();
    const rows = stacked(parts.map((part) => rowsFrom(part, 2)));
    const indexes = Int32Array.from(all.keys(), (index) => (index * stride) % all.length);
    const both = structuredClone(stacked([picked(rows, indexes), rows]));
    const expected = [...Array.from(indexes, (index) => all[index]), ...all];
    expect(JSON.stringify([...eachRow(both)])).toBe(JSON.stringify(expected));
  };
  fc.assert(fc.property(table, rare, lengths, fc.nat(3000), agree), {
    ...RUNS,
    numRuns: RUNS.numRuns / 10,
  });
});

test('a packed text has the hash of its key', () => {
  const text = fc.oneof(
    fc.stringMatching(/^[0-9eE+.a-]{0,9}$/),
    fc.constantFrom('true', 'false', '1.000000'),
  );
  const agree = (cells, keyOf) => {
    const hashOfRow = (row) => hashOf(String(keyOf(cells[row] ?? '')));
    const [column] = rowsFrom(
      cells.map((one) => [one]),
      1,
    ).vectors;
    expect(hashesOf(cells.length, hashOfRow, column)).toEqual(hashesOf(cells.length, hashOfRow));
  };
  const cells = fc.array(fc.oneof(text, cell), { minLength: 64, maxLength: 80 });
  fc.assert(fc.property(cells, fc.constantFrom(groupKey, joinKey), agree), RUNS);
});

test('a window arranges rows as grouping and then sorting each group does', () => {
  // The first two have one hash.
  expect(hashOf('costarring')).toBe(hashOf('liquid'));
  const name = fc.constantFrom('costarring', 'liquid', null, 1, '1');
  const agree = (rows, descending, isNearlySorted) => {
    const order = [{ column: 1, descending, nullsFirst: false }];
    const compare = rowOrder(order);
    const input = isNearlySorted ? [...rows.slice(2).sort(compare), ...rows.slice(0, 2)] : rows;
    const partitions = new Map(input.map(([one]) => [groupKey(one), []]));
    for (const [row, [one]] of input.entries()) partitions.get(groupKey(one)).push(row);
    const expected = [...partitions.values()].flatMap((own) =>
      own.sort((a, b) => compare(input[a], input[b])),
    );
    expect([...new Arrangement(rowsFrom(input, 2), { partitionBy: [0], order }).rowAt]).toEqual(
      expected,
    );
  };
  const rows = fc.array(fc.tuple(name, cell), { maxLength: 150, size: 'max' });
  fc.assert(fc.property(rows, fc.boolean(), fc.boolean(), agree), RUNS);
});

test.each(['count', 'sum', 'avg', 'min', 'max', 'first', 'last', 'stddev', 'bool_or'])(
  'a sliding %s is that of each frame by itself',
  (name) => {
    const aggregate = makeAggregate(
      { name, operands: [] },
      new MemoryBudget(undefined, name),
      String,
    );
    const values = fc.array(fc.constantFrom(0, 1, -3, 0.1, 1e100, -1e100), {
      minLength: 1,
      maxLength: 7,
    });
    const moves = fc.array(fc.tuple(fc.nat(3), fc.nat(4)), { maxLength: 40, size: 'max' });
    const agree = (numbers, steps) => {
      const add = (state, place) =>
        aggregate.add(state, numbers[place % numbers.length], place, null);
      const folds = [plainFold(aggregate, add), slidingFold(aggregate, add)];
      let start = 0;
      let end = 0;
      for (const [dropped, added] of steps) {
        start += dropped;
        end = Math.max(start, end + added);
        const alone = aggregate.result(plainFold(aggregate, add)(start, end));
        expect(folds.map((fold) => aggregate.result(fold(start, end)))).toEqual([alone, alone]);
      }
    };
    fc.assert(fc.property(values, moves, agree), { ...RUNS, numRuns: RUNS.numRuns / 3 });
  },
);

test('a join by index gives the rows of a join by alasql, in their order', async () => {
  const value = fc.constantFrom(null, 1, '1', '1.0', 2, true, 'true', 'a', '__proto__');
  const records = fc.array(fc.record({ a: value, b: value }), { minLength: 1, maxLength: 12 });
  const agree = async (logs, type) => {
    const log = logs.map((one, id) => `${JSON.stringify({ id, ...one })}\n`).join('');
    const withRows = async (count) => {
      const padding = `select -1, null, null from range(${count})`;
      const side = `(select id, a, b from logs union all ${padding})`;
      const query = `select l.id, r.id from ${side} l ${type} join ${side} r on l.a = r.b`;
      const { rows } = await runSql(
        query,
        (async function* () {
          yield log;
        })(),
      );
      return rows.filter((row) => !row.includes(-1));
    };
    expect(await withRows(FEW_ROWS_TO_JOIN)).toEqual(await withRows(0));
  };
  const types = fc.constantFrom('inner', 'left', 'right', 'full');
  await fc.assert(fc.asyncProperty(records, types, agree), { ...RUNS, numRuns: RUNS.numRuns / 10 });
});
