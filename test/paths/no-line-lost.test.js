import { expect, test } from 'vitest';
import { streamSource } from '../../src/engine/input/source.ts';
import { JsonReader, parseJson } from '../../src/engine/value/json.ts';
import { toJson } from '../../src/engine/value/value.ts';
import { answerOf } from '../support/answer.js';
import { messyLog, randomOf } from '../support/messy-log.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
const SCRAPS = [
  ...'{}]":,\\= \t|<>()-0123456789eE.',
  '\x1b[',
  '\\u',
  'true',
  'é',
  '2026-03-04T10:00:00Z',
  'Mar  4 10:00:00 ',
  '<34>1 ',
  'ERROR ',
  'a=',
  '{"log":"',
  ' stdout P ',
  'I0304 10:00:00.1 1 a.go:1] ',
];

/** Damages lines, and numbers them so that each is unlike the others. */
function fuzzedLines(seed) {
  const random = randomOf(seed);
  const lines = messyLog(seed, 200).toString().split(/\r?\n/);
  return lines.map((line, number) => {
    const at = random.below(line.length);
    const damaged =
      line.slice(0, at) +
      random.times(4, () => random.pick(SCRAPS)).join('') +
      line.slice(at + random.below(3));
    // A top-level array prints an element at a time, and leading NULs are padding.
    return (random.chance(0.5) ? line : `${damaged} #${number}`)
      .toWellFormed()
      .replace(/^[\s\0\ufeff]*\[(?=\s*(\{|$))|^\0+|^__CURSOR/, 'x');
  });
}

test('every line that is not blank is in the raw output exactly once', {
  timeout: 60_000 * ROUNDS,
}, async () => {
  for (let seed = 0; seed < 100 * ROUNDS; seed++) {
    const lines = fuzzedLines(seed);
    const { output } = await answerOf(
      [streamSource('fuzz', [lines.join('\n')])],
      ['-r', '-C', '1'],
      seed % 2 ? 'plain' : 'tuned',
    );
    const filled = (all) => all.filter((line) => /[^ \t\r\0\ufeff]/.test(line)).sort();
    expect(filled(Buffer.from(output, 'latin1').toString().split('\n')), `seed ${seed}`).toEqual(
      filled(lines),
    );
  }
});

test('strict JSON is what JSON.parse takes, and means the same', () => {
  const outcome = (read) => {
    try {
      return read();
    } catch {
      return undefined;
    }
  };
  for (let seed = 0; seed < 40 * ROUNDS; seed++) {
    for (const line of fuzzedLines(seed).map((one) => one.replace(/ #\d+$/, ''))) {
      const reader = new JsonReader(line, 0, true);
      const isJson = reader.value() !== undefined && reader.atEnd();
      expect(isJson ? JSON.parse(toJson(parseJson(line))) : undefined, line).toEqual(
        outcome(() => JSON.parse(line)),
      );
    }
  }
});

// Quadratic work on these would outlast the test's time limit many times over.
test.each([
  '{',
  '"',
  ' ',
  '[',
  '{"a":',
  'a=',
  'a="',
  '\\',
  '\x1b[',
  '1',
  '[a] ',
  '{" ',
  'a=1 ',
  '(',
  ':',
  'A',
])('a megabyte of %j is one record', async (scrap) => {
  const run = scrap.repeat(2 ** 20 / scrap.length);
  for (const line of [`${run}x`, `2026-03-04 10:00:00 INFO ${run}}`, `msg=${run}x`]) {
    const { output } = await answerOf([streamSource('long', [`${line}\n`])], ['--count'], 'tuned');
    expect(output).toBe('1\n');
    for (const flags of [[], ['--patterns', '-O', 'csv']])
      expect((await answerOf([streamSource('long', [line])], flags, 'tuned')).output).not.toBe('');
  }
});
