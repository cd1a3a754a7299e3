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
import { numberIn } from '../compare.js';
import { AGGREGATES, makeAggregate } from '../functions/aggregates.js';
import { ARITHMETIC } from '../functions/arithmetic.js';
import { CASTS } from '../functions/operators.js';
import { FUNCTIONS } from '../functions/scalars.js';
import { constantsOf, scalarNamed } from '../running/evaluate.js';
import type { Setting } from '../setting.js';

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

/** The terms that a CASE, a `coalesce` or a `nullif` gives one of. */
function choicesOf(term: Term): readonly Term[] {
  if (term.kind === 'case') {
    return term.operands.filter(
      (_, index) => index % 2 === 1 || index === term.operands.length - 1,
    );
  }
  if (term.kind !== 'call') return [];
  return term.name === 'coalesce'
    ? term.operands
    : term.name === 'nullif'
      ? term.operands.slice(0, 1)
      : [];
}

/** True of `coalesce(level, 'none')` too, which has no one type. */
const mayBeLevel = (term: Term): boolean =>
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

/** Names that other engines use. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  ...{
    ifnull: 'coalesce',
    substring: 'substr',
    ceiling: 'ceil',
    group_concat: 'string_agg',
    stddev_samp: 'stddev',
    len: 'length',
  },
  ...{
    percentile: 'quantile_cont',
    percentile_cont: 'quantile_cont',
    quantile: 'quantile_cont',
    mean: 'avg',
    timeslice: 'time_bucket',
  },
};

const placeOf = (expression: Expression): Span | undefined =>
  'at' in expression ? expression.at : undefined;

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
        // `1.`, `.5` and `007` are SQL, but not JSON.
        return constant(
          numberFromSpelling(
            expression.text
              .replace(/^(-?)0*(?=\d)/, '$1')
              .replace(/^(-?)\./, '$10.')
              .replace(/\.(?!\d)/, ''),
          ),
        );
      case 'and':
      case 'or':
        return { kind: expression.kind, operands: expression.operands.map(bind) };
      case 'not':
        return { kind: 'not', operands: [bind(expression.operand)] };
      case 'is-null':
        return call('is null', bind(expression.operand));
      case 'case': {
        const branches = expression.branches.flatMap(({ when, result }) => [
          bind(when),
          bind(result),
        ]);
        return this.unified({
          kind: 'case',
          operands: [
            ...branches,
            expression.otherwise ? bind(expression.otherwise) : constant(null),
          ],
        });
      }
      case 'cast': {
        const name = CASTS.get(expression.type);
        if (name) return call(name, bind(expression.operand));
        throw this.error(
          `no type named "${expression.type}"`,
          expression.at,
          didYouMean(expression.type, CASTS.keys()) ??
            'the types are integer, double, text, boolean, timestamp and date',
        );
      }
      case 'binary':
        return this.binary(expression, bind(expression.left), bind(expression.right));
      case 'call':
        return this.call(expression, clause);
      case 'in-list': {
        const operand = bind(expression.operand);
        const pairs = expression.members.map((member) =>
          this.comparable(operand, bind(member), undefined, placeOf(member)),
        );
        const members = constantsOf(pairs.map((pair) => pair[1]));
        if (
          members.every((member) => member !== undefined) &&
          pairs.every((pair) => pair[0] === operand)
        ) {
          return { kind: 'in', members, operands: [operand] };
        }
        return { kind: 'or', operands: pairs.map((pair) => call('=', ...pair)) };
      }
      case 'in-file': {
        const operand = bind(expression.operand);
        const type = typeOfTerm(operand);
        const texts = this.context.sets.get(expression.path) ?? [];
        const cast = type && scalarNamed(castName(type))?.prepare(this.setting, []);
        return {
          kind: 'in',
          members: cast
            ? texts.map((text) => cast(text, '', '', '')).filter((cell) => cell !== null)
            : texts,
          operands: [operand],
        };
      }
      case 'in-query': {
        const operand = bind(expression.operand);
        const { id, type } = clause.subquery(expression.query, expression.at, typeOfTerm(operand));
        return {
          kind: 'subquery',
          id,
          operands: [type && !typeOfTerm(operand) ? call(castName(type), operand) : operand],
        };
      }
      case 'subquery':
        return {
          kind: 'subquery',
          ...clause.subquery(expression.query, expression.at),
          operands: [],
        };
    }
  }

  private binary({ operator, left, right, at }: Binary, a: Term, b: Term): Term {
    if (operator in ACCEPTS) {
      const orders = isOrdering(operator);
      // What is no level has no place among the levels.
      const [x, y] = [a, b].map((term) =>
        orders && !typeOfTerm(term) && mayBeLevel(term) ? call('as level', term) : term,
      );
      if (
        orders &&
        !typeOfTerm(x) &&
        right.kind === 'string' &&
        /^\d/.test(right.text) &&
        parseDuration(right.text) !== undefined
      ) {
        this.context.warn(
          `'${right.text}' is compared as text: to compare durations, put duration_ms() around both sides`,
        );
      }
      return call(operator, ...this.comparable(x, y, placeOf(left), placeOf(right)));
    }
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
    const level =
      term.kind === 'constant' && typeof term.value === 'string'
        ? this.context.levelNamed(term.value)
        : undefined;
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

  private call({ name, args, distinct, filter, at }: Call, clause: ClauseRules): Term {
    const aggregate = AGGREGATES.get(name);
    const arity = name === 'coalesce' ? [1, Infinity] : (aggregate ?? FUNCTIONS.get(name))?.arity;
    if (!arity) {
      const known = [...AGGREGATES.keys(), ...FUNCTIONS.keys(), 'coalesce'];
      throw this.error(
        `no function named "${name}"`,
        at,
        didYouMean(Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name] : name, known) ??
          `the functions are ${known.sort().join(', ')}`,
      );
    }
    if (args.length < arity[0] || args.length > arity[1]) {
      const wanted =
        arity[0] === arity[1]
          ? arity[0]
          : arity[1] === Infinity
            ? `${arity[0]} or more`
            : `${arity[0]} or ${arity[1]}`;
      throw this.error(
        `${name} takes ${wanted} argument${wanted === 1 ? '' : 's'}, not ${args.length}`,
        at,
      );
    }
    if (!aggregate) {
      if (distinct || filter) {
        throw this.error(
          `${distinct ? 'DISTINCT' : 'FILTER'} goes only with an aggregate, and ${name} is none`,
          at,
        );
      }
      const operands = args.map((arg) => this.bind(arg, clause));
      if (name === 'nullif' && typeOfTerm(operands[0])) {
        const equal = call(
          '=',
          ...this.comparable(operands[0], operands[1], undefined, placeOf(args[1])),
        );
        return { kind: 'case', operands: [equal, constant(null), operands[0]] };
      }
      return this.checked(this.unified(call(name, ...operands)), at);
    }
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
    if (type && !aggregate.picks && name !== 'count' && name !== 'string_agg') {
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
    return clause.aggregate(bound, aggregate.picks ? type : undefined);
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
