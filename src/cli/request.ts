import { pathNamed } from '../engine/filter/bind.js';
import { compileExtraction } from '../engine/formats/extraction.js';
import { checkEncoding } from '../engine/input/decode.js';
import { expandInputs, laterInputs } from '../engine/input/expand.js';
import type { Source } from '../engine/input/source.js';
import { readLines, readTextFile } from '../engine/input/text-file.js';
import type { Reading } from '../engine/plan/plan.js';
import type { Request } from '../engine/run/request.js';
import { timeFormatter } from '../engine/time/format.js';
import type { EpochUnit } from '../engine/time/parse.js';
import { zoneNamed } from '../engine/time/zone.js';
import { parsePointer } from '../engine/value/pointer.js';
import { didYouMean, LqError } from '../grammar/errors.js';
import type { Config } from './config/config.js';
import { BUILT_IN_FORMATS, COLUMN_FORMATS } from './config/formats.js';
import type { Settings } from './settings.js';

const DELIMITERS: ReadonlyMap<string, string | undefined> = new Map(
  Object.entries({ auto: undefined, cr: '\r', lf: '\n', newline: '\n', crlf: '\r\n', nul: '\0' }),
);
const MIB = 2 ** 20;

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

function readingOf(settings: Settings, { formats, levelNames }: Config): Partial<Reading> {
  const known = [
    ...new Set([...BUILT_IN_FORMATS, ...COLUMN_FORMATS, ...formats.map(({ name }) => name)]),
  ];
  const format = settings.checked('input-format', (name) => {
    if (!known.includes(name)) {
      throw new LqError(
        `no format named "${name}": ${didYouMean(name, known) ?? `the formats are ${known.join(', ')}`}`,
      );
    }
  });
  const isUsersOwn = formats.some(({ name }) => name === format);
  const columns = isUsersOwn ? undefined : COLUMN_FORMATS.find((name) => name === format);
  if (columns) checkColumnFlags(columns, settings);
  const keyOf = (flag: string): string | undefined =>
    settings.read(flag, (key) => (key.startsWith('/') ? parsePointer(key).tokens.join('.') : key));
  const roleKeys = Object.fromEntries(
    ['time', 'level', 'message']
      .map((role) => [role, keyOf(`${role}-key`)])
      .filter(([, key]) => key !== undefined),
  );
  const unit = settings.text('unix-timestamp-unit');
  // JavaScript gets text a line at a time.
  const lineByLine =
    format === 'text' && (settings.has('js') || settings.has('slurp')) ? '\n' : undefined;
  return {
    format: columns ? 'auto' : format,
    columns,
    formats,
    levelNames,
    roleKeys,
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

async function sourcesOf(
  paths: readonly string[],
  settings: Settings,
  warn: (message: string) => void,
): Promise<Source[]> {
  const list = settings.text('files-from');
  const listed =
    list === undefined
      ? []
      : (await readLines(list, 'the list of files'))
          .flatMap((line) => line.split('\0'))
          .filter(Boolean);
  return expandInputs(
    list === undefined && paths.length === 0 ? ['-'] : [...paths, ...listed],
    warn,
  );
}

export async function requestOf(
  paths: readonly string[],
  settings: Settings,
  config: Config,
  env: NodeJS.ProcessEnv,
  warn: (message: string) => void,
): Promise<Request> {
  const sources = await sourcesOf(paths, settings, warn);
  const around = settings.count('context');
  const [before = around, after = around] = [
    settings.count('before-context'),
    settings.count('after-context'),
  ];
  const codes = settings.all('js');
  const scripts = codes.length
    ? [...(config.startupScript ? [config.startupScript] : []), ...settings.all('js-file')]
    : [];
  const libraries = await Promise.all(
    scripts.map(async (path) => ({ path, text: await readTextFile(path, 'the script') })),
  );
  const scanner = env.LQ_SCANNER || 'auto';
  if (scanner !== 'auto' && scanner !== 'plain' && scanner !== 'tuned') {
    throw new LqError(`LQ_SCANNER: "${scanner}" is not one of auto, plain, tuned`);
  }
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
    zone:
      settings.typed('local') || settings.prevails('local', 'time-zone')
        ? 'local'
        : settings.checked('time-zone', zoneNamed),
    timeFormat: settings.checked('time-format', (format) =>
      timeFormatter(format, zoneNamed('UTC')),
    ),
    related: settings.text('related'),
    context: before || after ? { before: before ?? 0, after: after ?? 0 } : undefined,
    maxCount: settings.count('max-count'),
    sort: settings.has('sort'),
    follow: settings.has('follow')
      ? {
          tail: settings.count('tail') ?? 10,
          syncMillis: settings.count('sync-interval-ms') ?? 100,
          list: laterInputs(paths),
        }
      : undefined,
    jq: settings.text('jq'),
    javaScript:
      codes.length || settings.has('slurp')
        ? { codes, libraries, slurp: settings.has('slurp') }
        : undefined,
    maxMemory: settings.size('max-memory', MIB),
    exhaustive: settings.has('summary'),
  };
}
