// Tells whether a term gives times or levels, which are compared by rules of their own.
import type { Term } from '../../plan/term.js';
import type { Column } from '../../value/cell.js';
import { scalarNamed } from '../running/evaluate.js';

/** The terms that a CASE, a `coalesce` or a `nullif` gives one of. */
export function choicesOf(term: Term): readonly Term[] {
  if (term.kind === 'case') {
    return term.operands.filter(
      (_, index) => index % 2 === 1 || index === term.operands.length - 1,
    );
  }
  if (term.kind !== 'call') return [];
  if (term.name === 'coalesce') return term.operands;
  return term.name === 'nullif' ? term.operands.slice(0, 1) : [];
}

/** True of `coalesce(level, 'none')` too, which has no one type. */
export const mayBeLevel = (term: Term): boolean =>
  typeOfTerm(term) === 'level' || choicesOf(term).some(mayBeLevel);

export function typeOfTerm(term: Term): Column['type'] {
  switch (term.kind) {
    case 'field':
    case 'member':
      return term.field.kind === 'time' || term.field.kind === 'level'
        ? term.field.kind
        : undefined;
    case 'constant':
      return typeof term.value === 'object' && term.value?.kind === 'level' ? 'level' : undefined;
    case 'column':
    case 'subquery':
      return term.type;
    case 'case':
      return commonType(choicesOf(term));
    case 'call':
      return term.name === 'coalesce' || term.name === 'nullif'
        ? commonType(choicesOf(term))
        : scalarNamed(term.name)?.type;
    default:
      return undefined;
  }
}

export const castName = (type: Column['type']): string =>
  type === 'time' ? 'as timestamp' : 'as level';

function commonType(terms: readonly Term[]): Column['type'] {
  const types = new Set(
    terms.filter((term) => term.kind !== 'constant' || term.value !== null).map(typeOfTerm),
  );
  return types.size === 1 ? [...types][0] : undefined;
}
