// Joins `--save` to a run. A live input is saved as its records pass on to the answer. What can be
// read twice is saved by a pass of its own, so that a LIMIT or a closed pager leaves nothing out.
import { FolderWriter, type SavedLine } from '../live/saving/folder-writer.js';
import { printTask } from '../output/records/print-task.js';
import { normalized } from '../output/reshape.js';
import { taskOf } from '../pass/task-kind.js';
import { type LogRecord, rootOf } from '../record/record.js';
import type { ReportKind } from '../reports/report.js';
import type { Records } from '../script/stages.js';
import { normalTimeFormatter, type TimeFormatter } from '../time/format.js';
import { zoneNamed } from '../time/zone.js';
import { toJson } from '../value/value.js';
import { DEFAULT_PRINTING } from './defaults.js';
import type { Pipeline } from './pipeline.js';
import { senderOf } from './senders.js';
import type { Session } from './session.js';

interface SavingRequest {
  /** The folder in which the new one is made. */
  readonly parent: string;
  readonly command: readonly string[];
  readonly report: ReportKind | undefined;
}

/** Whether each batch of a pass is the selected records of one source, in their final order. */
function keepsInputsApart({ request, base }: Session): boolean {
  const { sort, context, maxCount, sources } = request;
  const isOrdered = sort || context !== undefined || maxCount !== undefined;
  return !isOrdered && base.tuning.scanner !== 'plain' && sources.every((one) => !one.senderKey);
}

export class Saving {
  private readonly writer: FolderWriter;
  private readonly printTime: TimeFormatter;
  /** Whether it saves the records as they pass on to the answer, and not by a pass of its own. */
  readonly tapsRecords: boolean;
  private isComplete = false;

  /** The question must have been prepared, since that tells whether the input is read twice. */
  constructor(
    private readonly pipeline: Pipeline,
    { parent, command, report }: SavingRequest,
  ) {
    const { session } = pipeline;
    this.tapsRecords = session.isLive && !session.isRereadable && !report?.seesUnmatched;
    if (!this.tapsRecords) session.willReread(`--save with --${report?.name}`);
    this.printTime = normalTimeFormatter(zoneNamed(session.base.zone));
    const named = session.request.sources.filter(({ senderKey }) => senderKey === undefined);
    this.writer = new FolderWriter(
      parent,
      command,
      named.map(({ name }) => name),
    );
  }

  /** Before the answer. */
  async start(): Promise<void> {
    if (this.tapsRecords) {
      this.makeLatest();
      this.pipeline.tap = (records) => this.saved(records);
    } else if (keepsInputsApart(this.pipeline.session)) await this.saveOnAllThreads();
    else for await (const _ of this.saved(this.pipeline.recordsBeforeScripts()));
  }

  /** After the answer, however it ended. `isCutShort`: its reader left, and the input was ended. */
  close(isCutShort: boolean): void {
    const { request } = this.pipeline.session;
    this.writer.close();
    // Until now, `latest` may have been an input.
    if (!this.tapsRecords && this.isComplete) this.makeLatest();
    const wasToStop = request.follow !== undefined || request.maxCount !== undefined;
    const isWhole = this.isComplete && !(this.tapsRecords && isCutShort);
    if (isWhole || wasToStop) return;
    this.pipeline.session.warn(`${this.writer.path} holds only what was read before the run ended`);
  }

  private makeLatest(): void {
    const warning = this.writer.makeLatest();
    if (warning) this.pipeline.session.warn(warning);
  }

  /** The fast twin of `saved`. */
  private async saveOnAllThreads(): Promise<void> {
    const { session } = this.pipeline;
    const task = taskOf(printTask, {
      rendering: { kind: 'jsonl' },
      printing: { ...DEFAULT_PRINTING, normalize: true },
      marks: { ends: false, times: false, misses: false },
    });
    for await (const { input = 0, bytes, count, release } of session.pass(task)) {
      this.writer.writeLines(session.inputNames[input], bytes, count);
      release?.();
    }
    this.isComplete = true;
  }

  private async *saved(batches: Records): Records {
    for await (const batch of batches) {
      const records = batch.filter((record) => record !== 'gap');
      this.writer.write(records.map((record) => this.lineOf(record)));
      yield batch;
    }
    this.isComplete = true;
  }

  private lineOf(record: LogRecord): SavedLine {
    const { content } = record;
    const root = rootOf(content);
    const saved = root === content.fields ? normalized(content, this.printTime, undefined) : root;
    return { source: senderOf(this.pipeline.session, record), json: toJson(saved) };
  }
}
