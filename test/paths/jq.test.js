// `--jq` in the scan's threads, against its plain twin on the main thread.
import { mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { fileSource, streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { messyLog, randomOf } from '../support/messy-log.js';

/** To search further: ROUNDS=50 npx vitest run test/paths/jq.test.js */
const ROUNDS = Number(process.env.ROUNDS ?? 1);

const PLACES = 'select _line, time, level, message from logs';
const QUERIES = [
  ['.', '-O', 'jsonl'],
  ['del(.service)'],
  ['tojson, .n, empty', '-l', 'warn'],
  ['[$MSG, $TS, $LVL >= $WARN, input_filename, input_line_number]'],
  ['{$RAW, $LVL}', '-r'],
  ['select(.service) | {service}', '--count-by', 'service', '-O', 'csv'],
  ['., {msg: "again"}', '-O', 'jsonl', '--sql', PLACES],
  ['.[]?', '-m', '150', '-j', '[x]'],
  ['select(input_line_number % 7 == 0) | debug(input_line_number) | keys'],
  ['[., $MSG]', '--parse', '<first> <rest>'],
  ['if input_line_number > 90 then error else .n end'],
  ['if input_line_number > 90 then halt else .n end'],
];

const folder = mkdtempSync(join(tmpdir(), 'lq-jq-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function compare(seed, flags, threads) {
  const random = randomOf(seed);
  const bytes = messyLog(seed, 160);
  const path = join(folder, 'messy.log');
  writeFileSync(path, bytes);
  // Times with no year are placed by this, in the results too.
  utimesSync(path, 1e9, 1e9);
  const isPiped = threads === 1 && random.chance(0.3);
  const source = () => (isPiped ? streamSource(path, [bytes]) : fileSource(path));
  const tuning = ['-C', String(threads), '--buffer-size', threads > 1 ? '700' : '65536'];
  const plain = await answerOf([source()], flags, 'plain', { keepsErrors: true });
  const tuned = await answerOf([source()], [...flags, ...tuning], 'tuned', { keepsErrors: true });
  const about = `seed ${seed}: ${[...flags, ...tuning].join(' ')}`;
  expect(plain.output, about).not.toBe('');
  expect(plain.error !== undefined, about).toBe(/error|halt/.test(flags[1]));
  expect(tuned.output.split('\n'), about).toEqual(plain.output.split('\n'));
  expect(tuned.error, about).toBe(plain.error);
  const remarksOf = ({ messages }) => messages.filter((message) => message.startsWith('jq: '));
  expect(remarksOf(tuned), about).toEqual(remarksOf(plain));
  return tuned.tally;
}

test.each(QUERIES.map((flags, index) => [flags.join(' '), flags, index]))(
  'both paths agree on: lq --jq %s',
  { timeout: 60_000 * ROUNDS },
  async (_, flags, index) => {
    let tunedLines = 0;
    for (let round = 0; round < ROUNDS; round++) {
      // Workers are slow to start, so each query has them only now and then.
      const threads = (index + round) % 5 === 0 ? 2 : 1;
      const tally = await compare(index * 100_000 + round, ['--jq', ...flags], threads);
      tunedLines += tally.tunedLines;
    }
    expect(tunedLines).toBeGreaterThan(0);
  },
);
