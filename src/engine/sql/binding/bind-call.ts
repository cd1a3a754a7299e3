// Binds a call: of a scalar function, an aggregate, a window function, or `unnest`.
import { type Call, type Expression, namesIn, type Span } from '../../../grammar/ast.js';
import { didYouMean, QueryError } from '../../../grammar/errors.js';
import { placed } from '../../filter/bind.js';
import { MemoryBudget } from '../../plan/memory.js';
import {
  type AggregateCall,
  call,
  constant,
  someTerm,
  type Term,
  termsOfCall,
} from '../../plan/term.js';
import type { Typing } from '../../value/cell.js';
import { AGGREGATES, makeAggregate } from '../aggregates/aggregates.js';
import { scalarFunctions } from '../functions/scalars.js';
import { constantsOf, folded, scalarNamed } from '../running/evaluate.js';
import type { Setting } from '../setting.js';
import { WINDOW_FUNCTIONS } from '../windows/functions.js';
import type { Agreement } from './agreement.js';
import { bindOrderings, bindWindow } from './bind-window.js';
import { CALL_FORMS, withoutWithinGroup } from './call-forms.js';
import { type ClauseRules, isAggregated, isWindowed, placeOf } from './clause.js';
import { sureTypeOf, typingOf } from './typing.js';

type Arity = readonly [least: number, most: number];

/** The functions that are bound here, and are in no table. */
const SPECIAL: ReadonlyMap<string, Arity> = new Map([
  ['coalesce', [1, Infinity]],
  ['unnest', [1, 1]],
  ['pattern', [1, 1]],
]);

/** What to write for functions of other engines that lq lacks. */
const MENDS: readonly (readonly [names: RegExp, mend: string])[] = [
  [/^to_char$/, "use strftime(time, '%Y-%m-%d')"],
  [/^(?:age|timediff)$/, 'subtract one time from the other'],
  [/^(?:timezone|at_timezone|totimezone|convert_tz)$/, 'choose the zone with -Z'],
  [
    /^(?:list_|array_?)?(?:transform|filter|map|exists)$|^any_match$/,
    'use unnest(), or list_contains()',
  ],
  [
    /^(?:rand|random)$/,
    'every query gives the same answer twice: for a sample, use _line % 100 = 0',
  ],
];

export const functionNames = (): string[] =>
  [scalarFunctions(), AGGREGATES, WINDOW_FUNCTIONS, CALL_FORMS, SPECIAL].flatMap((table) => [
    ...table.keys(),
  ]);

function argumentCount([least, most]: Arity): string {
  if (most === Infinity) return `${least} or more arguments`;
  if (least !== most) return `${least} ${most === least + 1 ? 'or' : 'to'} ${most} arguments`;
  return least === 1 ? '1 argument' : `${least} arguments`;
}

const arityOf = (name: string): Arity | undefined =>
  SPECIAL.get(name) ??
  (AGGREGATES.get(name) ?? WINDOW_FUNCTIONS.get(name) ?? scalarNamed(name))?.arity;

function aggregateClauseIn({ distinct, filter, orderBy }: Call): string | undefined {
  if (distinct) return 'DISTINCT';
  if (filter) return 'FILTER';
  return orderBy && 'ORDER BY';
}

export class CallBinder {
  constructor(
    private readonly source: string,
    private readonly setting: Setting,
    private readonly agreement: Agreement,
    private readonly bindExpression: (expression: Expression, clause: ClauseRules) => Term,
  ) {}

  bind(typed: Call, clause: ClauseRules): Term {
    const given = placed(this.source, typed.at, () => withoutWithinGroup(typed));
    const form = CALL_FORMS.get(given.name);
    if (!form) return this.ownCall(given, clause);
    this.checkArity(given, form.arity);
    const rewritten = placed(this.source, typed.at, () => form.rewrite(given));
    if (rewritten.kind === 'call') return this.ownCall(rewritten, clause);
    this.checkIsScalar(given);
    return this.bindExpression(rewritten, clause);
  }

  /** Prepares a call once, so that a bad pattern or format is refused now, and folds constants. */
  checked(term: Term, at: Span): Term {
    if (term.kind !== 'call') return term;
    return placed(this.source, at, () => {
      scalarNamed(term.name)?.prepare(this.setting, constantsOf(term.operands));
      return folded(term, this.setting);
    });
  }

  private ownCall(expression: Call, clause: ClauseRules): Term {
    const { name, at, over } = expression;
    const arity = arityOf(name);
    if (!arity) throw this.unknownFunction(expression);
    this.checkArity(expression, arity);
    if (over && (AGGREGATES.has(name) || WINDOW_FUNCTIONS.has(name))) {
      return this.windowCall(expression, clause);
    }
    if (WINDOW_FUNCTIONS.has(name)) {
      throw this.error(`${name} needs a window`, at, 'add OVER (ORDER BY time)');
    }
    if (AGGREGATES.has(name)) return this.aggregateCall(expression, clause);
    this.checkIsScalar(expression);
    return this.scalarCall(expression, clause);
  }

  private checkArity({ name, args, at }: Call, arity: Arity): void {
    if (args.length >= arity[0] && args.length <= arity[1]) return;
    throw this.error(`${name} takes ${argumentCount(arity)}, not ${args.length}`, at);
  }

  private checkIsScalar(expression: Call): void {
    const { name, at, over, ignoresNulls } = expression;
    const keyword =
      aggregateClauseIn(expression) ?? (over && 'OVER') ?? (ignoresNulls && 'IGNORE NULLS');
    if (keyword) {
      throw this.error(`${keyword} goes only with an aggregate, and ${name} is none`, at);
    }
  }

  private unknownFunction({ name, at }: Call): QueryError {
    const mend =
      MENDS.find(([names]) => names.test(name))?.[1] ??
      didYouMean(name, functionNames()) ??
      'docs/functions.md lists the functions';
    return this.error(`no function named "${name}"`, at, mend);
  }

  private scalarCall({ name, args, at }: Call, clause: ClauseRules): Term {
    const operands = args.map((arg) => this.bindExpression(arg, clause));
    const [first, second] = operands;
    if (name === 'unnest') return this.unnested(first, at, clause);
    if (name === 'pattern') return call('template of', first, clause.host.templates());
    if (name === 'nullif' && typingOf(first).type) {
      const sides = this.agreement.sides(
        { term: first },
        { term: second, at: placeOf(args[1]) },
        false,
      );
      return { kind: 'case', operands: [call('=', ...sides), constant(null), first] };
    }
    return this.checked(this.agreement.unified(call(name, ...operands)), at);
  }

  private unnested(list: Term, at: Span, clause: ClauseRules): Term {
    if (clause.unnest && !isAggregated(list) && !isWindowed(list)) return clause.unnest(list);
    const problem = clause.unnest
      ? 'unnest of an aggregate is not supported'
      : `unnest cannot stand in ${clause.name}`;
    throw this.error(problem, at, 'use it in FROM, or on the result of a subquery');
  }

  private aggregateCall(expression: Call, { aggregates, host, name: clause }: ClauseRules): Term {
    const { at } = expression;
    if (!aggregates) {
      const mend = clause === 'WHERE' ? 'filter groups with HAVING' : undefined;
      throw this.error(`an aggregate cannot stand in ${clause}`, at, mend);
    }
    const bound = this.boundCall(expression, aggregates.inner);
    const reads = (...kinds: Term['kind'][]): boolean =>
      termsOfCall(bound).some((term) => someTerm(term, ({ kind }) => kinds.includes(kind)));
    // A column of a subquery in FROM is the query's own, even if it is made from no field.
    const readsOwnRow = reads('field', 'column') || namesIn(expression).some(host.declares);
    if (reads('outer') && !readsOwnRow) {
      throw this.error(
        "an aggregate of the outer query's columns alone is not supported",
        at,
        'move it out of the subquery',
      );
    }
    return aggregates.add(bound, this.resultTyping(bound));
  }

  private windowCall(expression: Call, { windows, name: clause }: ClauseRules): Term {
    const { name, at, over, ignoresNulls = false } = expression;
    if (!windows || !over) {
      const mend =
        clause === 'WHERE' || clause === 'HAVING' ? 'filter on it with QUALIFY' : 'use a subquery';
      throw this.error(`a window function cannot stand in ${clause}`, at, mend);
    }
    if (WINDOW_FUNCTIONS.has(name)) {
      this.checkIsScalar({ ...expression, over: undefined, ignoresNulls: false });
    }
    const bind = (inner: Expression): Term => this.bindExpression(inner, windows.inner);
    const window = placed(this.source, over.at, () => bindWindow(over, windows.named, bind));
    const bound = this.boundCall(expression, windows.inner);
    const add = (operands: readonly Term[]): Term => {
      const one = { ...bound, operands };
      return windows.add({ ...window, call: one, ignoresNulls }, this.resultTyping(one));
    };
    const [value, distance, fallback] = bound.operands;
    if (!fallback) return add(bound.operands);
    // The default of lag and lead is for a row that is not there, and not for a NULL that is.
    const neighbour = add([value, distance]);
    const hasNone = call('is null', ignoresNulls ? neighbour : add([constant(true), distance]));
    // At a distance of 0 the row is its own neighbour, and a NULL one gives NULL.
    const isMissing: Term = { kind: 'and', operands: [hasNone, call('!=', distance, constant(0))] };
    return this.agreement.unified({ kind: 'case', operands: [isMissing, fallback, neighbour] });
  }

  private boundCall(expression: Call, inner: ClauseRules): AggregateCall {
    const { name, args, distinct, filter, orderBy, ignoresNulls, at } = expression;
    const bind = (one: Expression): Term => this.bindExpression(one, inner);
    const operands = args.map(bind);
    const kind = AGGREGATES.get(name);
    const type = operands[0] && sureTypeOf(operands[0]);
    if (kind?.needsNumbers && type && (type !== 'interval' || kind.squares)) {
      const mend =
        type === 'level'
          ? '.level is the key as logged'
          : 'use epoch_ms(time); .time is the key as logged';
      throw this.error(
        `${name} needs numbers, and this is ${type === 'interval' ? 'an' : 'a'} ${type}`,
        at,
        mend,
      );
    }
    const tests = filter ? [bind(filter)] : [];
    if (ignoresNulls && kind?.takesNull) {
      tests.push({ kind: 'not', operands: [call('is null', operands[0])] });
    }
    const [first] = args;
    const bound: AggregateCall = {
      name,
      operands,
      distinct,
      filter: tests.length > 1 ? { kind: 'and', operands: tests } : tests[0],
      sorted: orderBy && bindOrderings(orderBy, bind),
      label: `${this.source.slice(...at)}(${first?.kind === 'name' ? first.text : '...'})`,
    };
    if (kind) {
      placed(this.source, at, () =>
        makeAggregate(bound, new MemoryBudget(undefined, name), this.setting.text),
      );
    }
    return bound;
  }

  private resultTyping({ name, operands: [first, second] }: AggregateCall): Typing | undefined {
    const kind = AGGREGATES.get(name);
    if ((kind ?? WINDOW_FUNCTIONS.get(name))?.picks) return typingOf(first);
    const givesList =
      second?.kind === 'constant' &&
      typeof second.value === 'object' &&
      second.value?.kind === 'list';
    const givesInterval = kind?.needsNumbers && !givesList && sureTypeOf(first) === 'interval';
    return givesInterval ? { type: 'interval' } : undefined;
  }

  private error(problem: string, at: Span, mend?: string): QueryError {
    return new QueryError(problem, this.source, at, mend);
  }
}
