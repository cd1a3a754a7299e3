// Tries a plan's diagnostics on each record, until a record has cleared each of them.
import { compileCondition, type Predicate } from '../filter/compile.js';
import type { Tally } from '../pass/tally.js';
import type { Diagnostic } from '../plan/condition.js';
import type { Cursor } from '../plan/cursor.js';
import { forEachLeaf } from '../value/value.js';

const MAX_NAMES = 2000;

interface OpenDiagnostic {
  readonly index: number;
  readonly cleared: Predicate;
  readonly raised: Predicate | undefined;
  readonly wantsNames: boolean;
}

export class DiagnosticChecker {
  /** Whether some diagnostic has not been cleared. */
  isOpen: boolean;
  private open: OpenDiagnostic[];

  constructor(
    diagnostics: readonly Diagnostic[],
    private readonly cursor: Cursor,
    private readonly tally: Tally,
  ) {
    this.open = diagnostics.map(({ clearedBy, raisedBy, name }, index) => ({
      index,
      cleared: compileCondition(clearedBy, cursor),
      raised: raisedBy && compileCondition(raisedBy, cursor),
      wantsNames: name !== undefined,
    }));
    this.isOpen = this.open.length > 0;
  }

  /** Notes in the tally what the cursor's record clears or raises. */
  check(): void {
    const { tally } = this;
    for (const diagnostic of this.open) {
      const { index } = diagnostic;
      if (diagnostic.cleared()) {
        tally.cleared[index] = true;
        this.open = this.open.filter((other) => other !== diagnostic);
        this.isOpen = this.open.length > 0;
      } else if (!tally.raised[index] && diagnostic.raised?.()) {
        tally.raised[index] = true;
      }
    }
    const isSampled = tally.records <= 100 || tally.records % 1000 === 0;
    if (isSampled && tally.names.size < MAX_NAMES) this.gatherNames();
  }

  private gatherNames(): void {
    if (!this.open.some(({ wantsNames }) => wantsNames)) return;
    forEachLeaf(this.cursor.record().content.fields, (name) => this.tally.names.add(name));
  }
}
