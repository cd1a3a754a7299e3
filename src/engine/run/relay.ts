// The pass that runs a plan on the main thread, over records that other stages have been through.

import { batchOfBytes } from '../output/batches.js';
import type { PartialResult, Pass } from '../pass/pass.js';
import type { Tally } from '../pass/tally.js';
import type { Batch } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { Scanner } from '../scan/scanner.js';
import type { Records } from '../script/stages.js';
import { openSink } from './tasks/index.js';

export class Relay<State> implements Pass<State> {
  private readonly scanner: Scanner<State>;

  /** `gap` is printed between groups of context that do not touch. */
  constructor(
    plan: Plan<State>,
    private readonly records: Records,
    private readonly gap: Uint8Array | undefined,
  ) {
    const relayed: Plan<State> = {
      ...plan,
      // The records have their captures already.
      reading: { ...plan.reading, extraction: undefined },
      tuning: { ...plan.tuning, threads: 1 },
    };
    this.scanner = new Scanner(relayed, openSink, undefined);
  }

  get tally(): Tally {
    return this.scanner.tally;
  }

  async *batches(): AsyncGenerator<Batch> {
    for await (const records of this.records) {
      for (const record of records) {
        if (record !== 'gap') this.scanner.visitRecord(record);
        else if (this.gap) yield* [...this.flush(), batchOfBytes(this.gap)];
      }
      yield* this.flush();
    }
  }

  async partialResults(): Promise<PartialResult<State>[]> {
    return [this.scanner.partialResult()];
  }

  close(): void {
    // Leaving the batches has closed the records.
  }

  private flush(): Batch[] {
    const batch = this.scanner.sink.batch?.();
    return batch ? [batch] : [];
  }
}
