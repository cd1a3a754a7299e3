// From the flags to what is to be printed, and how.

import type { Appearance, Format, Printing } from '../engine/plan/printing.js';
import { REPORTS } from '../engine/reports/index.js';
import type { ComparedWith, Question, ReportFlag, ReportKind } from '../engine/reports/report.js';
import type { Wanted } from '../engine/run/answer.js';
import { soughtIn } from '../engine/run/criteria.js';
import { DEFAULT_APPEARANCE } from '../engine/run/defaults.js';
import type { Session } from '../engine/run/session.js';
import { inputBadges } from './badges.js';
import type { Config } from './config/config.js';
import { checkThemeName, loadTheme } from './config/themes.js';
import type { Settings } from './settings.js';
import type { ScreenSize } from './terminal.js';

/** A report that borrows the flag of another comes before it. */
const MODES = [
  ...REPORTS.toSorted((a, b) => Number(!a.borrows) - Number(!b.borrows)).map(({ name }) => name),
  'pointer',
  'raw',
];

/** The flag that says what is printed in place of the records. */
export function modeOf(settings: Settings): string | undefined {
  // What is typed beats a default from the config.
  const givesWay = (name: string): boolean => name === 'raw' && settings.typed('format');
  const typed = MODES.find((name) => settings.typed(name));
  return typed ?? MODES.find((name) => settings.has(name) && !givesWay(name));
}

export function comparedWithOf(settings: Settings): ComparedWith | undefined {
  const split = settings.text('split');
  // What is typed beats a default from the config.
  if (split !== undefined && !settings.typed('baseline')) return { split };
  return settings.has('baseline') ? { baselines: settings.all('baseline') } : undefined;
}

function questionOf(
  kind: ReportKind,
  settings: Settings,
  screen: ScreenSize | undefined,
): Question {
  const valuesOf = ({ name, value, repeats }: ReportFlag): string[] => {
    if (value === undefined) return [];
    return repeats ? settings.all(name) : settings.all(name).slice(-1);
  };
  const borrowed = REPORTS.filter(({ name }) => name === kind.borrows && settings.typed(name));
  const extras = [...(kind.extraFlags ?? []), ...borrowed];
  return {
    kind,
    values: valuesOf(kind),
    extraValues: Object.fromEntries(extras.map((flag) => [flag.name, valuesOf(flag)])),
    comparedWith: kind.compares ? comparedWithOf(settings) : undefined,
    screenRows: screen?.rows,
  };
}

export function wantedOf(settings: Settings, screen: ScreenSize | undefined): Wanted {
  const mode = modeOf(settings);
  const kind = REPORTS.find(({ name }) => name === mode);
  if (kind) return { kind: 'report', question: questionOf(kind, settings, screen) };
  if (mode === 'pointer') return { kind: 'pointers', pointers: settings.all('pointer') };
  return { kind: mode === 'raw' ? 'raw' : 'records' };
}

export function formatOf(settings: Settings, { kind }: Wanted): Format | undefined {
  const format = settings.text('format') as Format | undefined;
  if (kind === 'raw') return undefined;
  if (kind !== 'records') return format === 'pretty' || format === 'flat' ? undefined : format;
  const isPretty = format === undefined || format === 'pretty';
  return isPretty && settings.has('normalize') ? 'jsonl' : format;
}

/** A locale that names another character set cannot show the lines and arrows. */
function needsAscii(env: NodeJS.ProcessEnv): boolean {
  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG || '';
  if (locale === 'C' || locale === 'POSIX') return true;
  return locale.includes('.') && !/utf-?8/i.test(locale);
}

export function usesColour(
  settings: Settings,
  screen: ScreenSize | undefined,
  env: NodeJS.ProcessEnv,
): boolean {
  const when = settings.text('color') ?? 'auto';
  if (when !== 'auto') return when === 'always';
  return screen !== undefined && !env.NO_COLOR && env.TERM !== 'dumb';
}

function timeStyleOf(settings: Settings): Appearance['timeStyle'] {
  if (settings.prevails('relative', 'only-subseconds')) return 'relative';
  return settings.has('only-subseconds') ? 'subseconds' : 'absolute';
}

export function drawsInAscii(
  settings: Settings,
  isOnScreen: boolean,
  env: NodeJS.ProcessEnv,
): boolean {
  const when = settings.text('ascii') ?? 'auto';
  return when === 'auto' ? isOnScreen && needsAscii(env) : when === 'always';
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
  const ascii = drawsInAscii(settings, screen !== undefined, env);
  const sought = soughtIn(session.selection.filter);
  const appearance: Appearance = {
    palette,
    ascii,
    timeFormat: session.request.timeFormat ?? DEFAULT_APPEARANCE.timeFormat,
    timeStyle: timeStyleOf(settings),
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
