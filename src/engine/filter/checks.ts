// Makes the test of one value that a check of the plan stands for.
import { ACCEPTS, type Check } from '../plan/condition.js';
import { parseDuration } from '../time/duration.js';
import type { Clock } from '../time/parse.js';
import {
  amongTimes,
  isZonelessTime,
  orderAgainstTime,
  type TimeOrder,
} from '../time/typed-time.js';
import { zoneNamed } from '../time/zone.js';
import { isInRanges } from '../value/address.js';
import { compareNumbers, compareText, numberKey, numericOf } from '../value/number.js';
import { compileRegex } from '../value/regex.js';
import { spellingOf, type Value } from '../value/value.js';
import { matchesWildcard } from '../value/wildcard.js';

export type ValueTest = (value: Value) => boolean;

/** Values repeat, and a regex costs far more than a look-up. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Result {
  const known = new Map<string, Result>();
  let hits = 0;
  let givenUp = false;
  return (text) => {
    if (text.length > 200 || givenUp) return compute(text);
    const remembered = known.get(text);
    if (remembered !== undefined) {
      hits++;
      return remembered;
    }
    const result = compute(text);
    if (known.size === 20_000) {
      // Where values hardly repeat, remembering them is given up.
      givenUp = hits < 2000;
      hits = 0;
      known.clear();
    }
    known.set(text, result);
    return result;
  };
}

/** What logs write where they have no number or time. */
const isPlaceholder = (value: Value): boolean => value === '' || value === '-';

function compileTextCheck({ operator, text }: Check & { kind: 'text' }): ValueTest {
  if (operator === '=') return (value) => spellingOf(value) === text;
  const accepts = ACCEPTS[operator];
  const isQuantity = /^[+-]?\d/.test(text);
  return (value) => {
    const hasNoOrder = value === null || (isQuantity && isPlaceholder(value));
    return !hasNoOrder && accepts(compareText(spellingOf(value), text));
  };
}

const STARTS_LIKE_DATE = /^\d{4}-\d\d/;

function compileTimeCheck(check: Check & { kind: 'time' }, clock: Clock): ValueTest {
  const accepts = ACCEPTS[check.operator];
  const orderOf = orderAgainstTime(check.text, zoneNamed(check.zone), clock) as TimeOrder;
  return (value) => {
    const order = orderOf(value);
    if (order !== undefined) return accepts(order);
    // `2026-03` and `2026-03-04_backup.tar` are no times, but their text is in order of time.
    const isDated = typeof value === 'string' && STARTS_LIKE_DATE.test(value);
    return isDated && accepts(compareText(value, check.text));
  };
}

/** `clock` reads the times among the values. */
export function compileCheck(check: Check, clock: Clock): ValueTest {
  switch (check.kind) {
    case 'present':
      return () => true;
    case 'is-number':
      return (value) => numericOf(value) !== undefined;
    case 'is-duration':
      return (value) => typeof value === 'string' && parseDuration(value) !== undefined;
    case 'is-zoneless-time':
      return (value) => isZonelessTime(value, clock);
    case 'text':
      return compileTextCheck(check);
    case 'time':
      return compileTimeCheck(check, clock);
    case 'times':
      return amongTimes(check.members, zoneNamed(check.zone), clock);
    case 'any': {
      const tests = check.checks.map((one) => compileCheck(one, clock));
      return (value) => tests.some((test) => test(value));
    }
    case 'number': {
      const accepts = ACCEPTS[check.operator];
      return (value) => {
        const number = numericOf(value);
        return number !== undefined && accepts(compareNumbers(number, check.number));
      };
    }
    case 'duration': {
      const accepts = ACCEPTS[check.operator];
      return (value) => {
        const nanos = typeof value === 'string' ? parseDuration(value) : undefined;
        return nanos !== undefined && accepts(nanos - check.nanos);
      };
    }
    case 'contains':
      return (value) => spellingOf(value).includes(check.text);
    case 'like':
      return (value) => matchesWildcard(check.wildcard, spellingOf(value));
    case 'regex': {
      const test = remembering(compileRegex(check.text).test);
      return (value) => test(spellingOf(value));
    }
    case 'texts': {
      const members = new Set(check.members);
      return (value) => members.has(spellingOf(value));
    }
    case 'numbers': {
      const members = new Set(check.members.map(numberKey));
      return (value) => {
        const number = numericOf(value);
        return number !== undefined && members.has(numberKey(number));
      };
    }
    case 'addresses': {
      const test = remembering((text) => isInRanges(text, check.ranges) === true);
      return (value) => typeof value === 'string' && test(value);
    }
  }
}
