import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { fileWith, KEYS, open, openHundred, recordLines } from './harness.js';
import { LQ } from './pty.js';

test.each(['/', 'f'])(
  '%s filters by plain text as it is typed, and marks the matches',
  async (key) => {
    const viewer = await openHundred();
    await viewer.press(key, ...'ON JOB');
    await viewer.until('10/100  ON JOB');
    expect(viewer.cellOf('on job 10 ').isInverse()).toBeTruthy();
    expect(viewer.cellOf('timeout').isInverse()).toBeFalsy();
    await viewer.press(KEYS.escape);
    await viewer.until(/^100\/100/m);
  },
);

test('a half-typed query shows its error and keeps the last good result', async () => {
  const viewer = await openHundred();
  await viewer.press('/', 'http.status = 503');
  await viewer.until(/^10\/100/m);
  await viewer.press(' and (', KEYS.enter);
  expect(viewer.lines.slice(-3).join('\n')).toMatch(
    /^10\/100 .*\n.*expected.*\nfilter: http.status = 503 and \($/,
  );
  await viewer.press(KEYS.ctrlU, 'a in @-');
  await viewer.until('cannot read a set from standard input');
});

test('Tab completes names, operators and values', async () => {
  const viewer = await openHundred();
  await viewer.press('/', 'ser', KEYS.tab, 'con', KEYS.tab, 'a', KEYS.tab);
  expect(viewer.lines.at(-1)).toBe('filter: service contains auth');
  await viewer.press(KEYS.ctrlU, 'http.', KEYS.tab, KEYS.tab);
  expect(viewer.lines.slice(-2)).toEqual(['http.status  http.path', 'filter: http.path']);
});

test('up recalls earlier filters; the line can be edited and pasted into', async () => {
  const viewer = await openHundred();
  await viewer.filter('timeout');
  await viewer.filter('auth');
  await viewer.press('/', KEYS.up);
  await viewer.until('10/100  timeout');
  await viewer.press(KEYS.down, KEYS.left, KEYS.backspace, KEYS.home, '\x1b[200~q\r\x1b[201~');
  expect(viewer.lines.at(-1)).toBe('filter: q auh');
});

test('r switches to a regex and back', async () => {
  const viewer = await openHundred();
  await viewer.filter('job .5$');
  expect(viewer.text).toContain('No record matches');
  await viewer.press('r');
  await viewer.until('9/100  regex: job .5$');
  await viewer.press('r');
  await viewer.until('0/100  job .5$');
  await viewer.press('/', KEYS.ctrlR, '(');
  await viewer.until(/not a valid regex.*\nregex: /);
});

test('l cycles the least level', async () => {
  const viewer = await openHundred();
  for (const [count, level] of [
    [100, 'debug'],
    [100, 'info'],
    [20, 'warning'],
    [10, 'error'],
    [0, 'fatal'],
  ]) {
    await viewer.press('l');
    await viewer.until(new RegExp(`^${count}/100  level >= ${level}`, 'm'));
  }
  await viewer.press('l');
  await viewer.until(/^100\/100 +following/m);
});

test('Esc clears the filter and stays on the same record', async () => {
  const viewer = await openHundred();
  await viewer.filter('timeout');
  await viewer.press('g', 'jj', KEYS.escape);
  await viewer.until(/^100\/100/m);
  expect(viewer.current).toContain('job 30 ');
});

test('the command printed at the end gives the same records', async () => {
  const path = fileWith(recordLines(1, 100), "it's a.log");
  const viewer = await open(['-l', 'warn', '--since', '2020-03-04T10:00:50Z', path]);
  await viewer.filter(`service = 'auth' or msg = "$(false)"`);
  expect(viewer.text).toMatch(/^5\/100/m);
  const { command } = await viewer.quit();
  expect(
    execFileSync('sh', ['-c', `${LQ} --count ${command.slice(3)}`], { encoding: 'utf8' }),
  ).toBe('5\n');
});

test('a bad query on the command line is refused before the screen is taken', async () => {
  const viewer = openHundred(['-q', 'a = ']);
  await expect(viewer).rejects.toThrow('expected a value');
});
