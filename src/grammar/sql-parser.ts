// The statement half of the SQL grammar.
import { EOF, type IToken } from 'chevrotain';
import type {
  Join,
  Name,
  Ordering,
  Query,
  QueryBody,
  Select,
  SelectItem,
  TableReference,
} from './ast.js';
import { didYouMean, type QueryError } from './errors.js';
import { spanOf } from './parser-base.js';
import { identifierText, SqlExpressionParser } from './sql-expression-parser.js';
import * as t from './sql-tokens.js';
import { findRefusal } from './sql-unsupported.js';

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
];

/** Each one deepens the tree. */
const MAX_UNIONS = 500;

class SqlParser extends SqlExpressionParser {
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
    if (token.tokenType === k.order && this.ruleWantedClose()) {
      return this.errorAt(
        token,
        'ORDER BY inside a function is not supported',
        'sort the rows in a subquery',
      );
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

  private ruleWantedClose(): boolean {
    return this.errors[0].context.ruleStack.at(-1) === 'call';
  }

  protected query = this.RULE('query', (): Query => {
    const tables = this.OPTION(() => this.SUBRULE(this.withClause)) ?? [];
    let body = this.SUBRULE(this.unionOperand);
    let unions = 0;
    this.MANY(() => {
      const token = this.CONSUME(k.union);
      unions++;
      if (unions > MAX_UNIONS) {
        throw this.errorAt(
          token,
          `more than ${MAX_UNIONS} UNIONs in one chain`,
          'put the rows in a file, for --table',
        );
      }
      const at = spanOf(token);
      const all = this.OPTION2(() => this.CONSUME(k.all)) !== undefined;
      body = { kind: 'union', all, left: body, right: this.SUBRULE2(this.unionOperand), at };
    });
    const orderBy = this.OPTION3(() => this.SUBRULE(this.orderByClause)) ?? [];
    const limit = this.OPTION4(() => {
      this.CONSUME(k.limit);
      return this.SUBRULE(this.count);
    });
    const offset = this.OPTION5(() => {
      this.CONSUME(k.offset);
      return this.SUBRULE2(this.count);
    });
    return {
      kind: 'query',
      with: tables,
      body,
      orderBy,
      ...(limit !== undefined && { limit }),
      ...(offset !== undefined && { offset }),
    };
  });

  private withClause = this.RULE('withClause', (): Query['with'] => {
    const tables: { name: string; query: Query }[] = [];
    this.CONSUME(k.with);
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      ERR_MSG: 'a name for the table',
      DEF: () => {
        const name = identifierText(this.CONSUME(t.Identifier));
        this.CONSUME(k.as);
        tables.push({ name, query: this.SUBRULE(this.subquery).query });
      },
    });
    return tables;
  });

  private orderByClause = this.RULE('orderByClause', (): Ordering[] => {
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

  private unionOperand = this.RULE(
    'unionOperand',
    (): QueryBody =>
      this.OR({
        ERR_MSG: 'SELECT',
        DEF: [
          { ALT: () => this.SUBRULE(this.select) },
          { ALT: () => this.SUBRULE(this.subquery).query },
        ],
      }),
  );

  private count = this.RULE('count', (): number => {
    const token = this.CONSUME(t.NumberToken);
    return this.ACTION(() => {
      if (!/^\d+$/.test(token.image)) {
        throw this.errorAt(token, 'LIMIT and OFFSET take a whole number');
      }
      return Number(token.image);
    });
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

  private select = this.RULE('select', (): Select => {
    this.CONSUME(k.select);
    const distinct = this.OPTION(() => this.CONSUME(k.distinct)) !== undefined;
    const items = [this.SUBRULE(this.item)];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      items.push(this.SUBRULE2(this.item));
    });
    const joins: Join[] = [];
    const from = this.OPTION2(() => {
      this.CONSUME(k.from);
      const first = this.SUBRULE(this.table);
      this.MANY2(() => joins.push(this.SUBRULE(this.join)));
      return first;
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
    return {
      kind: 'select',
      distinct,
      items,
      joins,
      ...(from && { from }),
      ...(where && { where }),
      ...(groupBy && { groupBy }),
      ...(having && { having }),
    };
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

  private alias = this.RULE('alias', (): string =>
    identifierText(
      this.OR([
        {
          ALT: () => {
            this.CONSUME(k.as);
            return this.CONSUME(t.Identifier);
          },
        },
        { ALT: () => this.CONSUME(t.Word) },
        { ALT: () => this.CONSUME(t.QuotedName) },
      ]),
    ),
  );

  private table = this.RULE('table', (): TableReference => {
    const table = this.OR({
      ERR_MSG: 'a table, such as logs, or (SELECT ...)',
      DEF: [
        { ALT: (): TableReference => ({ kind: 'derived', ...this.SUBRULE(this.subquery) }) },
        {
          ALT: (): TableReference => {
            const token = this.CONSUME(t.Identifier);
            this.ACTION(() => {
              if (this.LA(1).tokenType !== t.Open) return;
              throw this.errorAt(
                token,
                'a table function is not supported',
                'add a table with --table NAME=FILE',
              );
            });
            return { kind: 'table', name: identifierText(token), at: spanOf(token) };
          },
        },
      ],
    });
    const alias = this.OPTION(() => this.SUBRULE(this.alias));
    return alias === undefined ? table : { ...table, alias };
  });

  private join = this.RULE(
    'join',
    (): Join =>
      this.OR([
        {
          ALT: (): Join => {
            this.OR2([
              { ALT: () => this.CONSUME(t.Comma) },
              {
                ALT: () => {
                  this.CONSUME(k.cross);
                  this.CONSUME(k.join);
                },
              },
            ]);
            return { type: 'inner', table: this.SUBRULE(this.table) };
          },
        },
        {
          ALT: (): Join => {
            const left = this.OPTION(() => {
              this.CONSUME(k.left);
              this.OPTION2(() => this.CONSUME(k.outer));
              return true;
            });
            this.OPTION3({ GATE: () => !left, DEF: () => this.CONSUME(k.inner) });
            this.CONSUME2(k.join);
            const table = this.SUBRULE2(this.table);
            return { type: left ? 'left' : 'inner', table, ...this.SUBRULE(this.joinCondition) };
          },
        },
      ]),
  );

  private joinCondition = this.RULE(
    'joinCondition',
    (): Pick<Join, 'on' | 'using'> =>
      this.OR({
        ERR_MSG: 'ON or USING',
        DEF: [
          {
            ALT: () => {
              this.CONSUME(k.on);
              return { on: this.SUBRULE(this.expression) };
            },
          },
          {
            ALT: () => {
              const using: Name[] = [];
              this.CONSUME(k.using);
              this.CONSUME(t.Open);
              this.AT_LEAST_ONE_SEP({
                SEP: t.Comma,
                ERR_MSG: 'a column',
                DEF: () => using.push(this.SUBRULE(this.name)),
              });
              this.CONSUME(t.Close);
              return { using };
            },
          },
        ],
      }),
  );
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
