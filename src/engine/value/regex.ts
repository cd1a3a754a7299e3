// The user's regular expressions: Rust's syntax, run by RE2.
import type { RE2JS } from 're2js';
import { LqError } from '../../grammar/errors.js';
import { vendor } from '../vendor.js';
import { fromRustSyntax, widenClasses } from './regex-syntax.js';

/** A regular expression that runs in time linear in the input. */
export interface Regex {
  test(text: string): boolean;
  /** The first match, then its groups. */
  groups(text: string): readonly (string | null)[] | undefined;
  /**
   * The start and end of the first hundred matches. Finding each may cost a pass over the rest of
   * the text.
   */
  spans(text: string): [start: number, end: number][];
  /** In `replacement`, `\1` is a group. An empty match right after a match is not replaced. */
  replace(text: string, replacement: string, every: boolean): string;
  readonly names: readonly (readonly [name: string, group: number])[];
  readonly groupCount: number;
}

function withGroups(replacement: string, groups: readonly (string | null)[]): string {
  return replacement.replace(/\\(\d)|\\\\/g, (_, group?: string) =>
    group ? (groups[Number(group)] ?? '') : '\\',
  );
}

function compileChecked(pattern: string): RE2JS {
  const re2 = vendor.re2();
  const unescaped = pattern.replace(/\\[^1-9k]/gs, '');
  if (/\(\?<?[=!]/.test(unescaped)) {
    throw new LqError('lookaround is not supported, so that every regex runs in linear time');
  }
  if (/\\[1-9k]/.test(unescaped)) {
    throw new LqError('backreferences are not supported, so that every regex runs in linear time');
  }
  try {
    return re2.RE2JS.compile(pattern);
  } catch (error) {
    const problem = (error as Error).message.replace('error parsing regexp: ', '');
    throw new LqError(`this is not a valid regex: ${problem}`);
  }
}

/** Throws an `LqError` that says what is wrong with the pattern. */
export function compileRegex(typed: string): Regex {
  const pattern = fromRustSyntax(typed);
  const ascii = compileChecked(pattern);
  const widened = widenClasses(pattern);
  let unicode = widened === pattern ? ascii : undefined;
  // The wide classes are slow to build and to match, and mean the same on ASCII text.
  const engineFor = (text: string): RE2JS => {
    if (unicode === ascii || !/[^\x00-\x7f]/.test(text)) return ascii;
    unicode ??= vendor.re2().RE2JS.compile(widened);
    return unicode;
  };
  const groupCount = ascii.groupCount();
  const groupsOf = (matcher: ReturnType<typeof ascii.matcher>): (string | null)[] =>
    Array.from({ length: groupCount + 1 }, (_, group) => matcher.group(group));
  return {
    groupCount,
    names: Object.entries(ascii.namedGroups() as Record<string, number>).sort(
      (a, b) => a[1] - b[1],
    ),
    test: (text) => engineFor(text).test(text),
    groups(text) {
      const matcher = engineFor(text).matcher(text);
      return matcher.find() ? groupsOf(matcher) : undefined;
    },
    spans(text) {
      const spans: [number, number][] = [];
      const matcher = engineFor(text).matcher(text);
      while (spans.length < 100 && matcher.find()) spans.push([matcher.start(), matcher.end()]);
      return spans;
    },
    replace(text, replacement, every) {
      const matcher = engineFor(text).matcher(text);
      let result = '';
      let end = 0;
      let hasMatched = false;
      while (matcher.find()) {
        const isEmptyAfterMatch = hasMatched && matcher.end() === end;
        if (isEmptyAfterMatch) continue;
        result += text.slice(end, matcher.start()) + withGroups(replacement, groupsOf(matcher));
        end = matcher.end();
        hasMatched = true;
        if (!every) break;
      }
      return result + text.slice(end);
    },
  };
}
