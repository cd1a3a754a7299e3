// The user's regular expressions: Rust's syntax, run by RE2.
import type { RE2JS } from 're2js';
import { LqError } from '../../grammar/errors.js';
import { vendor } from '../vendor.js';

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
  /** In `replacement`, `\1` or `$1` is a group. */
  replace(text: string, replacement: string, every: boolean): string;
  readonly names: readonly (readonly [name: string, group: number])[];
  readonly groupCount: number;
}

/** RE2's `\d`, `\w` and `\s` are ASCII; those of hl, which is Rust, are not. */
const UNICODE_CLASSES: Readonly<Record<string, string>> = {
  d: '\\p{Nd}',
  w: '\\p{L}\\p{M}\\p{Nd}\\p{Pc}',
  s: '\\s\\v\\x{85}\\p{Z}',
};

function widenClasses(pattern: string): string {
  let inClass = false;
  return pattern.replace(/\\.|\[:\^?\w+:\]|\[\^?\]?|\]/gs, (piece) => {
    if (piece[0] !== '\\') {
      const isNamedClass = inClass && piece.startsWith('[:');
      const closes = piece[0] === ']' || (inClass && piece.endsWith(']'));
      if (!isNamedClass) inClass = !closes;
      return piece;
    }
    const members = UNICODE_CLASSES[piece[1].toLowerCase()];
    const negated = piece[1] < 'a';
    if (!members || (inClass && negated)) return piece;
    if (inClass) return members;
    return negated ? `[^${members}]` : `[${members}]`;
  });
}

const CLASS = String.raw`\[\^?\]?(?:\\.|\[:\w+:\]|[^\]\\])*\]`;

/**
 * What Rust's syntax has beyond RE2's, spelled as RE2 does: the flags `x` and `u`, `\u00e9` and
 * `\p{Script=Greek}`.
 */
function fromRustSyntax(typed: string): string {
  const [opening = '', flags = ''] = /^\(\?([imsUux]+)\)/.exec(typed) ?? [];
  const kept = flags.replace(/[ux]/g, '');
  const body = typed
    .slice(opening.length)
    .replace(new RegExp(String.raw`\\.|${CLASS}|\s+|#[^\n]*`, 'gs'), (piece) => {
      if (piece[0] === '[' && /[^[&]&&./.test(piece.replace(/\\./gs, 'e'))) {
        throw new LqError(
          '&& between character classes is not supported: list the characters that are wanted',
        );
      }
      return flags.includes('x') && /^[\s#]/.test(piece) ? '' : piece;
    });
  const respelled = body.replace(
    /\\u(?:\{(\w+)\}|(\w{4}))|(\\[pP]\{)\w+=|\\./gs,
    (piece, braced, four, property) => {
      const hex = braced ?? four;
      return hex ? `\\x{${hex}}` : (property ?? piece);
    },
  );
  return kept ? `(?${kept})${respelled}` : respelled;
}

function withGroups(replacement: string, groups: readonly (string | null)[]): string {
  return replacement.replace(/[\\$](\d)|\\\\/g, (_, group?: string) =>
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
      while (matcher.find()) {
        result += text.slice(end, matcher.start()) + withGroups(replacement, groupsOf(matcher));
        end = matcher.end();
        if (!every) break;
      }
      return result + text.slice(end);
    },
  };
}
