// The frame of an HTML page that needs nothing else: no script, no font, no picture to fetch.
import { escapeControls } from '../escape.js';

/** What a page says of itself, above and below its content. */
export interface PageFrame {
  readonly title: string;
  readonly subtitle?: string;
  readonly notes?: readonly string[];
}

/** Safe in an element and in a quoted attribute. Line feeds and tabs stay. */
export const html = (text: string): string =>
  escapeControls(text, '\n\t').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Even if some text were not escaped, the browser would neither run nor fetch anything. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2024; --faint: #5d6670; --paper: #fff; --rule: #d9dee3;
  --shade: #f3f5f7; --calm: #7d9cc0; --alarm: #d23f31 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e7ea; --faint: #9aa4ae; --paper: #16191d;
  --rule: #363d45; --shade: #20252b; --calm: #5f83ad; --alarm: #f0695c } }
body { width: fit-content; min-width: min(66rem, 100%); max-width: 100%; box-sizing: border-box;
  margin: 2rem auto; padding: 0 1.25rem; background: var(--paper);
  color: var(--ink); font: 15px/1.5 system-ui, sans-serif }
h1 { margin: 0; font-size: 1.4rem; overflow-wrap: anywhere }
h2 { margin: 0 0 .75rem; font-size: 1.1rem; overflow-wrap: anywhere }
section { max-width: 76rem; margin-top: 1.75rem; padding-top: 1.25rem; border-top: 1px solid var(--rule) }
p { overflow-wrap: anywhere }
.faint, figcaption { color: var(--faint) }
code, .rows td { font: 13px/1.5 ui-monospace, monospace; white-space: pre-wrap }
code { overflow-wrap: anywhere }
.wide { margin-top: 1rem; overflow-x: auto }
table { border-collapse: collapse }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top }
.rows td { border-top: 1px solid var(--rule); overflow-wrap: break-word; max-width: 44rem }
.rows tbody tr:hover { background: var(--shade) }
.rows .number { text-align: right; white-space: nowrap }
.rows .whole { white-space: nowrap }
.rows .long { min-width: 20rem }
.bar { display: flex; width: clamp(6rem, 14vw, 18rem); height: .85rem; margin-top: .2rem }
.bar i, .key { background: var(--calm); print-color-adjust: exact }
.key { display: inline-block; width: .6rem; height: .6rem; margin-right: .35rem }
.facts th { padding-left: 0; color: var(--faint); font-weight: normal }
figure { margin: 0 0 1rem; break-inside: avoid }
svg { width: 100%; height: auto }
svg text { fill: var(--faint); font-size: 11px }
svg line { stroke: var(--rule) }
svg rect { fill: var(--calm) }
svg .during { fill: var(--alarm) }
svg .window { fill: var(--alarm); opacity: .08 }
svg .mark { stroke: var(--ink); stroke-dasharray: 3 3 }`;

export function* pageLines(frame: PageFrame, content: Iterable<string>): Generator<string> {
  const { title, subtitle, notes = [] } = frame;
  yield '<!doctype html>';
  yield '<html lang="en"><head><meta charset="utf-8">';
  yield `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`;
  yield '<meta name="viewport" content="width=device-width, initial-scale=1">';
  yield `<title>${html(title)}</title>`;
  yield `<style>${STYLE}\n</style></head><body>`;
  yield `<h1>${html(title)}</h1>`;
  if (subtitle) yield `<p class="faint">${html(subtitle)}</p>`;
  yield* content;
  for (const note of notes) yield `<p class="faint">Note: ${html(note)}</p>`;
  yield '</body></html>';
}
