// Runs a bound query. Each part that reads a log is a pass, which filters, joins, projects and
// pre-aggregates. Each part that is done becomes a table, for the parts that are made of it.
import { taskOf } from '../../pass/task-kind.js';
import {
  type BoundQuery,
  type JoinStep,
  type LogTable,
  type Projection,
  projectionOf,
  type Relation,
} from '../../plan/relation.js';
import type { Gather } from '../../plan/task.js';
import { call, constant, mapTerm, someTerm, type Term, termsOfCall } from '../../plan/term.js';
import { eachRow, type Rows, rowsFrom } from '../../value/rows.js';
import type { Fields } from '../../value/value.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import type { RelationalSteps } from '../rows/relational.js';
import type { Setting } from '../setting.js';
import { FIELD_OR_ALIAS, folded, onlyValueOf } from './evaluate.js';
import { Runner } from './in-memory.js';
import { planJoins } from './join-plan.js';
import { groupsHalves, rowsHalves, sortsByPosition } from './projection.js';
import type { StreamedSelect } from './query.js';
import {
  isCorrelated,
  isRelation,
  MAIN_TABLE,
  mapTerms,
  subqueryIdsOf,
  withLogAsTable,
} from './reads.js';
import { groupsTask, rowsTask } from './tasks.js';

export interface SqlHost {
  readonly setting: Setting;
  readonly maxMemory: number | undefined;
  readonly steps: RelationalSteps;
  /** The way to run tasks over a log. */
  gatherOf(log: LogTable): Gather;
  /** The template of each skeleton of the main log's messages. */
  templates(): Promise<Fields>;
}

/** The subqueries that must run for each outer row, by their ids, with their logs read. */
type Pending = Record<number, Relation>;

/** Whether each row can be printed as soon as its record in the main inputs is read. */
function printsAsItReads(relation: Relation): relation is Projection {
  if (relation.kind !== 'projection') return false;
  const { from, grouping, distinctOn } = relation;
  return from.kind === 'log' && from.name === MAIN_TABLE && !grouping && !distinctOn;
}

/** Puts the results of subqueries in their places, and works out what is then constant. */
function withResults(term: Term, results: ReadonlyMap<number, Rows>, setting: Setting): Term {
  const settle = (part: Term): Term | undefined => {
    if (!('operands' in part)) return undefined;
    const operands = part.operands.map((operand) => mapTerm(operand, settle));
    if (part.kind === 'call' && part.name === FIELD_OR_ALIAS) {
      const [field, alias, someRecordHasIt] = operands;
      const isField = someRecordHasIt.kind === 'constant' && someRecordHasIt.value;
      return isField ? field : call('coalesce', field, alias);
    }
    const rows = part.kind === 'subquery' ? results.get(part.id) : undefined;
    if (part.kind !== 'subquery' || !rows) return folded({ ...part, operands }, setting);
    if (part.form === 'exists') return constant(rows.length > 0);
    if (part.form === 'value') return constant(onlyValueOf(rows));
    return {
      kind: 'in',
      members: Array.from(eachRow(rows), ([cell]) => cell),
      operands: operands.slice(-1),
    };
  };
  return mapTerm(term, settle);
}

export class Executor {
  /** What to tell the user beside the result, by topic. */
  readonly notes = new Map<string, string>();
  private readonly results = new Map<Relation, Promise<Rows>>();

  constructor(
    private readonly query: BoundQuery,
    private readonly host: SqlHost,
  ) {}

  rows(enoughRows?: number): Promise<Rows> {
    const { root } = this.query;
    const mayStopEarly = printsAsItReads(root) && root.order.length === 0;
    return this.rowsOf(mayStopEarly ? { ...root, limit: root.limit ?? enoughRows } : root);
  }

  /** The query as a stream, if it is one. What it joins to, and its subqueries, are run first. */
  async stream(maySort: boolean): Promise<StreamedSelect | undefined> {
    const { root } = this.query;
    if (!printsAsItReads(root)) return undefined;
    const sortsPrintedRows = maySort && root.limit === undefined && !sortsByPosition(root);
    if (root.order.length > 0 && !sortsPrintedRows) return undefined;
    const pending: Pending = {};
    const ready = await this.readyProjection(root, pending);
    const { terms, order, offset, limit } = ready;
    return { source: planJoins(ready, pending), terms, order, offset, limit };
  }

  private rowsOf(relation: Relation): Promise<Rows> {
    const result = this.results.get(relation) ?? this.compute(relation);
    this.results.set(relation, result);
    return result;
  }

  private async compute(relation: Relation): Promise<Rows> {
    if (relation.kind === 'templates') return rowsFrom([[await this.host.templates()]], 1);
    const pending: Pending = {};
    const ready = await this.ready(relation, pending);
    if (ready.kind === 'projection' && ready.from.kind === 'log') {
      return this.scan(ready, this.host.gatherOf(ready.from), pending);
    }
    return this.runner(pending).openRelation(ready, undefined)();
  }

  private async scan(projection: Projection, gather: Gather, pending: Pending): Promise<Rows> {
    const { grouping } = projection;
    const { steps } = this.host;
    if (!grouping) {
      const { options, finish } = rowsHalves(projection, pending, steps);
      return finish(await gather(taskOf(rowsTask, options)));
    }
    const environment = this.runner(pending).environment();
    const { options, finish } = groupsHalves(projection, grouping, pending, environment, steps);
    return finish(await gather(taskOf(groupsTask, options), { meanwhile: steps.warmUp }));
  }

  /** The relation, with each of its parts `finished`. */
  private async ready(relation: Relation, pending: Pending): Promise<Relation> {
    switch (relation.kind) {
      case 'projection':
        return this.readyProjection(relation, pending);
      case 'window':
        return { ...relation, from: await this.finished(relation.from, pending) };
      case 'set': {
        const left = await this.finished(relation.left, pending);
        return { ...relation, left, right: await this.finished(relation.right, pending) };
      }
      default:
        return relation;
    }
  }

  /** The relation as a table; or if it depends on an outer row, as one that reads only tables. */
  private async finished(relation: Relation, pending: Pending): Promise<Relation> {
    if (!isCorrelated(relation)) {
      return { kind: 'table', rows: await this.rowsOf(relation), columns: relation.columns };
    }
    const readsLog = relation.kind === 'projection' && relation.from.kind === 'log';
    const ready = await this.ready(readsLog ? withLogAsTable(relation) : relation, pending);
    if (ready.kind === 'projection') this.remarkAhead(ready);
    return ready;
  }

  private async readyProjection(projection: Projection, pending: Pending): Promise<Projection> {
    const results = new Map<number, Rows>();
    for (const id of subqueryIdsOf(projection)) {
      const subquery = this.query.subqueries[id];
      if (isCorrelated(subquery)) pending[id] ??= await this.finished(subquery, pending);
      else results.set(id, await this.rowsOf(subquery));
    }
    const settled = mapTerms(projection, (term) => withResults(term, results, this.host.setting));
    const { from } = settled;
    const first = isRelation(from) ? await this.finished(from, pending) : from;
    const joins: JoinStep[] = [];
    for (const join of settled.joins) {
      const { source } = join;
      if (source.kind === 'lateral') {
        pending[source.id] ??= await this.finished(this.query.subqueries[source.id], pending);
      }
      joins.push(
        isRelation(source) ? { ...join, source: await this.finished(source, pending) } : join,
      );
    }
    return { ...settled, from: first, joins };
  }

  /**
   * A subquery that runs for each outer row may do so on any thread, where it cannot tell of text
   * that its aggregates skip. So they are first run once, over its whole first table.
   */
  private remarkAhead({ from, grouping }: Projection): void {
    const needsMore = (part: Term): boolean =>
      part.kind === 'outer' ||
      part.kind === 'subquery' ||
      (part.kind === 'column' && part.table > 0);
    const aggregates = grouping?.aggregates
      .filter(({ name }) => AGGREGATES.get(name)?.needsNumbers)
      .filter((one) => !termsOfCall(one).some((term) => someTerm(term, needsMore)));
    if (!aggregates?.length || from.kind !== 'table') return;
    const whole = projectionOf(from, [], {
      grouping: { keys: [], aggregates, clause: 'a subquery' },
    });
    this.runner({}).openRelation(whole, undefined)();
  }

  private runner(subqueries: Pending): Runner {
    const { setting, steps, maxMemory } = this.host;
    const remark = (topic: string, note: string): void => {
      if (!this.notes.has(topic)) this.notes.set(topic, note);
    };
    return new Runner({ setting, steps, maxMemory, subqueries, remark });
  }
}
