// Parses the field filter of `-f`: `KEY[?][!][~|~~]=VALUE`.
import type { FieldTest, Literal, Test } from './ast.js';
import { QueryError } from './errors.js';

/** Nothing is trimmed or unquoted, and the comparison is always of text. */
export function parseShorthand(source: string): FieldTest {
  const split = source.includes('=') ? source.indexOf('=') : source.indexOf(':');
  const beforeSplit = source.slice(0, Math.max(split, 0));
  const [modifiers, optional, negated, tildes] = /(\??)(!?)(~{0,2})$/.exec(beforeSplit) ?? [''];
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
  const test = testOf(tildes, negated === '!', value);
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

function testOf(tildes: string, negated: boolean, value: Literal): Test {
  if (!tildes) return { kind: 'compare', operator: negated ? '!=' : '=', value };
  return { kind: tildes === '~' ? 'contains' : 'matches', negated, value };
}
