// The grammar of `-q` filters.
import { type IToken, tokenMatcher } from 'chevrotain';
import type { Comparison, Filter, Literal, Name, Test } from './ast.js';
import type { QueryError } from './errors.js';
import * as t from './filter-tokens.js';
import { QueryParser, spanOf } from './parser-base.js';

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  '=': '=',
  '==': '=',
  eq: '=',
  '!=': '!=',
  '<>': '!=',
  ne: '!=',
  '<': '<',
  lt: '<',
  '<=': '<=',
  le: '<=',
  '>': '>',
  gt: '>',
  '>=': '>=',
  ge: '>=',
};

class FilterParser extends QueryParser {
  protected readonly continuation =
    '"and", "or", an operator such as =, or the end (text with spaces needs quotes)';

  constructor() {
    super(t.filterTokens);
    this.performSelfAnalysis();
  }

  parse(source: string): Filter {
    return this.run(source, t.tokenizeFilter(source), () => this.disjunction());
  }

  protected explain(token: IToken, previous: IToken | undefined): QueryError | undefined {
    // Keywords are not reserved, so `a >= and b = 1` takes "and" as the value and trips over what
    // follows.
    if (!previous || !tokenMatcher(token, t.Atom)) return undefined;
    if (!tokenMatcher(previous, t.And) && !tokenMatcher(previous, t.Or)) return undefined;
    return this.errorAt(
      previous,
      `a value is missing before "${previous.image}"`,
      'expected a number, a word or a quoted string',
    );
  }

  private disjunction = this.RULE('disjunction', (): Filter => {
    const operands = [this.SUBRULE(this.conjunction)];
    this.MANY(() => {
      this.CONSUME(t.Or);
      operands.push(this.SUBRULE2(this.conjunction));
    });
    return operands.length === 1 ? operands[0] : { kind: 'or', operands };
  });

  private conjunction = this.RULE('conjunction', (): Filter => {
    const operands = [this.SUBRULE(this.term)];
    this.MANY(() => {
      this.CONSUME(t.And);
      operands.push(this.SUBRULE2(this.term));
    });
    return operands.length === 1 ? operands[0] : { kind: 'and', operands };
  });

  private term = this.RULE(
    'term',
    (): Filter =>
      this.OR({
        ERR_MSG: 'a field name, text to search for, "not" or "("',
        DEF: [
          {
            GATE: () => !this.isFieldNamedNot(),
            ALT: (): Filter => {
              this.CONSUME(t.Not);
              return { kind: 'not', operand: this.nested(() => this.SUBRULE(this.term)) };
            },
          },
          {
            ALT: (): Filter => {
              this.CONSUME(t.Open);
              const inner = this.nested(() => this.SUBRULE(this.disjunction));
              this.CONSUME(t.Close);
              return inner;
            },
          },
          {
            GATE: () => this.LA(2).tokenType === t.Open,
            ALT: (): Filter => {
              this.CONSUME(t.Exists);
              this.CONSUME2(t.Open);
              const literal = this.SUBRULE(this.literal);
              this.CONSUME2(t.Close);
              return this.ACTION(() => ({ kind: 'exists', name: nameOf(literal) }));
            },
          },
          { ALT: () => this.SUBRULE(this.fieldOrText) },
        ],
      }),
  );

  private fieldOrText = this.RULE('fieldOrText', (): Filter => {
    const value = this.SUBRULE(this.literal);
    const field = this.OPTION(() => ({
      marked: this.OPTION2(() => this.CONSUME(t.QuestionMark)) !== undefined,
      test: this.SUBRULE(this.test),
    }));
    return this.ACTION((): Filter => {
      if (!field) return { kind: 'text', value };
      const endsInMark = !value.quoted && value.text.length > 1 && value.text.endsWith('?');
      const name = nameOf(endsInMark ? withoutLastCharacter(value) : value);
      return { kind: 'test', name, optional: field.marked || endsInMark, test: field.test };
    });
  });

  private test = this.RULE('test', (): Test => {
    const not = this.OPTION(() => this.CONSUME(t.NotWord));
    return this.OR({
      ERR_MSG: 'an operator such as =, like, contains, matches or in',
      DEF: [
        {
          ALT: (): Test => {
            const operator = this.CONSUME(t.Operator);
            const value = this.SUBRULE(this.literal);
            return this.ACTION(() => this.operatorTest(not, operator, value));
          },
        },
        {
          ALT: (): Test => {
            this.CONSUME(t.In);
            return { ...this.SUBRULE(this.set), negated: not !== undefined };
          },
        },
      ],
    });
  });

  private set = this.RULE(
    'set',
    (): { kind: 'list' | 'cidr'; values: Literal[] } | { kind: 'file'; path: Literal } =>
      this.OR({
        ERR_MSG: '(a, b), @file or cidr(10.0.0.0/8)',
        DEF: [
          { ALT: () => ({ kind: 'list', values: this.SUBRULE(this.list) }) },
          {
            ALT: () => {
              this.CONSUME(t.Cidr);
              return { kind: 'cidr', values: this.SUBRULE2(this.list) };
            },
          },
          {
            GATE: () => this.LA(1).image.startsWith('@'),
            ALT: () => {
              const word = this.CONSUME(t.Word);
              const quoted = this.OPTION({
                GATE: () => word.image === '@',
                DEF: () => this.SUBRULE(this.literal),
              });
              return {
                kind: 'file',
                path: quoted ?? { text: word.image.slice(1), quoted: false, at: spanOf(word) },
              };
            },
          },
        ],
      }),
  );

  private list = this.RULE('list', (): Literal[] => {
    this.CONSUME(t.Open);
    const values = [this.SUBRULE(this.literal)];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      values.push(this.SUBRULE2(this.literal));
    });
    this.CONSUME(t.Close);
    return values;
  });

  private literal = this.RULE('literal', (): Literal => {
    const token = this.CONSUME(t.Atom);
    return this.ACTION((): Literal => {
      const at = spanOf(token);
      if (token.tokenType === t.RawString) {
        return { text: token.image.slice(1, -1), quoted: true, at };
      }
      if (token.tokenType !== t.JsonString) return { text: token.image, quoted: false, at };
      try {
        return { text: JSON.parse(token.image), quoted: true, at };
      } catch {
        throw this.errorAt(
          token,
          'this is not a valid JSON string',
          "double each backslash, or use a 'raw string'",
        );
      }
    });
  });

  private isFieldNamedNot(): boolean {
    if (this.LA(1).tokenType !== t.NotWord) return false;
    const next = this.LA(2);
    const after = this.LA(3);
    if (next.tokenType === t.OperatorSymbol || next.tokenType === t.QuestionMark) return true;
    if (next.tokenType === t.In) return after.tokenType === t.Open || after.image.startsWith('@');
    return (
      next.tokenType === t.OperatorWord &&
      [t.Word, t.JsonString, t.RawString].includes(after.tokenType)
    );
  }

  private operatorTest(not: IToken | undefined, token: IToken, value: Literal): Test {
    const spelling = token.image.toLowerCase();
    const operator = COMPARISONS[spelling];
    const takesNot = token.tokenType !== t.OperatorSymbol && (!operator || spelling === 'eq');
    if (not && !takesNot) {
      throw this.errorAt(
        not,
        `"not" cannot stand before "${token.image}"`,
        'put "not" in front of the field name',
      );
    }
    if (operator) return { kind: 'compare', operator: not ? '!=' : operator, value };
    const negated = not !== undefined || spelling.startsWith('!');
    return { kind: textTestKind(spelling), negated, value };
  }
}

function textTestKind(operator: string): 'like' | 'matches' | 'contains' {
  if (operator === 'like') return 'like';
  return /~~|match/.test(operator) ? 'matches' : 'contains';
}

function withoutLastCharacter({ text, quoted, at: [start, end] }: Literal): Literal {
  return { text: text.slice(0, -1), quoted, at: [start, end - 1] };
}

/**
 * A field named `not` counts as quoted. That means the same, and it then prints so that it cannot
 * be read as the operator.
 */
function nameOf({ text, quoted, at }: Literal): Name {
  return { kind: 'name', text, quoted: quoted || text.toLowerCase() === 'not', at };
}

let parser: FilterParser | undefined;

/** Parses a `-q` expression. Throws a `QueryError` that shows the place. */
export function parseFilter(source: string): Filter {
  parser ??= new FilterParser();
  return parser.parse(source);
}
