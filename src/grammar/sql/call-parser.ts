// SQL's calls, with their special forms and windows, and its casts and typed values.
import type { IToken } from 'chevrotain';
import type { Call, Expression, FrameEdge, Ordering, Span, Window } from '../ast.js';
import { spanOf } from '../parser-base.js';
import { SqlExpressionParser } from './expression-parser.js';
import { callOf, identifierText, stringOf, type TypeName, textAt } from './nodes.js';
import * as t from './tokens.js';

const k = t.keyword;

const INTERVAL_UNIT =
  /^(?:(?:nano|micro|milli)?second|sec|minute|min|hour|day|week|month|quarter|year)s?$/;
const CLOCK = /^(?:current_date|current_timestamp|localtimestamp)$/;
/** After these, `all` can be only a name. */
const ENDS_NAME = /^(?:[,).=<>!|/%:].*|as|from|is|in|like|and|or|where|)$/;
const TRIMS = { leading: 'ltrim', trailing: 'rtrim', both: 'trim' } as const;

export abstract class SqlCallParser extends SqlExpressionParser {
  /** Takes the ALL of `SELECT ALL x` or `sum(ALL x)`, which says nothing. */
  protected skipAll(): void {
    this.ACTION(() => {
      const isNumber = this.LA(2).tokenType === t.NumberToken;
      if (isNumber || !ENDS_NAME.test(this.wordAt(2))) this.accept('all');
    });
  }

  protected call = this.RULE('call', (): Expression => {
    const token = this.CONSUME(t.Identifier);
    const name = token.image.toLowerCase();
    const at = spanOf(token);
    this.CONSUME(t.Open);
    const special = this.ACTION(() => this.specialForm(name, at));
    if (special) {
      this.CONSUME(t.Close);
      return special;
    }
    const plain = this.SUBRULE(this.arguments, { ARGS: [name, at] });
    this.CONSUME2(t.Close);
    return this.SUBRULE(this.callSuffixes, { ARGS: [plain] });
  });

  /** The arguments of a function that parts them with words. Undefined for any other. */
  private specialForm(name: string, at: Span): Expression | undefined {
    if (/^(?:try_|safe_)?cast$/.test(name)) {
      const operand = this.SUBRULE(this.expression);
      this.CONSUME(k.as);
      return { kind: 'cast', operand, ...this.SUBRULE(this.typeName) };
    }
    if (name === 'extract' && this.wordAt(2) === 'from') {
      const part = this.LA(1);
      this.SKIP_TOKEN();
      this.CONSUME(k.from);
      const text = part.tokenType === t.Text ? stringOf(part) : part.image;
      return callOf('date_part', [textAt(text, spanOf(part)), this.SUBRULE(this.expression)], at);
    }
    if (name === 'position') {
      const first = this.SUBRULE(this.value);
      const partIsFirst = this.expect('in', ',') === 'in';
      const second = this.SUBRULE(this.value);
      return callOf('strpos', partIsFirst ? [second, first] : [first, second], at);
    }
    const isWordy = name === 'trim' || name === 'substring';
    if (!isWordy || !this.hasFromInBracket()) return undefined;
    return name === 'trim' ? this.trimFrom(at) : this.substringFrom(at);
  }

  private hasFromInBracket(): boolean {
    let depth = 1;
    for (let ahead = 1; depth > 0 && this.wordAt(ahead) !== ''; ahead++) {
      const word = this.wordAt(ahead);
      if (word === 'from' && depth === 1) return this.wordAt(ahead - 1) !== 'distinct';
      if (word === '(') depth++;
      if (word === ')') depth--;
    }
    return false;
  }

  private trimFrom(at: Span): Call {
    const side = this.accept('leading', 'trailing', 'both') ?? 'both';
    const characters = this.wordAt(1) === 'from' ? [] : [this.SUBRULE(this.expression)];
    this.CONSUME(k.from);
    return callOf(TRIMS[side], [this.SUBRULE(this.expression), ...characters], at);
  }

  private substringFrom(at: Span): Call {
    const args = [this.SUBRULE(this.expression)];
    this.CONSUME(k.from);
    args.push(this.SUBRULE(this.expression));
    if (this.accept('for')) args.push(this.SUBRULE(this.expression));
    return callOf('substr', args, at);
  }

  private arguments = this.RULE('arguments', (name: string, at: Span): Call => {
    const distinct = this.accept('distinct') !== undefined;
    if (!distinct) this.skipAll();
    const args = this.OPTION(() =>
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
    const ignoresBefore = this.ignoresNulls();
    const orderBy = this.OPTION2(() => this.SUBRULE(this.orderByClause));
    const ignoresNulls = this.ignoresNulls() || ignoresBefore;
    return {
      ...callOf(name, args ?? [], at),
      distinct,
      ...(orderBy && { orderBy }),
      ...(ignoresNulls && { ignoresNulls }),
    };
  });

  private ignoresNulls(): boolean {
    return this.ACTION(() => {
      const verb = this.wordAt(2) === 'nulls' && this.accept('ignore', 'respect');
      if (verb) this.expect('nulls');
      return verb === 'ignore';
    });
  }

  private callSuffixes = this.RULE('callSuffixes', (plain: Call): Call => {
    let call = plain;
    // ClickHouse gives an aggregate's constants first: `quantile(0.95)(x)`.
    this.OPTION(() => {
      this.CONSUME(t.Open);
      const values = this.SUBRULE(this.expressions);
      this.CONSUME(t.Close);
      this.ACTION(() => {
        const name = call.name === 'quantile' ? 'quantile_cont' : call.name;
        call = { ...call, name, args: [...values, ...call.args] };
      });
    });
    this.OPTION2({
      GATE: () =>
        this.wordAt(1) === 'within' && this.wordAt(2) === 'group' && this.wordAt(3) === '(',
      DEF: () => {
        this.CONSUME(t.Word);
        this.CONSUME(k.group);
        this.CONSUME2(t.Open);
        call = { ...call, orderBy: this.SUBRULE(this.orderByClause), withinGroup: true };
        this.CONSUME2(t.Close);
      },
    });
    this.OPTION3({
      GATE: () => this.wordAt(2) === '(',
      DEF: () => {
        this.CONSUME(k.filter);
        this.CONSUME3(t.Open);
        this.accept('where');
        call = { ...call, filter: this.SUBRULE(this.expression) };
        this.CONSUME3(t.Close);
      },
    });
    if (this.ignoresNulls()) call = { ...call, ignoresNulls: true };
    this.OPTION4({
      GATE: () => this.opensWindow(),
      DEF: () => {
        this.CONSUME2(t.Word);
        call = { ...call, over: this.SUBRULE(this.window) };
      },
    });
    return call;
  });

  /** With nothing after it, `over` is an alias. */
  private opensWindow(): boolean {
    const next = this.LA(2).tokenType;
    return this.wordAt(1) === 'over' && [t.Open, t.Word, t.QuotedName].includes(next);
  }

  protected window = this.RULE('window', (): Window => {
    const start = this.ACTION(() => this.LA(1));
    const at = this.ACTION(() => spanOf(start));
    if (!this.accept('(')) {
      const base = identifierText(this.CONSUME(t.Identifier));
      return { base, partitionBy: [], orderBy: [], at };
    }
    const namesBase = !/^(?:partition|order|rows|range|groups|\))$/.test(this.wordAt(1));
    const base = namesBase ? identifierText(this.CONSUME(t.Identifier)) : undefined;
    const isParted = this.accept('partition') && this.expect('by');
    const partitionBy = isParted ? this.SUBRULE(this.expressions) : [];
    const orderBy = this.wordAt(1) === 'order' ? this.SUBRULE(this.orderByClause) : [];
    const frame = this.frame();
    this.CONSUME(t.Close);
    return {
      ...(base !== undefined && { base }),
      partitionBy,
      orderBy,
      ...(frame && { frame }),
      at,
    };
  });

  private frame(): Window['frame'] {
    const unit = this.accept('rows', 'range', 'groups');
    if (!unit) return undefined;
    const hasEnd = this.accept('between');
    const start = this.frameEdge();
    if (!hasEnd) return { unit, start, end: { side: 'current' } };
    this.expect('and');
    return { unit, start, end: this.frameEdge() };
  }

  private frameEdge(): FrameEdge {
    if (this.accept('current')) {
      this.expect('row');
      return { side: 'current' };
    }
    const offset = this.accept('unbounded') ? undefined : this.SUBRULE(this.value);
    return { side: this.expect('preceding', 'following'), ...(offset && { offset }) };
  }

  protected orderByClause = this.RULE('orderByClause', (): Ordering[] => {
    const orderings: Ordering[] = [];
    this.CONSUME(k.order);
    this.CONSUME(k.by);
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      ERR_MSG: 'a column to sort by',
      DEF: () => orderings.push(this.SUBRULE(this.ordering)),
    });
    return orderings;
  });

  private ordering = this.RULE('ordering', (): Ordering => {
    const expression = this.SUBRULE(this.expression);
    const direction = this.OPTION(() =>
      this.OR([{ ALT: () => this.CONSUME(k.asc) }, { ALT: () => this.CONSUME(k.desc) }]),
    );
    const nulls = this.OPTION2(() => {
      this.CONSUME(k.nulls);
      return this.OR2({
        ERR_MSG: 'FIRST or LAST',
        DEF: [{ ALT: () => this.CONSUME(k.first) }, { ALT: () => this.CONSUME(k.last) }],
      });
    });
    return {
      expression,
      descending: direction?.tokenType === k.desc,
      nullsFirst: nulls?.tokenType === k.first,
    };
  });

  protected typeName = this.RULE('typeName', (): TypeName => {
    const token = this.CONSUME(t.Word);
    this.accept('precision', 'varying');
    const sizes: number[] = [];
    this.OPTION(() => {
      this.CONSUME(t.Open);
      this.AT_LEAST_ONE_SEP({
        SEP: t.Comma,
        ERR_MSG: 'a size',
        DEF: () => sizes.push(Number(this.CONSUME(t.NumberToken).image)),
      });
      this.CONSUME(t.Close);
    });
    const namesZone = this.ACTION(() => this.wordAt(2) === 'time' && this.wordAt(3) === 'zone');
    if (namesZone) {
      for (const words of [['with', 'without'], ['time'], ['zone']]) this.expect(...words);
    }
    return {
      type: token.image.toLowerCase(),
      ...(sizes.length > 0 && { sizes }),
      at: spanOf(token),
    };
  });

  protected opensTypedValue(): boolean {
    const word = this.wordAt(1);
    const next = this.LA(2).tokenType;
    if (CLOCK.test(word)) return next !== t.Open;
    if (/^(?:date|timestamp|timestamptz|datetime)$/.test(word)) return next === t.Text;
    if (word !== 'interval') return false;
    if (next === t.Text || next === t.NumberToken || next === t.Open) return true;
    return (
      INTERVAL_UNIT.test(this.wordAt(next === t.Sign ? 4 : 3)) &&
      (next === t.Sign || next === t.Word)
    );
  }

  protected typedValue = this.RULE('typedValue', (): Expression => {
    const token = this.CONSUME(t.Word);
    return this.ACTION((): Expression => {
      const type = token.image.toLowerCase();
      if (CLOCK.test(type)) return callOf(type, [], spanOf(token));
      if (type === 'interval') return this.interval(token);
      const text = this.CONSUME(t.Text);
      const operand = textAt(stringOf(text), spanOf(text));
      return { kind: 'cast', operand, type, isLiteral: true, at: spanOf(text) };
    });
  });

  private interval(keyword: IToken): Call {
    const args = [this.SUBRULE(this.operand)];
    const unit = this.LA(1);
    if (INTERVAL_UNIT.test(this.wordAt(1))) {
      this.SKIP_TOKEN();
      args.push(textAt(unit.image, spanOf(unit)));
    }
    return callOf('interval of', args, [keyword.startOffset, spanOf(this.LA(0))[1]]);
  }
}
