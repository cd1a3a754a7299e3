// SQL's operators, casts and truth values.
import { remembering } from '../../filter/compile.js';
import { ACCEPTS, isOrdering } from '../../plan/condition.js';
import { truncate } from '../../time/bucket.js';
import { type Cell, levelCell } from '../../value/cell.js';
import { levelNamed } from '../../value/level.js';
import { toDouble } from '../../value/number.js';
import { lowerAscii } from '../../value/path.js';
import { compileRegex } from '../../value/regex.js';
import { matchesWildcard, parseWildcard, SQL_MARKS } from '../../value/wildcard.js';
import { compareCells, numberIn } from '../compare.js';
import { ARITHMETIC, finite, round } from './arithmetic.js';
import { compiled, type Implementation, type Scalar } from './scalar.js';

const binary = (apply: Implementation): Scalar => ({ arity: [2, 2], prepare: () => apply });

function comparison([operator, accepts]: [string, (order: number) => boolean]): [string, Scalar] {
  const orders = isOrdering(operator);
  return [
    operator,
    binary((a, b) => {
      const order = compareCells(a, b);
      return orders && Number.isNaN(order) ? null : accepts(order);
    }),
  ];
}

/**
 * SQL's third truth value is NULL. Numbers, and the words `true` and `false`, count as truth values
 * too.
 */
export function truthOf(cell: Cell): boolean | null {
  if (typeof cell === 'boolean' || cell === null) return cell;
  const number = numberIn(cell);
  if (number !== undefined) return toDouble(number) !== 0;
  const isTruthWord = typeof cell === 'string' && /^(?:true|false)$/i.test(cell);
  return isTruthWord ? cell.length === 'true'.length : null;
}

const numberCast = (apply: (number: NonNullable<ReturnType<typeof numberIn>>) => Cell): Scalar => ({
  arity: [1, 1],
  prepare: () => (cell) => {
    const number = typeof cell === 'boolean' ? Number(cell) : numberIn(cell);
    return number === undefined ? null : apply(number);
  },
});

/**
 * Operators and casts, as functions that a query cannot call by name. A value that does not fit a
 * cast is NULL.
 */
export const OPERATORS: ReadonlyMap<string, Scalar> = new Map([
  ...Object.entries(ACCEPTS).map(comparison),
  ...Object.entries(ARITHMETIC).map(([operator, apply]): [string, Scalar] => [
    operator,
    binary(apply),
  ]),
  ...Object.entries<Scalar>({
    '||': {
      arity: [2, 2],
      prepare:
        ({ text }) =>
        (a, b) =>
          text(a) + text(b),
    },
    like: {
      arity: [2, 2],
      prepare(setting, [, constant]) {
        const wildcardOf = compiled(setting, constant, (text) =>
          parseWildcard(lowerAscii(text), SQL_MARKS),
        );
        return (value, pattern) =>
          matchesWildcard(wildcardOf(pattern), lowerAscii(setting.text(value)));
      },
    },
    regexp: {
      arity: [2, 2],
      prepare(setting, [, constant]) {
        const testOf = compiled(setting, constant, (text) => remembering(compileRegex(text).test));
        return (value, pattern) => testOf(pattern)(setting.text(value));
      },
    },
    'is null': { arity: [1, 1], takesNull: true, prepare: () => (cell: Cell) => cell === null },
    'as integer': numberCast((number) => round(number, 0)),
    'as double': numberCast((number) => finite(toDouble(number))),
    'as text': { arity: [1, 1], prepare: ({ text }) => text },
    'as boolean': { arity: [1, 1], prepare: () => truthOf },
    'as timestamp': {
      arity: [1, 1],
      type: 'time',
      prepare:
        ({ time }) =>
        (cell) =>
          time(cell) ?? null,
    },
    'as date': {
      arity: [1, 1],
      type: 'time',
      prepare:
        ({ time, zone }) =>
        (cell) => {
          const moment = time(cell);
          return moment ? truncate(moment, 'day', zone) : null;
        },
    },
    'as level': {
      arity: [1, 1],
      type: 'level',
      prepare:
        ({ text }) =>
        (cell) =>
          levelCell(levelNamed(text(cell))),
    },
  }),
]);

/** The operator for each name of a type. */
export const CASTS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    integer: 'integer int bigint smallint hugeint',
    double: 'double float real decimal numeric',
    text: 'text varchar string',
    boolean: 'boolean bool',
    timestamp: 'timestamp timestamptz datetime',
    date: 'date',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, `as ${type}`] as const)),
);
