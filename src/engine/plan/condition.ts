// Bound filters as a plan holds them, and the diagnostics that go with them.
import type { Comparison } from '../../grammar/ast.js';
import type { Role } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { AddressRange } from '../value/address.js';
import type { Level } from '../value/level.js';
import type { Numeric } from '../value/number.js';
import type { Path } from '../value/path.js';
import type { Wildcard } from '../value/wildcard.js';

/** Something that a record may have. `record` is all of it. */
export type Field = Path | { readonly kind: Role | '_file' | '_line' | '_raw' | 'record' };

export const TIME: Field = { kind: 'time' };
export const LEVEL: Field = { kind: 'level' };

export const isPath = (field: Field): field is Path =>
  field.kind === 'name' || field.kind === 'pointer';

const FIELD_KEYS = new WeakMap<Field, string>();

/** The same text for fields that are the same. */
export function fieldKey(field: Field): string {
  let key = FIELD_KEYS.get(field);
  if (key === undefined) {
    if (field.kind === 'name') key = `.${field.text}`;
    else key = field.kind === 'pointer' ? JSON.stringify(field.tokens) : field.kind;
    FIELD_KEYS.set(field, key);
  }
  return key;
}

export const distinctFields = (fields: readonly Field[]): Field[] => [
  ...new Map(fields.map((field) => [fieldKey(field), field])).values(),
];

/** A test of one value. The literal has already picked the kind of comparison. */
export type Check =
  | { readonly kind: 'present' | 'is-duration' | 'is-number' | 'is-zoneless-time' }
  | { readonly kind: 'text'; readonly operator: Comparison; readonly text: string }
  | { readonly kind: 'number'; readonly operator: Comparison; readonly number: Numeric }
  | { readonly kind: 'duration'; readonly operator: Comparison; readonly nanos: number }
  | { readonly kind: 'contains' | 'regex'; readonly text: string }
  | { readonly kind: 'like'; readonly wildcard: Wildcard }
  | { readonly kind: 'texts'; readonly members: readonly string[] }
  | { readonly kind: 'numbers'; readonly members: readonly Numeric[] }
  | { readonly kind: 'addresses'; readonly ranges: readonly AddressRange[] }
  /** Dates and times stay as typed, since their meaning depends on the value. `zone` is shown. */
  | {
      readonly kind: 'time';
      readonly operator: Comparison;
      readonly text: string;
      readonly zone: string;
    }
  | { readonly kind: 'times'; readonly members: readonly string[]; readonly zone: string }
  | { readonly kind: 'any'; readonly checks: readonly Check[] };

export interface FieldCondition {
  readonly kind: 'field';
  readonly field: Field;
  readonly check: Check;
  /** Turns the check round; an absent field still fails. */
  readonly negated: boolean;
  readonly ifAbsent: boolean;
  /** For the time, which a check sees as RFC 3339 text: the zone of that. */
  readonly zone?: string;
}

/** A filter with its names resolved and its literals read. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Condition[] }
  | { readonly kind: 'not'; readonly operand: Condition }
  | FieldCondition
  | { readonly kind: 'level'; readonly levels: readonly Level[]; readonly ifAbsent: boolean }
  | {
      readonly kind: 'time';
      readonly operator: Comparison;
      readonly time: Instant;
      readonly ifAbsent: boolean;
    }
  /** Free text, in lower case. */
  | { readonly kind: 'text'; readonly text: string };

export const fieldIs = (field: Field, check: Check): FieldCondition => ({
  kind: 'field',
  field,
  check,
  negated: false,
  ifAbsent: false,
});

export const has = (field: Field): FieldCondition => fieldIs(field, { kind: 'present' });

export function allOf(operands: readonly Condition[]): Condition | undefined {
  return operands.length > 1 ? { kind: 'and', operands } : operands[0];
}

/** The conditions that must all hold. */
export function requirementsOf(filter: Condition): Condition[] {
  return filter.kind === 'and' ? filter.operands.flatMap(requirementsOf) : [filter];
}

export type LevelCondition = Extract<Condition, { kind: 'level' }>;

/** The test of the level that every record meets first, if a record with no level fails it. */
export function levelGateOf(filter: Condition | undefined): LevelCondition | undefined {
  const first = filter && requirementsOf(filter)[0];
  return first?.kind === 'level' && !first.ifAbsent ? first : undefined;
}

/** The fields that a condition names. */
export function fieldsIn(condition: Condition): Field[] {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return condition.operands.flatMap(fieldsIn);
    case 'not':
      return fieldsIn(condition.operand);
    case 'field':
      return [condition.field];
    case 'level':
    case 'time':
      return [{ kind: condition.kind }];
    case 'text':
      return [];
  }
}

function hasFreeText(condition: Condition): boolean {
  if ('operands' in condition) return condition.operands.some(hasFreeText);
  return condition.kind === 'not' ? hasFreeText(condition.operand) : condition.kind === 'text';
}

/** All that a condition reads of a record. Free text may be anywhere in it. */
export const fieldsReadBy = (condition: Condition): Field[] =>
  hasFreeText(condition) ? [{ kind: 'record' }] : fieldsIn(condition);

/** Whether an order (below, at or above zero) satisfies the operator. */
export const ACCEPTS: Readonly<Record<Comparison, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

export const isOrdering = (operator: string): boolean => operator !== '=' && operator !== '!=';

/** A likely slip in a query: its warning is given if no record satisfies `clearedBy`. */
export interface Diagnostic {
  readonly warning: string;
  readonly clearedBy: Condition;
  /** If set, some record must have satisfied this too. */
  readonly raisedBy?: Condition;
  /** A name to offer the nearest field names for. */
  readonly name?: string;
  /** If set, only the selected records are tried, so lines may be skipped all the same. */
  readonly ofSelected?: boolean;
}

/** One clause of a filter, as `--why` reports on it. */
export interface FilterClause {
  readonly text: string;
  readonly condition: Condition;
  readonly field?: Field;
}
