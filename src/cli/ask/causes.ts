// What the errors of a log say beside their messages, which is often the only place with a cause.
import { sql } from '../../engine/reports/sql.js';
import type { Pipeline } from '../../engine/run/pipeline.js';
import { allLines, answerLines, reportOf } from '../agents/answer-lines.js';

export interface ErrorDetail {
  readonly count: number;
  readonly message: string | null;
  readonly detail: string;
}

/** The first that a record has counts. */
const DETAIL_FIELDS = [
  ...['err.message', 'error.message', 'exception.message', 'exception.stacktrace', 'exc_info'],
  ...['err', 'error', 'exception', 'cause', 'reason', 'stack', 'stack_trace', 'stacktrace'],
];
const MOST = 8;

const QUERY = `
  select count(*) as count, min_by(message, detail) as message, min(detail) as detail
  from (
    select message, cast(coalesce(${DETAIL_FIELDS.join(', ')}) as text) as detail
    from logs where level >= 'warning'
  )
  where detail is not null and detail <> ''
  group by regexp_replace(left(detail, 120), '\\S*\\d\\S*', '', 'g')
  order by 1 desc, 3 limit ${MOST}`;

/** Python names the exception below its frames, and most others above. */
function headlineOf(detail: string): string {
  const lines = detail.trim().split('\n');
  return (lines[0].startsWith('Traceback') ? lines[lines.length - 1] : lines[0]).trim();
}

/** The commonest first. It warns of each field that no record has, which is not for the user. */
export async function errorDetails(pipeline: Pipeline): Promise<ErrorDetail[]> {
  const lines = await allLines(answerLines(pipeline, reportOf(sql, [QUERY]), 'jsonl'));
  const rows: ErrorDetail[] = lines.map((line) => JSON.parse(line));
  return rows.map((row) => ({ ...row, detail: headlineOf(String(row.detail)) }));
}
