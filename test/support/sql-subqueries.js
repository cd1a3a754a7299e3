// Generates subqueries that use the row of the query around them, in every clause.
import fc from 'fast-check';
import { comparison, not, over, where } from './sql-expressions.js';
import { joinType } from './sql-joins.js';
import { direction, form, inAnyOrder, maybe, pick } from './sql-pairs.js';

const source = pick('logs', 'logs', 'sheet');

/**
 * Subqueries over the table `own`, which use the given columns of outer tables. `deeper` are tests
 * that hold subqueries of their own.
 */
function subqueries(own, outer, deeper = []) {
  const inner = over([`${own}.`]);
  const number = form`${own}.${pick('a', 'b', 'x')}`;
  const text = form`${own}.${pick('s', 'u')}`;
  const tie = fc.oneof(
    form`${number} = ${outer.number}`,
    form`${outer.text} = ${text}`,
    form`${number} ${comparison} ${outer.number}`,
    form`${number} + ${outer.number} ${comparison} ${pick(1, 2)}`,
  );
  const more = fc.oneof(tie, inner.truth, form`${outer.number} > 0`, ...deeper);
  const test = form`${tie} ${maybe(form`${pick('and', 'and', 'or')} ${more}`)}`;
  const from = fc.oneof(
    form`from ${source} ${own} where ${deeper.length ? form`${tie} and ${deeper[0]}` : test}`,
    form`from ${source} ${own} where ${test}`,
    form`from (select * from ${source} ${own} where ${test}) ${own}`,
    form`from (select ${own}.id, ${outer.number} as a, ${own}.b, ${own}.x, ${own}.s, ${own}.u
      from ${source} ${own}) ${own} ${where(inner)}`,
    form`from ${source} ${own} ${joinType} sheet ${own}2
      on ${own}.b = ${own}2.b ${maybe(form`and ${own}2.a <> ${outer.number}`)} where ${test}`,
  );
  const aggregate = fc.oneof(
    pick('count(*)'),
    form`${pick('sum', 'min', 'max', 'count')}(${pick('', 'distinct ')}${number})`,
    form`${pick('sum', 'max')}(${number} + ${outer.number})`,
  );
  const first = form`order by 1${direction} limit`;
  const branch = form`select ${fc.oneof(number, form`${number} - ${outer.number}`)} ${from}`;
  const column = fc.oneof(
    branch,
    form`${branch} ${first} ${pick(1, 2, '2 offset 1')}`,
    form`select ${aggregate} ${from} group by ${own}.b
      ${maybe(form`having count(*) > ${outer.number}`)}`,
    form`${branch} ${pick('union', 'union all', 'except', 'intersect')} ${branch}`,
    form`select rank() over (order by ${number}${direction}) ${from}`,
  );
  const value = fc.oneof(
    form`(select ${aggregate} ${from})`,
    form`(select ${aggregate} + ${outer.number} ${from})`,
    form`(${branch} ${first} 1 ${maybe(pick('offset 1'))})`,
    form`(select ${aggregate} ${from} group by ${own}.u ${first} 1)`,
  );
  const truth = fc.oneof(
    form`${not}exists (select ${pick(1, '*')} ${from})`,
    form`${not}exists (${column})`,
    form`${outer.number} ${not}in (${column})`,
    form`${outer.text} ${not}in (select ${text} ${from})`,
    form`${outer.number} ${comparison} ${value}`,
  );
  return { value, truth, any: fc.oneof(value, truth) };
}

const columnsOf = (...aliases) => ({
  number: form`${pick(...aliases)}.${pick('a', 'b', 'x')}`,
  text: form`${pick(...aliases)}.${pick('s', 'u')}`,
});

const ofRow = subqueries('i', columnsOf('l'));
const ofPair = subqueries('i', columnsOf('l', 'r'));
const ofGroup = subqueries('i', { number: pick('l.b'), text: pick('l.u') });
const twoDeep = subqueries('i', columnsOf('l'), [subqueries('j', columnsOf('l', 'i')).truth]);
const { truth } = over(['l.']);

const inSelectOrWhere = (subquery) =>
  fc.oneof(
    inAnyOrder(form`select l.id, ${subquery.any} from ${source} l`, 2),
    form`select l.id from logs l
      where ${subquery.truth} ${maybe(form`${pick('and', 'or')} ${fc.oneof(truth, ofRow.truth)}`)}`,
  );

export const SUBQUERIES = {
  'correlated subqueries': inSelectOrWhere(ofRow),
  'correlated subqueries, two deep': inSelectOrWhere(twoDeep),
  'correlated subqueries in joins': fc.oneof(
    form`select l.id, r.id from logs l ${joinType} ${source} r
      on ${maybe(pick('l.b = r.b and'))} ${ofPair.truth}`,
    form`select l.id, r.id, ${ofPair.any} from logs l ${joinType} ${source} r on l.b = r.a
      ${maybe(form`where ${ofPair.truth}`)}`,
  ),
  'correlated subqueries in groups': fc.oneof(
    form`select l.b, l.u, ${ofGroup.any} from logs l group by l.b, l.u
      ${maybe(form`having ${ofGroup.truth}`)}`,
    form`select l.b, sum(l.a + ${ofRow.value}), count(l.id) filter (where ${ofRow.truth})
      from logs l group by l.b`,
  ),
};
