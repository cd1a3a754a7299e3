// `--count-by`: a GROUP BY over some fields, with the commonest values first.
import type { Expression, Query, Select, Span } from '../../grammar/ast.js';
import { LqError } from '../../grammar/errors.js';
import { DIRECTLY } from '../sql/running/relational.js';
import type { ReportKind } from './report.js';

function namesIn(values: readonly string[]): string[] {
  const names = values.flatMap((value) => value.split(',')).map((name) => name.trim());
  if (names.length === 0 || names.includes('')) {
    throw new LqError('--count-by needs field names, such as service or service,http.status');
  }
  const array = names.find((name) => !name.startsWith('/') && name.includes('[]'));
  if (array) {
    const mend = `use --jq '{item: .${array}?}' --count-by item`;
    throw new LqError(`--count-by counts records, not elements: for those, ${mend}`);
  }
  return names;
}

/**
 * `SELECT a, b, count(*) ... ORDER BY 3 DESC, 1, 2`, as a tree, which spares loading the grammar.
 */
function queryOf(names: readonly string[], at: Span): Query {
  const keys = names.map((text): Expression => ({ kind: 'name', text, quoted: false, at }));
  const count: Expression = { kind: 'call', name: 'count', args: [], distinct: false, at };
  const items = [...keys, count].map((expression) => ({ kind: 'value', expression, at }) as const);
  const orderBy = [count, ...keys].map((expression) => ({
    expression,
    descending: expression === count,
    nullsFirst: false,
  }));
  const body: Select = { kind: 'select', distinct: false, items, joins: [], groupBy: keys };
  return { kind: 'query', with: [], body, orderBy };
}

export const countBy: ReportKind = {
  name: 'count-by',
  value: 'A,B',
  repeats: true,
  help: 'Count the records for each value of these fields',
  async prepare({ values }, { prepareSql }) {
    const names = namesIn(values);
    const text = names.join(',');
    const query = await prepareSql(queryOf(names, [0, text.length]), text, new Map(), DIRECTLY);
    const columns = query.columns.map(({ type }, index) => ({
      name: names[index] ?? 'count',
      type,
    }));
    return {
      async answer(gather) {
        const { rows } = await query.table(gather);
        return { columns, rows, bars: { column: names.length, share: true } };
      },
    };
  },
};
