// Hands a question to its report, with what the report may use of the session.
import type { PreparedReport, Question } from '../reports/report.js';
import { settingOf } from '../sql/setting.js';
import { clausesOf } from './criteria.js';
import type { Session } from './session.js';

/** Throws an `LqError` for a bad question, before any input is read. */
export async function prepareReport(session: Session, question: Question): Promise<PreparedReport> {
  const { selection, criteria, context, base } = session;
  if (question.kind.explainsFilter) session.givesHints = false;
  return question.kind.prepare(question, {
    selection,
    setting: settingOf(base),
    filterClauses: () => clausesOf(criteria, selection, context),
    prepareSql: async (...parts) => (await import('./sql-query.js')).prepareSql(session, ...parts),
  });
}
