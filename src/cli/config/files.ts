// Finds config files, and parses them as TOML, YAML or JSON.
import { existsSync, readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { readTextFile } from '../../engine/input/text-file.js';
import { builtin, vendor } from '../../engine/vendor.js';
import { LqError } from '../../grammar/errors.js';
import { ConfigValue } from './config-value.js';

const EXTENSIONS = ['.toml', '.yaml', '.yml', '.json', '.jsonc'];

export function configFolder(env: NodeJS.ProcessEnv): string {
  if (env.XDG_CONFIG_HOME) return join(env.XDG_CONFIG_HOME, 'lq');
  if (process.platform === 'win32' && env.APPDATA) return join(env.APPDATA, 'lq');
  return join(env.HOME || builtin.os().homedir(), '.config', 'lq');
}

/** The files that are this path with an extension, in small letters or else in capitals. */
export const filesAt = (stem: string): string[] =>
  EXTENSIONS.flatMap(
    (extension) => [stem + extension, stem + extension.toUpperCase()].find(existsSync) ?? [],
  );

/** The files in a folder, by their names less the extension. */
export function filesIn(folder: string): Map<string, string> {
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return new Map(
    names
      .filter((name) => EXTENSIONS.includes(extname(name).toLowerCase()))
      .map((name) => [name.slice(0, -extname(name).length), join(folder, name)]),
  );
}

function parseJsonc(text: string): unknown {
  const { parse, printParseErrorCode } = vendor.jsonc();
  const errors: Parameters<typeof parse>[1] = [];
  const value = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length === 0) return value;
  const lines = text.slice(0, errors[0].offset).split('\n');
  const problem = printParseErrorCode(errors[0].error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  throw Object.assign(new Error(problem), {
    line: lines.length,
    column: lines[lines.length - 1].length + 1,
  });
}

const PARSERS = {
  YAML: (text: string): unknown => vendor.yaml().parse(text),
  JSON: parseJsonc,
  TOML: (text: string): unknown => vendor.toml().parse(text),
};

function languageOf(path: string): keyof typeof PARSERS {
  if (/\.ya?ml$/i.test(path)) return 'YAML';
  return /\.jsonc?$/i.test(path) ? 'JSON' : 'TOML';
}

export async function readConfigFile(path: string): Promise<ConfigValue> {
  const text = await readTextFile(path, 'the config');
  const language = languageOf(path);
  try {
    return new ConfigValue(PARSERS[language](text) ?? {}, path);
  } catch (error) {
    const { message, line, column, linePos } = error as Error & {
      line?: number;
      column?: number;
      linePos?: { line: number; col: number }[];
    };
    const place = [path, line ?? linePos?.[0].line, column ?? linePos?.[0].col]
      .filter(Boolean)
      .join(':');
    const problem = message.split('\n')[0].replace(/^Invalid TOML document: | at line \d+.*/g, '');
    throw new LqError(`${place}: this is not valid ${language}: ${problem}`);
  }
}
