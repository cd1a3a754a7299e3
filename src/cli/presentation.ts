import { basename } from 'node:path';
import { escapeControls } from '../engine/output/escape.js';
import { paint } from '../engine/output/style.js';
import { displayWidth } from '../engine/output/width.js';
import type { Appearance, Format, Palette, Printing } from '../engine/plan/printing.js';
import type { Wanted } from '../engine/run/answer.js';
import { soughtIn } from '../engine/run/criteria.js';
import { DEFAULT_APPEARANCE } from '../engine/run/defaults.js';
import type { Session } from '../engine/run/session.js';
import { didYouMean, LqError } from '../grammar/errors.js';
import type { Config } from './config/config.js';
import { checkThemeName, loadTheme } from './config/themes.js';
import { REPORTS } from './conflicts.js';
import type { Settings } from './settings.js';

/** The terminal that the output goes to. */
export interface ScreenSize {
  readonly columns: number;
  readonly rows: number;
}

const INPUT_LAYOUTS = ['auto', 'none', 'minimal', 'compact', 'full'];
/** Under this width, a name in front of each record would take too much of the line. */
const WIDE_SCREEN = 160;
const COMPACT_NAME = 20;

function tablesOf(settings: Settings): Map<string, string> {
  return new Map(
    settings.all('table').map((text) => {
      const [, name, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
      if (!name) {
        throw new LqError(
          `--table: "${text}" has no name: write it as NAME=FILE, such as owners=owners.csv`,
        );
      }
      return [name, path];
    }),
  );
}

export function wantedOf(settings: Settings, screen: ScreenSize | undefined): Wanted {
  const modes = [...REPORTS, 'pointer', 'raw'];
  // What is typed beats a default from the config.
  const mode =
    modes.find((name) => settings.typed(name)) ??
    modes.find((name) => settings.has(name) && !(name === 'raw' && settings.typed('format')));
  const text = (mode && settings.text(mode)) ?? '';
  switch (mode) {
    case undefined:
      return { kind: 'records' };
    case 'sql':
      return { kind: 'sql', text, tables: tablesOf(settings) };
    case 'pointer':
      return { kind: 'pointers', pointers: settings.all('pointer') };
    case 'count-by':
      return {
        kind: 'count-by',
        names: settings
          .all('count-by')
          .flatMap((names) => names.split(',').map((name) => name.trim())),
      };
    case 'histogram':
      return {
        kind: 'histogram',
        bucket: text === 'auto' ? undefined : text,
        rows: Math.max(10, (screen?.rows ?? 46) - 6),
      };
    default:
      return { kind: mode as 'count' };
  }
}

export function formatOf(settings: Settings, { kind }: Wanted): Format | undefined {
  const format = settings.text('format') as Format | undefined;
  if (kind === 'records') {
    return (format === undefined || format === 'pretty') && settings.has('normalize')
      ? 'jsonl'
      : format;
  }
  return kind === 'raw' || format === 'pretty' || format === 'flat' ? undefined : format;
}

function badgesOf(
  names: readonly string[],
  layouts: readonly string[],
  screen: ScreenSize | undefined,
  palette: Palette | undefined,
  ascii: boolean,
): string[] {
  const shown = layouts.flatMap((layout) =>
    layout === 'auto' ? ['none', 'minimal', 'compact'] : [layout],
  );
  const choices = INPUT_LAYOUTS.slice(2).filter((layout) => shown.includes(layout));
  if (choices.length === 0 || (names.length < 2 && shown.includes('none'))) return [];
  const layout = screen && screen.columns < WIDE_SCREEN ? choices[0] : choices[choices.length - 1];
  const distinct = new Set(names.map((name) => basename(name))).size === new Set(names).size;
  const shorten = (name: string): string =>
    name.length > COMPACT_NAME ? `..${name.slice(2 - COMPACT_NAME)}` : name;
  const labels = names.map((name) =>
    escapeControls(layout === 'full' ? name : shorten(distinct ? basename(name) : name)),
  );
  const width = labels.reduce((widest, label) => Math.max(widest, displayWidth(label)), 0);
  const bar = ascii ? '|' : '│';
  return labels.map((label, index) => {
    const number = `#${index}`.padStart(String(names.length - 1).length + 1);
    return `${paint(palette?.base.input ?? '', layout === 'minimal' ? `${number} ${bar}` : `${number} ${bar} ${label}${' '.repeat(width - displayWidth(label))} ${bar}`)} `;
  });
}

function inputLayoutsOf(settings: Settings, isRaw: boolean): string[] {
  const layouts = settings.read('input-info', (text) =>
    text.split(',').map((layout) => {
      if (INPUT_LAYOUTS.includes(layout)) return layout;
      throw new LqError(
        `no layout named "${layout}": ${didYouMean(layout, INPUT_LAYOUTS) ?? `use ${INPUT_LAYOUTS.join(', ')}`}`,
      );
    }),
  );
  return (layouts ?? ['auto']).map((layout) => (isRaw && layout === 'auto' ? 'none' : layout));
}

/** What stands in front of each input's records. */
export function inputBadges(
  settings: Settings,
  session: Session,
  wanted: Wanted,
  screen: ScreenSize | undefined,
  { palette, ascii }: Pick<Appearance, 'palette' | 'ascii'>,
): string[] {
  const isRaw = wanted.kind === 'raw';
  return badgesOf(
    session.base.inputNames,
    inputLayoutsOf(settings, isRaw),
    screen,
    isRaw ? undefined : palette,
    ascii,
  );
}

/** A locale that names another character set cannot show the lines and arrows. */
function needsAscii(env: NodeJS.ProcessEnv): boolean {
  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG || '';
  return locale === 'C' || locale === 'POSIX' || (locale.includes('.') && !/utf-?8/i.test(locale));
}

export function usesColour(
  settings: Settings,
  screen: ScreenSize | undefined,
  env: NodeJS.ProcessEnv,
): boolean {
  const when = settings.text('color') ?? 'auto';
  return when === 'auto'
    ? screen !== undefined && !env.NO_COLOR && env.TERM !== 'dumb'
    : when === 'always';
}

export async function printingOf(
  settings: Settings,
  config: Config,
  session: Session,
  wanted: Wanted,
  screen: ScreenSize | undefined,
  env: NodeJS.ProcessEnv,
): Promise<Printing> {
  const theme = settings.checked('theme', (name) => checkThemeName(name, config)) ?? 'default';
  const coloured = usesColour(settings, screen, env);
  // A user's theme is checked even where it will not show.
  const colours = coloured || config.themes.has(theme) ? await loadTheme(theme, config) : undefined;
  const palette = coloured && colours ? { base: colours.base, levels: colours.levels } : undefined;
  const asciiWhen = settings.text('ascii') ?? 'auto';
  const ascii =
    asciiWhen === 'auto' ? screen !== undefined && needsAscii(env) : asciiWhen === 'always';
  const sought = soughtIn(session.selection.filter);
  const appearance: Appearance = {
    palette,
    ascii,
    timeFormat: session.request.timeFormat ?? DEFAULT_APPEARANCE.timeFormat,
    timeStyle: settings.prevails('relative', 'only-subseconds')
      ? 'relative'
      : settings.has('only-subseconds')
        ? 'subseconds'
        : 'absolute',
    hide: settings.all('hide'),
    hideEmpty: settings.prevails('hide-empty-fields', 'show-empty-fields'),
    flatten: settings.text('flatten') !== 'never',
    expansion: (settings.text('expansion') ??
      DEFAULT_APPEARANCE.expansion) as Appearance['expansion'],
    elide: settings.has('elide'),
    priority: settings.all('priority').flatMap((names) => names.split(',')),
    highlights: [...sought.texts, ...settings.all('highlight')],
    highlightPatterns: sought.patterns,
    badges: inputBadges(settings, session, wanted, screen, { palette, ascii }),
  };
  return {
    appearance,
    delimiter: settings.text('output-delimiter') === 'nul' ? '\0' : '\n',
    terminal: screen !== undefined,
    rawFields: settings.has('raw-fields'),
    normalize: settings.has('normalize'),
    maxValueSize: settings.size('max-value-size'),
    brief: settings.count('brief') ?? 1,
  };
}
