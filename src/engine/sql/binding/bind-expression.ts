// Turns an SQL expression into a term.
import type { Binary, Expression, Query, Span } from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import type { BindContext } from '../../filter/bind.js';
import { ACCEPTS, isOrdering } from '../../plan/condition.js';
import { call, constant, someTerm, type Term } from '../../plan/term.js';
import { isTypedTime } from '../../time/typed-time.js';
import type { Cell } from '../../value/cell.js';
import { numberFromSpelling } from '../../value/value.js';
import { lengthIn } from '../compare.js';
import { TYPE_NAMES } from '../functions/casts.js';
import { constantsOf, folded } from '../running/evaluate.js';
import type { Setting } from '../setting.js';
import { NEEDS_INTERVAL } from '../times/arithmetic.js';
import { Agreement, type Side } from './agreement.js';
import { CallBinder } from './bind-call.js';
import { type ClauseRules, placeOf } from './clause.js';
import { sureTypeOf, typingOf } from './typing.js';

type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

const MAX_DECIMAL_DIGITS = 38;

/** `1.`, `.5` and `007` are SQL, but not JSON. */
const asJsonNumber = (text: string): string =>
  text
    .replace(/^(-?)0*(?=\d)/, '$1')
    .replace(/^(-?)\./, '$10.')
    .replace(/\.(?!\d)/, '');

function wholeTable(name: string, at: Span): Query {
  const from = { kind: 'table', name, at } as const;
  const items = [{ kind: 'star', at } as const];
  return {
    kind: 'query',
    with: [],
    body: { kind: 'select', distinct: false, items, from, joins: [] },
    orderBy: [],
  };
}

export class ExpressionBinder {
  readonly agreement: Agreement;
  private readonly calls: CallBinder;

  constructor(
    private readonly source: string,
    private readonly context: BindContext,
    private readonly setting: Setting,
  ) {
    this.agreement = new Agreement(source, context, setting);
    this.calls = new CallBinder(source, setting, this.agreement, (...both) => this.bind(...both));
  }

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
      case 'member':
        return {
          kind: 'member',
          field: { kind: 'name', text: expression.path },
          operands: [bind(expression.operand)],
        };
      case 'case':
        return this.case(expression, clause);
      case 'cast':
        return this.cast(expression, bind(expression.operand));
      case 'binary':
        return this.binary(expression, clause);
      case 'call':
        return this.calls.bind(expression, clause);
      case 'in-list':
        return this.inList(expression, clause);
      case 'in-file':
        return this.inFile(bind(expression.operand), expression.path);
      case 'in-name':
        return this.inName(expression, clause);
      case 'in-query':
        return clause.host.isIn(bind(expression.operand), expression.query, expression.at);
      case 'subquery':
        return clause.host.subquery(expression.query, expression.at);
      case 'exists':
        return clause.host.exists(expression.query);
    }
  }

  private side(expression: Expression, clause: ClauseRules): Side {
    return { term: this.bind(expression, clause), at: placeOf(expression) };
  }

  private case({ branches, otherwise }: ExpressionOf<'case'>, clause: ClauseRules): Term {
    const operands = branches.flatMap(({ when, result }) => [
      this.bind(when, clause),
      this.bind(result, clause),
    ]);
    operands.push(otherwise ? this.bind(otherwise, clause) : constant(null));
    return this.agreement.unified({ kind: 'case', operands });
  }

  private cast({ type, sizes, isLiteral, at }: ExpressionOf<'cast'>, operand: Term): Term {
    const name = TYPE_NAMES.get(type);
    if (!name) {
      const mend =
        didYouMean(type, TYPE_NAMES.keys()) ??
        'the types are integer, double, decimal, text, boolean, timestamp, date, interval and json';
      throw this.error(`no type named "${type}"`, at, mend);
    }
    if (sizes && (type === 'decimal' || type === 'numeric')) {
      return this.decimal(operand, sizes, at);
    }
    // What strftime wrote is on the display zone's clock, whatever the log's is.
    const isShown = someTerm(operand, (part) => part.kind === 'call' && part.name === 'strftime');
    const shown = isShown && (name === 'as time' || name === 'as date');
    const cast = call(
      isLiteral && type === 'date' ? 'date' : name,
      shown ? call('as shown time', operand) : operand,
    );
    const term = folded(cast, this.setting);
    if (isLiteral && term.kind === 'constant' && term.value === null) {
      throw this.error(`this is not a ${type}`, at, "write '2026-03-04' or '2026-03-04 10:00:00'");
    }
    return term;
  }

  private decimal(operand: Term, [digits, places = 0]: readonly number[], at: Span): Term {
    const areWhole = Number.isInteger(digits) && Number.isInteger(places);
    if (!areWhole || places > digits || digits > MAX_DECIMAL_DIGITS) {
      throw this.error(
        `a decimal has up to ${MAX_DECIMAL_DIGITS} digits, and no more places than digits`,
        at,
        'write decimal(10, 2)',
      );
    }
    return folded(call('as decimal', operand, constant(digits), constant(places)), this.setting);
  }

  private inList(expression: ExpressionOf<'in-list'>, clause: ClauseRules): Term {
    const operand = this.side(expression.operand, clause);
    const pairs = expression.members.map((member) =>
      this.agreement.sides(operand, this.side(member, clause), false, clause.host.asLogged),
    );
    const members = constantsOf(pairs.map(([, member]) => member));
    const keepsOperand = pairs.every(([compared]) => compared === operand.term);
    if (keepsOperand && members.every((member) => member !== undefined)) {
      return this.among(operand.term, members);
    }
    return { kind: 'or', operands: pairs.map((pair) => call('=', ...pair)) };
  }

  /** A typed time has many spellings, so those are tried apart from the other members. */
  private among(operand: Term, members: readonly Cell[]): Term {
    const isTime = (member: Cell): member is string =>
      typeof member === 'string' && isTypedTime(member, this.setting.zone);
    const plain: Term = { kind: 'in', members, operands: [operand] };
    const items = members.filter(isTime);
    if (items.length === 0) return plain;
    return {
      kind: 'or',
      operands: [plain, call('among times', operand, constant({ kind: 'list', items }))],
    };
  }

  private inFile(operand: Term, path: string): Term {
    const texts = this.context.sets.get(path) ?? [];
    const { type } = typingOf(operand);
    if (type === undefined || type === 'star') return this.among(operand, texts);
    const read = texts.map((text) => folded(call(`as ${type}`, constant(text)), this.setting));
    const members = constantsOf(read).map((cell, index) => cell ?? texts[index]);
    return { kind: 'in', members, operands: [operand] };
  }

  private inName({ operand, name }: ExpressionOf<'in-name'>, clause: ClauseRules): Term {
    const sought = this.bind(operand, clause);
    if (!clause.host.hasTable(name.text)) {
      return call('list_contains', clause.resolve(name), sought);
    }
    return clause.host.isIn(sought, wholeTable(name.text, name.at), name.at);
  }

  private binary(expression: Binary, clause: ClauseRules): Term {
    const { operator, at } = expression;
    const left = this.side(expression.left, clause);
    const right = this.side(expression.right, clause);
    if (operator in ACCEPTS || operator === 'is') {
      return this.comparison(expression, left, right, clause);
    }
    this.checkTimeArithmetic(operator, left.term, right.term, at);
    const escapeMark = expression.escape === undefined ? [] : [constant(expression.escape)];
    return this.calls.checked(call(operator, left.term, right.term, ...escapeMark), right.at ?? at);
  }

  private comparison(
    { operator, left, at }: Binary,
    a: Side,
    b: Side,
    { host }: ClauseRules,
  ): Term {
    const orders = operator !== 'is' && isOrdering(operator);
    const [x, y] = this.agreement.sides(a, b, orders, host.asLogged);
    const text = y.kind === 'constant' && typeof y.value === 'string' ? y.value : '';
    const ordersByLength = orders && (lengthIn(text) ?? -1) >= 0;
    if (ordersByLength && left.kind === 'name') host.expectDuration(x, left.text, text);
    return this.calls.checked(call(operator, x, y), at);
  }

  private checkTimeArithmetic(operator: string, a: Term, b: Term, at: Span): void {
    const times = [a, b].filter((term) => sureTypeOf(term) === 'time');
    if (times.length === 0 || !/^[-+*/%]+$/.test(operator)) return;
    const isNumber = b.kind === 'constant' && typeof b.value === 'number';
    if (isNumber && a.kind === 'field' && /[+-]/.test(operator)) {
      throw this.error(NEEDS_INTERVAL, at);
    }
    if (operator === '-' || (operator === '+' && times.length === 1)) return;
    throw this.error(
      `${operator} has no meaning for a time`,
      at,
      'use epoch(time) or time_bucket()',
    );
  }

  private error(problem: string, at: Span, mend?: string): QueryError {
    return new QueryError(problem, this.source, at, mend);
  }
}
