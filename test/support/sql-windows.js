// Generates window functions, over records, joins and groups.
import fc from 'fast-check';
import { comparison, expressions, joined, row, where } from './sql-expressions.js';
import { joinType } from './sql-joins.js';
import { direction, drawn, form, inAnyOrder, maybe, pick, rewritten, sql } from './sql-pairs.js';
import { equality } from './sql-selects.js';

/** The engines refuse some frames that end before they start, and not the same ones. */
function frameOf(...sizes) {
  const distance = pick(0, ...sizes);
  const [before, after] = [form`${distance} preceding`, form`${distance} following`];
  const [first, current, last] = ['unbounded preceding', 'current row', 'unbounded following'].map(
    (text) => pick(text),
  );
  return fc.oneof(
    fc.oneof(first, before, current),
    form`between ${fc.oneof(first, before)} and ${fc.oneof(before, current, after, last)}`,
    form`between ${current} and ${fc.oneof(current, after, last)}`,
    form`between ${after} and ${fc.oneof(form`${pick(...sizes)} following`, last)}`,
  );
}

const countedFrame = frameOf(1, 2, 5);
const measuredFrame = frameOf(1, 2, '0.5');

/**
 * `number` and `text` are columns to sort and partition by, and `unique` tells all rows apart. A
 * function that can tell tied rows apart is only given an order with no ties.
 */
function windowsOver(scope, { number, text, unique }) {
  const column = fc.oneof(number, text);
  const partition = maybe(form`partition by ${column}${maybe(form`, ${column}`)}`);
  const key = form`${column}${direction}`;
  const withTies = form`order by ${key}${maybe(form`, ${key}`)}`;
  const total = form`order by ${maybe(form`${key}, `)}${unique}`;
  const byPeers = fc.oneof(
    maybe(withTies),
    form`${withTies} groups ${countedFrame}`,
    form`order by ${number}${direction} range ${measuredFrame}`,
    form`${withTies} range between current row and ${pick('current row', 'unbounded following')}`,
  );
  const byRows = form`${total} ${maybe(form`${pick('rows', 'groups')} ${countedFrame}`)}`;
  const value = fc.oneof(column, scope.number, scope.text);
  const filter = maybe(form` filter (where ${scope.truth})`);
  const aggregate = fc.oneof(
    form`count(${fc.oneof(pick('*'), value)})${filter}`,
    form`${pick('sum', 'avg', 'min', 'max')}(${fc.oneof(number, scope.number)})${filter}`,
    form`${pick('min', 'max')}(${text})${filter}`,
  );
  const rank = pick('rank()', 'dense_rank()', 'percent_rank()', 'cume_dist()');
  const distance = form`, ${pick(0, 1, 2, 20)}${maybe(form`, ${value}`)}`;
  const positional = fc.oneof(
    pick('row_number()', 'ntile(1)', 'ntile(3)', 'ntile(20)'),
    form`${pick('lag', 'lead')}(${value}${maybe(distance)})`,
    form`${pick('first_value', 'last_value')}(${value})`,
    form`nth_value(${value}, ${pick(1, 2, 3)})`,
    // Where all the texts are empty, SQLite's window gives NULL.
    form`string_agg(${text} || '.', '|')`,
  );
  return {
    call: fc.oneof(
      form`${rank} over (${partition} ${maybe(withTies)})`,
      form`${aggregate} over (${partition} ${byPeers})`,
      form`${aggregate} over (${partition} ${byRows})`,
      form`${positional} over (${partition} ${byRows})`,
    ),
    place: form`${pick('row_number()', 'count(*)', 'rank()')} over (${partition} ${total})`,
    named: form`${positional} over v, ${aggregate} over (w ${byPeers}), ${rank} over v`,
    definitions: form`window w as (${partition}), v as (w ${byRows})`,
  };
}

const ofRecords = windowsOver(row, {
  number: pick('a', 'b', 'x'),
  text: pick('s', 'u'),
  unique: form`id${direction}`,
});

const ofPairs = windowsOver(joined, {
  number: pick('l.a', 'r.b', 'r.x'),
  text: pick('l.s', 'r.u'),
  unique: form`l.id${direction}, r.id${direction}`,
});

const groupColumns = {
  number: pick('b', 'count(*)', 'sum(x)', 'max(a)'),
  text: pick('u', 'min(s)'),
  unique: form`b${direction}, u${direction}`,
};
const ofGroups = windowsOver(expressions(groupColumns.number, groupColumns.text), groupColumns);

const qualified = drawn(
  {
    place: ofRecords.place,
    other: ofRecords.call,
    test: form`${comparison} ${pick(1, 2)}`,
    filter: where(row),
    byAlias: fc.boolean(),
  },
  ({ place, other, test, filter, byAlias }) => {
    const all = sql`select id, ${other} as v, ${place} as n from logs ${filter}`;
    if (byAlias)
      return rewritten(sql`${all} qualify n ${test}`, sql`select * from (${all}) where n ${test}`);
    return rewritten(
      sql`select id, ${other} from logs ${filter} qualify ${place} ${test}`,
      sql`select id, v from (${all}) where n ${test}`,
    );
  },
);

export const WINDOWS = {
  'window functions': inAnyOrder(
    form`select id, ${ofRecords.call}, ${ofRecords.call}, ${ofRecords.call}
      from ${pick('logs', 'logs', 'sheet')} ${where(row)}`,
    4,
  ),
  'named windows': form`select id, ${ofRecords.named} from logs ${ofRecords.definitions}`,
  'windows over groups': form`select b, u, ${ofGroups.call}, ${ofGroups.call}
    from logs ${where(row)} group by b, u ${maybe(pick('having count(*) < 3'))}`,
  'windows over joins': form`select l.id, r.id, ${ofPairs.call}, ${ofPairs.call}
    from logs l ${joinType} ${pick('logs', 'sheet')} r on ${equality} ${where(joined)}`,
  'queries over a window of *': form`with w as (select *, ${ofRecords.call} as v from logs ${where(row)}),
    z as (select *, ${ofRecords.call} as y from w ${where(row)} ${maybe(pick('order by -id limit 6'))})
    ${pick(
      'select id, s, v, y from z where b > 0 or v is null',
      'select u, count(v), max(a), count(y) from z group by u having min(id) > 0',
      'select l.v, r.x, r.y from w l left join z r on l.b = r.b',
      'select count(*) from z',
    )}`,
  QUALIFY: qualified,
};
