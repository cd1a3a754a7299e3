// `--input-info`: what stands in front of each record to tell which input it is from.
import { basename } from 'node:path';
import { escapeControls } from '../engine/output/escape.js';
import { paint } from '../engine/output/style.js';
import { displayWidth } from '../engine/output/width.js';
import type { Appearance } from '../engine/plan/printing.js';
import type { Wanted } from '../engine/run/answer.js';
import type { Session } from '../engine/run/session.js';
import { didYouMean, LqError } from '../grammar/errors.js';
import type { Settings } from './settings.js';
import type { ScreenSize } from './terminal.js';

/** From the narrowest to the widest. */
const BADGE_FORMS = ['minimal', 'compact', 'full'];
const CHOICES = ['auto', 'none', ...BADGE_FORMS];
/** Under this width, a name in front of each record would take too much of the line. */
const WIDE_SCREEN = 160;
const COMPACT_NAME = 20;

function checkedChoice(choice: string): string {
  if (CHOICES.includes(choice)) return choice;
  const mend = didYouMean(choice, CHOICES) ?? `use ${CHOICES.join(', ')}`;
  throw new LqError(`no layout named "${choice}": ${mend}`);
}

/** The forms that the user allows, `none` among them. */
function allowedForms(settings: Settings, isRaw: boolean): string[] {
  const chosen = settings.read('input-info', (text) => text.split(',').map(checkedChoice));
  const automatic = isRaw ? ['none'] : ['none', 'minimal', 'compact'];
  return (chosen ?? ['auto']).flatMap((choice) => (choice === 'auto' ? automatic : [choice]));
}

function formFor(
  allowed: readonly string[],
  inputs: number,
  screen: ScreenSize | undefined,
): string | undefined {
  if (inputs < 2 && allowed.includes('none')) return undefined;
  const forms = BADGE_FORMS.filter((form) => allowed.includes(form));
  return screen && screen.columns < WIDE_SCREEN ? forms[0] : forms.at(-1);
}

function compactNames(names: readonly string[]): string[] {
  const baseNames = names.map((name) => basename(name));
  const areDistinct = new Set(baseNames).size === new Set(names).size;
  const shorten = (name: string): string =>
    name.length > COMPACT_NAME ? `..${name.slice(2 - COMPACT_NAME)}` : name;
  return (areDistinct ? baseNames : names).map(shorten);
}

/** One for each input, or none. */
export function inputBadges(
  settings: Settings,
  session: Session,
  wanted: Wanted,
  screen: ScreenSize | undefined,
  { palette, ascii }: Pick<Appearance, 'palette' | 'ascii'>,
): string[] {
  const names = session.base.inputNames;
  const isRaw = wanted.kind === 'raw';
  const form = formFor(allowedForms(settings, isRaw), names.length, screen);
  if (form === undefined) return [];
  const labels = (form === 'full' ? names : compactNames(names)).map((name) =>
    escapeControls(name),
  );
  const width = labels.reduce((widest, label) => Math.max(widest, displayWidth(label)), 0);
  const numberWidth = `#${names.length - 1}`.length;
  const bar = ascii ? '|' : '│';
  const style = isRaw ? '' : (palette?.base.input ?? '');
  return labels.map((label, index) => {
    const parts = [`#${index}`.padStart(numberWidth), bar];
    if (form !== 'minimal') parts.push(label + ' '.repeat(width - displayWidth(label)), bar);
    return `${paint(style, parts.join(' '))} `;
  });
}
