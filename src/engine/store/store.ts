// Keeps every record of growing inputs within reach, by its offsets, and keeps filtered views of
// them up to date.
import { LqError } from '../../grammar/errors.js';
import { readAt } from '../input/source.js';
import { type Observer, SILENT } from '../pass/observer.js';
import { taskOf } from '../pass/task-kind.js';
import { isSelective } from '../plan/plan.js';
import { type Criteria, parseCriteria } from '../run/criteria.js';
import { DEFAULT_READING, type Request, withDefaults } from '../run/request.js';
import { Session } from '../run/session.js';
import { LOCATION_WIDTH, locateTask, PART, START } from '../run/tasks/locate-task.js';
import { Intake } from './intake.js';
import { Locator, type Reach } from './locator.js';
import { RecordIndex } from './record-index.js';
import { RecordReader } from './record-reader.js';
import { type Place, type Segment, sourceOf } from './segment.js';
import { ARRIVAL_ORDER, timeOrder } from './time-order.js';
import { View } from './view.js';

export interface StoreObserver extends Pick<Observer, 'warn' | 'fail'> {
  /** Some view has other rows, or has come further. */
  changed(): void;
  /** Work in the background has thrown, and cannot go on. */
  crashed(error: unknown): void;
}

/** The main thread scans eight buffers at a time, and keys wait for that. */
const BUFFER_SIZE = 128 * 1024;
/** How often segments are looked at for growth. */
const POLL_MS = 30;
/** How long a segment is silent before its open entries come out. */
const QUIET_MS = 150;
const MAX_UNFINISHED_SIZE = 16 * 2 ** 20;

export const NO_SET_FROM_STDIN =
  'the viewer cannot read a set from standard input: put it in a file';

const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, POLL_MS));

export class Store {
  readonly index = new RecordIndex();
  order = ARRIVAL_ORDER;
  readonly all = new View(this, 'all');
  /** Whether some input may still grow. */
  isLive = true;
  private readonly closing = new AbortController();
  private readonly intake: Intake;
  private readonly locator: Locator;
  readonly reader: RecordReader;

  private constructor(
    private readonly request: Request,
    unfiltered: Session,
    private readonly observer: StoreObserver,
  ) {
    const { signal } = this.closing;
    this.intake = new Intake(
      {
        sources: request.sources,
        names: unfiltered.inputNames,
        list: request.laterFiles,
        newcomers: request.newcomers,
      },
      withDefaults(DEFAULT_READING, request.reading),
      signal,
      observer,
    );
    this.reader = new RecordReader(unfiltered.planOf(taskOf(locateTask, {})));
    this.locator = new Locator(unfiltered, observer, signal, (segment, numbers) => {
      const first = this.index.count;
      this.index.append(segment, numbers);
      for (let id = first; id < this.index.count; id++) this.all.add(id);
      this.all.provisional = this.notIndexed(this.all.provisional);
      this.report(this.all, this.locator);
    });
  }

  /** It reads nothing until `start`. */
  static async open(request: Request, observer: StoreObserver): Promise<Store> {
    const named = { ...request, inputNames: request.sources.map(({ name }) => name) };
    const unfiltered = await Session.open({ ...overSegments(named), criteria: {} }, SILENT);
    return new Store(named, unfiltered, observer);
  }

  /** Kept when the inputs have been opened. */
  start(): Promise<void> {
    const { signal } = this.closing;
    return new Promise((resolve) => {
      const started = (): void => {
        this.inBackground(this.keepIndexing(), signal);
        resolve();
      };
      const ended = (): void => {
        this.isLive = false;
        this.observer.changed();
      };
      this.inBackground(this.intake.run(started).then(ended).finally(resolve), signal);
    });
  }

  close(): void {
    this.closing.abort();
    this.intake.close();
  }

  /** For a file that the viewer writes, perhaps into a folder that it follows. */
  readonly neverRead = (path: string): void => this.intake.neverRead(path);

  /** Throws an `LqError` for bad criteria. It reads no input. */
  async bind(criteria: Criteria): Promise<Session> {
    if ((await parseCriteria(criteria)).setFiles.includes('-')) {
      throw new LqError(NO_SET_FROM_STDIN);
    }
    return Session.open({ ...overSegments(this.request), criteria }, SILENT);
  }

  /**
   * The records that a bound filter selects. The view is filled in the background, and follows the
   * inputs until `cancel`.
   */
  select(session: Session, cancel: AbortSignal): View {
    if (!isSelective(session.selection)) return this.all;
    const view = new View(this, 'some');
    this.inBackground(this.keepSelecting(view, session, cancel), cancel);
    return view;
  }

  /**
   * A request for a run over all that has arrived. It waits for archives that are still being
   * unpacked.
   */
  async snapshot(criteria: Criteria, cancel: AbortSignal): Promise<Request> {
    await this.untilLoaded(cancel);
    const wholeSize = (segment: Segment): number =>
      this.goalOf(segment).quiet ? segment.size : this.index.endOf(segment);
    const sources = this.segments
      .filter(({ lost, size }) => !lost && size > 0)
      .map((segment) => sourceOf(segment, wholeSize(segment)));
    return { ...overSegments(this.request), sources, inputNames: undefined, criteria };
  }

  private get segments(): readonly Segment[] {
    return this.intake.segments;
  }

  private inBackground(work: Promise<void>, signal: AbortSignal): void {
    work.catch(
      (error) => signal.aborted || this.closing.signal.aborted || this.observer.crashed(error),
    );
  }

  private goalOf({ size, ended, filled, grewAt }: Segment): Reach {
    return {
      offset: size,
      ended,
      quiet: ended || (filled && performance.now() - grewAt > QUIET_MS),
    };
  }

  private notIndexed(places: readonly Place[]): Place[] {
    return places.filter(
      ({ segment, start, part }) =>
        start >= this.index.endOf(segment) && this.index.find(segment, start, part) < 0,
    );
  }

  private report(view: View, locator: Locator): void {
    if (view.progress !== undefined) {
      view.progress = locator.bytesDone / this.segments.reduce((sum, { size }) => sum + size, 1);
    }
    this.observer.changed();
  }

  private async untilLoaded(cancel: AbortSignal): Promise<void> {
    while (this.all.progress !== undefined) {
      await pause();
      cancel.throwIfAborted();
      this.closing.signal.throwIfAborted();
    }
  }

  private tailOf(locator: Locator): Place[] {
    const last = this.segments.at(-1);
    return last ? locator.tail(last) : [];
  }

  /** What stands after the last whole record of each silent segment. */
  private unfinished(locator: Locator): Place[] {
    return this.segments.flatMap((segment) => {
      const { offset, quiet, atCut } = this.locator.reached(segment);
      const start = this.index.endOf(segment);
      const isDocument = segment.syntax === 'http' || this.request.reading?.document;
      if (!quiet || atCut || segment.lost || isDocument) return [];
      if (offset <= start || offset - start > MAX_UNFINISHED_SIZE) return [];
      const rest = readAt(segment.fd, Buffer.alloc(Math.min(offset - start, 256)), start);
      const closesArray = /^[\s,\]]*$/.test(rest.toString());
      return closesArray ? [] : locator.within(segment, start, offset);
    });
  }

  /**
   * What the inputs held at the start comes first, input by input; after that, records come as they
   * arrive.
   */
  private async keepIndexing(): Promise<void> {
    const { all, locator } = this;
    all.provisional = this.tailOf(locator);
    this.observer.changed();
    await pause();
    for (const segment of this.segments.toSorted((a, b) => a.input - b.input)) {
      for (let filled = false; !filled; ) {
        filled = segment.filled;
        const moved = await locator.advance(segment, this.goalOf(segment));
        if (!moved && !filled) await pause();
        this.closing.signal.throwIfAborted();
      }
    }
    if (this.request.sort) this.order = await timeOrder(this.index);
    await this.follow(all, locator, (segment) => this.goalOf(segment), this.closing.signal);
  }

  private async keepSelecting(view: View, session: Session, cancel: AbortSignal): Promise<void> {
    let latest = -1;
    const add = (segment: Segment, start: number, part: number): void => {
      latest = this.index.find(segment, start, part, latest);
      if (latest >= 0) view.add(latest);
    };
    const locator: Locator = new Locator(session, SILENT, cancel, (segment, numbers) => {
      this.closing.signal.throwIfAborted();
      for (let at = 0; at < numbers.length; at += LOCATION_WIDTH) {
        add(segment, numbers[at + START], numbers[at + PART]);
      }
      this.report(view, locator);
    });
    // The list shows its end, so that is searched first.
    view.provisional = this.tailOf(locator);
    await this.untilLoaded(cancel);
    for (const { segment, start, part } of view.provisional) add(segment, start, part);
    view.provisional = [];
    await this.follow(view, locator, (segment) => this.locator.reached(segment), cancel);
  }

  private async follow(
    view: View,
    locator: Locator,
    goalOf: (segment: Segment) => Reach,
    signal: AbortSignal,
  ): Promise<void> {
    while (!signal.aborted && !this.closing.signal.aborted) {
      let moved = view.progress !== undefined;
      for (const segment of this.segments) {
        moved = (await locator.advance(segment, goalOf(segment))) || moved;
      }
      if (moved) {
        view.provisional = this.unfinished(locator);
        view.progress = undefined;
        this.observer.changed();
      }
      await pause();
    }
  }
}

/** Segments are decoded already, and may grow to any size. */
function overSegments(request: Request): Request {
  return {
    ...request,
    sources: request.sources.map((source) => ({ ...source, size: undefined })),
    reading: { ...request.reading, encoding: undefined },
    tuning: { ...request.tuning, bufferSize: request.tuning?.bufferSize ?? BUFFER_SIZE },
    follow: undefined,
  };
}
