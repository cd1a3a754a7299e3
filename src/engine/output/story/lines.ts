// Tells a story on a terminal, or as a page.
import { ERROR } from '../../value/level.js';
import { escapeControls } from '../escape.js';
import { pageLines } from '../pages/page.js';
import { htmlStoryLines } from '../pages/story.js';
import { paint, stylesAt } from '../style.js';
import type { TableStyle } from '../tables/render.js';
import { displayWidth, fitWidth } from '../width.js';
import type { Chapter, Chart, Fact, Story } from './story.js';

const HEIGHTS = { unicode: ' ▁▂▃▄▅▆▇█', ascii: ' _.,:-=+#' };
const LABEL_WIDTH = 9;
const INDENT = 2 + LABEL_WIDTH;
/** The figures line up after the texts that are no wider than this. */
const ALIGNED_WIDTH = 48;
/** In columns. Text is cut to this with no terminal. */
const MAX_TEXT_WIDTH = 160;
const LEAST_TEXT_WIDTH = 30;

function chartLines(chart: Chart, { printing: { appearance }, width }: TableStyle): string[] {
  const room = Math.max(LEAST_TEXT_WIDTH, (width ?? Infinity) - INDENT);
  const merged = Math.max(1, Math.ceil(chart.values.length / room));
  const heights = appearance.ascii ? HEIGHTS.ascii : HEIGHTS.unicode;
  const largest = Math.max(...chart.values.map((value) => value || 0));
  const [calm, alarm] = [undefined, ERROR].map((level) => stylesAt(appearance, level));
  const [from, to] = chart.during;
  let bars = '';
  let axis = '';
  for (let at = 0; at < chart.values.length; at += merged) {
    const value = Math.max(...chart.values.slice(at, at + merged).map((one) => one || 0));
    const isDuring = at + merged > from && at < to;
    const bar = heights[value > 0 ? Math.max(1, Math.round((8 * value) / largest)) : 0];
    bars += paint(isDuring ? alarm.bar : calm.bar, bar);
    const [plain, heavy] = appearance.ascii ? '-^' : '─━';
    axis += isDuring ? heavy : plain;
  }
  const [start, end] = chart.ends.map((text) => escapeControls(text));
  const caption = escapeControls(`${chart.label}, up to ${chart.peak}`);
  const gap = ' '.repeat(Math.max(2, axis.length - start.length - end.length));
  const lines = [
    paint(calm.key, fitWidth(caption, room, appearance.ascii ? '~' : '…')),
    bars.trimEnd(),
    paint(calm.punctuation, axis),
    paint(calm.time, start + gap + end),
  ];
  return lines.map((line) => (' '.repeat(INDENT) + line).trimEnd());
}

function factLines(
  facts: readonly Fact[],
  { printing: { appearance }, width }: TableStyle,
): string[] {
  const styles = stylesAt(appearance, undefined);
  const texts = facts.map(({ text, figures, isWhole }) => {
    const safe = escapeControls(appearance.ascii ? text.replaceAll('›', '>') : text);
    if (isWhole) return safe;
    const taken = INDENT + (figures ? 2 + figures.length : 0);
    const room = width === undefined ? MAX_TEXT_WIDTH : Math.max(LEAST_TEXT_WIDTH, width - taken);
    return fitWidth(safe, room, appearance.ascii ? '~' : '…');
  });
  const widths = texts.map(displayWidth);
  const aligned = widths.filter((one, index) => facts[index].figures && one <= ALIGNED_WIDTH);
  const column = Math.max(0, ...aligned);
  return facts.map(({ label, figures }, index) => {
    const line = `  ${paint(styles.key, label.padEnd(LABEL_WIDTH))}${texts[index]}`;
    if (!figures) return line;
    const padding = ' '.repeat(2 + Math.max(0, column - widths[index]));
    return line + padding + paint(styles.time, escapeControls(figures));
  });
}

function chapterLines({ headline, charts, facts }: Chapter, style: TableStyle): string[] {
  const { header } = stylesAt(style.printing.appearance, undefined);
  return [
    paint(header, escapeControls(headline)),
    ...charts.slice(0, 1).flatMap((chart) => chartLines(chart, style)),
    ...factLines(facts, style),
  ];
}

export function storyLines(story: Story, style: TableStyle): Iterable<string> {
  if (style.format === 'html') {
    return pageLines({ ...style.frame, subtitle: story.summary }, htmlStoryLines(story));
  }
  return story.chapters.flatMap((chapter, index) => [
    ...(index > 0 ? [''] : []),
    ...chapterLines(chapter, style),
  ]);
}
