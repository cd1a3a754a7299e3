// From the flags to the engine's request: which records a run has, and in what order.
import { isAbsolute, join } from 'node:path';
import { pathNamed } from '../engine/filter/bind.js';
import { compileExtraction } from '../engine/formats/extraction.js';
import { checkEncoding } from '../engine/input/decode.js';
import { laterInputs } from '../engine/input/expand.js';
import { readTextFile } from '../engine/input/text-file.js';
import type { IndexFolder, Reading, Tuning } from '../engine/plan/plan.js';
import type { Request } from '../engine/run/request.js';
import { timeFormatter } from '../engine/time/format.js';
import type { EpochUnit } from '../engine/time/parse.js';
import { zoneNamed } from '../engine/time/zone.js';
import { parsePointer } from '../engine/value/pointer.js';
import { builtin } from '../engine/vendor.js';
import { didYouMean, LqError } from '../grammar/errors.js';
import type { Config } from './config/config.js';
import { BUILT_IN_FORMATS, COLUMN_FORMATS } from './config/formats.js';
import { OwnOutput } from './own-output.js';
import type { Settings } from './settings.js';
import { sourcesOf } from './sources.js';

const DELIMITERS: ReadonlyMap<string, string | undefined> = new Map(
  Object.entries({ auto: undefined, cr: '\r', lf: '\n', newline: '\n', crlf: '\r\n', nul: '\0' }),
);
const MIB = 2 ** 20;
const DEFAULT_TAIL = 10;
const DEFAULT_INDEX_LIMIT = 10e9;

function delimiterOf(text: string): string | undefined {
  if (text === '') throw new LqError('a delimiter cannot be empty');
  return DELIMITERS.has(text) ? DELIMITERS.get(text) : text;
}

function checkColumnFlags(format: string, settings: Settings): void {
  const clash =
    settings.read('delimiter', delimiterOf) === undefined
      ? ['document', 'strict'].find((flag) => settings.has(flag))
      : 'delimiter';
  if (clash === undefined) return;
  const hint =
    clash === 'delimiter'
      ? ', which ends entries; the separator of cells is told from the header'
      : ': leave one out';
  throw new LqError(`--input-format ${format} cannot go with --${clash}${hint}`);
}

function extractionOf(settings: Settings): Reading['extraction'] {
  const patterns = settings.all('parse');
  for (const pattern of patterns) {
    try {
      compileExtraction(pattern);
    } catch (error) {
      throw error instanceof LqError
        ? new LqError(`--parse '${pattern}': ${error.message}`)
        : error;
    }
  }
  return patterns.length > 0 && !settings.has('document')
    ? { patterns, from: settings.read('parse-from', pathNamed) }
    : undefined;
}

function checkFormatName(name: string, { formats }: Config): void {
  const usersOwn = formats.map((format) => format.name);
  const known = [...new Set([...BUILT_IN_FORMATS, ...COLUMN_FORMATS, ...usersOwn])];
  if (known.includes(name)) return;
  const mend = didYouMean(name, known) ?? `the formats are ${known.join(', ')}`;
  throw new LqError(`no format named "${name}": ${mend}`);
}

function roleKeysOf(settings: Settings): Reading['roleKeys'] {
  const dotted = (key: string): string =>
    key.startsWith('/') ? parsePointer(key).tokens.join('.') : key;
  const keys = ['time', 'level', 'message'].map((role) => [
    role,
    settings.read(`${role}-key`, dotted),
  ]);
  return Object.fromEntries(keys.filter(([, key]) => key !== undefined));
}

const runsJavaScript = (settings: Settings): boolean => settings.has('js') || settings.has('slurp');

function readingOf(settings: Settings, config: Config): Partial<Reading> {
  const { formats, levelNames } = config;
  const format = settings.checked('input-format', (name) => checkFormatName(name, config));
  const isUsersOwn = formats.some(({ name }) => name === format);
  const columns = isUsersOwn ? undefined : COLUMN_FORMATS.find((name) => name === format);
  if (columns) checkColumnFlags(columns, settings);
  const unit = settings.text('unix-timestamp-unit');
  // JavaScript gets text a line at a time.
  const lineByLine = format === 'text' && runsJavaScript(settings) ? '\n' : undefined;
  return {
    format: columns ? 'auto' : format,
    columns,
    formats,
    levelNames,
    roleKeys: roleKeysOf(settings),
    extraction: extractionOf(settings),
    strict: settings.has('strict'),
    document: settings.has('document'),
    zone: settings.checked('input-time-zone', zoneNamed),
    epochUnit: unit === 'auto' ? undefined : (unit as EpochUnit | undefined),
    delimiter: settings.read('delimiter', delimiterOf) ?? lineByLine,
    encoding: settings.checked('encoding', checkEncoding),
    // A longer string is more than JavaScript can hold.
    maxMessageSize: settings.size('max-message-size', 1, 500 * MIB),
  };
}

function contextOf(settings: Settings): Request['context'] {
  const around = settings.count('context') ?? 0;
  const before = settings.count('before-context') ?? around;
  const after = settings.count('after-context') ?? around;
  return before || after ? { before, after } : undefined;
}

async function javaScriptOf(settings: Settings, config: Config): Promise<Request['javaScript']> {
  if (!runsJavaScript(settings)) return undefined;
  const codes = settings.all('js');
  const startup = config.startupScript ? [config.startupScript] : [];
  const scripts = codes.length ? [...startup, ...settings.all('js-file')] : [];
  const libraries = await Promise.all(
    scripts.map(async (path) => ({ path, text: await readTextFile(path, 'the script') })),
  );
  return { codes, libraries, slurp: settings.has('slurp') };
}

function scannerOf(env: NodeJS.ProcessEnv): Tuning['scanner'] {
  const scanner = env.LQ_SCANNER || 'auto';
  if (scanner === 'auto' || scanner === 'plain' || scanner === 'tuned') return scanner;
  throw new LqError(`LQ_SCANNER: "${scanner}" is not one of auto, plain, tuned`);
}

function displayZoneOf(settings: Settings): string | undefined {
  const isLocal = settings.typed('local') || settings.prevails('local', 'time-zone');
  return isLocal ? 'local' : settings.checked('time-zone', zoneNamed);
}

function followOf(paths: readonly string[], settings: Settings, own: OwnOutput): Request['follow'] {
  if (!settings.has('follow')) return undefined;
  return {
    tail: settings.count('tail') ?? (settings.has('since') ? Infinity : DEFAULT_TAIL),
    syncMillis: settings.count('sync-interval-ms') ?? 100,
    list: laterInputs(paths),
    ownOutputs: own.identities,
  };
}

function cacheFolder({ XDG_CACHE_HOME, HOME }: NodeJS.ProcessEnv): string | undefined {
  // By its specification, a relative path is to be ignored.
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'lq');
  const home = HOME || homeOfUser();
  return home ? join(home, '.cache', 'lq') : undefined;
}

function homeOfUser(): string | undefined {
  try {
    return builtin.os().homedir();
  } catch {
    // A container may run as a user that the system does not list.
    return undefined;
  }
}

/** Undefined if none is named, and the user has no home. */
export function indexFolderOf(settings: Settings, env: NodeJS.ProcessEnv): IndexFolder | undefined {
  const named = settings.checked('index-dir', (path) => {
    if (path === '') throw new LqError('the folder cannot be empty');
  });
  const path = named ?? cacheFolder(env);
  const limit = settings.size('index-limit') ?? DEFAULT_INDEX_LIMIT;
  return path === undefined ? undefined : { path, limit };
}

export async function requestOf(
  paths: readonly string[],
  settings: Settings,
  config: Config,
  env: NodeJS.ProcessEnv,
  warn: (message: string) => void,
): Promise<Request> {
  const own = new OwnOutput(paths, settings);
  const sources = own.leaveOut(await sourcesOf(paths, settings, warn), warn);
  const context = contextOf(settings);
  const javaScript = await javaScriptOf(settings, config);
  const scanner = scannerOf(env);
  const usesIndex = scanner !== 'plain' && !settings.has('no-index');
  return {
    sources,
    criteria: {
      queries: settings.all('query'),
      filters: settings.all('filter'),
      level: settings.text('level'),
      since: settings.text('since'),
      until: settings.text('until'),
    },
    reading: readingOf(settings, config),
    tuning: {
      scanner,
      threads: Math.min(settings.count('concurrency') ?? 0, 256),
      bufferSize: settings.size('buffer-size', 16, 32 * MIB),
    },
    zone: displayZoneOf(settings),
    timeFormat: settings.checked('time-format', (format) =>
      timeFormatter(format, zoneNamed('UTC')),
    ),
    related: settings.text('related'),
    context,
    maxCount: settings.count('max-count'),
    sort: settings.has('sort'),
    follow: followOf(paths, settings, own),
    laterFiles: settings.has('interactive') ? laterInputs(paths) : undefined,
    jq: settings.text('jq'),
    javaScript,
    maxMemory: settings.size('max-memory', MIB),
    indexFolder: usesIndex ? indexFolderOf(settings, env) : undefined,
    exhaustive: settings.has('summary'),
  };
}
