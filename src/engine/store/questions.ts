// The viewer's background jobs: reports and exports, over a snapshot of the store.
import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { LqError } from '../../grammar/errors.js';
import { reasonOf } from '../input/source.js';
import { figure } from '../reports/figures.js';
import type { Question, Report } from '../reports/report.js';
import { DEFAULT_PRINTING } from '../run/defaults.js';
import { Pipeline } from '../run/pipeline.js';
import { prepareReport } from '../run/question.js';
import type { Request } from '../run/request.js';
import { Session } from '../run/session.js';
import { NO_SET_FROM_STDIN } from './store.js';

/** A run over a snapshot of the store. Aborting the signal makes it throw the signal's reason. */
export interface Job {
  readonly request: Request;
  readonly signal: AbortSignal;
  /** From 0 to 1. */
  progress(share: number): void;
}

const MAX_ROWS = 10_000;
const SET_FROM_STDIN = /\bin\s*@["']?-(?![\w.])/i;
/** The index needs its share of the viewer's memory too. */
const DEFAULT_MEMORY = 200 * 2 ** 20;

async function withPipeline<Result>(
  { request, signal, progress }: Job,
  notes: string[],
  run: (pipeline: Pipeline) => Promise<Result>,
): Promise<Result> {
  const note = (message: string): void => {
    notes.push(message);
  };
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
  if (question.values.some((text) => SET_FROM_STDIN.test(text))) {
    throw new LqError(NO_SET_FROM_STDIN);
  }
  const warnings: string[] = [];
  const report = await withPipeline(job, warnings, async (pipeline) => {
    // One row more tells that there are more.
    const prepared = await prepareReport(pipeline, { ...question, enoughRows: MAX_ROWS + 1 });
    return prepared.answer(pipeline.gather);
  });
  const notes = [...(report.notes ?? []), ...warnings];
  if (report.rows.length > MAX_ROWS) {
    notes.unshift(`only the first ${figure(MAX_ROWS)} rows are shown`);
  }
  return { ...report, rows: report.rows.slice(0, MAX_ROWS), notes };
}

/** Never opens a file that exists. */
function createIn(folder: string): { fd: number; path: string } {
  mkdirSync(folder, { recursive: true });
  const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  for (let attempt = 1; ; attempt++) {
    const suffix = attempt > 1 ? `-${attempt}` : '';
    const path = resolve(folder, `lq-${stamp}${suffix}.log`);
    try {
      return { fd: openSync(path, 'wx', 0o600), path };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

/**
 * Writes the source bytes of the selected records to a new file. An export that does not finish
 * leaves none. `created` is told the path before anything is written.
 */
export async function exportRecords(
  job: Job,
  folder: string,
  created: (path: string) => void,
): Promise<{ path: string; count: number }> {
  try {
    const { fd, path } = createIn(folder);
    created(path);
    const remove = (): void => rmSync(path, { force: true });
    job.signal.addEventListener('abort', remove);
    try {
      return await withPipeline(job, [], async (pipeline) => {
        for await (const { bytes } of pipeline.print({ kind: 'raw' }, DEFAULT_PRINTING)) {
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
