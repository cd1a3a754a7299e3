// The tools of `--mcp`: what each is for, and what it asks of the engine.
import type { Format } from '../../engine/plan/printing.js';
import { fields } from '../../engine/reports/fields.js';
import { patterns } from '../../engine/reports/patterns.js';
import { sql } from '../../engine/reports/sql.js';
import { triage } from '../../engine/reports/triage/report.js';
import type { Wanted } from '../../engine/run/answer.js';
import { reportOf } from '../agents/answer-lines.js';

export interface ToolArguments {
  readonly filter?: string;
  readonly since?: string;
  readonly until?: string;
  readonly paths?: readonly string[];
  /** Of `sql`. */
  readonly query?: string;
  /** Of `search`. */
  readonly limit?: number;
}

export interface Tool {
  readonly description: string;
  /** Undefined for a story. */
  readonly format: Format | undefined;
  /** What a line of its answer is. */
  readonly noun: string;
  /** How to see what was cut. */
  readonly narrowing: string;
  wanted(given: ToolArguments): Wanted;
}

export const DEFAULT_RECORDS = 50;
export const MAX_RECORDS = 500;
/** In characters: of an answer less its notes, and of one value in it. */
export const MAX_ANSWER_SIZE = 20_000;
export const MAX_VALUE_SIZE = 2000;

const NARROW = 'narrow it with filter, since, until or paths';

export const TOOLS = {
  fields: {
    description:
      'List the inputs, and the fields of their records, with types and common values. ' +
      'Call it first, to learn the names to filter on.',
    format: 'jsonl',
    noun: 'field',
    narrowing: NARROW,
    wanted: () => reportOf(fields),
  },
  search: {
    description:
      'Give the first matching records as JSON lines, oldest first, with time, level and message ' +
      'in front. For the newest, give since, or use sql with ORDER BY time DESC.',
    format: 'jsonl',
    noun: 'record',
    narrowing: `${NARROW}, or sum them up with patterns or sql`,
    wanted: () => ({ kind: 'records' }),
  },
  sql: {
    description:
      "Run one SELECT, in DuckDB's dialect, over the table logs. Its columns are time, level, " +
      'message, _file and every field by its dotted name. Rows come as JSON lines. Example: ' +
      "select service, count(*), p99(duration_ms) from logs where level = 'error' group by 1",
    format: 'jsonl',
    noun: 'row',
    narrowing: `select fewer columns, add GROUP BY or LIMIT, or ${NARROW}`,
    wanted: ({ query = '' }) => reportOf(sql, [query]),
  },
  patterns: {
    description:
      'Cluster the messages into templates, with their counts, the commonest first. ' +
      'It is the cheapest way to see what a log says.',
    format: 'jsonl',
    noun: 'pattern',
    narrowing: `the rest are rarer: ${NARROW}`,
    wanted: () => reportOf(patterns),
  },
  triage: {
    description:
      'Say what broke, when and where: rises in errors or latency, new messages and silences, and ' +
      'the fields that set them apart. It compares with the healthy records, so do not filter ' +
      'those out.',
    format: undefined,
    noun: 'line',
    narrowing: NARROW,
    wanted: () => reportOf(triage),
  },
} satisfies Record<string, Tool>;

export type ToolName = keyof typeof TOOLS;
