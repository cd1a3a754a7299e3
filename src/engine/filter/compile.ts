// Turns the plan's conditions into closures that test the record under a cursor.
import {
  ACCEPTS,
  type Check,
  type Condition,
  type Field,
  type FieldCondition,
  isPath,
} from '../plan/condition.js';
import type { Cursor } from '../plan/cursor.js';
import type { Selection } from '../plan/plan.js';
import { parseDuration } from '../time/duration.js';
import { compareInstants } from '../time/instant.js';
import { isInRanges } from '../value/address.js';
import { type Cell, cellValue, levelCell, type RecordCell } from '../value/cell.js';
import { LEVEL_NAMES } from '../value/level.js';
import { compareNumbers, compareText, numberKey, numericOf } from '../value/number.js';
import { compileRegex } from '../value/regex.js';
import { spellingOf, textOf, type Value } from '../value/value.js';
import { matchesWildcard } from '../value/wildcard.js';

export type Predicate = () => boolean;

const NAMED_COLUMNS = [
  'time',
  'level',
  'message',
  'logger',
  'caller',
  '_file',
  '_line',
  '_raw',
] as const;

/** Reads a field of the current record; undefined where it is absent. */
export function compileField(field: Field, cursor: Cursor): () => Cell | undefined {
  switch (field.kind) {
    case 'name':
    case 'pointer':
      return cursor.value(field);
    case 'time':
      return () => cursor.time();
    case 'level':
      return () => levelCell(cursor.level()) ?? undefined;
    case 'message':
      return () => cursor.message();
    case 'logger':
      return () => cursor.logger();
    case 'caller':
      return () => cursor.caller();
    case '_file':
      return () => cursor.fileName();
    case '_line':
      return () => cursor.line();
    case '_raw':
      return () => cursor.record().entry.raw.replace(/\r$/, '');
    case 'record': {
      const readers = NAMED_COLUMNS.map((kind) => [kind, compileField({ kind }, cursor)] as const);
      return (): RecordCell => {
        const { fields } = cursor.record().content;
        return {
          kind: 'record',
          fields,
          columns: Object.fromEntries(readers.map(([name, read]) => [name, read() ?? null])),
        };
      };
    }
  }
}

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

function compileCheck(check: Check): (value: Value) => boolean {
  switch (check.kind) {
    case 'present':
      return () => true;
    case 'is-number':
      return (value) => numericOf(value) !== undefined;
    case 'is-duration':
      return (value) => typeof value === 'string' && parseDuration(value) !== undefined;
    case 'text': {
      const accepts = ACCEPTS[check.operator];
      return check.operator === '='
        ? (value) => spellingOf(value) === check.text
        : (value) => accepts(compareText(spellingOf(value), check.text));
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

function compileFieldCondition(
  { field, check, negated, ifAbsent }: FieldCondition,
  cursor: Cursor,
): Predicate {
  const passes = compileCheck(check);
  const test = negated ? (value: Value): boolean => !passes(value) : passes;
  if (isPath(field)) return cursor.some(field, test, ifAbsent);
  const read = compileField(field, cursor);
  return () => {
    const cell = read();
    return cell === undefined ? ifAbsent : test(cellValue(cell, String));
  };
}

export function compileCondition(condition: Condition, cursor: Cursor): Predicate {
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const operands = condition.operands.map((operand) => compileCondition(operand, cursor));
      const decisive = condition.kind === 'or';
      return () => {
        for (let i = 0; i < operands.length; i++) if (operands[i]() === decisive) return decisive;
        return !decisive;
      };
    }
    case 'not': {
      const operand = compileCondition(condition.operand, cursor);
      return () => !operand();
    }
    case 'field':
      return compileFieldCondition(condition, cursor);
    case 'level': {
      const accepted = LEVEL_NAMES.map((_, level) => condition.levels.includes(level));
      return () => {
        const level = cursor.level();
        return level === undefined ? condition.ifAbsent : accepted[level];
      };
    }
    case 'time': {
      const accepts = ACCEPTS[condition.operator];
      return () => {
        const time = cursor.time();
        return time === undefined
          ? condition.ifAbsent
          : accepts(compareInstants(time, condition.time));
      };
    }
    case 'text':
      return cursor.holdsText(condition.text);
  }
}

/**
 * Whether the record is in the time range, or undefined if it has no time. No function if there is
 * no range.
 */
export function compileRange(
  { since, until }: Selection,
  cursor: Cursor,
): (() => boolean | undefined) | undefined {
  if (!since && !until) return undefined;
  return () => {
    const time = cursor.time();
    if (!time) return undefined;
    if (since && compareInstants(time, since) < 0) return false;
    return !until || compareInstants(time, until) <= 0;
  };
}

export function compileRelated({ related }: Selection, cursor: Cursor): Predicate | undefined {
  if (!related) return undefined;
  const texts = new Set(related.texts);
  return cursor.some(related.path, (value) => value !== null && texts.has(textOf(value)), false);
}
