// A scanner with no filter and no task, for those who want each record of a range whole.
import type { Plan } from '../plan/plan.js';
import type { LogRecord } from '../record/record.js';
import { Scanner } from './scanner.js';

/** It reads as the plan does, on the plain path, but `--strict` does not stop it. */
export function recordScanner(plan: Plan, visit: (record: LogRecord) => void): Scanner {
  const unfiltered: Plan = {
    ...plan,
    reading: { ...plan.reading, strict: false },
    selection: { diagnostics: [] },
    literal: undefined,
  };
  return new Scanner(
    unfiltered,
    (_, cursor) => ({ add: () => visit(cursor.record()), state: () => undefined }),
    undefined,
  );
}
