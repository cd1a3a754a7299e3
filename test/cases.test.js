// Runs test/cases/*.cases against the built lq.
//
// A case is a bash script, run in an empty folder that is also its HOME, with lq on PATH and
// TZ=UTC. Its lines:
//   === name                  needs TOOL...  skips the case where one is not installed
//   $ a line of the script    < a line of its standard input    ? its exit status (0)
//   > a line of the whole standard output; a lone `>-` means none
//   ~ text that standard output holds    !~ text that it lacks
//   2> a line of the whole standard error    2~ text that it holds; with neither, it must be empty
// Lines of each kind are gathered in order, so what a command prints can stand right below it.
// $SHOP is the sample log, $INPUTS is test/cases/inputs, and test/cases/prelude.sh has the shell
// functions.
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { FLAGS } from '../src/cli/flags.js';

const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const FOLDER = fromRoot('test/cases');
const PATIENCE_MS = 50_000;
const VIEWER_FLAGS = ['interactive', 'export-dir'];

function parse(file) {
  const cases = [];
  for (const line of readFileSync(join(FOLDER, file), 'utf8').split('\n')) {
    if (line === '' || line.startsWith('#')) continue;
    const [, mark, text = ''] = /^(===|needs|\$|<|>-|>|~|!~|2>|2~|\?)(?: (.*))?$/s.exec(line) ?? [];
    if (!mark) throw new Error(`${file}: cannot read the line: ${line}`);
    if (mark === '===') cases.push({ name: `${file.replace('.cases', '')}: ${text}` });
    else (cases.at(-1)[mark] ??= []).push(text);
  }
  return cases;
}

const cases = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.cases'))
  .flatMap(parse);

const root = mkdtempSync(join(tmpdir(), 'lq-cases-'));
mkdirSync(join(root, 'bin'));
writeFileSync(
  join(root, 'bin', 'lq'),
  `#!/bin/sh\nexec '${process.execPath}' '${fromRoot('dist/lq.cjs')}' "$@"\n`,
  { mode: 0o755 },
);
afterAll(() => rmSync(root, { recursive: true, force: true }));

const env = {
  PATH: `${join(root, 'bin')}:${process.env.PATH}`,
  LANG: 'C.UTF-8',
  TZ: 'UTC',
  SHOP: fromRoot('docs/samples/shop.log'),
  INPUTS: join(FOLDER, 'inputs'),
  ...(process.env.LQ_SCANNER && { LQ_SCANNER: process.env.LQ_SCANNER }),
};
const prelude = readFileSync(join(FOLDER, 'prelude.sh'), 'utf8');
const joined = (lines = []) => lines.map((line) => `${line}\n`).join('');
const isInstalled = (tool) => spawnSync('bash', ['-c', `command -v ${tool}`]).status === 0;

function run(script, input) {
  const cwd = mkdtempSync(join(root, 'case-'));
  // In a process group of its own, so that a case that hangs takes its children with it.
  const child = spawn('bash', ['-c', prelude + script], {
    cwd,
    env: { ...env, HOME: cwd },
    detached: true,
  });
  const timer = setTimeout(() => process.kill(-child.pid, 'SIGKILL'), PATIENCE_MS);
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {}).end(input);
  return new Promise((resolve) =>
    child.on('close', (status) => {
      clearTimeout(timer);
      resolve({
        status: status ?? 'hung',
        out: Buffer.concat(out).toString(),
        err: Buffer.concat(err).toString(),
      });
    }),
  );
}

test('there are cases, and each has its own name and expects something', () => {
  expect(cases.length).toBeGreaterThan(0);
  expect(
    cases.map(({ name }) => name).filter((name, index, names) => names.indexOf(name) !== index),
  ).toEqual([]);
  expect(cases.filter((one) => !['>', '>-', '~', '2>', '2~'].some((mark) => one[mark]))).toEqual(
    [],
  );
});

test('every flag is in a case', () => {
  const commands = cases
    .flatMap((one) => one.$)
    .flatMap((line) => line.match(/\b(?:lq|try|sql|terminal) .*/g) ?? []);
  const words = new Set(commands.flatMap((command) => command.split(/[\s=;'"]+/)));
  const unused = FLAGS.filter(
    ({ name, short }) =>
      !VIEWER_FLAGS.includes(name) && !words.has(`--${name}`) && !words.has(`-${short}`),
  );
  expect(unused.map(({ name, short }) => name || short)).toEqual([]);
});

vi.setConfig({ maxConcurrency: 2 });

describe.concurrent('cases', () => {
  for (const one of cases) {
    const canRun = (one.needs ?? []).flatMap((tools) => tools.split(' ')).every(isInstalled);
    test.runIf(canRun)(one.name, async ({ expect }) => {
      const { status, out, err } = await run(joined(one.$), joined(one['<']));
      if (one['>'] || one['>-']) expect.soft(out).toBe(joined(one['>']));
      for (const text of one['~'] ?? []) expect.soft(out).toContain(text);
      for (const text of one['!~'] ?? []) expect.soft(out).not.toContain(text);
      if (one['2>'] || !one['2~']) expect.soft(err).toBe(joined(one['2>']));
      for (const text of one['2~'] ?? []) expect.soft(err).toContain(text);
      expect.soft(err).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
      expect(status).toBe(Number(one['?']?.[0] ?? 0));
    });
  }
});
