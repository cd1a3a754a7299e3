// One log as it grows: gives each of its bytes once, from its own file or from a copy of it.
import { within } from '../input/chunks.js';
import { hasWriter } from '../input/open-files.js';
import { fileChunks } from '../input/source.js';
import { elapsedMillis } from '../time/clock.js';
import type { Fingerprint } from './fingerprint.js';
import type { LogReader } from './generation.js';
import type { HeldFile } from './held-file.js';

/** What a log needs of the loop that follows it. */
export interface LogHost {
  readonly isStopped: boolean;
  /** Kept when some file may have changed. */
  tick(): Promise<void>;
  /** Takes charge of a reading that has begun. */
  supervise(reading: Promise<void>): void;
  keep(file: HeldFile): void;
  warn(message: string): void;
}

export interface Entrance {
  readonly isInitial?: boolean;
  readonly seenSize?: number;
  /** The log that was written before it. */
  readonly previous?: GrowingLog;
}

/** The wait of the logs that come after one. */
interface Handover {
  /** How far the log must be read first. */
  readonly size: number;
  /** Until when it may go on growing after that. */
  deadline?: number;
  readonly waiting: (() => void)[];
}

const CHUNK_SIZE = 256 * 1024;
/** How long a log is silent before it makes way for the next. */
const SILENCE_MS = 50;
/** The same, if its last line is unfinished. */
const LINE_SILENCE_MS = 300;
/** How long the next log waits for one that is still being written. */
const PATIENCE_MS = 500;
/** How long a log that has left its name is silent before its last line counts as whole. */
const LINGER_MS = 30_000;
const NAP_MS = 10;
/** The coarsest tick of a file's time. Within it, a file may change and show no sign. */
const FILE_TICK_MS = 2000;

export class GrowingLog {
  /** The file that it grows in. */
  carrier: HeldFile | undefined;
  /** The copy that has its rest, once its file has been truncated. */
  remains: HeldFile | undefined;
  isTruncated = false;
  /** Whether it has been truncated, and the search for a copy is not over. */
  awaitsCopy = false;
  /** Whether its file has left the name under which it is written. */
  isAway = false;
  isReading = false;
  /** Set for an archive that was there at the start: the size that its reader was given. */
  packedSize: number | undefined;
  /** Where its last reading ended. Infinity if none has, or if its reader has given up. */
  private position = Infinity;
  private grewAt: number;
  private handover: Handover | undefined;
  /** The version of its file that was last compared with the fingerprint. */
  private checkedVersion = -1;
  private nudge = (): void => {};

  /** A log with no reader is only known, so that its copies are. */
  constructor(
    readonly print: Fingerprint,
    private readonly file: HeldFile,
    readonly reader: LogReader | undefined,
    private readonly host: LogHost,
  ) {
    this.carrier = file;
    this.grewAt = elapsedMillis() - Math.max(0, Date.now() - file.modified);
  }

  get size(): number {
    return this.print.size;
  }

  /** Notes how far the log has grown, or that its file has been truncated. */
  refresh(): void {
    const { carrier, size } = this;
    if (!carrier) return;
    carrier.look();
    const isSettled = elapsedMillis() - carrier.changedAt > FILE_TICK_MS && !carrier.isArchive;
    if (isSettled && carrier.version === this.checkedVersion) return;
    this.checkedVersion = carrier.version;
    if (!this.print.extend(carrier)) this.loseCarrier();
    else if (this.size > size) this.grewAt = elapsedMillis();
  }

  start({ isInitial = false, seenSize = 0, previous }: Entrance): void {
    const { file, reader, host } = this;
    if (!reader) return;
    const isPacked = isInitial && file.isArchive;
    const size = isPacked ? file.storedSize : this.size;
    if (isPacked) {
      this.packedSize = size;
      this.carrier = undefined;
      host.keep(file);
    }
    this.isReading = true;
    this.position = Infinity;
    const reading = reader.read({
      fd: file.fd,
      initialSize: isInitial ? size : 0,
      seenSize,
      knownSize: size,
      isPacked,
      modified: file.modified / 1000,
      isInPlace: () => this.isInPlace(),
      hasMoreThan: (count) => this.size > count,
      keep: () => host.keep(file),
      turn: async () => previous?.makeWay(),
      chunks: (from, to) => (isPacked ? fileChunks(file.fd, from, size) : this.chunks(from, to)),
    });
    const ended = (): void => {
      this.isReading = false;
      this.endHandover();
    };
    host.supervise(reading.finally(ended));
  }

  /** A writer may go on with a file long after it has been rotated. */
  resumeIfGrown(): void {
    const hasGrown = this.reader && !this.isReading && this.position < this.size;
    if (hasGrown) this.start({ seenSize: this.position });
  }

  /** Kept when all that the log holds by now has been read, and has come out if it can. */
  private async makeWay(): Promise<void> {
    // Logs that are found together are all started first.
    await Promise.resolve();
    if (!this.host.isStopped) this.refresh();
    this.resumeIfGrown();
    if (!this.isReading) return;
    this.handover ??= { size: this.size, waiting: [] };
    const { waiting } = this.handover;
    this.nudge();
    await new Promise<void>((resolve) => waiting.push(resolve));
  }

  private endHandover(): void {
    for (const resolve of this.handover?.waiting ?? []) resolve();
    this.handover = undefined;
  }

  private isInPlace(): boolean {
    if (this.carrier && !this.print.isIn(this.carrier)) this.loseCarrier();
    return !this.isTruncated;
  }

  private loseCarrier(): void {
    this.carrier = undefined;
    this.isTruncated = true;
    this.awaitsCopy = true;
  }

  private async *chunks(from: number, to = Infinity): AsyncGenerator<Buffer> {
    const { host } = this;
    const isOpenEnded = to === Infinity;
    let at = Math.max(from, this.print.start);
    while (at < to && this.isReading) {
      if (at >= this.size && !host.isStopped) this.refresh();
      const chunk = this.bytesAt(at, Math.min(CHUNK_SIZE, this.size - at, to - at));
      at += chunk.length;
      if (chunk.length) yield chunk;
      else if (this.isOver()) break;
      if (isOpenEnded) this.limitHandover(at);
      // A backlog must not keep timers, signals and the other files waiting.
      if (chunk.length) await new Promise(setImmediate);
      else await this.rest();
    }
    if (!isOpenEnded) return;
    this.position = this.size;
    if (at >= this.size) return;
    const lost = `${this.size - at} of its bytes`;
    host.warn(`${this.reader?.path} was truncated before ${lost} were read, and no copy has them`);
  }

  /** Until a file may have changed, or the next log waits. */
  private async rest(): Promise<void> {
    const woken = new Promise<void>((resolve) => {
      this.nudge = resolve;
      void this.host.tick().then(resolve);
    });
    await (this.handover ? within(woken, NAP_MS) : woken);
  }

  private bytesAt(position: number, length: number): Buffer {
    const { carrier, remains, print } = this;
    if (length <= 0) return Buffer.alloc(0);
    if (carrier) {
      const bytes = carrier.read(position, length);
      if (bytes.length === length && print.isIn(carrier)) return bytes;
      this.loseCarrier();
    }
    const copied = remains?.read(position, length);
    const isCopied = copied?.length && remains && print.agreesWith(remains);
    return isCopied ? copied : Buffer.from(print.keptFrom(position).subarray(0, length));
  }

  /** Asked when there is nothing to read. */
  private isOver(): boolean {
    const { carrier, handover, isAway } = this;
    if (this.host.isStopped) return true;
    if (!carrier) return !this.awaitsCopy;
    if (carrier.isArchive) return !carrier.isBeingPacked;
    const silence = elapsedMillis() - this.grewAt;
    const hasLingered = isAway && silence > LINGER_MS;
    if (this.print.endsLine) return hasLingered || (handover !== undefined && silence > SILENCE_MS);
    const isLeft = isAway && handover !== undefined && silence > LINE_SILENCE_MS;
    if (!isLeft && !hasLingered) return false;
    if (!hasWriter(carrier.identity)) return true;
    this.grewAt = elapsedMillis();
    this.endHandover();
    return false;
  }

  /** A log that is still being written is read side by side with the next. */
  private limitHandover(position: number): void {
    const { handover, carrier } = this;
    if (!handover || position < handover.size || !carrier || carrier.isArchive) return;
    const now = elapsedMillis();
    handover.deadline ??= now + PATIENCE_MS;
    const isWritten = now - this.grewAt < LINE_SILENCE_MS;
    const keepsLine = !this.isAway && !this.print.endsLine;
    if (keepsLine || (isWritten && now > handover.deadline)) this.endHandover();
  }
}
