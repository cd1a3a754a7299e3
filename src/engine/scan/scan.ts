// The pass that reads inputs once, on as many threads as help, and gives the results in input
// order.

import { LqError } from '../../grammar/errors.js';
import { knownSize, type Opened, reasonOf } from '../input/source.js';
import { findIndex, type LogIndex } from '../log-index/lookup.js';
import type { PartialResult, Pass, PassRequest, SinkOpener } from '../pass/pass.js';
import type { Batch } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { Exchanger, exchangeAmong } from './exchange.js';
import { indexedUnits } from './indexed-units.js';
import { NoticeBoard } from './notice-board.js';
import { ScanWorker } from './pool.js';
import { kernelModuleFor, Scanner } from './scanner.js';
import { recycle } from './spare-buffers.js';
import type { Unit, UnitResult } from './unit.js';
import { type MadeUnit, type Resumption, UnitMaker, WORKER_QUEUE } from './unit-maker.js';
import { Workload } from './workload.js';

/** Something to do in input order: deliver a unit's result, or finish with an input. */
interface Step {
  readonly input: number;
  readonly unit?: Unit;
  readonly worker?: ScanWorker<unknown>;
  result?: UnitResult;
  error?: unknown;
  after?(): void;
}

/** For the scan of one input that builds its index. */
export interface ScanHooks {
  readonly resumption?: Resumption;
  /** Told of each unit, in order. */
  onUnit?(unit: Unit, result: UnitResult): void;
}

/** Gives a batch's buffer back to the thread that filled it. */
function releaserOf({ bytes: { buffer } }: Batch, { worker }: Step): () => void {
  return () => (worker ? worker.giveBack(buffer as ArrayBuffer) : recycle(buffer));
}

export class Scan<State> implements Pass<State> {
  /** Once it has been closed: kept when no thread can read its files any more. */
  stopped: Promise<void> | undefined;
  private readonly plan: Plan<State>;
  private readonly module: WebAssembly.Module | undefined;
  private readonly units: UnitMaker;
  private readonly board: NoticeBoard;
  private local: Scanner<State> | undefined;
  private readonly workers: ScanWorker<State>[] = [];
  private readonly steps: Step[] = [];
  private readonly open = new Set<Pick<Opened, 'close'>>();
  private readonly indexes = new Map<number, LogIndex>();
  private readonly failed = new Set<number>();
  /** For each input, the lines that its next notices do not count themselves. */
  private readonly linesBefore: number[];
  private readonly totalSize: number;
  private readonly workload: Workload;
  private fileBytesDone: number;
  private finished = false;
  private producing: Promise<void> | undefined;
  /** Tells the consumer of steps that one is ready. */
  private wake = (): void => {};
  /** Tells the producer of steps that there may be room for one. */
  private resume = (): void => {};

  constructor(
    private readonly request: PassRequest<State>,
    private readonly openSink: SinkOpener<State>,
    private readonly hooks: ScanHooks = {},
  ) {
    const { plan, sources, observer } = request;
    this.plan = plan;
    this.module = kernelModuleFor(plan);
    this.units = new UnitMaker(request);
    this.board = new NoticeBoard(plan, observer);
    this.linesBefore = sources.map(() => hooks.resumption?.linesBefore ?? 0);
    this.fileBytesDone = hooks.resumption?.start ?? 0;
    this.totalSize = knownSize(sources);
    this.workload = new Workload(this.totalSize, plan.tuning);
  }

  /** Whether some input could not be read to its end. */
  get hasFailed(): boolean {
    return this.failed.size > 0;
  }

  async *batches(): AsyncGenerator<Batch> {
    let produced = false;
    this.producing = this.produce()
      .catch((error) => void this.steps.push({ input: 0, error }))
      .finally(() => {
        produced = true;
        this.wake();
      });
    while (!produced || this.steps.length) {
      const step = this.steps[0];
      if (step?.error) throw step.error;
      if (!step?.result) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      const { input, unit, result } = step;
      if (!this.failed.has(input)) {
        const { batch } = result;
        if (batch) yield { ...batch, input, release: releaserOf(batch, step) };
        if (unit) this.report(unit, result);
        if (result.failure) this.fail(input, result.failure);
      }
      step.after?.();
      this.steps.shift();
      this.resume();
    }
    await this.exchange();
  }

  async partialResults(): Promise<PartialResult<State>[]> {
    const used = this.workers.filter((worker) => worker.used);
    const others = Promise.all(used.map((worker) => worker.partialResult()));
    return [this.scanner.partialResult(), ...(await others)];
  }

  close(): void {
    this.finished = true;
    this.resume();
    void this.producing?.then(() => this.local?.release());
    // A file may be closed only when no thread can still read it, or its number could be another
    // file's by then.
    this.stopped = Promise.all(this.workers.map((worker) => worker.stop())).then(() => {
      for (const opened of this.open) opened.close();
      this.open.clear();
    });
  }

  private get scanner(): Scanner<State> {
    this.local ??= new Scanner(this.plan, this.openSink, this.module);
    return this.local;
  }

  private async exchange(): Promise<void> {
    const used = this.workers.filter((worker) => worker.used);
    const exchange = used.length > 0 ? this.scanner.sink.exchange?.() : undefined;
    if (exchange?.isWorthwhile) await exchangeAmong(used, new Exchanger(exchange));
  }

  private report(unit: Unit, result: UnitResult): void {
    const { notices, lines, metDamage } = result;
    const { index } = unit.input;
    if (metDamage) this.discardIndex(index);
    for (const notice of notices) this.board.post(index, notice, this.linesBefore[index]);
    this.hooks.onUnit?.(unit, result);
    if (unit.closes && !this.plan.numbersLines) this.linesBefore[index] += lines;
    if (typeof unit.data === 'number') this.fileBytesDone += unit.end - unit.start;
    this.request.observer.progress?.(this.fileBytesDone + this.units.archiveBytes, this.totalSize);
  }

  private fail(input: number, reason: string): void {
    this.failed.add(input);
    this.board.fail(input, reason);
  }

  private async produce(): Promise<void> {
    for (const [index, source] of this.request.sources.entries()) {
      if (this.finished) return;
      let opened: Opened | undefined;
      let failure: string | undefined;
      // An error of the scan ends the run; one of the reading ends only this input.
      let dispatching = false;
      try {
        opened = await source.open(this.request.observer);
        this.open.add(opened);
        for await (const made of await this.unitsOf(index, opened)) {
          dispatching = true;
          await this.dispatch(made);
          dispatching = false;
          if (this.finished || this.failed.has(index)) break;
        }
      } catch (error) {
        if (dispatching) throw error;
        failure = reasonOf(error);
      }
      const after = (): void => {
        for (const file of [opened, this.indexes.get(index)]) {
          if (file && this.open.delete(file)) file.close();
        }
        this.indexes.delete(index);
      };
      const result = { lines: 0, linesRead: 0, notices: [], batch: undefined, failure };
      this.steps.push({ input: index, result, after });
      this.wake();
    }
  }

  private async unitsOf(number: number, opened: Opened): Promise<AsyncIterable<MadeUnit>> {
    const { indexFolder, sources } = this.request;
    const { reading, numbersLines } = this.plan;
    if (indexFolder && 'fd' in opened) {
      const log = { name: sources[number].name, opened, reading };
      const index = await findIndex(indexFolder, log, (why) => this.passOverIndex(number, why));
      if (index) {
        this.open.add(index);
        this.indexes.set(number, index);
        const canAnswer = (unit: Unit): boolean => this.scanner.canAnswer(unit);
        return indexedUnits({ number, opened, index, numbersLines, canAnswer }, this.units);
      }
    }
    return this.units.unitsOf(number, opened, this.hooks.resumption);
  }

  private passOverIndex(input: number, why: string): void {
    this.request.observer.explain?.(
      `${this.plan.inputNames[input]}: its index is passed over: ${why}`,
    );
  }

  private discardIndex(input: number): void {
    if (this.indexes.get(input)?.discard()) this.passOverIndex(input, 'a part of it is damaged');
  }

  private async dispatch({ unit, release, isAnswered }: MadeUnit): Promise<void> {
    const { threads, scanner } = this.plan.tuning;
    const size = unit.end - unit.start;
    const hasWorkers = scanner !== 'plain' && threads > 1;
    const isMovable = hasWorkers && unit.opens && unit.closes && !isAnswered;
    const wanted = this.workload.workersFor(unit);
    if (isMovable) await this.hire(wanted);
    while (this.steps.length > (WORKER_QUEUE + 1) * threads && !this.finished) {
      await new Promise<void>((resolve) => {
        this.resume = resolve;
      });
    }
    if (this.finished) return;
    const worker = isMovable ? this.freeWorker() : undefined;
    const step: Step = { input: unit.input.index, unit, worker };
    const settle = (outcome: Pick<Step, 'result' | 'error'>): void => {
      Object.assign(step, outcome);
      this.units.printsLittle = (outcome.result?.batch?.bytes.length ?? 0) < size / 8;
      release?.();
      this.wake();
      this.resume();
    };
    if (worker) {
      this.steps.push(step);
      worker.scan(unit).then(
        (result) => settle({ result }),
        (error) => settle({ error }),
      );
      return;
    }
    // Every worker has enough to do, so this thread takes a turn.
    if (isAnswered && !this.scanner.canAnswer(unit)) {
      this.discardIndex(unit.input.index);
      throw new LqError('an index was damaged while it was read: run the query again');
    }
    const result = this.scanner.scan(unit);
    this.steps.push(step);
    settle({ result });
    // Lets replies, signals and the consumer in.
    await new Promise(setImmediate);
  }

  /** The one with least to do, unless its queue is full. */
  private freeWorker(): ScanWorker<State> | undefined {
    const free = this.workers.filter(({ ready, load }) => ready && load < WORKER_QUEUE);
    return free.sort((a, b) => a.load - b.load)[0];
  }

  private async hire(wanted: number): Promise<void> {
    const { tuning } = this.plan;
    if (this.workers.length >= wanted) return;
    while (this.workers.length < wanted) this.workers.push(new ScanWorker(this.plan, this.module));
    this.request.meanwhile?.();
    if (tuning.scanner === 'tuned') await Promise.all(this.workers.map(({ started }) => started));
  }
}
