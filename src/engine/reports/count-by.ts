// `--count-by`: a GROUP BY over some fields, with the commonest values first.
import type { Expression, Join, Name, Query, Select, Span } from '../../grammar/ast.js';
import { LqError } from '../../grammar/errors.js';
import { DIRECTLY } from '../sql/rows/relational.js';
import type { GroupedQuery } from '../sql/running/query.js';
import { compareGroups } from './comparing/changes.js';
import type { ReportKind } from './report.js';

export function countedNames(values: readonly string[]): string[] {
  const names = values.flatMap((value) => value.split(',')).map((name) => name.trim());
  if (names.length === 0 || names.includes('')) {
    throw new LqError('--count-by needs field names, such as service or service,http.status');
  }
  return names;
}

/**
 * A field, or for `items[].sku`, a part of each element. Each array is joined once, and is added to
 * `joins`.
 */
function keyOf(text: string, joins: Join[], at: Span): Expression {
  const field = (name: string): Name => ({ kind: 'name', text: name, quoted: false, at });
  // A word that is no severity is still what the record says.
  if (text.toLowerCase() === 'level') {
    return {
      kind: 'call',
      name: 'coalesce',
      args: [field(text), { ...field('.level'), isOptional: true }],
      distinct: false,
      at,
    };
  }
  const [, array, rest] = /^(?!\/)(.+?)\.?\[\]\.?((?:(?!\[\]).)*)$/s.exec(text) ?? [];
  if (array === undefined) return field(text);
  // No field has such a name.
  const alias = `\0${array.replace(/[.[]/g, '\0')}`;
  const list = array.includes('[]') ? keyOf(array, joins, at) : field(array);
  if (!joins.some(({ table }) => table.alias === alias)) {
    joins.push({
      type: 'inner',
      table: { kind: 'unnest', list, isNumbered: false, name: alias, alias, at },
    });
  }
  return rest === '' ? field(alias) : { kind: 'member', operand: field(alias), path: rest };
}

/**
 * `SELECT a, b, count(*) ... ORDER BY 3 DESC, 1, 2`, as a tree, which spares loading the grammar.
 */
function queryOf(names: readonly string[], at: Span): Query {
  const joins: Join[] = [];
  const keys = names.map((text) => keyOf(text, joins, at));
  const count: Expression = { kind: 'call', name: 'count', args: [], distinct: false, at };
  const items = [...keys, count].map((expression) => ({ kind: 'value', expression, at }) as const);
  const orderBy = [count, ...keys].map((expression) => ({
    expression,
    descending: expression === count,
    nullsFirst: false,
  }));
  const body: Select = { kind: 'select', distinct: false, items, joins, groupBy: keys };
  return { kind: 'query', with: [], body, orderBy };
}

export const countBy: ReportKind = {
  name: 'count-by',
  value: 'A,B',
  repeats: true,
  help: 'Count the records for each value of these fields',
  compares: true,
  async prepare({ values }, { prepareSql, sides }) {
    const names = countedNames(values);
    const text = names.join(',');
    const query = await prepareSql(queryOf(names, [0, text.length]), text, new Map(), DIRECTLY);
    const columns = query.columns.map(({ type }, index) => ({
      name: names[index] ?? 'count',
      type,
    }));
    if (sides) {
      const groups = query.grouped() as GroupedQuery;
      return { answer: () => compareGroups(groups, sides, { columns, heedsOrder: false }) };
    }
    return {
      async answer(gather) {
        const { rows } = await query.table(gather);
        return { columns, rows, bars: { column: names.length, share: true } };
      },
    };
  },
};
