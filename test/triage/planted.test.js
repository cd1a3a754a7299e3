// --triage on logs with planted faults. Each plot is tried in one format here, and in all of them by
// test/bench/triage.mjs.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { fileSource } from '../../src/engine/input/source.ts';
import { answerOf } from '../support/answer.js';
import { CASTINGS, mistakeIn, PLOTS } from './plots.js';
import { logOf, MINUTE, START } from './worlds.js';

const LQ = fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'lq-triage-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function fileWith(text) {
  const path = join(folder, `${files++}.log`);
  writeFileSync(path, text);
  return path;
}

const outputOf = async (path, flags) =>
  (await answerOf([fileSource(path)], ['-C', '1', ...flags], 'auto')).output;
const rowsOf = async (path, ...flags) =>
  JSON.parse(await outputOf(path, ['--triage', '-O', 'json', ...flags]));
const plotted = (name, format, seed) =>
  logOf(format, PLOTS[name][1], { seed, minutes: 60, perMinute: format === 'traced' ? 70 : 130 });

const ONE_FORMAT_EACH = Object.keys(PLOTS).map((name, number) => {
  const formats = CASTINGS.filter((casting) => casting.name === name);
  // A traced log has three records for each request, so a short one has too few to show a small part.
  const { format } =
    formats.filter((one) => one.format !== 'traced').at(number % (formats.length - 1)) ??
    formats[0];
  return [name, format];
});

test.each(ONE_FORMAT_EACH)('%s, in %s', async (name, format) => {
  const { text, faults } = plotted(name, format, 1);
  const path = fileWith(text);
  const rows = await rowsOf(path);
  expect(mistakeIn(rows, faults)).toBeUndefined();
  for (const { part, kind, filter, count } of rows) {
    const selected = Number(await outputOf(path, ['-q', filter, '--count']));
    const isExact =
      part === 'symptom' && ['errors', 'refusals', 'warnings', 'flood'].includes(kind);
    // Records of one second, or of one millisecond, cannot be told apart by their time.
    if (isExact) expect(Math.abs(selected - count), filter).toBeLessThanOrEqual(0.03 * count);
    else expect(selected, filter).toBeGreaterThan(0);
  }
});

test.each(['an app fails', 'an app slows'])('%s, and its callers are not blamed', async (name) => {
  const { text, faults } = plotted(name, 'traced', 2);
  const rows = await rowsOf(fileWith(text));
  expect(mistakeIn(rows, faults)).toBeUndefined();
  expect(rows.filter(({ part, filter }) => part === 'cause' && /edge|facade/.test(filter))).toEqual(
    [],
  );
});

test('a gap in the log is dated to the second, and has no records', async () => {
  const { text, faults } = plotted('all is silent', 'logfmt', 9);
  const [{ time, until, during }] = await rowsOf(fileWith(text));
  const start = START + faults[0].minute * MINUTE;
  expect(during).toBe(0);
  expect(Math.abs(Date.parse(time) - start)).toBeLessThan(3000);
  expect(Math.abs(Date.parse(until) - start - 4 * MINUTE)).toBeLessThan(3000);
});

test('among the errors alone, the same cause is found', async () => {
  const { text, faults } = plotted('an app fails', 'logfmt', 10);
  expect(mistakeIn(await rowsOf(fileWith(text), '-l', 'error'), faults)).toBeUndefined();
});

test('the deploy before a fault is its event', async () => {
  const rows = await rowsOf(fileWith(plotted('a canary fails', 'logfmt', 3).text));
  const events = rows.filter(({ part }) => part === 'event');
  expect(events[0].what).toMatch(/^(?:starting up|listening on port 8443) .* rev=r411 /);
});

test('--split finds the same cause, and the true onset after it', async () => {
  const { text, faults } = plotted('a route fails', 'json', 4);
  const split = new Date(START + (faults[0].minute - 8) * MINUTE).toISOString();
  expect(mistakeIn(await rowsOf(fileWith(text), '--split', split), faults)).toBeUndefined();
});

test('a baseline needs no times, and a healthy log has nothing to tell against it', async () => {
  const untimed = (name, seed) =>
    fileWith(plotted(name, 'logfmt', seed).text.replace(/^t=\S+ /gm, ''));
  const baseline = untimed('nothing happens', 5);
  expect(await rowsOf(untimed('nothing happens', 6), '--baseline', baseline)).toEqual([]);
  const [{ values }] = plotted('a host fails in new words', 'logfmt', 7).faults;
  const rows = await rowsOf(untimed('a host fails in new words', 7), '--baseline', baseline);
  expect(rows.find(({ part }) => part === 'cause')).toMatchObject({
    filter: `instance = "${values[0]}"`,
    time: null,
  });
});

test('a log that is sampled gets one answer from a file and a pipe, on one thread and on two', async () => {
  const { text, faults } = logOf('syslog', PLOTS['a host is silent for a while'][1], {
    seed: 8,
    perMinute: 1900,
  });
  const path = fileWith(text);
  const lq = `'${process.execPath}' '${LQ}' --config - --triage -O json`;
  const [fromFile, fromPipe] = await Promise.all(
    [`${lq} -C 1 '${path}'`, `cat '${path}' | ${lq} -C 2`].map((command) =>
      promisify(execFile)('sh', ['-c', command]),
    ),
  );
  expect(fromFile.stderr).toMatch(/figures are estimates, from a sample of/);
  expect(mistakeIn(JSON.parse(fromFile.stdout), faults)).toBeUndefined();
  expect(fromPipe).toEqual(fromFile);
});
