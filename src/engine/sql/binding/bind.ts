// Binds a whole query, with its WITH tables, unions and subqueries, into relations that can be run.
import type { Query, QueryBody, Select, Span, TableReference } from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import type { BindContext } from '../../filter/bind.js';
import { type Diagnostic, type Field, has } from '../../plan/condition.js';
import { call } from '../../plan/term.js';
import type { Column, Table } from '../../value/cell.js';
import type { BoundQuery, LogTable, Relation } from '../relation.js';
import type { Setting } from '../setting.js';
import { type ClauseRules, ExpressionBinder } from './bind-expression.js';
import { FromClause } from './bind-from.js';
import { SelectBinder } from './bind-select.js';
import { Scope } from './scope.js';
import { castName } from './term-type.js';

export const MAIN_TABLE = 'logs';

export interface SqlContext extends BindContext {
  readonly setting: Setting;
  /**
   * The tables of `--table`, by their names in lower case: rows, or `log` for one that is read as a
   * log.
   */
  readonly tables: ReadonlyMap<string, Table | 'log'>;
}

/** The tables of the WITH clauses in reach. */
type Named = ReadonlyMap<string, Relation>;
type Tail = Pick<Query, 'orderBy' | 'limit' | 'offset'>;

const NO_TAIL: Tail = { orderBy: [] };

class QueryBinder {
  readonly subqueries: Relation[] = [];
  /** For each log, a diagnostic on each column that is asked of it. */
  readonly diagnostics = new Map<string, Map<string, Diagnostic>>();
  private readonly expressions: ExpressionBinder;
  private readonly aliases: ReadonlySet<string>;

  constructor(
    private readonly source: string,
    private readonly context: SqlContext,
    query: Query,
  ) {
    this.expressions = new ExpressionBinder(source, context, context.setting);
    this.aliases = new Set(
      stringsUnder(query, (node) => (node.kind === 'value' ? node.alias : undefined)),
    );
  }

  query(query: Query, inherited: Named, outer: Scope | undefined): Relation {
    const named = new Map(inherited);
    for (const table of query.with) {
      named.set(table.name.toLowerCase(), this.query(table.query, new Map(named), undefined));
    }
    if (query.body.kind === 'select') return this.select(query.body, query, named, outer);
    const relation = this.body(query.body, named, outer);
    if (query.orderBy.length === 0 && query.limit === undefined && query.offset === undefined) {
      return relation;
    }
    // The tail of a UNION is that of a SELECT * over it.
    const at: Span = [0, 0];
    const all: Select = {
      kind: 'select',
      distinct: false,
      items: [{ kind: 'star', at }],
      joins: [],
      from: { kind: 'table', name: '', at },
    };
    return this.select(all, query, new Map([...named, ['', relation]]), outer);
  }

  private body(body: QueryBody, named: Named, outer: Scope | undefined): Relation {
    if (body.kind === 'query') return this.query(body, named, outer);
    if (body.kind === 'select') return this.select(body, NO_TAIL, named, outer);
    const left = this.body(body.left, named, outer);
    const right = this.body(body.right, named, outer);
    const starPlaces = ({ columns }: Relation): string =>
      columns.map(({ type }) => (type === 'star' ? '*' : 'column')).join();
    if (starPlaces(left) !== starPlaces(right)) {
      const count = ({ columns }: Relation): string =>
        columns.some(({ type }) => type === 'star') ? '*' : String(columns.length);
      throw new QueryError(
        `the two sides of UNION select different columns: ${count(left)} and ${count(right)}`,
        this.source,
        body.at,
        'select as many on each side',
      );
    }
    return {
      kind: 'union',
      all: body.all,
      left,
      right,
      columns: left.columns.map((column, index) => ({
        ...column,
        type: column.type === right.columns[index].type ? column.type : undefined,
      })),
    };
  }

  private select(
    select: Select,
    { orderBy, limit, offset = 0 }: Tail,
    named: Named,
    outer: Scope | undefined,
  ): Relation {
    const scope = new Scope(
      this.source,
      (log, field, typed) => this.addDiagnostic(log, field, typed),
      outer,
    );
    const subquery: ClauseRules['subquery'] = (query, at, wanted) => {
      const relation = this.query(query, named, scope);
      const [column, another] = relation.columns;
      if (another || column.type === 'star') {
        throw new QueryError('this subquery must select one column', this.source, at);
      }
      const cast = wanted && !column.type ? castColumn(relation, wanted) : relation;
      this.subqueries.push(cast);
      return { id: this.subqueries.length - 1, type: cast.columns[0].type };
    };
    const binder = new SelectBinder(this.source, this.expressions, scope, subquery);
    const from = new FromClause(select.from, select.joins, scope, {
      relationOf: (reference) => this.table(reference, named),
      bindCondition: (expression) => binder.condition(expression, 'ON'),
      refuse: (problem, { at }, mend) => {
        throw new QueryError(problem, this.source, at, mend);
      },
    });
    const bound = binder.bind(select, orderBy);
    // With no FROM, a SELECT of nothing but subqueries and constants is one row, as everywhere
    // else.
    const readsLogs =
      select.from !== undefined ||
      bound.grouping !== undefined ||
      JSON.stringify([bound.terms, bound.where]).includes('"kind":"field"');
    const oneRow: Relation = { kind: 'table', table: { columns: [], rows: [[]] }, columns: [] };
    return {
      kind: 'projection',
      ...bound,
      ...(readsLogs ? from.finish(bound.where) : { from: oneRow, joins: [] }),
      limit,
      offset,
    };
  }

  private table(reference: TableReference | undefined, named: Named): Relation | LogTable {
    if (reference?.kind === 'derived') return this.query(reference.query, named, undefined);
    if (!reference) return { kind: 'log', name: MAIN_TABLE };
    const name = reference.name.toLowerCase();
    const defined = named.get(name);
    if (defined) return defined;
    const given = this.context.tables.get(name);
    if (given === 'log') return { kind: 'log', name };
    if (given) return { kind: 'table', table: given, columns: given.columns };
    if (name === MAIN_TABLE || name === 'log') return { kind: 'log', name: MAIN_TABLE };
    const mend =
      didYouMean(name, [MAIN_TABLE, ...named.keys(), ...this.context.tables.keys()]) ??
      'the input is the table logs; add others with --table NAME=FILE';
    throw new QueryError(`no table named "${reference.name}"`, this.source, reference.at, mend);
  }

  private addDiagnostic(log: string, field: Field, typed: string): void {
    if (field.kind.startsWith('_')) return;
    const warning = `no record that was read from ${log} has "${typed}"${this.hintFor(typed)}`;
    const ofLog = this.diagnostics.get(log) ?? new Map<string, Diagnostic>();
    ofLog.set(JSON.stringify(field), { warning, clearedBy: has(field), name: typed });
    this.diagnostics.set(log, ofLog);
  }

  /** What may have been meant by a name that no record has. */
  private hintFor(typed: string): string {
    if (this.aliases.has(typed)) {
      return ' (an alias can be used only in GROUP BY, HAVING and ORDER BY)';
    }
    const isCompared = this.source
      .split(`"${typed}"`)
      .slice(0, -1)
      .some((before) => /(?:=|<>|like|in \()\s*$/i.test(before));
    return isCompared ? " (text goes in 'single quotes')" : '';
  }
}

/** A relation of one column, with that column as times or levels. */
function castColumn(from: Relation, type: Column['type']): Relation {
  const terms = [call(castName(type), { kind: 'column', table: 0, index: 0 })];
  return {
    kind: 'projection',
    from,
    joins: [],
    terms,
    columns: [{ ...from.columns[0], type }],
    distinct: false,
    order: [],
    offset: 0,
  };
}

/** The strings that `pick` finds in the nodes of a syntax tree. */
function stringsUnder(node: unknown, pick: (node: Record<string, unknown>) => unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const found = pick(node as Record<string, unknown>);
  const below = Object.values(node).flatMap((inner) => stringsUnder(inner, pick));
  return typeof found === 'string' ? [found, ...below] : below;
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
  const root = binder.query(query, new Map(), undefined);
  return {
    root,
    subqueries: binder.subqueries,
    diagnostics: new Map(
      [...binder.diagnostics].map(([log, diagnostics]) => [log, [...diagnostics.values()]]),
    ),
  };
}
