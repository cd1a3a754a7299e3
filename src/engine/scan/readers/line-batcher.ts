// Reads runs of JSON and logfmt lines as batches, for as long as that pays.
import { KernelBatch, needsColumn } from '../../batch/kernel-batch.js';
import type { KernelRow } from '../../cursor/kernel-row.js';
import { MAX_BATCH_COLUMNS } from '../../kernel/workspace-map.js';
import { distinctFields, type Field } from '../../plan/condition.js';
import { isSelective, type Plan } from '../../plan/plan.js';
import { fieldsInTerms } from '../../plan/term.js';
import { type BatchRunner, rereadCount } from '../batch-runner.js';
import type { LineBatches, ReaderHost } from './reader.js';

// Credit is in lines: each that a batch takes earns one.
/** What a batch costs however short it is, with the line that stopped it and is read again. */
const BATCH_COST = 30;
const REREAD_COST = 3;
const MAX_CREDIT = 2000;
/** How many lines are read one at a time once the credit is spent. */
const PAUSE = 20_000;
const CREDIT_AFTER_PAUSE = 200;

const isInBatches = (field: Field): boolean =>
  needsColumn(field) || field.kind === '_line' || field.kind === '_file';

/** Whether batches may be of use to a plan, so that its kernel needs a workspace. */
export function mayUseBatches({ reading, selection, task, tuning }: Plan): boolean {
  const { where, narrowsBy } = task.needs;
  const narrows = isSelective(selection) || where !== undefined || narrowsBy !== undefined;
  const isPossible = tuning.batches && reading.extraction === undefined;
  return isPossible && (narrows || task.needs.fields !== undefined);
}

/** Undefined if a batch could neither drop a row nor feed the sink. */
function fieldsToFill({ plan, sink }: ReaderHost, runner: BatchRunner): Field[] | undefined {
  const { fields, where, narrowsBy } = plan.task.needs;
  const narrowing = [...runner.selector.needs, ...(where ? [fieldsInTerms([where])] : [])];
  if (narrowsBy) narrowing.push([...narrowsBy]);
  const usable = narrowing.filter((needed) => needed.every(isInBatches));
  const feeds = sink.addBatch && usable.length === narrowing.length && fields?.every(isInBatches);
  if (!feeds && usable.length === 0) return undefined;
  const filled = distinctFields([...usable.flat(), ...(feeds ? (fields ?? []) : [])]);
  return filled.length <= MAX_BATCH_COLUMNS ? filled.filter(needsColumn) : undefined;
}

export class LineBatcher implements LineBatches {
  lineCount = 0;
  private readonly source: KernelBatch;
  private linesBefore = 0;
  private credit = MAX_CREDIT;
  private pause = 0;

  private constructor(
    private readonly scanner: ReaderHost,
    private readonly runner: BatchRunner,
    fields: readonly Field[],
  ) {
    const { cursor, plan } = scanner;
    const host = {
      row: cursor.row as KernelRow,
      clock: cursor.clock,
      readsJson: scanner.settlesJson,
      readsLogfmt: scanner.settlesLogfmt,
      maxSize: plan.reading.maxMessageSize,
      shift: () => cursor.rowShift,
      onReread: (row: number) => {
        scanner.lineAtHand = this.linesBefore + row + 1;
      },
    };
    this.source = new KernelBatch(host, fields);
  }

  /** The scanner must have a kernel with a workspace. */
  static of(scanner: ReaderHost, runner: BatchRunner): LineBatcher | undefined {
    const fields = fieldsToFill(scanner, runner);
    return fields && new LineBatcher(scanner, runner, fields);
  }

  read(start: number, end: number, linesBefore: number): number {
    const { scanner, source } = this;
    this.lineCount = 0;
    if (this.pause > 0) this.pause--;
    if (this.pause > 0 || !scanner.mayBatch) return start;
    this.linesBefore = linesBefore;
    const stop = source.scan(start, end);
    this.lineCount = source.length;
    const reread = source.length > 0 ? this.run() : 0;
    scanner.tally.tunedLines += source.length - reread;
    scanner.tally.batchedLines += source.length;
    // A batch that ends with the lines, or that is full, was not stopped.
    const cost = (stop < end ? BATCH_COST : 0) + REREAD_COST * reread;
    this.credit = Math.min(MAX_CREDIT, this.credit + source.length - cost);
    if (this.credit < 0) {
      this.pause = PAUSE;
      this.credit = CREDIT_AFTER_PAUSE;
    }
    return stop;
  }

  /** Gives the number of rows that were read again. */
  private run(): number {
    const { scanner, runner, source, linesBefore } = this;
    runner.batch.open(source, linesBefore);
    const choice = runner.choose(runner.select());
    runner.carryOut(choice, (row) => {
      source.reread(row);
      scanner.visitRow(linesBefore + row + 1, 1, undefined);
    });
    return rereadCount(choice);
  }
}
