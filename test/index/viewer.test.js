import { statSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { open, recordLines } from '../viewer/harness.js';
import { IndexedLog } from './harness.js';

/** The viewer reads a smaller file from a copy. */
const RECORDS = 250_000;

async function screensOf(args) {
  const viewer = await open(args);
  const screens = [viewer.text];
  for (const filter of ['level = error and service = cart', 'http.path = /p/123457']) {
    await viewer.filter(filter);
    screens.push(viewer.text);
  }
  await viewer.quit();
  return screens;
}

test('the viewer uses an index, and shows the same', { timeout: 60_000 }, async () => {
  const log = new IndexedLog(recordLines(1, RECORDS));
  await log.build({ buffer: '512k' });
  const [index] = log.files('.index');
  utimesSync(index, 0, 0);
  const args = ['--index-dir', log.folder, log.path];
  const without = await screensOf(['--no-index', ...args]);
  expect(without.at(-1)).toContain('job 123457');
  expect(statSync(index).mtimeMs).toBe(0);
  expect(await screensOf(args)).toEqual(without);
  expect(statSync(index).mtimeMs).toBeGreaterThan(0);
});
