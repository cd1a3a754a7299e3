// Decides which fields `--hide` leaves out.
import { foldName } from '../../value/path.js';
import { matchesWildcard, parseWildcard, SHELL_MARKS } from '../../value/wildcard.js';

/**
 * Compiles `--hide` to a test of dotted names. Rules apply in order, each to a key and all below
 * it; `!k` reveals. If the first rule reveals, everything else starts hidden.
 */
export function compileHiding(rules: readonly string[]): (name: string) => boolean {
  const parsed = rules.map((rule) => ({
    hides: !rule.startsWith('!'),
    segments: foldName(rule.replace(/^!|^\\(?=!)/, ''))
      .split('.')
      .map((segment) => parseWildcard(segment, SHELL_MARKS)),
  }));
  const known = new Map<string, boolean>();
  return (name) => {
    if (parsed.length === 0) return false;
    let hidden = known.get(name);
    if (hidden === undefined) {
      const parts = foldName(name).split('.');
      const rule = parsed.findLast(
        ({ segments }) =>
          segments.length <= parts.length &&
          segments.every((segment, index) => matchesWildcard(segment, parts[index])),
      );
      hidden = rule ? rule.hides : !parsed[0].hides;
      if (known.size < 10_000) known.set(name, hidden);
    }
    return hidden;
  };
}
