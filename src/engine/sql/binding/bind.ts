// Binds a whole query, with its WITH tables, set operations and subqueries, into relations that can
// be run.

import type {
  Query,
  QueryBody,
  Select,
  SetOperation,
  Span,
  TableReference,
} from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import type { BindContext } from '../../filter/bind.js';
import type { Diagnostic, Field } from '../../plan/condition.js';
import {
  type BoundQuery,
  type LogTable,
  type Projection,
  projectionOf,
  type Relation,
} from '../../plan/relation.js';
import { call, column, type SubqueryTerm, someTerm, type Term } from '../../plan/term.js';
import type { Column, Typing } from '../../value/cell.js';
import { MAIN_TABLE, termsOf } from '../running/reads.js';
import type { Setting } from '../setting.js';
import { ExpressionBinder } from './bind-expression.js';
import { FromClause, type FromHost, ONE_ROW } from './bind-from.js';
import { type QueryTail, SelectBinder } from './bind-select.js';
import type { ClauseRules, SelectHost } from './clause.js';
import { contentOf, type TableContent } from './from-table.js';
import { NameChecks, stringsUnder } from './name-checks.js';
import { flattened, narrowed } from './narrowing.js';
import { OuterScope, Scope } from './scope.js';
import { SelectNames } from './select-names.js';
import { commonTyping, typingIn } from './typing.js';

export interface SqlContext extends BindContext {
  readonly setting: Setting;
  /** The tables of `--table`, by their names in lower case. */
  readonly tables: ReadonlyMap<string, Relation | LogTable>;
}

/** What a query can reach beyond itself. */
interface Surroundings {
  /** The tables of the WITH clauses. */
  readonly named: ReadonlyMap<string, Relation>;
  readonly outer?: OuterScope;
}

const NO_TAIL: QueryTail = { orderBy: [] };
const TEMPLATES: Relation = { kind: 'templates', columns: [{ name: 'templates' }] };

/** The tail of a UNION is that of a SELECT * over it, as the table with no name. */
const ALL_OF_UNNAMED: Select = {
  kind: 'select',
  distinct: false,
  items: [{ kind: 'star', at: [0, 0] }],
  joins: [],
  from: { kind: 'table', name: '', at: [0, 0] },
};

/** One row is enough to tell, and no column of it is needed. */
function forExists(query: Query): Query {
  const { body, orderBy, offset, limit = 1 } = query;
  const first = { ...query, limit: Math.min(limit, 1) };
  if (body.kind !== 'select' || body.groupBy || orderBy.length > 0 || offset) return first;
  const items = body.items.map((item) =>
    item.kind === 'star'
      ? ({ kind: 'value', expression: { kind: 'constant', value: true }, at: item.at } as const)
      : item,
  );
  return { ...first, body: { ...body, distinct: false, items } };
}

/** The relation with its columns changed, unless none is. */
function changed(relation: Relation, change: (term: Term, index: number) => Term): Relation {
  const { columns } = relation;
  const before = columns.map((one, index) => column(0, index, typingIn(one)));
  const terms = before.map(change);
  return terms.every((term, index) => term === before[index])
    ? relation
    : projectionOf(relation, terms, { columns });
}

/** With no FROM, a SELECT of nothing but subqueries and constants is one row, as elsewhere. */
function withoutLogIfUnused(projection: Projection): Projection {
  const isDistinct = projection.grouping?.clause === 'DISTINCT';
  const countsRecords =
    projection.from.kind !== 'log' || (projection.grouping !== undefined && !isDistinct);
  const readsRecord = termsOf(projection).some((term) =>
    someTerm(term, ({ kind }) => kind === 'field'),
  );
  return countsRecords || readsRecord ? projection : { ...projection, from: ONE_ROW };
}

class QueryBinder {
  readonly subqueries: Relation[] = [];
  readonly checks: NameChecks;
  private readonly expressions: ExpressionBinder;
  /** By the subquery, so that two that are written alike are one term, and can be one key. */
  private readonly ids = new Map<string, number>();
  private selects = 0;

  constructor(
    private readonly source: string,
    private readonly context: SqlContext,
    query: Query,
  ) {
    this.expressions = new ExpressionBinder(source, context, context.setting);
    this.checks = new NameChecks(source, query);
  }

  query(query: Query, { named: inherited, outer }: Surroundings): Relation {
    const named = new Map(inherited);
    for (const table of query.with) {
      const own = outer && new OuterScope(outer.scope);
      const relation = this.query(table.query, { named: new Map(named), outer: own });
      if (own?.operands.length) {
        throw this.error(
          "a WITH table that uses an outer query's column is not supported",
          table.at,
          'write it in FROM',
        );
      }
      named.set(table.name.toLowerCase(), {
        ...relation,
        columns: this.renamed(relation.columns, table.columns, table.at),
      });
    }
    if (query.body.kind === 'select') return this.select(query.body, query, { named, outer });
    const relation = this.body(query.body, { named, outer });
    const hasTail =
      query.orderBy.length > 0 || query.limit !== undefined || query.offset !== undefined;
    return hasTail
      ? this.select(ALL_OF_UNNAMED, query, { named: named.set('', relation), outer })
      : relation;
  }

  private body(body: QueryBody, surroundings: Surroundings): Relation {
    if (body.kind === 'query') return this.query(body, surroundings);
    if (body.kind === 'select') return this.select(body, NO_TAIL, surroundings);
    return this.combined(
      body,
      this.body(body.left, surroundings),
      this.body(body.right, surroundings),
    );
  }

  private combined({ operator, all, at }: SetOperation, left: Relation, right: Relation): Relation {
    const starPlaces = ({ columns }: Relation): string =>
      columns.map(({ type }) => (type === 'star' ? '*' : 'column')).join();
    if (starPlaces(left) !== starPlaces(right)) {
      const count = ({ columns }: Relation): string =>
        columns.some(({ type }) => type === 'star') ? '*' : String(columns.length);
      const problem = `the two sides of ${operator.toUpperCase()} select different columns`;
      throw this.error(
        `${problem}: ${count(left)} and ${count(right)}`,
        at,
        'select as many on each side',
      );
    }
    const columns = left.columns.map((one, index): Column => {
      return one.type === 'star'
        ? one
        : { name: one.name, ...commonTyping([one, right.columns[index]]) };
    });
    const agreed = (side: Relation): Relation =>
      changed(side, (term, index) => this.expressions.agreement.beside(columns[index], term));
    return { kind: 'set', operator, all, left: agreed(left), right: agreed(right), columns };
  }

  private select(select: Select, tail: QueryTail, surroundings: Surroundings): Relation {
    const scope = new Scope(
      this.source,
      (...check) => this.checks.expectField(...check),
      surroundings.outer,
    );
    const from = new FromClause(scope);
    const host = this.selectHost(scope, from, surroundings);
    from.bind(select, this.fromHost(scope, host, surroundings));
    const projection = new SelectBinder(
      this.source,
      select,
      this.expressions,
      scope,
      from,
      host,
    ).bind(tail);
    return select.from ? flattened(narrowed(projection)) : withoutLogIfUnused(projection);
  }

  private selectHost(scope: Scope, from: FromClause, { named }: Surroundings): SelectHost {
    const selectNumber = this.selects++;
    const bound = (query: Query): { relation: Relation; operands: Term[]; key: string } => {
      const outer = new OuterScope(scope);
      const key = JSON.stringify([selectNumber, query], (name, value) =>
        name === 'at' ? undefined : value,
      );
      return { relation: this.query(query, { named, outer }), operands: outer.operands, key };
    };
    return {
      subquery: (query, at) => {
        const { relation, operands, key } = bound(query);
        return {
          ...this.term('value', relation, operands, key),
          typing: this.onlyColumn(relation, at),
        };
      },
      exists: (query) => {
        const { relation, operands, key } = bound(forExists(query));
        const isPlain = relation.kind === 'projection' && !relation.distinctOn;
        const rows = isPlain ? { ...relation, terms: [], columns: [], order: [] } : relation;
        return this.term('exists', rows, operands, key);
      },
      isIn: (sought, query, at) => {
        const { relation, operands, key } = bound(query);
        const member = column(0, 0, this.onlyColumn(relation, at));
        const [left, right] = this.expressions.agreement.sides(
          { term: sought },
          { term: member },
          false,
        );
        const members = right === member ? relation : changed(relation, () => right);
        return this.term('in', members, [...operands, left], key + JSON.stringify(right));
      },
      warn: this.context.warn,
      hasTable: (name) =>
        named.has(name.toLowerCase()) || this.context.tables.has(name.toLowerCase()),
      declares: (name) => scope.declares(name),
      templates: () => this.term('value', TEMPLATES, [], 'templates'),
      someRecordHas: (log, field) => this.someRecordHas(log, field),
      expectDuration: (term, typed, text) => {
        const { log } = from;
        if (term.kind === 'field' && log !== undefined) {
          this.checks.expectDuration(log, term.field, typed, text);
        }
      },
      asLogged: (term) => from.asLogged(term),
    };
  }

  private someRecordHas(name: string, field: Field): Term {
    const where: Term = { kind: 'not', operands: [call('is null', { kind: 'field', field })] };
    const first = projectionOf({ kind: 'log', name, isSample: true }, [], { where, limit: 1 });
    return this.term('exists', first, [], JSON.stringify(first));
  }

  private term(
    form: SubqueryTerm['form'],
    relation: Relation,
    operands: Term[],
    key: string,
  ): SubqueryTerm {
    const id = this.ids.get(key) ?? this.subqueries.push(relation) - 1;
    this.ids.set(key, id);
    return { kind: 'subquery', form, id, operands };
  }

  private onlyColumn({ columns: [first, another] }: Relation, at: Span): Typing {
    if (another || first.type === 'star') {
      throw this.error('this subquery must select one column', at);
    }
    return typingIn(first);
  }

  private fromHost(scope: Scope, host: SelectHost, surroundings: Surroundings): FromHost {
    const names = new SelectNames(scope, host);
    const clause = (name: string): ClauseRules => ({
      name,
      host,
      resolve: (typed) => names.resolve(typed, { precedence: 'column' }),
    });
    const sourceOf = (reference: TableReference): TableContent => {
      if (reference.kind === 'table') {
        return contentOf(this.table(reference.name, reference.at, surroundings));
      }
      if (reference.kind === 'unnest') {
        const operands = [this.expressions.bind(reference.list, clause('FROM'))];
        const element = { name: reference.alias ?? reference.name };
        const columns = reference.isNumbered ? [element, { name: 'ordinality' }] : [element];
        return { source: { kind: 'unnest', operands }, columns };
      }
      if (!reference.isLateral) return contentOf(this.query(reference.query, surroundings));
      const outer = new OuterScope(scope, true);
      const relation = this.query(reference.query, { ...surroundings, outer });
      const id = this.subqueries.push(relation) - 1;
      return {
        source: { kind: 'lateral', id, operands: outer.operands },
        columns: relation.columns,
      };
    };
    return {
      contentOf: (reference) => {
        if (!reference) {
          return contentOf(
            surroundings.outer?.isLateral ? ONE_ROW : { kind: 'log', name: MAIN_TABLE },
          );
        }
        const { source, columns } = sourceOf(reference);
        return { source, columns: this.renamed(columns, reference.columns, reference.at) };
      },
      bindCondition: (expression) => this.expressions.bind(expression, clause('ON')),
      equality: (a, b) =>
        call('=', ...this.expressions.agreement.sides({ term: a }, { term: b }, false)),
      refuse: (problem, { at }, mend) => {
        throw this.error(problem, at, mend);
      },
    };
  }

  private renamed(
    columns: readonly Column[],
    names: readonly string[] | undefined,
    at: Span,
  ): readonly Column[] {
    if (!names) return columns;
    const fits = names.every((_, index) => columns[index] && columns[index].type !== 'star');
    if (!fits) {
      throw this.error(
        'these names are more than the table has named columns',
        at,
        'give one for each, and select no *',
      );
    }
    return columns.map((one, index) => ({ ...one, name: names[index] ?? one.name }));
  }

  private table(typed: string, at: Span, { named }: Surroundings): Relation | LogTable {
    const name = typed.toLowerCase();
    const table = named.get(name) ?? this.context.tables.get(name);
    if (table) return table;
    if (name === MAIN_TABLE || name === 'log') return { kind: 'log', name: MAIN_TABLE };
    const mend =
      didYouMean(name, [MAIN_TABLE, ...named.keys(), ...this.context.tables.keys()]) ??
      'the input is the table logs; add others with --table NAME=FILE';
    throw this.error(`no table named "${typed}"`, at, mend);
  }

  private error(problem: string, at: Span, mend?: string): QueryError {
    return new QueryError(problem, this.source, at, mend);
  }
}

export const setFilesInQuery = (query: Query): string[] =>
  stringsUnder(query, (node) => (node.kind === 'in-file' ? node.path : undefined));

/** `diagnostics` has, for each log, the columns to warn of if no record has them. */
export function bindQuery(
  query: Query,
  source: string,
  context: SqlContext,
): BoundQuery & { readonly diagnostics: ReadonlyMap<string, readonly Diagnostic[]> } {
  const binder = new QueryBinder(source, context, query);
  const root = binder.query(query, { named: new Map() });
  return { root, subqueries: binder.subqueries, diagnostics: binder.checks.diagnostics };
}
