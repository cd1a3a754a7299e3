// The table of reports, in the order of `--help`.
import { contrast } from './contrast/report.js';
import { count } from './count.js';
import { countBy } from './count-by.js';
import { fields } from './fields.js';
import { histogram } from './histogram/report.js';
import { patterns } from './patterns.js';
import type { ReportKind } from './report.js';
import { sql } from './sql.js';
import { triage } from './triage/report.js';
import { why } from './why.js';

export const REPORTS: readonly ReportKind[] = [
  triage,
  sql,
  count,
  countBy,
  fields,
  histogram,
  patterns,
  contrast,
  why,
];
