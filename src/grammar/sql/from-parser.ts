// The FROM clause of the SQL grammar: tables, their aliases and their joins.
import type { Join, JoinType, Name, Renaming, TableReference, TableSource } from '../ast.js';
import { spanOf } from '../parser-base.js';
import { SqlCallParser } from './call-parser.js';
import { callOf, identifierText } from './nodes.js';
import * as t from './tokens.js';

const k = t.keyword;

/** A table and what is joined to it, in order. */
interface Tables {
  readonly from: TableReference;
  readonly joins: readonly Join[];
}

const isOuter = ({ type }: Join): boolean => type === 'right' || type === 'full';

export abstract class SqlFromParser extends SqlCallParser {
  protected tables = this.RULE('tables', (): Tables => {
    const first = this.SUBRULE(this.tableOrGroup);
    const joins: Join[] = this.ACTION(() => [...first.joins]);
    let followsComma = false;
    this.MANY(() => {
      const start = this.ACTION(() => this.LA(1));
      const added = this.SUBRULE(this.join);
      this.ACTION(() => {
        followsComma ||= start.tokenType === t.Comma;
        if (followsComma && added.some(isOuter)) {
          const problem = 'a RIGHT or FULL JOIN after a comma is not supported';
          throw this.errorAt(start, problem, 'write CROSS JOIN for the comma, or use a subquery');
        }
        joins.push(...added);
      });
    });
    return { from: first.from, joins };
  });

  /** Whether the brackets ahead hold tables, and not a query. */
  private opensGroup(): boolean {
    let ahead = 1;
    while (this.wordAt(ahead + 1) === '(') ahead++;
    return !this.opensSubquery(ahead);
  }

  private tableOrGroup = this.RULE(
    'tableOrGroup',
    (): Tables =>
      this.OR({
        ERR_MSG: 'a table, such as logs, or (SELECT ...)',
        DEF: [
          {
            GATE: () => this.opensGroup(),
            ALT: (): Tables => {
              this.CONSUME(t.Open);
              const tables = this.nested(() => this.SUBRULE(this.tables));
              this.CONSUME(t.Close);
              return tables;
            },
          },
          {
            ALT: (): Tables => {
              const source = this.SUBRULE(this.tableSource);
              const renaming = this.OPTION(() => this.SUBRULE(this.renaming));
              return { from: { ...source, ...renaming }, joins: [] };
            },
          },
        ],
      }),
  );

  private tableSource = this.RULE(
    'tableSource',
    (): TableSource =>
      this.OR([
        { ALT: (): TableSource => ({ kind: 'derived', ...this.SUBRULE(this.subquery) }) },
        {
          GATE: () => this.wordAt(1) === 'lateral' && this.wordAt(2) === '(',
          ALT: (): TableSource => {
            this.CONSUME(t.Word);
            return { kind: 'derived', isLateral: true, ...this.SUBRULE2(this.subquery) };
          },
        },
        {
          GATE: () => this.wordAt(this.wordAt(1) === 'lateral' ? 3 : 2) === '(',
          ALT: () => this.SUBRULE(this.tableFunction),
        },
        {
          ALT: (): TableSource => {
            const token = this.CONSUME(t.Identifier);
            return { kind: 'table', name: identifierText(token), at: spanOf(token) };
          },
        },
      ]),
  );

  private tableFunction = this.RULE('tableFunction', (): TableSource => {
    this.accept('lateral');
    const token = this.CONSUME(t.Identifier);
    const name = token.image.toLowerCase();
    const at = spanOf(token);
    this.ACTION(() => {
      if (/^(?:unnest|generate_series|range)$/.test(name)) return;
      const mend = 'add a table with --table NAME=FILE, or spread a list with unnest()';
      throw this.errorAt(token, 'a table function is not supported', mend);
    });
    this.CONSUME(t.Open);
    const args = this.nested(() => this.SUBRULE(this.expressions));
    this.CONSUME(t.Close);
    const isNumbered = Boolean(this.accept('with') && this.expect('ordinality'));
    return this.ACTION((): TableSource => {
      if (name === 'unnest' && args.length > 1) {
        throw this.errorAt(token, 'unnest takes one list', 'unnest each list by itself');
      }
      const list = name === 'unnest' ? args[0] : callOf(name, args, at);
      return { kind: 'unnest', list, isNumbered, name, at };
    });
  });

  private renaming = this.RULE('renaming', (): Renaming => {
    const alias = this.SUBRULE(this.alias);
    const columns = this.OPTION(() => this.SUBRULE(this.columnNames));
    return { alias, ...(columns && { columns }) };
  });

  protected columnNames = this.RULE('columnNames', (): string[] => {
    const names: string[] = [];
    this.CONSUME(t.Open);
    this.AT_LEAST_ONE_SEP({
      SEP: t.Comma,
      ERR_MSG: 'a name for the column',
      DEF: () => names.push(identifierText(this.CONSUME(t.Identifier))),
    });
    this.CONSUME(t.Close);
    return names;
  });

  protected alias = this.RULE('alias', (): string =>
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

  /** One join; or several, if its table is a group in brackets. */
  private join = this.RULE('join', (): Join[] => {
    const start = this.ACTION(() => this.LA(1));
    const type = this.SUBRULE(this.joinType);
    const { from: table, joins } = this.SUBRULE(this.tableOrGroup);
    return this.ACTION((): Join[] => {
      // Only beside a plain product do the brackets change nothing.
      if (joins.length > 0 && (type !== 'cross' || joins.some(isOuter))) {
        const problem = 'a join to a group of tables in brackets is not supported';
        throw this.errorAt(start, problem, 'put the group first, or make it a subquery');
      }
      if (type === 'cross') return [{ type: 'inner', table }, ...joins];
      const needsNoCondition = table.kind === 'unnest' && !/^(?:on|using)$/.test(this.wordAt(1));
      return [{ type, table, ...(needsNoCondition ? {} : this.SUBRULE(this.joinCondition)) }];
    });
  });

  private joinType = this.RULE('joinType', (): JoinType | 'cross' => {
    const token = this.LA(1);
    this.OR(
      [t.Comma, k.join, k.cross, k.inner, k.left, k.right, k.full].map((type) => ({
        ALT: () => this.CONSUME(type),
      })),
    );
    const word = token.image.toLowerCase();
    if (word === ',') return 'cross';
    if (word === 'join') return 'inner';
    if (word !== 'cross' && word !== 'inner') this.accept('outer');
    this.CONSUME2(k.join);
    return word as JoinType | 'cross';
  });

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
