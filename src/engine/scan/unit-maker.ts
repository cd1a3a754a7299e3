// Makes units of each opened input: decodes it, finds its header, and cuts it into ranges.

import { Parser } from '../formats/parser.js';
import { type Columns, HeaderHistory } from '../framing/columns.js';
import { countLineFeeds, until } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { type Decoded, decode } from '../input/decode.js';
import { type Opened, readAt, type Source } from '../input/source.js';
import { BLOCK_SIZE } from '../log-index/format.js';
import type { PassRequest } from '../pass/pass.js';
import { endsAtLineFeeds } from '../plan/plan.js';
import { type Cutter, cutterOf } from './cutter.js';
import { type ByteRange, fileRanges, StreamCutter } from './ranges.js';
import type { Unit } from './unit.js';

// In buffers. Handing a unit over has a cost, but a large one holds more output in memory and ends
// the run less evenly.
const SMALL_UNIT_BUFFERS = 4;
const LARGE_UNIT_BUFFERS = 16;
/** For a block of the index, which has its own limit too. */
const BLOCK_BUFFERS = 8;
/** Units that a worker is given ahead, so that it never waits while the main thread reads one. */
export const WORKER_QUEUE = 3;

/** `release` is called once the unit has been read. */
export interface MadeUnit extends Pick<ByteRange, 'release'> {
  readonly unit: Unit;
  /** Set if the main thread has found that it can answer it from the index, and so must. */
  readonly isAnswered?: boolean;
}

/** A cut of a file, from which it is to be read on. */
export interface Resumption {
  readonly start: number;
  readonly linesBefore: number;
  readonly columns: Columns | undefined;
}

type DecodedInput = Decoded & { readonly columns?: Columns };

export class UnitMaker {
  /** The bytes read from files that are decoded as streams. */
  archiveBytes = 0;
  /** Of the unit that was read last. Units are larger while it holds. */
  printsLittle = false;
  private sequence = 0;
  /** Not the scanner's, whose clock belongs to the input that it is reading. */
  private cutParser: Parser | undefined;
  private scratch: Buffer = Buffer.alloc(0);

  constructor(private readonly request: PassRequest<unknown>) {}

  nextSequence(): number {
    return this.sequence++;
  }

  async *unitsOf(index: number, opened: Opened, from?: Resumption): AsyncGenerator<MadeUnit> {
    const { plan, sources, prompt } = this.request;
    const isLive = !('fd' in opened);
    const isPrompt = isLive && prompt && !opened.isBacklog;
    const whole = await this.decode(opened);
    const decoded = from
      ? { ...whole, start: from.start, columns: from.columns }
      : await this.withColumns(whole, sources[index], isPrompt);
    const { syntax, columns } = decoded;
    const cuts = this.cutterFor(decoded, opened.modified);
    const history = columns && new HeaderHistory(columns, 'fd' in decoded ? decoded.start : 0);
    const pace = { isPrompt, chunksEndAtCuts: isLive && opened.chunksEndAtCuts };
    let linesBefore = from && plan.numbersLines ? from.linesBefore : 0;
    for await (const { release, ...range } of this.rangesOf(decoded, cuts, pace)) {
      const modified = isLive ? Math.max(opened.modified, Date.now() / 1000) : opened.modified;
      const input = { index, syntax, columns: history?.at(range.start), modified };
      const unit = { ...range, input, sequence: this.nextSequence(), linesBefore };
      // The next unit may go to another thread, which must be told what came before it.
      if (cuts && (plan.numbersLines || history?.mayChange)) {
        const bytes = this.bytesOf(range);
        if (plan.numbersLines) linesBefore += countLineFeeds(bytes);
        if (history?.mayChange) history.add(bytes);
      }
      yield { unit, release };
    }
  }

  decode(opened: Opened): Promise<Decoded> {
    const { plan, observer } = this.request;
    const { endOfInput } = observer;
    const bounded =
      endOfInput && !('fd' in opened) && !opened.heedsEndOfInput
        ? { ...opened, chunks: until(endOfInput, opened.chunks) }
        : opened;
    return decode(bounded, plan.reading, (count) => {
      this.archiveBytes += count;
    });
  }

  private async withColumns(
    decoded: Decoded,
    { name, known }: Source,
    isPrompt: boolean,
  ): Promise<DecodedInput> {
    const { reading } = this.request.plan;
    if (known) return { ...decoded, ...known };
    if ('fd' in decoded) return { ...decoded, columns: columnsOfFile(decoded, name, reading) };
    const waitMillis = isPrompt ? HEADER_WAIT_MS : Infinity;
    return { ...decoded, ...(await columnsOfStream(decoded.chunks, name, reading, waitMillis)) };
  }

  /** Undefined if one thread is to read all of the input. */
  private cutterFor({ syntax, columns }: DecodedInput, modified: number): Cutter | undefined {
    const { reading, tuning, task } = this.request.plan;
    const isCuttable = syntax === 'lines' && endsAtLineFeeds(reading);
    const hasWorkers = tuning.scanner !== 'plain' && tuning.threads > 1;
    if (!isCuttable || !(hasWorkers || task.needs.blocks)) return undefined;
    this.cutParser ??= new Parser(reading);
    this.cutParser.clock.latest = modified;
    return cutterOf(columns, this.cutParser, reading.delimiter === undefined);
  }

  private rangesOf(
    decoded: Decoded,
    cuts: Cutter | undefined,
    { isPrompt, chunksEndAtCuts }: { isPrompt: boolean; chunksEndAtCuts?: boolean },
  ): Iterable<ByteRange> | AsyncIterable<ByteRange> {
    const { tuning, task } = this.request.plan;
    const blockSize = Math.min(BLOCK_SIZE, tuning.bufferSize * BLOCK_BUFFERS);
    const evenSize = task.needs.blocks ? blockSize : undefined;
    if ('fd' in decoded)
      return fileRanges(decoded, (left) => evenSize ?? this.unitSize(left), cuts);
    const unitSize = evenSize ?? tuning.bufferSize * SMALL_UNIT_BUFFERS;
    return new StreamCutter(unitSize, cuts, chunksEndAtCuts).ranges(decoded.chunks, isPrompt);
  }

  /** `left` is how many bytes of the file have no unit yet. */
  private unitSize(left: number): number {
    const { bufferSize, threads } = this.request.plan.tuning;
    const evenShare = Math.floor(left / bufferSize / (2 * WORKER_QUEUE * threads));
    const large = this.printsLittle ? Math.min(LARGE_UNIT_BUFFERS, evenShare) : 0;
    return bufferSize * Math.max(SMALL_UNIT_BUFFERS, large);
  }

  /** They last until the next call. */
  private bytesOf({ data, start, end }: ByteRange): Buffer {
    if (typeof data !== 'number') return data as Buffer;
    if (this.scratch.length < end - start) this.scratch = Buffer.allocUnsafe(end - start);
    return readAt(data, this.scratch.subarray(0, end - start), start);
  }
}
