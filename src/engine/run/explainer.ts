// Explains a session's empty result, from its pass's tally or else by reading the files again.
import type { Source } from '../input/source.js';
import { SILENT } from '../pass/observer.js';
import { runPass } from '../pass/run-pass.js';
import { emptyTally, type Tally } from '../pass/tally.js';
import { taskOf } from '../pass/task-kind.js';
import type { Inquiry, Plan } from '../plan/plan.js';
import { countTask } from '../reports/count.js';
import { absentFieldHints, rangeHints, unlevelledHints } from './hints.js';
import type { NeededField } from './needed-fields.js';
import { openPass } from './passes.js';
import type { Request } from './request.js';

async function thoroughTally(
  plan: Plan,
  sources: readonly Source[],
  { indexFolder }: Request,
): Promise<Tally> {
  let tally = emptyTally();
  const again: Plan<number> = {
    ...plan,
    inquiry: plan.inquiry && { ...plan.inquiry, isThorough: true },
    selection: { ...plan.selection, diagnostics: [] },
    task: taskOf(countTask, {}),
    numbersLines: false,
  };
  // The first pass has said all there is to say of the inputs.
  const pass = openPass({ plan: again, sources, observer: SILENT, prompt: false, indexFolder });
  const onClose = (closed: Tally): void => {
    tally = closed;
  };
  for await (const _ of runPass(pass, { onClose }));
  return tally;
}

export class Explainer {
  readonly inquiry: Inquiry;

  /** `isLive`: whether the inputs can be read only once. */
  constructor(
    private readonly fields: readonly NeededField[],
    private readonly request: Request,
    isLive: boolean,
  ) {
    this.inquiry = { fields: fields.map(({ presence }) => presence), isThorough: isLive };
  }

  /** For a pass that has read all of `sources`. */
  async hints(plan: Plan, first: Tally, sources: readonly Source[]): Promise<string[]> {
    if (first.matched > 0) return unlevelledHints(plan, first);
    const tally = this.isUnsettled(first)
      ? await thoroughTally(plan, sources, this.request)
      : first;
    // A file may have grown or gone since.
    if (tally.records === 0 || tally.matched > 0) return [];
    return [
      ...absentFieldHints(this.fields, this.request, plan, tally),
      ...unlevelledHints(plan, tally),
      // Following starts near the end, so it has not seen the log's times.
      ...(this.request.follow ? [] : rangeHints(plan, tally)),
    ];
  }

  private isUnsettled(tally: Tally): boolean {
    const { found, records, unlevelled, skippedLines, batchesHidingTimes } = tally;
    if (this.inquiry.isThorough || records === 0) return false;
    const lacksField = this.fields.some((_, index) => !found[index]);
    const mayLackLevels = skippedLines > 0 && 2 * unlevelled > records;
    return lacksField || mayLackLevels || batchesHidingTimes > 0;
  }
}
