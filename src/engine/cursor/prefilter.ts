// The parts of a filter that the kernel can test by itself, so that most records which fail never
// leave it. Whatever it lets through still meets the whole filter.
import type { Extractor } from '../formats/extraction.js';
import { type Check, type Condition, requirementsOf } from '../plan/condition.js';
import { LEVEL_NAMES } from '../value/level.js';
import { foldName, type Path } from '../value/path.js';

/** A field that must hold a number from `least` to `most`, both included. */
export interface NumberRange {
  readonly path: Path;
  readonly least: number;
  readonly most: number;
}

export interface Prefilter {
  /**
   * The levels that fail whatever else a record has, as a mask whose lowest bit is for no level.
   */
  readonly unwantedLevels: number;
  readonly range: NumberRange | undefined;
}

const ALL_LEVELS = (2 << LEVEL_NAMES.length) - 1;

function levelsFailing(condition: Condition): number {
  if (condition.kind !== 'level') return 0;
  const mayFail = condition.ifAbsent ? ALL_LEVELS & ~1 : ALL_LEVELS;
  return condition.levels.reduce((mask, level) => mask & ~(2 << level), mayFail);
}

/** Undefined unless the check passes only numbers, within bounds that doubles hold exactly. */
function boundsOf(check: Check): Omit<NumberRange, 'path'> | undefined {
  if (check.kind === 'numbers') {
    const members = check.members.filter((member) => typeof member === 'number');
    if (members.length < check.members.length) return undefined;
    return {
      least: members.reduce((a, b) => Math.min(a, b), Infinity),
      most: members.reduce((a, b) => Math.max(a, b), -Infinity),
    };
  }
  if (check.kind !== 'number' || typeof check.number !== 'number' || check.operator === '!=') {
    return undefined;
  }
  return {
    least: check.operator.startsWith('<') ? -Infinity : check.number,
    most: check.operator.startsWith('>') ? Infinity : check.number,
  };
}

function rangeOf(condition: Condition): NumberRange | undefined {
  if (condition.kind !== 'field' || condition.negated || condition.ifAbsent) return undefined;
  const { field, check } = condition;
  // Docker's `log` is a field that the line inside it lacks.
  if (field.kind !== 'name' || foldName(field.text) === 'log') return undefined;
  const bounds = boundsOf(check);
  return bounds && { path: field, ...bounds };
}

/** Undefined if the kernel can test no part of the filter. */
export function prefilterOf(
  filter: Condition,
  extractor: Extractor | undefined,
): Prefilter | undefined {
  const requirements = requirementsOf(filter);
  const unwantedLevels = extractor?.captures('level')
    ? 0
    : requirements.reduce((mask, condition) => mask | levelsFailing(condition), 0);
  const range = requirements.map(rangeOf).find((found) => found !== undefined);
  return unwantedLevels === 0 && !range ? undefined : { unwantedLevels, range };
}
