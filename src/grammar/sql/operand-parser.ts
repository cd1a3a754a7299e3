// SQL's operands: names, literals, lists, CASE and subqueries.
import type { ParserMethod, TokenType } from 'chevrotain';
import type { Branch, Call, Expression, Name, Query, Span } from '../ast.js';
import { QueryParser, spanOf } from '../parser-base.js';
import { binary, callOf, identifierText, literal, signed, type TypeName } from './nodes.js';
import { NOT, OR, UNARY } from './precedence.js';
import * as t from './tokens.js';

const k = t.keyword;

export abstract class SqlOperandParser extends QueryParser {
  /** Its argument is the loosest operator that it may hold. */
  protected abstract expression: ParserMethod<[least?: number], Expression>;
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

  /**
   * Takes one of these words if it comes next. They are keywords nowhere else, so have no token.
   */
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

  protected list = this.RULE('list', (): Call => {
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
