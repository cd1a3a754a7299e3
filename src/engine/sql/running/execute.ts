// Runs a bound query. A pass filters, projects and pre-aggregates; what comes after is the
// relational step.
import { LqError } from '../../../grammar/errors.js';
import { taskOf } from '../../pass/task-kind.js';
import type { Cursor, Sink } from '../../plan/cursor.js';
import { MemoryBudget } from '../../plan/memory.js';
import type { Gather } from '../../plan/task.js';
import { constant, type Lookup, mapTerm, type RowSource, type Term } from '../../plan/term.js';
import type { Cell, Table } from '../../value/cell.js';
import { MAIN_TABLE } from '../binding/bind.js';
import type { Row } from '../compare.js';
import type { BoundQuery, Grouping, Projection, Relation } from '../relation.js';
import type { Setting } from '../setting.js';
import { spreadStars } from '../star.js';
import { compileTerm, type Environment } from './evaluate.js';
import { type GroupsOptions, groupsSink, groupsTask, mergeGroups } from './groups-task.js';
import { equalKeys, joinTuples, type Tuple } from './join.js';
import type { StreamedSelect } from './query.js';
import { subqueryIdsOf } from './reads.js';
import { distinctRows, type RelationalSteps } from './relational.js';
import { mergeRows, type RowsOptions, rowsSink, rowsTask } from './rows-task.js';
import { TopRows } from './top-rows.js';

export interface SqlHost {
  readonly setting: Setting;
  readonly maxMemory: number | undefined;
  readonly steps: RelationalSteps;
  /** The way to run tasks over the log that has this name. */
  gatherOf(log: string): Gather;
}

/** Puts the results of a projection's subqueries in their places in a term. */
type Settle = (term: Term) => Term;

/** Whether each row can be given as soon as its record in the main inputs is read. */
function canStream(relation: Relation): relation is Projection {
  if (relation.kind !== 'projection') return false;
  const { from, grouping, distinct, order } = relation;
  const needsAllRows = grouping !== undefined || distinct || order.length > 0;
  return from.kind === 'log' && from.name === MAIN_TABLE && !needsAllRows;
}

/** `ORDER BY 3` after a `*` can be resolved only now, when the rows tell what `*` stands for. */
function fillPositions({ columns, order }: Projection, rows: readonly Row[]): Row[] {
  const { columns: all, spread } = spreadStars(columns, rows);
  const beyond = order.find(({ position = 0 }) => position > all.length);
  if (beyond && rows.length) {
    throw new LqError(`ORDER BY ${beyond.position}: the result has only ${all.length} columns`);
  }
  return rows.map((row) => {
    const cells = spread(row);
    const filled = [...row];
    for (const { column, position } of order) {
      if (position) filled[column] = cells[position - 1];
    }
    return filled;
  });
}

export class Executor {
  private readonly results = new Map<Relation, Promise<readonly Row[]>>();

  constructor(
    private readonly query: BoundQuery,
    private readonly host: SqlHost,
  ) {}

  async table(enoughRows?: number): Promise<Table> {
    const { root } = this.query;
    const capped = canStream(root) ? { ...root, limit: root.limit ?? enoughRows } : root;
    return { columns: root.columns, rows: await this.rowsOf(capped) };
  }

  /** The query as a stream, if it is one. What it joins to, and its subqueries, are run first. */
  async stream(): Promise<StreamedSelect | undefined> {
    const { root } = this.query;
    if (!canStream(root)) return undefined;
    const settle = await this.runSubqueries(root);
    return {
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
    const { order, offset, limit, columns, distinct, grouping } = relation;
    const byPosition = order.some(({ position }) => position !== undefined);
    const needsAllRows = limit === undefined || byPosition || distinct;
    const most = needsAllRows ? undefined : offset + limit;
    let rows = await (grouping
      ? this.group(relation, grouping, most)
      : this.project(relation, most));
    if (distinct) rows = distinctRows(rows, columns.length);
    if (byPosition) rows = fillPositions(relation, rows);
    const sorted = this.host.steps.sort(rows, order, offset, limit);
    return sorted.map((row) => row.slice(0, columns.length));
  }

  /**
   * The rows in input order; with `most`, they include at least the first so many of the sorted
   * result.
   */
  private async project(projection: Projection, most: number | undefined): Promise<Row[]> {
    const { from, order } = projection;
    const settle = await this.runSubqueries(projection);
    const options: RowsOptions = {
      source: await this.sourceOf(projection, settle),
      terms: projection.terms.map(settle),
      order,
      limit: most,
      clause: order.length ? 'ORDER BY' : 'a subquery or a join',
    };
    const states =
      from.kind === 'log'
        ? await this.host.gatherOf(from.name)(taskOf(rowsTask, options))
        : [await this.overTable(from, options, rowsSink)];
    return mergeRows(options, states);
  }

  /** As `project`, with a row for each group. */
  private async group(
    projection: Projection,
    grouping: Grouping,
    most: number | undefined,
  ): Promise<Row[]> {
    const { from, order } = projection;
    const { steps } = this.host;
    const settle = await this.runSubqueries(projection);
    const source = await this.sourceOf(projection, settle);
    const terms = projection.terms.map(settle);
    const aggregates = grouping.aggregates.map((call) => ({
      ...call,
      operands: call.operands.map(settle),
      filter: call.filter && settle(call.filter),
    }));
    const { clause } = grouping;
    const options: GroupsOptions = { source, keys: grouping.keys.map(settle), aggregates, clause };
    const environment = this.environment();
    const readers = terms.map((term) => compileTerm(term, environment));
    const states =
      from.kind === 'log'
        ? await this.host.gatherOf(from.name)(taskOf(groupsTask, options), {
            meanwhile: steps.warmUp,
          })
        : [await this.overTable(from, options, groupsSink)];
    const groups = mergeGroups(options, states, {
      steps,
      budget: this.budget(clause),
      environment: this.environment(),
      having: grouping.having && settle(grouping.having),
    });
    const top = new TopRows(order, most);
    const sortKeys: Cell[] = readers.map(() => null);
    for (const group of groups) {
      environment.rows[0] = group;
      for (const { column } of order) sortKeys[column] = readers[column]();
      if (top.admits(sortKeys)) top.add(readers.map((read) => read()));
    }
    return top.rows;
  }

  /** Gives a sink the rows of a finished table and its joins, as a pass would a log's records. */
  private async overTable<Options extends RowsOptions | GroupsOptions, State>(
    from: Relation,
    options: Options,
    open: (options: Options, environment: Environment, budget: MemoryBudget) => Sink<State>,
  ): Promise<State> {
    const { lookups, where } = options.source;
    const environment = this.environment();
    const unjoined = { ...options, source: { lookups: [], where } };
    const sink = open(unjoined, environment, this.budget(options.clause));
    let tuples = (await this.rowsOf(from)).map((row): Tuple => [row]);
    for (const [index, lookup] of lookups.entries()) {
      tuples = joinTuples(tuples, lookup, index + 1, this.environment(), this.budget('JOIN'));
    }
    for (const tuple of tuples) {
      Object.assign(environment.rows, tuple);
      environment.cursor.order++;
      sink.add();
    }
    return sink.state();
  }

  private async sourceOf(projection: Projection, settle: Settle): Promise<RowSource> {
    const where = projection.where && settle(projection.where);
    const lookups: Lookup[] = [];
    for (const { type, relation, on: condition } of projection.joins) {
      const on = condition && settle(condition);
      // For an inner join, an equality in WHERE finds the rows as well as one in ON.
      const conditions = type === 'inner' ? [on, where] : [on];
      const keys = conditions.flatMap((term) => equalKeys(term, lookups.length + 1));
      lookups.push({ type, rows: await this.rowsOf(relation), on, keys });
    }
    return { lookups, where };
  }

  private async runSubqueries(projection: Projection): Promise<Settle> {
    const results = new Map<number, Cell[]>();
    for (const id of subqueryIdsOf(projection)) {
      const rows = await this.rowsOf(this.query.subqueries[id]);
      const members = rows.map(([cell]) => cell);
      results.set(id, members);
    }
    const resultOf = (part: Term): Term | undefined => {
      if (part.kind !== 'subquery') return undefined;
      const members = results.get(part.id) ?? [];
      if (part.operands.length) return { kind: 'in', members, operands: part.operands.map(settle) };
      if (members.length <= 1) return constant(members[0] ?? null);
      const mend = 'add LIMIT 1 or an aggregate, or use IN';
      throw new LqError(
        `a subquery that stands for one value gave ${members.length} rows: ${mend}`,
      );
    };
    const settle: Settle = (term) => mapTerm(term, resultOf);
    return settle;
  }

  private environment(): Environment & { cursor: { order: number } } {
    return { cursor: { order: 0 } as Cursor, rows: [], setting: this.host.setting };
  }

  private budget(clause: string): MemoryBudget {
    return new MemoryBudget(this.host.maxMemory, clause);
  }
}
