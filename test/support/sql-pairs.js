// Builds SQL as a pair of texts, one for lq and one for SQLite.
//
// They differ only where the meanings are documented to (`/` does not truncate, NULLs sort last),
// or where SQLite lacks a construct and is given a longer way to say it.
import fc from 'fast-check';

const both = (text) => ({ lq: text, sqlite: text });
const pairOf = (piece) => (typeof piece === 'object' ? piece : both(String(piece)));
const eachSide = (write) => ({ lq: write('lq'), sqlite: write('sqlite') });
export const list = (pieces) =>
  eachSide((side) => pieces.map((piece) => pairOf(piece)[side]).join(', '));
export const sql = (texts, ...pieces) =>
  eachSide((side) => String.raw({ raw: texts }, ...pieces.map((piece) => pairOf(piece)[side])));
/** A template whose holes may be arbitraries. */
export const form = (texts, ...holes) =>
  fc
    .tuple(...holes.map((hole) => (hole instanceof fc.Arbitrary ? hole : fc.constant(hole))))
    .map((pieces) => sql(texts, ...pieces));
export const pick = (...texts) => fc.constantFrom(...texts.map(pairOf));
export const maybe = (piece) => fc.oneof(pick(''), piece);
export const some = (piece, maxLength = 3) => fc.array(piece, { minLength: 1, maxLength });

/** One of two templates' sides for each engine. */
export const rewritten = (forLq, forSqlite) => ({ lq: forLq.lq, sqlite: forSqlite.sqlite });

/** For pieces that a query has more than once: `write` is given one draw of each arbitrary. */
export const drawn = (arbitraries, write) => fc.record(arbitraries).map(write);

export const direction = pick(
  ...['', ' asc', ' desc'].flatMap((way) => [
    { lq: way, sqlite: `${way} nulls last` },
    `${way} nulls first`,
    `${way} nulls last`,
  ]),
);

/** Marks queries whose rows must come in the same order. */
export const inOrder = (queries) => queries.map((query) => ({ ...query, isOrdered: true }));

/** Orders by every column, so that only equal rows can tie. */
function ordered(query, width) {
  const places = Array.from({ length: width }, (_, index) => index + 1);
  const keys = fc
    .tuple(
      fc.shuffledSubarray(places, { minLength: width }),
      fc.array(direction, { minLength: width, maxLength: width }),
    )
    .map(([order, ways]) => list(order.map((place, index) => sql`${place}${ways[index]}`)));
  const offset = maybe(form`offset ${pick(1, 1, 2, 20)}`);
  const limit = maybe(form`limit ${pick(0, 1, 3, 3, 50, 50)} ${offset}`);
  return inOrder(form`${query} order by ${keys} ${limit}`);
}

export const inAnyOrder = (query, width) => fc.oneof(query, ordered(query, width));
