// Finds a text that every selected line must hold, so that the kernel can search for it.
import { CONSTANTS } from '../formats/program/tables.js';
import { numericOf } from '../value/number.js';
import { literalsOf, parseWildcard, SQL_MARKS } from '../value/wildcard.js';
import { type Condition, type Field, isPath } from './condition.js';
import { conjunctsOf, type Term } from './term.js';

/** Words that lq makes up from codes, so that a record may hold them though its line does not. */
const MADE_UP = CONSTANTS.join(' ');
const MAX_LENGTH = 64;

const isLogged = (field: Field): boolean =>
  isPath(field) || field.kind === 'message' || field.kind === 'logger' || field.kind === 'caller';

/**
 * A regex's literal runs, where it is plain enough to be sure of them: no alternatives, groups or
 * classes.
 */
function regexLiterals(pattern: string): string[] {
  if (/[|([]|\\[^dswbDSWB.]/.test(pattern)) return [];
  return pattern.replace(/(?:\\.|.)(?:[?*]|\{[^}]*\})|\\.|[.+^$]/gs, ' ').split(' ');
}

function textsInCondition(condition: Condition | undefined): string[] {
  if (condition?.kind === 'and') return condition.operands.flatMap(textsInCondition);
  if (condition?.kind === 'text') return [condition.text];
  if (condition?.kind !== 'field' || !isLogged(condition.field)) return [];
  if (condition.negated || condition.ifAbsent) return [];
  const { check } = condition;
  if (check.kind === 'like') return literalsOf(check.wildcard);
  if (check.kind === 'regex') return regexLiterals(check.text);
  if (check.kind === 'texts') return check.members.length === 1 ? [check.members[0]] : [];
  if (check.kind === 'text') return check.operator === '=' ? [check.text] : [];
  return check.kind === 'contains' ? [check.text] : [];
}

function textsInTerm(term: Term): string[] {
  if (term.kind !== 'call') return [];
  const [subject, literal, escapeMark] = term.operands;
  if (subject?.kind !== 'field' || !isLogged(subject.field)) return [];
  if (literal?.kind !== 'constant' || typeof literal.value !== 'string') return [];
  const isLike = (term.name === 'like' || term.name === 'ilike') && !escapeMark;
  if (isLike) return literalsOf(parseWildcard(literal.value, SQL_MARKS));
  if (term.name === 'contains' || term.name === 'starts_with') return [literal.value];
  const hasManySpellings = numericOf(literal.value) !== undefined || /^\d{4}-/.test(literal.value);
  return term.name === '=' && !hasManySpellings ? [literal.value] : [];
}

/**
 * The longest text that the line of every selected record must hold, unless it is escaped or split.
 * Only letters, digits and `_.-` are used: every other character has a short escape, or may be put
 * in when a role is composed.
 */
export function requiredLiteral(
  filter: Condition | undefined,
  where: Term | undefined,
): string | undefined {
  const texts = [...textsInCondition(filter), ...conjunctsOf(where).flatMap(textsInTerm)];
  const runs = texts
    .flatMap((text) => text.match(/[\w.-]{3,}/g) ?? [])
    .map((run) => run.toLowerCase());
  const [longest] = runs
    .filter((run) => !MADE_UP.includes(run))
    .sort((a, b) => b.length - a.length);
  return longest?.slice(0, MAX_LENGTH);
}
