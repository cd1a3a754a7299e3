import { type IToken, tokenMatcher } from 'chevrotain';
import * as t from './filter-tokens.js';

/** What could stand at the end of a half-typed filter, in place of the text from `start` on. */
export interface Completion {
  readonly start: number;
  readonly wants: 'name' | 'operator' | 'value' | 'logic';
  /** The field that a wanted value is compared with. */
  readonly field?: string;
}

/** Undefined inside an open quote, or after a character that no filter holds. */
export function completeFilter(source: string): Completion | undefined {
  const tokens = tokensOrNothing(source);
  if (!tokens) return undefined;
  const last = tokens.at(-1);
  const typing = last && tokenMatcher(last, t.Atom) && source.endsWith(last.image) ? tokens.pop() : undefined;
  const start = typing?.startOffset ?? source.length;
  const [before, previous] = [tokens.at(-2), tokens.at(-1)];
  const opensTerm = (token: IToken | undefined): boolean =>
    !token || [t.And, t.Or, t.Not, t.Open].some((type) => tokenMatcher(token, type));
  if (!previous || opensTerm(previous)) return { start, wants: 'name' };
  if (tokenMatcher(previous, t.Operator)) return { start, wants: 'value', field: before?.image };
  return { start, wants: opensTerm(before) && tokenMatcher(previous, t.Atom) ? 'operator' : 'logic' };
}

/** Whether the text uses the filter language at all. If not, it is plain text to search for. */
export function holdsOperator(source: string): boolean {
  const tokens = tokensOrNothing(source);
  if (!tokens) return /[=<>]|^\s*["']/.test(source);
  const isSymbol = (token: IToken): boolean =>
    [t.OperatorSymbol, t.JsonString, t.RawString].includes(token.tokenType) || /^(&&|\|\|)$/.test(token.image);
  const opensSet = (next: IToken | undefined): boolean => next !== undefined && /^(\(|@|cidr$)/i.test(next.image);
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
