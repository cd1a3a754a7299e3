// An answer as lines of plain text, for a model to read.

import type { Format, Printing } from '../../engine/plan/printing.js';
import type { ComparedWith, ReportKind } from '../../engine/reports/report.js';
import { Answer, type Wanted } from '../../engine/run/answer.js';
import { DEFAULT_PRINTING } from '../../engine/run/defaults.js';
import type { Pipeline } from '../../engine/run/pipeline.js';

export const reportOf = (
  kind: ReportKind,
  values: readonly string[] = [],
  comparedWith?: ComparedWith,
): Wanted => ({ kind: 'report', question: { kind, values, comparedWith } });

/** With no `format`, a triage is told as a story. Leaving the loop stops the reading. */
export async function* answerLines(
  pipeline: Pipeline,
  wanted: Wanted,
  format: Format | undefined,
  printing: Partial<Printing> = {},
): AsyncGenerator<string> {
  const answer = await Answer.prepare(pipeline, wanted, {
    format,
    printing: { ...DEFAULT_PRINTING, ...printing },
    header: true,
    width: undefined,
  });
  for await (const { bytes } of answer.batches()) {
    yield* Buffer.from(bytes).toString().split('\n').slice(0, -1);
  }
}

export async function allLines(lines: AsyncIterable<string>): Promise<string[]> {
  const all: string[] = [];
  for await (const line of lines) all.push(line);
  return all;
}
