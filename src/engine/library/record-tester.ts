// The library's compiled filter, which must answer at once, and so drives a scanner with no pass.
import { taskOf } from '../pass/task-kind.js';
import type { Plan } from '../plan/plan.js';
import { countTask } from '../reports/count.js';
import type { Session } from '../run/session.js';
import { openSink } from '../run/tasks/index.js';
import { Scanner } from '../scan/scanner.js';
import { wholeUnit } from '../scan/unit.js';

/** Tells whether some text holds a record that the session selects. */
export function recordTester({ base, selection }: Session): (text: string) => boolean {
  const plan: Plan<number> = {
    ...base,
    selection: { ...selection, diagnostics: [] },
    task: taskOf(countTask, {}),
    numbersLines: false,
  };
  const scanner = new Scanner(plan, openSink, undefined);
  return (text) => {
    const data = Buffer.from(text);
    const before = scanner.sink.state();
    const input = { index: 0, syntax: 'lines', modified: Date.now() / 1000 } as const;
    scanner.scan(wholeUnit(input, data, 0, data.length));
    return scanner.sink.state() > before;
  };
}
