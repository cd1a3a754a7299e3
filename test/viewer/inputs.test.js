import {
  appendFileSync,
  copyFileSync,
  readFileSync,
  renameSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { streamSource } from '../../src/engine/input/source.ts';
import { fileWith, KEYS, open, recordLine, recordLines } from './harness.js';

test('follows a file through growth, rotation and truncation, and keeps what was before', async () => {
  const path = fileWith(recordLines(1, 10));
  const viewer = await open(['-l', 'error', path]);
  appendFileSync(path, recordLines(11, 20));
  await viewer.until(/^2\/20 /m);
  renameSync(path, `${path}.1`);
  writeFileSync(path, recordLines(21, 30));
  await viewer.until(/^3\/30 /m);
  writeFileSync(path, recordLine(40));
  await viewer.until(/^4\/31 /m);
  expect(viewer.text.match(/job \d+/g)).toEqual(['job 10', 'job 20', 'job 30', 'job 40']);
});

test('follows a folder by content: no rotation or export again, and each new file', async () => {
  const path = fileWith(recordLines(2, 3));
  const folder = dirname(path);
  writeFileSync(`${path}.1.gz`, gzipSync(recordLine(1)));
  const viewer = await open(['--export-dir', folder, folder]);
  await viewer.press('e');
  await viewer.until('exported 3 records');
  appendFileSync(path, recordLine(4));
  renameSync(`${path}.1.gz`, `${path}.2.gz`);
  writeFileSync(`${path}.1.gz`, gzipSync(readFileSync(path)));
  writeFileSync(path, recordLine(5));
  await viewer.until('job 5');
  writeFileSync(join(folder, 'app.log.7'), recordLine(6));
  await viewer.until(/app\.log\.7 .*job 6/);
  const jobs = viewer.text.match(/(?<=job )\d+/g);
  expect(jobs.toSorted()).toEqual(['1', '2', '3', '4', '5', '6']);
  await viewer.filter('job 6');
  expect(viewer.text).toMatch(/^1\/6 /m);
});

test('a paused list keeps still while a pipe goes on', async () => {
  const pipe = new PassThrough();
  const viewer = await open([], { sources: [streamSource('<stdin>', pipe)] });
  expect(viewer.text).toContain('Waiting for records');
  pipe.write(recordLines(1, 50));
  await viewer.until('50/50');
  await viewer.press(KEYS.up);
  const rows = viewer.lines.slice(4, -2);
  pipe.end(recordLines(51, 99));
  await viewer.until('99/99');
  expect(viewer.lines.slice(4, -2)).toEqual(rows);
  await viewer.press('G');
  await viewer.until(/99\/99 +end/);
});

test('a half-written line is shown, and becomes one record when it is whole', async () => {
  const path = fileWith(recordLine(1) + recordLine(2).slice(0, 30));
  const viewer = await open([path]);
  expect(viewer.text).toContain('2/2');
  appendFileSync(path, recordLine(2).slice(30));
  await viewer.until('finished job 2 ');
  expect(viewer.text).toContain('2/2');
});

test.each([
  ['gzip', gzipSync(recordLines(1, 2))],
  ['UTF-16', Buffer.from(`\ufeff${recordLines(1, 2)}`, 'utf16le')],
  ['a last line with no line feed', recordLines(1, 2).trimEnd()],
  [
    'an indented array',
    JSON.stringify(
      [1, 2].map((n) => JSON.parse(recordLine(n))),
      null,
      2,
    ),
  ],
  ['an array on one line', JSON.stringify([1, 2].map((n) => JSON.parse(recordLine(n))))],
  [
    'text with a trace',
    '2020-03-04 10:00:01 ERROR job 1\n\tat a.B.c(B.java:1)\n2020-03-04 10:00:02 INFO job 2\n',
  ],
])('reads %s', async (_, content) => {
  const viewer = await open([fileWith(content)]);
  await viewer.until('2/2');
  expect(viewer.current).toMatch(/10:00:02.000 INFO .*job 2/);
  await viewer.filter('job 1');
  expect(viewer.text).toMatch(/^>.*job 1.*^1\/2 /ms);
});

test('a file too large to copy is read in place, on the pool; a new filter takes over; truncation is told', async () => {
  const path = fileWith(
    Buffer.concat([
      ...Array(260).fill(Buffer.from(recordLines(1, 1000))),
      Buffer.from(recordLine(1001)),
    ]),
  );
  const viewer = await open([path]);
  expect(viewer.text).toContain('260,001/260,001');
  await viewer.press('/', 'service = auth');
  await viewer.press(KEYS.ctrlU, 'level = error', KEYS.enter);
  await viewer.until(/^26,000\/260,001 +level = error +following/m);
  appendFileSync(path, recordLine(1010));
  await viewer.until('26,001/260,002');
  appendFileSync(path, recordLine(1020));
  copyFileSync(path, `${path}.1`);
  writeFileSync(path, recordLine(20));
  await viewer.until('26,003/260,004');
  await viewer.press('g');
  expect(viewer.current).toContain('gone: the file was truncated');
});

test('an input that cannot be read is named, and the others are shown', async () => {
  const path = fileWith(recordLine(1));
  const viewer = await open([path, `${path}.missing`]);
  expect(viewer.text).toContain('1/1');
  expect((await viewer.quit()).failures).toEqual([
    expect.stringContaining('app.log.missing: no such file'),
  ]);
});

test('a file of a few bytes with no line feed is shown', async () => {
  const viewer = await open([fileWith('{"a":1}')]);
  expect(viewer.current).toContain('a=1');
});

test("an old file's last line stays before the next file, even with no line feed", async () => {
  const old = fileWith(recordLine(1).trimEnd());
  utimesSync(old, 1e9, 1e9);
  const viewer = await open([old, fileWith(recordLine(2))]);
  expect(viewer.text.match(/job \d+/g)).toEqual(['job 1', 'job 2']);
});

test('a log in columns is read under the header that each row has', async () => {
  const sheet = fileWith(
    Buffer.from('\ufefflevel,message\nerror,"jam\nin tray"\ninfo,idle\n', 'utf16le'),
  );
  const w3c = fileWith('#Fields: a b\n1 2\n');
  const viewer = await open([sheet, w3c]);
  await viewer.until('3/3');
  appendFileSync(w3c, '#Fields: c\n3\n');
  await viewer.until('c=3');
  expect(viewer.text).toMatch(/ERROR .* jam.*INFO .* idle.*a=1 b=2/s);
});

test('a large sheet is indexed in units, and its last rows are whole', async () => {
  const rows = Array.from(
    { length: 50_000 },
    (_, n) => `${n % 1000 ? 'info' : 'error'},"job ${n}\n${'x'.repeat(80)}"\n`,
  );
  const viewer = await open(['-l', 'error', fileWith(`level,message\n${rows.join('')}`)]);
  await viewer.until(/^50\/50,?000 /m);
  expect(viewer.text).toContain('job 49000');
});
