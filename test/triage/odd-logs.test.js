// Whatever a log is like, a triage ends well, and each filter that it gives selects some record.
import { expect, test } from 'vitest';
import { streamSource } from '../../src/engine/input/source.ts';
import { ROUNDS } from '../index/harness.js';
import { answerOf } from '../support/answer.js';
import { diceOf } from './worlds.js';

const NAMES = [
  'pod',
  'version',
  'a b',
  'x.y',
  'and',
  'not',
  'ok?',
  'é',
  'k[0]',
  '/p',
  '.d',
  'status',
  'took',
  'size',
  'trace_id',
  'tags',
  '__proto__',
  'logger',
];
const VALUES = [
  '',
  'a*b',
  'c\\d',
  '"q"',
  "it's",
  '\u001b[1m',
  '1.10',
  '007',
  0,
  -3,
  1e21,
  503,
  true,
  null,
  '/a/1/b?c=*',
  '2026-01-02',
  '3ms',
  ['p', 'q'],
  { z: 1 },
  [{ z: 2 }],
];
const MESSAGES = [
  'done',
  ' two  blanks 1',
  'a * b? 2',
  'failed \\ 3',
  'line\nbreak',
  '<*>',
  'x'.repeat(1500),
  'took 5 ms at 10.0.0.1',
  '',
  undefined,
];

/** From some moment on, the records with one value fail, or say something else, or stop, or multiply. */
function oddLog(seed) {
  const dice = diceOf(seed);
  const some = (list, most) => Array.from({ length: 1 + dice.below(most) }, () => dice.any(list));
  const fields = some(NAMES, 4).map((name) => [name, some(VALUES, 4)]);
  const [usual, struckMessage] = [some(MESSAGES, 3), dice.any(MESSAGES)];
  const [count, step] = [dice.any([60, 400, 900]), dice.any([0.001, 0.3, 1, 60, 90_000])];
  const onset = count * dice.random();
  const strike = dice.any([
    (record) => [{ ...record, level: 'error' }],
    (record) => [{ ...record, level: 'error', msg: struckMessage }],
    (record) => [{ ...record, msg: struckMessage }],
    (record) => [{ ...record, ms: 9000 }],
    (record) => Array(8).fill(record),
    () => [],
  ]);
  const records = Array.from({ length: count }, (_, index) => {
    const values = fields.map(([name, own]) => [name, dice.any(own)]);
    const time = dice.chance(0.01)
      ? undefined
      : new Date(1.7e12 + 1000 * step * index).toISOString();
    const record = {
      time,
      level: 'info',
      msg: dice.any(usual),
      ms: dice.below(50),
      ...Object.fromEntries(values),
    };
    return index > onset && values[0][1] === fields[0][1][0] ? strike(record) : [record];
  });
  const split = new Date(1.7e12 + 1000 * step * onset).toISOString();
  return {
    text: records
      .flat()
      .map((record) => JSON.stringify(record))
      .join('\n'),
    split,
  };
}

const outputOf = async (text, flags) =>
  Buffer.from(
    (await answerOf([streamSource('log', [text])], ['-C', '1', ...flags], 'auto')).output,
    'latin1',
  ).toString();

test(
  'odd names, values, messages and clocks',
  async () => {
    let filters = 0;
    for (let seed = 1; seed <= 25 * ROUNDS; seed++) {
      const { text, split } = oddLog(seed);
      const flags = seed % 3 ? ['--triage'] : ['--triage', '--split', split];
      expect(await outputOf(text, flags), `seed ${seed}`).not.toMatch(
        /NaN|undefined|Infinity|\x1b/,
      );
      for (const { filter, what } of JSON.parse(await outputOf(text, [...flags, '-O', 'json']))) {
        expect(
          Number(await outputOf(text, ['-q', filter, '--count'])),
          `seed ${seed}: ${what}: ${filter}`,
        ).toBeGreaterThan(0);
        filters++;
      }
    }
    expect(filters).toBeGreaterThan(20);
  },
  60_000 * ROUNDS,
);
