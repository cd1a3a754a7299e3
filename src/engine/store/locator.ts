// Finds where the records that a session selects are: a segment's past in a pass, and its growth a
// step at a time, on this thread.
import { readAt } from '../input/source.js';
import type { Observer } from '../pass/observer.js';
import { runPass } from '../pass/run-pass.js';
import { emptyTally, linesRead, type Tally } from '../pass/tally.js';
import { taskOf } from '../pass/task-kind.js';
import type { Batch } from '../plan/cursor.js';
import { endsAtLineFeeds, type IndexFolder, type Plan } from '../plan/plan.js';
import { openPass } from '../run/passes.js';
import type { Session } from '../run/session.js';
import { openSink } from '../run/tasks/index.js';
import {
  LENGTH,
  LOCATION_WIDTH,
  locateTask,
  locationsIn,
  PART,
  START,
} from '../run/tasks/locate-task.js';
import { cutBefore, cutterOf } from '../scan/cutter.js';
import { NoticeBoard } from '../scan/notice-board.js';
import { kernelModuleFor, Scanner } from '../scan/scanner.js';
import { wholeUnit } from '../scan/unit.js';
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

/** Takes a batch of the `locate` task. */
export type Deliver = (segment: Segment, numbers: Float64Array) => void;

/** The bytes that are scanned between two looks at the keyboard. */
const STEP_SIZE = 256 * 1024;
/** The bytes that are worth worker threads. */
const POOL_SIZE = 4 * 2 ** 20;
/** How much of a large segment's end is shown first. */
const TAIL_SIZE = 256 * 1024;
/** A reader's key that is no segment's. */
const ONE_OFF = -1;

function hasReached(now: Reach, goal: Reach): boolean {
  if (now.ended) return true;
  const isQuietEnough = now.quiet || !goal.quiet;
  return now.offset >= goal.offset && isQuietEnough && !goal.ended;
}

export class Locator {
  /** The bytes that have been scanned, in all segments. */
  bytesDone = 0;
  private readonly plan: Plan;
  private readonly indexFolder: IndexFolder | undefined;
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
    const plan = session.planOf(taskOf(locateTask, {}));
    this.plan = { ...plan, selection: { ...plan.selection, diagnostics: [] }, numbersLines: false };
    this.indexFolder = session.request.indexFolder;
    this.scanner = new Scanner(this.plan, openSink, kernelModuleFor(plan));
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
    const isDone = (now: Reach): boolean =>
      segment.lost || this.failed.has(segment) || hasReached(now, goal);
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
    const unit = wholeUnit(input, segment.fd, start, end);
    const numbers = locationsIn(this.scanner.scan(unit).batch as Batch);
    return Array.from({ length: numbers.length / LOCATION_WIDTH }, (_, row) => {
      const at = row * LOCATION_WIDTH;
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
    if (segment.size <= POOL_SIZE || segment.lost) return [];
    const cut = this.cutBefore(segment, segment.size - TAIL_SIZE);
    return cut === undefined ? [] : this.within(segment, cut, segment.size);
  }

  private cutBefore({ fd, start, syntax, headers }: Segment, end: number): number | undefined {
    const { reading } = this.plan;
    if (syntax !== 'lines' || !endsAtLineFeeds(reading)) return undefined;
    const cutter = cutterOf(headers?.at(0), this.scanner.parser, reading.delimiter === undefined);
    const read = (from: number): Buffer => readAt(fd, Buffer.allocUnsafe(end - from), from);
    const cut = cutBefore(cutter, read, start, end, true);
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
    const pass = openPass({
      plan: { ...this.plan, inputNames: [segment.name] },
      sources: [sourceOf(segment, cut)],
      observer: { ...this.observer, progress },
      prompt: false,
      indexFolder: this.indexFolder,
    });
    let tally = emptyTally();
    const onClose = (seen: Tally): void => {
      tally = seen;
    };
    for await (const batch of runPass(pass, { onClose })) this.deliver(segment, locationsIn(batch));
    const linesBefore = linesRead(tally);
    this.progress.set(segment, {
      offset: cut,
      quiet: false,
      ended: false,
      atCut: true,
      linesBefore,
    });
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
    this.deliver(segment, locationsIn(batch as Batch));
    for (const notice of notices) this.board.post(segment.input, notice, 0);
    if (failure === undefined) return;
    this.failed.add(segment);
    this.board.fail(segment.input, failure);
  }
}
