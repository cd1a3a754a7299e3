// Runs a scanner's plan on batches of columns, whether the kernel made them or the index held them.
import { BatchCursor } from '../batch/batch-cursor.js';
import { type Selected, Selector } from '../batch/selector.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { noteTimeOutOfRange, type Tally } from '../pass/tally.js';
import type { Sink } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import type { DiagnosticChecker } from './diagnostics.js';

export interface BatchHost {
  readonly plan: Plan;
  readonly cursor: ScanCursor;
  readonly sink: Sink;
  readonly tally: Tally;
  readonly diagnosticsOfSelected: DiagnosticChecker;
}

/** What is to be done with a batch. Until it is carried out, nothing has been counted. */
export interface Choice extends Selected {
  /** How many rows are known to be selected, before the task has dropped any. */
  readonly matched: number;
  /**
   * How the sink gets the listed rows: all at once, or one by one from the columns. With `reread`,
   * each must be read from its line and meet the whole selection, as any record does.
   */
  readonly way: 'at-once' | 'by-row' | 'reread';
}

export class BatchRunner {
  readonly batch: BatchCursor;
  readonly selector: Selector;

  constructor(private readonly host: BatchHost) {
    this.batch = new BatchCursor(host.cursor);
    this.selector = new Selector(host.plan.selection, host.cursor);
  }

  /** Whether a record outside the time range could still explain an empty result. */
  get mustSeeOutside(): boolean {
    const { plan, tally } = this.host;
    return tally.matched === 0 && plan.inquiry?.isThorough === true;
  }

  select(): Selected {
    const wantsOutside = this.host.tally.matched === 0;
    return this.selector.select(this.batch, { wantsOutside, mustSeeOutside: this.mustSeeOutside });
  }

  /** `taskMayWantSome` is false if it is known that no row passes the task's `where`. */
  choose(selected: Selected, taskMayWantSome = true): Choice {
    const { batch } = this;
    const { sink, plan, diagnosticsOfSelected } = this.host;
    const { list, isExact } = selected;
    if (!isExact) return { ...selected, matched: 0, way: 'reread' };
    const matched = list.count;
    if (matched > 0 && !diagnosticsOfSelected.checkBatch(batch, list)) {
      return { ...selected, matched, way: 'reread' };
    }
    if (!taskMayWantSome) list.count = 0;
    const passesWhere = sink.narrow?.(batch, list) ?? true;
    const { fields } = plan.task.needs;
    const hasColumns = list.count === 0 || (fields !== undefined && batch.has(fields));
    if (!hasColumns) return { ...selected, matched, way: 'reread' };
    return { ...selected, matched, way: sink.addBatch && passesWhere ? 'at-once' : 'by-row' };
  }

  /** `reread` visits a row as the record after the cursor's, and counts it as it does any. */
  carryOut(choice: Choice, reread: (row: number) => void): void {
    const { batch } = this;
    const { sink, cursor } = this.host;
    const { list, way } = choice;
    this.count(choice);
    if (way === 'at-once') {
      if (list.count > 0) sink.addBatch?.(batch, list);
    } else if (way === 'by-row') {
      for (let i = 0; i < list.count; i++) {
        batch.seek(list.rows[i]);
        sink.add();
      }
    } else {
      for (let i = 0; i < list.count; i++) {
        cursor.order = batch.firstOrder + list.rows[i] - 1;
        reread(list.rows[i]);
      }
    }
    cursor.order = batch.firstOrder + batch.length - 1;
  }

  private count(choice: Choice): void {
    const { tally } = this.host;
    const reread = rereadCount(choice);
    tally.records += this.batch.length - reread;
    if (choice.isExact) tally.matched += choice.matched - reread;
    tally.unlevelled += choice.unlevelled;
    tally.untimed += choice.untimed;
    tally.batchesHidingTimes += Number(choice.hidesTimes);
    for (const time of choice.outside) noteTimeOutOfRange(tally, time);
  }
}

export const rereadCount = ({ way, list }: Choice): number => (way === 'reread' ? list.count : 0);
