// Generated SELECTs over sparse records must give the rows that SQLite gives.
//
// Each piece of a query is a pair of texts, one for each engine. They differ only where the
// meanings are documented to: `/` does not truncate, and NULLs sort last. Expressions are typed,
// since text against a number differs too.
import fc from 'fast-check';
import initSqlJs from 'sql.js';
import { expect, test } from 'vitest';
import { runSql } from '../src/engine/index.js';

const SQLite = await initSqlJs();
/** For a longer hunt, set SEED and RUNS. */
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 80) };

const both = (text) => ({ lq: text, sqlite: text });
const pairOf = (piece) => (typeof piece === 'object' ? piece : both(String(piece)));
const eachSide = (write) => ({ lq: write('lq'), sqlite: write('sqlite') });
const list = (pieces) => eachSide((side) => pieces.map((piece) => pairOf(piece)[side]).join(', '));
const sql = (texts, ...pieces) =>
  eachSide((side) => String.raw({ raw: texts }, ...pieces.map((piece) => pairOf(piece)[side])));
/** A template whose holes may be arbitraries. */
const form = (texts, ...holes) =>
  fc
    .tuple(...holes.map((hole) => (hole instanceof fc.Arbitrary ? hole : fc.constant(hole))))
    .map((pieces) => sql(texts, ...pieces));
const pick = (...texts) => fc.constantFrom(...texts.map(pairOf));
const maybe = (piece) => fc.oneof(pick(''), piece);
const some = (piece, maxLength = 3) => fc.array(piece, { minLength: 1, maxLength });

const WORDS = ['', 'a', 'A', 'ab', 'b a', 'null', '__proto__', 'x`y', "it's", 'a%'];
const orNull = (value) => fc.option(value, { freq: 8 });
const record = fc.record(
  {
    a: orNull(fc.integer({ min: -2, max: 3 })),
    b: orNull(fc.integer({ min: 0, max: 2 })),
    // Quarters, whose sums and products are exact in both engines.
    x: orNull(fc.integer({ min: -9, max: 9 }).map((quarters) => quarters / 4)),
    s: orNull(fc.constantFrom(...WORDS)),
    u: orNull(fc.constantFrom(...WORDS.slice(0, 4))),
  },
  { requiredKeys: [] },
);
const records = fc.array(record, { maxLength: 14, size: 'max' });

const comparison = pick('=', '!=', '<>', '<', '<=', '>', '>=');
const not = pick('', 'not ');
const word = pick(...WORDS.map((text) => `'${text.replaceAll("'", "''")}'`));
const real = { lq: '', sqlite: ' * 1.0' };

/** Expressions of each type over the given leaves. `tests` are more kinds of truth value. */
function expressions(numbers, texts, tests = []) {
  const nested = (leaf, ...forms) =>
    fc.oneof({ maxDepth: 3, depthIdentifier: 'expression' }, leaf, leaf, fc.oneof(...forms));
  const numberLeaf = fc.oneof(numbers, numbers, pick(0, 1, 2, '1.5', '-1', 'null'));
  const textLeaf = fc.oneof(texts, texts, word);
  return fc.letrec((tie) => {
    const [number, text, truth] = ['number', 'text', 'truth'].map(tie);
    return {
      number: nested(
        numberLeaf,
        form`(${number} ${pick('+', '-', '*')} ${number} ${pick('+', '-', '*')} ${number})`,
        form`(${number}${real} / ${pick(0, 2, 4, '-1')})`,
        form`- ${number}`,
        form`${pick('abs', 'round')}(${number})`,
        form`${pick('coalesce', 'nullif')}(${number}, ${number})`,
        form`length(${text})`,
        form`case when ${truth} then ${number} ${maybe(form`else ${number}`)} end`,
        form`case ${number} when ${number} then ${number} when ${number} then 7 end`,
      ),
      text: nested(
        textLeaf,
        form`(${text} || ${text})`,
        form`${pick('lower', 'upper', 'trim')}(${text})`,
        form`substr(${text}, ${pick(1, 2, '-1')}, ${pick(0, 1, 2)})`,
        form`replace(${text}, ${pick("'a'", "' '")}, ${word})`,
        form`${pick('coalesce', 'nullif')}(${text}, ${text})`,
        form`case when ${truth} then ${text} else ${text} end`,
      ),
      truth: nested(
        fc.oneof(
          form`${numberLeaf} ${comparison} ${numberLeaf}`,
          form`${textLeaf} ${comparison} ${textLeaf}`,
          ...tests,
        ),
        form`${number} ${comparison} ${number}`,
        form`${not}${truth} ${pick('and', 'or')} ${not}${truth}`,
        form`${not}(${truth} ${pick('and', 'or')} ${truth})`,
        form`${fc.oneof(number, text, form`(${truth})`)} is ${not}null`,
        form`${number} ${not}between ${number} and ${number}`,
        form`${number} ${not}in (${some(number).map(list)})`,
        form`${text} ${not}in (${some(text).map(list)})`,
        form`${text} ${not}like ${fc.oneof(textLeaf, pick("'a%'", "'%A'", "'_'", "'%_b%'"))}`,
      ),
    };
  });
}

const over = (prefixes, tests) => {
  const columns = (...names) =>
    pick(...prefixes.flatMap((prefix) => names.map((name) => prefix + name)));
  return expressions(columns('a', 'b', 'x'), columns('s', 'u'), tests);
};
const anyValue = ({ number, text, truth }) => fc.oneof(number, text, truth);
const where = ({ truth }) => maybe(form`where ${truth}`);

function aggregatesOf({ number, text, truth }) {
  const [distinct, filter] = [pick('', '', 'distinct '), maybe(form` filter (where ${truth})`)];
  return {
    numbers: fc.oneof(
      form`count(*)${filter}`,
      form`count(${distinct}${fc.oneof(number, text)})${filter}`,
      form`${pick('sum', 'min', 'max')}(${distinct}${number})${filter}`,
    ),
    texts: form`${pick('min', 'max')}(${text})${filter}`,
    // A mean is rounded, so it is only ever shown.
    mean: form`avg(${distinct}${number})${filter}`,
  };
}

const direction = pick(
  ...['', ' asc', ' desc'].flatMap((way) => [
    { lq: way, sqlite: `${way} nulls last` },
    `${way} nulls first`,
    `${way} nulls last`,
  ]),
);

/** Orders by every column, so that only equal rows can tie. */
function ordered(query, width) {
  const places = Array.from({ length: width }, (_, index) => index + 1);
  const keys = fc
    .tuple(
      fc.shuffledSubarray(places, { minLength: width }),
      fc.array(direction, { minLength: width, maxLength: width }),
    )
    .map(([order, ways]) => list(order.map((place, index) => sql`${place}${ways[index]}`)));
  return form`${query} order by ${keys} ${maybe(form`limit ${pick(0, 1, 3, 50)} ${maybe(form`offset ${pick(1, 2, 20)}`)}`)}`;
}
const inAnyOrder = (query, width) => fc.oneof(query, ordered(query, width));

const row = over(['']);
const joined = over(['l.', 'r.']);
const distinct = pick('', 'distinct ');
const plain = (scope, from) =>
  form`select ${distinct}${anyValue(scope)}, ${anyValue(scope)} from ${from} ${where(scope)}`;

function grouped(scope, from) {
  const { numbers, texts, mean } = aggregatesOf(scope);
  const group = expressions(numbers, texts);
  const keys = pick('1, 2', 'k, j', '2, k', { lq: 'all', sqlite: '1, 2' });
  const key = (column, value) => form`coalesce(${column}, ${value})`;
  const prefix = scope === joined ? 'r.' : '';
  const [first, second] = [
    fc.oneof(pick(`${prefix}b`), key(`${prefix}a`, scope.number)),
    key(`${prefix}u`, scope.text),
  ];
  const having = maybe(form`having ${fc.oneof(group.truth, pick('n > 1', 'k > 0 or n = 0'))}`);
  return fc.oneof(
    form`select ${first} as k, ${second} as j, ${numbers} as n, ${fc.oneof(texts, mean)} from ${from} ${where(scope)} group by ${keys} ${having}`,
    form`select ${numbers}, ${mean}, ${anyValue(group)}, ${anyValue(group)} from ${from} ${where(scope)}`,
  );
}

const derived = form`(select ${distinct}${row.number} as a, b, x, ${row.text} as s, u from logs ${where(row)})`;
const summary = form`(select count(*) as a, b, sum(x) as x, max(s) as s, u from logs ${where(row)} group by b, u)`;
const table = fc.oneof(pick('logs'), derived, summary);
const equality = pick(
  'l.a = r.b',
  'r.x = l.a',
  'l.s = r.u',
  'l.b = r.b and l.u = r.u',
  'l.a + 1 = r.a',
);
const join = form`${table} l ${pick('join', 'left join')} ${table} r on ${fc.oneof(equality, joined.truth, form`${equality} and ${joined.truth}`)}`;
const withSubqueries = over(
  [''],
  [
    form`${row.number} ${not}in (select ${row.number} from logs ${where(row)})`,
    form`${row.text} ${not}in (select ${row.text} from logs ${where(row)})`,
    form`${row.number} ${comparison} (select ${pick('min(a)', 'max(x)', 'count(*)', 'sum(b)')} from logs ${where(row)})`,
  ],
);
const branch = form`select ${distinct}${row.number}, ${row.text} from logs ${where(row)}`;
const union = pick('union', 'union all');

const QUERIES = {
  'expressions, WHERE and DISTINCT': inAnyOrder(plain(row, 'logs'), 2),
  'ORDER BY what is not selected': form`select id from logs ${where(row)} order by coalesce(a, ${row.number})${direction}, s${direction}, id ${maybe(pick('limit 4'))}`,
  'GROUP BY and HAVING': inAnyOrder(grouped(row, 'logs'), 4),
  joins: fc.oneof(inAnyOrder(plain(joined, join), 2), inAnyOrder(grouped(joined, join), 4)),
  subqueries: fc.oneof(
    inAnyOrder(plain(withSubqueries, table), 2),
    inAnyOrder(grouped(withSubqueries, table), 4),
  ),
  WITH: inAnyOrder(
    form`with w as ${fc.oneof(derived, summary)} ${plain(joined, form`w l left join w r on ${equality}`)}`,
    2,
  ),
  UNION: inAnyOrder(form`${branch} ${union} ${branch} ${maybe(form`${union} ${branch}`)}`, 2),
};

function askSqlite(query, logs) {
  const database = new SQLite.Database();
  try {
    database.run('create table logs (id, a, b, x, s, u)');
    for (const { id, a, b, x, s, u } of logs)
      database.run(
        'insert into logs values (?, ?, ?, ?, ?, ?)',
        [id, a, b, x, s, u].map((value) => value ?? null),
      );
    return database.exec(query)[0]?.values ?? [];
  } finally {
    database.close();
  }
}

async function* streamOf(logs) {
  for (const one of logs) yield `${JSON.stringify(one)}\n`;
}

/** SQLite's truth values are 0 and 1. */
function comparable(rows, isOrdered) {
  const lines = rows.map((cells) =>
    JSON.stringify(cells.map((cell) => (typeof cell === 'boolean' ? Number(cell) : cell))),
  );
  return isOrdered ? lines : lines.sort();
}

test.each(Object.keys(QUERIES))('%s', async (name) => {
  let withRows = 0;
  const agree = async (query, generated) => {
    const logs = generated.map((one, id) => ({ id, ...one }));
    const isOrdered = query.lq.includes('order by');
    const { rows } = await runSql(query.lq, streamOf(logs));
    expect(comparable(rows, isOrdered)).toEqual(
      comparable(askSqlite(query.sqlite, logs), isOrdered),
    );
    if (rows.length > 0) withRows++;
  };
  await fc.assert(fc.asyncProperty(QUERIES[name], records, agree), RUNS);
  expect(withRows).toBeGreaterThan(RUNS.numRuns / 3);
});
