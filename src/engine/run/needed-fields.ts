// Lists the fields without which a request can select nothing, as they were typed.
import type { Filter, Name } from '../../grammar/ast.js';
import { presenceOf, ROLE_NAMES, roleOrKey } from '../filter/names.js';
import { type Condition, has } from '../plan/condition.js';
import type { Reading } from '../plan/plan.js';
import type { Path } from '../value/path.js';
import { misusesShorthand, type ParsedCriteria } from './criteria.js';

export interface NeededField {
  readonly typed: string;
  readonly presence: Condition;
  /** Set if the name stands for this role, whichever key holds it. */
  readonly role?: 'time' | 'level';
  /** Set if a flag other than a filter names it. */
  readonly flag?: string;
}

/** The names in the tests that an absent field fails, where failing counts against a record. */
function namesNeededBy(filter: Filter, isNegated: boolean): Name[] {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return filter.operands.flatMap((operand) => namesNeededBy(operand, isNegated));
    case 'not':
      return namesNeededBy(filter.operand, !isNegated);
    case 'exists':
      return isNegated ? [] : [filter.name];
    case 'test':
      return filter.optional === isNegated ? [filter.name] : [];
    case 'text':
      return [];
  }
}

function keysOfFlags({ roleKeys, extraction }: Reading): NeededField[] {
  const fieldOf = (flag: string, path: Path): NeededField => {
    const typed = path.kind === 'name' ? path.text : `/${path.tokens.join('/')}`;
    return { typed, presence: has(path), flag };
  };
  const keys = Object.entries(roleKeys).map(([role, text]) =>
    fieldOf(`--${role}-key`, { kind: 'name', text }),
  );
  const from = extraction?.from;
  const isKey = from !== undefined && !(from.kind === 'name' && ROLE_NAMES.has(from.text));
  return isKey ? [...keys, fieldOf('--parse-from', from)] : keys;
}

export function neededFields({ parsed }: ParsedCriteria, reading: Reading): NeededField[] {
  const byMeaning = new Map<string, NeededField>();
  for (const { filter, source } of parsed.filter((one) => !misusesShorthand(one))) {
    for (const name of namesNeededBy(filter, false)) {
      const presence = presenceOf(name, source);
      byMeaning.set(JSON.stringify(presence), {
        typed: name.text,
        presence,
        role: roleOrKey(name),
      });
    }
  }
  return [...keysOfFlags(reading), ...byMeaning.values()];
}
