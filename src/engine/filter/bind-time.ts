// Binds a test on the name `time`, which is both the record's time and a key.
import type { Comparison, FieldTest, Literal, Test } from '../../grammar/ast.js';
import { QueryError } from '../../grammar/errors.js';
import { type Condition, fieldIs, has, isOrdering } from '../plan/condition.js';
import { BOUND_EXAMPLES, parseBound } from '../time/bound.js';
import { parseDuration } from '../time/duration.js';
import { EARLIEST_EPOCH } from '../time/parse.js';
import { toDouble } from '../value/number.js';
import type { Path } from '../value/path.js';
import { type FieldBinder, numberIn } from './bind-field.js';
import { type BindContext, presenceOf } from './names.js';

const KEY: Path = { kind: 'name', text: 'time' };

const not = (operand: Condition): Condition => ({ kind: 'not', operand });
const anyOf = (operands: readonly Condition[]): Condition => ({ kind: 'or', operands });
const both = (...operands: Condition[]): Condition => ({ kind: 'and', operands });

/** Whether it is too small to be an epoch, and so is a length of time or a count. */
function isSmallNumber(literal: Literal): boolean {
  const number = numberIn(literal);
  return number !== undefined && toDouble(number) < EARLIEST_EPOCH;
}

function ordering(
  operator: Comparison,
  { text, at }: Literal,
  ifAbsent: boolean,
  { source, context }: FieldBinder,
): Condition {
  const bound = parseBound(text, context.present);
  if (!bound) {
    const mend = `${BOUND_EXAMPLES}; .time is the key itself`;
    throw new QueryError(`"${text}" is not a time`, source, at, mend);
  }
  const asInstant: Condition = { kind: 'time', operator, time: bound.first, ifAbsent };
  const nanos = /^\d/.test(text) ? parseDuration(text) : undefined;
  if (nanos === undefined) return asInstant;
  // In `time > 250ms` the key may well hold how long something took.
  const holdsMoment = not(fieldIs(KEY, { kind: 'is-duration' }));
  return anyOf([fieldIs(KEY, { kind: 'duration', operator, nanos }), both(holdsMoment, asInstant)]);
}

/** None if the literal names no fixed instant. */
function instantTests(literal: Literal, { present }: BindContext): Condition[] {
  const { text } = literal;
  const mayBeInstant =
    /\d/.test(text) && !isSmallNumber(literal) && parseDuration(text) === undefined;
  const bound = mayBeInstant ? parseBound(text, present) : undefined;
  return bound ? [{ kind: 'time', operator: '=', time: bound.first, ifAbsent: false }] : [];
}

/** What the role adds to the matches of the key. Undefined if the test is not one for a time. */
function roleTest(filter: FieldTest, fields: FieldBinder): Condition | undefined {
  const { test } = filter;
  const { context } = fields;
  if (test.kind === 'cidr') return undefined;
  if (test.kind !== 'compare' && test.kind !== 'list') {
    const onNormalForm = { ...fields.bind(filter, { kind: 'time' }), zone: context.present.zone };
    return both(not(has(KEY)), onNormalForm);
  }
  const literals = test.kind === 'compare' ? [test.value] : test.values;
  const instants = literals.flatMap((literal) => instantTests(literal, context));
  if (instants.length === 0) return undefined;
  const isThen = anyOf(instants);
  // Such a key shares the literal's wall clock, so its own test has the last word.
  const isDated = literals.every(({ text }) => /^\d{4}-\d\d-\d\d/.test(text));
  return isDated ? both(isThen, not(fieldIs(KEY, { kind: 'is-zoneless-time' }))) : isThen;
}

function withoutNegation(test: Test): Test {
  return test.kind === 'compare' ? { ...test, operator: '=' } : { ...test, negated: false };
}

/** Undefined if the test is one of the key alone, such as `time > 5`. */
export function bindTimeTest(filter: FieldTest, fields: FieldBinder): Condition | undefined {
  const { name, test, optional } = filter;
  if (test.kind === 'compare' && isOrdering(test.operator)) {
    if (isSmallNumber(test.value)) return undefined;
    return ordering(test.operator, test.value, optional, fields);
  }
  const plain: FieldTest = { ...filter, optional: false, test: withoutNegation(test) };
  const onRole = roleTest(plain, fields);
  if (!onRole) return undefined;
  const passes = anyOf([fields.bind(plain, KEY), onRole]);
  const exists = presenceOf(name, fields.source);
  const isNegated = test.kind === 'compare' ? test.operator === '!=' : test.negated;
  if (isNegated) return optional ? not(passes) : both(exists, not(passes));
  return optional ? anyOf([passes, not(exists)]) : passes;
}
