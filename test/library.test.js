// The API, as a program that imports the built package sees it.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import * as library from '../dist/index.js';

const { compileFilter, LqError, readRecords, runSql } = library;
const folder = mkdtempSync(join(tmpdir(), 'lq-library-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const stream = (...chunks) => Readable.from(chunks);

async function all(inputs, options) {
  const records = [];
  for await (const record of readRecords(inputs, options)) records.push(record);
  return records;
}

const numbers = async (inputs, options) =>
  (await all(inputs, options)).map(({ fields }) => fields.n);

test('the exports', () => {
  expect(Object.keys(library).sort()).toEqual([
    'LqError',
    'compileFilter',
    'readRecords',
    'runSql',
  ]);
});

describe('compileFilter', () => {
  test('tests text of any format, again and again', async () => {
    const isBad = await compileFilter('level >= warn and n > 1');
    const texts = [
      '{"level":50,"n":2}',
      'level=info n=2',
      '2026-03-04 10:00:00 WARN n=3',
      '',
      'n=0\nlevel=error n=9\n',
    ];
    expect(texts.map((text) => isBad(text))).toEqual([true, false, true, false, true]);
  });

  test('refuses a bad filter, and shows the place', async () => {
    const error = await compileFilter('a = = 1').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(LqError);
    expect(error.message).toContain('\n  a = = 1\n      ^');
  });
});

describe('readRecords', () => {
  test('gives the roles, the fields, the source and the place', async () => {
    const raw =
      '{"ts":"2026-03-04T10:00:00.000001Z","level":"WARN","msg":"m","logger":"db","caller":"a.go:1","id":9007199254740993}';
    const path = file('one.txt', `\n${raw}\n`);
    const roles = {
      time: '2026-03-04T10:00:00.000001Z',
      level: 'warning',
      message: 'm',
      logger: 'db',
      caller: 'a.go:1',
    };
    expect(await all(path)).toEqual([
      { ...roles, fields: { ...JSON.parse(raw), id: 9007199254740993n }, raw, file: path, line: 2 },
    ]);
  });

  test('keeps __proto__ as an ordinary key', async () => {
    const [{ fields }] = await all(stream('{"__proto__":{"admin":true}}'));
    expect(Object.keys(fields)).toEqual(['__proto__']);
    expect(fields.admin).toBeUndefined();
  });

  test('reads globs, archives and streams, in the order given', async () => {
    file('b.log', gzipSync('n=2\n'));
    file('a.log', 'n=1\n');
    expect(
      await numbers([join(folder, '*.log'), stream('n=', '3\nn', '=4'), stream(gzipSync('n=5'))]),
    ).toEqual([1, 2, 3, 4, 5]);
  });

  test('joins a character that is split between chunks', async () => {
    const bytes = [...Buffer.from('n=雪🙂\n')].map((byte) => Uint8Array.of(byte));
    expect(await numbers(stream(...bytes))).toEqual(['雪🙂']);
  });

  test('filters, bounds and sorts, in the given zones', async () => {
    const lines = [4, 2, 5, 1, 3].map((n) => `ts="2026-01-10 12:0${n}:00" n=${n}\n`);
    const zones = { inputTimeZone: 'Europe/Berlin', timeZone: 'Asia/Tokyo' };
    const options = {
      ...zones,
      filter: 'n != 3',
      since: '2026-01-10 20:02',
      until: '2026-01-10 20:04',
      sort: true,
    };
    expect((await all(stream(...lines), options)).map(({ time }) => time)).toEqual([
      '2026-01-10T20:02:00.000+09:00',
      '2026-01-10T20:04:00.000+09:00',
    ]);
  });

  test('gives records before its input ends', async () => {
    const endless = new Readable({
      read: () => setImmediate(() => endless.push('n=1\n'.repeat(1000))),
    });
    const records = readRecords(endless);
    expect((await records.next()).value.fields).toEqual({ n: 1 });
    expect((await records.return()).done).toBe(true);
  });

  test('fails with an LqError on an input that cannot be read', async () => {
    const error = await all(join(folder, 'gone')).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(LqError);
    expect(error.message).toContain('gone');
  });

  test('does not take a broken stream for a finished one', async () => {
    async function* broken() {
      yield 'n=1\n';
      throw new Error('the cable is cut');
    }
    await expect(all(broken())).rejects.toThrow('the cable is cut');
  });
});

describe('runSql', () => {
  test('gives plain values', async () => {
    const line = '{"ts":1772618400,"level":50,"id":9007199254740993,"x":1.50,"ok":true}';
    expect(
      await runSql('select time, level, id, x, ok, gone as g from logs', stream(line)),
    ).toEqual({
      columns: ['time', 'level', 'id', 'x', 'ok', 'g'],
      rows: [['2026-03-04T10:00:00.000Z', 'error', 9007199254740993n, 1.5, true, null]],
    });
  });

  test('spreads * over the keys of the result', async () => {
    const result = await runSql('select * from logs', stream('a=1\nc=0\nb=2\n'), {
      filter: 'not exists(c)',
    });
    expect(result.columns).toEqual(['a', 'b']);
    expect(result.rows.flat()).toEqual([1, null, null, 2]);
  });

  test('joins a table, and passes warnings on', async () => {
    const warnings = [];
    const options = {
      tables: { teams: file('teams.csv', 'service,team\ncart,shop\n') },
      onWarning: (text) => warnings.push(text),
    };
    const query = 'select t.team, l.servise from logs l join teams t on l.service = t.service';
    expect((await runSql(query, stream('service=cart'), options)).rows).toEqual([['shop', null]]);
    expect(warnings).toEqual([expect.stringContaining('servise')]);
  });

  test('runs several queries at once, on threads', async () => {
    const path = file(
      'big.txt',
      '{"n":1,"pad":"................................"}\n'.repeat(400_000),
    );
    const results = await Promise.all(
      [1, 2].map((threads) => runSql(`select sum(n) * ${threads} from logs`, path, { threads })),
    );
    expect(results.map(({ rows }) => rows)).toEqual([[[400_000]], [[800_000]]]);
  });

  test.each([
    ['sums', `select ${Array(10_000).fill('n').join(' + ')}`],
    ['BETWEENs', `select n${' between 0 and 1'.repeat(40)}`],
    ['chains', `select ${'('.repeat(50)}n${`${' + n'.repeat(900)})`.repeat(50)}`],
    ['unions', Array(10_000).fill('select 1').join(' union ')],
  ])('refuses a chain of %s that is too long to run', async (_, query) => {
    await expect(runSql(query, stream('n=1'))).rejects.toThrow(LqError);
  });

  test.each([
    ['a sum', `select ${Array(1000).fill('n').join(' + ')}`, 1000],
    ['a union', `select count(*) from (${Array(500).fill('select 1').join(' union all ')})`, 500],
    ['a list', `select count(*) where n in (${Array.from({ length: 20_000 }, (_, n) => n)})`, 1],
    ['nested calls', `select ${'abs('.repeat(190)}n${')'.repeat(190)}`, 1],
    ['nested subqueries', `${'select n from ('.repeat(150)}select n${')'.repeat(150)}`, 1],
  ])('runs %s as large as the limits allow', async (_, query, value) => {
    expect((await runSql(query, stream('n=1'))).rows).toEqual([[value]]);
  });

  test('refuses a bad query before it reads', async () => {
    await expect(runSql('select cuont(*) from logs', join(folder, 'gone'))).rejects.toThrow(
      'did you mean "count"?',
    );
  });
});

test('text may be cut anywhere, and a stream that is left is closed', async () => {
  const stream = new Readable({ objectMode: true, read: () => {} });
  for (const unit of 'n=🙂\n'.split('')) stream.push(unit);
  const closed = new Promise((resolve) => stream.on('close', resolve).on('error', () => {}));
  for await (const { fields } of readRecords(stream)) {
    expect(fields).toEqual({ n: '🙂' });
    break;
  }
  await closed;
  expect(stream.destroyed).toBe(true);
});
