// Generates joins of every type over two to four tables, and joins to the elements of a list.
import fc from 'fast-check';
import { joined, over, where } from './sql-expressions.js';
import { drawn, form, inAnyOrder, maybe, pick, rewritten, sql } from './sql-pairs.js';
import { equality, grouped, plain, table } from './sql-selects.js';

export const joinType = pick('join', 'left join', 'right join', 'full join', 'full outer join');
const anyTable = fc.oneof(pick('logs', 'sheet'), table);
const ALIASES = ['l', 'r', 'm', 'n'];
/** By the number of tables. */
const SCOPES = [0, 1, 2, 3, 4].map((count) =>
  count ? over(ALIASES.slice(0, count).map((alias) => `${alias}.`)) : undefined,
);

/** Mostly an equality with an earlier table, which keeps the product small. */
function conditionAt(place) {
  const [own, earlier] = [ALIASES[place], pick(...ALIASES.slice(0, place))];
  const tie = fc.oneof(
    form`${earlier}.${pick('a', 'b', 'x')} = ${own}.${pick('a', 'b')}`,
    form`${own}.u = ${earlier}.${pick('s', 'u')}`,
  );
  const { truth } = SCOPES[place + 1];
  return fc.oneof(tie, tie, form`${tie} and ${truth}`, form`${tie} and (${truth})`, truth);
}

function chain(count) {
  let from = form`${anyTable} l`;
  for (let place = 1; place < count; place++)
    from = form`${from} ${joinType} ${anyTable} ${ALIASES[place]} on ${conditionAt(place)}`;
  return from;
}

const selectFrom = (scope, from) =>
  fc.oneof(inAnyOrder(plain(scope, from), 2), inAnyOrder(grouped(scope, from, 'r.'), 4));

const outerJoin = form`${anyTable} l ${pick('right join', 'full join')} ${anyTable} r
  on ${fc.oneof(equality, joined.truth, form`${equality} and ${joined.truth}`)}`;

const using = drawn(
  {
    names: pick('b', 'b, u', 'a, b'),
    tables: fc.tuple(anyTable, anyTable, anyTable),
    types: fc.tuple(joinType, joinType),
    filter: fc.oneof(where(SCOPES[3]), pick('where b > 0', 'where b is null')),
  },
  ({ names, tables: [first, second, third], types, filter }) =>
    sql`select ${names}, l.b, r.b, m.b, m.s from ${first} l
      ${types[0]} ${second} r using (${names}) ${types[1]} ${third} m using (${names}) ${filter}`,
);

const commas = form`select l.a, r.s, m.x from logs l, ${anyTable} r, ${pick('logs', 'sheet')} m
  where m.b = ${pick('l.b', 'r.b', 'l.a')} ${maybe(form`and ${conditionAt(1)}`)}`;

const elementTest = pick('e.value > 0', 'e.value = l.b', 'e.value is null', 'l.a > 0', 'true');
const elements = { lq: 'unnest(l.ns) as e(value)', sqlite: 'json_each(l.ns) as e' };
const withElements = fc.oneof(
  form`logs l${pick(',', ' cross join')} ${elements}`,
  form`logs l ${pick('join', 'left join')} ${elements} on ${elementTest}`,
  form`logs l, ${elements} ${pick('join', 'left join')} sheet r on r.b = e.value`,
  form`sheet r ${joinType} logs l on r.b = l.b left join ${elements} on ${elementTest}`,
);
const unnested = fc.oneof(
  form`select l.id, e.value from ${withElements} ${maybe(form`where ${elementTest}`)}`,
  form`select e.value, count(*), sum(l.a) from ${withElements} ${where(SCOPES[1])} group by 1`,
  where(SCOPES[1]).map((filter) =>
    rewritten(
      sql`select l.id, unnest(l.ns) + 1 from logs l ${filter}`,
      sql`select l.id, e.value + 1 from logs l, ${elements} ${filter}`,
    ),
  ),
  form`select l.id, (select ${pick('sum', 'count', 'max')}(e.value) from ${elements}) from logs l
    where ${pick('', 'not ')}exists (select 1 from ${elements} where ${elementTest})`,
);

export const JOINS = {
  'RIGHT and FULL JOIN': selectFrom(joined, outerJoin),
  'three tables': selectFrom(SCOPES[3], chain(3)),
  'four tables': selectFrom(SCOPES[4], chain(4)),
  USING: using,
  'joins by commas': commas,
  UNNEST: unnested,
};
