import { type Expression, type Name, operandsOf, type Select } from '../../../grammar/ast.js';
import { LqError } from '../../../grammar/errors.js';
import { parseSql } from '../../../grammar/sql-parser.js';
import { quoted } from '../../output/escape.js';
import { bucketStart, truncate } from '../../time/bucket.js';
import { parseDuration } from '../../time/duration.js';
import { fromMillis, type Instant, toMillis } from '../../time/instant.js';
import type { Zone } from '../../time/zone.js';
import { type Cell, isInstant } from '../../value/cell.js';
import { forEachLeaf, isFields, isList } from '../../value/value.js';
import { keyNameOf, nameOf, timeClauses, timeLiteralOf, valueClause } from './clauses.js';

const OPPOSITES: Readonly<Record<string, string>> = {
  '=': '!=',
  '!=': '=',
  '<': '>=',
  '>=': '<',
  '>': '<=',
  '<=': '>',
};
/** The greatest length of each unit of `date_trunc`, from a millisecond to a year. */
const UNIT_MILLIS = [
  1,
  1000,
  60_000,
  3_600_000,
  ...[1, 7, 31, 92, 366].map((days) => days * 86_400_000),
];

const refusal = (what: string): LqError =>
  new LqError(`this row's records cannot be listed: no filter can say ${what}`);

function fieldOf({ text, quoted: isQuoted }: Name): string {
  if (/^_(?:file|line|raw)$/.test(text)) throw refusal(text);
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
function whereClause(where: Expression, negated: boolean): string {
  const not = negated ? 'not ' : '';
  if (where.kind === 'not') return whereClause(where.operand, !negated);
  if (where.kind === 'and' || where.kind === 'or') {
    return `(${where.operands.map((one) => whereClause(one, negated)).join((where.kind === 'and') !== negated ? ' and ' : ' or ')})`;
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
  if (operator === 'like' && !/[*?\\]/.test(literal)) {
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

/** Undefined where a filter cannot say that the expression has this value. */
function equalityClauses(expression: Expression, cell: Cell, zone: Zone): string[] | undefined {
  if (expression.kind === 'call' && ['time_bucket', 'date_trunc'].includes(expression.name)) {
    const [size, time] = expression.args;
    if (size.kind !== 'string' || time.kind !== 'name' || time.text !== 'time') return undefined;
    return isInstant(cell)
      ? timeClauses(cell, bucketEnd(expression.name, size.text, cell, zone))
      : [absent('time')];
  }
  if (expression.kind !== 'name' || /^_(?:file|line|raw)$/.test(expression.text)) return undefined;
  if (cell === null) return [absent(fieldOf(expression))];
  if (isInstant(cell)) return [`time >= ${timeLiteralOf(cell)}`, `time <= ${timeLiteralOf(cell)}`];
  if (typeof cell === 'object' && (cell.kind === 'level' || cell.kind === 'record')) {
    return cell.kind === 'level' ? [`level = ${cell.name}`] : undefined;
  }
  return [valueClause(fieldOf(expression), cell)];
}

function recordClauses(cell: Cell): string[] {
  const clauses: string[] = [];
  if (typeof cell === 'object' && cell?.kind === 'record') {
    forEachLeaf(cell.fields, (name, value) => {
      if (!isFields(value) && !isList(value) && !name.includes('[')) {
        clauses.push(valueClause(keyNameOf(name), value));
      }
    });
  }
  return clauses;
}

const withoutPlaces = (expression: Expression): string =>
  JSON.stringify(expression, (key, value) => (key === 'at' ? undefined : value));

/** The index of the column that a key of GROUP BY stands for: by position, alias or spelling. */
function columnOf(key: Expression, { items }: Select): number {
  if (key.kind === 'number') return Number(key.text) - 1;
  return items.findIndex(
    (item) =>
      item.kind === 'value' &&
      ((key.kind === 'name' && item.alias === key.text) ||
        withoutPlaces(item.expression) === withoutPlaces(key)),
  );
}

/**
 * The filters that select the records behind a row of a query's result: its WHERE, and the row's
 * keys or plain columns.
 */
export function sqlRowClauses(text: string, row: readonly Cell[], zone: Zone): string[] {
  const { body, with: named } = parseSql(text);
  if (
    body.kind !== 'select' ||
    named.length ||
    body.joins.length ||
    (body.from && body.from.kind !== 'table')
  ) {
    throw refusal('a join, a union or a subquery');
  }
  const clausesAt = (column: number): string[] | undefined => {
    const item = body.items[column];
    return (
      item &&
      (item.kind === 'star'
        ? recordClauses(row[column])
        : equalityClauses(item.expression, row[column], zone))
    );
  };
  const keyClauses = (key: Expression): string[] => {
    const clauses = clausesAt(columnOf(key, body));
    if (!clauses) {
      throw refusal('its GROUP BY, unless each key is a selected field or a bucket of time');
    }
    return clauses;
  };
  const own =
    typeof body.groupBy === 'object'
      ? body.groupBy.flatMap(keyClauses)
      : body.items.flatMap((_, column) => clausesAt(column) ?? []);
  return [...(body.where ? [whereClause(body.where, false)] : []), ...own];
}
