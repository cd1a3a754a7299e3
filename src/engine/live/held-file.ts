// An open file, read as the bytes of a log whether or not it is compressed.
import { type BigIntStats, closeSync, constants, fstatSync, openSync } from 'node:fs';
import type { Chunks } from '../input/chunks.js';
import { opensPacked } from '../input/decode.js';
import { decompressorFor, mayBecomeCompressed } from '../input/decompress.js';
import { identityOf } from '../input/open-files.js';
import { fileChunks, readAt, reasonOf } from '../input/source.js';
import { TAR_BLOCK } from '../input/tar.js';
import { TempFile } from '../input/temp-file.js';
import { elapsedMillis } from '../time/clock.js';
import type { Readable } from './fingerprint.js';

/** How much of an archive is unpacked to tell which log it holds. */
export const PROBE_SIZE = 64 * 1024;
/** A faulty archive that has changed this lately is taken to be still in the making. */
const PACKING_MS = 2000;
/** An archive that keeps growing is unpacked again for at most a fifth of the time. */
const REST_FACTOR = 4;
const MAX_MEASURED_SIZE = 2 ** 20;
const NOT_FOLLOWED =
  'it is an archive of other files, which is read only if it is there at the start';

const millisOf = (nanos: bigint): number => Number(nanos / 1000n) / 1000;

/** What has come out of an archive. Past the probe's size it is kept on disk. */
class Unpacked implements Readable {
  size = 0;
  /** Whether the archive has more than was asked for. */
  isCut = false;
  fault: string | undefined;
  private probe: Buffer = Buffer.alloc(0);
  private file: TempFile | undefined;

  async fill(chunks: Chunks, limit: number): Promise<void> {
    for await (const chunk of chunks) {
      const wanted = chunk.subarray(0, Math.min(chunk.length, limit - this.size));
      this.append(wanted);
      this.isCut = wanted.length < chunk.length;
      if (this.isCut) return;
      await new Promise(setImmediate);
    }
  }

  read(position: number, length: number): Buffer {
    if (this.file) return readAt(this.file.fd, Buffer.allocUnsafe(length), position);
    return this.probe.subarray(position, position + length);
  }

  close(): void {
    this.file?.close();
  }

  private append(bytes: Buffer): void {
    if (!this.file && this.size + bytes.length > PROBE_SIZE) {
      this.file = new TempFile();
      this.file.append(this.probe);
    }
    if (this.file) this.file.append(bytes);
    else this.probe = Buffer.concat([this.probe, bytes]);
    this.size += bytes.length;
  }
}

/** While it is held, no other file can get its inode. */
export class HeldFile implements Readable {
  readonly fd: number;
  readonly identity: string;
  /** Counts the changes that have been seen. */
  version = 0;
  /** When the last change was seen, on the clock of `elapsedMillis`. */
  changedAt = elapsedMillis();
  private stats: BigIntStats;
  private measuredSize: number | undefined;
  private readFault: string | undefined;
  private unpacked: Unpacked | undefined;
  private unpackedVersion = -1;
  private restsUntil = 0;

  constructor(path: string) {
    // A named pipe that has just taken the name must not hold up the process.
    this.fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    this.stats = fstatSync(this.fd, { bigint: true });
    this.identity = identityOf(this.stats);
    this.measure();
    this.sniff();
  }

  /** For an archive, the size of what has been unpacked. */
  get size(): number {
    return this.unpacked?.size ?? this.storedSize;
  }

  get storedSize(): number {
    return this.measuredSize ?? Number(this.stats.size);
  }

  /** Epoch milliseconds. */
  get modified(): number {
    return millisOf(this.stats.mtimeNs);
  }

  /** Epoch milliseconds. Where the file system does not tell, it is the last modification. */
  get born(): number {
    return millisOf(this.stats.birthtimeNs) || this.modified;
  }

  get isDeleted(): boolean {
    return this.stats.nlink === 0n;
  }

  get isArchive(): boolean {
    return this.unpacked !== undefined;
  }

  /** Whether only the start of the archive has been unpacked. */
  get isProbed(): boolean {
    return this.unpacked?.isCut === true;
  }

  /** Whether the archive has changed since it was unpacked. */
  get isStale(): boolean {
    return this.isArchive && this.unpackedVersion !== this.version;
  }

  get isResting(): boolean {
    return elapsedMillis() < this.restsUntil;
  }

  /** Why it could not be read to its end. */
  get fault(): string | undefined {
    return this.readFault ?? this.unpacked?.fault;
  }

  get isBeingPacked(): boolean {
    const isRecent = elapsedMillis() - this.changedAt < PACKING_MS;
    return this.isStale || (this.fault !== undefined && isRecent);
  }

  read(position: number, length: number): Buffer {
    if (this.unpacked) return this.unpacked.read(position, length);
    return this.readStored(position, length);
  }

  /** Brings the size and the times up to date. */
  look(): void {
    const { storedSize } = this;
    const { mtimeNs } = this.stats;
    this.stats = this.attempt(() => fstatSync(this.fd, { bigint: true })) ?? this.stats;
    this.measure();
    if (this.storedSize === storedSize && this.stats.mtimeNs === mtimeNs) return;
    this.version++;
    this.changedAt = elapsedMillis();
    this.sniff();
  }

  /** Gets at most `limit` bytes out of the archive's first `storedSize`. */
  async unpack(limit: number, storedSize = this.storedSize): Promise<void> {
    const { version } = this;
    const started = elapsedMillis();
    const stored = (): Chunks => fileChunks(this.fd, 0, storedSize);
    const decompress = decompressorFor(this.readStored(0, 16));
    let fresh = new Unpacked();
    try {
      if (decompress) await fresh.fill(decompress(stored(), stored), limit);
      else fresh.fault = 'it has only the first bytes of an archive';
    } catch (error) {
      fresh.fault = reasonOf(error);
    }
    const holdsFiles = opensPacked(decompress ? fresh.read(0, TAR_BLOCK) : this.readHead());
    if (holdsFiles) {
      fresh.close();
      fresh = Object.assign(new Unpacked(), { fault: NOT_FOLLOWED });
    }
    // It may have been written over with plain text meanwhile.
    (this.unpacked ?? fresh).close();
    this.unpacked &&= fresh;
    this.unpackedVersion = version;
    this.restsUntil = elapsedMillis() + REST_FACTOR * (elapsedMillis() - started);
  }

  close(): void {
    this.unpacked?.close();
    closeSync(this.fd);
  }

  /** One file's failure, such as a stale handle on NFS, must not end the following of others. */
  private attempt<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      this.readFault = reasonOf(error);
      return undefined;
    }
  }

  private readStored(position: number, length: number): Buffer {
    const read = (): Buffer => readAt(this.fd, Buffer.allocUnsafe(length), position);
    return this.attempt(read) ?? Buffer.alloc(0);
  }

  private readHead(): Buffer {
    return this.readStored(0, Math.min(TAR_BLOCK, this.storedSize));
  }

  /** The files of /proc and /sys do not tell their true size. */
  private measure(): void {
    const { size, blocks } = this.stats;
    const mayBeUntrue = blocks === 0n && (size === 0n || size === 4096n);
    const hasBytes = mayBeUntrue && this.readStored(0, 1).length > 0;
    this.measuredSize = hasBytes ? this.readStored(0, MAX_MEASURED_SIZE).length : undefined;
  }

  private sniff(): void {
    const head = this.readHead();
    if (opensPacked(head) || mayBecomeCompressed(head)) {
      this.unpacked ??= new Unpacked();
      return;
    }
    this.unpacked?.close();
    this.unpacked = undefined;
  }
}
