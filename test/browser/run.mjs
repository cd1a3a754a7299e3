// Opens lq's pages in Chromium, and checks what the browser made of them. It finds `chromium` on the
// PATH, or takes CHROMIUM. With a folder as its argument, it leaves a picture of each page there.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { after, test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const LQ = fileURLToPath(new URL('../../dist/lq.cjs', import.meta.url));
const SHOP = fileURLToPath(new URL('../../docs/samples/shop.log', import.meta.url));
const MARKUP = `</title></code></svg><img src="x.png"><script>document.title='ran'</script>&amp;'"`;

const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
const executablePath = process.env.CHROMIUM ?? onPath('chromium') ?? onPath('chromium-browser');
assert.ok(executablePath, 'Chromium is not on the PATH: install it, or name it in CHROMIUM');

const [pictures] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'lq-pages-'));
const browser = await chromium.launch({
  executablePath,
  args: ['--disable-background-networking'],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Every page must ask for nothing but itself, break no rule of its own, and fit the window. */
async function open(name, args, { input, ...options } = {}) {
  const path = join(folder, `${name}.html`);
  writeFileSync(
    path,
    execFileSync(process.execPath, [LQ, '--config', '-', '-O', 'html', ...args], {
      input,
      stdio: 'pipe',
    }),
  );
  const page = await browser.newPage({
    viewport: { width: 1100, height: 700 },
    offline: true,
    ...options,
  });
  const requests = [];
  const complaints = [];
  page.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => complaints.push(message.text()));
  await page.goto(pathToFileURL(path).href);
  assert.deepEqual(requests, [pathToFileURL(path).href]);
  assert.deepEqual(complaints, []);
  assert.equal(await page.locator('script, img, a, link, iframe').count(), 0);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  if (pictures) await page.screenshot({ path: join(pictures, `${name}.png`), fullPage: true });
  return page;
}

const widthsOf = (locator) =>
  locator.evaluateAll((all) => all.map((one) => one.getBoundingClientRect().width));

test('a triage has its story, and charts that mark the incident', async () => {
  const page = await open('triage', ['--triage', SHOP]);
  assert.match(await page.locator('h2').textContent(), /^Errors rose at 10:08:19/);
  assert.equal(await page.locator('.facts code').first().textContent(), 'version = "2.4.1"');
  const chart = page.locator('svg').first();
  const [whole, marked] = await Promise.all([
    chart.boundingBox(),
    chart.locator('.window').boundingBox(),
  ]);
  // From minute 8 to minute 14, of 20.
  assert.ok(Math.abs((marked.x - whole.x) / whole.width - 0.4) < 0.02);
  assert.ok(Math.abs(marked.width / whole.width - 0.3) < 0.02);
});

test('a triage fits a phone, in the dark', async () => {
  const page = await open('phone', ['--triage', SHOP], {
    viewport: { width: 390, height: 700 },
    colorScheme: 'dark',
  });
  assert.equal(
    await page.evaluate(() => getComputedStyle(document.body).backgroundColor),
    'rgb(22, 25, 29)',
  );
});

test('a triage of a calm log says so', async () => {
  const page = await open('calm', ['--triage', '--until', '2026-03-04 10:07', SHOP]);
  assert.match(await page.locator('body').textContent(), /no incident in/);
});

test('bars are as long as their counts', async () => {
  const page = await open('count-by', ['--count-by', 'service', SHOP]);
  const counts = (await page.locator('tbody td:nth-child(2)').allTextContents()).map(Number);
  const widths = await widthsOf(page.locator('.bar i'));
  assert.ok(Math.abs(widths[1] / widths[0] - counts[1] / counts[0]) < 0.01);
});

test('a histogram, a comparison and SQL have a bar for each row', async () => {
  for (const [name, ...args] of [
    ['histogram', '--histogram=2m', '--count-by', 'service'],
    ['comparison', '--split', '2026-03-04 10:08', '--patterns'],
    ['sql', '--sql', 'select service, count(*) from logs group by 1'],
  ]) {
    const page = await open(name, [...args, SHOP]);
    assert.ok((await page.locator('tbody tr').count()) > 3);
    assert.equal(await page.locator('.bar').count(), await page.locator('tbody tr').count());
  }
});

test('text from a log stays text, in a story and in a table', async () => {
  const lineAt = (second) => {
    const fails = second > 3600 && second % 5 === 2;
    const record = {
      time: 1_772_618_400 + second,
      level: fails ? 'error' : 'info',
      msg: fails ? MARKUP : 'done',
    };
    return JSON.stringify({ ...record, [`pod${MARKUP}`]: MARKUP + (second % 5) });
  };
  const input = Array.from({ length: 6000 }, (_, second) => lineAt(second)).join('\n');
  const story = await open('markup', ['--triage'], { input });
  assert.ok((await story.locator('.facts code').allTextContents()).includes(MARKUP));
  assert.equal(await story.title(), 'lq --triage');
  const table = await open('records', ['-m', '1'], { input });
  assert.equal(await table.locator('th').last().textContent(), `pod${MARKUP}`);
  assert.equal(await table.locator('td').last().textContent(), `${MARKUP}0`);
});
