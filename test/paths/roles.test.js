import { expect, test } from 'vitest';
import { readFlawedObject } from '../../src/engine/formats/flawed-json.ts';
import { parseLogfmt } from '../../src/engine/formats/logfmt.ts';
import { streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { randomOf } from '../support/messy-log.js';

const KEYS =
  'time date tz Date Time created_at endTime eventTime status message log level pid hostname id timestamp data n type msg'.split(
    ' ',
  );
const VALUES = [
  ...[
    '2026-05-06',
    '10:00:00',
    '+0200',
    '2026-05-06T10:00:00Z',
    '2026-05-06T11:00:00Z',
    '1778061600',
    '50',
  ],
  ...['error', 'ok', 'a,b', 'x=1,y=2', 'x,', '', 'D:\\', 'audit(1778061600.1:2):', 'level=warn'],
];

function lineOf(random) {
  const pairs = [
    ...new Map([['n', '1'], ...random.times(6, () => [random.pick(KEYS), random.pick(VALUES)])]),
  ];
  if (random.chance(0.5)) pairs.reverse();
  if (random.chance(0.5)) return JSON.stringify(Object.fromEntries(pairs));
  const spelled = pairs.map(
    ([key, value]) => `${key}=${random.chance(0.2) ? JSON.stringify(value) : value}`,
  );
  return spelled.join(random.pick([' ', ' ', ', ', ',', '; ']));
}

test.each([
  [[]],
  [['-O', 'jsonl']],
  [['-O', 'jsonl', '--sql', 'select time, level, message, n, status, tz']],
])('both paths find the same pairs and roles: lq %s', async (flags) => {
  const random = randomOf(5);
  const lines = Array.from({ length: 4000 }, () => `${lineOf(random)}\n`);
  const plain = await answerOf([streamSource('log', lines)], flags, 'plain');
  const tuned = await answerOf([streamSource('log', lines)], flags, 'tuned');
  expect(tuned.output.split('\n')).toEqual(plain.output.split('\n'));
  expect(tuned.tally.tunedLines).toBeGreaterThan(2000);
});

test('ordinary records stay on the tuned path', async () => {
  const lines = [
    '{"eventVersion":"1.09","eventTime":"2026-05-06T10:00:00Z"}',
    '{"finishedAt":"2026-05-06T10:00:00Z","status":200}',
    '{"@timestamp":"2026-05-06T10:00:00Z","@version":"1","level":"INFO","message":"a"}',
    '{"@timestamp":"2026-05-06T10:00:00Z","log":{"level":"info"},"message":"a"}',
    '{"time":"2026-05-06T10:00:00Z","msg":"a","records":3,"data":[],"results":1}',
    'date=2026-05-06 time=10:00:00 tz="+0200"',
    'time=2026-05-06T10:00:00Z, level=info, msg="a b", n=1',
  ].map((line) => `${line}\n`);
  const { output, tally } = await answerOf(
    [streamSource('log', lines)],
    ['--since', '2026-05-06', '--count'],
    'tuned',
  );
  expect([output, tally.plainLines]).toEqual(['7\n', 0]);
});

test('a cut line never gives a number that the whole one lacks', () => {
  const whole = '{"a":123,"b":{"c":[45.5,"x\\u00e9"],"d":-7},"e":true}';
  const numbersIn = (value) =>
    typeof value === 'number' ? [value] : (value.values ?? value.items ?? []).flatMap(numbersIn);
  const found = Array.from(whole, (_, end) => readFlawedObject(whole.slice(0, end + 1))).flatMap(
    (read) => (read ? numbersIn(read.fields) : []),
  );
  expect(new Set(found)).toEqual(new Set([123, 45.5, -7]));
});

test('repeats of any few marks are read in linear time', { timeout: 20_000 }, () => {
  const random = randomOf(9);
  const marks = ['"', '\\', ',', ';', ' ', ':', '=', '{', '}', '[', ']', 'a', "'"];
  for (let round = 0; round < 100; round++) {
    const junk = [random.pick(marks), ...random.times(3, () => random.pick(marks))]
      .join('')
      .repeat(30_000);
    expect(readFlawedObject(`{"n":1,"a":"${junk}`)?.fields.values[0] ?? 1).toBe(1);
    expect(parseLogfmt(`n=1, a=${junk}`).fields.values[0]).toBe(1);
  }
});
