// Other engines' ways to write a call, where more differs than its name. Each is rewritten as lq's.
import type { Call, Expression } from '../../../grammar/ast.js';
import { LqError } from '../../../grammar/errors.js';
import { PARTS } from '../times/parts.js';

export interface CallForm {
  readonly arity: readonly [least: number, most: number];
  /** The result is not rewritten again. Throws an `LqError` for what has no one meaning. */
  rewrite(call: Call): Expression;
}

const MAX_QUANTILES = 10_000;

const text = ({ at }: Call, value: string): Expression => ({ kind: 'string', text: value, at });
const number = ({ at }: Call, value: number | string): Expression => ({
  kind: 'number',
  text: String(value),
  at,
});
const plain = ({ at }: Call, name: string, args: readonly Expression[]): Call => ({
  kind: 'call',
  name,
  args,
  distinct: false,
  at,
});

const form = (least: number, most: number, rewrite: CallForm['rewrite']): CallForm => ({
  arity: [least, most],
  rewrite,
});

/** A function of lq's, with its arguments put another way. */
const calling = (
  count: number,
  name: string,
  argsOf: (call: Call) => readonly Expression[],
): CallForm => form(count, count, (call) => ({ ...call, name, args: argsOf(call) }));

const swapped = ({ args }: Call): Expression[] => args.toReversed();

function asCase({ args }: Call): Expression {
  const whens = args.slice(0, -1).filter((_, index) => index % 2 === 0);
  const branches = whens.map((when, index) => ({ when, result: args[2 * index + 1] }));
  return { kind: 'case', branches, otherwise: args.length % 2 === 1 ? args.at(-1) : undefined };
}

/** The last argument is a FILTER. */
const filtered = (name: string, least: number, most = least): CallForm =>
  form(least, most, (call) => {
    const operands = call.args.slice(-1).concat(call.filter ?? []);
    const distinct = call.distinct || name === 'uniq';
    const aggregate = name === 'uniq' ? 'count' : name;
    return {
      ...call,
      name: aggregate,
      distinct,
      args: call.args.slice(0, -1),
      filter: { kind: 'and', operands },
    };
  });

const casting = (type: string): CallForm =>
  form(1, 1, ({ args: [operand], at }) => ({ kind: 'cast', operand, type, at }));

const intervalOf = (unit: string): CallForm =>
  calling(1, 'interval of', (call) => [...call.args, text(call, unit)]);

const startOf = (unit: string): CallForm =>
  calling(1, 'date_trunc', (call) => [text(call, unit), ...call.args]);

const bucketOf = (size: string): CallForm =>
  calling(1, 'time_bucket', (call) => [text(call, size), ...call.args]);

/** A unit of time, in quotes or bare. */
function unitIn(expression: Expression): Expression | undefined {
  const isWord = expression.kind === 'string' || (expression.kind === 'name' && !expression.quoted);
  if (!isWord) return undefined;
  const isUnit = (PARTS as string[]).includes(expression.text.toLowerCase().replace(/s$/, ''));
  return isUnit ? { kind: 'string', text: expression.text, at: expression.at } : undefined;
}

/** The unit and the other arguments. BigQuery puts the unit last. */
function partedAtUnit({ args }: Call): { unit: Expression; rest: Expression[]; isLast: boolean } {
  const [first] = args;
  const last = first.kind === 'string' && unitIn(first) ? undefined : unitIn(args[args.length - 1]);
  if (last) return { unit: last, rest: args.slice(0, -1), isLast: true };
  return { unit: unitIn(first) ?? first, rest: args.slice(1), isLast: false };
}

function unitFirst(call: Call): Call {
  const { unit, rest } = partedAtUnit(call);
  return { ...call, args: [unit, ...rest] };
}

/** With the unit last, the later time comes first, and what is less than a unit does not count. */
function difference(call: Call): Call {
  const { unit, rest, isLast } = partedAtUnit(call);
  if (!isLast) return { ...call, name: 'date_diff', args: [unit, ...rest] };
  const name = call.name === 'timestamp_diff' ? 'date_sub' : 'date_diff';
  return { ...call, name, args: [unit, ...rest.toReversed()] };
}

function moved(call: Call, operator: '+' | '-'): Expression {
  const { args, at } = call;
  if (args.length === 2) return { kind: 'binary', operator, left: args[0], right: args[1], at };
  const step = plain(call, 'interval of', [args[1], unitIn(args[0]) ?? args[0]]);
  return { kind: 'binary', operator, left: args[2], right: step, at };
}

/** The format may come first, and is then strftime's, whatever the function's own is. */
const formatting = (ifFormatIsFirst: string): CallForm =>
  form(2, 2, (call) => {
    const [first] = call.args;
    const formatIsFirst = first.kind === 'string' && first.text.includes('%');
    return formatIsFirst ? { ...call, name: ifFormatIsFirst, args: swapped(call) } : call;
  });

/** SQLite counts in percents, and Spark in fractions. */
function percentile(call: Call): Call {
  const [value, share] = call.args;
  const size = share.kind === 'number' ? Number(share.text) : 0;
  if (size === 1) {
    throw new LqError('1 may be a percent or a fraction: write quantile_cont(x, 0.01), or max(x)');
  }
  const fraction = size > 1 ? number(call, `${size}e-2`) : share;
  return { ...call, name: 'quantile_cont', args: [value, fraction] };
}

function evenQuantiles(call: Call): Call {
  const [value, count] = call.args;
  const parts = count.kind === 'number' ? Number(count.text) : 0;
  if (!Number.isInteger(parts) || parts < 1 || parts > MAX_QUANTILES) {
    throw new LqError(`the second argument of ${call.name} must be a whole number, such as 100`);
  }
  const fractions = Array.from({ length: parts + 1 }, (_, index) => number(call, index / parts));
  return { ...call, name: 'quantile_disc', args: [value, plain(call, 'list_value', fractions)] };
}

/** A key holds the names of one form. */
const FORMS: Readonly<Record<string, CallForm>> = {
  'if iif iff': form(2, 3, asCase),
  multiif: form(3, Infinity, asCase),
  'ifnull nvl': calling(2, 'coalesce', ({ args }) => args),
  isnull: form(1, 1, ({ args: [operand] }) => ({ kind: 'is-null', operand })),
  isnotnull: form(1, 1, ({ args: [operand] }) => ({
    kind: 'not',
    operand: { kind: 'is-null', operand },
  })),
  'arrayjoin explode': calling(1, 'unnest', ({ args }) => args),
  'count_if countif': filtered('count', 1, 2),
  sumif: filtered('sum', 2),
  avgif: filtered('avg', 2),
  minif: filtered('min', 2),
  maxif: filtered('max', 2),
  uniqif: filtered('uniq', 2),
  'approx_count_distinct approx_distinct uniq uniqexact': form(1, 1, (call) => ({
    ...call,
    name: 'count',
    distinct: true,
  })),
  groupuniqarray: form(1, 1, (call) => ({ ...call, name: 'array_agg', distinct: true })),
  total: form(1, 1, (call) => plain(call, 'coalesce', [{ ...call, name: 'sum' }, number(call, 0)])),
  percentile: form(2, 2, percentile),
  approx_quantiles: form(2, 2, evenQuantiles),
  tostring: casting('text'),
  'toint32 toint64 touint16 touint32 touint64 toint32ornull toint64ornull touint64ornull': form(
    1,
    1,
    (call) => ({ ...call, name: 'trunc' }),
  ),
  'tofloat32 tofloat64 tofloat32ornull tofloat64ornull': casting('double'),
  to_milliseconds: intervalOf('millisecond'),
  to_seconds: intervalOf('second'),
  to_minutes: intervalOf('minute'),
  to_hours: intervalOf('hour'),
  to_days: intervalOf('day'),
  tostartofsecond: startOf('second'),
  tostartofminute: startOf('minute'),
  tostartofhour: startOf('hour'),
  tostartofday: startOf('day'),
  tomonday: startOf('week'),
  tostartofmonth: startOf('month'),
  'tostartoffiveminutes tostartoffiveminute': bucketOf('5m'),
  tostartoftenminutes: bucketOf('10m'),
  tostartoffifteenminutes: bucketOf('15m'),
  'tostartofinterval timeslice timestamp_bucket': calling(2, 'time_bucket', swapped),
  'date_trunc datetrunc timestamp_trunc datetime_trunc date_part datepart': form(2, 2, unitFirst),
  'date_diff datediff timestamp_diff datetime_diff': form(3, 3, difference),
  timestampdiff: form(3, 3, unitFirst),
  'date_add dateadd timestamp_add datetime_add': form(2, 3, (call) => moved(call, '+')),
  'timestamp_sub datetime_sub': form(2, 2, (call) => moved(call, '-')),
  'date_sub datesub': form(2, 3, (call) =>
    call.args.length === 2 ? moved(call, '-') : unitFirst(call),
  ),
  'strftime format_datetime': formatting('strftime'),
  'format_timestamp format_date': calling(2, 'strftime', swapped),
  parse_datetime: formatting('strptime'),
  'parse_timestamp parse_date': calling(2, 'strptime', swapped),
};

export const CALL_FORMS: ReadonlyMap<string, CallForm> = new Map(
  Object.entries(FORMS).flatMap(([names, one]) =>
    names.split(' ').map((name) => [name, one] as const),
  ),
);

/** In `percentile_cont(0.5) WITHIN GROUP (ORDER BY x)` the order names the values. */
export function withoutWithinGroup(call: Call): Call {
  const takesValuesFromOrder = /^(?:percentile_|quantile_|mode$)/.test(call.name);
  if (!call.withinGroup || !call.orderBy || !takesValuesFromOrder) return call;
  const [{ expression, descending }, another] = call.orderBy;
  if (another || descending) {
    throw new LqError(
      'WITHIN GROUP takes one ascending key here: for DESC, take the fraction from 1',
    );
  }
  return { ...call, args: [expression, ...call.args], orderBy: undefined };
}
