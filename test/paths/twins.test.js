import { expect, test } from 'vitest';
import { numberFromBytes, timeFromBytes } from '../../src/engine/kernel/byte-values.ts';
import { tableLines } from '../../src/engine/output/tables/table.ts';
import { KeyIndex } from '../../src/engine/sql/rows/key-index.ts';
import { groupManyRows, groupRows } from '../../src/engine/sql/rows/relational.ts';
import { parseTime } from '../../src/engine/time/parse.ts';
import { zoneNamed } from '../../src/engine/time/zone.ts';
import { numberFromSpelling, numberOf, toJson } from '../../src/engine/value/value.ts';
import { parseFilter } from '../../src/grammar/filter-parser.ts';
import { parseSimpleFilter } from '../../src/grammar/simple-filter.ts';
import { randomOf } from '../support/messy-log.js';

const random = randomOf(1);
const digits = (count) => Array.from({ length: count }, () => random.below(10)).join('');
const two = (most) => String(random.below(most)).padStart(2, '0');

test('a number read from bytes is the one that its spelling gives', () => {
  const texts = Array.from(
    { length: 20_000 },
    () =>
      `${Number(digits(1 + random.below(12)))}${random.pick(['', `.${digits(1 + random.below(9))}`])}`,
  );
  const read = texts
    .map((text) => [text, numberFromBytes(Buffer.from(text), 0, text.length)])
    .filter(([, number]) => !Number.isNaN(number));
  expect(read.length).toBeGreaterThan(10_000);
  expect(read).toEqual(read.map(([text]) => [text, numberFromSpelling(text)]));
});

test('short cuts give what Number and JSON.stringify give', () => {
  const texts = Array.from({ length: 20_000 }, () =>
    random
      .times(3, () =>
        random.pick([
          digits(random.below(18)),
          digits(2),
          '.',
          '-',
          'e',
          ' ',
          '"',
          '\\',
          '\n',
          '\ud83d',
          '🙂',
        ]),
      )
      .join(''),
  );
  expect(texts.map(numberOf)).toEqual(texts.map(Number));
  expect(texts.map(toJson)).toEqual(texts.map((text) => JSON.stringify(text)));
});

test('a time read from bytes is the one that the plain reader gives', () => {
  const fraction = () => random.pick(['', `.${digits(random.below(12))}`]);
  const zone = () => random.pick(['Z', 'Z', '', `+${two(26)}:${two(62)}`, `-${two(13)}:30`]);
  let minute = '';
  const date = () => {
    if (!minute || random.chance(0.5))
      minute = `${digits(4)}-${two(14)}-${two(33)}T${two(25)}:${two(61)}`;
    return `${minute}:${two(62)}${fraction()}${zone()}`;
  };
  const texts = Array.from({ length: 20_000 }, () =>
    random.chance(0.6) ? date() : digits(9 + random.below(12)) + fraction(),
  );
  const read = texts
    .map((text) => [text, timeFromBytes(Buffer.from(text), 0, text.length, true)])
    .filter(([, time]) => time);
  expect(read.length).toBeGreaterThan(4000);
  expect(read).toEqual(
    read.map(([text]) => [text, parseTime(text, { zone: zoneNamed('UTC'), latest: 0 })]),
  );
});

test('many rows are grouped as alasql groups a few', () => {
  for (let round = 0; round < 30; round++) {
    const keys = Array.from({ length: 300 }, () => `k${random.below(10 * round + 1)}`);
    const outcomeOf = (group) => {
      const merges = [];
      return [group(keys, (a, b) => merges.push([a, b]) && (a % 2 ? a : b)), merges];
    };
    expect(outcomeOf(groupManyRows)).toEqual(outcomeOf(groupRows));
  }
});

test('the later rows of a long table are drawn as cli-table3 draws the first', () => {
  const cell = () => random.pick([null, '', 'text', '東京', '🙂 é', 'a\tb', 'x'.repeat(60), 12.5]);
  const rows = Array.from({ length: 500 }, () => [cell(), random.below(10_000), cell()]);
  const sheet = {
    columns: ['a', 'n', 'b'].map((name) => ({ name })),
    rows: () => [...rows, ...rows],
  };
  for (const width of [undefined, 50]) {
    const lines = [
      ...tableLines(sheet, { appearance: { ascii: false }, header: false, width }),
    ].slice(1, -1);
    expect(lines.slice(500)).toEqual(lines.slice(0, 500));
  }
});

test('a key index numbers keys as a Map would', () => {
  const [index, map] = [new KeyIndex(String), new Map()];
  const name = () =>
    `${random.pick(['u_', 'u_', 'é', '\0', 'user_id_', 'a-long-name-'])}${random.below(20_000)}${random.pick(['', '', '\0'])}`;
  const wrong = Array.from({ length: 100_000 }, () => {
    const key = random.pick([
      null,
      '',
      random.below(9000),
      `${random.below(100)}`,
      name(),
      name(),
      name(),
    ]);
    if (!map.has(key)) map.set(key, map.size);
    return index.placeOf(key) !== map.get(key);
  });
  expect([map.size > 20_000, wrong.includes(true)]).toEqual([true, false]);
});

test('a simple filter is parsed as the grammar parses it', () => {
  const word = () =>
    random.pick([
      'level',
      'a.b',
      '/a/0',
      '@t',
      '-1h',
      '10.0.0.1',
      'x:y',
      'x',
      'x',
      'AND',
      'not',
      'in',
      'eq',
      'a?',
      '"q"',
      '"a and é"',
      '""',
      '"\\n"',
      'é',
      '',
    ]);
  const term = () =>
    random.chance(0.3)
      ? word()
      : word() + random.pick(['=', ' = ', '!=', ' >= ', '<', '==', '<>', ' ~= ', ' ']) + word();
  const sources = Array.from({ length: 5000 }, () =>
    [term(), ...random.times(2, term)].join(random.pick([' and ', '  and ', ' or ', ' AND '])),
  );
  const simple = sources.filter(parseSimpleFilter);
  expect(simple.length).toBeGreaterThan(300);
  expect(simple.map(parseSimpleFilter)).toEqual(simple.map(parseFilter));
});
