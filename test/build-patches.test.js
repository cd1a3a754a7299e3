// Each patch must fail the build when its dependency no longer has what it changes.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { OWN_BUNDLE_PATCHES, VENDOR_PATCHES } from '../build-patches.mjs';

const PATCHES = [...OWN_BUNDLE_PATCHES, ...VENDOR_PATCHES];
const folder = mkdtempSync(join(tmpdir(), 'lq-patches-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Bundles one file of a made-up version of a dependency, under that dependency's patches. */
async function bundled(dependency, file, source) {
  const path = join(folder, 'node_modules', dependency, file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, source);
  const plugins = PATCHES.filter(({ name }) => name === `patch-${dependency}`);
  const options = { bundle: true, write: false, logLevel: 'silent', format: 'cjs' };
  const { outputFiles } = await build({ ...options, entryPoints: [path], plugins });
  return outputFiles[0].text;
}

const LEXER = 'lib/src/scan/lexer.js';
const FILL = 'initCharCodeToOptimizedIndexMap();';
const USE = 'if (!options.safeMode) { use(); }';

test('a patch that finds its place is applied', async () => {
  const code = await bundled('chevrotain', LEXER, `${FILL} ${USE}`);
  expect(code).toContain(`if (!options.safeMode) ${FILL}`);
});

test.each([
  ['the text is gone', LEXER, USE],
  ['the text is there twice', LEXER, `${FILL} ${FILL} ${USE}`],
  ['what it relies on is gone', LEXER, FILL],
  ['the file has moved', 'lib/lexer.js', `${FILL} ${USE}`],
])('a rewrite fails when %s', async (_, file, source) => {
  await expect(bundled('chevrotain', file, source)).rejects.toThrow('chevrotain has changed how');
});

test('a substitution fails when the module is no longer imported', async () => {
  const building = bundled('cli-table3', 'index.js', "require('@colors/colors/safe');");
  await expect(building).rejects.toThrow('cli-table3 has changed its use of string-width');
});

test('every patch fails a build that it has no part in, and names its dependency', async () => {
  expect(PATCHES.length).toBeGreaterThan(4);
  for (const plugin of PATCHES) {
    const stdin = { contents: '1' };
    const building = build({ stdin, write: false, logLevel: 'silent', plugins: [plugin] });
    await expect(building).rejects.toThrow(`${plugin.name.replace('patch-', '')} has changed`);
  }
});
