// `--mcp` against the SDK's own client.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { LQ } from '../support/running-lq.js';

const cwd = mkdtempSync(join(tmpdir(), 'lq-mcp-'));
const at = (path) => join(cwd, path);
let client;

async function connected(paths, env = {}, options = {}) {
  const args = [LQ, '--config', '-', '--mcp', ...paths];
  const one = new Client({ name: 'test', version: '1' }, options);
  await one.connect(new StdioClientTransport({ command: process.execPath, args, cwd, env }));
  return one;
}

async function call(name, given = {}, to = client) {
  const { content, isError } = await to.callTool({ name, arguments: given });
  return { text: content[0].text, isError };
}

beforeAll(async () => {
  for (const folder of ['logs/old', 'logs-private', 'outside/inner']) {
    mkdirSync(at(folder), { recursive: true });
  }
  copyFileSync('docs/samples/shop.log', at('logs/shop.log'));
  writeFileSync(
    at('logs/old/wide.log'),
    `${JSON.stringify({ msg: 'x'.repeat(90_000) })}\n`.repeat(40),
  );
  writeFileSync(at('logs/old/pods.txt'), 'cart-2\n');
  for (const path of ['top.log', 'logs-private/a.log', 'outside/hidden-name.log']) {
    writeFileSync(at(path), 'msg=secret\n');
  }
  symlinkSync('../../top.log', at('logs/old/link.log'));
  symlinkSync('../../outside/inner', at('logs/old/door'));
  // Opening the second would hang the call.
  execFileSync('mkfifo', [at('logs/old/fifo'), at('outside/metadata.json')]);
  client = await connected(['logs'], { LQ_JS: 'process.exit(9)', LQ_LEVEL: 'fatal' });
});
afterAll(async () => {
  await client.close();
  rmSync(cwd, { recursive: true });
});

test('it has five read-only tools, which take the same selection', async () => {
  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name)).toEqual(['fields', 'search', 'sql', 'patterns', 'triage']);
  for (const { inputSchema, annotations } of tools) {
    const selecting = ['filter', 'since', 'until', 'paths'];
    expect(Object.keys(inputSchema.properties)).toEqual(expect.arrayContaining(selecting));
    expect(annotations.readOnlyHint).toBe(true);
  }
});

test('each tool answers, and no variable has code run or records hidden', async () => {
  expect((await call('fields')).text).toMatch(/^\[inputs\] logs\/shop.log\n.*"http.status"/s);
  const range = { since: '2026-03-04 10:04', until: '2026-03-04 10:05' };
  const found = await call('search', { filter: 'level = error', ...range });
  expect(JSON.parse(found.text.split('\n')[0]).message).toBe('stock lookup failed');
  const query = 'select count(*) as n from logs';
  expect((await call('sql', { query, paths: ['shop.log', 'logs/s*'] })).text).toBe('{"n":1371}');
  expect((await call('patterns')).text).toContain('"pattern":"charged order <*>"');
  expect((await call('triage')).text).toContain('version = "2.4.1"');
  const inSet = { query, filter: 'pod in @logs/old/pods.txt' };
  expect((await call('sql', inSet)).text).toMatch(/^\{"n":[1-9]/);
});

test('an answer is capped, and says what was cut and how to narrow it', async () => {
  const few = await call('search', { limit: 3, paths: ['shop.log'] });
  expect(few.text.split('\n')).toHaveLength(4);
  expect(few.text).toContain('only 3 records of 1,371 (raise limit): narrow it with filter');
  for (const [name, given] of [
    ['search', { limit: 500 }],
    ['search', { paths: ['logs/old/wide.log'] }],
    ['sql', { query: 'select * from logs' }],
    ['sql', { query: 'select list(message) from logs', paths: ['logs/old/wide.log'] }],
    ['patterns', { paths: ['logs/old/wide.log'] }],
  ]) {
    const { text, isError } = await call(name, given);
    expect([isError, text.length < 22_000]).toEqual([false, true]);
    if (name !== 'patterns') expect(text).toMatch(/\[cut\] |more characters\]/);
  }
});

test.each([
  { paths: ['top.log'] },
  { paths: ['logs/../top.log'] },
  { paths: ['../top.log'] },
  { paths: [at('top.log')] },
  { paths: ['logs-private/a.log'] },
  { paths: ['logs/old/link.log'] },
  { paths: ['logs/old/door/../hidden-name.log'] },
  { paths: ['logs/old/door/../h*.log'] },
  { paths: ['logs/../t*.log'] },
  { paths: ['logs/{..,x}/top.log'] },
  { paths: ['outside'] },
  { paths: ['outside/combined.jsonl'] },
  { paths: ['outside/*'] },
  { paths: ['logs/old/fifo'] },
  { paths: ['-'] },
  { filter: 'message in @top.log' },
  { filter: 'message in @logs/old/link.log' },
  { filter: 'message in @-' },
])('it refuses %j', async (given) => {
  const { text, isError } = await call('search', given);
  expect(isError).toBe(true);
  expect(text).toContain('is not among the logs');
  expect(text.replace(given.paths?.[0], '')).not.toMatch(/secret|hidden-name/);
});

test('SQL and wide globs stay inside too', async () => {
  for (const query of [
    'select * from logs where message in @top.log',
    "select * from 'top.log'",
    "select * from read_csv('top.log')",
  ]) {
    expect(await call('sql', { query })).toEqual({
      isError: true,
      text: expect.not.stringContaining('secret'),
    });
  }
  const { text } = await call('sql', { query: 'select distinct _file from logs', paths: ['**'] });
  expect(text.match(/(?<="_file":")[^"]+/g).sort()).toEqual([
    'logs/old/pods.txt',
    'logs/old/wide.log',
    'logs/shop.log',
  ]);
  expect(text).toContain('logs/old/link.log is a link that leads out');
  expect(text).not.toMatch(/hidden-name|private|top\.log/);
});

test('a slip is an error with its mend, and a cancelled query does not hold up the next', async () => {
  expect((await call('search', { filter: 'level >=' })).text).toContain('^');
  expect((await call('search', { filtr: 'x' })).isError).toBe(true);
  expect((await call('search', { filter: 'srvice = cart' })).text).toContain('service');
  const query =
    'select count(*) from logs a, logs b, logs c, logs d where a.pod || b.pod < c.pod || d.pod';
  await expect(
    client.callTool({ name: 'sql', arguments: { query } }, { timeout: 1000 }),
  ).rejects.toThrow();
  expect((await call('sql', { query: 'select 1 as one' })).text).toContain('{"one":1}');
});

test('a glob and a file as the paths, with the newest protocol that the client has', async () => {
  const other = await connected(
    ['logs/*.log', 'top.log'],
    {},
    { versionNegotiation: { mode: 'auto' } },
  );
  onTestFinished(() => other.close());
  writeFileSync(at('logs/new.log'), 'msg=fresh\n');
  onTestFinished(() => rmSync(at('logs/new.log')));
  expect((await call('search', { filter: 'fresh' }, other)).text).toBe('{"message":"fresh"}');
  expect((await call('search', { paths: ['t*.log'] }, other)).text).toBe('{"message":"secret"}');
  expect((await call('search', { paths: ['logs/old/wide.log'] }, other)).isError).toBe(true);
});
