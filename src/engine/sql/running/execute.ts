import { LqError } from '../../../grammar/errors.js';
import type { Cursor } from '../../plan/cursor.js';
import { MemoryBudget } from '../../plan/memory.js';
import type { GroupsTask, RowsTask } from '../../plan/plan.js';
import {
  conjunctsOf,
  constant,
  type Lookup,
  mapTerm,
  partsOf,
  type RowSource,
  someTerm,
  type Term,
} from '../../plan/term.js';
import type { Cell, Table } from '../../value/cell.js';
import { groupKey, type Row } from '../compare.js';
import { makeAggregate } from '../functions/aggregates.js';
import type { BoundQuery, Projection, Relation } from '../relation.js';
import type { Setting } from '../setting.js';
import { spreadStars } from '../star.js';
import { compileJoinKey, compileTerm, compileTest, type Environment } from './evaluate.js';
import { type Groups, groupsSink, rowsSink, TopRows } from './groups-task.js';
import { distinctRows, joinRows, type RelationalSteps, rowKey } from './relational.js';

export interface SqlHost {
  readonly setting: Setting;
  readonly maxMemory: number | undefined;
  /** Reads a log once, and gives each thread's state. */
  readonly steps: RelationalSteps;
  gather(log: string, task: GroupsTask | RowsTask): Promise<unknown[]>;
}

/** A SELECT that needs no more than one record at a time. */
export interface StreamedSelect {
  readonly log: string;
  readonly source: RowSource;
  readonly terms: readonly Term[];
  readonly offset: number;
  readonly limit: number | undefined;
}

const termsOf = ({ joins, where, grouping, terms }: Projection): Term[] =>
  [
    ...joins.map(({ on }) => on),
    where,
    ...terms,
    ...(grouping?.keys ?? []),
    grouping?.having,
    ...(grouping?.aggregates ?? []).flatMap(({ operands, filter }) => [...operands, filter]),
  ].filter((term) => term !== undefined);

const subqueryIdsIn = (term: Term): number[] => [
  ...(term.kind === 'subquery' ? [term.id] : []),
  ...partsOf(term).flatMap(subqueryIdsIn),
];

/** How many times running the query reads each log. */
export function countReads({ root, subqueries }: BoundQuery): Map<string, number> {
  const reads = new Map<string, number>();
  const relations = new Set([root]);
  for (const relation of relations) {
    if (relation.kind === 'union') relations.add(relation.left).add(relation.right);
    if (relation.kind !== 'projection') continue;
    if (relation.from.kind === 'log') {
      reads.set(relation.from.name, (reads.get(relation.from.name) ?? 0) + 1);
    } else relations.add(relation.from);
    for (const join of relation.joins) relations.add(join.relation);
    for (const id of termsOf(relation).flatMap(subqueryIdsIn)) relations.add(subqueries[id]);
  }
  return reads;
}

/**
 * The equalities in a join's condition that have the joined table on one side, and only earlier
 * tables on the other.
 */
function equalKeys(on: Term | undefined, table: number): Lookup['keys'] {
  const isOwn = (part: Term): boolean => part.kind === 'column' && part.table === table;
  const isLater = (part: Term): boolean => part.kind === 'column' && part.table >= table;
  const isOther = (part: Term): boolean =>
    part.kind === 'field' || (part.kind === 'column' && part.table !== table);
  return conjunctsOf(on).flatMap((term) => {
    const sides =
      term.kind === 'call' && term.name === '=' ? [term.operands, term.operands.toReversed()] : [];
    return sides
      .filter(
        ([before, own]) =>
          !someTerm(before, isLater) && someTerm(own, isOwn) && !someTerm(own, isOther),
      )
      .map(([before, own]) => [before, own] as const);
  });
}

/**
 * Runs a bound query. The scan filters, projects and pre-aggregates; what comes after is the
 * relational step.
 */
export class Executor {
  private readonly results = new Map<Relation, Promise<readonly Row[]>>();

  constructor(
    private readonly query: BoundQuery,
    private readonly host: SqlHost,
  ) {}

  async table(): Promise<Table> {
    return { columns: this.query.root.columns, rows: await this.rowsOf(this.query.root) };
  }

  /** The query as a stream, if it is one. What it joins to, and its subqueries, are run first. */
  async stream(): Promise<StreamedSelect | undefined> {
    const { root } = this.query;
    if (
      root.kind !== 'projection' ||
      root.from.kind !== 'log' ||
      root.grouping ||
      root.distinct ||
      root.order.length
    ) {
      return undefined;
    }
    const settle = await this.runSubqueries(root);
    return {
      log: root.from.name,
      source: await this.sourceOf(root, settle),
      terms: root.terms.map(settle),
      offset: root.offset,
      limit: root.limit,
    };
  }

  private rowsOf(relation: Relation): Promise<readonly Row[]> {
    const result = this.results.get(relation) ?? this.compute(relation);
    this.results.set(relation, result);
    return result;
  }

  private async compute(relation: Relation): Promise<readonly Row[]> {
    if (relation.kind === 'table') return relation.table.rows;
    if (relation.kind === 'union') {
      const rows = [...(await this.rowsOf(relation.left)), ...(await this.rowsOf(relation.right))];
      return relation.all ? rows : distinctRows(rows, relation.columns.length);
    }
    const { order, offset, limit, columns } = relation;
    const byPosition = order.some(({ position }) => position !== undefined);
    const most =
      limit === undefined || byPosition || relation.distinct ? undefined : offset + limit;
    let rows = await this.project(relation, most);
    if (relation.distinct) rows = distinctRows(rows, columns.length);
    if (byPosition) rows = fillPositions(relation, rows);
    return this.host.steps
      .sort(rows, order, offset, limit)
      .map((row) => row.slice(0, columns.length));
  }

  /**
   * The rows in input order; with `most`, they include at least the first so many of the sorted
   * result.
   */
  private async project(projection: Projection, most: number | undefined): Promise<readonly Row[]> {
    const { grouping, order } = projection;
    const settle = await this.runSubqueries(projection);
    const source = await this.sourceOf(projection, settle);
    const terms = projection.terms.map(settle);
    if (!grouping) {
      const states = await this.gather(projection, {
        kind: 'rows',
        source,
        terms,
        order,
        limit: most,
        clause: order.length ? 'ORDER BY' : 'a subquery or a join',
      });
      return (states as Row[][])
        .flat()
        .sort((a, b) => (a[terms.length] as number) - (b[terms.length] as number));
    }
    const aggregates = grouping.aggregates.map((call) => ({
      ...call,
      operands: call.operands.map(settle),
      filter: call.filter && settle(call.filter),
    }));
    const task: GroupsTask = {
      kind: 'groups',
      source,
      keys: grouping.keys.map(settle),
      aggregates,
      clause: grouping.clause,
    };
    const environment = this.environment();
    const readers = terms.map((term) => compileTerm(term, environment));
    const top = new TopRows(order, most);
    const sortKeys: Cell[] = readers.map(() => null);
    for (const group of this.mergeGroups(
      task,
      (await this.gather(projection, task)) as Groups[],
      grouping.having && settle(grouping.having),
    )) {
      environment.rows[0] = group;
      for (const { column } of order) sortKeys[column] = readers[column]();
      if (top.admits(sortKeys)) top.add(readers.map((read) => read()));
    }
    return top.rows;
  }

  /**
   * Merges the threads' groups, and gives those that HAVING accepts, in the order first seen. Each
   * row lasts until the next.
   */
  private *mergeGroups(
    task: GroupsTask,
    parts: readonly Groups[],
    having: Term | undefined,
  ): Generator<Row> {
    const budget = new MemoryBudget(this.host.maxMemory, task.clause);
    const aggregates = task.aggregates.map((call) =>
      makeAggregate(call, budget, this.host.setting.text),
    );
    const joined = <Item>(column: (part: Groups) => Item[]): Item[] =>
      ([] as Item[]).concat(...parts.map(column));
    const firsts = joined((part) => part.firsts);
    const keys = task.keys.map((_, index) => joined((part) => part.keys[index]));
    const states = aggregates.map((_, index) => joined((part) => part.states[index]));
    // One row is filled again for each group, since there may be millions.
    const row: Cell[] = [...keys, ...states].map(() => null);
    const rowOf = (group: number): Row => {
      for (let i = 0; i < keys.length; i++) row[i] = keys[i][group];
      for (let i = 0; i < states.length; i++) {
        row[keys.length + i] = aggregates[i].result(states[i][group]);
      }
      return row;
    };
    const merge = (a: number, b: number): number => {
      // The earlier one stands for both, so that `200` or `"200"` shows whichever came first.
      const into = firsts[a] <= firsts[b] ? a : b;
      for (let i = 0; i < states.length; i++) {
        states[i][into] = aggregates[i].merge(states[i][into], states[i][a + b - into]);
      }
      return into;
    };
    const environment = this.environment();
    const holds = compileTest(having, environment);
    const accepts = (group: number): boolean => {
      environment.rows[0] = rowOf(group);
      return holds();
    };
    const groups = this.host.steps.group(
      keys.length === 1
        ? keys[0].map(groupKey)
        : firsts.map((_, group) => rowKey(keys.map((column) => column[group]))),
      merge,
      having && accepts,
    );
    for (const group of groups.sort((a, b) => firsts[a] - firsts[b] || a - b)) yield rowOf(group);
  }

  private async gather({ from }: Projection, task: GroupsTask | RowsTask): Promise<unknown[]> {
    if (from.kind === 'log') return this.host.gather(from.name, task);
    const environment = this.environment();
    const budget = new MemoryBudget(this.host.maxMemory, task.clause);
    const unjoined = { ...task, source: { lookups: [], where: task.source.where } };
    const sink =
      unjoined.kind === 'groups'
        ? groupsSink(unjoined, environment, budget)
        : rowsSink(unjoined, environment, budget);
    const start = (await this.rowsOf(from)).map((row): Tuple => [row]);
    for (const tuple of task.source.lookups.reduce(
      (tuples, lookup, index) => this.join(tuples, lookup, index + 1),
      start,
    )) {
      Object.assign(environment.rows, tuple);
      environment.cursor.order++;
      sink.add();
    }
    return [sink.state?.()];
  }

  /** Joins finished tables. */
  private join(tuples: readonly Tuple[], { type, rows, keys, on }: Lookup, table: number): Tuple[] {
    const environment = this.environment();
    const budget = new MemoryBudget(this.host.maxMemory, 'JOIN');
    const [before, own] = [0, 1].map((side) =>
      compileJoinKey(
        keys.map((pair) => pair[side]),
        environment,
      ),
    );
    const holds = compileTest(on, environment);
    const at = <Result>(tuple: Tuple, row: Row | undefined, read: () => Result): Result => {
      Object.assign(environment.rows, tuple, { [table]: row });
      return read();
    };
    const fits = (left: number, right: number): boolean => {
      const fitting = at(tuples[left], rows[right], holds);
      if (fitting) budget.charge(300);
      return fitting;
    };
    const matches = tuples.map((): Row[] => []);
    for (const { l, r } of joinRows(
      tuples.map((tuple) => at(tuple, undefined, before)),
      rows.map((row) => at([], row, own)),
      fits,
    )) {
      matches[l].push(rows[r]);
    }
    return tuples.flatMap((tuple, index) =>
      (matches[index].length || type === 'inner' ? matches[index] : [undefined]).map((row) => [
        ...tuple,
        row,
      ]),
    );
  }

  private async sourceOf(
    { joins, where: unsettled }: Projection,
    settle: (term: Term) => Term,
  ): Promise<RowSource> {
    const where = unsettled && settle(unsettled);
    const lookups: Lookup[] = [];
    for (const { type, relation, on: condition } of joins) {
      const on = condition && settle(condition);
      // For an inner join, an equality in WHERE finds the rows as well as one in ON.
      const keys = [on, type === 'inner' ? where : undefined].flatMap((term) =>
        equalKeys(term, lookups.length + 1),
      );
      lookups.push({ type, rows: await this.rowsOf(relation), on, keys });
    }
    return { lookups, where };
  }

  /** Gives a function that puts the subqueries' results in their place. */
  private async runSubqueries(projection: Projection): Promise<(term: Term) => Term> {
    const results = new Map<number, Cell[]>();
    for (const id of termsOf(projection).flatMap(subqueryIdsIn)) {
      results.set(
        id,
        (await this.rowsOf(this.query.subqueries[id])).map(([cell]) => cell),
      );
    }
    const settle = (term: Term): Term =>
      mapTerm(term, (part) => {
        if (part.kind !== 'subquery') return undefined;
        const members = results.get(part.id) ?? [];
        if (part.operands.length) {
          return { kind: 'in', members, operands: part.operands.map(settle) };
        }
        if (members.length > 1) {
          throw new LqError(
            `a subquery that stands for one value gave ${members.length} rows: add LIMIT 1 or an aggregate, or use IN`,
          );
        }
        return constant(members[0] ?? null);
      });
    return settle;
  }

  private environment(): Environment & { cursor: { order: number } } {
    return { cursor: { order: 0 } as Cursor, rows: [], setting: this.host.setting };
  }
}

/** A row of each table so far. */
type Tuple = readonly (Row | undefined)[];

function fillPositions({ columns, order }: Projection, rows: readonly Row[]): Row[] {
  const { columns: all, spread } = spreadStars(columns, rows);
  const beyond = order.find(({ position = 0 }) => position > all.length);
  if (beyond && rows.length) {
    throw new LqError(`ORDER BY ${beyond.position}: the result has only ${all.length} columns`);
  }
  return rows.map((row) => {
    const cells = spread(row);
    const filled = [...row];
    for (const { column, position } of order) if (position) filled[column] = cells[position - 1];
    return filled;
  });
}
