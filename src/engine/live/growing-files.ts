// Follows names through rename, truncation, deletion and re-creation.
import { closeSync, type FSWatcher, fstatSync, openSync, statSync, watch } from 'node:fs';
import { dirname } from 'node:path';
import type { Chunks } from '../input/chunks.js';
import { readAt, reasonOf, type Source } from '../input/source.js';

/** One file that a followed name has stood for, from its creation or its last truncation. */
export interface Generation {
  readonly fd: number;
  /** Its size when following began; 0 for one that came later. */
  readonly initialSize: number;
  /**
   * Its bytes from this offset on, as they come. They end when it is truncated, or is replaced and
   * falls silent.
   */
  chunks(from: number): Chunks;
}

export interface FollowedPath {
  readonly path: string;
  /** Reads a generation to its end. */
  read(generation: Generation): Promise<void>;
  warn(message: string): void;
}

/** Notifications make it prompt; polling makes it sure, on network file systems too. */
const POLL_MS = 250;
/** A writer may go on with a file for a while after it has been renamed or deleted. */
const LINGER_MS = 30_000;
/**
 * The bytes before the offset are read again each time: if they have changed, the file was
 * truncated and has grown back.
 */
const FINGERPRINT_SIZE = 256;
const CHUNK_SIZE = 256 * 1024;

const identify = ({ dev, ino }: { dev: bigint; ino: bigint }): string => `${dev} ${ino}`;

/** Any other source is read as a pipe. */
export const isGrowingFile = ({ path, size }: Source): boolean =>
  path !== undefined && size !== undefined;

/** Gives no watcher where the system refuses one. */
function watchersOf(folder: string, changed: () => void): FSWatcher[] {
  try {
    return [watch(folder, changed).on('error', () => {})];
  } catch {
    return [];
  }
}

export class GrowingFiles {
  private waiting: (() => void)[] = [];
  /**
   * Files are known by device and inode, so that one renamed to another followed name is not read
   * twice.
   */
  private readonly open = new Set<string>();
  private readonly identities = new Map<FollowedPath, string | undefined>();
  private readonly scratch = Buffer.allocUnsafe(FINGERPRINT_SIZE + CHUNK_SIZE);
  private stopped = false;

  private readonly paths: FollowedPath[];

  constructor(paths: readonly FollowedPath[]) {
    this.paths = [...paths];
  }

  /** Follows one more name, from the start of its file. */
  add(path: FollowedPath): void {
    this.paths.push(path);
    this.wake();
  }

  /**
   * Whether the name stands for a file that is being read, perhaps under the name that it had
   * before.
   */
  isReading(path: string): boolean {
    try {
      return this.open.has(identify(statSync(path, { bigint: true })));
    } catch {
      return false;
    }
  }

  /** Ends after `stop`, once all that was written by then has been read. */
  async run(): Promise<void> {
    const timer = setInterval(() => this.wake(), POLL_MS);
    const folders = new Set(this.paths.map(({ path }) => dirname(path)));
    const watchers = [...folders].flatMap((folder) => watchersOf(folder, () => this.wake()));
    const readers = new Set<Promise<void>>();
    let failure: { error: unknown } | undefined;
    for (let first = true; !this.stopped; first = false) {
      for (const followed of this.paths) {
        const reader = this.check(followed, first)?.catch((error) => {
          failure ??= { error };
          this.stop();
        });
        if (reader) readers.add(reader);
        void reader?.then(() => readers.delete(reader));
      }
      await this.tick();
    }
    clearInterval(timer);
    for (const watcher of watchers) watcher.close();
    await Promise.all(readers);
    if (failure) throw failure.error;
  }

  stop(): void {
    this.stopped = true;
    this.wake();
  }

  /** Whether some followed name stands for this file. */
  private isNamed(identity: string): boolean {
    return [...this.identities.values()].includes(identity);
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private tick(): Promise<void> {
    return new Promise((resolve) => (this.stopped ? resolve() : this.waiting.push(resolve)));
  }

  /** Starts on the file that the name stands for now, if that is a new one. */
  private check(followed: FollowedPath, first: boolean): Promise<void> | undefined {
    try {
      const stats = statSync(followed.path, { bigint: true, throwIfNoEntry: first });
      this.identities.set(followed, stats && identify(stats));
      if (!stats?.isFile() || this.open.has(identify(stats))) return undefined;
      const fd = openSync(followed.path, 'r');
      const opened = fstatSync(fd, { bigint: true });
      this.identities.set(followed, identify(opened));
      return this.readFile(followed, fd, identify(opened), first ? Number(opened.size) : 0);
    } catch (error) {
      if (first) followed.warn(`${followed.path}: ${reasonOf(error)}; waiting for it`);
      return undefined;
    }
  }

  private async readFile(
    followed: FollowedPath,
    fd: number,
    identity: string,
    size: number,
  ): Promise<void> {
    this.open.add(identity);
    const state = { truncated: true };
    for (let initialSize = size; state.truncated; initialSize = 0) {
      state.truncated = false;
      await followed.read({
        fd,
        initialSize,
        chunks: (from) => this.chunksOf(fd, identity, from, state),
      });
    }
    // One that ended early, as an archive does, must not be taken for new.
    while (!this.stopped && this.isNamed(identity)) await this.tick();
    closeSync(fd);
    this.open.delete(identity);
  }

  private async *chunksOf(
    fd: number,
    identity: string,
    from: number,
    state: { truncated: boolean },
  ): AsyncGenerator<Buffer> {
    let offset = from;
    let fingerprint = readAt(
      fd,
      Buffer.allocUnsafe(Math.min(from, FINGERPRINT_SIZE)),
      Math.max(0, from - FINGERPRINT_SIZE),
    );
    for (let lastSeen = Date.now(); Date.now() - lastSeen < LINGER_MS; ) {
      const bytes = readAt(fd, this.scratch, offset - fingerprint.length);
      state.truncated = !fingerprint.equals(bytes.subarray(0, fingerprint.length));
      if (state.truncated) return;
      const chunk = Buffer.from(bytes.subarray(fingerprint.length));
      fingerprint = Buffer.from(bytes.subarray(-FINGERPRINT_SIZE));
      offset += chunk.length;
      if (chunk.length) yield chunk;
      else if (this.stopped) return;
      // A backlog must not keep timers, signals and the other files waiting.
      await (chunk.length ? new Promise(setImmediate) : this.tick());
      if (chunk.length || this.isNamed(identity)) lastSeen = Date.now();
    }
  }
}
