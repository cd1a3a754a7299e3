// Tries a plan's diagnostics on each record, until a record has cleared each of them.
import type { BatchCursor } from '../batch/batch-cursor.js';
import { type BatchTest, batchTestOf, somePass } from '../batch/condition-narrower.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { compileCondition, type Predicate } from '../filter/compile.js';
import type { RowList } from '../kernel/vectors.js';
import type { Tally } from '../pass/tally.js';
import type { Diagnostic } from '../plan/condition.js';
import { NameSampler } from './name-sampler.js';

interface OpenDiagnostic {
  readonly index: number;
  readonly cleared: Predicate;
  readonly raised: Predicate | undefined;
  readonly wantsNames: boolean;
  /** The same two tests, for batches. */
  readonly clears: BatchTest;
  readonly raises: BatchTest | undefined;
}

export class DiagnosticChecker {
  /** Whether some diagnostic has not been cleared. */
  isOpen: boolean;
  private open: OpenDiagnostic[];
  private readonly names: NameSampler;

  /** It takes those of the diagnostics that are of the selected records, or else the others. */
  constructor(
    diagnostics: readonly Diagnostic[],
    ofSelected: boolean,
    cursor: ScanCursor,
    private readonly tally: Tally,
  ) {
    const own = [...diagnostics.entries()].filter(
      ([, one]) => Boolean(one.ofSelected) === ofSelected,
    );
    this.open = own.map(([index, { clearedBy, raisedBy, name }]) => ({
      index,
      cleared: compileCondition(clearedBy, cursor),
      raised: raisedBy && compileCondition(raisedBy, cursor),
      wantsNames: name !== undefined,
      clears: batchTestOf(clearedBy, cursor),
      raises: raisedBy && batchTestOf(raisedBy, cursor),
    }));
    this.names = new NameSampler(cursor, tally);
    this.isOpen = this.open.length > 0;
  }

  /** Notes in the tally what the cursor's record clears or raises. */
  check(): void {
    const { tally } = this;
    for (const diagnostic of this.open) {
      const { index } = diagnostic;
      if (diagnostic.cleared()) {
        this.clear(diagnostic);
      } else if (!tally.raised[index] && diagnostic.raised?.()) {
        tally.raised[index] = true;
      }
    }
    if (this.open.some(({ wantsNames }) => wantsNames)) this.names.sample();
  }

  /** As `check`, for some rows of a batch. False if it lacks the columns to tell. */
  checkBatch(batch: BatchCursor, list: RowList): boolean {
    for (const diagnostic of this.open) {
      const { index, clears, raises } = diagnostic;
      if (!batch.has(clears.fields)) return false;
      if (somePass(clears, batch, list)) {
        this.clear(diagnostic);
      } else if (raises && !this.tally.raised[index]) {
        if (!batch.has(raises.fields)) return false;
        if (somePass(raises, batch, list)) this.tally.raised[index] = true;
      }
    }
    return !this.open.some(({ wantsNames }) => wantsNames) || this.names.addFrom(batch);
  }

  private clear(diagnostic: OpenDiagnostic): void {
    this.tally.cleared[diagnostic.index] = true;
    this.open = this.open.filter((other) => other !== diagnostic);
    this.isOpen = this.open.length > 0;
  }
}
