// Generates SELECTs with the everyday clauses, and set operations over them.
import fc from 'fast-check';
import {
  aggregatesOf,
  anyValue,
  comparison,
  expressions,
  joined,
  not,
  over,
  row,
  where,
} from './sql-expressions.js';
import {
  direction,
  drawn,
  form,
  inAnyOrder,
  inOrder,
  maybe,
  pick,
  rewritten,
  sql,
} from './sql-pairs.js';

const distinct = pick('', 'distinct ', '', 'all ');
export const plain = (scope, from) =>
  form`select ${distinct}${anyValue(scope)}, ${anyValue(scope)} from ${from} ${where(scope)}`;

/** Four columns. `prefix` names the table whose columns are grouped by. */
export function grouped(scope, from, prefix = '') {
  const { numbers, texts, mean } = aggregatesOf(scope);
  const group = expressions(numbers, texts);
  const keys = pick('1, 2', 'k, j', '2, k', { lq: 'all', sqlite: '1, 2' });
  const key = (column, value) => form`coalesce(${column}, ${value})`;
  const [first, second] = [
    fc.oneof(pick(`${prefix}b`), key(`${prefix}a`, scope.number)),
    key(`${prefix}u`, scope.text),
  ];
  const having = maybe(form`having ${fc.oneof(group.truth, pick('n > 1', 'k > 0 or n = 0'))}`);
  return fc.oneof(
    form`select ${first} as k, ${second} as j, ${numbers} as n, ${fc.oneof(texts, mean)}
      from ${from} ${where(scope)} group by ${keys} ${having}`,
    form`select ${numbers}, ${mean}, ${anyValue(group)}, ${anyValue(group)}
      from ${from} ${where(scope)}`,
  );
}

/** A bare name would mean the alias in a log where no record happens to have the field. */
const ofLogs = over(['logs.']);
const derived = form`(select ${distinct}${row.number} as a, b, x, ${ofLogs.text} as s, u
  from logs ${where(ofLogs)})`;
const summary = form`(select count(*) as a, b, sum(x) as x, max(s) as s, u
  from logs ${where(row)} group by b, u)`;
export const table = fc.oneof(pick('logs'), derived, summary);
export const equality = pick(
  'l.a = r.b',
  'r.x = l.a',
  'l.s = r.u',
  'l.b = r.b and l.u = r.u',
  'l.a + 1 = r.a',
);
const join = form`${table} l ${pick('join', 'left join')} ${table} r
  on ${fc.oneof(equality, joined.truth, form`${equality} and ${joined.truth}`)}`;
const withSubqueries = over(
  [''],
  [
    form`${row.number} ${not}in (select ${row.number} from logs ${where(row)})`,
    form`${row.text} ${not}in (select ${row.text} from logs ${where(row)})`,
    form`${row.number} ${comparison} (select ${pick('min(a)', 'max(x)', 'count(*)', 'sum(b)')}
      from logs ${where(row)})`,
  ],
);
const branch = form`select ${distinct}${row.number}, ${row.text} from logs ${where(row)}`;
const union = pick('union', 'union all');
/** Few values, so that two branches have rows in common. */
const narrowBranch = form`select ${pick('a', 'b', 'b', 'b + 1')}, ${pick('u', 's', 'null', "'a'")}
  from ${pick('logs', 'logs', 'sheet')} ${where(row)}`;
const setOperator = pick('union', 'union all', 'except');

/** INTERSECT binds more tightly than the others in lq, and no more tightly in SQLite. */
const intersection = form`${narrowBranch} intersect ${narrowBranch}`.map((query) =>
  rewritten(query, sql`select * from (${query})`),
);
const setOperand = fc.oneof(narrowBranch, narrowBranch, intersection);

const distinctOn = drawn(
  {
    keys: fc.oneof(pick('b', 'u', 'b, u'), form`coalesce(a, ${row.number})`),
    value: anyValue(row),
    order: form`${pick('a', 'x', 's')}${direction}, id${direction}`,
    filter: where(row),
  },
  ({ keys, value, order, filter }) =>
    rewritten(
      sql`select distinct on (${keys}) id, ${value} from logs ${filter} order by ${order}`,
      sql`select id, v from (
        select *, ${value} as v, row_number() over (partition by ${keys} order by ${order}) as n
        from logs ${filter}) where n = 1 order by ${order}`,
    ),
);

const aliasInWhere = drawn(
  { number: row.number, text: row.text, test: expressions(pick('n', 'b'), pick('w')).truth },
  ({ number, text, test }) =>
    sql`select ${number} as n, ${text} as w from logs where ${test} or b = 0`,
);

const joinedInOrder = form`string_agg(${row.text}, '|'
  order by ${pick('a', 'x', 's', 'a + b')}${direction}, id${direction})
  ${maybe(form`filter (where ${row.truth})`)}`;
const listedInOrder = drawn(
  { value: pick('a', 'b', 'u'), order: form`${pick('x', 's')}${direction}, id${direction}` },
  ({ value, order }) =>
    rewritten(
      sql`to_json(array_agg(${value} order by ${order}) filter (where ${value} is not null))::text`,
      sql`nullif(json_group_array(${value} order by ${order})
        filter (where ${value} is not null), '[]')`,
    ),
);

export const SELECTS = {
  'expressions, WHERE and DISTINCT': inAnyOrder(plain(row, 'logs'), 2),
  'ORDER BY what is not selected': inOrder(form`select id from logs ${where(row)}
      order by coalesce(a, ${row.number})${direction}, s${direction}, id
      ${maybe(pick('limit 4'))}`),
  'GROUP BY and HAVING': inAnyOrder(grouped(row, 'logs'), 4),
  joins: fc.oneof(inAnyOrder(plain(joined, join), 2), inAnyOrder(grouped(joined, join, 'r.'), 4)),
  subqueries: fc.oneof(
    inAnyOrder(plain(withSubqueries, table), 2),
    inAnyOrder(grouped(withSubqueries, table), 4),
  ),
  WITH: inAnyOrder(
    form`with w as ${fc.oneof(derived, summary)}
      ${plain(joined, form`w l left join w r on ${equality}`)}`,
    2,
  ),
  UNION: inAnyOrder(form`${branch} ${union} ${branch} ${maybe(form`${union} ${branch}`)}`, 2),
  'EXCEPT and INTERSECT': inAnyOrder(
    form`${setOperand} ${setOperator} ${setOperand} ${maybe(form`${setOperator} ${setOperand}`)}`,
    2,
  ),
  'DISTINCT ON': inOrder(distinctOn),
  'an alias in WHERE': inAnyOrder(aliasInWhere, 2),
  'ORDER BY in an aggregate': form`select ${joinedInOrder}, ${listedInOrder}, count(*)
    from logs ${where(row)} ${maybe(pick('group by b', 'group by u'))}`,
};
