// Measures and cuts text by the columns that it takes on a terminal.
import { vendor } from '../vendor.js';

/** ASCII, Latin, and the lines, blocks and arrows that lq draws: one column each. */
const NARROW = /^[ -~\xa0-\xac\xae-\u02ff\u2026\u203a\u2190-\u2193\u2500-\u259f]*$/;

/** The columns that text takes on a terminal. Colour codes take none. */
export function displayWidth(text: string): number {
  const bare = text.includes('\x1b') ? text.replace(/\x1b\[[\d;]*m/g, '') : text;
  return NARROW.test(bare) ? bare.length : vendor.stringWidth().default(bare);
}

let segmenter: Intl.Segmenter | undefined;

/** What the eye takes for single characters. */
export function graphemesOf(text: string): string[] {
  if (NARROW.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** Cuts plain text to so many columns, with a mark at the cut. */
export function fitWidth(text: string, width: number, mark: string): string {
  // No more of a long text is measured than could possibly fit.
  const head = text.slice(0, 16 * width + 16);
  if (head.length === text.length && displayWidth(text) <= width) return text;
  let kept = '';
  let room = width - mark.length;
  for (const grapheme of graphemesOf(head)) {
    room -= displayWidth(grapheme);
    if (room < 0) break;
    kept += grapheme;
  }
  return kept + mark.slice(0, width);
}
