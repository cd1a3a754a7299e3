// The errors that a user can mend, and the means to show the place and to guess what was meant.
import type { Span } from './ast.js';

/** A failure that the user can mend. Its message is complete, and is shown with no stack trace. */
export class LqError extends Error {
  override name = 'LqError';
}

const EXCERPT_WIDTH = 100;

/** A fault at a place in a query. The message shows the query, a caret and the mend. */
export class QueryError extends LqError {
  override name = 'QueryError';

  constructor(
    readonly problem: string,
    readonly query: string,
    readonly at: Span,
    readonly mend?: string,
  ) {
    super([problem, ...excerpt(query, at), ...(mend ? [mend] : [])].join('\n  '));
  }
}

/**
 * The line of the query that holds the span, cut to a window around it, and the carets under it.
 */
function excerpt(query: string, [start, end]: Span): string[] {
  const lineStart = start === 0 ? 0 : query.lastIndexOf('\n', start - 1) + 1;
  const lineFeed = query.indexOf('\n', start);
  const lineEnd = lineFeed < 0 ? query.length : lineFeed;
  const from = start - lineStart > EXCERPT_WIDTH ? start - EXCERPT_WIDTH / 2 : lineStart;
  const to = Math.min(lineEnd, start + EXCERPT_WIDTH);
  const lead = from > lineStart ? '...' : '';
  const trail = to < lineEnd ? '...' : '';
  const shown = query.slice(from, to).replace(/\p{Cc}/gu, ' ');
  const carets = '^'.repeat(Math.max(1, columns(query.slice(start, Math.min(end, to)))));
  const indent = ' '.repeat(lead.length + columns(query.slice(from, start)));
  return [lead + shown + trail, indent + carets];
}

/**
 * Close enough to place a caret: East Asian letters and emoji take two columns, combining marks
 * none.
 */
function columns(text: string): number {
  const wide = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;
  return [...text.replace(/\p{M}/gu, '').replace(wide, '..')].length;
}

const withoutSeparators = (name: string): string => name.replace(/[-_.]/g, '');

/** The candidates that `word` could be a slip for, nearest first. */
export function nearest(word: string, candidates: Iterable<string>, most = 3): string[] {
  const typed = word.toLowerCase();
  // One edit turns any one letter into any other, so there it tells nothing.
  const allowed = Math.max(0.5, Math.min(3, Math.floor((typed.length + 1) / 3)));
  const distanceTo = (candidate: string): number => {
    const known = candidate.toLowerCase();
    const isLastPart = known.endsWith(`.${typed}`);
    if (isLastPart || withoutSeparators(known) === withoutSeparators(typed)) return 0.5;
    const edits =
      Math.abs(known.length - typed.length) > allowed ? Infinity : editDistance(typed, known);
    return typed.length >= 3 && known.startsWith(typed) ? Math.min(edits, allowed) : edits;
  };
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, distance: distanceTo(candidate) }))
    .filter(({ distance }) => distance <= allowed)
    .sort((a, b) => a.distance - b.distance || (a.candidate < b.candidate ? -1 : 1))
    .slice(0, most)
    .map(({ candidate }) => candidate);
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const [best] = nearest(word, candidates, 1);
  return best === undefined ? undefined : `did you mean "${best}"?`;
}

/** Insertions, deletions, substitutions and swaps of neighbours each count one. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
      );
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (isSwap) row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
