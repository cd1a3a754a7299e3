// `--sql`: the user's own query, as a report.
import { LqError } from '../../grammar/errors.js';
import type { SqlQuery } from '../sql/running/query.js';
import { compareGroups } from './comparing/changes.js';
import type { Sides } from './comparing/sides.js';
import { sqlRowFilters } from './drill-down/sql-filters.js';
import type { PreparedReport, ReportKind } from './report.js';

function namedPath(text: string): [name: string, path: string] {
  const [, name, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name) return [name, path];
  const mend = 'write it as NAME=FILE, such as owners=owners.csv';
  throw new LqError(`--table: "${text}" has no name: ${mend}`);
}

function comparing(query: SqlQuery, sides: Sides): PreparedReport['answer'] {
  const groups = query.grouped();
  if (groups)
    return () => compareGroups(groups, sides, { columns: query.columns, heedsOrder: true });
  const need = 'the outermost SELECT must have an aggregate, and no DISTINCT, window or UNION';
  const example = 'select route, avg(ms) from logs group by 1';
  throw new LqError(`${sides.split ? '--split' : '--baseline'}: ${need}, as in: ${example}`);
}

export const sql: ReportKind = {
  name: 'sql',
  value: 'QUERY',
  help: 'Run one SELECT over the table logs',
  compares: true,
  extraFlags: [
    {
      name: 'table',
      value: 'NAME=FILE',
      repeats: true,
      help: 'Add a table for --sql, from CSV, TSV or a log',
    },
  ],
  async prepare({ values: [text], extraValues, enoughRows }, { prepareSql, setting, sides }) {
    const tablePaths = new Map(extraValues?.table?.map(namedPath));
    const { parseSql } = await import('../../grammar/sql/parser.js');
    const parsed = parseSql(text);
    const query = await prepareSql(parsed, text, tablePaths);
    const paths = [...tablePaths.values()];
    if (sides) return { paths, answer: comparing(query, sides) };
    return {
      query,
      paths,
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
