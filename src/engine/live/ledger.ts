// Tells by content whether a file is a new log, a copy of a known one, or the rest of one.
import { elapsedMillis } from '../time/clock.js';
import { Fingerprint } from './fingerprint.js';
import type { LogReader } from './generation.js';
import { GrowingLog, type LogHost } from './growing-log.js';
import { PROBE_SIZE } from './held-file.js';
import type { FollowedName, FoundFile } from './sightings.js';
import type { Survey } from './survey.js';

/** A log that is to be read. */
export interface Arrival {
  readonly file: FoundFile;
  readonly log: GrowingLog;
  readonly name: FollowedName;
  /** How much of it has been read in another file. */
  readonly seenSize: number;
}

export interface LedgerHost extends LogHost {
  readerOf(name: FollowedName): LogReader;
}

/** Two logs may share this many bytes by chance, as a banner or a header. */
const BANNER_SIZE = 4096;
/** How long a file that is being written over gets to come up to its old size. */
const REWRITE_MS = 300;
const MAX_LOGS = 2000;

const isPlain = ({ content }: FoundFile): boolean => !content.isArchive;

/** An original is older than its copies, and quicker to read than its archives. */
const originalFirst = ({ content: a }: FoundFile, { content: b }: FoundFile): number =>
  Number(a.isArchive) - Number(b.isArchive) || a.born - b.born || b.size - a.size;

export class Ledger {
  private logs: GrowingLog[] = [];
  /** Of the archives that were there at the start, those of which only a probe is known. */
  private readonly probed = new Map<GrowingLog, FoundFile>();
  private readonly copied = new WeakSet<GrowingLog>();
  private readonly rewrites = new WeakMap<Fingerprint, number>();
  private arrivals: Arrival[] = [];
  private isFirst = true;
  private isLast = false;

  constructor(
    private readonly survey: Survey,
    private readonly host: LedgerHost,
  ) {}

  /** Decides on what the survey has found. If `isLast`, nothing is put off. */
  async settle(isLast: boolean): Promise<Arrival[]> {
    this.isLast = isLast;
    const files = [...this.survey.files.values()].sort(originalFirst);
    for (const file of files) await this.unpack(file);
    const undecided = (): FoundFile[] => files.filter((file) => file.isUndecided && file.print);
    for (const file of undecided()) {
      if (!this.isOriginal(file)) this.noteCopy(file);
    }
    for (const file of files) await this.recoverFrom(file, files);
    for (const file of undecided()) {
      if (this.isOriginal(file)) this.takeOriginal(file);
    }
    for (const file of undecided()) {
      if (!this.isOriginal(file)) await this.takeSuspect(file);
    }
    for (const file of files.filter(({ print }) => !print)) this.passBlank(file);
    this.forgetOldest();
    this.isFirst = false;
    return this.arrivals.splice(0);
  }

  private isOriginal(file: FoundFile): boolean {
    return file.isOwnOutput || (isPlain(file) && this.survey.isWritten(file.home));
  }

  private async unpack(file: FoundFile): Promise<void> {
    const { content, log } = file;
    if (!content.isStale || (content.isResting && !this.isLast)) return;
    for (const probed of file.copyOf.filter((one) => this.probed.get(one) === file)) {
      await content.unpack(Infinity, probed.packedSize);
      probed.print.extend(content);
      this.probed.delete(probed);
    }
    await content.unpack(log ? Infinity : PROBE_SIZE);
    log?.refresh();
    if (log) return;
    file.print = Fingerprint.of(content);
    file.isUndecided = true;
  }

  /** The logs that are the same as the file, as far as both go. */
  private agreeing({ print, content }: FoundFile): GrowingLog[] {
    const alike = this.logs.filter((log) => print && log.print.opensLike(print));
    for (const log of alike) log.refresh();
    return alike.filter((log) => log.print.agreesWith(content));
  }

  /** Whether the file has nothing of its own. */
  private noteCopy(file: FoundFile): boolean {
    const { size, isProbed } = file.content;
    const holds = (log: GrowingLog): boolean => {
      if (log.awaitsCopy || this.probed.has(log)) return true;
      const mayLackRest = isProbed && log.isTruncated && !this.copied.has(log);
      return size <= log.size && !mayLackRest;
    };
    const logs = this.agreeing(file).filter(holds);
    if (logs.length === 0) return false;
    file.copyOf = logs;
    file.isUndecided = false;
    return true;
  }

  private async recoverFrom({ truncated }: FoundFile, files: FoundFile[]): Promise<void> {
    for (const log of truncated.splice(0)) {
      const copies = files.filter((file) => !file.log && file.copyOf.includes(log));
      const mayBeCopy = (file: FoundFile): boolean => !file.print || copies.includes(file);
      const isPacking = files.some((file) => file.content.isBeingPacked && mayBeCopy(file));
      if (isPacking && !copies.some(isPlain) && !this.isLast) truncated.push(log);
      else await this.recover(log, copies);
    }
  }

  /** Gives a truncated log the copy that has most of it. */
  private async recover(log: GrowingLog, copies: FoundFile[]): Promise<void> {
    let best: FoundFile | undefined;
    for (const copy of copies.sort((a, b) => a.content.modified - b.content.modified)) {
      const { content } = copy;
      // A compressor gives its archive the time of the file that it packs.
      const isOfBest = !isPlain(copy) && best && content.modified <= best.content.modified;
      if (isOfBest && best && isPlain(best)) continue;
      if (content.isProbed) await content.unpack(Infinity);
      if (!log.print.agreesWith(content)) {
        copy.isUndecided = true;
      } else if (content.size > (best?.content.size ?? 0)) {
        log.print.extend(content);
        best = copy;
      }
    }
    log.remains = best?.content;
    log.awaitsCopy = false;
    if (best) this.copied.add(log);
    else if (log.reader) {
      const risk = 'lines that were written just before that may be missing';
      this.host.warn(`${log.reader.path} was truncated, and no copy of it was found: ${risk}`);
    }
  }

  /** A file under a name that is written to is new, unless it is the old one written again. */
  private takeOriginal(file: FoundFile): void {
    const { home, print, content } = file;
    const agreeing = this.isFirst ? [] : this.agreeing(file).filter(({ reader }) => reader);
    const replaced = agreeing.find((log) => log === home?.log && !this.survives(log));
    if (print && replaced && content.size <= replaced.size && !this.isLast) {
      const since = this.rewrites.get(print) ?? elapsedMillis();
      this.rewrites.set(print, since);
      if (elapsedMillis() - since < REWRITE_MS) return;
    }
    const isContinued = (log: GrowingLog): boolean => {
      if (log.size >= BANNER_SIZE) return log.size <= content.size;
      return log === replaced && log.size < content.size;
    };
    this.take(file, home, agreeing.filter(isContinued));
  }

  /** Whether it has been rotated, rather than deleted or written over. */
  private survives(log: GrowingLog): boolean {
    const isCopied = [...this.survey.files.values()].some(({ copyOf }) => copyOf.includes(log));
    return isCopied || log.awaitsCopy || log.carrier?.isDeleted === false;
  }

  private async takeSuspect(file: FoundFile): Promise<void> {
    const { content } = file;
    const earlier = file.copyOf;
    if (this.noteCopy(file)) return;
    const name = file.rotatedFrom ?? file.home;
    if (content.isProbed && name && !this.isFirst) {
      await content.unpack(Infinity);
      file.print = Fingerprint.of(content);
      if (!file.print || this.noteCopy(file)) return;
    }
    const isRotation = !isPlain(file) || !file.home || this.survey.baseOf(file.home) !== undefined;
    const isContinued = (log: GrowingLog): boolean => {
      const isCutOff = log.isTruncated || log.packedSize !== undefined;
      const isItsCopy = earlier.includes(log) || (log.isTruncated && !this.copied.has(log));
      return log.size >= BANNER_SIZE || (isRotation && isCutOff && isItsCopy);
    };
    this.take(file, name, this.isFirst ? [] : this.agreeing(file).filter(isContinued));
  }

  /** An archive that gives nothing at the start goes to its reader, who tells why. */
  private passBlank(file: FoundFile): void {
    const { content, home } = file;
    const isBeingWritten = Date.now() - content.modified < REWRITE_MS;
    const isUnreadable = content.isArchive && content.fault !== undefined && !isBeingWritten;
    if (this.isFirst && home && isUnreadable) this.take(file, home, []);
    file.isUndecided = false;
  }

  /** `continued` are the logs that the file holds whole, and goes on from. */
  private take(file: FoundFile, name: FollowedName | undefined, continued: GrowingLog[]): void {
    const { content } = file;
    const isOwnOutput = file.isOwnOutput || name?.file?.isOwnOutput === true;
    const reader = name && !isOwnOutput ? this.host.readerOf(name) : undefined;
    const log = new GrowingLog(file.print ?? new Fingerprint(), content, reader, this.host);
    this.logs.push(log);
    // An archive that is there at the start is read as it stands, without being unpacked to disk.
    const isPacked = content.isArchive && (this.isFirst || !reader);
    if (isPacked) log.carrier = undefined;
    if (isPacked && content.isProbed) this.probed.set(log, file);
    file.log = isPacked ? undefined : log;
    file.copyOf = isPacked ? [log] : [];
    file.isExplained ||= isPacked;
    file.isUndecided = false;
    const seenSize = Math.max(0, ...continued.map(({ size }) => size));
    if (name && reader) this.arrivals.push({ file, log, name, seenSize });
  }

  private forgetOldest(): void {
    if (this.logs.length <= 2 * MAX_LOGS) return;
    const copied = new Set([...this.survey.files.values()].flatMap(({ copyOf }) => copyOf));
    const hasGone = (log: GrowingLog): boolean => !log.carrier && !copied.has(log);
    const forgotten = new Set(this.logs.filter(hasGone).slice(0, -MAX_LOGS));
    this.logs = this.logs.filter((log) => !forgotten.has(log));
    for (const log of forgotten) this.probed.delete(log);
  }
}
