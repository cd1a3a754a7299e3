// The pass that reads all inputs at once, as they grow, on this thread. It ends when they are all
// pipes that have closed, or when it is told to.

import { until } from '../input/chunks.js';
import { chunksOf, reasonOf, type Source } from '../input/source.js';
import type { FollowOptions, PartialResult, Pass, PassRequest, SinkOpener } from '../pass/pass.js';
import type { Batch } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { NoticeBoard } from '../scan/notice-board.js';
import { StreamCutter } from '../scan/ranges.js';
import { kernelModuleFor, Scanner } from '../scan/scanner.js';
import type { Unit } from '../scan/unit.js';
import type { LogReader } from './generation.js';
import { GrowingFiles, isGrowingFile } from './growing-files.js';
import { atStart, atTail, liveInfo, type StartingPoint } from './starting-point.js';

/**
 * Readers wait while this many batches have not been taken, so a slow consumer does not grow the
 * process.
 */
const MAX_QUEUED = 8;

/** `/dev/stdin` and a shell's `<(...)` have no next writer. */
const isNamedPipe = ({ path }: Source): boolean =>
  path !== undefined && !/^\/(?:dev|proc)\//.test(path);

export class Follow<State> implements Pass<State> {
  private readonly plan: Plan<State>;
  private readonly scanner: Scanner<State>;
  private readonly board: NoticeBoard;
  private readonly queue: Batch[] = [];
  private readonly ending = new AbortController();
  private blocked: (() => void)[] = [];
  private wake = (): void => {};
  private failure: { error: unknown } | undefined;
  private generations = 0;
  private sequence = 0;

  constructor(
    private readonly request: PassRequest<State>,
    private readonly options: FollowOptions,
    openSink: SinkOpener<State>,
  ) {
    const { plan, observer } = request;
    this.plan = plan;
    this.scanner = new Scanner(plan, openSink, kernelModuleFor(plan));
    this.board = new NoticeBoard(plan, observer);
  }

  async *batches(): AsyncGenerator<Batch> {
    let done = false;
    const finish = (): void => {
      done = true;
      this.wake();
    };
    this.readAll().then(finish, (error) => this.fail(error));
    while (this.queue.length || !(done || this.failure)) {
      const batch = this.queue.shift();
      for (const resume of this.blocked.splice(0)) resume();
      if (batch) yield batch;
      else {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    }
    if (this.failure) throw this.failure.error;
  }

  async partialResults(): Promise<PartialResult<State>[]> {
    return [this.scanner.partialResult()];
  }

  close(): void {
    this.ending.abort();
  }

  private readAll(): Promise<unknown> {
    const { sources, observer } = this.request;
    const indexed = [...sources.entries()];
    const { list, ownOutputs, newcomers, admit } = this.options;
    const warn = (message: string): void => observer.warn(message);
    const readers = indexed
      .filter(([, source]) => isGrowingFile(source))
      .map(([index, { name }]) => this.readerOf(index, name));
    const files = new GrowingFiles({
      readers,
      list,
      ownOutputs,
      admit: (path) => this.readerOf(admit(path), path),
      unreadable: warn,
      warn,
    });
    this.ending.signal.addEventListener('abort', () => files.stop());
    observer.endOfInput?.addEventListener('abort', () => this.ending.abort());
    if (observer.endOfInput?.aborted) this.ending.abort();
    const readings = indexed
      .filter(([, source]) => !isGrowingFile(source))
      .map(([index, source]) => this.readPipe(index, source));
    if (readers.length || list) readings.push(files.run());
    const lateReadings = new Set<Promise<void>>();
    const welcome = (source: Source): void => {
      const reading = this.readPipe(admit(source.name), source)
        .catch((error) => this.fail(error))
        .finally(() => lateReadings.delete(reading));
      lateReadings.add(reading);
    };
    if (newcomers) readings.push(newcomers(welcome, observer, this.ending.signal));
    return Promise.all(readings).then(() => Promise.all(lateReadings));
  }

  private readerOf(index: number, path: string): LogReader {
    return {
      path,
      read: (generation) =>
        this.read(index, async () => {
          await generation.turn();
          return atTail(this.plan, index, generation, this.options.tail);
        }),
    };
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.ending.abort();
    this.wake();
  }

  /** A named pipe is opened again for its next writer. */
  private async readPipe(index: number, source: Source): Promise<void> {
    const { signal } = this.ending;
    while (!signal.aborted) {
      let close: (() => void) | undefined;
      await this.read(index, async () => {
        const opened = await source.open(this.request.observer);
        close = () => opened.close();
        return atStart(this.plan.reading, source.name, until(signal, chunksOf(opened)));
      });
      if (close === undefined) return;
      close();
      if (!isNamedPipe(source)) return;
    }
  }

  private async read(index: number, open: () => Promise<StartingPoint>): Promise<void> {
    const generation = this.generations++;
    try {
      const start = await open();
      const { chunks, linesBefore } = start;
      const cutter = new StreamCutter(this.plan.tuning.bufferSize, undefined);
      for await (const { release, ...range } of cutter.ranges(chunks, true)) {
        const input = { ...liveInfo(index, start), generation };
        if (!this.scan({ ...range, input, sequence: this.sequence++, linesBefore })) return;
        release?.();
        while (this.queue.length > MAX_QUEUED && !this.failure) {
          await new Promise<void>((resume) => this.blocked.push(resume));
        }
      }
    } catch (error) {
      this.board.fail(index, reasonOf(error));
    }
  }

  /** False if this input can be read no further. */
  private scan(unit: Unit): boolean {
    const input = unit.input.index;
    try {
      const { batch, notices, failure } = this.scanner.scan(unit);
      if (batch) this.queue.push({ ...batch, input });
      this.wake();
      for (const notice of notices) this.board.post(input, notice, 0);
      if (failure) this.board.fail(input, failure);
      return !failure;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }
}
