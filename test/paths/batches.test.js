// Batches of columns against the plain path, which takes a record at a time.
import { expect, test } from 'vitest';
import { streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { randomOf } from '../support/messy-log.js';
import { expectSameAnswer } from '../support/same-answer.js';
import { steadyLog, steadyQuestion } from '../support/steady-log.js';

/** To search further: ROUNDS=50 npx vitest run test/paths/batches.test.js */
const ROUNDS = Number(process.env.ROUNDS ?? 1);

const sourceOf = (bytes) => ({
  name: 'log',
  size: bytes.length,
  open: () => streamSource('log', [bytes]).open(),
});

async function compare(bytes, flags, about = flags.join(' ')) {
  const plain = await answerOf([sourceOf(bytes)], flags, 'plain');
  const tuned = await answerOf([sourceOf(bytes)], ['-C', '1', ...flags], 'tuned');
  expectSameAnswer(plain, tuned, about);
  return tuned.tally;
}

test('random questions get the same answers', { timeout: 60_000 * ROUNDS }, async () => {
  let batched = 0;
  let all = 0;
  for (let seed = 0; seed < 12 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const bytes = steadyLog(seed, 900);
    for (let round = 0; round < 6; round++) {
      const flags = [...steadyQuestion(random), '--buffer-size', random.pick(['9k', '512k'])];
      const tally = await compare(bytes, flags, `seed ${seed}: ${flags.join(' ')}`);
      batched += tally.batchedLines;
      all += tally.records;
    }
  }
  expect(batched / all).toBeGreaterThan(0.3);
});

const linesOf = (count, lineAt) =>
  Buffer.from(Array.from({ length: count }, (_, n) => `${lineAt(n)}\n`).join(''));

test('groups outlast dictionaries that fill up and start afresh', async () => {
  const text = 'x'.repeat(240);
  const bytes = linesOf(110_000, (n) => `a=${text}${n} b=${n % 700} c=${n % 699}`);
  const query = 'select length(a), b % 2, c % 3, count(*) from logs group by 1, 2, 3';
  const tally = await compare(bytes, ['-O', 'csv', '--sql', query]);
  expect(tally.batchedLines).toBeGreaterThan(100_000);
});

test('more sets of role keys than the kernel has shapes for', async () => {
  const keys = ['level', 'lvl', 'severity', 'ts', 'time', 'msg', 'message', 'logger'];
  const lineAt = (n) => {
    const present = keys.filter((_, bit) => ((n >> 7) >> bit) & 1);
    return `{"n":${n % 5}${present.map((key) => `,"${key}":"${n % 3 ? 'warn' : 'x'}"`).join('')}}`;
  };
  const tally = await compare(linesOf(128 * 256, lineAt), ['--count-by', 'level,message,n']);
  expect(tally.batchedLines).toBeGreaterThan(25_000);
});

test('a WHERE that fails on a record past its LIMIT does not fail the query', async () => {
  const bytes = linesOf(500, (n) => `{"n":${n},"unit":"${n === 400 ? 'eon' : 'hour'}"}`);
  const failing = 'select n from logs where n % 100 = 0 and date_trunc(unit, now()) is not null';
  await compare(bytes, ['--sql', `${failing} limit 3`], 'limit 40');
  await expect(compare(bytes, ['--sql', failing])).rejects.toThrow('eon');
});

test('threads that exchange very many groups give what one thread does', async () => {
  const keyAt = (n) => (n % 7 === 0 ? `"${n % 50_021}"` : n % 50_021);
  const bytes = linesOf(
    130_000,
    (n) => `{"k":${keyAt(n)},"b":${n % 2},"n":${n % 1000},"s":"x${n % 3}"}`,
  );
  const query =
    'select k, b, count(*), sum(n), p50(n), first(n), string_agg(s), count(distinct s) ' +
    'from logs group by 1, 2 having count(*) > 1 or sum(n) > 900';
  const ask = (threads) =>
    answerOf(
      [sourceOf(bytes)],
      ['-C', threads, '--buffer-size', '16k', '-O', 'jsonl', '--sql', query],
      'tuned',
    );
  const [one, three] = [await ask('1'), await ask('3')];
  expect(three.output === one.output).toBe(true);
  expect(one.output.split('\n').length).toBeGreaterThan(30_000);
});
