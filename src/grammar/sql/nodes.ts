// Makes the nodes of SQL's syntax tree from tokens and other nodes.
import type { IToken } from 'chevrotain';
import type { Binary, BinaryOperator, Call, Expression, Span } from '../ast.js';
import { spanOf } from '../parser-base.js';
import * as t from './tokens.js';

export function identifierText(token: IToken): string {
  if (token.tokenType !== t.QuotedName) return token.image;
  const text = token.image.slice(1, -1);
  return token.image[0] === '`' ? text : text.replaceAll('""', '"');
}

export function callOf(name: string, args: readonly Expression[], at: Span): Call {
  return { kind: 'call', name, args, distinct: false, at };
}

export const textAt = (text: string, at: Span): Expression => ({ kind: 'string', text, at });

export function operatorOf({ image }: IToken): BinaryOperator {
  if (image === '==') return '=';
  if (image === '<>') return '!=';
  return image as BinaryOperator;
}

export const negate = (operand: Expression, negated: unknown): Expression =>
  negated ? { kind: 'not', operand } : operand;

export function binary(
  operator: BinaryOperator,
  left: Expression,
  right: Expression,
  at: Span,
): Binary {
  return { kind: 'binary', operator, left, right, at };
}

export type TypeName = Pick<Extract<Expression, { kind: 'cast' }>, 'type' | 'sizes' | 'at'>;

export const numberAt = (text: string, at: Span): Expression => ({ kind: 'number', text, at });

export const stringOf = ({ image }: IToken): string => image.slice(1, -1).replaceAll("''", "'");

export function literal(kind: 'number' | 'string', token: IToken): Expression {
  return { kind, text: kind === 'number' ? token.image : stringOf(token), at: spanOf(token) };
}

export function signed(sign: IToken, operand: Expression): Expression {
  const at = spanOf(sign);
  if (sign.image === '-' && operand.kind === 'number' && !operand.text.startsWith('-')) {
    return { kind: 'number', text: `-${operand.text}`, at: [at[0], operand.at[1]] };
  }
  if (sign.image === '+') return callOf('unary +', [operand], at);
  return binary('-', numberAt('0', at), operand, at);
}
