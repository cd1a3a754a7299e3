// Tells whether a term gives times, intervals or levels, which are compared by rules of their own.
import type { Term } from '../../plan/term.js';
import type { Cell, CellType, Typing } from '../../value/cell.js';
import { FIELD_OR_ALIAS, scalarNamed } from '../running/evaluate.js';

const UNKNOWN: Typing = {};
const MAY_BE_TIME: Typing = { mayBeTime: true };

/** The terms that a CASE, or a function such as `coalesce`, gives one of. */
export function choicesOf(term: Term): readonly Term[] {
  if (term.kind === 'case') {
    return term.operands.filter(
      (_, index) => index % 2 === 1 || index === term.operands.length - 1,
    );
  }
  if (term.kind !== 'call') return [];
  if (term.name === FIELD_OR_ALIAS) return term.operands.slice(0, 2);
  if (['coalesce', 'greatest', 'least'].includes(term.name)) return term.operands;
  const keepsFirst = term.name === 'nullif' || term.name === 'unary +';
  return keepsFirst ? term.operands.slice(0, 1) : [];
}

function typeOfCell(cell: Cell): CellType | undefined {
  if (typeof cell !== 'object' || cell === null) return undefined;
  if (cell.kind === 'instant') return 'time';
  return cell.kind === 'level' || cell.kind === 'interval' ? cell.kind : undefined;
}

/** Of a value that may come from any of several places. */
export function commonTyping(typings: readonly Typing[]): Typing {
  const types = new Set(typings.flatMap(({ type }) => type ?? []));
  if (types.size === 0 && typings.some(({ mayBeTime }) => mayBeTime)) return MAY_BE_TIME;
  if (types.size !== 1) return UNKNOWN;
  const [type] = types;
  const isMixed = typings.some((typing) => typing.isMixed || typing.type === undefined);
  return isMixed ? { type, isMixed } : { type };
}

/**
 * Where one side's type is not known, a sum may be of any type, so only the sure cases are told.
 */
function typingOfArithmetic(operator: string, [left, right]: readonly Term[]): Typing {
  const a = sureTypeOf(left);
  const b = sureTypeOf(right);
  const sides = `${a} ${operator} ${b}`;
  if (/^(?:time [+-] interval|interval \+ time)$/.test(sides)) return { type: 'time' };
  if (/^interval [+-] interval$|^interval [*/] undefined$|^undefined \* interval$/.test(sides)) {
    return { type: 'interval' };
  }
  if (/^undefined (?:[+-] interval|\+ time)$|^(?:interval \+|time [+-]) undefined$/.test(sides)) {
    return MAY_BE_TIME;
  }
  // Two dates differ by a number of days, and the record's time is never a date.
  const hasClock = [left, right].some((side) => side.kind === 'field' || side.kind === 'member');
  return sides === 'time - time' && hasClock ? { type: 'interval' } : UNKNOWN;
}

/** Typing a term types its parts, and so would take time beyond measure on a long chain. */
const known = new WeakMap<Term, Typing>();

export function typingOf(term: Term): Typing {
  const typing = known.get(term) ?? workOutTyping(term);
  known.set(term, typing);
  return typing;
}

function workOutTyping(term: Term): Typing {
  switch (term.kind) {
    case 'field':
    case 'member': {
      const { kind } = term.field;
      return kind === 'time' || kind === 'level' ? { type: kind } : UNKNOWN;
    }
    case 'constant':
      return { type: typeOfCell(term.value) };
    case 'column':
    case 'outer':
    case 'subquery':
      return term.typing ?? UNKNOWN;
    default: {
      const choices = choicesOf(term);
      if (choices.length > 0) {
        return commonTyping(
          choices.filter((one) => one.kind !== 'constant' || one.value !== null).map(typingOf),
        );
      }
      if (term.kind !== 'call') return UNKNOWN;
      if (/^[-+*/]$/.test(term.name)) return typingOfArithmetic(term.name, term.operands);
      return { type: scalarNamed(term.name)?.type };
    }
  }
}

/** The type that all of a term's values have. */
export function sureTypeOf(term: Term): Typing['type'] {
  const { type, isMixed } = typingOf(term);
  return isMixed ? undefined : type;
}

/** A column's typing, without its name. */
export const typingIn = ({ type, isMixed, mayBeTime, spelling }: Typing): Typing => ({
  type,
  isMixed,
  mayBeTime,
  spelling,
});
