// The fast twin of `parseFilter`, for the commonest filters: words, strings with no escapes and
// comparisons of them, joined by `and`. Setting Chevrotain up takes a fifth of a short run.
import type { Comparison, Filter, Literal } from './ast.js';

const WORD = /[\w@.:/-]+/y;
const PLAIN_STRING = /"([^"\\\x00-\x1f]*)"/y;
const OPERATOR = / *(!=|[<>]=?|=) */y;
const AND = / +and +/y;
const KEYWORD = /^(?:or|and|not|in|exists?|cidr|eq|ne|[lg][te]|contains?|like|match|matches)$/i;

/** Undefined for any other filter, mistakes included. */
export function parseSimpleFilter(source: string): Filter | undefined {
  let end = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = end;
    const found = pattern.exec(source);
    end += found?.[0].length ?? 0;
    return found;
  };
  const word = (): Literal | undefined => {
    const string = take(PLAIN_STRING);
    if (string) return { text: string[1], quoted: true, at: [string.index, end] };
    const found = take(WORD);
    if (!found || KEYWORD.test(found[0])) return undefined;
    return { text: found[0], quoted: false, at: [found.index, end] };
  };
  const term = (): Filter | undefined => {
    const first = word();
    if (!first) return undefined;
    const operator = take(OPERATOR)?.[1] as Comparison | undefined;
    if (!operator) return { kind: 'text', value: first };
    const value = word();
    if (!value) return undefined;
    return {
      kind: 'test',
      name: { kind: 'name', ...first },
      optional: false,
      test: { kind: 'compare', operator, value },
    };
  };
  const operands: Filter[] = [];
  do {
    const operand = term();
    if (!operand) return undefined;
    operands.push(operand);
  } while (take(AND));
  if (end < source.length) return undefined;
  return operands.length > 1 ? { kind: 'and', operands } : operands[0];
}
