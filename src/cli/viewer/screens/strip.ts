// Draws the strip that charts the log over time in the viewer's list.
import { paint, stylesAt } from '../../../engine/output/style.js';
import { displayWidth } from '../../../engine/output/width.js';
import type { Appearance } from '../../../engine/plan/printing.js';
import type { Timeline } from '../../../engine/store/timeline.js';
import { timeFormatter } from '../../../engine/time/format.js';
import { fromMillis } from '../../../engine/time/instant.js';
import type { Zone } from '../../../engine/time/zone.js';
import { ERROR } from '../../../engine/value/level.js';
import { clamp } from '../terminal/text.js';

const HEIGHTS = { unicode: ' ▁▂▃▄▅▆▇█', ascii: ' ._-=+*%#' };
const LABEL_WIDTH = 8;
const WIDTH_FOR_LABELS = 50;

export const STRIP_HEIGHT = 3;

/** How the ends of an axis are written, given its columns and the time that it spans. */
function axisFormat(width: number, millis: number): string {
  if (width >= 60) return '%F %T';
  return millis < 86_400_000 ? '%T' : '%F';
}

/**
 * Volume and errors over record time, each to its own scale, over an axis that marks the time
 * `here`. Empty if no record has a time.
 */
export function stripLines(
  timeline: Timeline,
  here: number | undefined,
  width: number,
  appearance: Appearance,
  zone: Zone,
): string[] {
  const labelWidth = width < WIDTH_FOR_LABELS ? 0 : LABEL_WIDTH;
  const count = width - labelWidth;
  const slots = timeline.slots(count);
  if (!slots) return [];
  const { first, last, volumes } = slots;
  const styles = stylesAt(appearance, undefined);
  const heights = HEIGHTS[appearance.ascii ? 'ascii' : 'unicode'];
  const label = (text: string): string =>
    paint(styles.punctuation, text.padEnd(labelWidth).slice(0, labelWidth));
  const bars = (counts: readonly number[]): string => {
    const most = Math.max(1, ...counts);
    return counts.map((one) => heights[Math.ceil((8 * one) / most)]).join('');
  };
  const print = timeFormatter(axisFormat(count, last - first), zone);
  const from = print(fromMillis(first));
  const to = print(fromMillis(last));
  const dash = appearance.ascii ? '-' : '─';
  const rule = dash.repeat(Math.max(0, count - displayWidth(from + to) - 2));
  const axis = `${from} ${rule} ${to}`;
  const at =
    here === undefined
      ? -1
      : clamp(Math.floor(((here - first) / (last - first + 1)) * count), 0, count - 1);
  const marked = (line: string, style: string): string =>
    at < 0
      ? paint(style, line)
      : paint(style, line.slice(0, at)) +
        paint(styles.header, line[at]) +
        paint(style, line.slice(at + 1));
  return [
    label('records') + marked(bars(volumes.map(({ records }) => records)), styles.bar),
    label('errors') +
      paint(stylesAt(appearance, ERROR).bar, bars(volumes.map(({ errors }) => errors))),
    label('') + paint(styles.time, axis),
  ];
}
