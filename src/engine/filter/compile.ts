// Turns the plan's conditions into closures that test the record under a cursor.
import {
  ACCEPTS,
  type Condition,
  type Field,
  type FieldCondition,
  isPath,
} from '../plan/condition.js';
import type { Cursor } from '../plan/cursor.js';
import type { Selection } from '../plan/plan.js';
import { normalTimeFormatter } from '../time/format.js';
import { compareInstants } from '../time/instant.js';
import { zoneNamed } from '../time/zone.js';
import { type Cell, cellValue, levelCell, type RecordCell } from '../value/cell.js';
import { LEVEL_NAMES } from '../value/level.js';
import { textOf, type Value } from '../value/value.js';
import { compileCheck } from './checks.js';

export { remembering } from './checks.js';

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

function compileFieldCondition(
  { field, check, negated, ifAbsent, zone }: FieldCondition,
  cursor: Cursor,
): Predicate {
  const passes = compileCheck(check, cursor.clock);
  const test = negated ? (value: Value): boolean => !passes(value) : passes;
  if (isPath(field)) return cursor.some(field, test, ifAbsent);
  const read = compileField(field, cursor);
  const printTime = zone === undefined ? String : normalTimeFormatter(zoneNamed(zone));
  return () => {
    const cell = read();
    return cell === undefined ? ifAbsent : test(cellValue(cell, printTime));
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
