// `npm run docs`: rewrites the output of every example, the flag reference and the pictures, from
// the built lq.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { examplesIn, PAGES, ROOT, run } from './examples.mjs';
import { pictureOf } from './picture.mjs';

const PICTURED = [
  "lq -q 'service = deploy or exhausted' -t %T shop.log",
  "lq -q 'level >= warn' --since '2026-03-04 10:08' -m 2 -t %T -h trace_id -h user -h duration_ms shop.log",
  'lq --histogram=2m shop.log',
  'lq -l error --contrast shop.log',
];

async function updateExamples(path) {
  let page = readFileSync(path, 'utf8');
  for (const { command, output, at } of examplesIn(page).reverse())
    page = page.slice(0, at) + (await run(command)) + page.slice(at + output.length);
  writeFileSync(path, page);
}

async function flagReference() {
  const { outputFiles } = await build({
    entryPoints: ['src/cli/manual/reference.ts'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  });
  return (
    await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`)
  ).flagReference();
}

process.chdir(ROOT);
for (const path of PAGES) await updateExamples(path);
writeFileSync('docs/flags.md', await flagReference());

const screens = await Promise.all(
  PICTURED.map(
    async (command) => `\x1b[32m$\x1b[0m ${command}\n${await run(command, { colour: true })}`,
  ),
);
writeFileSync('docs/pictures/lq.svg', await pictureOf(screens.join('\n')));

if (existsSync('docs/tools/viewer-screen.mjs')) {
  const [viewerScreen] = Object.values(await import('./viewer-screen.mjs'));
  writeFileSync('docs/pictures/viewer.svg', await pictureOf(await viewerScreen()));
}
