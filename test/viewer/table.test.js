import { expect, test } from 'vitest';
import { fileWith, KEYS, open, openHundred, recordLines } from './harness.js';

async function answer(viewer, keys) {
  await viewer.press(keys);
  await viewer.until(/ \d[\d,]* rows?$/m);
}

async function expectListed(viewer, count) {
  await viewer.press(KEYS.enter);
  await viewer.until(new RegExp(`^${count}/100 .*following$`, 'm'));
}

test('; runs SQL over the filtered records, and the command has both', async () => {
  const viewer = await openHundred(['-l', 'error']);
  await answer(viewer, ';select service, count(*) as n from logs group by 1\r');
  expect(viewer.current).toBe('>│ cart    │ 10 │');
  expect((await viewer.quit()).command).toMatch(
    /^lq .*-l error --sql 'select service, count\(\*\) as n from logs group by 1' \S+app.log$/,
  );
});

test.each([
  ['select service, count(*) from logs group by service order by 1', 50],
  [
    "select level as l, count(*) from logs where not (service = 'auth' or http.status < 500) group by l",
    10,
  ],
  ["select time_bucket('30s', time), count(*) from logs group by 1 order by 1", 29],
  ['select time_bucket(interval 30 second, time), count(*) from logs group by 1 order by 1', 29],
  ["select date_trunc('minute', time), count(*) from logs group by all order by 1 desc", 41],
  ["select nothing, count(*) from logs where message like 'fin%' group by 1", 90],
  ['select time, message from logs', 1],
  ['select * from logs', 1],
])('Enter lists the records of the first row of: %s', async (sql, count) => {
  const viewer = await openHundred();
  await answer(viewer, `;${sql}\r`);
  await expectListed(viewer, count);
});

test.each([
  'select upper(service), count(*) from logs group by 1',
  'select http.status as code from logs where code > 0',
])('a row that no filter can describe says so: %s', async (sql) => {
  const viewer = await openHundred();
  await answer(viewer, `;${sql}\r`);
  await viewer.press(KEYS.enter);
  expect(viewer.text).toContain("this row's records cannot be listed");
});

test('bad SQL stays in the prompt, with its error', async () => {
  const viewer = await openHundred();
  await viewer.press(';select cuont(*) from logs\r');
  await viewer.until('did you mean "count"?\nsql: select cuont(*) from logs');
});

test('a long result is cut, and says so', async () => {
  const viewer = await open([fileWith(recordLines(1, 10_050))]);
  await answer(viewer, ';select message from logs\r');
  expect(viewer.text).toContain('only the first 10,000 rows');
  expect(viewer.current).toContain('finished job 1 ');
});

test('p shows patterns', async () => {
  const viewer = await openHundred();
  await answer(viewer, 'p');
  await viewer.press('j');
  expect(viewer.current).toContain('timeout on job <*>');
  await expectListed(viewer, 10);
});

test('F shows fields; right shows the columns whole, and Esc goes back', async () => {
  const viewer = await openHundred([], { columns: 60 });
  await answer(viewer, 'F');
  expect(viewer.text).not.toContain('cart (50%)');
  await viewer.press(KEYS.right, KEYS.right, KEYS.right);
  expect(viewer.text).toContain('cart (50%)');
  await viewer.press(KEYS.escape);
  expect(viewer.current).toContain('job 100');
  await answer(viewer, 'F');
  await viewer.press(KEYS.enter);
  await viewer.until('100/100  exists("time")');
});

test('H shows the histogram', async () => {
  const viewer = await openHundred();
  await answer(viewer, 'H');
  await viewer.press('j');
  expect(viewer.current).toMatch(/10:00:10.* │ +10 │.*█/);
  await expectListed(viewer, 10);
});

test('c shows what sets the matches apart, and needs a filter', async () => {
  const viewer = await openHundred();
  await viewer.press('c');
  await viewer.until('compares the records that a filter matches');
  await viewer.filter('level = error');
  await answer(viewer, 'c');
  expect(viewer.current).toMatch(/http.status +│ +503/);
  await expectListed(viewer, 10);
});
