// SQL's operators and operands, by precedence climbing.
import type { IToken, ParserMethod, TokenType } from 'chevrotain';
import type { Binary, BinaryOperator, Branch, Call, Expression, Name, Query, Span } from './ast.js';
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
const POWER = 8;
const UNARY = 9;

const bindingAt = (level: number, operators: string): [string, number][] =>
  operators.split(' ').map((operator) => [operator, level]);

const BINDING: ReadonlyMap<string, number> = new Map([
  ...bindingAt(OR, 'or'),
  ...bindingAt(AND, 'and'),
  ...bindingAt(COMPARE, '= == != <> < <= > >= is not in like ilike regexp between'),
  ...bindingAt(COMPARE, 'isnull notnull glob rlike similar'),
  ...bindingAt(CONCAT, '||'),
  ...bindingAt(ADD, '+ -'),
  ...bindingAt(MULTIPLY, '* / // %'),
  ...bindingAt(POWER, '^ **'),
  ...bindingAt(UNARY, ':: -> ->> [ .'),
]);

/** The operators that are other spellings of functions. */
const CALLED: Readonly<Record<string, string>> = {
  '^': 'power',
  '**': 'power',
  '->': 'json_extract',
  '->>': 'json_extract_string',
};

/**
 * AND and OR hold any number of operands; a chain of any other operator deepens the tree with each
 * link.
 */
const MAX_CHAIN = 1000;

export function identifierText(token: IToken): string {
  if (token.tokenType !== t.QuotedName) return token.image;
  const text = token.image.slice(1, -1);
  return token.image[0] === '`' ? text : text.replaceAll('""', '"');
}

export function callOf(name: string, args: readonly Expression[], at: Span): Call {
  return { kind: 'call', name, args, distinct: false, at };
}

export const textAt = (text: string, at: Span): Expression => ({ kind: 'string', text, at });

function operatorOf({ image }: IToken): BinaryOperator {
  if (image === '==') return '=';
  if (image === '<>') return '!=';
  return image as BinaryOperator;
}

const negate = (operand: Expression, negated: unknown): Expression =>
  negated ? { kind: 'not', operand } : operand;

function binary(operator: BinaryOperator, left: Expression, right: Expression, at: Span): Binary {
  return { kind: 'binary', operator, left, right, at };
}

export type TypeName = Pick<Extract<Expression, { kind: 'cast' }>, 'type' | 'sizes' | 'at'>;

export abstract class SqlExpressionParser extends QueryParser {
  protected abstract query: ParserMethod<[], Query>;
  protected abstract call: ParserMethod<[], Expression>;
  protected abstract typedValue: ParserMethod<[], Expression>;
  protected abstract typeName: ParserMethod<[], TypeName>;
  /** Whether a value such as `DATE '...'` or `INTERVAL 5 MINUTES` starts here. */
  protected abstract opensTypedValue(): boolean;

  /** The token so many ahead, in lower case. */
  protected wordAt(ahead: number): string {
    return this.LA(ahead).image.toLowerCase();
  }

  /** Takes one of these words if it comes next. They are keywords nowhere else, so have no token. */
  protected accept<Word extends string>(...words: Word[]): Word | undefined {
    return this.ACTION(() => {
      const word = words.find((one) => one === this.wordAt(1));
      if (word) this.SKIP_TOKEN();
      return word;
    });
  }

  protected expect<Word extends string>(...words: Word[]): Word {
    return this.ACTION(() => {
      const word = this.accept(...words);
      if (word) return word;
      throw this.unexpected(this.LA(1), this.LA(0), words.join(' or ').toUpperCase());
    });
  }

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
      GATE: () => (BINDING.get(this.wordAt(1)) ?? 0) >= least,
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
          GATE: () => this.opensQuantifier(),
          ALT: () => this.SUBRULE(this.quantified, { ARGS: [left] }),
        },
        {
          ALT: (): Expression => {
            const token = this.CONSUME(t.Operator);
            const right = this.SUBRULE(this.expression, {
              ARGS: [(BINDING.get(token.image) ?? 0) + 1],
            });
            const name = CALLED[token.image];
            if (name) return callOf(name, [left, right], spanOf(token));
            return binary(operatorOf(token), left, right, spanOf(token));
          },
        },
        {
          ALT: (): Expression => {
            this.CONSUME(t.DoubleColon);
            return { kind: 'cast', operand: left, ...this.SUBRULE(this.typeName) };
          },
        },
        { ALT: () => this.nested(() => this.SUBRULE(this.subscript, { ARGS: [left] })) },
        {
          ALT: (): Expression => {
            this.CONSUME(t.Dot);
            return {
              kind: 'member',
              operand: left,
              path: identifierText(this.CONSUME(t.Identifier)),
            };
          },
        },
        { ALT: () => this.SUBRULE(this.identityTest, { ARGS: [left] }) },
        {
          ALT: (): Expression => {
            const not = this.OPTION2(() => this.CONSUME2(k.not));
            return negate(this.SUBRULE(this.predicate, { ARGS: [left] }), not);
          },
        },
      ]),
  );

  private opensQuantifier(): boolean {
    return /^(?:any|some|all)$/.test(this.wordAt(2)) && this.wordAt(3) === '(';
  }

  /** `= ANY (...)` and `<> ALL (...)`, which are IN and NOT IN. */
  private quantified = this.RULE('quantified', (operand: Expression): Expression => {
    const token = this.CONSUME(t.Operator);
    const isAll = this.expect('any', 'some', 'all') === 'all';
    this.ACTION(() => {
      if (operatorOf(token) === (isAll ? '!=' : '=')) return;
      const problem = `${token.image} ${isAll ? 'ALL' : 'ANY'} is not supported`;
      throw this.errorAt(token, problem, 'compare with min() or max(), or use EXISTS');
    });
    const set = this.SUBRULE(this.set, { ARGS: [operand] });
    if (set.kind !== 'in-list') return negate(set, isAll);
    return negate(callOf('list_contains', [...set.members, operand], spanOf(token)), isAll);
  });

  private subscript = this.RULE('subscript', (list: Expression): Expression => {
    const open = this.CONSUME(t.OpenBracket);
    const at = spanOf(open);
    const first = this.OPTION(() => this.SUBRULE(this.expression));
    const last = this.OPTION2(() => {
      this.CONSUME(t.Colon);
      return this.OPTION3(() => this.SUBRULE2(this.expression)) ?? numberAt('-1', at);
    });
    this.CONSUME(t.CloseBracket);
    if (last) return callOf('list_slice', [list, first ?? numberAt('1', at), last], at);
    return this.ACTION(() => {
      if (!first) throw this.errorAt(open, '[] needs an index', 'for every element, use unnest()');
      if (first.kind === 'call' && (first.name === 'offset' || first.name === 'safe_offset')) {
        const places = first.args.map((place) => binary('+', place, numberAt('1', at), at));
        return callOf('list_extract', [list, ...places], at);
      }
      // A literal index is part of a name, and counts from 0. No other may count differently.
      const isFromEnd = first.kind === 'number' && first.text.startsWith('-');
      if (list.kind === 'name' && first.kind !== 'string' && !isFromEnd) {
        const mend = 'write tags[0] for the first, or list_extract(tags, n), which counts from 1';
        throw this.errorAt(open, 'this index of a field is not supported', mend);
      }
      return callOf('list_extract', [list, first], at);
    });
  });

  /** IS and its kin. */
  private identityTest = this.RULE('identityTest', (operand: Expression): Expression => {
    const token = this.LA(1);
    this.OR([
      { ALT: () => this.CONSUME(k.is) },
      { ALT: () => this.CONSUME(k.isnull) },
      { ALT: () => this.CONSUME(k.notnull) },
    ]);
    const isNull: Expression = { kind: 'is-null', operand };
    if (token.tokenType === k.isnull) return isNull;
    if (token.tokenType === k.notnull) return negate(isNull, true);
    const not = this.accept('not') !== undefined;
    if (this.accept('null', 'unknown')) return negate(isNull, not);
    const truth = this.accept('true', 'false');
    if (truth) {
      const asTruth: Expression = { kind: 'cast', operand, type: 'boolean', at: spanOf(token) };
      const value: Expression = { kind: 'constant', value: truth === 'true' };
      return negate(binary('is', asTruth, value, spanOf(token)), not);
    }
    this.expect('null', 'true', 'false', 'distinct');
    this.CONSUME(k.from);
    const other = this.SUBRULE(this.expression, { ARGS: [CONCAT] });
    return negate(binary('is', operand, other, spanOf(token)), !not);
  });

  /** An operand that ends before a comparison, an IN or an AND. */
  protected value = this.RULE('value', () => this.SUBRULE(this.expression, { ARGS: [CONCAT] }));

  private predicate = this.RULE('predicate', (operand: Expression): Expression => {
    const pattern = (operator: BinaryOperator, token: IToken): Expression => {
      const test = binary(operator, operand, this.SUBRULE(this.value), spanOf(token));
      const hasEscape = this.ACTION(
        () => this.wordAt(1) === 'escape' && this.LA(2).tokenType === t.Text,
      );
      if (!hasEscape || !operator.endsWith('like')) return test;
      this.accept('escape');
      return { ...test, escape: stringOf(this.CONSUME(t.Text)) };
    };
    return this.OR({
      ERR_MSG: 'IN, LIKE, REGEXP or BETWEEN',
      DEF: [
        { ALT: () => pattern('like', this.CONSUME(k.like)) },
        { ALT: () => pattern('ilike', this.CONSUME(k.ilike)) },
        { ALT: () => pattern('glob', this.CONSUME(k.glob)) },
        { ALT: () => pattern('regexp', this.CONSUME(k.regexp)) },
        { ALT: () => pattern('regexp', this.CONSUME(k.rlike)) },
        {
          ALT: (): Expression => {
            const at = spanOf(this.CONSUME(k.similar));
            this.expect('to');
            return callOf('regexp_full_match', [operand, this.SUBRULE(this.value)], at);
          },
        },
        {
          // `x NOT NULL`
          GATE: () => this.LA(0).tokenType === k.not,
          ALT: (): Expression => {
            this.CONSUME(k.null);
            return { kind: 'is-null', operand };
          },
        },
        {
          ALT: (): Expression => {
            const at = spanOf(this.CONSUME(k.between));
            const low = this.SUBRULE(this.value);
            this.CONSUME(k.and);
            const high = this.SUBRULE(this.value);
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
              const members = this.OPTION(() => this.nested(() => this.SUBRULE(this.expressions)));
              this.CONSUME(t.Close);
              return { kind: 'in-list', operand, members: members ?? [] };
            },
          },
          {
            ALT: (): Expression => ({
              kind: 'in-list',
              operand,
              members: this.SUBRULE(this.list).args,
            }),
          },
          { ALT: (): Expression => ({ kind: 'in-name', operand, name: this.SUBRULE(this.name) }) },
        ],
      }),
  );

  protected expressions = this.RULE('expressions', (): Expression[] => {
    const list = [this.SUBRULE(this.expression)];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      if (!this.endsList()) list.push(this.SUBRULE2(this.expression));
    });
    return list;
  });

  /** Whether the comma that was just read is a trailing one. */
  protected endsList(): boolean {
    return this.ACTION(() => {
      const isClause = /^(?:\]|from|where|having|limit|union|)$/.test(this.wordAt(1));
      return isClause || (/^(?:group|order)$/.test(this.wordAt(1)) && this.wordAt(2) === 'by');
    });
  }

  private list = this.RULE('list', (): Call => {
    const at = spanOf(this.CONSUME(t.OpenBracket));
    const items = this.OPTION(() => this.nested(() => this.SUBRULE(this.expressions)));
    this.CONSUME(t.CloseBracket);
    return callOf('list_value', items ?? [], at);
  });

  protected subquery = this.RULE('subquery', (): { query: Query; at: Span } => {
    const at = spanOf(this.CONSUME(t.Open));
    const query = this.nested(() => this.SUBRULE(this.query));
    this.CONSUME(t.Close);
    return { query, at };
  });

  /** Whether a query starts inside the bracket that is `bracket` tokens ahead. */
  protected opensSubquery(bracket = 1): boolean {
    const word = this.wordAt(bracket + 1);
    const opensValues = word === 'values' && this.wordAt(bracket + 2) === '(';
    return this.wordAt(bracket) === '(' && (word === 'select' || word === 'with' || opensValues);
  }

  protected operand = this.RULE('operand', (): Expression => {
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
            this.ACTION(() => {
              if (this.wordAt(1) !== ',') return;
              const mend = 'compare each column by itself, with AND or in EXISTS';
              throw this.errorAt(this.LA(1), 'a row of several values is not supported', mend);
            });
            this.CONSUME(t.Close);
            return expression;
          },
        },
        { ALT: () => this.SUBRULE(this.list) },
        {
          GATE: () => this.wordAt(1) === 'array' && this.wordAt(2) === '[',
          ALT: () => {
            this.CONSUME(t.Word);
            return this.SUBRULE2(this.list);
          },
        },
        {
          GATE: () => this.wordAt(1) === 'exists' && this.opensSubquery(2),
          ALT: (): Expression => {
            this.CONSUME2(t.Word);
            return { kind: 'exists', ...this.SUBRULE2(this.subquery) };
          },
        },
        {
          GATE: () => this.opensTypedValue(),
          ALT: () => this.nested(() => this.SUBRULE(this.typedValue)),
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

const numberAt = (text: string, at: Span): Expression => ({ kind: 'number', text, at });

export const stringOf = ({ image }: IToken): string => image.slice(1, -1).replaceAll("''", "'");

function literal(kind: 'number' | 'string', token: IToken): Expression {
  return { kind, text: kind === 'number' ? token.image : stringOf(token), at: spanOf(token) };
}

function signed(sign: IToken, operand: Expression): Expression {
  const at = spanOf(sign);
  if (sign.image === '-' && operand.kind === 'number' && !operand.text.startsWith('-')) {
    return { kind: 'number', text: `-${operand.text}`, at: [at[0], operand.at[1]] };
  }
  if (sign.image === '+') return callOf('unary +', [operand], at);
  return binary('-', numberAt('0', at), operand, at);
}
