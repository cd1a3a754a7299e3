import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { LqError } from '../../grammar/errors.js';
import { reasonOf } from '../input/source.js';
import type { Task } from '../plan/plan.js';
import type { Report } from '../reports/report.js';
import { DEFAULT_PRINTING } from '../run/defaults.js';
import { Pipeline } from '../run/pipeline.js';
import type { Request } from '../run/request.js';
import { Session } from '../run/session.js';
import { prepareSummary, type Question } from '../run/summaries.js';
import { NO_SET_FROM_STDIN } from './store.js';

/** A run over a snapshot of the store. Aborting the signal makes it throw the signal's reason. */
export interface Job {
  readonly request: Request;
  readonly signal: AbortSignal;
  /** From 0 to 1. */
  progress(share: number): void;
}

const MAX_ROWS = 10_000;
/** The index needs its share of the viewer's memory too. */
const DEFAULT_MEMORY = 200 * 2 ** 20;

async function withPipeline<Result>(
  { request, signal, progress }: Job,
  notes: string[],
  run: (pipeline: Pipeline) => Promise<Result>,
): Promise<Result> {
  const note = (message: string): void => void notes.push(message);
  const onProgress = (done: number, total: number): void => {
    signal.throwIfAborted();
    progress(done / (total || 1));
  };
  const bounded = { ...request, maxMemory: request.maxMemory ?? DEFAULT_MEMORY };
  const session = await Session.open(bounded, { warn: note, fail: note, progress: onProgress });
  try {
    return await run(await Pipeline.open(session));
  } finally {
    session.close();
  }
}

/** Throws an `LqError` for a bad question. The warnings of the run are among the report's notes. */
export async function ask(job: Job, question: Question): Promise<Report> {
  if (question.kind === 'sql' && /\bin\s*@["']?-(?![\w.])/i.test(question.text)) {
    throw new LqError(NO_SET_FROM_STDIN);
  }
  const warnings: string[] = [];
  const report = await withPipeline(job, warnings, async (pipeline) => {
    const { answer, sql } = await prepareSummary(pipeline.session, question);
    // Where each record gives a row of the result, the scan need not keep the rows that would not
    // be shown.
    const stream = await sql?.stream((task, diagnostics) => pipeline.gather(task, { diagnostics }));
    const capped = (task: Task): Task =>
      stream &&
      task.kind === 'rows' &&
      task.limit === undefined &&
      !/\(\s*select\b|\bjoin\b/i.test(question.kind === 'sql' ? question.text : '')
        ? { ...task, limit: stream.offset + MAX_ROWS + 1 }
        : task;
    return answer((task, diagnostics) => pipeline.gather(capped(task), { diagnostics }));
  });
  const cut =
    report.rows.length > MAX_ROWS
      ? [`only the first ${MAX_ROWS.toLocaleString('en-US')} rows are shown`]
      : [];
  return {
    ...report,
    rows: report.rows.slice(0, MAX_ROWS),
    notes: [...cut, ...(report.notes ?? []), ...warnings],
  };
}

/** Never opens a file that exists. */
function createIn(folder: string): { fd: number; path: string } {
  mkdirSync(folder, { recursive: true });
  const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  for (let attempt = 1; ; attempt++) {
    const path = resolve(folder, `lq-${stamp}${attempt > 1 ? `-${attempt}` : ''}.log`);
    try {
      return { fd: openSync(path, 'wx', 0o600), path };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

/**
 * Writes the source bytes of the selected records to a new file. An export that does not finish
 * leaves none.
 */
export async function exportRecords(
  job: Job,
  folder: string,
): Promise<{ path: string; count: number }> {
  try {
    const { fd, path } = createIn(folder);
    const remove = (): void => rmSync(path, { force: true });
    job.signal.addEventListener('abort', remove);
    try {
      return await withPipeline(job, [], async (pipeline) => {
        for await (const { bytes } of pipeline.print({ kind: 'raw' }, DEFAULT_PRINTING, false)) {
          writeFileSync(fd, bytes);
        }
        return { path, count: pipeline.matched };
      });
    } catch (error) {
      remove();
      throw error;
    } finally {
      job.signal.removeEventListener('abort', remove);
      closeSync(fd);
    }
  } catch (error) {
    job.signal.throwIfAborted();
    throw new LqError(`cannot export to ${folder}: ${reasonOf(error)}`);
  }
}
