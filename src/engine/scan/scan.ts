import { Parser } from '../formats/parser.js';
import { type Columns, HeaderHistory } from '../framing/columns.js';
import { countLineFeeds, until } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { type Decoded, decode } from '../input/decode.js';
import { type Opened, readAt, reasonOf, type Source } from '../input/source.js';
import { kernelModule } from '../kernel/kernel.js';
import type { Batch } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { cutterOf } from './cutter.js';
import { NoticeBoard, type Observer } from './observer.js';
import { type PartialResult, partialResultOf, ScanWorker } from './pool.js';
import { type ByteRange, fileRanges, StreamCutter } from './ranges.js';
import { Scanner, type SinkMaker, suitsKernel } from './scanner.js';
import { recycle } from './spare-buffers.js';
import type { Unit, UnitResult } from './unit.js';

/** A batch with the index of the input that it is from. */
export type InputBatch = Batch & { readonly input: number };

/** One pass over the inputs. */
export interface Pass {
  /** Runs it. A task that prints nothing gives no batch. */
  batches(): AsyncGenerator<InputBatch>;
  /**
   * What each thread has gathered so far. The caller may change what it gets only once the pass is
   * over.
   */
  partialResults(): Promise<PartialResult[]>;
  close(): void;
}

/** Something to do in input order: deliver a unit's result, or finish with an input. */
interface Step {
  readonly input: number;
  readonly unit?: Unit;
  worker?: ScanWorker;
  result?: UnitResult;
  error?: unknown;
  after?(): void;
}

/**
 * In buffers. Handing a unit over has a cost, but a large one holds more output in memory and ends
 * the run less evenly.
 */
const [SMALL_UNIT_BUFFERS, LARGE_UNIT_BUFFERS] = [4, 16];
/** In buffers: less input than this is read before a worker could start. */
export const BUFFERS_WORTH_A_WORKER = 16;
/** Units that a worker is given ahead, so that it never waits while this thread reads one. */
const WORKER_QUEUE = 3;

/** Gives a batch's buffer back to the thread that filled it. */
function releaserOf({ bytes: { buffer } }: Batch, worker: ScanWorker | undefined): () => void {
  return () => (worker ? worker.giveBack(buffer as ArrayBuffer) : recycle(buffer));
}

/** Reads inputs once, on as many threads as help, and gives the results in input order. */
export class Scan implements Pass {
  private readonly module: WebAssembly.Module | undefined;
  private local: Scanner | undefined;
  /** Not the scanner's, whose clock belongs to the input that it is reading. */
  private cutParser: Parser | undefined;
  private readonly workers: ScanWorker[] = [];
  private readonly steps: Step[] = [];
  private readonly open = new Set<Opened>();
  private readonly failed = new Set<number>();
  private readonly totalSize: number;
  private bytesSeen = 0;
  /** The bytes read from files that are decoded as streams. */
  private archiveBytes = 0;
  private sequence = 0;
  private finished = false;
  /** Of the unit that was read last. */
  private printsLittle = false;
  private wake = (): void => {};
  private resume = (): void => {};

  /**
   * `prompt`: results are wanted as soon as a live input gives them. `meanwhile` is work to do
   * while the workers start.
   */
  constructor(
    private readonly plan: Plan,
    private readonly sources: readonly Source[],
    private readonly makeSink: SinkMaker,
    private readonly observer: Observer,
    private readonly options: { readonly prompt: boolean; meanwhile?(): void },
  ) {
    this.module = suitsKernel(plan) ? kernelModule() : undefined;
    this.totalSize = sources.reduce((sum, { size }) => sum + (size ?? 0), 0);
  }

  private get scanner(): Scanner {
    this.local ??= new Scanner(this.plan, this.makeSink, this.module);
    return this.local;
  }

  async *batches(): AsyncGenerator<InputBatch> {
    const board = new NoticeBoard(this.plan, this.observer);
    const linesBefore = this.sources.map(() => 0);
    let produced = false;
    let bytesDone = 0;
    void this.produce()
      .catch((error) => this.steps.push({ input: 0, error }))
      .finally(() => {
        produced = true;
        this.wake();
      });
    while (!produced || this.steps.length) {
      const step = this.steps[0];
      if (step?.error) throw step.error;
      if (!step || (step.unit && !step.result)) {
        await new Promise<void>((resolve) => (this.wake = resolve));
        continue;
      }
      const { input, unit, result } = step;
      if (unit && result && !this.failed.has(input)) {
        if (result.batch) {
          yield { ...result.batch, input, release: releaserOf(result.batch, step.worker) };
        }
        for (const notice of result.notices) board.post(input, notice, linesBefore[input]);
        if (unit.closes && !this.plan.numbersLines) linesBefore[input] += result.lines;
        if (typeof unit.data === 'number') bytesDone += unit.end - unit.start;
        this.observer.progress?.(bytesDone + this.archiveBytes, this.totalSize);
      }
      if (result?.failure && !this.failed.has(input)) {
        this.failed.add(input);
        board.fail(input, result.failure);
      }
      step.after?.();
      this.steps.shift();
      this.resume();
    }
  }

  async partialResults(): Promise<PartialResult[]> {
    const others = Promise.all(
      this.workers.filter(({ used }) => used).map((worker) => worker.partialResults()),
    );
    return [partialResultOf(this.scanner), ...(await others)];
  }

  close(): void {
    this.finished = true;
    this.resume();
    // A file may be closed only when no thread can still read it, or its number could be another
    // file's by then.
    void Promise.all(this.workers.map((worker) => worker.stop())).then(() => {
      for (const opened of this.open) opened.close();
      this.open.clear();
    });
  }

  private async produce(): Promise<void> {
    for (const [index, source] of this.sources.entries()) {
      if (this.finished) return;
      let opened: Opened | undefined;
      let failure: string | undefined;
      let dispatching = false;
      try {
        opened = await source.open();
        this.open.add(opened);
        for await (const [unit, release] of this.unitsOf(index, opened)) {
          dispatching = true;
          await this.dispatch(unit, release);
          dispatching = false;
          if (this.finished || this.failed.has(index)) break;
        }
      } catch (error) {
        if (dispatching) throw error;
        failure = reasonOf(error);
      }
      const after = (): void => void (opened && this.open.delete(opened) && opened.close());
      this.steps.push({
        input: index,
        result: { lines: 0, notices: [], batch: undefined, failure },
        after,
      });
      this.wake();
    }
  }

  private async *unitsOf(
    index: number,
    opened: Opened,
  ): AsyncGenerator<[Unit, ByteRange['release']]> {
    const { reading, tuning, numbersLines } = this.plan;
    const { endOfInput } = this.observer;
    const isLive = !('fd' in opened);
    const source =
      isLive && endOfInput ? { ...opened, chunks: until(endOfInput, opened.chunks) } : opened;
    const undone = await decode(source, reading, (count) => (this.archiveBytes += count));
    const { columns, ...decoded } = await this.withColumns(undone, this.sources[index], isLive);
    this.cutParser ??= new Parser(reading);
    const parser = this.cutParser;
    parser.clock.latest = opened.modified;
    const cuttable =
      decoded.syntax === 'lines' &&
      !reading.document &&
      (reading.delimiter ?? '\n') === '\n' &&
      tuning.scanner !== 'plain';
    const cuts =
      cuttable && tuning.threads > 1
        ? cutterOf(columns, parser, reading.delimiter === undefined)
        : undefined;
    const ranges =
      'fd' in decoded
        ? fileRanges(decoded, (left) => this.unitSize(left), cuts)
        : new StreamCutter(tuning.bufferSize * SMALL_UNIT_BUFFERS, cuts).ranges(
            decoded.chunks,
            isLive && this.options.prompt,
          );
    const history = columns && new HeaderHistory(columns, 'fd' in decoded ? decoded.start : 0);
    let linesBefore = 0;
    let scratch: Buffer = Buffer.alloc(0);
    for await (const { release, ...range } of ranges) {
      const { data, start, end } = range;
      const modified = isLive ? Math.max(opened.modified, Date.now() / 1000) : opened.modified;
      const input = { index, syntax: decoded.syntax, columns: history?.at(start), modified };
      const unit = { ...range, input, sequence: this.sequence++, linesBefore };
      if (cuts && (numbersLines || history?.mayChange)) {
        if (typeof data === 'number' && scratch.length < end - start) {
          scratch = Buffer.allocUnsafe(end - start);
        }
        const bytes =
          typeof data === 'number'
            ? readAt(data, scratch.subarray(0, end - start), start)
            : (data as Buffer);
        if (numbersLines) linesBefore += countLineFeeds(bytes);
        if (history?.mayChange) history.add(bytes);
      }
      yield [unit, release];
    }
  }

  private async withColumns(
    decoded: Decoded,
    { name, known }: Source,
    isLive: boolean,
  ): Promise<Decoded & { columns?: Columns }> {
    const { reading } = this.plan;
    if (known) return { ...decoded, ...known };
    if ('fd' in decoded) return { ...decoded, columns: columnsOfFile(decoded, name, reading) };
    const waitMillis = isLive && this.options.prompt ? HEADER_WAIT_MS : Infinity;
    return { ...decoded, ...(await columnsOfStream(decoded.chunks, name, reading, waitMillis)) };
  }

  /** `left` is how many bytes of the file have no unit yet. */
  private unitSize(left: number): number {
    const { bufferSize, threads } = this.plan.tuning;
    const even = Math.floor(left / bufferSize / (2 * WORKER_QUEUE * threads));
    return (
      bufferSize *
      Math.max(SMALL_UNIT_BUFFERS, this.printsLittle ? Math.min(LARGE_UNIT_BUFFERS, even) : 0)
    );
  }

  private async dispatch(unit: Unit, release: ByteRange['release']): Promise<void> {
    const { threads, scanner } = this.plan.tuning;
    const movable = unit.opens && unit.closes && scanner !== 'plain' && threads > 1;
    this.bytesSeen += unit.end - unit.start;
    if (movable) await this.hire(threads - 1);
    while (this.steps.length > (WORKER_QUEUE + 1) * threads && !this.finished) {
      await new Promise<void>((resolve) => (this.resume = resolve));
    }
    if (this.finished) return;
    const step: Step = { input: unit.input.index, unit };
    const settle = (outcome: Pick<Step, 'result' | 'error'>): void => {
      Object.assign(step, outcome);
      this.printsLittle = (outcome.result?.batch?.bytes.length ?? 0) < (unit.end - unit.start) / 8;
      release?.();
      this.wake();
      this.resume();
    };
    const [worker] = movable
      ? this.workers.filter(({ ready }) => ready).sort((a, b) => a.load - b.load)
      : [];
    if (worker && worker.load < WORKER_QUEUE) {
      this.steps.push(Object.assign(step, { worker }));
      worker.scan(unit).then(
        (result) => settle({ result }),
        (error) => settle({ error }),
      );
      return;
    }
    // Every worker has enough to do, so this thread takes a turn.
    const result = this.scanner.scan(unit);
    this.steps.push(step);
    settle({ result });
    // Lets replies, signals and the consumer in.
    await new Promise(setImmediate);
  }

  private async hire(count: number): Promise<void> {
    const { bufferSize, scanner } = this.plan.tuning;
    const worthIt = Math.floor(
      Math.max(this.totalSize, this.bytesSeen) / (bufferSize * BUFFERS_WORTH_A_WORKER),
    );
    const wanted = Math.min(count, worthIt);
    if (this.workers.length >= wanted) return;
    while (this.workers.length < wanted) {
      this.workers.push(new ScanWorker({ plan: this.plan, module: this.module }));
    }
    this.options.meanwhile?.();
    if (scanner === 'tuned') await Promise.all(this.workers.map(({ started }) => started));
  }
}
