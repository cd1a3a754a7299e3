// Binds the parts of one SELECT other than FROM: its items, conditions, grouping and order.
import {
  type Expression,
  type Name,
  type Ordering,
  operandsOf,
  type Select,
  type SelectItem,
  type Span,
} from '../../../grammar/ast.js';
import { QueryError } from '../../../grammar/errors.js';
import { type AggregateCall, constant, mapTerm, someTerm, type Term } from '../../plan/term.js';
import { foldName } from '../../value/path.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import type { Grouping, Projection } from '../relation.js';
import type { ClauseRules, ExpressionBinder } from './bind-expression.js';
import type { Output, Scope } from './scope.js';
import { typeOfTerm } from './term-type.js';

/** Until the keys are known, an aggregate is a column of this table. */
const AGGREGATE_TABLE = -1;

/** The same for terms that differ only in how their names are spelled. */
const keyOf = (term: Term | AggregateCall): string =>
  JSON.stringify(term, (_, value) => (value?.kind === 'name' ? foldName(value.text) : value));

/** The same for expressions that are written alike in different places. */
const textKeyOf = (expression: Expression | undefined): string =>
  JSON.stringify(expression, (key, value) => (key === 'at' ? undefined : value));

const isAggregated = (term: Term): boolean =>
  someTerm(term, (part) => part.kind === 'column' && part.table === AGGREGATE_TABLE);
const readsRow = (term: Term): boolean =>
  someTerm(term, (part) => part.kind === 'field' || part.kind === 'column');

/** A term with the expression that it came from, for errors. */
type Item = Output & {
  readonly expression: Expression | undefined;
  readonly alias?: string;
  readonly at: Span;
};

export class SelectBinder {
  private readonly aggregates: AggregateCall[] = [];
  private items: Item[] = [];

  constructor(
    private readonly source: string,
    private readonly expressions: ExpressionBinder,
    private readonly scope: Scope,
    private readonly subquery: ClauseRules['subquery'],
  ) {}

  /** In WHERE and ON, a name is a field first. */
  condition(expression: Expression, name: string): Term {
    return this.expressions.bind(expression, this.rowClause(name));
  }

  bind(
    select: Select,
    orderBy: readonly Ordering[],
  ): Pick<Projection, 'where' | 'grouping' | 'terms' | 'columns' | 'distinct' | 'order'> {
    this.items = select.items.flatMap((item) => this.itemsOf(item));
    const { items } = this;
    const columns = items.map((item) => this.columnOf(item));
    const where = select.where && this.condition(select.where, 'WHERE');
    const keys = this.groupKeys(select);
    const having =
      select.having && this.expressions.bind(select.having, this.groupClause('HAVING', true));
    const all: Item[] = [...items];
    const order = orderBy.map((ordering) => this.sortKey(ordering, select.distinct, all));
    const result = { where, columns, order };
    if (keys || having || this.aggregates.length) {
      const grouping: Grouping = {
        keys: keys ?? [],
        aggregates: this.aggregates,
        clause: keys ? 'GROUP BY' : 'this aggregate',
      };
      const regroup = (item: Pick<Item, 'term' | 'expression' | 'at'>): Term =>
        this.overGroups(item, grouping.keys);
      const groupTest =
        having && regroup({ term: having, expression: select.having, at: items[0].at });
      return {
        ...result,
        grouping: { ...grouping, having: groupTest },
        terms: all.map(regroup),
        distinct: select.distinct,
      };
    }
    const terms = all.map(({ term }) => term);
    if (!select.distinct) return { ...result, terms, distinct: false };
    // Grouping by all that is selected keeps memory in proportion to the result.
    return {
      ...result,
      grouping: { keys: terms, aggregates: [], clause: 'DISTINCT' },
      terms: terms.map((_, index) => ({ kind: 'column', table: 0, index })),
      distinct: false,
    };
  }

  /** Where two bare names would give the same heading, each is headed as it was typed. */
  private columnOf(item: Item): Item['column'] {
    const isTwin =
      item.expression?.kind === 'name' &&
      !item.alias &&
      this.items.some((other) => other !== item && other.column.name === item.column.name);
    return isTwin ? { ...item.column, name: this.source.slice(...item.at) } : item.column;
  }

  private groupKeys({ groupBy }: Select): Term[] | undefined {
    if (groupBy !== 'all') return groupBy?.map((key) => this.groupKey(key));
    return this.items
      .map(({ term }) => term)
      .filter((term) => !isAggregated(term) && readsRow(term));
  }

  /** What is sorted by and not selected is added to `all`. */
  private sortKey(
    { expression, descending, nullsFirst }: Ordering,
    distinct: boolean,
    all: Item[],
  ): Projection['order'][number] {
    const position = this.positionAfterStar(expression);
    const term = position
      ? constant(null)
      : (this.itemAt(expression)?.term ??
        this.expressions.bind(expression, this.groupClause('ORDER BY', true)));
    const known = position ? -1 : all.findIndex((item) => keyOf(item.term) === keyOf(term));
    if (known >= 0) return { column: known, descending, nullsFirst, position };
    const at = 'at' in expression ? expression.at : this.items[0].at;
    const hasStar = this.items.some(({ column }) => column.type === 'star');
    if (distinct && !hasStar) {
      throw new QueryError(
        'with DISTINCT, ORDER BY can use only what is selected',
        this.source,
        at,
        'select it too, or use GROUP BY',
      );
    }
    all.push({ term, column: { name: '' }, expression, at });
    return { column: all.length - 1, descending, nullsFirst, position };
  }

  private itemsOf(item: SelectItem): Item[] {
    const { at } = item;
    if (item.kind === 'star') {
      const table = item.table === undefined ? undefined : this.scope.tableNamed(item.table);
      if (item.table !== undefined && !table) {
        throw new QueryError(`no table named "${item.table}" in FROM`, this.source, at);
      }
      return (table ? [table] : this.scope.tables).flatMap((one) =>
        one.outputs.map(({ term, column }) => ({
          term: one.lift(term),
          column,
          expression: undefined,
          at,
        })),
      );
    }
    const { expression, alias } = item;
    const term = this.expressions.bind(expression, this.groupClause('SELECT', false));
    // A column is headed without its table and its quotes.
    const name =
      alias ??
      (expression.kind === 'name' ? this.scope.split(expression).text : this.source.slice(...at));
    return [{ term, column: { name, type: typeOfTerm(term) }, expression, alias, at }];
  }

  private aliased({ text, table }: Name): Item | undefined {
    if (table !== undefined) return undefined;
    return (
      this.items.find(({ alias }) => alias === text) ??
      this.items.find(({ alias }) => alias?.toLowerCase() === text.toLowerCase())
    );
  }

  private resolve(name: Name, aliasFirst: boolean): Term {
    const alias = this.aliased(name)?.term;
    if (alias && aliasFirst) return alias;
    const column = this.scope.find(name);
    if (column) return column;
    if (alias && !isAggregated(alias)) return alias;
    throw this.scope.unknown(name);
  }

  private rowClause(name: string, aliasFirst = false): ClauseRules {
    return { name, resolve: (typed) => this.resolve(typed, aliasFirst), subquery: this.subquery };
  }

  private groupClause(name: string, aliasFirst: boolean): ClauseRules {
    const aggregate: ClauseRules['aggregate'] = (call, type) => {
      const known = this.aggregates.findIndex((other) => keyOf(other) === keyOf(call));
      if (known < 0) this.aggregates.push(call);
      const index = known < 0 ? this.aggregates.length - 1 : known;
      return { kind: 'column', table: AGGREGATE_TABLE, index, type };
    };
    return {
      ...this.rowClause(name, aliasFirst),
      aggregate,
      inner: this.rowClause('another aggregate'),
    };
  }

  /**
   * The item that a whole number stands for, or that a computed expression repeats, whatever its
   * alias.
   */
  private itemAt(expression: Expression): Item | undefined {
    if (expression.kind === 'string') {
      throw new QueryError(
        'this is text, the same for every row',
        this.source,
        expression.at,
        'write a column bare, or in "double quotes"',
      );
    }
    if (expression.kind === 'name') return undefined;
    if (expression.kind !== 'number') {
      return this.items.find((item) => textKeyOf(item.expression) === textKeyOf(expression));
    }
    const item = this.items[Number(expression.text) - 1];
    if (!item) {
      throw new QueryError(
        `there is no column ${expression.text}`,
        this.source,
        expression.at,
        `positions go from 1 to ${this.items.length}`,
      );
    }
    return item;
  }

  private positionAfterStar(expression: Expression): number | undefined {
    if (expression.kind !== 'number' || !/^\d+$/.test(expression.text)) return undefined;
    const star = this.items.findIndex(({ column }) => column.type === 'star');
    const position = Number(expression.text);
    return star >= 0 && position > star ? position : undefined;
  }

  private groupKey(expression: Expression): Term {
    const at = 'at' in expression ? expression.at : this.items[0].at;
    if (this.positionAfterStar(expression)) {
      throw new QueryError(
        'GROUP BY cannot count positions through *',
        this.source,
        at,
        'name the column',
      );
    }
    const term =
      this.itemAt(expression)?.term ??
      this.expressions.bind(expression, this.rowClause('GROUP BY', true));
    if (isAggregated(term)) {
      throw new QueryError('an aggregate cannot stand in GROUP BY', this.source, at);
    }
    return term;
  }

  /** The term as one over a group's row: its keys, then its aggregates. */
  private overGroups(
    { term, expression, at }: Pick<Item, 'term' | 'expression' | 'at'>,
    keys: readonly Term[],
  ): Term {
    const keyTexts = keys.map(keyOf);
    return mapTerm(term, (part) => {
      const index = keyTexts.indexOf(keyOf(part));
      if (index >= 0) return { kind: 'column', table: 0, index };
      if (part.kind === 'column' && part.table === AGGREGATE_TABLE) {
        return { kind: 'column', table: 0, index: keys.length + part.index };
      }
      if (part.kind !== 'field' && part.kind !== 'column') return undefined;
      const isLoose = (name: Name): boolean =>
        someTerm(this.scope.find(name) ?? constant(null), (inner) => keyOf(inner) === keyOf(part));
      const place = (expression && namesOutsideAggregates(expression).find(isLoose)?.at) ?? at;
      const typed = this.source.slice(...place);
      const mend = typed.endsWith('*')
        ? 'name the columns'
        : `add it to GROUP BY, or use an aggregate such as first(${typed})`;
      throw new QueryError(`${typed} is neither grouped nor aggregated`, this.source, place, mend);
    });
  }
}

function namesOutsideAggregates(expression: Expression): Name[] {
  if (expression.kind === 'name') return [expression];
  if (expression.kind === 'call' && AGGREGATES.has(expression.name)) return [];
  return operandsOf(expression).flatMap(namesOutsideAggregates);
}
