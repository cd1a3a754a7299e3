// The patterns of `like`, with a shell's marks or SQL's.

/**
 * A wildcard pattern: the runs between its "any run" marks, each a list of literals and of `null`
 * for any one character.
 */
export type Wildcard = readonly (readonly (string | null)[])[];

export const SHELL_MARKS = { run: '*', one: '?', escape: '\\' } as const;
export const SQL_MARKS = { run: '%', one: '_', escape: undefined } as const;

export function parseWildcard(
  pattern: string,
  marks: { readonly run: string; readonly one: string; readonly escape: string | undefined },
): Wildcard {
  const runs: (string | null)[][] = [[]];
  const characters = [...pattern];
  for (let i = 0; i < characters.length; i++) {
    const run = runs[runs.length - 1];
    if (characters[i] === marks.run) runs.push([]);
    else if (characters[i] === marks.one) run.push(null);
    else {
      if (characters[i] === marks.escape && i + 1 < characters.length) i++;
      const literalSoFar = typeof run.at(-1) === 'string' ? run.pop() : '';
      run.push(literalSoFar + characters[i]);
    }
  }
  return runs;
}

export const literalsOf = (wildcard: Wildcard): string[] =>
  wildcard.flat().filter((part) => part !== null);

const startsSurrogatePair = (text: string, at: number): boolean =>
  (text.codePointAt(at) ?? 0) > 0xffff;

/** The offset after the run if it matches at `start`, or -1. */
function matchAt(run: Wildcard[number], text: string, start: number): number {
  let at = start;
  for (const part of run) {
    if (part === null) {
      if (at >= text.length) return -1;
      at += startsSurrogatePair(text, at) ? 2 : 1;
    } else {
      if (!text.startsWith(part, at)) return -1;
      at += part.length;
    }
  }
  return at;
}

/**
 * Matches the whole text. The earliest place for each run is never a wrong choice, so nothing is
 * tried twice.
 */
export function matchesWildcard(wildcard: Wildcard, text: string): boolean {
  let at = matchAt(wildcard[0], text, 0);
  for (let index = 1; index < wildcard.length && at >= 0; index++) {
    const run = wildcard[index];
    const isLast = index === wildcard.length - 1;
    if (isLast && run.length === 0) return true;
    let end = -1;
    for (let start = at; start <= text.length; start++) {
      if (typeof run[0] === 'string') start = text.indexOf(run[0], start);
      if (start < 0) return false;
      if (startsSurrogatePair(text, start - 1)) continue;
      end = matchAt(run, text, start);
      const isPlaced = isLast ? end >= text.length : end >= 0;
      if (isPlaced) break;
    }
    at = end;
  }
  return at === text.length;
}
