import type { Query } from '../../grammar/ast.js';
import { LqError } from '../../grammar/errors.js';
import { expandInputs } from '../input/expand.js';
import { type Source, streamSource } from '../input/source.js';
import { readTextFile } from '../input/text-file.js';
import type { Diagnostic } from '../plan/condition.js';
import type { Task } from '../plan/plan.js';
import { bindQuery, MAIN_TABLE, setFilesInQuery } from '../sql/binding/bind.js';
import { parseCsvTable } from '../sql/csv-table.js';
import { countReads, Executor, type StreamedSelect } from '../sql/running/execute.js';
import { BY_ALASQL, type RelationalSteps, warmUp } from '../sql/running/relational.js';
import { settingOf } from '../sql/setting.js';
import type { Column, Table } from '../value/cell.js';
import type { Session } from './session.js';

/** Runs a task over the main inputs, and gives its states. */
export type Gather = (task: Task, diagnostics?: readonly Diagnostic[]) => Promise<unknown[]>;

export interface SqlQuery {
  readonly columns: readonly Column[];
  /**
   * Whether it reads the main inputs just once, so that its result can be shown while they grow.
   */
  readonly readsOnce: boolean;
  readonly diagnostics: readonly Diagnostic[];
  table(gather: Gather): Promise<Table>;
  /** Undefined unless the query can print each row as its record is read. */
  stream(gather: Gather): Promise<StreamedSelect | undefined>;
}

/**
 * A table's file is CSV or TSV if its name says so, or if it has no other structure and its first
 * lines agree on a separator.
 */
async function loadTable(path: string, session: Session): Promise<Table | Source[]> {
  const name = path.replace(/\.(?:gz|zst|xz|bz2)$/i, '');
  const sources = expandInputs([path], session.observer.warn);
  const isSmall = sources.length === 1 && (sources[0].size ?? 0) < 2 ** 26;
  if (/\.(?:csv|tsv|tab)$/i.test(name)) {
    return parseCsvTable(await readTextFile(path, 'the table'), path, session.observer.warn);
  }
  if (!isSmall || /\.(?:log|jsonl?|ndjson)$/i.test(name)) return sources;
  const text = await readTextFile(sources[0].path ?? '-', 'the table');
  const [header = ''] = text.split('\n', 1);
  const isCsv =
    /[,;\t]/.test(header) &&
    !/^\s*[{[]|^#(?:Software:|Version:|Fields:|separator )|\d\d:\d\d/.test(header) &&
    session.parser.line(header).contents[0].format === 'text';
  return isCsv
    ? parseCsvTable(text, path, session.observer.warn)
    : [{ name: path, size: text.length, open: () => streamSource(path, [text]).open() }];
}

/** Throws an `LqError` for a bad query or table. It reads tables and set files, but no log. */
export async function prepareSql(
  session: Session,
  text: string,
  tablePaths: ReadonlyMap<string, string>,
): Promise<SqlQuery> {
  return prepareQuery(
    session,
    (await import('../../grammar/sql-parser.js')).parseSql(text),
    text,
    tablePaths,
  );
}

/** `text` is what the query's spans point into. */
export async function prepareQuery(
  session: Session,
  query: Query,
  text: string,
  tablePaths: ReadonlyMap<string, string>,
  steps: RelationalSteps = BY_ALASQL,
): Promise<SqlQuery> {
  if (steps === BY_ALASQL) session.whileWorkersStart = warmUp;
  await session.loadSets(setFilesInQuery(query));
  const tables = new Map<string, Table | 'log'>();
  const logs = new Map<string, readonly Source[]>();
  for (const [typed, path] of tablePaths) {
    const name = typed.toLowerCase();
    if (name === MAIN_TABLE || name === 'log') {
      throw new LqError(`--table: "${typed}" is the name of the input itself; choose another`);
    }
    const table = await loadTable(path, session);
    tables.set(name, Array.isArray(table) ? 'log' : table);
    if (Array.isArray(table)) logs.set(name, table);
  }
  const setting = settingOf(session.base);
  const bound = bindQuery(query, text, { ...session.context, setting, tables });
  const reads = countReads(bound);
  if ((reads.get(MAIN_TABLE) ?? 0) > 1) session.willReread('this query');
  for (const [name, sources] of logs) {
    if ((reads.get(name) ?? 0) > 1) logs.set(name, session.rereadable(sources));
  }
  const diagnostics = bound.diagnostics.get(MAIN_TABLE) ?? [];
  // A live result is worked out again each second; the other logs are read only the first time.
  const known = new Map<string, Promise<unknown[]>>();
  const gatherOther = async (log: string, task: Task): Promise<unknown[]> => {
    const key = JSON.stringify([log, task]);
    const states =
      known.get(key) ??
      session.gather(task, { sources: logs.get(log), diagnostics: bound.diagnostics.get(log) });
    if (!session.isLive) return states;
    known.set(key, states);
    return structuredClone(await states);
  };
  const executorOf = (gather: Gather): Executor =>
    new Executor(bound, {
      setting,
      steps,
      maxMemory: session.base.maxMemory,
      gather: (log, task) =>
        log === MAIN_TABLE ? gather(task, diagnostics) : gatherOther(log, task),
    });
  const { root } = bound;
  return {
    columns: root.columns,
    readsOnce: reads.get(MAIN_TABLE) === 1,
    diagnostics,
    table: (gather) => executorOf(gather).table(),
    stream: async (gather) =>
      root.kind === 'projection' && root.from.kind === 'log' && root.from.name === MAIN_TABLE
        ? executorOf(gather).stream()
        : undefined,
  };
}
