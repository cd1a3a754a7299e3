// Runs the relations that read no log: what comes after a scan, and a subquery for each outer row.

import type { Cursor } from '../../plan/cursor.js';
import { MemoryBudget, sizeOf } from '../../plan/memory.js';
import type { Plan } from '../../plan/plan.js';
import type { Projection, Relation, Subqueries } from '../../plan/relation.js';
import { eachRow, keep, type Rows } from '../../value/rows.js';
import { groupKey, type Row } from '../compare.js';
import { DIRECTLY, type RelationalSteps } from '../rows/relational.js';
import { combined } from '../rows/sets.js';
import { type Setting, settingOf } from '../setting.js';
import { withWindows } from '../windows/windows.js';
import type { Environment, OuterRow, TermHost } from './evaluate.js';
import { groupsSink } from './groups.js';
import { planJoins } from './join-plan.js';
import { compileSource } from './lookups.js';
import { groupsHalves, type Halves, rowsHalves } from './projection.js';
import { type Collector, rowsSink } from './selected-rows.js';

/** A subquery's result is remembered if it took a look at more rows than this. */
const COSTLY_VISITS = 16;
/** In bytes, for one subquery. Past it, all are forgotten. */
const REMEMBERED_SIZE = 32 * 2 ** 20;
const RESULT_COST = 500;

/** Unlike a group's key, it tells 200 from "200". */
function memoKey(values: Row): string {
  let key = '';
  for (const cell of values) {
    const text = String(groupKey(cell));
    key += `${typeof cell === 'object' ? cell?.kind : typeof cell}${text.length}:${text}`;
  }
  return key;
}

function sizeOfResult(rows: Rows): number {
  let size = RESULT_COST;
  for (const row of eachRow(rows)) for (const cell of row) size += sizeOf(cell);
  return size;
}

interface HostOptions {
  readonly setting: Setting;
  readonly subqueries: Subqueries;
  readonly steps: RelationalSteps;
  readonly maxMemory: number | undefined;
  /** How many share that memory. */
  readonly threads?: number;
  remark(topic: string, note: string): void;
}

export class Runner implements TermHost {
  rowsVisited = 0;
  readonly steps: RelationalSteps;
  readonly remark: TermHost['remark'];
  private readonly opened = new Map<number, (values: Row) => Rows>();

  constructor(private readonly options: HostOptions) {
    this.steps = options.steps;
    this.remark = options.remark;
  }

  budget(clause: string): MemoryBudget {
    return new MemoryBudget(this.options.maxMemory, clause, this.options.threads);
  }

  environment(outer?: OuterRow, cursor = this.countingCursor()): Environment {
    const { setting } = this.options;
    return { cursor, rows: [], places: [], outer, hasEnough: false, setting, host: this };
  }

  openSubquery(id: number): (values: Row) => Rows {
    const opened = this.opened.get(id) ?? this.compileSubquery(this.options.subqueries[id]);
    this.opened.set(id, opened);
    return opened;
  }

  openRelation(relation: Relation, outer: OuterRow | undefined): () => Rows {
    if (relation.kind === 'table') return () => relation.rows;
    const compute = this.compile(relation, outer);
    let rows: Rows | undefined;
    let computedFor: Row | undefined;
    return () => {
      if (!rows || computedFor !== outer?.values) rows = compute();
      computedFor = outer?.values;
      return rows;
    };
  }

  /** Where no table is a log, a cursor only tells the order of the rows, which is as they come. */
  private countingCursor(): Cursor {
    let count = 0;
    const cursor = {
      get order(): number {
        return count++;
      },
    };
    return cursor as Cursor;
  }

  private compileSubquery(relation: Relation): (values: Row) => Rows {
    const outer: OuterRow = { values: [] };
    const compute = this.openRelation(relation, outer);
    const remembered = new Map<string, Rows>();
    let size = 0;
    return (values) => {
      const known = remembered.size > 0 ? remembered.get(memoKey(values)) : undefined;
      if (known) return known;
      const visitedBefore = this.rowsVisited;
      outer.values = values;
      const rows = compute();
      if (this.rowsVisited - visitedBefore <= COSTLY_VISITS) return rows;
      if (size > REMEMBERED_SIZE) {
        remembered.clear();
        size = 0;
      }
      size += sizeOfResult(rows);
      remembered.set(keep(memoKey(values)), rows);
      return rows;
    };
  }

  private compile(relation: Relation, outer: OuterRow | undefined): () => Rows {
    // A subquery may run millions of times, each on a few rows, which is no work for alasql.
    const steps = outer ? DIRECTLY : this.steps;
    if (relation.kind === 'projection') return this.compileProjection(relation, outer, steps);
    if (relation.kind === 'set') {
      const left = this.openRelation(relation.left, outer);
      const right = this.openRelation(relation.right, outer);
      return () => combined(relation, left(), right(), steps);
    }
    if (relation.kind !== 'window') throw new Error('a log must be read before its rows are used');
    const from = this.openRelation(relation.from, outer);
    return () => withWindows(from(), relation.calls, this.environment(outer));
  }

  private compileProjection(
    projection: Projection,
    outer: OuterRow | undefined,
    steps: RelationalSteps,
  ): () => Rows {
    const { subqueries } = this.options;
    const { grouping, terms, offset } = projection;
    if (!grouping && terms.length === 0 && offset === 0) {
      return this.compileCount(projection, outer);
    }
    if (!grouping) {
      return this.joinHalves(rowsHalves(projection, subqueries, steps), rowsSink, outer);
    }
    const halves = groupsHalves(projection, grouping, subqueries, this.environment(outer), steps);
    return this.joinHalves(halves, groupsSink, outer);
  }

  /** Rows with no columns, as those of EXISTS are, need only be counted. */
  private compileCount(projection: Projection, outer: OuterRow | undefined): () => Rows {
    const { limit = Infinity } = projection;
    const environment = this.environment(outer);
    let length = 0;
    const run = compileSource(planJoins(projection, this.options.subqueries), environment, () => {
      length++;
      environment.hasEnough = length >= limit;
    });
    return () => {
      length = 0;
      environment.hasEnough = false;
      run();
      return { length: Math.min(length, limit), vectors: [] };
    };
  }

  private joinHalves<Options extends { readonly clause: string }, State>(
    { options, finish }: Halves<Options, State>,
    open: (options: Options, environment: Environment, budget: MemoryBudget) => Collector<State>,
    outer: OuterRow | undefined,
  ): () => Rows {
    const budget = this.budget(outer ? 'a subquery' : options.clause);
    const sink = open(options, this.environment(outer), budget);
    return () => {
      sink.add();
      const rows = finish([sink.state()]);
      budget.reset();
      sink.reset();
      return rows;
    };
  }
}

/** For the terms of a scan, on any thread. The executor has made their subqueries' remarks. */
export function environmentOfScan(cursor: Cursor, plan: Plan, subqueries: Subqueries): Environment {
  const { maxMemory, tuning } = plan;
  const setting = settingOf(plan);
  const options = { setting, subqueries, steps: DIRECTLY, maxMemory, threads: tuning.threads };
  return new Runner({ ...options, remark: () => {} }).environment(undefined, cursor);
}
