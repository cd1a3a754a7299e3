// A story as HTML, with its charts as SVG.
import type { Chart, Fact, Story } from '../story/story.js';
import { html } from './page.js';

// In the picture's own units.
const WIDTH = 960;
const PLOT_TOP = 4;
const PLOT_BOTTOM = 104;
const HEIGHT = 122;

function* chartLines({ label, values, tips, peak, during, marks, ends }: Chart): Generator<string> {
  const step = WIDTH / values.length;
  const xOf = (bucket: number): string => (bucket * step).toFixed(1);
  const largest = Math.max(...values.map((value) => value || 0));
  const caption = html(`${label}, up to ${peak}`);
  const [from, to] = during;
  const key = marks.length > 0 ? '; dashes mark the records listed as "before"' : '';
  yield `<figure><figcaption>${caption}${key}</figcaption>`;
  yield `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${caption}">`;
  yield `<rect class="window" x="${xOf(from)}" width="${xOf(to - from)}" height="${PLOT_BOTTOM}"/>`;
  for (const [bucket, value] of values.entries()) {
    if (!(value > 0)) continue;
    const height = Math.max(1, ((PLOT_BOTTOM - PLOT_TOP) * value) / largest);
    const kind = bucket >= from && bucket < to ? ' class="during"' : '';
    const place = `x="${xOf(bucket + 0.05)}" y="${(PLOT_BOTTOM - height).toFixed(1)}"`;
    const size = `width="${xOf(0.9)}" height="${height.toFixed(1)}"`;
    yield `<rect${kind} ${place} ${size}><title>${html(tips[bucket])}</title></rect>`;
  }
  for (const x of marks.map(xOf))
    yield `<line class="mark" x1="${x}" x2="${x}" y2="${PLOT_BOTTOM}"/>`;
  yield `<line x2="${WIDTH}" y1="${PLOT_BOTTOM}" y2="${PLOT_BOTTOM}"/>`;
  yield `<text y="${HEIGHT - 4}">${html(ends[0])}</text>`;
  yield `<text x="${WIDTH}" y="${HEIGHT - 4}" text-anchor="end">${html(ends[1])}</text>`;
  yield '</svg></figure>';
}

function factLine({ label, text, figures }: Fact): string {
  const aside = figures ? ` <span class="faint">&nbsp; ${html(figures)}</span>` : '';
  return `<tr><th>${html(label)}</th><td><code>${html(text)}</code>${aside}</td></tr>`;
}

export function* htmlStoryLines({ chapters, caveat }: Story): Generator<string> {
  for (const { headline, charts, facts } of chapters) {
    yield `<section><h2>${html(headline)}</h2>`;
    for (const chart of charts) yield* chartLines(chart);
    yield '<table class="facts">';
    yield* facts.map(factLine);
    yield '</table></section>';
  }
  if (chapters.length > 0) yield `<p class="faint">${html(caveat)}</p>`;
}
