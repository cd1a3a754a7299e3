// Has the tests import the source as plain modules, which Node loads itself. Vitest's own loader
// turns each use of an import into a call, and that makes the plain path several times slower.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const SOURCE = fromRoot('src');
/** Vitest leaves to Node whatever is in node_modules. */
const COMPILED = fromRoot(`node_modules/.cache/lq-source-${process.pid}`);

function compile() {
  const names = readdirSync(SOURCE, { recursive: true }).filter(
    (name) => /(?<!\.d)\.ts$/.test(name) && !/kernel.wasm/.test(name),
  );
  buildSync({
    entryPoints: names.map((name) => join(SOURCE, name)),
    outdir: COMPILED,
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    target: 'node20',
    sourcemap: 'inline',
    // The kernel, the workers and the libraries are those of the last build.
    define: { LQ_DIST: JSON.stringify(fromRoot('dist')), LQ_VERSION: '"test"' },
    banner: {
      js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
    },
  });
  writeFileSync(join(COMPILED, 'package.json'), '{"type":"module"}');
  process.on('exit', () => rmSync(COMPILED, { recursive: true, force: true }));
}

export const compiledSource = () => ({
  name: 'compiled-source',
  enforce: 'pre',
  buildStart: compile,
  resolveId(name, importer) {
    if (!name.startsWith('.') || !importer) return undefined;
    const inSource = relative(SOURCE, join(importer, '..', name));
    return inSource.startsWith('..') ? undefined : join(COMPILED, inSource.replace(/\.ts$/, '.js'));
  },
});
