// Puts a run's plan and its tally into words, for `--debug` and `--summary`.
import { linesRead, type Tally } from '../engine/pass/tally.js';
import type { Plan } from '../engine/plan/plan.js';
import { figure, plural, printSize } from '../engine/reports/figures.js';

const MAX_DESCRIBED_ITEMS = 20;

export function describePlan({ task, selection, literal, tuning }: Plan): string {
  const brief = (key: string, value: unknown): unknown => {
    if (key === 'printing' || key === 'diagnostics' || key === 'jqFlags') return undefined;
    const isLong =
      (Array.isArray(value) || value instanceof Float64Array) && value.length > MAX_DESCRIBED_ITEMS;
    return isLong ? `${value.length} items` : value;
  };
  const shown = { task: { kind: task.kind, ...task.options }, selection, literal, tuning };
  return `plan: ${JSON.stringify(shown, brief)}`;
}

function describeIndex({ bytesRuledOut, bytesFromColumns, bytesReread }: Tally): string {
  const saved = bytesRuledOut + bytesFromColumns;
  if (saved + bytesReread === 0)
    return 'index: not used (it must be built with the same input flags)';
  const share = Math.floor((100 * saved) / (saved + bytesReread));
  const ways = `${printSize(bytesRuledOut)} ruled out, ${printSize(bytesFromColumns)} from columns`;
  return `index: saved reading ${share}% of the ${printSize(saved + bytesReread)} that it covers: ${ways}`;
}

export function describePaths(tally: Tally): string[] {
  const { tunedLines, plainLines, skippedLines, batchedLines } = tally;
  const read = `${tunedLines} on the tuned path, ${plainLines} on the plain path`;
  return [
    `lines: ${read}, ${skippedLines} skipped by the literal search`,
    `batches: ${batchedLines} lines of the tuned path were read as columns`,
    describeIndex(tally),
  ];
}

export function summaryOf(tally: Tally): string {
  const { records, textRecords, matched } = tally;
  const kinds = `${figure(records - textRecords)} parsed, ${figure(textRecords)} kept as text`;
  return [
    `${plural(linesRead(tally), 'line')} read`,
    `${plural(records, 'record')}: ${kinds}`,
    `${figure(records - matched)} filtered out`,
  ].join('; ');
}
