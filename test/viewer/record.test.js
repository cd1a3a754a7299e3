import { expect, test } from 'vitest';
import { fileWith, KEYS, open, openHundred } from './harness.js';

async function openLast() {
  const viewer = await openHundred();
  await viewer.press(KEYS.enter);
  return viewer;
}

test('Enter opens a coloured tree that shows the pointer, and Esc goes back', async () => {
  const viewer = await openLast();
  await viewer.press('jjjjjj');
  expect(viewer.current).toMatch(/"status": 503$/);
  expect(viewer.lines.at(-2)).toMatch(/^\/http\/status /);
  expect(viewer.cellOf('"service"').isFgDefault()).toBe(false);
  await viewer.press(KEYS.escape);
  expect(viewer.current).toContain('timeout on job 100');
});

test('arrows, Enter, a click, e and E fold', async () => {
  const viewer = await openLast();
  await viewer.press('jjjjjj', KEYS.left);
  expect(viewer.current).toContain('▾ "http": {');
  for (const [fold, unfold] of [
    [KEYS.left, KEYS.right],
    [KEYS.enter, KEYS.enter],
    [KEYS.click(5), KEYS.click(5)],
    ['E', 'e'],
  ]) {
    await viewer.press(fold);
    expect(viewer.current).toContain('▸ "http": { 2 keys }');
    await viewer.press(unfold);
    expect(viewer.text).toContain('"status": 503');
  }
});

test('/ searches keys and values with a regex, into folds; n and N go on', async () => {
  const viewer = await openLast();
  await viewer.press('E', '/10{2}$\r');
  expect(viewer.lines.at(-2)).toMatch(/^\/msg /);
  await viewer.press('n');
  expect(viewer.lines.at(-2)).toMatch(/^\/http\/path /);
  await viewer.press('N');
  expect(viewer.lines.at(-2)).toMatch(/^\/msg /);
  await viewer.press('/nowhere\r');
  expect(viewer.text).toContain('no key or value matches');
  await viewer.press('/(\r');
  expect(viewer.text).toContain('not a valid regex');
});

test.each([
  ['=', '10/100  /http/status = 503'],
  ['!', '90/100  not (/http/status = 503)'],
])('%s filters by the value', async (key, status) => {
  const viewer = await openLast();
  await viewer.press('jjjjjj', key);
  await viewer.until(status);
});

test('= finds its own record, whatever the key and the value', async () => {
  const record = { 'a b/c~': 'x"\n\\', 'why?': null, yes: true, list: [1.5], '': '007' };
  const viewer = await open([fileWith(`{"other":1}\n${JSON.stringify(record)}\n`)]);
  for (const line of [1, 3, 4, 5, 6, 8]) {
    await viewer.press(KEYS.enter, 'j'.repeat(line), '=');
    await viewer.until(/^1\/2 /m);
    await viewer.press(KEYS.escape);
  }
});

test('y copies the value and Y its pointer', async () => {
  const viewer = await openLast();
  await viewer.press('jjjjj', 'y');
  expect(viewer.clipboard).toBe('{"status":503,"path":"/p/100"}');
  await viewer.press('j', 'Y');
  expect(viewer.clipboard).toBe('/http/status');
});

test('a long string wraps until w', async () => {
  const viewer = await open([fileWith(`{"stack":"${'x'.repeat(200)}END\\nnext"}\n`)]);
  await viewer.press(KEYS.enter);
  expect(viewer.text).toMatch(/xEND\\n\n +next"/);
  await viewer.press('w');
  expect(viewer.text).not.toContain('END');
});

test('-d opens on the tree, under the HTTP headers', async () => {
  const viewer = await open(['-d', fileWith('HTTP/1.1 200 OK\r\nServer: demo\r\n\r\n[{"a":1}]')]);
  await viewer.until('"a": 1');
  expect(viewer.lines.slice(0, 4)).toEqual(['>HTTP/1.1 200 OK', ' Server: demo', '', ' ▾ [']);
});

test('a malformed document is told with its place', async () => {
  const viewer = await open(['-d', fileWith('{"a":}')]);
  await viewer.until('app.log:1:6: this is not valid JSON');
});
