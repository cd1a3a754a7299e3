// The column reader on seeded input. ROUNDS=20 runs it for longer.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { lastRowCut } from '../../src/engine/framing/row-cuts.ts';
import { QUOTE_PATIENCE, RowFramer } from '../../src/engine/framing/rows.ts';
import { fileSource, streamSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { damaged, sheetOf, w3cLogOf } from '../support/messy-columns.js';
import { messyLog, randomOf } from '../support/messy-log.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
const LIMIT = { timeout: 60_000 * ROUNDS };
const folder = mkdtempSync(join(tmpdir(), 'lq-columns-'));
afterAll(() => rmSync(folder, { recursive: true }));

function asFile(text) {
  const path = join(folder, 'input');
  writeFileSync(path, text);
  return { ...fileSource(path), name: 'input' };
}

const asPipe = (text) => streamSource('input', text.match(/.{1,97}/gs));

async function run(source, flags, scanner) {
  const { output, messages } = await answerOf([source], flags, scanner);
  return { output: Buffer.from(output, 'latin1').toString(), messages };
}

const rowsIn = ({ output }) => output.trimEnd().split('\n').map(JSON.parse);
const filledLines = (text) => text.split('\n').filter((line) => /[^ \t\r]/.test(line));

/** A file or a pipe, cut into small units. */
function runInUnits(seed, text, flags) {
  const bufferSize = randomOf(seed).pick([16, 50, 200, 1500]);
  return run(
    seed % 2 ? asFile(text) : asPipe(text),
    [...flags, '-C', '2', '--buffer-size', String(bufferSize)],
    'tuned',
  );
}

test.each([
  ['a sheet', sheetOf],
  ['a W3C log', w3cLogOf],
])('the rows of %s read back as they were written', LIMIT, async (_, generate) => {
  for (let seed = 0; seed < 40 * ROUNDS; seed++) {
    const { text, rows } = generate(seed, 150);
    expect(rowsIn(await run(asPipe(text), ['-O', 'jsonl'], 'plain')), `seed ${seed}`).toEqual(rows);
    if (seed % 5 === 0)
      expect(rowsIn(await runInUnits(seed, text, ['-O', 'jsonl'])), `seed ${seed}`).toEqual(rows);
  }
});

test('damaged input loses no line, and threads agree with one plain pass', LIMIT, async () => {
  for (let seed = 0; seed < 60 * ROUNDS; seed++) {
    const text = damaged(seed, (seed % 7 ? sheetOf : w3cLogOf)(seed, 150).text);
    const raw = await run(asFile(text), ['-r'], 'plain');
    expect(filledLines(raw.output), `seed ${seed}`).toEqual(
      filledLines(text.replace(/^\ufeff/, '')),
    );
    if (seed % 5) continue;
    const flags = ['--input-format', 'csv', '-O', 'jsonl', '--sql', 'select _line, * from logs'];
    expect(await runInUnits(seed, text, flags), `seed ${seed}`).toEqual(
      await run(asFile(text), flags, 'plain'),
    );
    expect((await runInUnits(seed, text, ['-r'])).output, `seed ${seed}`).toEqual(raw.output);
  }
});

const CSV = { separator: ',', quoting: 'multiline', padded: false };

/** The offsets at which one pass over all the bytes has no row open. */
function rowStarts(bytes) {
  const framer = new RowFramer(CSV, () => {});
  const starts = new Set();
  for (
    let start = 0, end = bytes.indexOf('\n');
    end >= 0;
    start = end + 1, end = bytes.indexOf('\n', start)
  ) {
    framer.push({ number: 0, start, end, raw: bytes.toString('utf8', start, end) });
    if (framer.idle) starts.add(end + 1);
  }
  return starts;
}

test('a cut that a probe finds is where one pass starts a row', LIMIT, () => {
  let found = 0;
  for (let seed = 0; seed < 300 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const bytes = Buffer.from(
      Array.from({ length: 400 }, () =>
        random.pick(['"', '"', ',', ',', '\n', 'a', ' ', '\r\n']),
      ).join(''),
    );
    const starts = rowStarts(bytes);
    for (let from = 0; from < bytes.length; from += 13) {
      const cut = lastRowCut(bytes.subarray(from, from + 60), CSV, from === 0);
      if (cut < 0) continue;
      found++;
      expect(starts.has(from + cut), `seed ${seed}, from ${from}`).toBe(true);
    }
  }
  expect(found).toBeGreaterThan(3000);
});

test('with no quote in sight, only a probe longer than a cell may be finds a cut', () => {
  const bytes = Buffer.from(`1,"open\n${'2,a\n'.repeat(QUOTE_PATIENCE / 4 + 10)}`);
  expect(lastRowCut(bytes.subarray(-QUOTE_PATIENCE), CSV, false)).toBe(-1);
  expect(lastRowCut(bytes.subarray(10), CSV, false)).toBe(bytes.length - 10);
  expect(rowStarts(bytes).has(bytes.length)).toBe(true);
});

// Quadratic work on these would outlast the test's time limit many times over.
test.each(['a","b\n', '1,"x\n', '1,x\n', '"a,', '""x,'])(
  'after an open quote, many of %j are each kept',
  async (scrap) => {
    const count = 50_000;
    const text = `time,message\n1,"open\n${scrap.repeat(count)}`;
    const { output } = await run(streamSource('long.csv', [text]), ['--count'], 'plain');
    expect(Number(output)).toBe(scrap.endsWith('\n') ? count + 1 : 2);
  },
);

test('no line of a log that is not in columns is taken for a header', LIMIT, async () => {
  for (let seed = 0; seed < 100 * ROUNDS; seed++) {
    const text = messyLog(seed, 12).toString();
    const count = async (flags) => (await run(asPipe(text), ['-r', ...flags], 'plain')).output;
    expect(await count(['--no-header']), `seed ${seed}`).toBe(await count([]));
  }
});
