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
  const typing =
    last && tokenMatcher(last, t.Atom) && source.endsWith(last.image) ? tokens.pop() : undefined;
  const start = typing?.startOffset ?? source.length;
  let wants: Completion['wants'] | 'set' = 'name';
  let field = '';
  let inList = false;
  // Keywords are not reserved, so what a token is depends on all that came before it.
  for (const token of tokens) {
    const is = (type: TokenType): boolean => tokenMatcher(token, type);
    if (is(t.Close)) {
      wants = 'logic';
      inList = false;
    } else if (inList) wants = is(t.Comma) ? 'value' : 'logic';
    else if (wants === 'value') wants = 'logic';
    else if (wants === 'set') {
      [wants, inList] = is(t.Open) ? ['value', true] : [is(t.Cidr) ? 'set' : 'logic', false];
    } else if (wants === 'name') {
      [wants, field] = is(t.Atom) && !is(t.Not) ? ['operator', fieldNamed(token)] : [wants, field];
    } else if (is(t.And) || is(t.Or) || is(t.Open)) wants = 'name';
    else if (wants === 'operator') wants = is(t.Operator) ? 'value' : is(t.In) ? 'set' : wants;
  }
  if (wants === 'set') return undefined;
  return wants === 'value' ? { start, wants, field } : { start, wants };
}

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
  return tokens.some(
    (token, index) =>
      isSymbol(token) ||
      (token.tokenType === t.OperatorWord && index > 0 && index < tokens.length - 1) ||
      ((token.tokenType === t.In || token.tokenType === t.Exists) && opensSet(tokens[index + 1])),
  );
}

function tokensOrNothing(source: string): IToken[] | undefined {
  try {
    return t.tokenizeFilter(source);
  } catch {
    return undefined;
  }
}
