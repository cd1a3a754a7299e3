// Paints text in a theme's styles, and marks what a search has matched.
import { type Appearance, ELEMENTS, type Element, type Styles } from '../plan/printing.js';
import type { Level } from '../value/level.js';
import { lowerAscii } from '../value/path.js';
import { compileRegex, type Regex } from '../value/regex.js';
import { typeOf, type Value } from '../value/value.js';

export const RESET = '\x1b[0m';

export const NO_STYLES = Object.fromEntries(ELEMENTS.map((element) => [element, ''])) as Styles;

export const paint = (style: string, text: string): string =>
  style && text ? style + text + RESET : text;

export const stylesAt = (
  { palette }: Pick<Appearance, 'palette'>,
  level: Level | undefined,
): Styles => (level === undefined ? palette?.base : palette?.levels[level]) ?? NO_STYLES;

/** The element of a value that is no container. */
export const elementOf = (value: Value): Element => typeOf(value) as Element;

/** Paints text, with what the filters or `--highlight` match standing out. */
export type Marker = (styles: Styles, element: Element, text: string) => string;

/** Matches past this length of a text are not looked for. */
const MARKED_LENGTH = 20_000;

export function markerOf({ palette, highlights, highlightPatterns }: Appearance): Marker {
  if (!palette || highlights.length + highlightPatterns.length === 0) {
    return (styles, element, text) => paint(styles[element], text);
  }
  const needles = highlights.filter(Boolean).map(lowerAscii);
  const regexes: Regex[] = highlightPatterns.map(compileRegex);
  return (styles, element, text) => {
    const head = text.slice(0, MARKED_LENGTH);
    const lowered = lowerAscii(head);
    const spans = regexes.flatMap((regex) => regex.spans(head));
    for (const needle of needles) {
      let at = lowered.indexOf(needle);
      while (at >= 0) {
        spans.push([at, at + needle.length]);
        at = lowered.indexOf(needle, at + needle.length);
      }
    }
    let result = '';
    let done = 0;
    for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
      if (end <= done) continue;
      result +=
        paint(styles[element], text.slice(done, start)) +
        paint(styles.highlight, text.slice(Math.max(start, done), end));
      done = end;
    }
    return result + paint(styles[element], text.slice(done));
  };
}
