// SQL's casts and truth values. A value that does not fit a cast is NULL.
import { LqError } from '../../../grammar/errors.js';
import type { Cell, LevelCell } from '../../value/cell.js';
import { levelCell } from '../../value/cell.js';
import { parseJson } from '../../value/json.js';
import { LEVEL_NAMES, levelNamed } from '../../value/level.js';
import { digitsOf, type Numeric, toDouble } from '../../value/number.js';
import { numberFromSpelling } from '../../value/value.js';
import { amountIn, type NonNullCell, numberIn } from '../compare.js';
import type { Setting } from '../setting.js';
import { dateOf, intervalIn, timeReader, withClock } from '../times/arithmetic.js';
import { finite, round } from './arithmetic.js';
import { integer, type Scalar } from './scalar.js';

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

/** A level's own name, in any case, as a level that prints as it was spelled. */
export function levelAsSpelled(name: string): LevelCell | undefined {
  const level = (LEVEL_NAMES as readonly string[]).indexOf(
    name.toLowerCase().replace(/^warn$/, 'warning'),
  );
  return level < 0 ? undefined : { kind: 'level', level, name };
}

const numberCast = (apply: (number: Numeric) => Cell): Scalar => ({
  arity: [1, 1],
  prepare: () => (cell) => {
    const number = amountIn(cell);
    return number === undefined ? null : apply(number);
  },
});

/** With just so many places, and NULL if it then has more than `digits` digits. */
function decimal(number: Numeric, digits: number, places: number): Cell {
  const rounded = numberIn(round(number, places));
  if (rounded === undefined || Math.abs(toDouble(rounded)) >= 10 ** (digits - places)) return null;
  const spelled = digitsOf(rounded);
  const plain = spelled.includes('e') ? toDouble(rounded).toFixed(Math.min(places, 100)) : spelled;
  const [whole, fraction = ''] = plain.split('.');
  return numberFromSpelling(places ? `${whole}.${fraction.padEnd(places, '0')}` : whole);
}

/** A query's own text may be relative, but a word beside a time, such as `now`, is only a word. */
function timeIfOne(setting: Setting, constant: Cell | undefined): (cell: NonNullCell) => Cell {
  const isAbsolute = typeof constant === 'string' && /^\d{4}-/.test(constant);
  const timeOf = isAbsolute ? setting.typedTime : setting.time;
  return (cell) => timeOf(cell) ?? cell;
}

export const CASTS: Readonly<Record<string, Scalar>> = {
  'as integer': numberCast((number) => round(number, 0)),
  'as double': numberCast((number) => finite(toDouble(number))),
  'as decimal': {
    arity: [3, 3],
    prepare: () => (cell, digits, places) => {
      const number = amountIn(cell);
      return number === undefined ? null : decimal(number, integer(digits), integer(places));
    },
  },
  'as text': { arity: [1, 1], prepare: ({ text }) => text },
  'as boolean': { arity: [1, 1], prepare: () => truthOf },
  'as json': {
    arity: [1, 1],
    prepare: () => (cell) => (typeof cell === 'string' ? (parseJson(cell) ?? null) : cell),
  },
  'as time': {
    arity: [1, 1],
    type: 'time',
    prepare(setting, [constant]) {
      const timeOf = timeReader(setting, constant);
      return (cell) => withClock(timeOf(cell)) ?? null;
    },
  },
  'as shown time': {
    arity: [1, 1],
    type: 'time',
    prepare: (setting) => (cell) => setting.typedTime(cell) ?? null,
  },
  'as date': {
    arity: [1, 1],
    type: 'time',
    prepare(setting, [constant]) {
      const timeOf = timeReader(setting, constant);
      return (cell) => dateOf(timeOf(cell), setting.zone, 'with-clock');
    },
  },
  'as interval': {
    arity: [1, 1],
    type: 'interval',
    prepare: () => (cell) => intervalIn(cell) ?? null,
  },
  'as level': {
    arity: [1, 1],
    type: 'level',
    prepare:
      ({ text }) =>
      (cell) =>
        levelCell(levelNamed(text(cell))),
  },
  // For the key of a RANGE of numbers, which would quietly be the row's peers if it were a time.
  'number or error': {
    arity: [1, 1],
    prepare: (setting) => (cell) => {
      const isMeasuredInTime =
        numberIn(cell) === undefined && (setting.time(cell) ?? intervalIn(cell));
      if (isMeasuredInTime) {
        throw new LqError("a RANGE of times takes intervals: write INTERVAL '5 minutes' PRECEDING");
      }
      return cell;
    },
  },
  // For a value that stands beside others of a type, as in coalesce. What is none stays as it is.
  'time if one': { arity: [1, 1], prepare: (setting, [constant]) => timeIfOne(setting, constant) },
  'interval if one': { arity: [1, 1], prepare: () => (cell) => intervalIn(cell) ?? cell },
  'level if one': {
    arity: [1, 1],
    prepare: () => (cell) => (typeof cell === 'string' ? (levelAsSpelled(cell) ?? cell) : cell),
  },
};

/** The cast for each name of a type. */
export const TYPE_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    integer:
      'integer int bigint smallint tinyint hugeint ubigint uinteger usmallint utinyint long signed ' +
      'unsigned int2 int4 int8 int16 int32 int64 uint8 uint16 uint32 uint64',
    double: 'double float real decimal numeric float4 float8 float32 float64',
    text: 'text varchar string char character',
    boolean: 'boolean bool',
    time: 'timestamp timestamptz datetime datetime64',
    date: 'date',
    interval: 'interval',
    json: 'json jsonb',
  }).flatMap(([type, names]) => names.split(' ').map((name) => [name, `as ${type}`] as const)),
);
