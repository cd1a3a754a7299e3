// SQL's operators, as functions that a query cannot call by name.
import { LqError } from '../../../grammar/errors.js';
import { remembering } from '../../filter/compile.js';
import type { Cell } from '../../value/cell.js';
import { lowerAscii } from '../../value/path.js';
import { compileRegex } from '../../value/regex.js';
import { templateFinder } from '../../value/templates.js';
import { fieldsOf, pairsOf } from '../../value/value.js';
import { matchesWildcard, parseWildcard, SQL_MARKS } from '../../value/wildcard.js';
import { TIME_ARITHMETIC } from '../times/arithmetic.js';
import { INTERVAL_OF } from '../times/functions.js';
import { ARITHMETIC } from './arithmetic.js';
import { CASTS } from './casts.js';
import { COMPARISONS } from './comparisons.js';
import { compiled, type Scalar } from './scalar.js';

/** What is no sum of numbers may still be one of times and intervals. */
function arithmetic([operator, apply]: [string, (a: Cell, b: Cell) => Cell]): [string, Scalar] {
  const onTimes = TIME_ARITHMETIC[operator];
  const prepare: Scalar['prepare'] = (setting) =>
    onTimes ? (a, b) => apply(a, b) ?? onTimes(a, b, setting) ?? null : apply;
  return [operator, { arity: [2, 2], prepare }];
}

const like = (fold: (text: string) => string): Scalar => ({
  arity: [2, 3],
  prepare(setting, [, constant, escapeMark]) {
    const mark = typeof escapeMark === 'string' ? fold(escapeMark) : undefined;
    if (mark !== undefined && [...mark].length > 1) throw new LqError('ESCAPE takes one character');
    const marks = { ...SQL_MARKS, escape: mark };
    const wildcardOf = compiled(setting, constant, (text) => parseWildcard(fold(text), marks));
    return (value, pattern) => matchesWildcard(wildcardOf(pattern), fold(setting.text(value)));
  },
});

const regexTest = (sourceOf: (pattern: string) => string): Scalar => ({
  arity: [2, 2],
  prepare(setting, [, constant]) {
    const testOf = compiled(setting, constant, (text) =>
      remembering(compileRegex(sourceOf(text)).test),
    );
    return (value, pattern) => testOf(pattern)(setting.text(value));
  },
});

function regexOfGlob(glob: string): string {
  const source = glob.replace(/\[[!^]?[^\]]+\]|[!-/:-@[-^`{-~]/g, (piece) => {
    if (piece === '*') return '.*';
    if (piece === '?') return '.';
    if (piece.length === 1) return `\\x${piece.charCodeAt(0).toString(16)}`;
    return `[${piece.slice(1).replace(/^!/, '^').replace(/[\\[]/g, '\\$&')}`;
  });
  return `(?s)^${source}$`;
}

export const OPERATORS: ReadonlyMap<string, Scalar> = new Map([
  ...Object.entries(COMPARISONS),
  ...Object.entries(ARITHMETIC).map(arithmetic),
  ...Object.entries(CASTS),
  ...Object.entries<Scalar>({
    '||': {
      arity: [2, 2],
      prepare:
        ({ text }) =>
        (a, b) =>
          text(a) + text(b),
    },
    like: like(lowerAscii),
    // A final sigma has a small letter of its own, which a pattern cannot foresee.
    ilike: like((text) => text.toLowerCase().replaceAll('ς', 'σ')),
    regexp: regexTest(String),
    glob: regexTest(regexOfGlob),
    'is null': { arity: [1, 1], takesNull: true, prepare: () => (cell: Cell) => cell === null },
    'unary +': { arity: [1, 1], prepare: () => (cell) => ARITHMETIC['+'](0, cell) ?? cell },
    'interval of': INTERVAL_OF,
    'without key': {
      arity: [2, 2],
      prepare: () => (record, key) => {
        if (typeof record !== 'object' || record.kind !== 'record') return record;
        return {
          ...record,
          fields: fieldsOf(pairsOf(record.fields).filter(([one]) => one !== key)),
        };
      },
    },
    'template of': {
      arity: [2, 2],
      prepare(setting, [, learnt]) {
        const isLearnt = typeof learnt === 'object' && learnt?.kind === 'object';
        const templateOf = templateFinder(isLearnt ? learnt : fieldsOf());
        return (message) => templateOf(setting.text(message));
      },
    },
  }),
]);
