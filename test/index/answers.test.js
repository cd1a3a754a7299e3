// An index never changes an answer, whatever the log and the question.

import { statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fileSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { damaged, sheetOf, w3cLogOf } from '../support/messy-columns.js';
import { messyLog, randomOf } from '../support/messy-log.js';
import { messyText, messyTextLines } from '../support/messy-text.js';
import { idAt, steadyLog, steadyQuestion } from '../support/steady-log.js';
import { bytesSaved, IndexedLog, ROUNDS } from './harness.js';

const SLOW = { timeout: 60_000 * ROUNDS };
const sql = (query) => ['-O', 'jsonl', '--sql', query];

const PACKINGS = [
  (bytes) => bytes,
  (bytes) => bytes,
  (bytes) => Buffer.concat([Buffer.from('\ufeff'), bytes]),
  (bytes) => gzipSync(bytes),
  (bytes) => Buffer.from(`\ufeff${bytes}`, 'utf16le'),
];

/** Gives the share of the questions that the index saved something of. */
async function compareOver(seeds, logOf, questionsOf) {
  let asked = 0;
  let helped = 0;
  for (let seed = 0; seed < seeds * ROUNDS; seed++) {
    const random = randomOf(seed);
    const log = logOf(seed, random);
    const threads = seed % 9 === 8 ? 2 : 1;
    await log.build({
      buffer: random.pick(['1k', '4k']),
      share: random.pick([0.4, 5, 5]),
      threads,
    });
    for (const [round, flags] of questionsOf(random).entries()) {
      const tuning = round === 0 ? ['-C', String(threads), '--buffer-size', '1k'] : [];
      helped += Number(bytesSaved(await log.compare([...flags, ...tuning], `seed ${seed}`)) > 0);
      asked++;
    }
  }
  return helped / asked;
}

const some = (count, make) => (random) => Array.from({ length: count }, () => make(random));

test('of logs that keep to a schema', SLOW, async () => {
  const logOf = (seed, random) => new IndexedLog(random.pick(PACKINGS)(steadyLog(seed, 900)));
  expect(await compareOver(9, logOf, some(12, steadyQuestion))).toBeGreaterThan(0.6);
});

const NAMES =
  'service Service n user_id http.status http status tags tags[1] a a.b log stream prefix msg pid host stack note "" ключ';
const TEXTS = [
  'needle',
  'timeout',
  'größe',
  'inner',
  '10.0.0.1',
  'stderr',
  'error',
  'lines',
  'dir',
];

function messyQuestion(random) {
  const name = random.pick(NAMES.split(' '));
  const key = name.replace(/^""$|^tags\[1\]$/, 'b');
  const text = random.pick(TEXTS);
  return random.pick([
    sql(`select _line, ${name} from logs`),
    sql(`select _line, ${name} from logs`),
    sql('select _line, time, level, message, logger, caller from logs'),
    sql(`select ${name}, level, count(*), sum(n), first(time) from logs group by 1, 2`),
    ['-p', `/${key}`, '-O', 'jsonl'],
    ['-q', `${key} = "${text}" or ${key} > 100`, '--count', '--summary'],
    ['-q', `${key} ~= "${text}"`, '-r'],
    ['-q', `message ~= "${text}"`],
    ['-q', `"${text}"`, '-r'],
    ['-l', 'fatal', '-r'],
    ['-l', 'error', '--sort', '-O', 'jsonl'],
    ['--since', '2026-03-04 10:00:05', '--until', '2026-03-04 10:00:06', '-r'],
    ['--histogram', '-O', 'csv'],
    ['--patterns', '-O', 'csv'],
  ]);
}

const READINGS = [
  [],
  [],
  [],
  ['--parse', '<a> needle <b>', '--parse', '<level> <_>'],
  ['--level-key', 'n', '--time-key', 'a', '--input-time-zone', '+02:00'],
  ['--max-message-size', '200'],
  ['--delimiter', 'lf'],
  ['--delimiter', '}'],
  ['--input-format', 'text'],
];

test.each([
  ['JSON and logfmt', (seed) => messyLog(seed, 400)],
  ['text', (seed) => messyText(seed, 400)],
])('of messy %s', SLOW, async (_, bytesOf) => {
  const logOf = (seed, random) =>
    new IndexedLog(random.pick(PACKINGS.slice(0, 4))(bytesOf(seed)), {
      reading: random.pick(READINGS),
    });
  expect(await compareOver(10, logOf, some(8, messyQuestion))).toBeGreaterThan(0.4);
});

test('of logs in columns', SLOW, async () => {
  const makers = [
    (seed) => sheetOf(seed, 700).text,
    (seed) => damaged(seed, sheetOf(seed, 700).text),
    (seed) => w3cLogOf(seed, 700).text,
  ];
  const logOf = (seed, random) =>
    new IndexedLog(random.pick(PACKINGS.slice(1, 4))(Buffer.from(makers[seed % 3](seed))), {
      name: seed % 3 === 2 ? 'a.log' : 'a.csv',
    });
  const questionsOf = (random) => [['-q', 'n = 650', '-r'], ...some(4, messyQuestion)(random)];
  expect(await compareOver(6, logOf, questionsOf)).toBeGreaterThan(0.5);
});

const cellOf = (line) => `"${line.replaceAll('"', '""')}"`;
const asSheet = (lines) =>
  `time,n,msg\n${lines.map((line, n) => `2026-03-04T10:00:00Z,${n},${cellOf(line)}\n`).join('')}`;

test.each([
  ['text', 'a.log', (seed) => messyText(seed, 250)],
  ['sentences in a column', 'a.csv', (seed) => asSheet(messyTextLines(seed, 250))],
])('every field and word of %s is in the index', SLOW, async (_, name, bytesOf) => {
  for (let seed = 0; seed < 4 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const log = new IndexedLog(bytesOf(seed), { name });
    // In small blocks, few columns are lost to an object or a repeated key.
    await log.build({ buffer: '128', share: 50 });
    const { output } = await answerOf([fileSource(log.path)], ['-O', 'jsonl'], 'plain');
    const text = Buffer.from(output, 'latin1').toString();
    const keys = new Set(
      text
        .trimEnd()
        .split('\n')
        .flatMap((line) => Object.keys(JSON.parse(line))),
    );
    const pointers = [...keys].flatMap((key) => [
      '-p',
      `/${key.replace(/~/g, '~0').replace(/\//g, '~1')}`,
    ]);
    for (let at = 0; at < pointers.length; at += 40) {
      await log.compare([...pointers.slice(at, at + 40), '-O', 'jsonl'], `seed ${seed}`);
    }
    const words = text.match(/[\w.-]{3,}/g);
    const sought = Array.from({ length: 3 }, () => `"${random.pick(words)}"`);
    for (const word of sought) await log.compare(['-q', word, '-r'], `seed ${seed}`);
  }
});

test('of logs whose keys never repeat, or whose values are huge', async () => {
  const lineAt = (n) => `{"level":"info","s":"${n % 3}","by":{"id${n}":"word${n}"}}\n`;
  const huge = `{"s":"big","text":"${'word '.repeat(900_000)}"}\n`;
  const lines = Array.from({ length: 6000 }, (_, n) => lineAt(n));
  const log = new IndexedLog([...lines, huge, ...lines].join(''));
  await log.build({ buffer: '16k' });
  expect(bytesSaved(await log.compare(['--count-by', 's']))).toBeGreaterThan(200_000);
  await log.compare(['-q', 'by.id5990 = word5990', '-r']);
  await log.compare(['-q', 'word5990', '-r']);
});

test('it takes no more than a fifth of the log, and still counts and rules out', async () => {
  for (const seed of [1, 2, 3]) {
    const bytes = steadyLog(seed, 4000);
    const log = new IndexedLog(bytes);
    await log.build({ buffer: '16k', share: 0.2 });
    expect(statSync(log.files('.index')[0]).size).toBeLessThan(bytes.length / 5);
    expect(bytesSaved(await log.compare(['--histogram']))).toBe(bytes.length);
    const { bytesRuledOut } = await log.compare(['-q', `"${idAt(2000)}"`, '-r']);
    expect(bytesRuledOut).toBeGreaterThan(bytes.length / 2);
  }
});
