// From the flags to the engine's request: which records a run has, and in what order.
import { isAbsolute, join } from 'node:path';
import { pathNamed } from '../engine/filter/bind.js';
import { compileExtraction } from '../engine/formats/extraction.js';
import { checkEncoding } from '../engine/input/decode.js';
import { laterInputs } from '../engine/input/expand.js';
import type { Source } from '../engine/input/source.js';
import { readTextFile } from '../engine/input/text-file.js';
import type { IndexFolder, Reading, Tuning } from '../engine/plan/plan.js';
import { DEFAULT_READING, type Request, withDefaults } from '../engine/run/request.js';
import type { ScriptOptions } from '../engine/script/stages.js';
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
import { CONTAINER_FLAGS, inputsOf, SERVICE_FLAGS } from './sources.js';

const DELIMITERS: ReadonlyMap<string, string | undefined> = new Map(
  Object.entries({ auto: undefined, cr: '\r', lf: '\n', newline: '\n', crlf: '\r\n', nul: '\0' }),
);
const MIB = 2 ** 20;
const DEFAULT_TAIL = 10;
const DEFAULT_SYNC_MILLIS = 100;
/** A saved record is to be on the disk within 200 ms, and one of text waits 115 for its trace. */
const SYNC_MILLIS_WHEN_SAVING = 50;
const LANGUAGES = ['js', 'py', 'ruby'] as const;
/** The lines of containers and of the receiver are framed by lq, so a config's defaults give way. */
const FRAMING_FLAGS = ['document', 'delimiter', 'encoding'];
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

/** Undefined if no code is to run. What is typed beats a default from the config. */
function languageOf(settings: Settings): ScriptOptions['language'] | undefined {
  const typed = LANGUAGES.find((name) => settings.typed(name));
  const chosen = typed ?? LANGUAGES.find((name) => settings.has(name));
  return chosen ?? (settings.has('slurp') ? 'js' : undefined);
}

function withoutOwnFraming(settings: Settings): Settings {
  if (!settings.hasAny(SERVICE_FLAGS)) return settings;
  const isOfLine = (format: string): boolean =>
    !settings.has('otlp') && !COLUMN_FORMATS.some((name) => name === format);
  return settings.only(({ name, value, place, typed }) => {
    if (name !== 'input-format') return !FRAMING_FLAGS.includes(name);
    if (value === 'auto' || isOfLine(value)) return true;
    if (!typed) return false;
    const flag = SERVICE_FLAGS.findLast((one) => settings.has(one));
    throw new LqError(`${place} ${value} cannot go with --${flag}: leave it out`);
  });
}

function readingOf(all: Settings, config: Config): Reading {
  const settings = withoutOwnFraming(all);
  const { formats, levelNames } = config;
  const format = settings.checked('input-format', (name) => checkFormatName(name, config));
  const isUsersOwn = formats.some(({ name }) => name === format);
  const columns = isUsersOwn ? undefined : COLUMN_FORMATS.find((name) => name === format);
  if (columns) checkColumnFlags(columns, settings);
  const unit = settings.text('unix-timestamp-unit');
  // The user's code gets text a line at a time.
  const lineByLine = format === 'text' && languageOf(settings) ? '\n' : undefined;
  const namesFormat = format !== undefined && format !== 'auto';
  return withDefaults(DEFAULT_READING, {
    opensDockerLines: (namesFormat && settings.hasAny(CONTAINER_FLAGS)) || undefined,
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
  });
}

function contextOf(settings: Settings): Request['context'] {
  const around = settings.count('context') ?? 0;
  const before = settings.count('before-context') ?? around;
  const after = settings.count('after-context') ?? around;
  return before || after ? { before, after } : undefined;
}

async function scriptOf(settings: Settings, config: Config): Promise<Request['script']> {
  const language = languageOf(settings);
  if (language === undefined) return undefined;
  const codes = settings.all(language);
  const startup = config.startupScript ? [config.startupScript] : [];
  const scripts = codes.length && language === 'js' ? [...startup, ...settings.all('js-file')] : [];
  const libraries = await Promise.all(
    scripts.map(async (path) => ({ path, text: await readTextFile(path, 'the script') })),
  );
  return { language, codes, libraries, slurp: settings.has('slurp') };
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

function tailOf(settings: Settings): number {
  if (settings.has('interactive')) return Infinity;
  if (!settings.has('follow'))
    return settings.typed('tail') ? (settings.count('tail') ?? 0) : Infinity;
  return settings.count('tail') ?? (settings.has('since') ? Infinity : DEFAULT_TAIL);
}

function followOf(paths: readonly string[], settings: Settings, own: OwnOutput): Request['follow'] {
  if (!settings.has('follow')) return undefined;
  const usualSync = settings.has('save') ? SYNC_MILLIS_WHEN_SAVING : DEFAULT_SYNC_MILLIS;
  return {
    tail: tailOf(settings),
    syncMillis: settings.count('sync-interval-ms') ?? usualSync,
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

function checkFolderName(path: string): void {
  if (path === '') throw new LqError('the folder cannot be empty');
}

/** Undefined if none is named, and the user has no home. */
export function indexFolderOf(settings: Settings, env: NodeJS.ProcessEnv): IndexFolder | undefined {
  const named = settings.checked('index-dir', checkFolderName);
  const path = named ?? cacheFolder(env);
  const limit = settings.size('index-limit') ?? DEFAULT_INDEX_LIMIT;
  return path === undefined ? undefined : { path, limit };
}

async function pinned(sources: Source[], settings: Settings): Promise<Source[]> {
  const parent = settings.checked('save', checkFolderName);
  if (parent === undefined) return sources;
  return (await import('./saved-logs.js')).pinnedBeforeSaving(sources, parent);
}

export async function requestOf(
  paths: readonly string[],
  settings: Settings,
  config: Config,
  env: NodeJS.ProcessEnv,
  warn: (message: string) => void,
): Promise<Request> {
  const reading = readingOf(settings, config);
  const zone = displayZoneOf(settings);
  const timeFormat = settings.checked('time-format', (format) =>
    timeFormatter(format, zoneNamed('UTC')),
  );
  const present = { now: Date.now(), zone: zone ?? 'UTC', timeFormat };
  const own = new OwnOutput(paths, settings);
  const tail = tailOf(settings);
  const found = await inputsOf(paths, { settings, env, reading, present, tail, warn });
  const sources = await pinned(own.leaveOut(found.sources, warn), settings);
  const context = contextOf(settings);
  const script = await scriptOf(settings, config);
  const scanner = scannerOf(env);
  const usesIndex = scanner !== 'plain' && !settings.has('no-index');
  return {
    sources,
    newcomers: found.newcomers,
    criteria: {
      queries: settings.all('query'),
      filters: settings.all('filter'),
      level: settings.text('level'),
      since: settings.text('since'),
      until: settings.text('until'),
    },
    reading,
    tuning: {
      scanner,
      threads: Math.min(settings.count('concurrency') ?? 0, 256),
      bufferSize: settings.size('buffer-size', 16, 32 * MIB),
    },
    zone,
    timeFormat,
    related: settings.text('related'),
    context,
    maxCount: settings.count('max-count'),
    sort: settings.has('sort'),
    follow: followOf(paths, settings, own),
    laterFiles: settings.has('interactive') ? laterInputs(paths) : undefined,
    jq: settings.text('jq'),
    script,
    muted: settings.all('mute'),
    maxMemory: settings.size('max-memory', MIB),
    indexFolder: usesIndex ? indexFolderOf(settings, env) : undefined,
    exhaustive: settings.has('summary'),
  };
}
