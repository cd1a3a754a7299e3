// Laws of the arithmetic, ordering and matching that everything else rests on, each against a slow
// and obvious twin.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  addExactly,
  addProductExactly,
  roundedSum,
} from '../src/engine/sql/aggregates/exact-sum.js';
import { compareNumbers, numberKey, numericOf } from '../src/engine/value/number.js';
import {
  matchesWildcard,
  parseWildcard,
  SHELL_MARKS,
  SQL_MARKS,
} from '../src/engine/value/wildcard.js';

/** For a longer hunt, set SEED and RUNS. */
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 500) };
const check = (...parts) => fc.assert(fc.property(...parts), RUNS);

/**
 * Doubles of very different sizes, each a whole number of units. Powers of two make ties in
 * rounding common.
 */
const UNIT = 2 ** -80;
const term = fc
  .tuple(
    fc.oneof(fc.maxSafeInteger(), fc.constantFrom(1, -1, 3)),
    fc.oneof(fc.nat(160), fc.constantFrom(0, 53, 54, 106, 107)),
  )
  .map(([digits, shift]) => digits * 2 ** shift * UNIT);
const unitsOf = (double) => BigInt(double / UNIT);
const total = (integers) => integers.reduce((sum, integer) => sum + integer, 0n);

function sumOf(terms) {
  const parts = [];
  for (const one of terms) addExactly(parts, one);
  return parts;
}

test('a sum is the double nearest to the true sum, in any order and however it is split', () => {
  const twoOrders = fc
    .array(term)
    .chain((terms) =>
      fc.tuple(fc.constant(terms), fc.shuffledSubarray(terms, { minLength: terms.length })),
    );
  check(twoOrders, fc.nat(10), ([terms, shuffled], cut) => {
    const nearest = Number(total(terms.map(unitsOf))) * UNIT;
    expect(roundedSum(sumOf(terms)) + 0).toBe(nearest);
    expect(
      roundedSum(sumOf([...sumOf(shuffled.slice(0, cut)), ...sumOf(shuffled.slice(cut))])) + 0,
    ).toBe(nearest);
  });
});

test('so is a sum of products', () => {
  check(fc.array(fc.tuple(term, term)), (pairs) => {
    const parts = [];
    for (const [a, b] of pairs) addProductExactly(parts, a, b);
    expect(roundedSum(parts) + 0).toBe(
      Number(total(pairs.map(([a, b]) => unitsOf(a) * unitsOf(b)))) * UNIT * UNIT,
    );
  });
});

/** Few enough that many are equal, or differ only past a double's precision or range. */
const decimal = fc
  .tuple(
    fc.constantFrom('', '-', '+'),
    fc.constantFrom('0', '1', '01', '10', '9007199254740992', '9007199254740993'),
    fc.constantFrom('', '0', '1', '10', '00000000000000000001', '10000000000000000001'),
    fc.constantFrom(0, 0, 0, 1, -1, 400, 401, -400),
  )
  .map(([sign, whole, fraction, power]) => ({
    text: `${sign}${whole}${fraction && '.'}${fraction}${power ? `e${power}` : ''}`,
    scaled: BigInt(sign + whole + fraction) * 10n ** BigInt(500 + power - fraction.length),
  }));

test('numbers compare exactly, and share a key just when they are equal', () => {
  check(fc.array(decimal, { minLength: 6, maxLength: 6 }), ([a, ...others]) => {
    for (const b of others) {
      const [x, y] = [numericOf(a.text), numericOf(b.text)];
      expect(Math.sign(compareNumbers(x, y)) + 0).toBe(Math.sign(Number(a.scaled - b.scaled)));
      expect(numberKey(x) === numberKey(y)).toBe(a.scaled === b.scaled);
    }
  });
});

test.each([
  ['shell', SHELL_MARKS],
  ['SQL', SQL_MARKS],
])('%s wildcards match as a regex does', (_, marks) => {
  const letters = ['a', 'a', 'b', '🙂', '\n'].map((letter) => [letter, letter]);
  const escaped = marks.escape ? [['\\*', '\\*']] : [['\\', '\\\\']];
  const pattern = fc.array(
    fc.constantFrom([marks.run, '.*'], [marks.run, '.*'], [marks.one, '.'], ...letters, ...escaped),
    {
      maxLength: 6,
    },
  );
  const text = fc.string({
    unit: fc.constantFrom('a', 'a', 'a', 'b', '🙂', '\n', '*', '\\'),
    maxLength: 6,
  });
  check(pattern, fc.array(text, { minLength: 20, maxLength: 20 }), (pieces, texts) => {
    const wildcard = parseWildcard(pieces.map(([piece]) => piece).join(''), marks);
    const regex = new RegExp(`^${pieces.map(([, piece]) => piece).join('')}$`, 'su');
    expect(texts.filter((one) => matchesWildcard(wildcard, one))).toEqual(
      texts.filter((one) => regex.test(one)),
    );
  });
});
