// Where requests wait for lq to read them. A request is done only when the reader has taken all
// its lines and has come back for more, which is how a slow reader slows the senders.
import { Bell } from '../bell.js';
import { type ExportedScope, linesOfExport } from './export-request.js';
import { Refusal } from './limits.js';

interface Waiting {
  /** It is called at the request's turn, so that only one request is ever held decoded. */
  decode(): ExportedScope[];
  /** From now on it can be neither refused for waiting nor withdrawn. */
  begin(): void;
  accept(rejected: number): void;
  refuse(error: unknown): void;
}

/** In characters. */
const CHUNK_SIZE = 256 * 1024;
/** The most bytes of UTF-8 that a character of a string takes. */
const MAX_BYTES_PER_CHARACTER = 3;

const closing = (): Refusal => new Refusal('busy', 'lq is ending');

export class Inbox {
  private readonly waiting = new Set<Waiting>();
  private readonly bell = new Bell();
  private current: Waiting | undefined;
  private isClosed = false;

  /** A record whose line has over `maxLineSize` bytes is rejected. */
  constructor(
    private readonly maxLineSize: number,
    private readonly waitMillis: number,
  ) {}

  /**
   * Gives how many records were rejected; all the others have been taken. Otherwise it throws a
   * `Refusal`. If `senderLeft` fires first the request is withdrawn, since it will be sent again.
   */
  deliver(decode: Waiting['decode'], senderLeft: AbortSignal): Promise<number> {
    if (this.isClosed || senderLeft.aborted) return Promise.reject(closing());
    return new Promise((accept, reject) => {
      const giveUp = (): void =>
        refuse(new Refusal('busy', "lq's output is not being read fast enough: send it again"));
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
      const request: Waiting = { decode, begin, accept, refuse };
      senderLeft.addEventListener('abort', giveUp);
      this.waiting.add(request);
      this.bell.ring();
    });
  }

  async *chunks(): AsyncGenerator<Buffer> {
    while (!this.isClosed) {
      const [request] = this.waiting;
      if (!request) {
        await this.bell.wait();
        continue;
      }
      this.current = request;
      request.begin();
      try {
        request.accept(yield* this.chunksOf(request.decode()));
      } catch (error) {
        request.refuse(error);
      }
      this.current = undefined;
    }
  }

  close(): void {
    this.isClosed = true;
    for (const request of [this.current, ...this.waiting]) request?.refuse(closing());
    this.bell.ring();
  }

  private *chunksOf(scopes: readonly ExportedScope[]): Generator<Buffer, number> {
    const { maxLineSize } = this;
    let rejected = 0;
    let text = '';
    for (const line of linesOfExport(scopes)) {
      const mayBeTooLong = line.length * MAX_BYTES_PER_CHARACTER > maxLineSize;
      if (mayBeTooLong && Buffer.byteLength(line) > maxLineSize) rejected++;
      else text += line;
      if (text.length < CHUNK_SIZE) continue;
      yield Buffer.from(text);
      text = '';
    }
    if (text) yield Buffer.from(text);
    return rejected;
  }
}
