// The library. It and the command line are two thin layers over the same sessions and pipelines.
import { entryOfRecord, openPipeline } from './library/adapters.js';
import { recordTester } from './library/record-tester.js';
import type { Chunk, LogEntry, Options } from './library/types.js';
import { prepareSql } from './run/sql-query.js';
import { toJavaScript } from './script/convert.js';
import { settingOf } from './sql/setting.js';
import { spreadStars } from './sql/star.js';
import { cellValue } from './value/cell.js';

export { LqError } from '../grammar/errors.js';
export type { LogEntry, Options };

/** A path, a folder or a glob; or a stream of bytes or text. */
export type Input = string | AsyncIterable<Chunk>;

export interface SqlResult {
  readonly columns: string[];
  /** Times are RFC 3339 text, levels their names, and integers past 2^53 BigInts. */
  readonly rows: unknown[][];
}

/**
 * Parses and compiles a filter; a bad one is refused with an `LqError` that shows the place.
 * The result tells whether some log text holds a record that matches.
 */
export async function compileFilter(
  filter: string,
  options: Options = {},
): Promise<(text: string) => boolean> {
  return recordTester((await openPipeline([], { ...options, filter })).session);
}

/** The matching records, in input order. Leaving the loop stops the reading. */
export async function* readRecords(
  inputs: Input | readonly Input[],
  options: Options = {},
): AsyncGenerator<LogEntry> {
  const pipeline = await openPipeline([inputs].flat(), options);
  const setting = settingOf(pipeline.session.base);
  try {
    for await (const batch of pipeline.records()) {
      for (const record of batch) {
        if (record !== 'gap') yield entryOfRecord(record, pipeline.session, setting);
      }
    }
  } finally {
    pipeline.session.close();
  }
}

/** Runs one SELECT over the matching records, which are the table `logs`. */
export async function runSql(
  query: string,
  inputs: Input | readonly Input[],
  options: Options = {},
): Promise<SqlResult> {
  const pipeline = await openPipeline([inputs].flat(), options);
  const { session } = pipeline;
  try {
    const { parseSql } = await import('../grammar/sql/parser.js');
    const tablePaths = new Map(Object.entries(options.tables ?? {}));
    const sql = await prepareSql(session, parseSql(query), query, tablePaths);
    const table = await sql.table(pipeline.gather);
    session.warn(...table.notes);
    const { columns, spread } = spreadStars(table.columns, table.rows);
    const { text } = settingOf(session.base);
    return {
      columns: columns.map(({ name }) => name),
      rows: table.rows.map((row) => spread(row).map((cell) => toJavaScript(cellValue(cell, text)))),
    };
  } finally {
    session.close();
  }
}
