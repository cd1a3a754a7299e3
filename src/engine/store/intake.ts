// Turns the viewer's inputs into segments, and keeps those growing.
import { closeSync, fstatSync, openSync } from 'node:fs';
import { type Columns, HeaderHistory } from '../framing/columns.js';
import { type Chunks, until } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { decodeStream, type InputSyntax, isPacked, plainFile } from '../input/decode.js';
import { chunksOf, fileChunks, readAt, reasonOf, type Source } from '../input/source.js';
import { TempFile } from '../input/temp-file.js';
import { type Generation, GrowingFiles, isGrowingFile } from '../live/growing-files.js';
import type { Reading } from '../plan/plan.js';
import { breathe, type Segment } from './segment.js';

/**
 * Files are copied, so that their records outlive a truncation, until they add up to this. The
 * others are read in place.
 */
const COPY_BUDGET = 32 * 2 ** 20;
const SETTLED_AFTER_SECONDS = 60;

interface DecodedStream {
  readonly syntax: InputSyntax;
  readonly columns: Columns | undefined;
  readonly chunks: Chunks;
}

interface FileInput {
  readonly input: number;
  readonly generation: Generation;
  /** Epoch seconds. */
  readonly modified: number;
  /** Whether nothing has written to it for long. */
  readonly isSettled: boolean;
}

type PlainFile = NonNullable<ReturnType<typeof plainFile>>;

const historyOf = (columns: Columns | undefined, start: number): HeaderHistory | undefined =>
  columns && new HeaderHistory(columns, start);

export class Intake {
  readonly segments: Segment[] = [];
  private readonly disposals: (() => void)[] = [];
  private copyBudget = COPY_BUDGET;
  /** Archives are unpacked one at a time, since each decompressor holds megabytes. */
  private unpacking: Promise<void> = Promise.resolve();

  constructor(
    private readonly sources: readonly Source[],
    private readonly reading: Reading,
    private readonly signal: AbortSignal,
    private readonly fail: (message: string) => void,
  ) {}

  /**
   * Every input that exists has its segment when this returns. The promise is kept when they have
   * all ended.
   */
  async run(): Promise<void> {
    const indexed = [...this.sources.entries()];
    const paths = indexed
      .filter(([, source]) => isGrowingFile(source))
      .map(([input, { name }]) => ({
        path: name,
        read: (generation: Generation) => this.readFile(input, generation),
        warn: this.fail,
      }));
    const files = new GrowingFiles(paths);
    this.signal.addEventListener('abort', () => files.stop());
    const pipes = indexed
      .filter(([, source]) => !isGrowingFile(source))
      .map(([input, source]) => this.readPipe(input, source));
    await Promise.all([...pipes, paths.length ? files.run() : undefined]);
  }

  close(): void {
    for (const dispose of this.disposals.splice(0)) dispose();
  }

  private add(input: number, fd: number, known: Partial<Segment>): Segment {
    const segment: Segment = {
      id: this.segments.length,
      input,
      name: this.sources[input].name,
      fd,
      start: 0,
      size: 0,
      syntax: 'lines',
      headers: undefined,
      modified: Date.now() / 1000,
      settledSize: undefined,
      grewAt: -Infinity,
      filled: true,
      ended: false,
      lost: false,
      ...known,
    };
    this.segments.push(segment);
    return segment;
  }

  private grow(segment: Segment, count: number): void {
    segment.size += count;
    if (!segment.filled) return;
    segment.grewAt = performance.now();
    segment.modified = Date.now() / 1000;
  }

  private readPipe(input: number, source: Source): Promise<void> {
    return this.spool(input, {}, async () => {
      const opened = await source.open();
      this.disposals.push(() => opened.close());
      return this.decoded(input, chunksOf(opened), HEADER_WAIT_MS);
    });
  }

  private readFile(input: number, generation: Generation): Promise<void> {
    const { fd, initialSize } = generation;
    const modified = fstatSync(fd).mtimeMs / 1000;
    const isSettled = initialSize > 0 && Date.now() / 1000 - modified > SETTLED_AFTER_SECONDS;
    const file = { input, generation, modified, isSettled };
    if (initialSize > 0 && (this.reading.document || isPacked(fd))) return this.unpack(file);
    const plain = initialSize > 0 ? plainFile(fd, initialSize, this.reading) : undefined;
    if (plain && initialSize > this.copyBudget) return this.readInPlace(file, plain);
    this.copyBudget = Math.max(0, this.copyBudget - initialSize);
    return this.copy(file, plain);
  }

  private unpack({ input, generation, modified }: FileInput): Promise<void> {
    const whole = (): Chunks => fileChunks(generation.fd, 0, generation.initialSize);
    const turn = this.unpacking;
    this.unpacking = this.spool(input, { modified, filled: false }, () =>
      turn.then(() => this.decoded(input, whole(), Infinity, whole)),
    );
    return this.unpacking;
  }

  private readInPlace(file: FileInput, plain: PlainFile): Promise<void> {
    const { input, generation, modified, isSettled } = file;
    const { name } = this.sources[input];
    // Following closes its descriptor once the file has been rotated away, but the records are
    // still wanted.
    const fd = openSync(name, 'r');
    this.disposals.push(() => closeSync(fd));
    const headers = historyOf(columnsOfFile(plain, name, this.reading), plain.start);
    const settledSize = isSettled ? generation.initialSize : undefined;
    const segment = this.add(input, fd, { ...plain, fd, headers, modified, settledSize });
    return this.watchInPlace(segment, generation);
  }

  private copy(file: FileInput, plain: PlainFile | undefined): Promise<void> {
    const { input, generation, modified, isSettled } = file;
    const { fd, initialSize } = generation;
    async function* followed(segment: Segment): AsyncGenerator<Buffer> {
      yield* fileChunks(fd, plain?.start ?? 0, initialSize);
      segment.filled = true;
      if (isSettled) segment.settledSize = segment.size;
      yield* generation.chunks(initialSize);
    }
    return this.spool(input, { modified, filled: false }, async (segment) => {
      // Decoding waits for a first line feed, which a short file may never get.
      if (plain) {
        const columns = columnsOfFile(plain, segment.name, this.reading);
        return { syntax: plain.syntax, columns, chunks: followed(segment) };
      }
      if (initialSize === 0) return this.decoded(input, followed(segment), HEADER_WAIT_MS);
      // The header is looked for apart, since reading ahead would mark the segment as filled too
      // soon.
      const { columns } = await this.decoded(input, fileChunks(fd, 0, initialSize), Infinity);
      const decoded = await decodeStream(until(this.signal, followed(segment)), this.reading);
      return { ...decoded, columns };
    });
  }

  private async watchInPlace(segment: Segment, generation: Generation): Promise<void> {
    const head = (): Buffer => readAt(segment.fd, Buffer.alloc(256), 0);
    const before = head();
    for await (const chunk of generation.chunks(segment.size)) this.grow(segment, chunk.length);
    segment.ended = true;
    if (this.signal.aborted) return;
    segment.lost = fstatSync(segment.fd).size < segment.size || !before.equals(head());
    if (segment.lost) {
      this.fail(
        `${segment.name} was truncated, and was too large to have been copied: its earlier records are gone`,
      );
    }
  }

  private async decoded(
    input: number,
    bytes: Chunks,
    waitMillis: number,
    again?: () => Chunks,
  ): Promise<DecodedStream> {
    const { syntax, chunks } = await decodeStream(until(this.signal, bytes), this.reading, again);
    return {
      syntax,
      ...(await columnsOfStream(chunks, this.sources[input].name, this.reading, waitMillis)),
    };
  }

  private async spool(
    input: number,
    known: Partial<Segment>,
    open: (segment: Segment) => Promise<DecodedStream>,
  ): Promise<void> {
    let segment: Segment | undefined;
    try {
      const file = new TempFile();
      this.disposals.push(() => file.close());
      segment = this.add(input, file.fd, known);
      const { syntax, columns, chunks } = await open(segment);
      segment.syntax = syntax;
      segment.headers = historyOf(columns, 0);
      for await (const chunk of chunks) {
        if (this.signal.aborted) break;
        file.append(chunk);
        this.grow(segment, chunk.length);
        await breathe();
      }
    } catch (error) {
      if (!this.signal.aborted) this.fail(`${this.sources[input].name}: ${reasonOf(error)}`);
    }
    if (segment) Object.assign(segment, { filled: true, ended: true });
  }
}
