// Loads a bundle with V8's code cache, which saves most of the time that compiling it would take.
// V8 turns down a cache from another version, and the bundle is then compiled as usual.
const { readFileSync, writeFileSync }: typeof import('node:fs') = require('node:fs');
const { Script }: typeof import('node:vm') = require('node:vm');

const loaded = new Map<string, { script: InstanceType<typeof Script>; exports: unknown }>();

function cacheOf(filename: string): Buffer | undefined {
  try {
    return readFileSync(`${filename}.cache`);
  } catch {
    return undefined;
  }
}

function load(name: string): unknown {
  const filename = `${__dirname}/${name}.cjs`;
  if (!loaded.has(filename)) {
    const source = `(function (module, exports, require, __dirname, __filename) {${readFileSync(filename, 'utf8')}\n})`;
    const script = new Script(source, { filename, cachedData: cacheOf(filename) });
    const bundle = { exports: {} };
    script.runInThisContext()(bundle, bundle.exports, require, __dirname, filename);
    loaded.set(filename, { script, exports: bundle.exports });
  }
  return loaded.get(filename)?.exports;
}

/** For the build. */
load.saveCaches = (): void => {
  for (const [filename, { script }] of loaded) writeFileSync(`${filename}.cache`, script.createCachedData());
};

module.exports = load;
