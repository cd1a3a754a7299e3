// One container as a source: its log so far, or followed through its restarts and the engine's.
import { type Chunks, onAbort } from '../../input/chunks.js';
import type { InputObserver, Source } from '../../input/source.js';
import type { Reading } from '../../plan/plan.js';
import { type Container, type DockerApi, EngineAway, EngineRefusal } from './api.js';
import { type ContainerExit, EntryWriter } from './entries.js';
import { cursorAtTail } from './last-records.js';
import { LogCursor } from './log-cursor.js';
import type { RunHistory } from './run-history.js';
import { type Stamp, stampOf } from './stamp.js';

export interface ContainerRequest {
  readonly since?: Stamp;
  readonly until?: Stamp;
  /** How many of the last records come first; undefined for all. */
  readonly tail?: number;
  readonly api: DockerApi;
  readonly container: Container;
  readonly reading: Reading;
  /** Set if it is to be followed. */
  readonly history?: RunHistory;
}

const RETRY_MS = 500;
/** After this silence, what waited for more of the log waits no longer. */
const SILENCE_MS = 500;
/** An engine that starts or stops may refuse for a moment. */
const MAX_REFUSALS = 6;
const NOT_READABLE = 501;

class ContainerLog {
  private readonly writer: EntryWriter;
  private cursor: LogCursor;
  private awaitsTail: boolean;

  constructor(
    private readonly request: ContainerRequest,
    private readonly observer: InputObserver | undefined,
    private readonly signal: AbortSignal,
  ) {
    this.writer = new EntryWriter(request.container);
    this.cursor = this.newCursor();
    this.awaitsTail = request.tail !== undefined;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    const { history } = this.request;
    let failure: { error: unknown } | undefined;
    try {
      yield* history ? this.followed(history) : this.backlog();
    } catch (error) {
      if (this.signal.aborted) return;
      failure = { error };
    }
    yield this.entries(history?.exits.length, true);
    if (failure) throw failure.error;
  }

  private async *backlog(): AsyncGenerator<Buffer> {
    if (this.awaitsTail) return this.readTail();
    for await (const chunk of await this.openLog(false)) {
      this.cursor.add(chunk);
      yield this.entries();
    }
    this.cursor.end();
  }

  /** The engine ends a reading when the container stops, so each run has one of its own. */
  private async *followed(history: RunHistory): AsyncGenerator<Buffer> {
    const { api, container, until } = this.request;
    const { signal } = this;
    onAbort(signal, () => history.bell.ring());
    let startsRead = 0;
    let refusals = 0;
    let isCutOff = true;
    while (!signal.aborted) {
      const { changes, starts } = history;
      const exitsBefore = [...history.exits];
      try {
        if (this.awaitsTail) await this.readTail();
        yield this.entries();
        const log = await this.openLog(true);
        isCutOff = true;
        yield* this.readOn(log, history);
        [isCutOff, startsRead, refusals] = [false, starts, 0];
        // Only of these is it sure that all the lines before them have been read.
        yield this.entries(history.exits.filter((exit) => exitsBefore.includes(exit)).length);
        if (until !== undefined && until < stampOf({ sec: Date.now() / 1000, nano: 0 })) return;
        const state = await api.inspect(container.id);
        if (state?.isRunning === false) yield this.entries(0, true);
        if (history.changes === changes) await history.bell.wait(waitAfter(state));
      } catch (error) {
        if (error instanceof EngineRefusal && error.meansGone) {
          if (isCutOff || history.starts > startsRead) this.tellOfLoss();
          return await this.lastEvents(history);
        }
        const isRefusal = error instanceof EngineRefusal && error.status !== NOT_READABLE;
        const mayPass = isRefusal ? ++refusals < MAX_REFUSALS : error instanceof EngineAway;
        if (!mayPass) throw error;
        await history.bell.wait(RETRY_MS);
      }
    }
  }

  /** A container can be gone before the event of its exit has come. */
  private async lastEvents(history: RunHistory): Promise<void> {
    let mayCome = true;
    while (mayCome && history.exits.length === 0 && !this.signal.aborted) {
      mayCome = await history.bell.wait(SILENCE_MS);
    }
  }

  private async *readOn(log: Chunks, history: RunHistory): AsyncGenerator<Buffer> {
    const { cursor } = this;
    const chunks = log[Symbol.asyncIterator]();
    for (;;) {
      let hasCome = false;
      const announce = (): void => {
        hasCome = true;
        history.bell.ring();
      };
      const next = chunks.next();
      next.then(announce, announce);
      while (!hasCome) {
        const isWaiting = history.exits.length > 0 || cursor.joiner.hasStub;
        if (await history.bell.wait(isWaiting ? SILENCE_MS : Infinity)) continue;
        cursor.joiner.finishStubs(cursor.lines);
        yield this.entries(history.exits.length);
      }
      const step = await next;
      if (step.done) return cursor.end();
      cursor.add(step.value);
      yield this.entries();
    }
  }

  private openLog(follow: boolean): Promise<Chunks> {
    const { api, container, until } = this.request;
    return api.logs(container.id, { since: this.cursor.open(), until, follow }, this.signal);
  }

  private async readTail(): Promise<void> {
    const { api, container, reading, tail: count = 0 } = this.request;
    this.cursor = await cursorAtTail({
      count,
      reading,
      writer: this.writer,
      newCursor: () => this.newCursor(),
      // With `until`, a short answer would not mean that the log has no more.
      fetch: (cursor, tail) => api.logs(container.id, { since: cursor.open(), tail }, this.signal),
    });
    this.awaitsTail = false;
  }

  /**
   * Takes the lines that are whole, with each exit between the runs that it parts. `dueExits` of
   * the oldest exits come out in any case, and with `isOver` so do unfinished lines.
   */
  private entries(dueExits = 0, isOver = false): Buffer {
    const { cursor, writer } = this;
    const exits = this.request.history?.exits ?? [];
    const exitsToLeave = exits.length - dueExits;
    const takeExit = (): string => writer.exit(exits.shift() as ContainerExit);
    if (isOver) cursor.joiner.finishAll(cursor.lines);
    else if (dueExits > 0) cursor.joiner.finishStubs(cursor.lines);
    let text = '';
    for (const line of cursor.lines.splice(0)) {
      while (exits[0]?.endOfRun !== undefined && exits[0].endOfRun < line.stamp) text += takeExit();
      text += writer.line(line);
    }
    while (exits.length > exitsToLeave) text += takeExit();
    return Buffer.from(text, 'latin1');
  }

  private newCursor(): LogCursor {
    const { container, since, reading } = this.request;
    const { maxMessageSize } = reading;
    const oversize = (stamp: Stamp): void => {
      const fault = `the line of ${stamp} is over ${maxMessageSize} bytes and was skipped`;
      this.observer?.fail(`${container.name}: ${fault}: raise --max-message-size to read it`);
    };
    return new LogCursor(since, maxMessageSize, oversize);
  }

  private tellOfLoss(): void {
    this.observer?.warn(
      `${this.request.container.name} was removed before its log was read to the end, ` +
        'so lines may be missing: run it without --rm',
    );
  }
}

/** A reading that ends while its container runs was ended by something in between. */
const waitAfter = (state: { isRunning: boolean } | undefined): number =>
  state?.isRunning === false ? Infinity : RETRY_MS;

async function* withoutEmpty(chunks: Chunks): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) if (chunk.length > 0) yield chunk;
}

export function containerSource(request: ContainerRequest): Source {
  return {
    name: request.container.name,
    flag: `--docker=${request.container.name}`,
    size: undefined,
    known: { columns: undefined },
    open(observer) {
      const closing = new AbortController();
      return {
        chunks: withoutEmpty(new ContainerLog(request, observer, closing.signal).chunks()),
        isBacklog: request.history === undefined,
        modified: Date.now() / 1000,
        close: () => closing.abort(),
      };
    },
  };
}
