import { type Columns, columnsFrom, HeaderHistory } from '../framing/columns.js';
import { type Chunks, skipBytes, until } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { decodeStream, type InputSyntax, isPacked, plainFile } from '../input/decode.js';
import { chunksOf, fileChunks, reasonOf, type Source } from '../input/source.js';
import { kernelModule } from '../kernel/kernel.js';
import type { Plan } from '../plan/plan.js';
import { NoticeBoard, type Observer } from '../scan/observer.js';
import { type PartialResult, partialResultOf } from '../scan/pool.js';
import { StreamCutter } from '../scan/ranges.js';
import type { InputBatch, Pass } from '../scan/scan.js';
import { Scanner, type SinkMaker, suitsKernel } from '../scan/scanner.js';
import type { InputInfo } from '../scan/unit.js';
import { type FollowedPath, type Generation, GrowingFiles } from './growing-files.js';
import { findFileTail, findTail } from './tail.js';

interface Live {
  readonly syntax: InputSyntax;
  readonly columns: Columns | undefined;
  readonly chunks: Chunks;
  readonly linesBefore: number;
}

export interface FollowOptions {
  /** How many of each file's last records come first. */
  readonly tail: number;
  /** The files that folders and globs stand for now. */
  readonly list?: () => string[];
  /** Makes a file one more input, and gives its index. */
  admit(path: string): number;
}

const LISTING_MS = 1000;
const ARCHIVE_NAME = /\.(?:gz|zst|xz|bz2|zip|lz4|lzma|lz|Z|7z|tar|tgz)$/;

/**
 * Readers wait while this many batches have not been taken, so a slow consumer does not grow the
 * process.
 */
const MAX_QUEUED = 8;

/**
 * The columns for a reader that starts at `offset` and counts from there. `past` has the input's
 * bytes from its start.
 */
async function columnsAt(
  first: Columns | undefined,
  offset: number,
  past: () => Promise<Chunks>,
): Promise<Columns | undefined> {
  if (!first) return undefined;
  const history = new HeaderHistory(first, 0);
  for await (const chunk of history.mayChange ? await past() : []) {
    history.add(chunk);
    if (history.position >= offset) break;
  }
  return columnsFrom(history.at(offset), offset);
}

/**
 * Reads all inputs at once, as they grow, on this thread. It ends when they are all pipes that have
 * closed, or when it is told to.
 */
export class Follow implements Pass {
  private readonly scanner: Scanner;
  private readonly board: NoticeBoard;
  private readonly queue: InputBatch[] = [];
  private readonly ending = new AbortController();
  private readonly listed = new Set<string>();
  private blocked: (() => void)[] = [];
  private wake = (): void => {};
  private failure: { error: unknown } | undefined;
  private generations = 0;
  private sequence = 0;

  constructor(
    private readonly plan: Plan,
    private readonly sources: readonly Source[],
    makeSink: SinkMaker,
    private readonly observer: Observer,
    private readonly options: FollowOptions,
  ) {
    this.scanner = new Scanner(plan, makeSink, suitsKernel(plan) ? kernelModule() : undefined);
    this.board = new NoticeBoard(plan, observer);
  }

  async *batches(): AsyncGenerator<InputBatch> {
    const isFile = ({ path, size }: Source): boolean => path !== undefined && size !== undefined;
    const indexed = [...this.sources.entries()];
    const paths = indexed
      .filter(([, source]) => isFile(source))
      .map(([index, { name }]) => this.followed(index, name));
    const files = new GrowingFiles(paths);
    const listing = this.options.list && setInterval(() => this.takeNewFiles(files), LISTING_MS);
    this.ending.signal.addEventListener('abort', () => {
      clearInterval(listing);
      files.stop();
    });
    this.observer.endOfInput?.addEventListener('abort', () => this.ending.abort());
    const pipes = indexed
      .filter(([, source]) => !isFile(source))
      .map(([index, source]) => this.readPipe(index, source));
    let done = false;
    const finish = (): void => {
      done = true;
      this.wake();
    };
    Promise.all([...pipes, paths.length || listing ? files.run() : undefined]).then(
      finish,
      (error) => this.fail(error),
    );
    while (this.queue.length || !(done || this.failure)) {
      const batch = this.queue.shift();
      for (const resume of this.blocked.splice(0)) resume();
      if (batch) yield batch;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.failure) throw this.failure.error;
  }

  async partialResults(): Promise<PartialResult[]> {
    return [partialResultOf(this.scanner)];
  }

  close(): void {
    this.ending.abort();
  }

  private followed(index: number, path: string): FollowedPath {
    return {
      path,
      read: (generation) => this.read(index, () => this.openGeneration(index, generation)),
      warn: (message) => this.observer.warn(message),
    };
  }

  /**
   * What rotation leaves behind has been printed already: the same file renamed, a copy under a
   * longer name, or an archive.
   */
  private takeNewFiles(files: GrowingFiles): void {
    for (const path of this.options.list?.() ?? []) {
      if (this.listed.has(path)) continue;
      this.listed.add(path);
      const isCopy = this.plan.inputNames.some(
        (name) => path.startsWith(name) && /^(?:$|[._-])/.test(path.slice(name.length)),
      );
      if (!isCopy && !ARCHIVE_NAME.test(path) && !files.isReading(path)) {
        files.add(this.followed(this.options.admit(path), path));
      }
    }
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.ending.abort();
    this.wake();
  }

  /** A named pipe is opened again for its next writer. */
  private async readPipe(index: number, source: Source): Promise<void> {
    const reopens =
      source.path !== undefined &&
      !source.path.startsWith('/dev/') &&
      !source.path.startsWith('/proc/');
    for (let again = true; again && !this.ending.signal.aborted; ) {
      let close: (() => void) | undefined;
      await this.read(index, async () => {
        const opened = await source.open();
        close = () => opened.close();
        return this.fromStart(index, until(this.ending.signal, chunksOf(opened)), HEADER_WAIT_MS);
      });
      close?.();
      again = reopens && close !== undefined;
    }
  }

  private async fromStart(index: number, chunks: Chunks, waitMillis: number): Promise<Live> {
    const { reading, inputNames } = this.plan;
    const decoded = await decodeStream(chunks, reading);
    return {
      syntax: decoded.syntax,
      ...(await columnsOfStream(decoded.chunks, inputNames[index], reading, waitMillis)),
      linesBefore: 0,
    };
  }

  private async openGeneration(
    index: number,
    { fd, initialSize, chunks }: Generation,
  ): Promise<Live> {
    const { plan } = this;
    if (initialSize === 0) return this.fromStart(index, chunks(0), HEADER_WAIT_MS);
    const whole = (): Chunks => fileChunks(fd, 0, initialSize);
    const file = plainFile(fd, initialSize, plan.reading);
    if (file) {
      const first = columnsOfFile(file, plan.inputNames[index], plan.reading);
      const { offset, linesBefore } = await findFileTail(
        file,
        this.options.tail,
        plan,
        this.infoOf(index, file.syntax, first),
      );
      return {
        syntax: file.syntax,
        columns: await columnsAt(first, offset, async () => whole()),
        chunks: chunks(offset),
        linesBefore,
      };
    }
    const past = await this.fromStart(index, whole(), Infinity);
    const { offset, linesBefore } = await findTail(
      past.chunks,
      this.options.tail,
      plan,
      this.infoOf(index, past.syntax, past.columns),
    );
    const columns = await columnsAt(
      past.columns,
      offset,
      async () => (await decodeStream(whole(), plan.reading)).chunks,
    );
    const isArchive = isPacked(fd);
    const all = await decodeStream(isArchive ? whole() : chunks(0), plan.reading);
    return { syntax: all.syntax, columns, chunks: skipBytes(all.chunks, offset), linesBefore };
  }

  private infoOf(index: number, syntax: InputSyntax, columns: Columns | undefined): InputInfo {
    return { index, syntax, columns, modified: Date.now() / 1000 };
  }

  private async read(index: number, open: () => Promise<Live>): Promise<void> {
    const generation = this.generations++;
    try {
      const { syntax, columns, chunks, linesBefore } = await open();
      for await (const { release, ...range } of new StreamCutter(
        this.plan.tuning.bufferSize,
        undefined,
      ).ranges(chunks, true)) {
        if (
          !this.scan({
            ...range,
            input: { ...this.infoOf(index, syntax, columns), generation },
            sequence: this.sequence++,
            linesBefore,
          })
        ) {
          return;
        }
        release?.();
        while (this.queue.length > MAX_QUEUED && !this.failure) {
          await new Promise<void>((resume) => this.blocked.push(resume));
        }
      }
    } catch (error) {
      this.board.fail(index, reasonOf(error));
    }
  }

  /** False if this input can be read no further. */
  private scan(unit: Parameters<Scanner['scan']>[0]): boolean {
    const input = unit.input.index;
    try {
      const { batch, notices, failure } = this.scanner.scan(unit);
      if (batch) this.queue.push({ ...batch, input });
      this.wake();
      for (const notice of notices) this.board.post(input, notice, 0);
      if (failure) this.board.fail(input, failure);
      return !failure;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }
}
