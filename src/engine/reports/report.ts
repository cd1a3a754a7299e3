// What a report is. Each is one file that exports a `ReportKind`, and one line in `index.ts`. Its
// flag, help, conflicts, viewer key and task all derive from that.
import type { Query } from '../../grammar/ast.js';
import type { Bars } from '../output/tables/bars.js';
import { type TaskKind, taskOf } from '../pass/task-kind.js';
import type { FilterClause } from '../plan/condition.js';
import type { Selection } from '../plan/plan.js';
import type { Gather } from '../plan/task.js';
import type { RelationalSteps } from '../sql/rows/relational.js';
import type { SqlQuery } from '../sql/running/query.js';
import type { Setting } from '../sql/setting.js';
import type { Table } from '../value/cell.js';

/** A report's result: rows, with what a table, standard error and the viewer add to them. */
export interface Report extends Table {
  readonly bars?: Bars;
  /** Columns that a narrow terminal does without, the first to go first. */
  readonly dispensable?: readonly string[];
  readonly wraps?: boolean;
  /** A live preview shows the last rows, and not the first. */
  readonly growsAtEnd?: boolean;
  readonly notes?: readonly string[];
  /** The filters that select the records behind a row. Throws an `LqError` if none could. */
  filtersOfRow?(index: number): string[];
}

export interface ReportFlag {
  readonly name: string;
  /** The placeholder of its value. A flag with none is a switch. */
  readonly value?: string;
  /** Its value if it is given with none. */
  readonly bare?: string;
  readonly repeats?: boolean;
  readonly help: string;
}

/** How a report is asked for and shown. Its name is that of its flag. */
interface ReportTraits extends ReportFlag {
  /** Further flags, which go only with this report. */
  readonly extraFlags?: readonly ReportFlag[];
  /** Its key in the viewer, and its place among those in the help. */
  readonly viewer?: { readonly key: string; readonly place: number };
  /**
   * It looks at the records that the filter turns down. No later stage passes those on, so it goes
   * with none.
   */
  readonly seesUnmatched?: boolean;
  /** It tells why nothing matched, so lq need not. */
  readonly explainsFilter?: boolean;
  /** Its one cell is printed alone, whatever the format. */
  readonly isBareValue?: boolean;
}

export interface ReportKind extends ReportTraits {
  /** The kind of task that only this report runs. */
  readonly task?: TaskKind;
  /** Throws an `LqError` for a bad question. It reads no log. */
  prepare(question: Question, context: ReportContext): PreparedReport | Promise<PreparedReport>;
}

/** A report as it was asked for. */
export interface Question {
  readonly kind: ReportKind;
  /** What its flag was given: one value at most, unless the flag repeats. */
  readonly values: readonly string[];
  /** The same for each of its extra flags. */
  readonly extraValues?: Readonly<Record<string, readonly string[]>>;
  /** The height of the terminal, if the answer goes to one. */
  readonly screenRows?: number;
  /** The asker has no use for more rows than this. */
  readonly enoughRows?: number;
}

/** What a report may use of its session. */
export interface ReportContext {
  readonly selection: Selection;
  readonly setting: Setting;
  /** Each test of the selection on its own. */
  filterClauses(): FilterClause[];
  /** `text` is what the query's spans point into. `tablePaths` has the file of each other table. */
  prepareSql(
    query: Query,
    text: string,
    tablePaths: ReadonlyMap<string, string>,
    steps?: RelationalSteps,
  ): Promise<SqlQuery>;
}

export interface PreparedReport {
  /** While a live input is read, it is also called for each preview. */
  answer(gather: Gather): Promise<Report>;
  /** Set for the user's own query, which may stream, and may have no rows though records match. */
  readonly query?: SqlQuery;
  /** The files that it reads beside the inputs. */
  readonly paths?: readonly string[];
}

/** The usual report: it runs one task of its own, and makes rows of the states. */
interface TaskReport<Options extends object, State> extends ReportTraits, TaskKind<Options, State> {
  /** Throws an `LqError` for a bad question. */
  optionsOf(question: Question, context: ReportContext): Options;
  /** States come one from each thread, in any order. It may change them. */
  finish(options: Options, states: readonly State[], context: ReportContext): Report;
}

export function taskReport<Options extends object, State>(
  report: TaskReport<Options, State>,
): ReportKind {
  return {
    ...report,
    task: report,
    prepare(question, context) {
      const options = report.optionsOf(question, context);
      const task = taskOf(report, options);
      return { answer: async (gather) => report.finish(options, await gather(task), context) };
    },
  };
}
