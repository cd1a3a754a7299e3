// What the build changes in its dependencies, as esbuild plugins. Each fails the build if it finds
// nothing to change, so that an upgrade cannot undo it unseen.
import { readFileSync } from 'node:fs';

/** `setup` is given a function to call each time that the patch takes hold. */
function patch(dependency, what, setup) {
  return {
    name: `patch-${dependency}`,
    setup(build) {
      let applied = false;
      setup(build, () => {
        applied = true;
      });
      build.onEnd(() => {
        if (applied) return undefined;
        const text = `${dependency} has changed ${what}: bring build-patches.mjs up to date`;
        return { errors: [{ text }] };
      });
    },
  };
}

const isIn = (dependency, path) =>
  path.replaceAll('\\', '/').includes(`node_modules/${dependency}/`);

/**
 * Makes one change, given by `from` and `to`, or several `changes`. Each `from` must be in the file
 * just once, as must each text of `reliesOn`.
 */
function rewrite({ dependency, what, file, from, to, changes = [{ from, to }], reliesOn = [] }) {
  return patch(dependency, what, (build, applied) => {
    build.onLoad({ filter: file }, ({ path }) => {
      let source = readFileSync(path, 'utf8');
      const isThereOnce = (text) => source.split(text).length === 2;
      const expected = [...changes.map((change) => change.from), ...reliesOn];
      if (!expected.every(isThereOnce)) return undefined;
      applied();
      for (const change of changes) source = source.replace(change.from, () => change.to);
      return { contents: source };
    });
  });
}

/** Gives a dependency `contents` in place of a module that it imports. */
function substitute(dependency, module, contents = 'module.exports = {}') {
  return patch(dependency, `its use of ${module}`, (build, applied) => {
    const namespace = `${dependency}:${module}`;
    const filter = new RegExp(`^${module.replaceAll('.', '\\.')}$`);
    build.onResolve({ filter }, ({ importer }) => {
      if (!isIn(dependency, importer)) return undefined;
      applied();
      return { path: module, namespace };
    });
    build.onLoad({ filter: /./, namespace }, () => ({ contents, resolveDir: '.' }));
  });
}

/**
 * Chevrotain fills a table of 65,536 entries for an optimisation that our lexers turn off. That
 * takes 10 ms of every query.
 */
const leanChevrotain = rewrite({
  dependency: 'chevrotain',
  what: "how it fills its lexer's table",
  file: /chevrotain.lib.src.scan.lexer\.js$/,
  from: 'initCharCodeToOptimizedIndexMap();',
  to: 'if (!options.safeMode) initCharCodeToOptimizedIndexMap();',
  reliesOn: ['if (!options.safeMode) {'],
});

/**
 * RE2's `\b` knows only ASCII letters, which would set it at odds with the wider `\w` of
 * `src/engine/value/regex.ts`.
 */
const unicodeBoundaries = rewrite({
  dependency: 're2js',
  what: 'how it tells a word character',
  file: /re2js.build.index\.\w+$/,
  from: 'r < FAST_PATH_TABLE_SIZE ? WORD_RUNE_TABLE[r] === 1 : false',
  to: String.raw`r < 128 ? WORD_RUNE_TABLE[r] === 1 : /[\p{L}\p{M}\p{Nd}\p{Pc}]/u.test(String.fromCodePoint(r))`,
});

/** zstddec would load Node's whole fetch to read a data URL. */
const zstdWithoutFetch = rewrite({
  dependency: 'zstddec',
  what: 'how it loads its WebAssembly',
  file: /zstddec.dist.zstddec-stream\.mjs$/,
  from: 'typeof fetch !== "undefined"',
  to: 'false',
});

/**
 * jq-wasm would take and give only strings, and make a call for each byte that jq reads or writes.
 * `src/engine/script/jq-runtime.ts` gives it bytes, and gets its standard output as bytes.
 */
const jqInBlocks = rewrite({
  dependency: 'jq-wasm',
  what: 'how it feeds and drains jq',
  file: /jq-wasm.dist.inline\.mjs$/,
  changes: [
    {
      from: 'return instance.rawSync(serializeInput(input), query, flags);',
      to: 'return instance.rawSync(input, query, flags);',
    },
    { from: 'stdinBuffer = toByteArray(jsonString);', to: 'stdinBuffer = jsonString;' },
    { from: 'stdout: stdoutSink.toString().trim()', to: 'stdout: stdoutSink.view()' },
    {
      from: 'return { push(byte) {',
      to: `return { view() {
        return bytes.subarray(0, length);
      }, append(block) {
        if (length + block.length > bytes.length) {
          const grown = new Uint8Array(Math.max(2 * bytes.length, length + block.length));
          grown.set(bytes);
          bytes = grown;
        }
        bytes.set(block, length);
        length += block.length;
      }, push(byte) {`,
    },
    {
      // The end of `preRun`, which has just opened the standard streams.
      from: '}, rawSync(jsonString, query, flags = []) {',
      to: `
        FS.getStream(0).stream_ops.read = (stream, heap, offset, length) => {
          const block = stdinBuffer.subarray(stdinBufferOffset, stdinBufferOffset + length);
          HEAPU8.set(block, offset);
          stdinBufferOffset += block.length;
          return block.length;
        };
        FS.getStream(1).stream_ops.write = (stream, heap, offset, length) => {
          stdoutSink.append(HEAPU8.subarray(offset, offset + length));
          return length;
        };
      }, rawSync(jsonString, query, flags = []) {`,
    },
  ],
  reliesOn: [
    'FS.read(stream, HEAP8, ptr, len, offset)',
    'FS.write(stream, HEAP8, ptr, len, offset)',
  ],
});

/**
 * cli-table3 must measure text as the rest of lq does, or its columns would not line up with ours.
 */
const ownWidth = substitute(
  'cli-table3',
  'string-width',
  "module.exports = require('./src/engine/output/width.ts').displayWidth",
);

/** lq paints the cells itself. */
const noTableColours = substitute('cli-table3', '@colors/colors/safe');

/** What alasql would use to fetch URLs, read spreadsheets and run on phones. */
const leanAlasql = [
  'cross-fetch',
  '../modules/xlsx/xlsx',
  'react-native',
  'react-native-fetch-blob',
  'react-native-fs',
].map((module) => substitute('alasql', module));

/** For the bundles of lq's own code. */
export const OWN_BUNDLE_PATCHES = [leanChevrotain];

/** For the libraries that are bundles of their own. */
export const VENDOR_PATCHES = [
  unicodeBoundaries,
  zstdWithoutFetch,
  jqInBlocks,
  ownWidth,
  noTableColours,
  ...leanAlasql,
];
