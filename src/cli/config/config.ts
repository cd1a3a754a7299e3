// Gathers the config of a run from the user's folder, the working folder and the files that are
// named.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { NamedFormat } from '../../engine/record/named-format-spec.js';
import { LEVEL_NAMES, type Level, levelNamed } from '../../engine/value/level.js';
import { FLAGS, type Flag, flagNamed } from '../flags.js';
import { checkedValue, fromVariables, type Given, Settings } from '../settings.js';
import { readColumn, type ViewerColumn } from './columns.js';
import type { ConfigValue } from './config-value.js';
import { configFolder, filesAt, filesIn, readConfigFile } from './files.js';
import { readFormat } from './formats.js';

export interface Config {
  readonly given: Given[];
  readonly levelNames: [name: string, level: Level][];
  readonly formats: NamedFormat[];
  /** A theme is read only when it is used. */
  readonly themes: Map<string, () => Promise<ConfigValue>>;
  columns: ViewerColumn[] | undefined;
  pager: string | undefined;
  /** The user's helpers for `-j`. */
  startupScript: string | undefined;
}

const SECTIONS = ['levels', 'formats', 'themes', 'columns'];

/** `error = ["boom", "x"]`, or the other way round: `boom = "error"`. */
function readLevels(table: ConfigValue): Config['levelNames'] {
  const levelOf = (value: ConfigValue): Level =>
    levelNamed(value.text()) ?? LEVEL_NAMES.indexOf(value.choice(LEVEL_NAMES));
  return table.entries().flatMap(([key, value]): Config['levelNames'] => {
    const level = levelNamed(key);
    const valueIsLevel = typeof value.value === 'string' && levelNamed(value.value) !== undefined;
    if (level === undefined || valueIsLevel) return [[key.toLowerCase(), levelOf(value)]];
    return value.items().map((name) => [name.text().toLowerCase(), level]);
  });
}

function readFlag(flag: Flag, value: ConfigValue): Given[] {
  return (flag.repeats ? value.items() : [value]).flatMap((item) => {
    if (typeof item.value !== 'boolean' || flag.value === undefined) {
      return [checkedValue(flag, item.text(), item.place)];
    }
    // `color = true` reads better than `color = "always"`.
    const text = item.value ? (flag.bare ?? 'always') : 'never';
    const isValid = flag.choices?.includes(text) || flag.bare === text;
    if (!isValid) item.fail(`expected ${flag.value}, not true or false`);
    return [checkedValue(flag, text, item.place)];
  });
}

/** A list of formats that name themselves, or a table of them by name. */
function readFormats(section: ConfigValue): NamedFormat[] {
  if (Array.isArray(section.value)) return section.items().map((one) => readFormat(one, undefined));
  return section.entries().map(([name, one]) => readFormat(one, name));
}

/**
 * A working folder's file may come with someone else's code, so it is not `trusted` with what runs,
 * writes or hides.
 */
function apply(config: Config, file: ConfigValue, trusted: boolean): void {
  const flags = FLAGS.filter(({ name, action }) => name && !action && name !== 'config');
  const known = [...flags.map(({ name }) => name), ...SECTIONS, 'pager'];
  for (const [key, value] of file.entries(known)) {
    const flag = flagNamed(key);
    if (!trusted && !flag?.local && !SECTIONS.includes(key)) {
      value.fail(
        "a working folder's config may set only how logs are read and look: " +
          'move this to your own config',
      );
    }
    if (flag) config.given.push(...readFlag(flag, value));
    else if (key === 'pager') config.pager = value.text();
    else if (key === 'levels') config.levelNames.push(...readLevels(value));
    else if (key === 'columns') config.columns = value.items().map(readColumn);
    else if (key === 'themes') {
      for (const [name, theme] of value.entries()) config.themes.set(name, async () => theme);
    } else config.formats.unshift(...readFormats(value));
  }
}

/**
 * Reads the user's config, then the working folder's, then the `named` files. `-` among them drops
 * all before it.
 */
export async function loadConfig(
  named: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<Config> {
  const config: Config = {
    given: [],
    levelNames: [],
    formats: [],
    themes: new Map(),
    columns: undefined,
    pager: undefined,
    startupScript: undefined,
  };
  const reset = named.findLastIndex((path) => path === '-' || path === '');
  const folder = configFolder(env);
  if (reset < 0 && existsSync(folder)) {
    for (const [name, path] of filesIn(join(folder, 'themes'))) {
      config.themes.set(name, () => readConfigFile(path));
    }
    for (const [name, path] of filesIn(join(folder, 'formats'))) {
      config.formats.push(readFormat(await readConfigFile(path), name));
    }
    for (const path of filesAt(join(folder, 'config'))) {
      apply(config, await readConfigFile(path), true);
    }
    if (existsSync(join(folder, 'rc.js'))) config.startupScript = join(folder, 'rc.js');
  }
  if (reset < 0) {
    for (const path of filesAt('.lq')) apply(config, await readConfigFile(path), false);
  }
  for (const path of named.slice(reset + 1)) apply(config, await readConfigFile(path), true);
  return config;
}

/** The flags that were typed, over the variables, over the config. */
export async function withConfig(
  typed: readonly Given[],
  env: NodeJS.ProcessEnv,
): Promise<{ settings: Settings; config: Config }> {
  const variables = fromVariables(env);
  const config = await loadConfig(new Settings([...variables, ...typed]).all('config'), env);
  return { settings: new Settings([...config.given, ...variables, ...typed]), config };
}
