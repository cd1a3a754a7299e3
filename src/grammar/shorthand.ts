import type { FieldTest, Literal, Test } from './ast.js';
import { QueryError } from './errors.js';

/**
 * Parses `-f KEY[?][!][~|~~]=VALUE`. Nothing is trimmed or unquoted, and the comparison is always
 * of text.
 */
export function parseShorthand(source: string): FieldTest {
  const split = source.includes('=') ? source.indexOf('=') : source.indexOf(':');
  const [modifiers, optional, negated, tildes] = /(\??)(!?)(~{0,2})$/.exec(
    source.slice(0, Math.max(split, 0)),
  ) ?? [''];
  const keyEnd = split - modifiers.length;
  if (keyEnd <= 0) {
    const mend = 'expected KEY=VALUE, KEY~=PART or KEY~~=REGEX; to search all values, use -q';
    throw new QueryError('-f needs a key and a value', source, [0, source.length], mend);
  }
  const value: Literal = {
    text: source.slice(split + 1),
    quoted: true,
    at: [split + 1, source.length],
  };
  const test: Test = tildes
    ? { kind: tildes === '~' ? 'contains' : 'matches', negated: negated === '!', value }
    : { kind: 'compare', operator: negated ? '!=' : '=', value };
  const key = source.slice(0, keyEnd);
  // Here `level` is the source key, which is what quoting a name asks for.
  const name = {
    kind: 'name',
    text: key,
    quoted: key.toLowerCase() === 'level',
    at: [0, keyEnd],
  } as const;
  return { kind: 'test', name, optional: optional === '?', test };
}
