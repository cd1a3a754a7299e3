// Hands a question to its report, with what the report may use of the run.
import type { PreparedReport, Question } from '../reports/report.js';
import { settingOf } from '../sql/setting.js';
import { clausesOf } from './criteria.js';
import type { Pipeline } from './pipeline.js';

/** Throws an `LqError` for a bad question, before any input is read. */
export async function prepareReport(
  pipeline: Pipeline,
  question: Question,
): Promise<PreparedReport> {
  const { session } = pipeline;
  const { selection, criteria, context, base } = session;
  const { kind, comparedWith } = question;
  if (kind.explainsFilter) session.givesHints = false;
  if (kind.rereads) session.willReread(`--${kind.name}`);
  const sides =
    comparedWith && (await (await import('./sides.js')).sidesOf(pipeline, comparedWith));
  return kind.prepare(question, {
    selection,
    sides,
    inputNames: base.inputNames,
    related: session.request.related,
    setting: settingOf(base),
    filterClauses: () => clausesOf(criteria, selection, context),
    prepareSql: async (...parts) => (await import('./sql-query.js')).prepareSql(session, ...parts),
  });
}
