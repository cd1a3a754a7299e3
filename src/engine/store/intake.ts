// Turns the viewer's inputs into segments, and keeps those growing.
import { type Columns, HeaderHistory } from '../framing/columns.js';
import { type Chunks, until } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { decodeStream, type InputSyntax, plainFile } from '../input/decode.js';
import { identityAt } from '../input/open-files.js';
import { chunksOf, type Newcomers, reasonOf, type Source } from '../input/source.js';
import { TempFile } from '../input/temp-file.js';
import type { Generation, LogReader } from '../live/generation.js';
import { GrowingFiles, isGrowingFile } from '../live/growing-files.js';
import { atUnseen } from '../live/starting-point.js';
import type { Observer } from '../pass/observer.js';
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

export interface Inputs {
  readonly sources: readonly Source[];
  /** Of the sources, and then of the files that appear later. */
  readonly names: string[];
  /** The files that folders and globs stand for now. */
  readonly list: (() => string[]) | undefined;
  readonly newcomers: Newcomers | undefined;
}

type PlainFile = NonNullable<ReturnType<typeof plainFile>>;

const historyOf = (columns: Columns | undefined, start: number): HeaderHistory | undefined =>
  columns && new HeaderHistory(columns, start);

export class Intake {
  readonly segments: Segment[] = [];
  private readonly disposals: (() => void)[] = [];
  private readonly ownPaths: string[] = [];
  private copyBudget = COPY_BUDGET;
  /** Archives are unpacked one at a time, since each decompressor holds megabytes. */
  private unpacking: Promise<void> = Promise.resolve();

  constructor(
    private readonly inputs: Inputs,
    private readonly reading: Reading,
    private readonly signal: AbortSignal,
    private readonly observer: Pick<Observer, 'warn' | 'fail'>,
  ) {}

  /**
   * Every input that holds something has its segment when `started` is called. The promise is kept
   * when they have all ended.
   */
  async run(started: () => void): Promise<void> {
    const { sources, names, list, newcomers } = this.inputs;
    const indexed = [...sources.entries()];
    const readers = indexed
      .filter(([, source]) => isGrowingFile(source))
      .map(([input]) => this.readerOf(input));
    const files = new GrowingFiles({
      readers,
      list,
      admit: (path) => this.readerOf(names.push(path) - 1),
      ownOutputs: () => new Set(this.ownPaths.flatMap((path) => identityAt(path) ?? [])),
      started,
      unreadable: (message) => this.observer.fail(message),
      warn: (message) => this.observer.warn(message),
    });
    this.signal.addEventListener('abort', () => files.stop());
    const readings = indexed
      .filter(([, source]) => !isGrowingFile(source))
      .map(([input, source]) => this.readPipe(input, source));
    const welcome = (source: Source): void => {
      void this.readPipe(names.push(source.name) - 1, source);
    };
    if (newcomers) readings.push(newcomers(welcome, this.observer, this.signal));
    if (readers.length || list) readings.push(files.run());
    else started();
    await Promise.all(readings);
  }

  neverRead(path: string): void {
    this.ownPaths.push(path);
  }

  close(): void {
    for (const dispose of this.disposals.splice(0)) dispose();
  }

  private add(input: number, fd: number, known: Partial<Segment>): Segment {
    const segment: Segment = {
      id: this.segments.length,
      input,
      name: this.inputs.names[input],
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
      const opened = await source.open(this.observer);
      this.disposals.push(() => opened.close());
      return this.decoded(input, chunksOf(opened), HEADER_WAIT_MS);
    });
  }

  private readerOf(input: number): LogReader {
    const path = this.inputs.names[input];
    return { path, read: (generation) => this.readFile(input, generation) };
  }

  private async readFile(input: number, generation: Generation): Promise<void> {
    const { fd, initialSize, modified } = generation;
    if (initialSize === 0) await generation.turn();
    if (this.signal.aborted) return;
    if (initialSize === 0) return this.copyUnseen(input, generation);
    const isSettled = Date.now() / 1000 - modified > SETTLED_AFTER_SECONDS;
    const file = { input, generation, modified, isSettled };
    if (this.reading.document || generation.isPacked) return this.unpack(file);
    const plain = plainFile(fd, initialSize, this.reading);
    if (plain && initialSize > this.copyBudget) return this.readInPlace(file, plain);
    this.copyBudget = Math.max(0, this.copyBudget - initialSize);
    return this.copy(file, plain);
  }

  private unpack({ input, generation, modified }: FileInput): Promise<void> {
    const whole = (): Chunks => generation.chunks(0, generation.initialSize);
    const turn = this.unpacking;
    this.unpacking = this.spool(input, { modified, filled: false }, () =>
      turn.then(() => this.decoded(input, whole(), Infinity, whole)),
    );
    return this.unpacking;
  }

  private async readInPlace(file: FileInput, plain: PlainFile): Promise<void> {
    const { input, generation, modified, isSettled } = file;
    const name = this.inputs.names[input];
    // The records are still wanted once the file has been rotated away.
    generation.keep();
    const headers = historyOf(columnsOfFile(plain, name, this.reading), plain.start);
    const settledSize = isSettled ? generation.initialSize : undefined;
    const segment = this.add(input, plain.fd, { ...plain, headers, modified, settledSize });
    for await (const chunk of generation.chunks(segment.size)) {
      if (!generation.isInPlace()) break;
      this.grow(segment, chunk.length);
    }
    segment.ended = true;
    if (this.signal.aborted || generation.isInPlace()) return;
    segment.lost = true;
    this.observer.fail(
      `${name} was truncated, and was too large to have been copied: its earlier records are gone`,
    );
    const rest = { ...generation, seenSize: segment.size };
    if (generation.hasMoreThan(segment.size)) await this.copyUnseen(input, rest);
  }

  private copy(file: FileInput, plain: PlainFile | undefined): Promise<void> {
    const { input, generation, modified, isSettled } = file;
    const { initialSize, chunks } = generation;
    async function* followed(segment: Segment): AsyncGenerator<Buffer> {
      yield* chunks(plain?.start ?? 0, initialSize);
      segment.filled = true;
      if (isSettled) segment.settledSize = segment.size;
      yield* chunks(initialSize);
    }
    return this.spool(input, { modified, filled: false }, async (segment) => {
      // Decoding waits for a first line feed, which a short file may never get.
      if (plain) {
        const columns = columnsOfFile(plain, segment.name, this.reading);
        return { syntax: plain.syntax, columns, chunks: followed(segment) };
      }
      // The header is looked for apart, since reading ahead would mark the segment as filled too
      // soon.
      const { columns } = await this.decoded(input, chunks(0, initialSize), Infinity);
      const decoded = await decodeStream(until(this.signal, followed(segment)), this.reading);
      return { ...decoded, columns };
    });
  }

  private copyUnseen(input: number, generation: Generation): Promise<void> {
    return this.spool(input, {}, ({ name }) => atUnseen(this.reading, name, generation));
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
      ...(await columnsOfStream(chunks, this.inputs.names[input], this.reading, waitMillis)),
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
      if (!this.signal.aborted) {
        this.observer.fail(`${this.inputs.names[input]}: ${reasonOf(error)}`);
      }
    }
    if (segment) Object.assign(segment, { filled: true, ended: true });
  }
}
