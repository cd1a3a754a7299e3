// The expression half of the SQL grammar, by precedence climbing.
import type { IToken, ParserMethod, TokenType } from 'chevrotain';
import type { BinaryOperator, Branch, Expression, Name, Query, Span } from './ast.js';
import { QueryParser, spanOf } from './parser-base.js';
import * as t from './sql-tokens.js';

const k = t.keyword;

// How tightly operators bind. An operand is parsed at the next level up, so chains lean left.
const OR = 1;
const AND = 2;
const NOT = 3;
const COMPARE = 4;
const CONCAT = 5;
const ADD = 6;
const MULTIPLY = 7;
const UNARY = 8;

const bindingAt = (level: number, operators: string): [string, number][] =>
  operators.split(' ').map((operator) => [operator, level]);

const BINDING: ReadonlyMap<string, number> = new Map([
  ...bindingAt(OR, 'or'),
  ...bindingAt(AND, 'and'),
  ...bindingAt(COMPARE, '= == != <> < <= > >= is not in like ilike regexp between'),
  ...bindingAt(CONCAT, '||'),
  ...bindingAt(ADD, '+ -'),
  ...bindingAt(MULTIPLY, '* / %'),
  ...bindingAt(UNARY, '::'),
]);

/**
 * AND and OR hold any number of operands; a chain of any other operator deepens the tree with each
 * link.
 */
const MAX_CHAIN = 1000;

export function identifierText(token: IToken): string {
  return token.tokenType === t.QuotedName
    ? token.image.slice(1, -1).replaceAll('""', '"')
    : token.image;
}

function operatorOf({ image }: IToken): BinaryOperator {
  if (image === '==') return '=';
  if (image === '<>') return '!=';
  return image as BinaryOperator;
}

const negate = (operand: Expression, negated: unknown): Expression =>
  negated ? { kind: 'not', operand } : operand;

function binary(
  operator: BinaryOperator,
  left: Expression,
  right: Expression,
  at: Span,
): Expression {
  return { kind: 'binary', operator, left, right, at };
}

export abstract class SqlExpressionParser extends QueryParser {
  protected abstract query: ParserMethod<[], Query>;

  protected expression = this.RULE('expression', (least: number = OR): Expression => {
    let left = this.SUBRULE(this.operand);
    let chain: { kind: 'and' | 'or'; operands: Expression[] } | undefined;
    let links = 0;
    const logic = (kind: 'and' | 'or', index: number, operandLevel: number): void => {
      this.CONSUME(k[kind]);
      if (chain?.kind !== kind || left !== chain) chain = { kind, operands: [left] };
      chain.operands.push(this.subrule(index, this.expression, { ARGS: [operandLevel] }));
      left = chain;
    };
    this.MANY({
      GATE: () => (BINDING.get(this.LA(1).image.toLowerCase()) ?? 0) >= least,
      DEF: () =>
        this.OR([
          { ALT: () => logic('or', 1, AND) },
          { ALT: () => logic('and', 2, NOT) },
          {
            ALT: () => {
              left = this.SUBRULE(this.suffix, { ARGS: [left] });
              links++;
              if (links > MAX_CHAIN) {
                throw this.errorAt(this.LA(0), `more than ${MAX_CHAIN} operators in one chain`);
              }
            },
          },
        ]),
    });
    return left;
  });

  /** An operator and whatever it takes on its right. */
  private suffix = this.RULE(
    'suffix',
    (left: Expression): Expression =>
      this.OR([
        {
          ALT: (): Expression => {
            const token = this.CONSUME(t.Operator);
            const right = this.SUBRULE(this.expression, {
              ARGS: [(BINDING.get(token.image) ?? 0) + 1],
            });
            return binary(operatorOf(token), left, right, spanOf(token));
          },
        },
        {
          ALT: (): Expression => {
            this.CONSUME(t.DoubleColon);
            return { kind: 'cast', operand: left, ...this.SUBRULE(this.typeName) };
          },
        },
        {
          ALT: (): Expression => {
            this.CONSUME(k.is);
            const not = this.OPTION(() => this.CONSUME(k.not));
            this.CONSUME(k.null);
            return negate({ kind: 'is-null', operand: left }, not);
          },
        },
        {
          ALT: (): Expression => {
            const not = this.OPTION2(() => this.CONSUME2(k.not));
            return negate(this.SUBRULE(this.predicate, { ARGS: [left] }), not);
          },
        },
      ]),
  );

  private predicate = this.RULE('predicate', (operand: Expression): Expression => {
    const right = (index: number): Expression =>
      this.subrule(index, this.expression, { ARGS: [CONCAT] });
    const pattern = (operator: BinaryOperator, token: IToken, index: number): Expression =>
      binary(operator, operand, right(index), spanOf(token));
    return this.OR({
      ERR_MSG: 'IN, LIKE, REGEXP or BETWEEN',
      DEF: [
        { ALT: () => pattern('like', this.CONSUME(k.like), 1) },
        { ALT: () => pattern('like', this.CONSUME(k.ilike), 2) },
        { ALT: () => pattern('regexp', this.CONSUME(k.regexp), 3) },
        {
          ALT: (): Expression => {
            const at = spanOf(this.CONSUME(k.between));
            const low = right(4);
            this.CONSUME(k.and);
            const high = right(5);
            return {
              kind: 'and',
              operands: [binary('>=', operand, low, at), binary('<=', operand, high, at)],
            };
          },
        },
        {
          ALT: () => {
            this.CONSUME(k.in);
            return this.SUBRULE(this.set, { ARGS: [operand] });
          },
        },
      ],
    });
  });

  private set = this.RULE(
    'set',
    (operand: Expression): Expression =>
      this.OR({
        ERR_MSG: '(a, b), (SELECT ...) or @file',
        DEF: [
          {
            ALT: (): Expression => {
              const token = this.CONSUME(t.SetFile);
              return {
                kind: 'in-file',
                operand,
                path: token.image.slice(1).replace(/^(['"])(.*)\1$/s, '$2'),
                at: spanOf(token),
              };
            },
          },
          {
            GATE: () => this.opensSubquery(),
            ALT: (): Expression => ({ kind: 'in-query', operand, ...this.SUBRULE(this.subquery) }),
          },
          {
            ALT: (): Expression => {
              this.CONSUME(t.Open);
              const members = this.nested(() => this.SUBRULE(this.expressions));
              this.CONSUME(t.Close);
              return { kind: 'in-list', operand, members };
            },
          },
        ],
      }),
  );

  protected expressions = this.RULE('expressions', (): Expression[] => {
    const list = [this.SUBRULE(this.expression)];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      list.push(this.SUBRULE2(this.expression));
    });
    return list;
  });

  protected subquery = this.RULE('subquery', (): { query: Query; at: Span } => {
    const at = spanOf(this.CONSUME(t.Open));
    const query = this.nested(() => this.SUBRULE(this.query));
    this.CONSUME(t.Close);
    return { query, at };
  });

  private opensSubquery(): boolean {
    return this.LA(2).tokenType === k.select || this.LA(2).tokenType === k.with;
  }

  private operand = this.RULE('operand', (): Expression => {
    const inner = (index: number, least: number): Expression =>
      this.nested(() => this.subrule(index, this.expression, { ARGS: [least] }));
    const constant = (keyword: TokenType, value: boolean | null): Expression => {
      this.CONSUME(keyword);
      return { kind: 'constant', value };
    };
    return this.OR({
      ERR_MSG: 'a column, a value, a function or "("',
      DEF: [
        {
          ALT: (): Expression => {
            this.CONSUME(k.not);
            return { kind: 'not', operand: inner(1, NOT) };
          },
        },
        { ALT: () => signed(this.CONSUME(t.Sign), inner(2, UNARY)) },
        { ALT: () => literal('number', this.CONSUME(t.NumberToken)) },
        { ALT: () => literal('string', this.CONSUME(t.Text)) },
        { ALT: () => constant(k.null, null) },
        { ALT: () => constant(k.true, true) },
        { ALT: () => constant(k.false, false) },
        { ALT: () => this.nested(() => this.SUBRULE(this.caseExpression)) },
        {
          GATE: () => this.opensSubquery(),
          ALT: (): Expression => ({ kind: 'subquery', ...this.SUBRULE(this.subquery) }),
        },
        {
          ALT: (): Expression => {
            this.CONSUME(t.Open);
            const expression = inner(3, OR);
            this.CONSUME(t.Close);
            return expression;
          },
        },
        {
          GATE: () => this.LA(2).tokenType === t.Open,
          ALT: () => this.nested(() => this.SUBRULE(this.cast)),
        },
        {
          GATE: () => this.LA(2).tokenType === t.Open,
          ALT: () => this.nested(() => this.SUBRULE(this.call)),
        },
        { ALT: () => this.SUBRULE(this.name) },
      ],
    });
  });

  protected name = this.RULE('name', (): Name => {
    const leadingDot = this.OPTION(() => this.CONSUME(t.Dot));
    const parts = [this.CONSUME(t.Identifier)];
    this.MANY(() => {
      this.CONSUME2(t.Dot);
      parts.push(this.CONSUME2(t.Identifier));
    });
    return this.ACTION((): Name => {
      const at: Span = [(leadingDot ?? parts[0]).startOffset, spanOf(parts[parts.length - 1])[1]];
      const texts = parts.map(identifierText);
      const quoted = parts.some((part) => part.tokenType === t.QuotedName);
      if (leadingDot) {
        return { kind: 'name', text: (quoted ? '' : '.') + texts.join('.'), quoted, at };
      }
      if (!quoted || parts.length === 1) return { kind: 'name', text: texts.join('.'), quoted, at };
      return { kind: 'name', text: texts.slice(1).join('.'), quoted, table: texts[0], at };
    });
  });

  private call = this.RULE('call', (): Expression => {
    const token = this.CONSUME(t.Identifier);
    const name = token.image.toLowerCase();
    this.CONSUME(t.Open);
    const distinct = this.OPTION(() => this.CONSUME(k.distinct)) !== undefined;
    const args = this.OPTION2(() =>
      this.OR({
        ERR_MSG: 'a column or an expression',
        DEF: [
          {
            GATE: () => !distinct,
            ALT: () => {
              this.CONSUME(t.Star);
              return [];
            },
          },
          { ALT: () => this.SUBRULE(this.expressions) },
        ],
      }),
    );
    this.CONSUME(t.Close);
    const filter = this.OPTION3({
      GATE: () => this.LA(2).tokenType === t.Open,
      DEF: () => {
        this.CONSUME(k.filter);
        this.CONSUME2(t.Open);
        this.CONSUME(k.where);
        const condition = this.SUBRULE(this.expression);
        this.CONSUME2(t.Close);
        return condition;
      },
    });
    return {
      kind: 'call',
      name,
      args: args ?? [],
      distinct,
      ...(filter && { filter }),
      at: spanOf(token),
    };
  });

  private cast = this.RULE('cast', (): Expression => {
    this.CONSUME(k.cast);
    this.CONSUME(t.Open);
    const operand = this.SUBRULE(this.expression);
    this.CONSUME(k.as);
    const type = this.SUBRULE(this.typeName);
    this.CONSUME(t.Close);
    return { kind: 'cast', operand, ...type };
  });

  private typeName = this.RULE('typeName', (): { type: string; at: Span } => {
    const token = this.CONSUME(t.Word);
    this.OPTION({
      GATE: () => /^precision$/i.test(this.LA(1).image),
      DEF: () => this.CONSUME2(t.Word),
    });
    return { type: token.image.toLowerCase(), at: spanOf(token) };
  });

  private caseExpression = this.RULE('caseExpression', (): Expression => {
    this.CONSUME(k.case);
    const subject = this.OPTION(() => this.SUBRULE(this.expression));
    const branches: Branch[] = [];
    this.AT_LEAST_ONE({
      ERR_MSG: 'WHEN',
      DEF: () => {
        const at = spanOf(this.CONSUME(k.when));
        const when = this.SUBRULE2(this.expression);
        this.CONSUME(k.then);
        branches.push({
          when: subject ? binary('=', subject, when, at) : when,
          result: this.SUBRULE3(this.expression),
        });
      },
    });
    const otherwise = this.OPTION2(() => {
      this.CONSUME(k.else);
      return this.SUBRULE4(this.expression);
    });
    this.CONSUME(k.end);
    return { kind: 'case', branches, ...(otherwise && { otherwise }) };
  });
}

function literal(kind: 'number' | 'string', token: IToken): Expression {
  return {
    kind,
    text: kind === 'number' ? token.image : token.image.slice(1, -1).replaceAll("''", "'"),
    at: spanOf(token),
  };
}

function signed(sign: IToken, operand: Expression): Expression {
  const at = spanOf(sign);
  if (sign.image === '-' && operand.kind === 'number' && !operand.text.startsWith('-')) {
    return { kind: 'number', text: `-${operand.text}`, at: [at[0], operand.at[1]] };
  }
  return binary(sign.image as '+' | '-', { kind: 'number', text: '0', at }, operand, at);
}
