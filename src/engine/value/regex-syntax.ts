// Respells Rust's regex syntax for RE2, and refuses what RE2 would silently read another way.
import { LqError } from '../../grammar/errors.js';

/** RE2's `\d`, `\w` and `\s` are ASCII; those of hl, which is Rust, are not. */
const UNICODE_CLASSES: Readonly<Record<string, string>> = {
  d: '\\p{Nd}',
  w: '\\p{L}\\p{M}\\p{Nd}\\p{Pc}',
  s: '\\s\\v\\x{85}\\p{Z}',
};

const CONTROLS_BUT_SPACES = String.raw`\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f`;

/** The opposites of those classes, as members of a class, where `[^...]` cannot stand. */
const UNICODE_COMPLEMENTS: Readonly<Record<string, string>> = {
  D: '\\P{Nd}',
  W: String.raw`\p{Nl}\p{No}\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}\p{S}\p{Z}\p{C}`,
  S: String.raw`${CONTROLS_BUT_SPACES}\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}\p{Cs}\p{Cn}`,
};

/** The pattern, with `\d`, `\w`, `\s` and their opposites knowing Unicode. */
export function widenClasses(pattern: string): string {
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
    if (!members) return piece;
    if (inClass) return negated ? UNICODE_COMPLEMENTS[piece[1]] : members;
    return negated ? `[^${members}]` : `[${members}]`;
  });
}

const CLASS = String.raw`\[\^?\]?(?:\\.|\[:\^?\w+:\]|[^\]\\])*\]`;
/** Text between `\Q` and `\E`, or an escape. */
const ESCAPED = String.raw`\\Q.*?(?:\\E|$)|\\.`;

/** `rest` is what follows the class in the pattern. */
function refuseClassOperations(source: string, rest: string): void {
  const members = source.replace(/^\[\^?|\]$/g, '').replace(/\\.|\[:\^?\w+:\]/gs, 'e');
  const operation = /[^&](&&).|[^-](--).|[^~](~~)./s.exec(members)?.slice(1).join('');
  if (operation) {
    throw new LqError(
      `${operation} between character classes is not supported: ` +
        'list the characters that are wanted',
    );
  }
  // RE2 would end the class at the inner one's bracket, and take the outer one's as text.
  const outside = rest.replace(new RegExp(`${ESCAPED}|${CLASS}`, 'gs'), '');
  if (/\[./s.test(members) && outside.includes(']')) {
    throw new LqError(
      'a character class inside another is not supported: ' +
        'list its characters, or write \\[ for a bracket',
    );
  }
}

/** For a filter, where hl reads `\<` and `\>` as the edges of a word, and RE2 as `<` and `>`. */
export function refuseWordEdges(pattern: string): void {
  const pieces = pattern.match(new RegExp(`${ESCAPED}|${CLASS}`, 'gs')) ?? [];
  const edge = pieces.find((piece) => piece === '\\<' || piece === '\\>');
  if (edge === undefined) return;
  throw new LqError(
    `${edge} is not supported: write \\b for the edge of a word, or ${edge[1]} for the character`,
  );
}

/**
 * What Rust's syntax has beyond RE2's, spelled as RE2 does: the flags `x` and `u`, `\u00e9` and
 * `\p{Script=Greek}`.
 */
export function fromRustSyntax(typed: string): string {
  const [opening = '', flags = ''] = /^\(\?([imsUux]+)\)/.exec(typed) ?? [];
  const kept = flags.replace(/[ux]/g, '');
  const comment = flags.includes('x') ? '#[^\\n]*' : '#';
  const pieces = new RegExp(String.raw`\\b\{[a-z-]+\}|${ESCAPED}|${CLASS}|\s+|${comment}`, 'gs');
  const body = typed
    .slice(opening.length)
    .replace(pieces, (piece: string, at: number, whole: string) => {
      if (piece[0] === '[') refuseClassOperations(piece, whole.slice(at + piece.length));
      if (piece.startsWith('\\b{')) {
        throw new LqError(`${piece} is not supported: write \\b for either edge of a word`);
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
