// `--sql`: the user's own query, as a report.
import { LqError } from '../../grammar/errors.js';
import { sqlRowFilters } from './drill-down/sql-filters.js';
import type { ReportKind } from './report.js';

function namedPath(text: string): [name: string, path: string] {
  const [, name, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name) return [name, path];
  const mend = 'write it as NAME=FILE, such as owners=owners.csv';
  throw new LqError(`--table: "${text}" has no name: ${mend}`);
}

export const sql: ReportKind = {
  name: 'sql',
  value: 'QUERY',
  help: 'Run one SELECT over the table logs',
  extraFlags: [
    {
      name: 'table',
      value: 'NAME=FILE',
      repeats: true,
      help: 'Add a table for --sql, from CSV, TSV or a log',
    },
  ],
  async prepare({ values: [text], extraValues, enoughRows }, { prepareSql, setting }) {
    const tablePaths = new Map(extraValues?.table.map(namedPath));
    const { parseSql } = await import('../../grammar/sql/parser.js');
    const parsed = parseSql(text);
    const query = await prepareSql(parsed, text, tablePaths);
    return {
      query,
      paths: [...tablePaths.values()],
      async answer(gather) {
        const table = await query.table(gather, enoughRows);
        return {
          ...table,
          filtersOfRow: (at) => sqlRowFilters(parsed, table.rows[at], setting.zone),
        };
      },
    };
  },
};
