// Turns a theme, built in or the user's, into the terminal's colour codes.
import { NO_STYLES } from '../../engine/output/style.js';
import { ELEMENTS, type Palette, type Styles } from '../../engine/plan/printing.js';
import { LEVEL_NAMES } from '../../engine/value/level.js';
import { didYouMean, LqError } from '../../grammar/errors.js';
import { BUILT_IN_THEMES } from './built-in-themes.js';
import type { Config } from './config.js';
import { ConfigValue } from './config-value.js';

const HUES = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
const COLOUR_NAMES = ['default', ...HUES, ...HUES.map((hue) => `bright-${hue}`)];
const MODES: Readonly<Record<string, number>> = {
  bold: 1,
  faint: 2,
  dim: 2,
  italic: 3,
  underline: 4,
  reverse: 7,
  'crossed-out': 9,
};

/** `base` is 30 for the foreground and 40 for the background. */
function colourCode(word: string, base: number, where: ConfigValue): string {
  if (word === 'default') return '';
  const named = COLOUR_NAMES.indexOf(word);
  if (named > 0) {
    const hue = (named - 1) % HUES.length;
    const isBright = named > HUES.length;
    return String(base + hue + (isBright ? 60 : 0));
  }
  if (/^\d{1,3}$/.test(word) && Number(word) < 256) return `${base + 8};5;${Number(word)}`;
  if (/^#[\da-f]{6}$/i.test(word)) {
    return `${base + 8};2;${[...Buffer.from(word.slice(1), 'hex')].join(';')}`;
  }
  const mend =
    didYouMean(word, [...COLOUR_NAMES, ...Object.keys(MODES)]) ??
    'use a name such as red, 0 to 255, or #rrggbb';
  return where.fail(`no colour or mode named "${word}": ${mend}`);
}

/** `"bold red on #202020"`, or a table with `foreground`, `background` and `modes`. */
function wordsOf(style: ConfigValue): string[] {
  if (typeof style.value !== 'object') return style.text().split(' ').filter(Boolean);
  const keys = style.table(['foreground', 'background', 'modes']);
  const modes = keys.modes?.items().map((mode) => mode.choice(Object.keys(MODES))) ?? [];
  const foreground = keys.foreground?.text() ?? 'default';
  const background = keys.background?.text() ?? 'default';
  return [...modes, foreground, 'on', background];
}

function readStyle(style: ConfigValue): string {
  const words = wordsOf(style);
  const codes = words.map((word, index) => {
    if (word === 'on') return '';
    if (Object.hasOwn(MODES, word)) return String(MODES[word]);
    return colourCode(word, words[index - 1] === 'on' ? 40 : 30, style);
  });
  return codes.some(Boolean) ? `\x1b[${codes.filter(Boolean).join(';')}m` : '';
}

const readStyles = (table: ConfigValue | undefined): Partial<Styles> =>
  Object.fromEntries(
    table?.entries(ELEMENTS).map(([element, style]) => [element, readStyle(style)]) ?? [],
  );

export const themeNames = ({ themes }: Config): string[] => [
  ...new Set([...Object.keys(BUILT_IN_THEMES), ...themes.keys()]),
];

/** A user's theme is laid over the built-in one that it `extends`, or over the default. */
function readTheme(
  file: ConfigValue,
  isBuiltIn: boolean,
): { tags: string[]; base: Partial<Styles>; levels: Partial<Styles>[] } {
  const keys = file.table(['extends', 'tags', 'elements', 'levels']);
  const parentName = keys.extends?.choice(Object.keys(BUILT_IN_THEMES)) ?? 'default';
  const parent = isBuiltIn
    ? undefined
    : readTheme(new ConfigValue(BUILT_IN_THEMES[parentName], parentName), true);
  const own = readStyles(keys.elements);
  const levels = keys.levels?.table([...LEVEL_NAMES, 'warn']);
  // What the user says of an element beats what the parent says of it at one level.
  const inherited = (level: number): Partial<Styles> =>
    Object.fromEntries(
      Object.entries(parent?.levels[level] ?? {}).filter(([element]) => !(element in own)),
    );
  return {
    tags: keys.tags?.items().map((tag) => tag.text()) ?? [],
    base: { ...parent?.base, ...own },
    levels: LEVEL_NAMES.map((name, level) => ({
      ...inherited(level),
      ...readStyles(levels?.[name] ?? (name === 'warning' ? levels?.warn : undefined)),
    })),
  };
}

export function checkThemeName(name: string, config: Config): void {
  const names = themeNames(config);
  if (names.includes(name)) return;
  const mend = didYouMean(name, names) ?? `the themes are ${names.join(', ')}`;
  throw new LqError(`no theme named "${name}": ${mend}`);
}

export async function loadTheme(
  name: string,
  config: Config,
): Promise<Palette & { readonly tags: readonly string[] }> {
  const own = await config.themes.get(name)?.();
  const { tags, base, levels } = readTheme(
    own ?? new ConfigValue(BUILT_IN_THEMES[name], name),
    !own,
  );
  return {
    tags,
    base: { ...NO_STYLES, ...base },
    levels: levels.map((styles) => ({ ...NO_STYLES, ...base, ...styles })),
  };
}
