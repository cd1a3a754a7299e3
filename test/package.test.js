import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';

// Away from node_modules, a bundle that still needs a package fails as it would for a user.
const folder = mkdtempSync(join(tmpdir(), 'lq-package-'));
cpSync('dist', folder, { recursive: true });
afterAll(() => rmSync(folder, { recursive: true }));
const node = (...args) =>
  execFileSync(process.execPath, args, { cwd: folder, input: 'a=1\na=1\n', encoding: 'utf8' });

test('the built program and every library that it may load stand alone', () => {
  const vendors = readdirSync(folder).filter((name) => /^vendor-.*\.cjs$/.test(name));
  const loadAll = `for (const name of ${JSON.stringify(vendors)}) require('./load.cjs')(name.slice(0, -4)); console.log('loaded')`;
  expect(vendors.length).toBeGreaterThan(10);
  expect(node('-e', loadAll)).toBe('loaded\n');
  expect(node('lq.cjs', '--config', '-', '--count-by', 'a')).toContain('│ 1 │     2 │');
});

test('the package is under 25 MB, and has the licences of the five main libraries', () => {
  const size = readdirSync(folder, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(folder, name)).size,
    0,
  );
  const licences = readFileSync(join(folder, 'THIRD-PARTY-LICENSES.txt'), 'utf8');
  expect(size).toBeLessThan(25e6);
  for (const name of ['chevrotain', 'alasql', 'json-pointer', 'split2', 'cli-table3'])
    expect(licences).toMatch(new RegExp(`^${name} \\d`, 'm'));
});
