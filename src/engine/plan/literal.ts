// Finds a text that every selected line must hold, so that the kernel can search for it.
import { CONSTANTS } from '../formats/program/tables.js';
import { numericOf } from '../value/number.js';
import { literalsOf, parseWildcard, SQL_MARKS } from '../value/wildcard.js';
import { type Check, type Condition, type Field, isPath } from './condition.js';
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

/** What a value must hold to pass some test. With `isWhole`, it must be just the one text. */
export interface NeededTexts {
  readonly texts: readonly string[];
  readonly isWhole: boolean;
}

const parts = (texts: readonly string[]): NeededTexts => ({ texts, isWhole: false });
const whole = (text: string): NeededTexts => ({ texts: [text], isWhole: true });

export function textsNeededBy(check: Check): NeededTexts {
  if (check.kind === 'like') return parts(literalsOf(check.wildcard));
  if (check.kind === 'regex') return parts(regexLiterals(check.text));
  if (check.kind === 'texts' && check.members.length === 1) return whole(check.members[0]);
  if (check.kind === 'text' && check.operator === '=') return whole(check.text);
  return parts(check.kind === 'contains' ? [check.text] : []);
}

function textsInCondition(condition: Condition | undefined): readonly string[] {
  if (condition?.kind === 'and') return condition.operands.flatMap(textsInCondition);
  if (condition?.kind === 'text') return [condition.text];
  if (condition?.kind !== 'field' || !isLogged(condition.field)) return [];
  return condition.negated || condition.ifAbsent ? [] : textsNeededBy(condition.check).texts;
}

export function textsNeededByTerm(term: Term): (NeededTexts & { field: Field }) | undefined {
  if (term.kind !== 'call') return undefined;
  const [subject, literal, escapeMark] = term.operands;
  if (subject?.kind !== 'field' || !isLogged(subject.field)) return undefined;
  if (literal?.kind !== 'constant' || typeof literal.value !== 'string') return undefined;
  const { field } = subject;
  const text = literal.value;
  const isLike = (term.name === 'like' || term.name === 'ilike') && !escapeMark;
  if (isLike) return { field, ...parts(literalsOf(parseWildcard(text, SQL_MARKS))) };
  if (term.name === 'contains' || term.name === 'starts_with') return { field, ...parts([text]) };
  const hasManySpellings = numericOf(text) !== undefined || /^\d{4}-/.test(text);
  return term.name === '=' && !hasManySpellings ? { field, ...whole(text) } : undefined;
}

const textsInTerm = (term: Term): readonly string[] => textsNeededByTerm(term)?.texts ?? [];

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
