// Makes terms that meet agree in type: the sides of a comparison, and the choices of a CASE.
import type { Span } from '../../../grammar/ast.js';
import { QueryError } from '../../../grammar/errors.js';
import { type BindContext, unknownLevelMend } from '../../filter/bind.js';
import { call, constant, type Term } from '../../plan/term.js';
import { BOUND_EXAMPLES, parseBound } from '../../time/bound.js';
import { levelCell, type Typing } from '../../value/cell.js';
import { type NonNullCell, numberIn } from '../compare.js';
import { NEEDS_UNIT } from '../functions/comparisons.js';
import { folded } from '../running/evaluate.js';
import type { Setting } from '../setting.js';
import { intervalIn } from '../times/arithmetic.js';
import { choicesOf, typingOf } from './typing.js';

/** One side of a comparison, and its place in the query. */
export interface Side {
  readonly term: Term;
  readonly at?: Span;
}

/** Finds the level's key as it was logged, for a term that is a record's level. */
export type AsLogged = (level: Term) => Term | undefined;

/**
 * CSV does not say which cells are text. So against logged text a cell is text, and "1.10" is not
 * 1.1; against a number it is still a number.
 */
function bySpelling(a: Term, b: Term): [Term, Term] {
  const spellings = [a, b].map((term) => typingOf(term).spelling);
  const asText = (term: Term): Term => call('as text', term);
  if (a.kind === 'constant' || b.kind === 'constant') return [a, b];
  if (spellings.includes('strict')) return [asText(a), asText(b)];
  if (spellings.every(Boolean)) return [a, b];
  return [spellings[0] ? asText(a) : a, spellings[1] ? asText(b) : b];
}

export class Agreement {
  constructor(
    private readonly source: string,
    private readonly context: BindContext,
    private readonly setting: Setting,
  ) {}

  /** Where one side has a type, the other is made of that type too. */
  sides(a: Side, b: Side, orders: boolean, asLogged?: AsLogged): [Term, Term] {
    const isTyped = ({ term }: Side): boolean => ![undefined, 'star'].includes(typingOf(term).type);
    if (isTyped(a) && !isTyped(b)) return this.converted(a.term, b, orders, asLogged);
    if (isTyped(b) && !isTyped(a)) {
      const [typed, other] = this.converted(b.term, a, orders, asLogged);
      return [other, typed];
    }
    if (orders) return [a.term, b.term];
    // A join or an IN finds equal values by their keys, and a time's is not that of its text.
    const [left, right] = [typingOf(a.term), typingOf(b.term)];
    if (left.mayBeTime || right.mayBeTime) {
      return [this.beside(right, a.term), this.beside(left, b.term)];
    }
    return bySpelling(a.term, b.term);
  }

  /** In `coalesce(done, time)` the logged text is a time too. What is none stays as it is. */
  unified(term: Term): Term {
    const choices = choicesOf(term);
    const typing = typingOf(term);
    if (!('operands' in term) || !(typing.isMixed || typing.mayBeTime)) return term;
    const operands = term.operands.map((one) =>
      choices.includes(one) ? this.beside(typing, one) : one,
    );
    return { ...term, operands };
  }

  /** A term that stands beside others of a type. */
  beside({ type, mayBeTime }: Typing, term: Term): Term {
    // What a constant such as '5s' means depends on what it meets.
    const isLogged = term.kind !== 'constant' && !typingOf(term).mayBeTime;
    if (mayBeTime && isLogged) return this.beside({ type: 'time' }, term);
    if (type === undefined || type === 'star' || typingOf(term).type) return term;
    return folded(call(`${type} if one`, term), this.setting);
  }

  private converted(
    typed: Term,
    { term: other, at = [0, 0] }: Side,
    orders: boolean,
    asLogged?: AsLogged,
  ): [Term, Term] {
    const typing = typingOf(typed);
    const { type, isMixed } = typing;
    if (other.kind !== 'constant') {
      // An interval's comparison reads the other side itself, and refuses a number.
      const isKept = isMixed || type === 'interval';
      return [typed, isKept ? this.beside(typing, other) : call(`as ${type}`, other)];
    }
    const isOwnText = choicesOf(typed).some(
      (one) => one.kind === 'constant' && one.value === other.value,
    );
    if (other.value === null || (isOwnText && !orders)) return [typed, other];
    const read = this.constantOf(type, other.value);
    if (read) return [typed, constant(read)];
    // As in a filter, a number is compared with the logged key.
    const logged =
      type === 'level' && numberIn(other.value) !== undefined ? asLogged?.(typed) : undefined;
    if (logged || isMixed) return [logged ?? typed, other];
    throw this.mismatch(type, other.value, at);
  }

  private constantOf(type: Typing['type'], value: NonNullCell): NonNullCell | null | undefined {
    const text = this.setting.text(value);
    if (type === 'time') return parseBound(text, this.context.present)?.first;
    return type === 'interval' ? intervalIn(value) : levelCell(this.context.levelNamed(text));
  }

  private mismatch(type: Typing['type'], value: NonNullCell, at: Span): QueryError {
    const text = this.setting.text(value);
    const error = (problem: string, mend?: string): QueryError =>
      new QueryError(problem, this.source, at, mend);
    if (type === 'time') {
      return error(`"${text}" is not a time`, `${BOUND_EXAMPLES}; .time is the key itself`);
    }
    if (type === 'level') {
      return error(
        `no level named "${text}"`,
        `${unknownLevelMend(text)} (.level is the key as logged)`,
      );
    }
    if (numberIn(value) !== undefined) return error(NEEDS_UNIT);
    return error(`"${text}" is not an interval`, "write one like '90 seconds' or '1h30m'");
  }
}
