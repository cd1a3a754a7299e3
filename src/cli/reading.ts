// From the flags to how the inputs are read.
import { pathNamed } from '../engine/filter/bind.js';
import { compileExtraction } from '../engine/formats/extraction.js';
import { checkEncoding } from '../engine/input/decode.js';
import type { Reading } from '../engine/plan/plan.js';
import { DEFAULT_READING, withDefaults } from '../engine/run/request.js';
import type { ScriptOptions } from '../engine/script/stages.js';
import type { EpochUnit } from '../engine/time/parse.js';
import { zoneNamed } from '../engine/time/zone.js';
import { parsePointer } from '../engine/value/pointer.js';
import { didYouMean, LqError } from '../grammar/errors.js';
import type { Config } from './config/config.js';
import { BUILT_IN_FORMATS, COLUMN_FORMATS } from './config/formats.js';
import type { Settings } from './settings.js';
import { CONTAINER_FLAGS, SERVICE_FLAGS } from './sources.js';

const DELIMITERS: ReadonlyMap<string, string | undefined> = new Map(
  Object.entries({ auto: undefined, cr: '\r', lf: '\n', newline: '\n', crlf: '\r\n', nul: '\0' }),
);
const MIB = 2 ** 20;
export const LANGUAGES = ['js', 'py', 'ruby'] as const;
/** The lines of containers and of the receiver are framed by lq, so a config's defaults give way. */
export const FRAMING_FLAGS = ['document', 'delimiter', 'encoding'];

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
export function languageOf(settings: Settings): ScriptOptions['language'] | undefined {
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

export function readingOf(all: Settings, config: Config): Reading {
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
