import type { Expression, Select, Span } from '../../grammar/ast.js';
import { LqError } from '../../grammar/errors.js';
import { contrastReport } from '../reports/contrast.js';
import type { LeafCounts } from '../reports/counting/leaves.js';
import { fieldsReport } from '../reports/fields.js';
import { type Histogram, histogramReport } from '../reports/histogram.js';
import { type Patterns, patternsReport } from '../reports/patterns.js';
import type { Report } from '../reports/report.js';
import { type Why, whyReport } from '../reports/why.js';
import { DIRECTLY } from '../sql/running/relational.js';
import { settingOf } from '../sql/setting.js';
import { hasCalendarUnit, parseDuration } from '../time/duration.js';
import { zoneNamed } from '../time/zone.js';
import { clausesOf, fieldsIn } from './criteria.js';
import type { Session } from './session.js';
import { type Gather, prepareQuery, prepareSql, type SqlQuery } from './sql-query.js';

/** A question whose answer is rows. */
export type Question =
  | { readonly kind: 'sql'; readonly text: string; readonly tables: ReadonlyMap<string, string> }
  | { readonly kind: 'count-by'; readonly names: readonly string[] }
  /** `rows` is how many would fit the screen. */
  | { readonly kind: 'histogram'; readonly bucket?: string; readonly rows: number }
  | { readonly kind: 'fields' | 'patterns' | 'contrast' | 'why' };

export interface Summary {
  answer(gather: Gather): Promise<Report>;
  readonly sql?: SqlQuery;
}

/**
 * `SELECT a, b, count(*) ... ORDER BY 3 DESC, 1, 2`, as a tree, which spares loading the SQL
 * grammar.
 */
async function countBy(session: Session, names: readonly string[]): Promise<Summary> {
  if (names.length === 0 || names.includes('')) {
    throw new LqError('--count-by needs field names, such as service or service,http.status');
  }
  const array = names.find((name) => !name.startsWith('/') && name.includes('[]'));
  if (array) {
    throw new LqError(
      `--count-by counts records, not elements: for those, use --jq '{item: .${array}?}' --count-by item`,
    );
  }
  const text = names.join(',');
  const at: Span = [0, text.length];
  const keys = names.map((name): Expression => ({ kind: 'name', text: name, quoted: false, at }));
  const count: Expression = { kind: 'call', name: 'count', args: [], distinct: false, at };
  const items = [...keys, count].map((expression) => ({ kind: 'value', expression, at }) as const);
  const orderBy = [count, ...keys].map((expression) => ({
    expression,
    descending: expression === count,
    nullsFirst: false,
  }));
  const body: Select = { kind: 'select', distinct: false, items, joins: [], groupBy: keys };
  const query = await prepareQuery(
    session,
    { kind: 'query', with: [], body, orderBy },
    text,
    new Map(),
    DIRECTLY,
  );
  const columns = query.columns.map(({ type }, index) => ({ name: names[index] ?? 'count', type }));
  return {
    answer: async (gather) => ({
      columns,
      rows: (await query.table(gather)).rows,
      bars: { column: names.length, share: true },
    }),
  };
}

function bucketMillis(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (hasCalendarUnit(text)) {
    throw new LqError(
      `--histogram: months and years have no one length: use days or weeks, or --sql with date_trunc('month', time)`,
    );
  }
  const nanos = parseDuration(text) ?? 0;
  if (nanos < 1e6 || nanos % 1e6 !== 0) {
    throw new LqError(
      `--histogram: "${text}" is not a bucket size: write whole milliseconds or more, such as 30s, 5m or 1h`,
    );
  }
  return nanos / 1e6;
}

/** Throws an `LqError` for a bad question, before any input is read. */
export async function prepareSummary(session: Session, question: Question): Promise<Summary> {
  const { selection, criteria, context, base } = session;
  switch (question.kind) {
    case 'sql': {
      const sql = await prepareSql(session, question.text, question.tables);
      return { answer: sql.table, sql };
    }
    case 'count-by':
      return countBy(session, question.names);
    case 'fields':
      return {
        answer: async (gather) => fieldsReport((await gather({ kind: 'fields' })) as LeafCounts[]),
      };
    case 'patterns':
      return {
        answer: async (gather) =>
          patternsReport((await gather({ kind: 'patterns' })) as Patterns[]),
      };
    case 'histogram': {
      const bucket = bucketMillis(question.bucket);
      return {
        answer: async (gather) =>
          histogramReport(
            (await gather({ kind: 'histogram', bucket })) as Histogram[],
            bucket,
            zoneNamed(base.zone),
            question.rows,
          ),
      };
    }
    case 'contrast': {
      if (!selection.filter) {
        throw new LqError(
          '--contrast compares the records that a filter matches with the others: give one, such as -l error',
        );
      }
      const named = fieldsIn(selection.filter);
      return {
        answer: async (gather) =>
          contrastReport((await gather({ kind: 'contrast', named })) as LeafCounts[], named),
      };
    }
    case 'why': {
      const clauses = clausesOf(criteria, selection, context);
      if (clauses.length === 0) {
        throw new LqError('--why explains a filter: give one with -q, -f, -l, --since or --until');
      }
      return {
        answer: async (gather) =>
          whyReport((await gather({ kind: 'why', clauses })) as Why[], clauses, settingOf(base)),
      };
    }
  }
}
