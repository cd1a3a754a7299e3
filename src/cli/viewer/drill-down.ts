import { quoted } from '../../engine/output/escape.js';
import { VARIABLE } from '../../engine/reports/counting/templates.js';
import { keyNameOf, timeClauses } from '../../engine/reports/drill-down/clauses.js';
import { sqlRowClauses } from '../../engine/reports/drill-down/sql-clauses.js';
import type { Report } from '../../engine/reports/report.js';
import type { Question } from '../../engine/run/summaries.js';
import type { Instant } from '../../engine/time/instant.js';
import type { Zone } from '../../engine/time/zone.js';
import type { Cell } from '../../engine/value/cell.js';

/**
 * A template has single spaces, so it cannot stand as it is for messages that have other blanks.
 */
function patternClause(template: string, example: string): string {
  const isRegular = example === example.trim().replace(/\s+/g, ' ');
  const wildcard = template.replaceAll(VARIABLE, '*').replaceAll('\\', '?');
  if (isRegular) {
    return `message ${wildcard.includes('*') ? 'like' : '='} ${quoted(wildcard.includes('*') ? wildcard : template)}`;
  }
  return `message like ${quoted(`*${wildcard}*`.replace(/[ *]+/g, '*'))}`;
}

/**
 * The filters that select the records behind a row of an answer. Throws an `LqError` if there are
 * none that could.
 */
export function clausesOfRow(
  question: Question,
  { columns, rows }: Report,
  at: number,
  zone: Zone,
): string[] {
  const cell = (name: string): Cell =>
    rows[at][columns.findIndex((column) => column.name === name)];
  switch (question.kind) {
    case 'sql':
      return sqlRowClauses(question.text, rows[at], zone);
    case 'patterns':
      return [patternClause(String(cell('pattern')), String(cell('example')))];
    case 'histogram':
      return timeClauses(rows[at][0] as Instant, rows[at + 1]?.[0] as Instant | undefined);
    case 'contrast': {
      const name = keyNameOf(String(cell('field')));
      return [
        cell('value') === null
          ? `not exists(${name})`
          : `${name} = ${quoted(String(cell('value')))}`,
      ];
    }
    default:
      return [`exists(${keyNameOf(String(cell('field')))})`];
  }
}
