// Makes SQL ready to run in a session: it loads the tables and sets, and binds the query.

import type { Query } from '../../grammar/ast.js';
import { LqError } from '../../grammar/errors.js';
import { expandInputs } from '../input/expand.js';
import { type Source, streamSource } from '../input/source.js';
import { readTextFile } from '../input/text-file.js';
import type { Diagnostic } from '../plan/condition.js';
import type { LogTable, Relation } from '../plan/relation.js';
import type { Gather, GatherOptions, Task } from '../plan/task.js';
import { learnTemplates } from '../reports/patterns.js';
import { bindQuery, setFilesInQuery } from '../sql/binding/bind.js';
import { parseCsvTable, relationOfCsv } from '../sql/csv-table.js';
import { BY_ALASQL, type RelationalSteps } from '../sql/rows/relational.js';
import { Executor } from '../sql/running/execute.js';
import { groupedShapeOf } from '../sql/running/measures.js';
import type { SqlQuery } from '../sql/running/query.js';
import { countReads, MAIN_TABLE } from '../sql/running/reads.js';
import { settingOf } from '../sql/setting.js';
import type { Table } from '../value/cell.js';
import { eachRow } from '../value/rows.js';
import type { Fields } from '../value/value.js';
import type { Session } from './session.js';

/** In bytes. A larger file with no telling name is taken for a log. */
const MAX_SNIFFED_SIZE = 2 ** 26;
/** How JSON and W3C logs start, and a time of day, which no header has. */
const SIGN_OF_A_LOG = /^\s*[{[]|^#(?:Software:|Version:|Fields:|separator )|\d\d:\d\d/;

function isCsvHeader(line: string, { parser }: Session): boolean {
  if (!/[,;\t]/.test(line) || SIGN_OF_A_LOG.test(line)) return false;
  return parser.line(line).contents[0].format === 'text';
}

/** A table's file is CSV or TSV if its name or its first line says so. Any other is a log. */
async function loadTable(path: string, session: Session): Promise<Table | Source[]> {
  const { warn } = session.observer;
  const name = path.replace(/\.(?:gz|zst|xz|bz2)$/i, '');
  const sources = expandInputs([path], warn);
  if (/\.(?:csv|tsv|tab)$/i.test(name)) {
    return parseCsvTable(await readTextFile(path, 'the table'), path, warn);
  }
  const isSmall = sources.length === 1 && (sources[0].size ?? 0) < MAX_SNIFFED_SIZE;
  if (!isSmall || /\.(?:log|jsonl?|ndjson)$/i.test(name)) return sources;
  const text = await readTextFile(sources[0].path ?? '-', 'the table');
  const [firstLine = ''] = text.split('\n', 1);
  if (isCsvHeader(firstLine, session)) return parseCsvTable(text, path, warn);
  return [{ name: path, size: text.length, open: () => streamSource(path, [text]).open() }];
}

interface LoadedTables {
  readonly tables: Map<string, Relation | LogTable>;
  /** The inputs of those that are logs. */
  readonly logs: Map<string, readonly Source[]>;
}

async function loadTables(
  paths: ReadonlyMap<string, string>,
  session: Session,
): Promise<LoadedTables> {
  const loaded: LoadedTables = { tables: new Map(), logs: new Map() };
  for (const [typed, path] of paths) {
    const name = typed.toLowerCase();
    if (name === MAIN_TABLE || name === 'log') {
      throw new LqError(`--table: "${typed}" is the name of the input itself; choose another`);
    }
    const table = await loadTable(path, session);
    loaded.tables.set(name, Array.isArray(table) ? { kind: 'log', name } : relationOfCsv(table));
    if (Array.isArray(table)) loaded.logs.set(name, table);
  }
  return loaded;
}

/**
 * Runs tasks over a log that is not the main one. A live result is worked out again each second,
 * and such a log is read only the first time.
 */
function gatherOfOtherLog(
  session: Session,
  sources: readonly Source[],
  diagnostics: readonly Diagnostic[] | undefined,
): Gather {
  const known = new Map<string, Promise<unknown>>();
  return async <State>(task: Task<State>, options?: GatherOptions): Promise<State[]> => {
    const read = (): Promise<State[]> =>
      session.gather(task, {
        ...options,
        sources,
        diagnostics: options?.isSample ? [] : diagnostics,
      });
    if (!session.isLive) return read();
    const key = JSON.stringify(task);
    if (!known.has(key)) known.set(key, read());
    // The key is the whole task, so what it finds are this task's states.
    return structuredClone(await known.get(key)) as State[];
  };
}

/** Throws an `LqError` for a bad query or table. It reads tables and set files, but no log. */
export async function prepareSql(
  session: Session,
  query: Query,
  text: string,
  tablePaths: ReadonlyMap<string, string>,
  steps: RelationalSteps = BY_ALASQL,
): Promise<SqlQuery> {
  await session.loadSets(setFilesInQuery(query));
  const { tables, logs } = await loadTables(tablePaths, session);
  const setting = settingOf(session.base);
  const bound = bindQuery(query, text, { ...session.context, setting, tables });
  const reads = countReads(bound);
  const isReread = (log: string): boolean => (reads.get(log) ?? 0) > 1;
  if (isReread(MAIN_TABLE)) session.willReread('this query');
  const otherLogs = new Map<string, Gather>();
  for (const [name, sources] of logs) {
    const readable = isReread(name) || session.isRereadable ? session.rereadable(sources) : sources;
    otherLogs.set(name, gatherOfOtherLog(session, readable, bound.diagnostics.get(name)));
  }
  const diagnostics = bound.diagnostics.get(MAIN_TABLE) ?? [];
  const executorOf = (gather: Gather, root = bound.root, learnFrom = [gather]): Executor => {
    const mainLog: Gather = (task, options) => gather(task, { ...options, diagnostics });
    const gatherOf = ({ name, isSample }: LogTable): Gather => {
      const ofLog = otherLogs.get(name) ?? (isSample ? gather : mainLog);
      return isSample ? (task, options) => ofLog(task, { ...options, isSample }) : ofLog;
    };
    const templates = (): Promise<Fields> => learnTemplates(learnFrom);
    return new Executor(
      { ...bound, root },
      {
        setting,
        steps,
        maxMemory: session.base.maxMemory,
        gatherOf,
        templates,
      },
    );
  };
  const rowsOf = async (gather: Gather, enoughRows?: number): ReturnType<SqlQuery['rows']> => {
    const executor = executorOf(gather);
    return { ...(await executor.rows(enoughRows)), notes: [...executor.notes.values()] };
  };
  const { columns } = bound.root;
  return {
    columns,
    diagnostics,
    rows: rowsOf,
    async table(gather, enoughRows) {
      const result = await rowsOf(gather, enoughRows);
      return { columns, rows: [...eachRow(result)], notes: result.notes };
    },
    grouped() {
      const shape = groupedShapeOf(bound.root);
      return (
        shape && {
          ...shape,
          async table(gather, learnFrom) {
            const executor = executorOf(gather, shape.everyGroup, [...learnFrom]);
            return {
              rows: [...eachRow(await executor.rows())],
              notes: [...executor.notes.values()],
            };
          },
        }
      );
    },
    async stream(gather, maySort) {
      const executor = executorOf(gather);
      const select = await executor.stream(maySort);
      return select && { ...select, notes: [...executor.notes.values()] };
    },
  };
}
