// Puts a run's plan and its tally into words, for `--debug` and `--summary`.
import type { Tally } from '../engine/pass/tally.js';
import type { Plan } from '../engine/plan/plan.js';
import { figure, plural } from '../engine/reports/figures.js';

const MAX_DESCRIBED_ITEMS = 20;

export function describePlan({ task, selection, literal, tuning }: Plan): string {
  const brief = (key: string, value: unknown): unknown => {
    if (key === 'printing' || key === 'diagnostics' || key === 'jqFlags') return undefined;
    const isLong = Array.isArray(value) && value.length > MAX_DESCRIBED_ITEMS;
    return isLong ? `${value.length} items` : value;
  };
  const shown = { task: { kind: task.kind, ...task.options }, selection, literal, tuning };
  return `plan: ${JSON.stringify(shown, brief)}`;
}

export function describePaths({ tunedLines, plainLines, skippedLines }: Tally): string {
  const read = `${tunedLines} on the tuned path, ${plainLines} on the plain path`;
  return `lines: ${read}, ${skippedLines} skipped by the literal search`;
}

export function summaryOf({
  tunedLines,
  plainLines,
  records,
  textRecords,
  matched,
}: Tally): string {
  const kinds = `${figure(records - textRecords)} parsed, ${figure(textRecords)} kept as text`;
  return [
    `${plural(tunedLines + plainLines, 'line')} read`,
    `${plural(records, 'record')}: ${kinds}`,
    `${figure(records - matched)} filtered out`,
  ].join('; ');
}
