// Where requests wait for lq to read them. A request is done only when the reader has taken all
// its lines and has come back for more, which is how a slow reader slows the senders.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Bell } from '../../input/bell.js';
import { asBuffer } from '../../input/chunks.js';
import { Rejection } from './limits.js';
import type { Payload, Transcoder } from './transcoder.js';
import type { Transcoded, TranscodingThread } from './transcoding-thread.js';

interface Waiting {
  readonly payload: Payload;
  /** Set if the other thread has been given it: `left` if that could not finish it. */
  ahead?: 'busy' | 'left' | Transcoded;
  /** From now on it can be neither refused for waiting nor withdrawn. */
  begin(): void;
  accept(rejected: number): void;
  refuse(error: unknown): void;
}

/** So many requests may be held as lines before their turn. */
const MAX_AHEAD = 2;

const closing = (): Rejection => new Rejection('busy', 'lq is ending');

export class Inbox {
  private readonly waiting = new Set<Waiting>();
  private readonly bell = new Bell();
  private current: Waiting | undefined;
  private isClosed = false;

  constructor(
    private readonly transcoder: Transcoder,
    private readonly thread: TranscodingThread | undefined,
    private readonly waitMillis: number,
  ) {}

  /**
   * Gives how many records were rejected; all the others have been taken. Otherwise it throws a
   * `Rejection`. If `senderLeft` fires first the request is withdrawn, since it will be sent again.
   */
  deliver(payload: Payload, senderLeft: AbortSignal): Promise<number> {
    if (this.isClosed || senderLeft.aborted) return Promise.reject(closing());
    return new Promise((accept, reject) => {
      const giveUp = (): void =>
        refuse(new Rejection('busy', "lq's output is not being read fast enough: send it again"));
      const timer = setTimeout(giveUp, this.waitMillis);
      const begin = (): void => {
        clearTimeout(timer);
        senderLeft.removeEventListener('abort', giveUp);
        this.waiting.delete(request);
      };
      const refuse = (error: unknown): void => {
        begin();
        reject(error);
      };
      const request: Waiting = { payload, begin, accept, refuse };
      senderLeft.addEventListener('abort', giveUp);
      this.waiting.add(request);
      this.bell.ring();
    });
  }

  /** Requests that wait at the same time may come out in any order. */
  async *chunks(): AsyncGenerator<Buffer> {
    while (!this.isClosed) {
      const request = [...this.waiting].find(({ ahead }) => ahead !== 'busy');
      if (request) yield* this.take(request);
      else await this.bell.wait();
      // Replies go out, and other requests come in.
      await nextTurn();
    }
  }

  close(): void {
    this.isClosed = true;
    this.thread?.close();
    for (const request of [this.current, ...this.waiting]) request?.refuse(closing());
    this.bell.ring();
  }

  private *take(request: Waiting): Generator<Buffer> {
    const { ahead, payload } = request;
    this.current = request;
    request.begin();
    this.workAhead();
    try {
      if (typeof ahead === 'object') {
        yield* ahead.chunks.map(asBuffer);
        request.accept(ahead.rejected);
      } else request.accept(yield* this.transcoder.chunksOf(payload));
    } catch (error) {
      request.refuse(error);
    }
    this.current = undefined;
  }

  private workAhead(): void {
    const all = [...this.waiting];
    const room = MAX_AHEAD - all.filter(({ ahead }) => ahead && ahead !== 'left').length;
    for (const request of all.filter(({ ahead }) => !ahead).slice(0, room)) {
      const working = this.thread?.offer(request.payload);
      if (working) request.ahead = 'busy';
      void working?.then((result) => {
        request.ahead = result ?? 'left';
        this.bell.ring();
      });
    }
  }
}
