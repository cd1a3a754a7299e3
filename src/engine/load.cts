// Loads a bundle with V8's code cache, which saves most of the time that compiling it would take.
// The build makes each bundle one function in ASCII, so that its text needs no decoding and no
// copying. V8 turns down a cache from another version, and the bundle is then compiled as usual.
const { readFileSync, writeFileSync }: typeof import('node:fs') = require('node:fs');
const { Script }: typeof import('node:vm') = require('node:vm');

interface Bundle {
  script: InstanceType<typeof Script>;
  cachePath: string;
  exports: unknown;
}

const loaded = new Map<string, Bundle>();

function cacheAt(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/**
 * Reading a cache takes time in line with its size, so a bundle may have one for each kind of run.
 */
function load(name: string, cache = name): unknown {
  if (!loaded.has(name)) {
    const filename = `${__dirname}/${name}.cjs`;
    const cachePath = `${__dirname}/${cache}.cache`;
    const script = new Script(readFileSync(filename, 'latin1'), {
      filename,
      cachedData: cacheAt(cachePath),
    });
    const bundle = { exports: {} };
    script.runInThisContext()(bundle, bundle.exports, require, __dirname, filename);
    loaded.set(name, { script, cachePath, exports: bundle.exports });
  }
  return loaded.get(name)?.exports;
}

/** For the build. */
load.saveCaches = (): void => {
  for (const { script, cachePath } of loaded.values()) {
    writeFileSync(cachePath, script.createCachedData());
  }
};

module.exports = load;
