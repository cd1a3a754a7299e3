import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { examplesIn, PAGES, ROOT, run } from '../docs/tools/examples.mjs';
import { flagReference } from '../src/cli/manual/reference.js';
import { functionNames } from '../src/engine/sql/binding/bind-call.js';

const MEND = 'if the change is meant, run `npm run docs`';
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const examples = PAGES.flatMap((path) =>
  examplesIn(read(path)).map((example) => ({ path, ...example })),
);

test('every console block has examples, and the README has some', () => {
  const blocks = PAGES.flatMap((path) => read(path).match(/^ *```console.*?```/gms) ?? []);
  expect(
    blocks.filter((block) => examplesIn(block).length !== block.match(/^\$ /gm)?.length),
  ).toEqual([]);
  expect(examples.map(({ path }) => path)).toContain('README.md');
});

describe.concurrent('an example prints what its page shows', () => {
  for (const { path, command, output } of examples)
    test(`${path}: ${command}`, async ({ expect }) =>
      expect(await run(command), MEND).toBe(output));
});

test('the flag reference is current', () => {
  expect(read('docs/flags.md'), MEND).toBe(flagReference());
});

test('the page of functions names every one', () => {
  const page = read('docs/functions.md').toLowerCase();
  expect(functionNames().filter((name) => !new RegExp(`\`${name}[(\`]`).test(page))).toEqual([]);
});
