import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { fileWith, KEYS, open, openHundred, recordLine, recordLines } from './harness.js';

test('opens at the end, following, under a strip of volume and errors', async () => {
  const viewer = await openHundred();
  expect(viewer.current).toBe(
    '>2020-03-04 10:01:40.000 ERROR timeout on job 100 › service=cart http.status=503 http.path=/p/100',
  );
  expect(viewer.text).toMatch(
    /^records █.*\nerrors .*█.*\n +2020-03-04 10:00:01 ─+ 2020-03-04 10:01:40\n time +level message\n/,
  );
  expect(viewer.lines.at(-2)).toMatch(/^100\/100 +following$/);
});

test('each key moves; leaving the end pauses, and the end resumes', async () => {
  const viewer = await openHundred();
  const { up, down, pageUp, pageDown, home, end, wheelUp, wheelDown } = KEYS;
  const steps = [
    [up, 99],
    ['k', 98],
    [pageUp, 80],
    [wheelUp, 77],
    [wheelDown, 80],
    ['j', 81],
    [down, 82],
    [pageDown, 100],
  ];
  for (const [key, job] of [
    ...steps,
    ['g', 1],
    ['G', 100],
    [home, 1],
    [KEYS.click(6), 3],
    [end, 100],
  ]) {
    await viewer.press(key);
    expect(viewer.current).toContain(`job ${job} `);
    expect(viewer.lines.at(-2)).toContain(job === 100 ? 'following' : 'paused');
  }
});

test('left and right scroll sideways, and w wraps', async () => {
  const viewer = await openHundred([], { columns: 60 });
  expect(viewer.text).not.toContain('/p/100');
  await viewer.press(KEYS.right, KEYS.right);
  expect(viewer.current).toContain('/p/100');
  await viewer.press(KEYS.left, KEYS.left);
  expect(viewer.current).toMatch(/^>10:01:40.000 ERROR/);
  await viewer.press('w');
  expect(viewer.lines.at(-3)).toMatch(/^ .*\/p\/100$/);
});

test('t shows relative times, T the next theme, and R the newest first', async () => {
  const viewer = await openHundred();
  await viewer.press('t');
  expect(viewer.current).toMatch(/^> *\d\S* ago +ERROR/);
  const before = viewer.cellOf('INFO').getFgColor();
  await viewer.press('T');
  await viewer.until('theme: dark');
  expect(viewer.cellOf('INFO').getFgColor()).not.toBe(before);
  await viewer.press('R');
  expect(viewer.lines[4]).toMatch(/^>.*job 100 /);
  expect(viewer.lines[5]).toContain('job 99 ');
});

test('e exports the filtered records to a new file each time', async () => {
  const folder = join(dirname(fileWith('')), 'out');
  const viewer = await openHundred(['--export-dir', folder, '-q', 'http.path = "/p/7"']);
  for (const _ of [1, 2]) {
    await viewer.press('e');
    await viewer.until(`exported 1 record to ${folder}/lq-`);
  }
  expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
    recordLine(7),
    recordLine(7),
  ]);
});

test('an export that cannot be written says why', async () => {
  const viewer = await openHundred(['--export-dir', join(fileWith(''), 'out')]);
  await viewer.press('e');
  await viewer.until('cannot export to');
});

test('? shows the keys, and Esc goes back', async () => {
  const viewer = await openHundred();
  await viewer.press('?');
  expect(viewer.text).toContain('Copy the value or its pointer');
  await viewer.press(KEYS.escape);
  expect(viewer.current).toContain('job 100');
});

test.each([
  ['q', 'q'],
  ['F10', KEYS.f10],
  ['Ctrl-C', KEYS.ctrlC],
])('%s quits', async (_, key) => {
  const viewer = await openHundred();
  await viewer.press(key);
  expect(await viewer.outcome).toEqual({ command: undefined, failures: [] });
  expect(viewer.isClosed).toBe(true);
});

test('several inputs get a source column, and -s merges them by time', async () => {
  const viewer = await open([
    '-s',
    fileWith(recordLine(1) + recordLine(4), 'a.log'),
    fileWith(recordLines(2, 3), 'b.log'),
  ]);
  const rows = () => viewer.text.match(/[ab]\.log +\w+ job \d/g).map((row) => row[0] + row.at(-1));
  expect(rows()).toEqual(['a1', 'b2', 'b3', 'a4']);
  await viewer.filter('service = cart');
  expect(rows()).toEqual(['b2', 'a4']);
});

test('columns come from the config', async () => {
  const columns = [
    { title: 'When', kind: 'millitime', paths: ['at'], 'time-format': '%H:%M' },
    { title: 'Who', paths: ['user.name', 'name'], width: 5 },
    { title: 'What', kind: 'message', paths: ['note'] },
  ];
  const config = fileWith(JSON.stringify({ columns }), 'config.json');
  const viewer = await open([
    '--config',
    config,
    fileWith('{"at":3660000,"name":"Alexandra","note":"hi"}\n'),
  ]);
  expect(viewer.text).toContain(' When  Who   What\n>01:01 Alex… hi\n');
});

test('escape codes, wide characters and a 5 MB line leave the layout whole', async () => {
  const lines = [
    { msg: 'a\x1b[2J\x1b]52;c;aGk=\x07\x9bb', '\x1b[H': 1 },
    { msg: '漢字'.repeat(100) },
    { msg: 'x'.repeat(5e6) },
  ];
  const viewer = await open([fileWith(lines.map((line) => `${JSON.stringify(line)}\n`).join(''))], {
    columns: 71,
  });
  expect(viewer.lines[1]).toMatch(/a.*\\u0007\\u009bb/);
  expect(viewer.lines[2]).toMatch(/^ +(?:漢字?)+$/);
  expect(viewer.lines[3]).toMatch(/^> +x{59}$/);
  await viewer.press(KEYS.enter);
  expect(viewer.lines[1]).toContain('"msg": "xxx');
  await viewer.press(KEYS.escape, 'g', KEYS.enter);
  expect(viewer.text).toContain('"\\u001b[H": 1');
  expect(viewer.clipboard).toBeUndefined();
});

test('every screen fits 20 columns, and outlives any size', async () => {
  const viewer = await openHundred();
  await viewer.resize(20, 8);
  expect(viewer.current).toBe('>ERROR timeout on jo');
  expect(viewer.lines.at(-2)).toBe('100/100    following');
  for (const [key, shown] of [
    ['w', 'timeout'],
    [KEYS.enter, '"time"'],
    ['F', 'field'],
    ['?', 'Everywhere'],
    ['/', 'filter:'],
  ]) {
    await viewer.press(key);
    await viewer.until(shown);
    await viewer.resize(2, 1);
    await viewer.resize(20, 8);
    expect(viewer.text).toContain(shown);
  }
});
