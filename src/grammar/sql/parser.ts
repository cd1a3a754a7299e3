// SQL's statements: SELECT with its clauses, and the ways to combine queries.
import { EOF, type IToken } from 'chevrotain';
import type {
  Expression,
  NamedQuery,
  Query,
  QueryBody,
  Select,
  SelectItem,
  SetOperator,
  Span,
  Window,
} from '../ast.js';
import { didYouMean, type QueryError } from '../errors.js';
import { spanOf } from '../parser-base.js';
import { SqlFromParser } from './from-parser.js';
import { identifierText } from './nodes.js';
import * as t from './tokens.js';
import { findRefusal } from './unsupported.js';

const k = t.keyword;
const CLAUSE_WORDS = [
  'select',
  'from',
  'where',
  'group',
  'having',
  'order',
  'limit',
  'offset',
  'join',
  'union',
  'qualify',
];

/** Each one deepens the tree. */
const MAX_SET_OPERATIONS = 500;

class SqlParser extends SqlFromParser {
  protected readonly continuation = 'an operator, ",", the next clause or the end';

  constructor() {
    super(t.sqlTokens);
    this.performSelfAnalysis();
  }

  parse(source: string): Query {
    const tokens = t.tokenizeSql(source);
    this.source = source;
    const refusal = findRefusal(tokens);
    if (refusal) throw this.errorAt(refusal.token, refusal.problem, refusal.mend);
    if (tokens.at(-1)?.tokenType === t.Semicolon) tokens.pop();
    const query = this.run(source, tokens, () => this.query());
    if (!isManageable(query)) {
      throw this.errorAt(
        tokens[0],
        'this query is too intricate to run',
        'write it flatter, or name its parts in WITH',
      );
    }
    return query;
  }

  protected explain(token: IToken, previous: IToken | undefined): QueryError | undefined {
    if (token.tokenType === k.from && !previous) {
      return this.errorAt(token, 'FROM before SELECT is not supported', 'start with SELECT');
    }
    if (previous?.tokenType === k.as && t.isReserved(token.image)) {
      return this.errorAt(token, `"${token.image}" is a reserved word`, 'put it in double quotes');
    }
    if (token.tokenType === EOF) return undefined;
    // A misspelt clause word reads as an alias, and the parser trips over the token after it.
    return this.misspeltClause(token) ?? this.misspeltClause(previous);
  }

  private misspeltClause(suspect: IToken | undefined): QueryError | undefined {
    if (suspect?.tokenType !== t.Word || suspect.image.length <= 3) return undefined;
    const guess = didYouMean(suspect.image, CLAUSE_WORDS);
    return guess ? this.errorAt(suspect, `unexpected "${suspect.image}"`, guess) : undefined;
  }

  protected query = this.RULE('query', (): Query => {
    const tables = this.OPTION(() => this.SUBRULE(this.withClause)) ?? [];
    const body = this.SUBRULE(this.setOperations);
    const orderBy = this.OPTION2(() => this.SUBRULE(this.orderByClause)) ?? [];
    const slice = this.SUBRULE(this.slice);
    const ordersByAll = this.ACTION(() => orderBy.length === 1 && isAll(orderBy[0].expression));
    return {
      kind: 'query',
      with: tables,
      body,
      orderBy,
      ...(ordersByAll && { ordersByAll }),
      ...slice,
    };
  });

  /** LIMIT and OFFSET, in either order and in their other spellings. */
  private slice = this.RULE('slice', (): Pick<Query, 'limit' | 'offset'> => {
    const slice: { limit?: number; offset?: number } = {};
    const readOffset = (): void => {
      if (slice.offset !== undefined || !this.accept('offset')) return;
      slice.offset = this.SUBRULE(this.count);
      this.accept('row', 'rows');
    };
    readOffset();
    if (this.accept('limit') && !this.accept('all')) {
      slice.limit = this.SUBRULE(this.count);
      if (slice.offset === undefined && this.accept(',')) {
        slice.offset = slice.limit;
        slice.limit = this.SUBRULE(this.count);
      }
    } else if (this.accept('fetch')) {
      this.expect('first', 'next');
      slice.limit = this.LA(1).tokenType === t.NumberToken ? this.SUBRULE(this.count) : 1;
      this.expect('row', 'rows');
      this.expect('only');
    }
    readOffset();
    return slice;
  });

  private withClause = this.RULE('withClause', (): NamedQuery[] => {
    const tables: NamedQuery[] = [];
    this.CONSUME(k.with);
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      ERR_MSG: 'a name for the table',
      DEF: () => {
        const name = identifierText(this.CONSUME(t.Identifier));
        const columns = this.OPTION(() => this.SUBRULE(this.columnNames));
        this.CONSUME(k.as);
        this.accept('not');
        this.accept('materialized');
        tables.push({ name, ...(columns && { columns }), ...this.SUBRULE(this.subquery) });
      },
    });
    return tables;
  });

  /** INTERSECT binds more tightly than UNION and EXCEPT. */
  private setOperations = this.RULE('setOperations', (): QueryBody => {
    let body = this.SUBRULE(this.setOperand);
    let count = 0;
    this.MANY(() => {
      const token = this.LA(1);
      this.OR([k.union, k.except, k.intersect].map((type) => ({ ALT: () => this.CONSUME(type) })));
      count++;
      if (count > MAX_SET_OPERATIONS) throw this.tooLongAt(token, 'queries in one chain');
      const operator = token.image.toLowerCase() as SetOperator;
      const all = this.accept('all', 'distinct') === 'all';
      const right = this.SUBRULE2(this.setOperand);
      const operation = { kind: 'set', operator, all, right, at: spanOf(token) } as const;
      if (
        operator === 'intersect' &&
        count > 1 &&
        body.kind === 'set' &&
        body.operator !== operator
      ) {
        body = { ...body, right: { ...operation, left: body.right } };
      } else {
        body = { ...operation, left: body };
      }
    });
    return body;
  });

  private tooLongAt(token: IToken, what: string): QueryError {
    const mend = 'put the rows in a file, for --table';
    return this.errorAt(token, `more than ${MAX_SET_OPERATIONS} ${what}`, mend);
  }

  private setOperand = this.RULE(
    'setOperand',
    (): QueryBody =>
      this.OR({
        ERR_MSG: 'SELECT',
        DEF: [
          { ALT: () => this.SUBRULE(this.select) },
          { ALT: () => this.SUBRULE(this.subquery).query },
          { GATE: () => this.wordAt(1) === 'values', ALT: () => this.SUBRULE(this.values) },
        ],
      }),
  );

  /** VALUES, as a UNION ALL of SELECTs. */
  private values = this.RULE('values', (): QueryBody => {
    const token = this.CONSUME(t.Word);
    const rows: { cells: Expression[]; at: Span }[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      ERR_MSG: '"("',
      DEF: () => {
        const at = spanOf(this.CONSUME(t.Open));
        rows.push({ cells: this.nested(() => this.SUBRULE(this.expressions)), at });
        this.CONSUME(t.Close);
      },
    });
    return this.ACTION((): Query => {
      if (rows.length > MAX_SET_OPERATIONS) throw this.tooLongAt(token, 'rows in VALUES');
      let body: QueryBody = selectOfRow(rows[0].cells, rows[0].at);
      for (const { cells, at } of rows.slice(1)) {
        const right = selectOfRow(cells, at);
        body = { kind: 'set', operator: 'union', all: true, left: body, right, at };
      }
      return { kind: 'query', with: [], body, orderBy: [] };
    });
  });

  private count = this.RULE('count', (): number => {
    const token = this.CONSUME(t.NumberToken);
    return this.ACTION(() => {
      if (!/^\d+$/.test(token.image)) {
        throw this.errorAt(token, 'LIMIT and OFFSET take a whole number');
      }
      return Number(token.image);
    });
  });

  private select = this.RULE('select', (): Select => {
    this.CONSUME(k.select);
    const isDistinct = this.OPTION(() => this.CONSUME(k.distinct)) !== undefined;
    if (!isDistinct) this.skipAll();
    const distinctOn = this.OPTION6({
      GATE: () => isDistinct,
      DEF: () => {
        this.CONSUME(k.on);
        this.CONSUME(t.Open);
        const keys = this.SUBRULE2(this.expressions);
        this.CONSUME(t.Close);
        return keys;
      },
    });
    const items = [this.SUBRULE(this.item)];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      if (!this.endsList()) items.push(this.SUBRULE2(this.item));
    });
    const tables = this.OPTION2(() => {
      this.CONSUME(k.from);
      return this.SUBRULE(this.tables);
    });
    const where = this.OPTION3(() => {
      this.CONSUME(k.where);
      return this.SUBRULE(this.expression);
    });
    const groupBy = this.OPTION4((): Select['groupBy'] => {
      this.CONSUME(k.group);
      this.CONSUME(k.by);
      return this.OR({
        ERR_MSG: 'a column to group by, or ALL',
        DEF: [
          {
            ALT: () => {
              this.CONSUME(k.all);
              return 'all';
            },
          },
          { ALT: () => this.SUBRULE(this.expressions) },
        ],
      });
    });
    const having = this.OPTION5(() => {
      this.CONSUME(k.having);
      return this.SUBRULE2(this.expression);
    });
    const windows = this.OPTION7(() => this.SUBRULE(this.windowClause));
    const qualify = this.OPTION8(() => {
      this.CONSUME(k.qualify);
      return this.SUBRULE3(this.expression);
    });
    const laterWindows = this.OPTION9({
      GATE: () => !windows,
      DEF: () => this.SUBRULE2(this.windowClause),
    });
    const named = windows ?? laterWindows;
    return {
      kind: 'select',
      distinct: isDistinct && !distinctOn,
      items,
      joins: [],
      ...tables,
      ...(distinctOn && { distinctOn }),
      ...(where && { where }),
      ...(groupBy && { groupBy }),
      ...(having && { having }),
      ...(named && { windows: named }),
      ...(qualify && { qualify }),
    };
  });

  private windowClause = this.RULE('windowClause', (): Select['windows'] => {
    const windows: { name: string; window: Window }[] = [];
    this.CONSUME(k.window);
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      ERR_MSG: 'a name for the window',
      DEF: () => {
        const name = identifierText(this.CONSUME(t.Identifier));
        this.CONSUME(k.as);
        windows.push({ name, window: this.SUBRULE(this.window) });
      },
    });
    return windows;
  });

  private item = this.RULE(
    'item',
    (): SelectItem =>
      this.OR({
        ERR_MSG: 'a column, an expression or *',
        DEF: [
          { ALT: (): SelectItem => ({ kind: 'star', at: spanOf(this.CONSUME(t.Star)) }) },
          {
            GATE: () => this.LA(2).tokenType === t.Dot && this.LA(3).tokenType === t.Star,
            ALT: (): SelectItem => {
              const table = this.CONSUME(t.Identifier);
              this.CONSUME(t.Dot);
              const star = this.CONSUME2(t.Star);
              return {
                kind: 'star',
                table: identifierText(table),
                at: [table.startOffset, spanOf(star)[1]],
              };
            },
          },
          {
            ALT: (): SelectItem => {
              const start = this.ACTION(() => this.LA(1).startOffset);
              const expression = this.SUBRULE(this.expression);
              const end = this.ACTION(() => spanOf(this.LA(0))[1]);
              const alias = this.OPTION(() => this.SUBRULE(this.alias));
              return {
                kind: 'value',
                expression,
                ...(alias !== undefined && { alias }),
                at: [start, end],
              };
            },
          },
        ],
      }),
  );
}

const isAll = (key: Expression): boolean =>
  key.kind === 'name' && !key.quoted && key.text.toLowerCase() === 'all';

function selectOfRow(cells: readonly Expression[], at: Span): Select {
  const items = cells.map(
    (expression, index): SelectItem => ({ kind: 'value', expression, alias: `col${index}`, at }),
  );
  return { kind: 'select', distinct: false, items, joins: [] };
}

const MAX_DEPTH = 1200;
const MAX_NODES = 1_000_000;

/**
 * Whether later stages can walk the tree. Each chain has its limit, but chains nest; and BETWEEN
 * and CASE share an operand among their comparisons, so a short text can stand for a vast tree.
 */
function isManageable(query: Query): boolean {
  let nodes = 0;
  const fits = (node: unknown, depth: number): boolean => {
    if (typeof node !== 'object' || node === null) return true;
    nodes++;
    if (nodes > MAX_NODES || depth > MAX_DEPTH) return false;
    return Object.values(node).every((inner) => fits(inner, depth + 1));
  };
  return fits(query, 0);
}

let parser: SqlParser | undefined;

/** Parses one SELECT statement. Throws a `QueryError` that shows the place. */
export function parseSql(source: string): Query {
  parser ??= new SqlParser();
  return parser.parse(source);
}
