// Turns the plan's conditions into closures that test the record under a cursor.
import {
  ACCEPTS,
  allOf,
  type Condition,
  type Field,
  type FieldCondition,
  isPath,
  type LevelCondition,
  levelGateOf,
  requirementsOf,
} from '../plan/condition.js';
import type { Cursor } from '../plan/cursor.js';
import type { Selection } from '../plan/plan.js';
import { normalTimeFormatter } from '../time/format.js';
import { compareInstants, type Instant } from '../time/instant.js';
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

function compileLevel({ levels }: LevelCondition, cursor: Cursor, ifAbsent: Predicate): Predicate {
  const accepted = LEVEL_NAMES.map((_, level) => levels.includes(level));
  return () => {
    const level = cursor.level();
    return level === undefined ? ifAbsent() : accepted[level];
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
    case 'level':
      return compileLevel(condition, cursor, () => condition.ifAbsent);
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

/** As `compileCondition`. If the filter has a level gate, it tells of each record with no level. */
export function compileFilter(
  filter: Condition,
  cursor: Cursor,
  onUnlevelled: () => void,
): Predicate {
  const gate = levelGateOf(filter);
  if (!gate) return compileCondition(filter, cursor);
  const passesGate = compileLevel(gate, cursor, () => {
    onUnlevelled();
    return false;
  });
  const rest = allOf(requirementsOf(filter).slice(1));
  if (!rest) return passesGate;
  const passesRest = compileCondition(rest, cursor);
  return () => passesGate() && passesRest();
}

/**
 * Whether the record is in the time range, or undefined if it has no time. No function if there is
 * no range. `onOutside` is told of each time that is not in it.
 */
export function compileRange(
  { since, until }: Selection,
  cursor: Cursor,
  onOutside?: (time: Instant) => void,
): (() => boolean | undefined) | undefined {
  if (!since && !until) return undefined;
  return () => {
    const time = cursor.time();
    if (!time) return undefined;
    const isEarly = since !== undefined && compareInstants(time, since) < 0;
    const isInside = !isEarly && (!until || compareInstants(time, until) <= 0);
    if (!isInside) onOutside?.(time);
    return isInside;
  };
}

export function compileRelated({ related }: Selection, cursor: Cursor): Predicate | undefined {
  if (!related) return undefined;
  const texts = new Set(related.texts);
  return cursor.some(related.path, (value) => value !== null && texts.has(textOf(value)), false);
}
