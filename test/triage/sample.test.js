// A triage's sample is the same whichever way the log is read, and stands for the whole log.
import { expect, test } from 'vitest';
import { fileSource } from '../../src/engine/input/source.ts';
import { SILENT } from '../../src/engine/pass/observer.ts';
import { taskOf } from '../../src/engine/pass/task-kind.ts';
import { censusTask, planSample } from '../../src/engine/reports/triage/sampling/census.ts';
import { drawTask } from '../../src/engine/reports/triage/sampling/draw.ts';
import { sampleOf } from '../../src/engine/reports/triage/sampling/sample.ts';
import { TextPool, textsOf } from '../../src/engine/reports/triage/sampling/text-pool.ts';
import { plateausOf } from '../../src/engine/reports/triage/search/segments.ts';
import { Session } from '../../src/engine/run/session.ts';
import { bytesSaved, IndexedLog, ROUNDS } from '../index/harness.js';
import { messyLog } from '../support/messy-log.js';
import { messyText } from '../support/messy-text.js';
import { steadyLog } from '../support/steady-log.js';
import { PLOTS } from './plots.js';
import { diceOf, logOf } from './worlds.js';

async function sampled(log, records, scanner, { indexed = false } = {}) {
  const session = await Session.open(
    {
      sources: [fileSource(log.path)],
      criteria: {},
      tuning: { scanner, threads: 1, bufferSize: indexed ? 2048 : undefined },
      indexFolder: indexed ? { path: log.folder, limit: 1e9 } : undefined,
    },
    SILENT,
  );
  const plan = planSample(await session.gather(taskOf(censusTask, {})), { records, bytes: 1e9 });
  const sample = sampleOf([await session.gather(taskOf(drawTask, { rates: plan.rates }))]);
  return { sample, tally: session.tally };
}

function recordsOf({ length, millis, weights, levels, messages, fields }) {
  const textAt = ({ codes, texts }, row) => (codes[row] > 0 ? texts[codes[row]] : undefined);
  return Array.from({ length }, (_, row) =>
    JSON.stringify([
      [millis[row], weights[row], levels[row], textAt(messages, row)],
      [...fields]
        .map(([name, column]) => [name, textAt(column, row)])
        .filter(([, text]) => text !== undefined)
        .sort(),
    ]),
  );
}

const SEEDS = Array.from({ length: ROUNDS }, (_, index) => index + 1);
const MAKERS = { messy: messyLog, text: messyText, steady: steadyLog };

test.each(Object.keys(MAKERS).flatMap((kind) => SEEDS.map((seed) => [kind, seed])))(
  'the plain path, the kernel and the index draw one sample of a %s log, seed %i',
  async (kind, seed) => {
    const log = new IndexedLog(MAKERS[kind](seed, 1200));
    await log.build();
    const plain = recordsOf((await sampled(log, 200, 'plain')).sample);
    expect(plain.length).toBeGreaterThan(50);
    expect(recordsOf((await sampled(log, 200, 'tuned')).sample)).toEqual(plain);
    const { sample, tally } = await sampled(log, 200, 'tuned', { indexed: true });
    expect(recordsOf(sample)).toEqual(plain);
    if (kind === 'steady') expect(bytesSaved(tally)).toBeGreaterThan(0);
  },
);

test('a sample keeps what is rare, and its weights add up to the log', async () => {
  const { text } = logOf('logfmt', PLOTS['a harmless deploy'][1], { seed: 1, minutes: 60 });
  const { sample } = await sampled(new IndexedLog(text), 2000, 'tuned');
  const rows = [...sample.weights.keys()];
  const weightOf = (some) => some.reduce((sum, row) => sum + sample.weights[row], 0);
  const starts = rows.filter(
    (row) => sample.messages.texts[sample.messages.codes[row]] === 'starting up',
  );
  expect(sample.length).toBeLessThan(2200);
  expect([starts.length, weightOf(starts)]).toEqual([3, 3]);
  expect(weightOf(rows.filter((row) => sample.levels[row] === 4))).toBe(
    text.match(/lvl=error/g).length,
  );
  expect(weightOf(rows) / text.match(/\n/g).length).toBeCloseTo(1, 1);
});

test('a pool numbers texts as a Map does', () => {
  const dice = diceOf(1);
  const words = Array.from(
    { length: 30_000 },
    () =>
      dice.any(['', 'é', '東京', 'a'.repeat(40)]).repeat(dice.below(3)) + (dice.below(9000) || ''),
  );
  const [pool, known] = [new TextPool(), new Map()];
  const expected = words.map((word) => known.set(word, known.get(word) ?? known.size).get(word));
  expect(words.map((word) => pool.indexOfText(word))).toEqual(expected);
  expect(textsOf(pool.pooled())).toEqual([...known.keys()]);
});

test('a series is cut where its level changes, and nowhere else', () => {
  const amounts = Float64Array.from(
    { length: 60 },
    (_, bin) => (bin >= 20 && bin < 26 ? 40 : 4) + (bin % 3),
  );
  const series = { model: 'counts', amounts, exposures: new Float64Array(60).fill(500) };
  expect(plateausOf(series, 1).map(({ from, to }) => [from, to])).toEqual([
    [0, 20],
    [20, 26],
    [26, 60],
  ]);
});
