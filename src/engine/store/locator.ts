import { readAt } from '../input/source.js';
import { kernelModule } from '../kernel/kernel.js';
import type { Batch } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { INDEX_WIDTH, LENGTH, PART, START } from '../run/locate-task.js';
import type { Session } from '../run/session.js';
import { makeSink } from '../run/sinks.js';
import { cutBefore, cutterOf } from '../scan/cutter.js';
import { NoticeBoard, type Observer } from '../scan/observer.js';
import { Scan } from '../scan/scan.js';
import { Scanner, suitsKernel } from '../scan/scanner.js';
import { sumTallies } from '../scan/unit.js';
import { breathe, infoOf, type Place, type Segment, sourceOf } from './segment.js';

/**
 * How far a segment has been read, or is to be. If it is `quiet` there, entries that are open come
 * out.
 */
export interface Reach {
  readonly offset: number;
  readonly quiet: boolean;
  readonly ended: boolean;
}

interface Progress extends Reach {
  /** Whether the scanner holds nothing of the segment. */
  readonly atCut: boolean;
  readonly linesBefore: number;
}

/** Takes a batch of the `index` task. */
export type Deliver = (segment: Segment, numbers: Float64Array) => void;

/**
 * In bytes: what is scanned between two looks at the keyboard, what is worth worker threads, and
 * how much of an end is looked at.
 */
const [STEP_SIZE, POOL_SIZE, TAIL_SIZE] = [256 * 1024, 4 * 2 ** 20, 256 * 1024];
/** A reader's key that is no segment's. */
const ONE_OFF = -1;

const numbersOf = ({ bytes, count }: Batch): Float64Array =>
  new Float64Array(bytes.buffer, bytes.byteOffset, count * INDEX_WIDTH);

/**
 * Finds where the records that a session selects are: a segment's past on the worker pool, and its
 * growth on this thread.
 */
export class Locator {
  /** The bytes that have been scanned, in all segments. */
  bytesDone = 0;
  private readonly plan: Plan;
  private readonly scanner: Scanner;
  private readonly board: NoticeBoard;
  private readonly progress = new Map<Segment, Progress>();
  private readonly failed = new Set<Segment>();

  constructor(
    session: Session,
    private readonly observer: Observer,
    private readonly signal: AbortSignal,
    private readonly deliver: Deliver,
  ) {
    const plan = session.planOf({ kind: 'index' });
    this.plan = { ...plan, selection: { ...plan.selection, diagnostics: [] }, numbersLines: false };
    this.scanner = new Scanner(this.plan, makeSink, suitsKernel(plan) ? kernelModule() : undefined);
    this.board = new NoticeBoard(plan, observer);
  }

  reached(segment: Segment): Progress {
    return (
      this.progress.get(segment) ?? {
        offset: segment.start,
        quiet: false,
        ended: false,
        atCut: true,
        linesBefore: 0,
      }
    );
  }

  /**
   * Reads on. False if there was nothing to do. Throws the signal's reason once that is aborted.
   */
  async advance(segment: Segment, goal: Reach): Promise<boolean> {
    const isDone = ({ offset, quiet, ended }: Reach): boolean =>
      segment.lost ||
      this.failed.has(segment) ||
      ended ||
      (offset >= goal.offset && (quiet || !goal.quiet) && !goal.ended);
    // Until its first bytes have come, it is not known which reader a segment needs.
    if (goal.offset === 0 || isDone(this.reached(segment))) return false;
    if (this.reached(segment).offset === segment.start && goal.offset > POOL_SIZE) {
      await this.scanOnPool(segment, goal.offset);
    }
    while (!isDone(this.reached(segment))) {
      this.signal.throwIfAborted();
      this.step(segment, goal);
      await breathe();
    }
    this.signal.throwIfAborted();
    return true;
  }

  /** The selected records in a range, read as if it were all there is. */
  within(segment: Segment, start: number, end: number): Place[] {
    const input = { ...infoOf(segment, start), generation: ONE_OFF };
    const unit = {
      sequence: 0,
      input,
      start,
      end,
      data: segment.fd,
      opens: true,
      closes: true,
      quiet: false,
      linesBefore: 0,
    };
    const numbers = numbersOf(this.scanner.scan(unit).batch as Batch);
    return Array.from({ length: numbers.length / INDEX_WIDTH }, (_, row) => {
      const at = row * INDEX_WIDTH;
      return {
        segment,
        start: numbers[at + START],
        length: numbers[at + LENGTH],
        part: numbers[at + PART],
      };
    });
  }

  /** The last selected records of a large segment, to show before the rest has been read. */
  tail(segment: Segment): Place[] {
    const cut =
      segment.size > POOL_SIZE && !segment.lost
        ? this.cutBefore(segment, segment.size - TAIL_SIZE)
        : undefined;
    return cut === undefined ? [] : this.within(segment, cut, segment.size);
  }

  private cutBefore({ fd, start, syntax, headers }: Segment, end: number): number | undefined {
    const { document, delimiter } = this.plan.reading;
    if (syntax !== 'lines' || document || (delimiter ?? '\n') !== '\n') return undefined;
    const cutter = cutterOf(headers?.at(0), this.scanner.parser, delimiter === undefined);
    const cut = cutBefore(
      cutter,
      (from) => readAt(fd, Buffer.allocUnsafe(end - from), from),
      start,
      end,
      true,
    );
    return cut > 0 ? cut : undefined;
  }

  private async scanOnPool(segment: Segment, end: number): Promise<void> {
    const cut = this.cutBefore(segment, end);
    if (cut === undefined) return;
    const before = this.bytesDone;
    const progress = (done: number): void => {
      this.signal.throwIfAborted();
      this.bytesDone = before + done;
    };
    const plan = { ...this.plan, inputNames: [segment.name] };
    const scan = new Scan(
      plan,
      [sourceOf(segment, cut)],
      makeSink,
      { ...this.observer, progress },
      { prompt: false },
    );
    try {
      for await (const batch of scan.batches()) this.deliver(segment, numbersOf(batch));
      const { tunedLines, plainLines } = sumTallies(
        (await scan.partialResults()).map(({ tally }) => tally),
      );
      this.progress.set(segment, {
        offset: cut,
        quiet: false,
        ended: false,
        atCut: true,
        linesBefore: tunedLines + plainLines,
      });
    } finally {
      scan.close();
    }
  }

  private step(segment: Segment, goal: Reach): void {
    const { offset: start, atCut, linesBefore } = this.reached(segment);
    const { settledSize = -1 } = segment;
    const end = Math.min(
      goal.offset,
      start + STEP_SIZE,
      settledSize > start ? settledSize : Infinity,
    );
    const quiet = end === goal.offset && goal.quiet;
    const ended = end === goal.offset && goal.ended;
    const closes = ended || end === settledSize;
    const unit = {
      sequence: 0,
      input: infoOf(segment, start),
      start,
      end,
      data: segment.fd,
      opens: atCut,
      closes,
      quiet,
      linesBefore,
    };
    const { batch, notices, failure, lines } = this.scanner.scan(unit);
    this.progress.set(segment, { offset: end, quiet, ended, atCut: closes, linesBefore: lines });
    this.bytesDone += end - start;
    this.deliver(segment, numbersOf(batch as Batch));
    for (const notice of notices) this.board.post(segment.input, notice, 0);
    if (failure === undefined) return;
    this.failed.add(segment);
    this.board.fail(segment.input, failure);
  }
}
