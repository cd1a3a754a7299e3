// Writes the filters that select the records behind a row of a query's result.
import {
  type Expression,
  type Name,
  namesIn,
  operandsOf,
  type Query,
  type Select,
} from '../../../grammar/ast.js';
import { LqError } from '../../../grammar/errors.js';
import { quoted } from '../../output/escape.js';
import { bucketStart, truncate } from '../../time/bucket.js';
import { hasCalendarUnit, parseDuration } from '../../time/duration.js';
import { fromMillis, type Instant, toMillis } from '../../time/instant.js';
import type { Zone } from '../../time/zone.js';
import { type Cell, isInstant } from '../../value/cell.js';
import { forEachLeaf, isFields, isList } from '../../value/value.js';
import { keyNameOf, nameOf, timeLiteralOf, timeRangeFilters, valueFilter } from './filters.js';

const OPPOSITES: Readonly<Record<string, string>> = {
  '=': '!=',
  '!=': '=',
  '<': '>=',
  '>=': '<',
  '>': '<=',
  '<=': '>',
};
const DAY = 86_400_000;
/** The greatest length of each unit of `date_trunc`, from a millisecond to a year. */
const UNIT_MILLIS = [1, 1000, 60_000, 3_600_000, DAY, 7 * DAY, 31 * DAY, 92 * DAY, 366 * DAY];
/** Columns that SQL has and filters do not. */
const SQL_ONLY_NAME = /^_(?:file|line|raw)$/;

const refusal = (what: string): LqError =>
  new LqError(`this row's records cannot be listed: no filter can say ${what}`);

function fieldOf({ text, quoted: isQuoted }: Name): string {
  if (SQL_ONLY_NAME.test(text)) throw refusal(text);
  return isQuoted ? keyNameOf(text) : nameOf(text);
}

function literalIn(expression: Expression): string {
  if (expression.kind === 'string') return quoted(expression.text);
  if (expression.kind === 'number') return expression.text;
  if (expression.kind === 'constant' && expression.value !== null) return String(expression.value);
  throw refusal('its WHERE');
}

const absent = (field: string): string =>
  field === 'level' || field === 'time' ? `not exists(${field})` : `${field}? = null`;

/**
 * A NOT is pushed down to the tests, since it does not turn SQL's NULL into true as a filter's
 * `not` would.
 */
function whereFilter(where: Expression, negated: boolean): string {
  const not = negated ? 'not ' : '';
  if (where.kind === 'not') return whereFilter(where.operand, !negated);
  if (where.kind === 'and' || where.kind === 'or') {
    const parts = where.operands.map((one) => whereFilter(one, negated));
    const needsAll = (where.kind === 'and') !== negated;
    return `(${parts.join(needsAll ? ' and ' : ' or ')})`;
  }
  const [subject] = operandsOf(where);
  if (subject?.kind !== 'name') throw refusal('its WHERE');
  const field = fieldOf(subject);
  if (where.kind === 'is-null') return negated ? `not (${absent(field)})` : absent(field);
  if (where.kind === 'in-list') {
    return `${field} ${not}in (${where.members.map(literalIn).join(', ')})`;
  }
  if (where.kind === 'in-file') return `${field} ${not}in @${quoted(where.path)}`;
  if (where.kind !== 'binary') throw refusal('its WHERE');
  const { operator } = where;
  const literal = literalIn(where.right);
  if (operator.endsWith('like') && where.escape === undefined && !/[*?\\]/.test(literal)) {
    return `${field} ${not}like ${literal.replaceAll('%', '*').replaceAll('_', '?')}`;
  }
  if (operator === 'regexp') return `${field} ${not}matches ${literal}`;
  if (!OPPOSITES[operator]) throw refusal('its WHERE');
  return `${field} ${negated ? OPPOSITES[operator] : operator} ${literal}`;
}

/**
 * The start of the bucket after the one that starts at `start`. Half a bucket more covers a change
 * of the clocks.
 */
function bucketEnd(name: string, size: string, start: Instant, zone: Zone): Instant {
  if (name === 'time_bucket') {
    const width = (parseDuration(size) ?? 0) / 1e6;
    return fromMillis(bucketStart(toMillis(start) + Math.floor(1.5 * width), width, zone));
  }
  const unit = size.toLowerCase().replace(/s$/, '');
  const later = UNIT_MILLIS.map((width) =>
    truncate(fromMillis(toMillis(start) + Math.floor(1.5 * width)), unit, zone),
  );
  return later.find((time) => toMillis(time) > toMillis(start)) as Instant;
}

/** The text of `'5m'` or `INTERVAL 5 MINUTE`. Undefined for months, which have no one length. */
function fixedSizeIn(size: Expression): string | undefined {
  if (size.kind === 'string') return hasCalendarUnit(size.text) ? undefined : size.text;
  if (size.kind !== 'call' || size.name !== 'interval of') return undefined;
  const text = size.args.map((part) => ('text' in part ? part.text.toLowerCase() : '?')).join(' ');
  return parseDuration(text) === undefined || hasCalendarUnit(text) ? undefined : text;
}

/** Undefined where a filter cannot say that the expression has this value. */
function equalityFilters(expression: Expression, cell: Cell, zone: Zone): string[] | undefined {
  if (expression.kind === 'call' && ['time_bucket', 'date_trunc'].includes(expression.name)) {
    const [width, time, origin] = expression.args;
    const size = fixedSizeIn(width);
    if (size === undefined || origin || time.kind !== 'name' || time.text !== 'time')
      return undefined;
    return isInstant(cell)
      ? timeRangeFilters(cell, bucketEnd(expression.name, size, cell, zone))
      : [absent('time')];
  }
  if (expression.kind !== 'name' || SQL_ONLY_NAME.test(expression.text)) return undefined;
  if (cell === null) return [absent(fieldOf(expression))];
  if (isInstant(cell)) return [`time >= ${timeLiteralOf(cell)}`, `time <= ${timeLiteralOf(cell)}`];
  if (typeof cell === 'object' && cell.kind === 'level') return [`level = ${cell.name}`];
  if (typeof cell === 'object' && (cell.kind === 'record' || cell.kind === 'interval')) {
    return undefined;
  }
  return [valueFilter(fieldOf(expression), cell)];
}

function recordFilters(cell: Cell): string[] {
  const filters: string[] = [];
  if (typeof cell === 'object' && cell?.kind === 'record') {
    forEachLeaf(cell.fields, (name, value) => {
      if (!isFields(value) && !isList(value) && !name.includes('[')) {
        filters.push(valueFilter(keyNameOf(name), value));
      }
    });
  }
  return filters;
}

const withoutPlaces = (expression: Expression): string =>
  JSON.stringify(expression, (key, value) => (key === 'at' ? undefined : value));

/** The index of the column that a key of GROUP BY stands for: by position, alias or spelling. */
function columnOf(key: Expression, { items }: Select): number {
  if (key.kind === 'number') return Number(key.text) - 1;
  return items.findIndex((item) => {
    if (item.kind !== 'value') return false;
    const isAlias = key.kind === 'name' && item.alias === key.text;
    return isAlias || withoutPlaces(item.expression) === withoutPlaces(key);
  });
}

const readsOneTable = ({ from, joins }: Select): boolean =>
  joins.length === 0 && (!from || from.kind === 'table');

/** An alias that is made from the field of its own name leaves that name to the field. */
function usesAlias(where: Expression, { items }: Select): boolean {
  const mentions = (expression: Expression, alias: string | undefined): boolean =>
    namesIn(expression).some(({ text }) => text === alias);
  return items.some(
    (item) =>
      item.kind === 'value' &&
      mentions(where, item.alias) &&
      !mentions(item.expression, item.alias),
  );
}

/** Its WHERE, and the row's keys or plain columns. */
export function sqlRowFilters(query: Query, row: readonly Cell[], zone: Zone): string[] {
  const { body } = query;
  if (query.with.length > 0 || body.kind !== 'select' || !readsOneTable(body)) {
    throw refusal('a join, a union or a subquery');
  }
  if (body.where && usesAlias(body.where, body)) throw refusal('an alias in its WHERE');
  const filtersAt = (column: number): string[] | undefined => {
    const item = body.items[column];
    if (!item) return undefined;
    if (item.kind === 'star') return recordFilters(row[column]);
    return equalityFilters(item.expression, row[column], zone);
  };
  const keyFilters = (key: Expression): string[] => {
    const filters = filtersAt(columnOf(key, body));
    if (filters) return filters;
    throw refusal('its GROUP BY, unless each key is a selected field or a bucket of time');
  };
  const own =
    typeof body.groupBy === 'object'
      ? body.groupBy.flatMap(keyFilters)
      : body.items.flatMap((_, column) => filtersAt(column) ?? []);
  return body.where ? [whereFilter(body.where, false), ...own] : own;
}
