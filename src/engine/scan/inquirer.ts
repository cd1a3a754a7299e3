// Looks for the fields of a plan's inquiry among the records that fail, until one record matches.
import type { BatchCursor } from '../batch/batch-cursor.js';
import { type BatchTest, batchTestOf, somePass } from '../batch/condition-narrower.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { compileCondition, type Predicate } from '../filter/compile.js';
import type { RowList } from '../kernel/vectors.js';
import type { Tally } from '../pass/tally.js';
import { levelGateOf } from '../plan/condition.js';
import type { Plan } from '../plan/plan.js';
import { NameSampler } from './name-sampler.js';

/** How many records are read before any is skipped. They settle nearly every inquiry. */
const FIRST_RECORDS = 200;

interface SoughtField {
  readonly index: number;
  readonly isPresent: Predicate;
  /** The same test, for batches. */
  readonly presence: BatchTest;
}

export class Inquirer {
  /** Whether some field is still sought. */
  isOpen: boolean;
  private sought: readonly SoughtField[];
  private readonly isThorough: boolean;
  private readonly countsLevels: boolean;
  private readonly names: NameSampler;

  constructor(
    { inquiry, selection }: Plan,
    cursor: ScanCursor,
    private readonly tally: Tally,
  ) {
    this.sought = (inquiry?.fields ?? []).map((presence, index) => ({
      index,
      isPresent: compileCondition(presence, cursor),
      presence: batchTestOf(presence, cursor),
    }));
    this.isOpen = this.sought.length > 0;
    this.isThorough = inquiry?.isThorough === true;
    this.countsLevels = inquiry !== undefined && levelGateOf(selection.filter) !== undefined;
    this.names = new NameSampler(cursor, tally);
  }

  /** Whether some field is sought, and no record has matched. */
  get isSeeking(): boolean {
    return this.isOpen && this.tally.matched === 0;
  }

  /** Whether a record that was skipped could make a field look absent. */
  get needsEveryRecord(): boolean {
    if (!this.isOpen) return false;
    const { matched, records } = this.tally;
    return matched === 0 && (this.isThorough || records < FIRST_RECORDS);
  }

  /** The prefilter counts the unlevelled records that it drops; the literal search cannot. */
  get needsEveryLevel(): boolean {
    if (!this.countsLevels) return false;
    const { matched, records, unlevelled } = this.tally;
    const mostLackLevel = 2 * unlevelled > records;
    return records < FIRST_RECORDS || (this.isThorough && matched === 0 && mostLackLevel);
  }

  /** Notes in the tally which of the fields the cursor's record has. */
  check(): void {
    const { tally, sought } = this;
    for (let i = 0; i < sought.length; i++) {
      if (!sought[i].isPresent()) continue;
      tally.found[sought[i].index] = true;
      this.sought = sought.filter(({ index }) => !tally.found[index]);
    }
    this.isOpen = this.sought.length > 0 && tally.matched === 0;
    if (this.isOpen && this.isThorough) this.names.sample();
  }

  /** As `check`, for some rows of a batch. False if they must be read one by one after all. */
  checkBatch(batch: BatchCursor, list: RowList): boolean {
    const { tally } = this;
    const testable = this.sought.filter(({ presence }) => batch.has(presence.fields));
    const isAllTested = testable.length === this.sought.length;
    for (const { index, presence } of testable) {
      if (somePass(presence, batch, list)) tally.found[index] = true;
    }
    this.sought = this.sought.filter(({ index }) => !tally.found[index]);
    this.isOpen = this.sought.length > 0;
    return !this.isOpen || !this.isThorough || (isAllTested && this.names.addFrom(batch));
  }
}
