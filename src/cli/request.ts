// From the flags to the engine's request: which records a run has, and in what order.
import { isAbsolute, join } from 'node:path';
import { globsIn, laterInputs } from '../engine/input/expand.js';
import type { Source } from '../engine/input/source.js';
import { readTextFile } from '../engine/input/text-file.js';
import type { IndexFolder, Tuning } from '../engine/plan/plan.js';
import type { Request } from '../engine/run/request.js';
import { timeFormatter } from '../engine/time/format.js';
import { zoneNamed } from '../engine/time/zone.js';
import { builtin } from '../engine/vendor.js';
import { LqError } from '../grammar/errors.js';
import type { Config } from './config/config.js';
import { OwnOutput } from './own-output.js';
import { languageOf, readingOf } from './reading.js';
import type { Settings } from './settings.js';
import { inputsOf } from './sources.js';

const MIB = 2 ** 20;
const DEFAULT_TAIL = 10;
const DEFAULT_SYNC_MILLIS = 100;
/** A saved record is to be on the disk within 200 ms, and one of text waits 115 for its trace. */
const SYNC_MILLIS_WHEN_SAVING = 50;
const DEFAULT_INDEX_LIMIT = 10e9;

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
    muted: settings.all('mute').flatMap(globsIn),
    maxMemory: settings.size('max-memory', MIB),
    indexFolder: usesIndex ? indexFolderOf(settings, env) : undefined,
    exhaustive: settings.has('summary'),
  };
}
