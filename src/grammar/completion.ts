// Reads a half-typed filter: what may come next, and whether it is a filter at all.
import { type IToken, type TokenType, tokenMatcher } from 'chevrotain';
import * as t from './filter-tokens.js';

/** What could stand at the end of a half-typed filter, in place of the text from `start` on. */
export interface Completion {
  readonly start: number;
  readonly wants: 'name' | 'operator' | 'value' | 'logic';
  /** The field that a wanted value is compared with. */
  readonly field?: string;
}

/** Undefined inside an open quote, right after `in`, or after a character that no filter holds. */
export function completeFilter(source: string): Completion | undefined {
  const tokens = tokensOrNothing(source);
  if (!tokens) return undefined;
  const last = tokens.at(-1);
  const isTypingLast = last && tokenMatcher(last, t.Atom) && source.endsWith(last.image);
  const typing = isTypingLast ? tokens.pop() : undefined;
  const start = typing?.startOffset ?? source.length;
  // Keywords are not reserved, so what a token is depends on all that came before it.
  const { wants, field } = tokens.reduce(advance, { wants: 'name', field: '', inList: false });
  if (wants === 'set') return undefined;
  return wants === 'value' ? { start, wants, field } : { start, wants };
}

/** Where the tokens so far have led. A `set` is what follows `in`. */
interface Progress {
  readonly wants: Completion['wants'] | 'set';
  readonly field: string;
  readonly inList: boolean;
}

function advance(progress: Progress, token: IToken): Progress {
  const is = (type: TokenType): boolean => tokenMatcher(token, type);
  const wanting = (wants: Progress['wants']): Progress => ({ ...progress, wants });
  if (is(t.Close)) return { ...progress, wants: 'logic', inList: false };
  if (progress.inList) return wanting(is(t.Comma) ? 'value' : 'logic');
  switch (progress.wants) {
    case 'value':
      return wanting('logic');
    case 'set':
      if (is(t.Open)) return { ...progress, wants: 'value', inList: true };
      return is(t.Cidr) ? progress : wanting('logic');
    case 'name':
      if (!is(t.Atom) || is(t.Not)) return progress;
      return { ...progress, wants: 'operator', field: fieldNamed(token) };
    case 'operator':
      if (opensTerm(token)) return wanting('name');
      if (is(t.Operator)) return wanting('value');
      return is(t.In) ? wanting('set') : progress;
    case 'logic':
      return opensTerm(token) ? wanting('name') : progress;
  }
}

const opensTerm = (token: IToken): boolean =>
  [t.And, t.Or, t.Open].some((type) => tokenMatcher(token, type));

function fieldNamed({ tokenType, image }: IToken): string {
  if (tokenType === t.RawString) return image.slice(1, -1);
  return tokenType === t.JsonString
    ? image.slice(1, -1).replace(/\\(["\\])/g, '$1')
    : image.replace(/\?$/, '');
}

/** Whether the text uses the filter language at all. If not, it is plain text to search for. */
export function holdsOperator(source: string): boolean {
  const tokens = tokensOrNothing(source);
  if (!tokens) return /[=<>]|^\s*["']/.test(source);
  const isSymbol = (token: IToken): boolean =>
    [t.OperatorSymbol, t.JsonString, t.RawString].includes(token.tokenType) ||
    /^(&&|\|\|)$/.test(token.image);
  const opensSet = (next: IToken | undefined): boolean =>
    next !== undefined && /^(\(|@|cidr$)/i.test(next.image);
  return tokens.some((token, index) => {
    if (isSymbol(token)) return true;
    if (token.tokenType === t.OperatorWord) return index > 0 && index < tokens.length - 1;
    const takesSet = token.tokenType === t.In || token.tokenType === t.Exists;
    return takesSet && opensSet(tokens[index + 1]);
  });
}

function tokensOrNothing(source: string): IToken[] | undefined {
  try {
    return t.tokenizeFilter(source);
  } catch {
    return undefined;
  }
}
