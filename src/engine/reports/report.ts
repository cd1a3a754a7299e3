// What a report is. Each is one file that exports a `ReportKind`, and one line in `index.ts`. Its
// flag, help, conflicts, viewer key and task all derive from that.
import type { Query } from '../../grammar/ast.js';
import type { Story } from '../output/story/story.js';
import type { Bars } from '../output/tables/bars.js';
import { type TaskKind, taskOf } from '../pass/task-kind.js';
import type { FilterClause } from '../plan/condition.js';
import type { Selection } from '../plan/plan.js';
import type { Gather } from '../plan/task.js';
import type { RelationalSteps } from '../sql/rows/relational.js';
import type { SqlQuery } from '../sql/running/query.js';
import type { Setting } from '../sql/setting.js';
import type { Table } from '../value/cell.js';
import type { Sides } from './comparing/sides.js';

/** A report's result: rows, with what a table, standard error and the viewer add to them. */
export interface Report extends Table {
  readonly bars?: Bars;
  /** Columns that a narrow terminal does without, the first to go first. */
  readonly dispensable?: readonly string[];
  readonly wraps?: boolean;
  /** A live preview shows the last rows, and not the first. */
  readonly growsAtEnd?: boolean;
  readonly notes?: readonly string[];
  /** How to read its figures. It is told to a person, as a note is, and not to a program. */
  readonly caption?: string;
  /** What a person is shown in place of the rows, unless a format of rows is asked for. */
  readonly story?: Story;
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
  /** Another report's flag, whose values it takes as extra ones if both are given. */
  readonly borrows?: string;
  /** It goes with `--split` and `--baseline`. */
  readonly compares?: boolean;
  /** It reads its input more than once, so it has no preview and cannot follow. */
  readonly rereads?: boolean;
  /** With no rows it has found nothing, though records matched. */
  readonly seeks?: boolean;
  /** Its key in the viewer, and its place among those in the help. */
  readonly viewer?: { readonly key: string; readonly place: number };
  /**
   * It looks at the records that the filter turns down. No later stage passes those on, so it goes
   * with none.
   */
  readonly seesUnmatched?: boolean;
  /** It tells why nothing matched, so lq need not. */
  readonly explainsFilter?: boolean;
  /** Its one cell is printed alone, in any format but a page. */
  readonly isBareValue?: boolean;
}

export interface ReportKind extends ReportTraits {
  /** The kind of task that only this report runs. */
  readonly task?: TaskKind;
  /** Throws an `LqError` for a bad question. It reads no log. */
  prepare(question: Question, context: ReportContext): PreparedReport | Promise<PreparedReport>;
}

/** What the inputs' records are compared with, as it was typed. */
export type ComparedWith = { readonly split: string } | { readonly baselines: readonly string[] };

/** A report as it was asked for. */
export interface Question {
  readonly kind: ReportKind;
  /** What its flag was given: one value at most, unless the flag repeats. */
  readonly values: readonly string[];
  /** The same for each of its extra flags. */
  readonly extraValues?: Readonly<Record<string, readonly string[]>>;
  readonly comparedWith?: ComparedWith;
  /** The words of a command that reads the same records: those before its filter, and after. */
  readonly command?: {
    readonly flags: readonly string[];
    readonly paths: readonly string[];
    /** By its name, for an input that is no file: the flag that reads it alone. */
    readonly flagOfInput: ReadonlyMap<string, string | undefined>;
  };
  /** The height of the terminal, if the answer goes to one. */
  readonly screenRows?: number;
  /** The asker has no use for more rows than this. */
  readonly enoughRows?: number;
}

/** What a report may use of its session. */
export interface ReportContext {
  readonly selection: Selection;
  /** Set if two sides are to be compared. The inputs can then be read more than once. */
  readonly sides: Sides | undefined;
  readonly inputNames: readonly string[];
  /** The field of `--related`. */
  readonly related: string | undefined;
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
  /** For a report that `compares`. */
  compare?(before: readonly State[], after: readonly State[], sides: Sides): Promise<Report>;
}

export function taskReport<Options extends object, State>(
  report: TaskReport<Options, State>,
): ReportKind {
  return {
    ...report,
    task: report,
    compares: report.compare !== undefined,
    prepare(question, context) {
      const options = report.optionsOf(question, context);
      const task = taskOf(report, options);
      const { sides } = context;
      const { compare } = report;
      if (sides && compare) {
        return {
          answer: async () => compare(await sides.before(task), await sides.after(task), sides),
        };
      }
      return { answer: async (gather) => report.finish(options, await gather(task), context) };
    },
  };
}
