// Binds the parts of one SELECT other than FROM: its items, conditions, grouping and order.
import {
  type Expression,
  type Name,
  namesIn,
  type Query,
  type Select,
  type SelectItem,
  type Span,
} from '../../../grammar/ast.js';
import { QueryError } from '../../../grammar/errors.js';
import type { Grouping, Projection } from '../../plan/relation.js';
import {
  type AggregateCall,
  column,
  constant,
  someTerm,
  type Term,
  termsOfCall,
} from '../../plan/term.js';
import type { Typing } from '../../value/cell.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import type { ExpressionBinder } from './bind-expression.js';
import type { FromClause } from './bind-from.js';
import {
  AGGREGATE_TABLE,
  type BoundWindow,
  type ClauseRules,
  isAggregated,
  isWindowed,
  placeOf,
  type SelectHost,
  WINDOW_TABLE,
} from './clause.js';
import type { Scope } from './scope.js';
import { type Item, type NameRules, type Precedence, SelectNames } from './select-names.js';
import {
  keyOf,
  looseKeyOf,
  mapWindow,
  overGroups,
  overWindows,
  withOtherSpellings,
} from './stages.js';
import { typingOf } from './typing.js';

export type QueryTail = Pick<Query, 'orderBy' | 'ordersByAll' | 'limit' | 'offset'>;

/** A term, with the expression that it came from, for errors. */
type Placed = Pick<Item, 'term' | 'expression' | 'at'>;

/** The same for expressions that are written alike in different places. */
const textKeyOf = (expression: Expression | undefined): string =>
  JSON.stringify(expression, (key, value) => (key === 'at' ? undefined : value));

const readsRow = (term: Term): boolean =>
  someTerm(term, (part) => part.kind === 'field' || part.kind === 'column');

/** The column of a made-up table that stands for an aggregate or a window. */
function columnFor<Part extends AggregateCall | BoundWindow>(
  table: number,
  list: Part[],
  part: Part,
  typing: Typing | undefined,
): Term {
  const known = list.findIndex((other) => keyOf(other) === keyOf(part));
  return column(table, known < 0 ? list.push(part) - 1 : known, typing);
}

export class SelectBinder {
  private readonly aggregates: AggregateCall[] = [];
  private readonly windows: BoundWindow[] = [];
  private readonly names: SelectNames;
  private readonly items: Item[];
  /** The items, and then what is only sorted or told apart by. */
  private readonly results: Placed[] = [];

  constructor(
    private readonly source: string,
    private readonly select: Select,
    private readonly expressions: ExpressionBinder,
    private readonly scope: Scope,
    private readonly from: FromClause,
    private readonly host: SelectHost,
  ) {
    this.names = new SelectNames(scope, host);
    this.items = this.names.items;
  }

  bind({ orderBy, ordersByAll, limit, offset = 0 }: QueryTail): Projection {
    const { select, items } = this;
    for (const item of select.items) items.push(...this.itemsOf(item));
    this.results.push(...items);
    const where = select.where && this.expressions.bind(select.where, this.rowClause('WHERE'));
    const keys = this.groupKeys();
    const isKey = (term: Term): boolean => keys?.some((key) => keyOf(key) === keyOf(term)) === true;
    if (keys || select.having || this.aggregates.length > 0) this.names.isGrouped = isKey;
    const having = select.having && this.placed(select.having, this.groupClause('HAVING', 'key'));
    const qualify = select.qualify && this.qualification(select.qualify);
    const order = ordersByAll
      ? this.allColumns(orderBy[0].expression).map((key) => ({ ...orderBy[0], ...key }))
      : orderBy.map((ordering) => ({ ...ordering, ...this.sortKey(ordering.expression) }));
    const distinctOn = select.distinctOn?.map((key) => this.sortKey(key).column);
    const projection: Projection = {
      kind: 'projection',
      ...this.stages(where, keys, having, qualify),
      columns: items.map((item) => this.columnOf(item)),
      order: order.map(({ column, descending, nullsFirst, position }) => ({
        column,
        descending,
        nullsFirst,
        position,
      })),
      distinctOn,
      limit,
      offset,
    };
    return select.distinct ? distinct(projection) : projection;
  }

  /** Rows are filtered, then grouped, then given their windows, and then qualified. */
  private stages(
    where: Term | undefined,
    keys: Term[] | undefined,
    having: Placed | undefined,
    qualify: Placed | undefined,
  ): Pick<Projection, 'from' | 'joins' | 'where' | 'grouping' | 'terms'> {
    const results = this.results.concat(qualify ?? []);
    const groups = keys !== undefined || having !== undefined || this.aggregates.length > 0;
    const { grouping, terms, windows } = groups
      ? this.grouped(keys, results, having)
      : { grouping: undefined, terms: results.map(({ term }) => term), windows: this.windows };
    const rows = { ...this.from.finish(where), grouping };
    if (windows.length === 0) return { ...rows, terms };
    if (this.from.unnestsItems) {
      throw this.error(
        'unnest beside a window function is not supported',
        results[0].at,
        'move unnest to FROM',
      );
    }
    const staged = overWindows(rows, windows, terms);
    const test = qualify && staged.terms.pop();
    return { ...staged, joins: [], where: test };
  }

  private grouped(
    typedKeys: Term[] | undefined,
    results: readonly Placed[],
    having: Placed | undefined,
  ): { grouping: Grouping; terms: Term[]; windows: BoundWindow[] } {
    const ofWindows = this.windows.flatMap(({ call, partitionBy, orderBy }) => [
      ...termsOfCall(call),
      ...partitionBy,
      ...orderBy.terms,
    ]);
    const used = results.concat(having ?? []).map(({ term }) => term);
    const keys = withOtherSpellings(typedKeys ?? [], [...used, ...ofWindows]);
    const regroup = (term: Term, places: readonly Placed[]): Term =>
      overGroups(term, keys, (part) => this.refuseUngrouped(part, places));
    const clause = typedKeys ? 'GROUP BY' : 'this aggregate';
    const windowed = results.filter(({ term }) => isWindowed(term));
    return {
      terms: results.map((result) => regroup(result.term, [result])),
      grouping: {
        keys,
        aggregates: this.aggregates,
        having: having && regroup(having.term, [having]),
        clause,
      },
      windows: this.windows.map((window) => mapWindow(window, (term) => regroup(term, windowed))),
    };
  }

  private refuseUngrouped(part: Term, places: readonly Placed[]): never {
    const isPart = (name: Name): boolean =>
      someTerm(this.scope.find(name) ?? constant(null), (inner) => keyOf(inner) === keyOf(part));
    const isOutside = (inner: Expression): boolean =>
      inner.kind !== 'call' || !AGGREGATES.has(inner.name) || inner.over !== undefined;
    const names = places.flatMap(({ expression }) =>
      expression ? namesIn(expression, isOutside) : [],
    );
    const place = names.find(isPart)?.at ?? places[0].at;
    const typed = this.source.slice(...place);
    const mend = typed.endsWith('*')
      ? 'name the columns'
      : `add it to GROUP BY, or use an aggregate such as first(${typed})`;
    throw this.error(`${typed} is neither grouped nor aggregated`, place, mend);
  }

  private qualification(expression: Expression): Placed {
    const test = this.placed(expression, this.windowClause('QUALIFY', 'column'));
    if (this.windows.length > 0) return test;
    throw this.error('QUALIFY needs a window function', test.at, 'use WHERE or HAVING');
  }

  /** Where two bare names would give the same heading, each is headed as it was typed. */
  private columnOf(item: Item): Item['column'] {
    const isTwin =
      item.expression?.kind === 'name' &&
      !item.alias &&
      this.items.some((other) => other !== item && other.column.name === item.column.name);
    return isTwin ? { ...item.column, name: this.source.slice(...item.at) } : item.column;
  }

  private itemsOf(item: SelectItem): Item[] {
    const { at } = item;
    if (item.kind === 'star') {
      const table = item.table === undefined ? undefined : this.scope.tableNamed(item.table);
      if (item.table !== undefined && !table) {
        throw this.error(`no table named "${item.table}" in FROM`, at);
      }
      return this.scope.starOf(table).map((output) => ({ ...output, expression: undefined, at }));
    }
    const { expression, alias } = item;
    const term = this.expressions.bind(expression, this.windowClause('SELECT', 'column'));
    // A column is headed without its table and its quotes.
    const name =
      alias ??
      (expression.kind === 'name' ? this.scope.split(expression).text : this.source.slice(...at));
    return [{ term, column: { name, ...typingOf(term) }, expression, alias, at }];
  }

  private groupKeys(): Term[] | undefined {
    const { groupBy } = this.select;
    if (groupBy !== 'all') return groupBy?.map((key) => this.groupKey(key));
    // A column of a subquery is a key even if it is the same in every row.
    const namesColumn = ({ expression }: Item): boolean =>
      !expression || namesIn(expression).length > 0;
    return this.items
      .filter(
        (item) =>
          !isAggregated(item.term) &&
          !isWindowed(item.term) &&
          (readsRow(item.term) || namesColumn(item)),
      )
      .map(({ term }) => term);
  }

  private groupKey(expression: Expression): Term {
    const at = placeOf(expression) ?? this.items[0].at;
    if (this.positionAfterStar(expression)) {
      throw this.error('GROUP BY cannot count positions through *', at, 'name the column');
    }
    const clause = this.rowClause('GROUP BY', {
      precedence: 'key',
      takesAggregates: true,
      takesWindows: true,
    });
    const term = this.itemAt(expression)?.term ?? this.expressions.bind(expression, clause);
    if (isAggregated(term)) throw this.error('an aggregate cannot stand in GROUP BY', at);
    if (isWindowed(term)) {
      throw this.error('a window function cannot stand in GROUP BY', at, 'use a subquery');
    }
    return term;
  }

  private allColumns(all: Expression): { column: number; position?: number }[] {
    if (!this.hasStar) return this.items.map((_, column) => ({ column }));
    throw this.error(
      'ORDER BY ALL cannot go with the * of a log',
      placeOf(all) as Span,
      'name the columns',
    );
  }

  private get hasStar(): boolean {
    return this.items.some(({ column }) => column.type === 'star');
  }

  /** What is sorted by and not selected is added to the results. */
  private sortKey(expression: Expression): { column: number; position?: number } {
    const { results, select } = this;
    const at = placeOf(expression) ?? this.items[0].at;
    const position = this.positionAfterStar(expression);
    if (position) {
      return { column: results.push({ term: constant(null), expression, at }) - 1, position };
    }
    const term =
      this.itemAt(expression)?.term ??
      this.expressions.bind(expression, this.windowClause('ORDER BY', 'alias'));
    const exact = results.findIndex((result) => keyOf(result.term) === keyOf(term));
    if (exact >= 0) return { column: exact };
    if (!select.distinct || this.hasStar) {
      return { column: results.push({ term, expression, at }) - 1 };
    }
    const loose = results.findIndex((result) => looseKeyOf(result.term) === looseKeyOf(term));
    if (loose >= 0) return { column: loose };
    throw this.error(
      'with DISTINCT, ORDER BY can use only what is selected',
      at,
      'select it too, or use GROUP BY',
    );
  }

  /**
   * The item that a whole number stands for, or that a computed expression repeats, whatever its
   * alias.
   */
  private itemAt(expression: Expression): Item | undefined {
    if (expression.kind === 'string') {
      throw this.error(
        'this is text, the same for every row',
        expression.at,
        'write a column bare, or in "double quotes"',
      );
    }
    if (expression.kind === 'name') return undefined;
    if (expression.kind !== 'number') {
      return this.items.find((item) => textKeyOf(item.expression) === textKeyOf(expression));
    }
    const item = this.items[Number(expression.text) - 1];
    if (item) return item;
    throw this.error(
      `there is no column ${expression.text}`,
      expression.at,
      `positions go from 1 to ${this.items.length}`,
    );
  }

  private positionAfterStar(expression: Expression): number | undefined {
    if (expression.kind !== 'number' || !/^\d+$/.test(expression.text)) return undefined;
    const star = this.items.findIndex(({ column }) => column.type === 'star');
    const position = Number(expression.text);
    return star >= 0 && position > star ? position : undefined;
  }

  private placed(expression: Expression, clause: ClauseRules): Placed {
    const at = placeOf(expression) ?? this.items[0].at;
    return { term: this.expressions.bind(expression, clause), expression, at };
  }

  private rowClause(name: string, rules: NameRules = { precedence: 'column' }): ClauseRules {
    return {
      name,
      host: this.host,
      resolve: (typed) => this.names.resolve(typed, rules),
      unnest: (list) => this.from.unnest(list),
    };
  }

  private groupClause(name: string, precedence: Precedence, takesWindows = false): ClauseRules {
    return {
      ...this.rowClause(name, { precedence, takesAggregates: true, takesWindows }),
      aggregates: {
        add: (call, typing) => columnFor(AGGREGATE_TABLE, this.aggregates, call, typing),
        inner: this.rowClause('another aggregate'),
      },
    };
  }

  private windowClause(name: string, precedence: Precedence): ClauseRules {
    return {
      ...this.groupClause(name, precedence, true),
      windows: {
        add: (window, typing) => columnFor(WINDOW_TABLE, this.windows, window, typing),
        named: this.select.windows ?? [],
        inner: this.groupClause('another window function', 'column'),
      },
    };
  }

  private error(problem: string, at: Span, mend?: string): QueryError {
    return new QueryError(problem, this.source, at, mend);
  }
}

function distinct(projection: Projection): Projection {
  const { grouping, terms, columns } = projection;
  if (grouping) return { ...projection, distinctOn: [...columns.keys()] };
  // Grouping by all that is selected keeps memory in proportion to the result.
  return {
    ...projection,
    grouping: { keys: terms, aggregates: [], clause: 'DISTINCT' },
    terms: terms.map((_, index) => column(0, index)),
  };
}
