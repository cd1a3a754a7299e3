// SQL's operators, by precedence climbing.
import type { IToken } from 'chevrotain';
import type { BinaryOperator, Expression } from '../ast.js';
import { spanOf } from '../parser-base.js';
import { binary, callOf, identifierText, negate, numberAt, operatorOf, stringOf } from './nodes.js';
import { SqlOperandParser } from './operand-parser.js';
import { AND, BINDING, CONCAT, NOT, OR } from './precedence.js';
import * as t from './tokens.js';

const k = t.keyword;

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

export abstract class SqlExpressionParser extends SqlOperandParser {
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
}
