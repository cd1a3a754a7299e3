import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  completeFilter,
  holdsOperator,
  parseFilter,
  parseShorthand,
  parseSql,
  printFilter,
  QueryError,
} from '../src/grammar/index.js';

/** For a longer hunt, set SEED and RUNS. */
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 1000) };

const withoutPlaces = (tree) =>
  JSON.parse(JSON.stringify(tree, (key, value) => (key === 'at' ? undefined : value)));

describe('printing a filter', () => {
  const KEYWORDS = ['and', 'or', 'not', 'in', 'like', 'eq', 'exists', 'cidr', 'matches'];
  const WORDS = [
    'a',
    'http.status',
    'tags[0]',
    'a.[].b',
    '/a/b~1c',
    '.level',
    '@t',
    '-1.5',
    '10.0.0.0/8',
    '::1',
    'x*',
    'город',
    '5ms',
  ];
  const bare = (words) =>
    fc.record({ text: fc.constantFrom(...words), quoted: fc.constant(false) });
  const quoted = fc.record({
    text: fc.oneof(
      fc.string({ unit: 'binary', maxLength: 4 }),
      fc.string(),
      fc.constantFrom(...KEYWORDS),
    ),
    quoted: fc.constant(true),
  });
  const literal = fc.oneof(bare(WORDS), bare(KEYWORDS), quoted);
  // A bare `not` at the start of a term is the operator.
  const leading = literal.filter(({ text, quoted }) => quoted || text !== 'not');
  const name = leading.map((one) => ({ kind: 'name', ...one }));
  const kind = fc.constantFrom;
  const negated = fc.boolean();
  const fieldTest = fc.oneof(
    fc.record({
      kind: kind('compare'),
      operator: fc.constantFrom('=', '!=', '<', '<=', '>', '>='),
      value: literal,
    }),
    fc.record({ kind: kind('contains', 'like', 'matches'), negated, value: literal }),
    fc.record({
      kind: kind('list', 'cidr'),
      negated,
      values: fc.array(literal, { minLength: 1, maxLength: 3 }),
    }),
    fc.record({ kind: kind('file'), negated, path: literal }),
  );
  const { filter } = fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 4 },
      fc.record({ kind: kind('test'), name, optional: fc.boolean(), test: fieldTest }),
      fc.record({ kind: kind('exists'), name }),
      fc.record({ kind: kind('text'), value: leading }),
      fc.record({ kind: kind('not'), operand: tie('filter') }),
      fc.record({
        kind: kind('and', 'or'),
        operands: fc.array(tie('filter'), { minLength: 2, maxLength: 3 }),
      }),
    ),
  }));

  test('parse(print(tree)) is the tree', () => {
    const roundTrips = (tree) =>
      void expect(withoutPlaces(parseFilter(printFilter(tree))), printFilter(tree)).toEqual(
        withoutPlaces(tree),
      );
    fc.assert(fc.property(filter, roundTrips), RUNS);
  });

  test.each([
    ['a==1&&!b eq 2||c', 'a = 1 and not b = 2 or c'],
    ["((a !~~= '\\d'))", 'a not matches "\\\\d"'],
    ['not !~= a or b ~= !c', '"not" not contains a or b ~= !c'],
    ['a ? not eq x AND (b OR c)', 'a? != x and (b or c)'],
  ])('%s prints as %s', (source, printed) => {
    expect(printFilter(parseFilter(source))).toBe(printed);
  });
});

describe('a parser gives a tree or a QueryError', () => {
  const FILTERS = [
    'level >= error and ( http.status in ( 502 , 503 ) or user.id not in @ids.txt ) && ! exists ( a[0] )',
    `a ? !~~= '^x' || "b c" not like "*\\n" or ip in cidr ( ::1/128 ) and not /p~1q <> -1`,
  ];
  const SELECTS = [
    "select distinct a . b , count ( * ) filter ( where x between 1 and 2.5e3 ) as n from logs l where not s like 'a''%' group by all having n > 1 order by 2 desc nulls first limit 3 offset 1 ;",
    'with w as ( select * from logs ) select w.* , case a when 1 then - b else cast ( c as text ) || "d" end from w left join ( select 1 ) t on a is not null join u using ( a ) union all select tags[0] in @f , a not in ( select b ) -- c',
  ];

  /**
   * Valid queries with a few tokens dropped, added or swapped, soups of their tokens, and noise.
   */
  function damaged(samples) {
    const piece = fc.oneof(
      fc.constantFrom(...samples.join(' ').split(' ')),
      fc.constantFrom(...'"\'\\`()[]@?!\n\0🙂', '/*', '\ud800'),
    );
    const edit = fc.tuple(fc.nat(70), fc.nat(3), fc.array(piece, { maxLength: 2 }));
    const edited = fc
      .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }))
      .map(([sample, edits]) =>
        edits.reduce(
          (all, [at, cut, added]) => all.toSpliced(at % all.length, cut, ...added),
          sample.split(' '),
        ),
      );
    const spaced = fc.tuple(
      fc.oneof(edited, edited, fc.array(piece)),
      fc.constantFrom(' ', ' ', ' ', ''),
    );
    return fc.oneof(
      { arbitrary: spaced.map(([pieces, gap]) => pieces.join(gap)), weight: 9 },
      fc.string({ unit: 'binary' }),
    );
  }

  test.each([
    ['filters', parseFilter, FILTERS],
    ['-f', parseShorthand, FILTERS],
    ['SQL', parseSql, SELECTS],
  ])('%s', (_, parse, samples) => {
    const outcomes = new Set();
    const parsesOrPoints = (source) => {
      try {
        parse(source);
        outcomes.add('parsed');
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        outcomes.add('refused');
        const [start, end] = error.at;
        expect(start >= 0 && start <= end && start <= source.length, `the place ${error.at}`).toBe(
          true,
        );
        expect(error.message).toMatch(/\n +\^+(\n|$)/);
        expect(error.message).not.toMatch(/undefined|something else|NaN|\[object/);
      }
    };
    fc.assert(fc.property(damaged(samples), parsesOrPoints), RUNS);
    expect(outcomes).toEqual(new Set(['parsed', 'refused']));
  });

  test('whatever parses as a filter prints as the same filter', () => {
    const roundTrips = (source) => {
      let tree;
      try {
        tree = parseFilter(source);
      } catch {
        fc.pre(false);
      }
      expect(withoutPlaces(parseFilter(printFilter(tree)))).toEqual(withoutPlaces(tree));
    };
    fc.assert(fc.property(damaged(FILTERS), roundTrips), { ...RUNS, numRuns: RUNS.numRuns / 4 });
  });

  test.each([
    ['parentheses in a filter', parseFilter, '('.repeat(20_000)],
    ['not in a filter', parseFilter, `${'not '.repeat(20_000)}a`],
    ['parentheses in SQL', parseSql, `select ${'('.repeat(20_000)}`],
    ['NOT in SQL', parseSql, `select ${'not '.repeat(20_000)}a`],
    ['signs', parseSql, `select ${'- '.repeat(20_000)}a`],
    ['calls', parseSql, `select ${'abs('.repeat(20_000)}`],
    ['CASE', parseSql, `select ${'case when '.repeat(20_000)}`],
    ['subqueries', parseSql, 'select * from ('.repeat(20_000)],
    ['WITH', parseSql, 'with w as ('.repeat(20_000)],
  ])('deep nesting of %s is refused', (_, parse, source) => {
    expect(() => parse(source)).toThrow(QueryError);
    expect(() => parse(source)).toThrow('200');
  });
});

test.each([
  ['', { start: 0, wants: 'name' }],
  ['ser', { start: 0, wants: 'name' }],
  ['a = 1 and not (ht', { start: 15, wants: 'name' }],
  ['service ', { start: 8, wants: 'operator' }],
  ['service li', { start: 8, wants: 'operator' }],
  ['service not ', { start: 12, wants: 'operator' }],
  ['service =', { start: 9, wants: 'value', field: 'service' }],
  ['a = 1 or service != ca', { start: 20, wants: 'value', field: 'service' }],
  ['service not like ', { start: 17, wants: 'value', field: 'service' }],
  ['service? = ', { start: 11, wants: 'value', field: 'service' }],
  ['service ? = ', { start: 12, wants: 'value', field: 'service' }],
  ['"user agent" = ', { start: 15, wants: 'value', field: 'user agent' }],
  ['service in (', { start: 12, wants: 'value', field: 'service' }],
  ['service not in (cart, au', { start: 22, wants: 'value', field: 'service' }],
  ['service = cart ', { start: 15, wants: 'logic' }],
  ['(a = 1) an', { start: 8, wants: 'logic' }],
  ['a in (1, 2) ', { start: 12, wants: 'logic' }],
  ['a = "open', undefined],
])('completeFilter(%j)', (source, completion) => {
  expect(completeFilter(source)).toEqual(completion);
});

test.each([
  ...[
    'a=1',
    'a >',
    'a like b',
    'a in (1)',
    'a not in @ids',
    'exists(a)',
    'a && b',
    '"disk full"',
    'a = "open',
  ].map((text) => [text, true]),
  ...[
    '',
    'timeout',
    'disk full',
    'signed in',
    'not found',
    'no match',
    "can't connect",
    'GET /a/b',
    'f(x)',
  ].map((text) => [text, false]),
])('holdsOperator(%j) is %s', (source, holds) => {
  expect(holdsOperator(source)).toBe(holds);
});
