// Builds dist/. With --if-stale, only if a source is newer than the last build. It installs the
// build's own tools if they are missing, since `npm install -g git+...` runs `prepare` without
// them.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OWN_BUNDLE_PATCHES, VENDOR_PATCHES } from './build-patches.mjs';

process.chdir(dirname(fileURLToPath(import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
/** The build happens beside dist/, so that a failed one leaves the last intact. */
const OUT = `dist.${process.pid}`;

/** Each is its own bundle, which `src/engine/vendor.ts` loads on first use. */
const VENDORS = {
  alasql: 'alasql',
  'chrono-node': 'chrono-node/en',
  'cli-table3': 'cli-table3',
  'eventsource-parser': 'eventsource-parser',
  'iconv-lite': 'iconv-lite',
  'jq-wasm': 'jq-wasm/inline',
  'jsonc-parser': 'jsonc-parser/lib/esm/main.js',
  mcp: './src/cli/mcp/sdk.ts',
  protobuf: '@bufbuild/protobuf/wire',
  re2js: 're2js',
  'smol-toml': 'smol-toml',
  split2: 'split2',
  'string-width': 'string-width',
  'unbzip2-stream': 'unbzip2-stream',
  'xz-decompress': 'xz-decompress',
  yaml: 'yaml',
  zstddec: 'zstddec/stream',
};

/** The files that other threads and processes start from: each one's code cache, and its function. */
const STARTERS = {
  worker: ['scan', 'serveWorker'],
  'otlp-worker': ['scan', 'serveTranscoding'],
  'mcp-call': ['sql', 'serveToolCall'],
};

function isStale() {
  const sources = [
    ...readdirSync('src', { recursive: true }).map((name) => join('src', name)),
    'build.mjs',
    'build-patches.mjs',
    'package.json',
  ];
  const built = statSync('dist/lq.cjs', { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return sources.some((path) => statSync(path).mtimeMs > built);
}

function installTools() {
  const isInstalled = (name) => existsSync(`node_modules/${name}/package.json`);
  if (Object.keys(manifest.devDependencies).every(isInstalled)) return;
  // The settings of an outer `npm install -g` would send this one to the wrong place.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_config_(global|prefix|location|omit)$/i.test(name),
    ),
  );
  const args = [
    existsSync('package-lock.json') ? 'ci' : 'install',
    '--include=dev',
    '--ignore-scripts',
    '--legacy-peer-deps',
  ];
  execFileSync('npm', args, { env, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
}

/**
 * To prepare a git install, npm runs itself in a temporary clone. Under -g that inner run links the
 * clone as the global package, the real one is unpacked through the link, and it is deleted with
 * the clone. So the link must go.
 */
function undoLinkToTemporaryClone() {
  const prefix = process.env.npm_config_global_prefix;
  const isTemporaryClone = /[\\/]git-clone\w+$/.test(process.cwd());
  if (!prefix || process.env._PACOTE_NO_PREPARE_ || !isTemporaryClone) return;
  const lib = process.platform === 'win32' ? '' : 'lib';
  const installed = join(prefix, lib, 'node_modules', manifest.name);
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync('.')) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

/**
 * The small steps that every line of text takes. V8 inlines no WebAssembly, and a call costs as
 * much as most of them do.
 */
const INLINED = `
  readLine readLayout isOtherThanText mayOpenPairs flagInnerRecord mayEndInObject findLineFeed
  addFlags hasFlag bodyOf twoDigits fractionEnd startsUsualLevel endFromSeconds afterSeconds
  lettersAt firstSlotOf levelOf levelBetween lineEndAt isLevelName isClass has traceStartedBy
  stateAfterHead findInHead note setValue partsPairs opensBracket atMostEnd loweredSplat fits
  findMention groupEnd isSetOff isOneWord countsAsLevel mayLeadLevel afterTime isSeparator
  addMessage addLead isQuotedValue
`.match(/\w+/g);
const INLINED_HEAD = new RegExp(`^(?:export )?function (${INLINED.join('|')})\\(`, 'gm');
/** Those of them that the build has met. */
const inlined = new Set();

/**
 * The matcher's files are shared with the plain path. For the kernel, two are swapped for their
 * twins, and the smallest functions are marked for inlining, which TypeScript has no syntax for.
 */
function readKernelSource(name, builtInSource) {
  if (!existsSync(name)) return null;
  if (name.endsWith('matcher/memory.ts')) {
    return "export * from '../../kernel/wasm/text/matcher-memory';";
  }
  if (name.endsWith('matcher/built-in.ts')) return builtInSource;
  const source = readFileSync(name, 'utf8');
  const isSmall = /(?:matcher-memory|matcher\/ascii|matcher\/reading)\.ts$/.test(name);
  for (const [, found] of source.matchAll(INLINED_HEAD)) inlined.add(found);
  return source.replace(isSmall ? /^export function/gm : INLINED_HEAD, '@inline $&');
}

const KERNEL_FLAGS =
  '-O3 --noAssert --runtime stub --enable simd --importMemory --noExportMemory --disableWarning 112';

async function buildKernel(entry, output, builtInSource) {
  const { main } = await import('assemblyscript/asc');
  const flags = KERNEL_FLAGS.split(' ');
  if (process.argv.includes('--debug')) flags.push('--debug');
  const readFile = (name) => readKernelSource(name.replaceAll('\\', '/'), builtInSource);
  const { error, stderr } = await main(
    [`src/engine/kernel/wasm/${entry}`, '-o', `${OUT}/${output}`, ...flags],
    { readFile },
  );
  if (error) throw new Error(`the kernel does not compile:\n${stderr}`);
}

/**
 * The layouts are compiled here, by the engine's own code: to tables for the plain path, and to
 * source for the kernel.
 */
async function buildKernels() {
  const { build } = await import('esbuild');
  const outfile = resolve(OUT, 'build-tables.cjs');
  await build({
    entryPoints: ['src/engine/formats/program/build-tables.ts'],
    bundle: true,
    platform: 'node',
    outfile,
  });
  const { tables, source } = createRequire(import.meta.url)(outfile).buildTables();
  rmSync(outfile);
  writeFileSync(`${OUT}/layouts.bin`, tables);
  await buildKernel('index.ts', 'kernel.wasm');
  await buildKernel('text/index.ts', 'text-kernel.wasm', source);
  const missing = INLINED.filter((name) => !inlined.has(name));
  if (missing.length) throw new Error(`the kernel has no ${missing.join(', ')} to inline`);
}

/** `load.cts` compiles a bundle as one function, and reads it as Latin-1. */
function wrapBundle(name) {
  const path = `${OUT}/${name}.cjs`;
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const code = readFileSync(path, 'utf8').replace(/[\x80-\uffff]/g, escaped);
  writeFileSync(path, `(function (module, exports, require, __dirname, __filename) {${code}\n})`);
}

/** Gives the paths of all that went into the bundles. */
async function bundle() {
  const { build } = await import('esbuild');
  const common = {
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    outdir: OUT,
    outExtension: { '.js': '.cjs' },
  };
  const define = { LQ_DIST: '__dirname', LQ_VERSION: JSON.stringify(manifest.version) };
  const vendors = Object.entries(VENDORS).map(([name, entry]) => [`vendor-${name}`, entry]);
  const results = await Promise.all([
    build({
      ...common,
      define,
      metafile: true,
      // Names are kept with --debug, for profiles and stack traces.
      minify: !process.argv.includes('--debug'),
      plugins: OWN_BUNDLE_PATCHES,
      entryPoints: { cli: 'src/cli/main.ts', engine: 'src/engine/index.ts' },
    }),
    build({
      ...common,
      entryPoints: { load: 'src/engine/load.cts', lq: 'src/cli/lq.cts' },
      metafile: true,
      bundle: false,
    }),
    build({
      ...common,
      // No library has any business with fetch, and Node is slow to load it.
      define: { ...define, fetch: 'undefined' },
      metafile: true,
      minify: true,
      logLevel: 'error',
      plugins: VENDOR_PATCHES,
      entryPoints: Object.fromEntries(vendors),
    }),
  ]);
  ['cli', 'engine', ...vendors.map(([name]) => name)].forEach(wrapBundle);
  for (const [name, [cache, entry]] of Object.entries(STARTERS)) {
    writeFileSync(`${OUT}/${name}.cjs`, `require('./load.cjs')('cli', '${cache}').${entry}();\n`);
  }
  writeFileSync(
    `${OUT}/index.js`,
    "import load from './load.cjs';\n\nexport const { compileFilter, readRecords, runSql, LqError } = load('engine');\n",
  );
  chmodSync(`${OUT}/lq.cjs`, 0o755);
  return results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
}

/** An index is read only by the build that wrote it, since any change may alter what a log means. */
function writeBuildId() {
  const hash = createHash('sha256');
  for (const name of readdirSync(OUT).sort()) hash.update(readFileSync(`${OUT}/${name}`));
  writeFileSync(`${OUT}/build-id`, hash.digest('hex').slice(0, 16));
}

function writeLicences(inputs) {
  const folders = new Set(
    inputs.map((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]).filter(Boolean),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const texts = readdirSync(folder)
      .filter((file) => /^(licen[sc]e|copying|notice)/i.test(file))
      .map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  writeFileSync(
    `${OUT}/THIRD-PARTY-LICENSES.txt`,
    `${notices.join(`\n\n${'-'.repeat(78)}\n\n`)}\n`,
  );
}

function writeTypes() {
  const args = [
    'node_modules/typescript/bin/tsc',
    '--noEmit',
    'false',
    '--noCheck',
    '--declaration',
    '--emitDeclarationOnly',
    '--outDir',
    `${OUT}/all-types`,
  ];
  execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });
  for (const name of ['engine/index', 'engine/library/types', 'grammar/errors', 'grammar/ast']) {
    mkdirSync(dirname(`${OUT}/types/${name}`), { recursive: true });
    renameSync(`${OUT}/all-types/${name}.d.ts`, `${OUT}/types/${name}.d.ts`);
  }
  rmSync(`${OUT}/all-types`, { recursive: true });
}

const TEXT_SAMPLE = 'docs/samples/servers.log';

/** Typical runs, for each of the code caches that `lq.cts` and the workers choose from. */
const WARM_UPS = {
  filter: [['-c', '-q', 'level >= warn and (http.status in (502, 503) or service = cart)']],
  scan: [
    ['-c', '-l', 'warn', '-f', 'service~=a'],
    ['-l', 'warn', '--count', TEXT_SAMPLE],
  ],
  sql: [
    ['-l', 'error', '--count-by', 'service'],
    ['--count-by', 'status', TEXT_SAMPLE],
    [
      '-O',
      'csv',
      '--sql',
      "select service, count(*) as n, round(avg(duration_ms)) from logs where level = 'error' group by 1 order by 2 desc",
    ],
  ],
};

/**
 * After these runs, V8's cache of each bundle holds the functions that they need, ready compiled.
 */
function warmCache([cache, runs]) {
  const script = `
    const load = require('./${OUT}/load.cjs');
    const { main } = load('cli', '${cache}');
    (async () => {
      for (const args of ${JSON.stringify(runs)}) if (await main([...args, '--config', '-', 'docs/samples/shop.log'], {})) process.exit(1);
      load.saveCaches();
      process.exit(0);
    })();`;
  const { status, stderr } = spawnSync(process.execPath, ['-e', script], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(`the built lq does not run:\n${stderr}`);
}

undoLinkToTemporaryClone();
installTools();
if (!process.argv.includes('--if-stale') || isStale()) {
  mkdirSync(OUT);
  try {
    const [inputs] = await Promise.all([bundle(), buildKernels()]);
    writeBuildId();
    writeLicences(inputs);
    writeTypes();
    Object.entries(WARM_UPS).forEach(warmCache);
    rmSync('dist', { recursive: true, force: true });
    renameSync(OUT, 'dist');
  } finally {
    rmSync(OUT, { recursive: true, force: true });
  }
}
