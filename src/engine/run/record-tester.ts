import type { Plan } from '../plan/plan.js';
import { Scanner } from '../scan/scanner.js';
import type { Session } from './session.js';
import { makeSink } from './sinks.js';

/** Tells at once whether some text holds a record that the session selects. */
export function recordTester({ base, selection }: Session): (text: string) => boolean {
  const plan: Plan = {
    ...base,
    selection: { ...selection, diagnostics: [] },
    task: { kind: 'count' },
    numbersLines: false,
  };
  const scanner = new Scanner(plan, makeSink, undefined);
  return (text) => {
    const data = Buffer.from(text);
    const before = scanner.tally.matched;
    const input = { index: 0, syntax: 'lines', modified: Date.now() / 1000 } as const;
    scanner.scan({
      sequence: 0,
      input,
      start: 0,
      end: data.length,
      data,
      opens: true,
      closes: true,
      quiet: false,
      linesBefore: 0,
    });
    return scanner.tally.matched > before;
  };
}
