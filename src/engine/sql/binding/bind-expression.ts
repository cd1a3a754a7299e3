// Turns an SQL expression into a term: checks its calls, and makes the two sides of a comparison
// agree.
import type { Binary, Call, Expression, Name, Query, Span } from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import { type BindContext, placed, unknownLevelMend } from '../../filter/bind.js';
import { ACCEPTS, isOrdering } from '../../plan/condition.js';
import { MemoryBudget } from '../../plan/memory.js';
import { type AggregateCall, call, constant, type Term } from '../../plan/term.js';
import { BOUND_EXAMPLES, parseBound } from '../../time/bound.js';
import { parseDuration } from '../../time/duration.js';
import { type Column, levelCell } from '../../value/cell.js';
import { numberFromSpelling } from '../../value/value.js';
import { AGGREGATES, makeAggregate } from '../aggregates/aggregates.js';
import { numberIn } from '../compare.js';
import { ARITHMETIC } from '../functions/arithmetic.js';
import { CASTS } from '../functions/operators.js';
import { FUNCTIONS } from '../functions/scalars.js';
import { constantsOf, scalarNamed } from '../running/evaluate.js';
import type { Setting } from '../setting.js';
import { castName, choicesOf, mayBeLevel, typeOfTerm } from './term-type.js';

type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

/** What differs from one clause to another. */
export interface ClauseRules {
  readonly name: string;
  resolve(name: Name): Term;
  /** Gives the term that stands for an aggregate. Absent where there can be none. */
  aggregate?(call: AggregateCall, type: Column['type']): Term;
  /** The clause that an aggregate's arguments are in. */
  readonly inner?: ClauseRules;
  /** If its column has no type, it is cast to `wanted`. */
  subquery(
    query: Query,
    at: Span,
    wanted?: Column['type'],
  ): { readonly id: number; readonly type: Column['type'] };
}

/** Names that other engines use. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  ifnull: 'coalesce',
  substring: 'substr',
  ceiling: 'ceil',
  group_concat: 'string_agg',
  stddev_samp: 'stddev',
  len: 'length',
  percentile: 'quantile_cont',
  percentile_cont: 'quantile_cont',
  quantile: 'quantile_cont',
  mean: 'avg',
  timeslice: 'time_bucket',
};

const placeOf = (expression: Expression): Span | undefined =>
  'at' in expression ? expression.at : undefined;

/** `1.`, `.5` and `007` are SQL, but not JSON. */
const asJsonNumber = (text: string): string =>
  text
    .replace(/^(-?)0*(?=\d)/, '$1')
    .replace(/^(-?)\./, '$10.')
    .replace(/\.(?!\d)/, '');

const looksLikeDuration = (text: string): boolean =>
  /^\d/.test(text) && parseDuration(text) !== undefined;

function argumentCount(least: number, most: number): string {
  if (most === Infinity) return `${least} or more arguments`;
  if (least !== most) return `${least} or ${most} arguments`;
  return least === 1 ? '1 argument' : `${least} arguments`;
}

export class ExpressionBinder {
  constructor(
    private readonly source: string,
    private readonly context: BindContext,
    private readonly setting: Setting,
  ) {}

  bind(expression: Expression, clause: ClauseRules): Term {
    const bind = (inner: Expression): Term => this.bind(inner, clause);
    switch (expression.kind) {
      case 'name':
        return clause.resolve(expression);
      case 'constant':
        return constant(expression.value);
      case 'string':
        return constant(expression.text);
      case 'number':
        return constant(numberFromSpelling(asJsonNumber(expression.text)));
      case 'and':
      case 'or':
        return { kind: expression.kind, operands: expression.operands.map(bind) };
      case 'not':
        return { kind: 'not', operands: [bind(expression.operand)] };
      case 'is-null':
        return call('is null', bind(expression.operand));
      case 'case':
        return this.case(expression, clause);
      case 'cast':
        return this.cast(expression, clause);
      case 'binary':
        return this.binary(expression, bind(expression.left), bind(expression.right));
      case 'call':
        return this.call(expression, clause);
      case 'in-list':
        return this.inList(expression, clause);
      case 'in-file':
        return this.inFile(expression, clause);
      case 'in-query':
        return this.inQuery(expression, clause);
      case 'subquery':
        return {
          kind: 'subquery',
          ...clause.subquery(expression.query, expression.at),
          operands: [],
        };
    }
  }

  private case({ branches, otherwise }: ExpressionOf<'case'>, clause: ClauseRules): Term {
    const operands = branches.flatMap(({ when, result }) => [
      this.bind(when, clause),
      this.bind(result, clause),
    ]);
    operands.push(otherwise ? this.bind(otherwise, clause) : constant(null));
    return this.unified({ kind: 'case', operands });
  }

  private cast({ type, operand, at }: ExpressionOf<'cast'>, clause: ClauseRules): Term {
    const name = CASTS.get(type);
    if (name) return call(name, this.bind(operand, clause));
    const mend =
      didYouMean(type, CASTS.keys()) ??
      'the types are integer, double, text, boolean, timestamp and date';
    throw this.error(`no type named "${type}"`, at, mend);
  }

  private inList(expression: ExpressionOf<'in-list'>, clause: ClauseRules): Term {
    const operand = this.bind(expression.operand, clause);
    const pairs = expression.members.map((member) =>
      this.comparable(operand, this.bind(member, clause), undefined, placeOf(member)),
    );
    const members = constantsOf(pairs.map(([, member]) => member));
    const keepsOperand = pairs.every(([compared]) => compared === operand);
    if (keepsOperand && members.every((member) => member !== undefined)) {
      return { kind: 'in', members, operands: [operand] };
    }
    return { kind: 'or', operands: pairs.map((pair) => call('=', ...pair)) };
  }

  private inFile(expression: ExpressionOf<'in-file'>, clause: ClauseRules): Term {
    const operand = this.bind(expression.operand, clause);
    const type = typeOfTerm(operand);
    const texts = this.context.sets.get(expression.path) ?? [];
    const cast = type && scalarNamed(castName(type))?.prepare(this.setting, []);
    const members = cast
      ? texts.map((text) => cast(text, '', '', '')).filter((cell) => cell !== null)
      : texts;
    return { kind: 'in', members, operands: [operand] };
  }

  private inQuery(expression: ExpressionOf<'in-query'>, clause: ClauseRules): Term {
    const operand = this.bind(expression.operand, clause);
    const { id, type } = clause.subquery(expression.query, expression.at, typeOfTerm(operand));
    const compared = type && !typeOfTerm(operand) ? call(castName(type), operand) : operand;
    return { kind: 'subquery', id, operands: [compared] };
  }

  private comparison({ operator, left, right }: Binary, a: Term, b: Term): Term {
    const orders = isOrdering(operator);
    // What is no level has no place among the levels.
    const [x, y] = [a, b].map((term) =>
      orders && !typeOfTerm(term) && mayBeLevel(term) ? call('as level', term) : term,
    );
    const ordersText = orders && !typeOfTerm(x) && right.kind === 'string';
    if (ordersText && looksLikeDuration(right.text)) {
      this.context.warn(
        `'${right.text}' is compared as text: ` +
          'to compare durations, put duration_ms() around both sides',
      );
    }
    return call(operator, ...this.comparable(x, y, placeOf(left), placeOf(right)));
  }

  private binary(expression: Binary, a: Term, b: Term): Term {
    const { operator, right, at } = expression;
    if (operator in ACCEPTS) return this.comparison(expression, a, b);
    if (operator in ARITHMETIC && (typeOfTerm(a) === 'time' || typeOfTerm(b) === 'time')) {
      throw this.error(
        'arithmetic on a time is not supported',
        at,
        "use epoch_ms(), as in epoch_ms(max(time)) - epoch_ms(min(time)), or compare with '-1h'",
      );
    }
    return this.checked(call(operator, a, b), placeOf(right) ?? at);
  }

  /** Where one side is a time or a level, the other is made one too. */
  comparable(a: Term, b: Term, placeA: Span | undefined, placeB: Span | undefined): [Term, Term] {
    const typeA = typeOfTerm(a);
    const typeB = typeOfTerm(b);
    if (!typeA && mayBeLevel(a)) return [a, this.levelIn(b)];
    if (!typeB && mayBeLevel(b)) return [this.levelIn(a), b];
    if (typeA && !typeB) return this.converted(a, b, placeB);
    return typeB && !typeA ? (this.converted(b, a, placeA).reverse() as [Term, Term]) : [a, b];
  }

  /** A constant that names a level, as that level. */
  private levelIn(term: Term): Term {
    if (term.kind !== 'constant' || typeof term.value !== 'string') return term;
    const level = this.context.levelNamed(term.value);
    return level === undefined ? term : constant(levelCell(level));
  }

  /** In `coalesce(level, 'info')` the text is a level too. */
  private unified(term: Term): Term {
    const choices = choicesOf(term);
    if (!('operands' in term) || !choices.some(mayBeLevel)) return term;
    return {
      ...term,
      operands: term.operands.map((operand) =>
        choices.includes(operand) ? this.levelIn(operand) : operand,
      ),
    };
  }

  private converted(typed: Term, other: Term, at: Span = [0, 0]): [Term, Term] {
    const isTime = typeOfTerm(typed) === 'time';
    if (other.kind !== 'constant') return [typed, call(castName(typeOfTerm(typed)), other)];
    if (other.value === null) return [typed, other];
    const text = this.setting.text(other.value);
    if (isTime) {
      const bound = parseBound(text, this.context.present);
      if (!bound) {
        throw this.error(
          `"${text}" is not a time`,
          at,
          `${BOUND_EXAMPLES}; .time is the key itself`,
        );
      }
      return [typed, constant(bound.first)];
    }
    const level = this.context.levelNamed(text);
    if (level !== undefined) return [typed, constant(levelCell(level))];
    // As in a filter, a number is compared with the logged key.
    if (numberIn(other.value) !== undefined && typed.kind === 'field') {
      return [{ kind: 'field', field: { kind: 'name', text: 'level' } }, other];
    }
    throw this.error(
      `no level named "${text}"`,
      at,
      `${unknownLevelMend(text)} (.level is the key as logged)`,
    );
  }

  private call(expression: Call, clause: ClauseRules): Term {
    const { name, args, at } = expression;
    const aggregate = AGGREGATES.get(name);
    const arity = name === 'coalesce' ? [1, Infinity] : (aggregate ?? FUNCTIONS.get(name))?.arity;
    if (!arity) throw this.unknownFunction(expression);
    const [least, most] = arity;
    if (args.length < least || args.length > most) {
      throw this.error(`${name} takes ${argumentCount(least, most)}, not ${args.length}`, at);
    }
    if (aggregate) return this.aggregateCall(expression, aggregate, clause);
    return this.scalarCall(expression, clause);
  }

  private unknownFunction({ name, at }: Call): QueryError {
    const known = [...AGGREGATES.keys(), ...FUNCTIONS.keys(), 'coalesce'];
    const meant = Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name] : name;
    const mend = didYouMean(meant, known) ?? `the functions are ${known.sort().join(', ')}`;
    return this.error(`no function named "${name}"`, at, mend);
  }

  private scalarCall({ name, args, distinct, filter, at }: Call, clause: ClauseRules): Term {
    if (distinct || filter) {
      const keyword = distinct ? 'DISTINCT' : 'FILTER';
      throw this.error(`${keyword} goes only with an aggregate, and ${name} is none`, at);
    }
    const operands = args.map((arg) => this.bind(arg, clause));
    if (name === 'nullif' && typeOfTerm(operands[0])) {
      const sides = this.comparable(operands[0], operands[1], undefined, placeOf(args[1]));
      return { kind: 'case', operands: [call('=', ...sides), constant(null), operands[0]] };
    }
    return this.checked(this.unified(call(name, ...operands)), at);
  }

  private aggregateCall(
    { name, args, distinct, filter, at }: Call,
    { picks }: { readonly picks?: boolean },
    clause: ClauseRules,
  ): Term {
    const { inner } = clause;
    if (!clause.aggregate || !inner) {
      throw this.error(
        `an aggregate cannot stand in ${clause.name}`,
        at,
        clause.name === 'WHERE' ? 'filter groups with HAVING' : undefined,
      );
    }
    const operands = args.map((arg) => this.bind(arg, inner));
    const type = operands[0] && typeOfTerm(operands[0]);
    const needsNumbers = !picks && name !== 'count' && name !== 'string_agg';
    if (type && needsNumbers) {
      throw this.error(
        `${name} needs numbers, and this is a ${type}`,
        at,
        type === 'time'
          ? 'use epoch_ms(time); .time is the key as logged'
          : '.level is the key as logged',
      );
    }
    const bound: AggregateCall = {
      name,
      operands,
      distinct,
      ...(filter && { filter: this.bind(filter, inner) }),
    };
    placed(this.source, at, () =>
      makeAggregate(bound, new MemoryBudget(undefined, name), this.setting.text),
    );
    return clause.aggregate(bound, picks ? type : undefined);
  }

  /** Prepares the call once, so that a bad pattern or format is refused now. */
  private checked(term: Term, at: Span): Term {
    if (term.kind === 'call') {
      placed(this.source, at, () =>
        scalarNamed(term.name)?.prepare(this.setting, constantsOf(term.operands)),
      );
    }
    return term;
  }

  private error(problem: string, at: Span, mend?: string): QueryError {
    return new QueryError(problem, this.source, at, mend);
  }
}
