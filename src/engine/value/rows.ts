// Finished rows, held by column. A long column is packed into typed arrays and joined text, which
// is several times smaller than its cells, and crosses between threads as a few copies of memory.
import type { Cell } from './cell.js';
import { interval } from './interval.js';
import { detach } from './value.js';

/** Each cell has 16 bytes, so that reading one at random is one cache miss. */
interface Packed {
  /** Of each four: its tag; then a time's nanoseconds, an interval's days, or a text's length. */
  readonly words: Int32Array;
  /**
   * The same bytes. The second of each two is a number, a time's seconds, an interval's
   * nanoseconds, or where a text or another cell is.
   */
  readonly doubles: Float64Array;
  readonly text: string;
  readonly others: readonly Cell[];
}

type Block = Packed | readonly Cell[];

/** One column. `starts` has the row at which each block starts; an index of -1 picks NULL. */
export type Vector =
  | {
      readonly kind: 'blocks';
      readonly blocks: readonly Block[];
      readonly starts: readonly number[];
    }
  | { readonly kind: 'picked'; readonly from: Vector; readonly indexes: Int32Array };

export interface Rows {
  readonly length: number;
  readonly vectors: readonly Vector[];
}

export type CellReader = (row: number) => Cell;

const NULL = 0;
const NUMBER = 1;
const TEXT = 2;
const TIME = 3;
const INTERVAL = 4;
const OTHER = 5;

/** In rows. Cells that wait for their block to fill should die young. */
const BLOCK_SIZE = 2048;
/** A stretch is 256 rows. */
const STRETCH_BITS = 8;
/** Fewer cells than this are not worth packing. */
const FEW = 64;
/** A longer text is kept by itself, so that a block's text is far from the longest there can be. */
const MAX_JOINED_LENGTH = 16_384;

/** Text that is kept must not hold on to the line that it was cut from. */
export const keep = <Kept extends Cell>(cell: Kept): Kept =>
  typeof cell === 'string' ? (detach(cell) as Kept) : cell;

function pack(cells: readonly Cell[]): Packed {
  const words = new Int32Array(4 * cells.length);
  const doubles = new Float64Array(words.buffer);
  // Joining two texts or more makes a copy, which holds on to no line.
  const texts = [' '];
  const others: Cell[] = [];
  let textLength = 1;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    if (cell === null) continue;
    if (typeof cell === 'number') {
      words[4 * at] = NUMBER;
      doubles[2 * at + 1] = cell;
    } else if (typeof cell === 'string' && cell.length <= MAX_JOINED_LENGTH) {
      words[4 * at] = TEXT;
      doubles[2 * at + 1] = textLength;
      words[4 * at + 1] = cell.length;
      textLength += cell.length;
      texts.push(cell);
    } else if (typeof cell === 'object' && cell.kind === 'instant' && !cell.date) {
      words[4 * at] = TIME;
      doubles[2 * at + 1] = cell.sec;
      words[4 * at + 1] = cell.nano;
    } else if (typeof cell === 'object' && cell.kind === 'interval' && fitsPacked(cell)) {
      words[4 * at] = INTERVAL;
      doubles[2 * at + 1] = cell.nanos;
      words[4 * at + 1] = cell.days;
    } else {
      words[4 * at] = OTHER;
      doubles[2 * at + 1] = others.push(keep(cell)) - 1;
    }
  }
  return { words, doubles, text: texts.join(''), others };
}

const fitsPacked = ({ months, days }: { months: number; days: number }): boolean =>
  months === 0 && (days | 0) === days;

function unpack({ words, doubles, text, others }: Packed, at: number): Cell {
  switch (words[4 * at]) {
    case NULL:
      return null;
    case NUMBER:
      return doubles[2 * at + 1];
    case TEXT:
      return text.slice(doubles[2 * at + 1], doubles[2 * at + 1] + words[4 * at + 1]);
    case TIME:
      return { kind: 'instant', sec: doubles[2 * at + 1], nano: words[4 * at + 1] };
    case INTERVAL:
      return interval(0, words[4 * at + 1], doubles[2 * at + 1]);
    default:
      return others[doubles[2 * at + 1]];
  }
}

const isLoose = (block: Block): block is readonly Cell[] => Array.isArray(block);

const FROM_THE_TOP = [0];

export const vectorOf = (cells: readonly Cell[]): Vector => ({
  kind: 'blocks',
  blocks: [cells],
  starts: FROM_THE_TOP,
});

export function readerOf(vector: Vector): CellReader {
  if (vector.kind === 'picked') {
    const { indexes } = vector;
    const read = readerOf(vector.from);
    return (row) => (indexes[row] < 0 ? null : read(indexes[row]));
  }
  const { blocks, starts } = vector;
  let directory: Int32Array | undefined;
  let block = blocks[0];
  let start = 0;
  let end = starts[1] ?? Infinity;
  return (row) => {
    if (row < start || row >= end) {
      directory ??= directoryOf(starts);
      let index = directory[Math.min(row >>> STRETCH_BITS, directory.length - 1)];
      while (index + 1 < starts.length && starts[index + 1] <= row) index++;
      block = blocks[index];
      start = starts[index];
      end = starts[index + 1] ?? Infinity;
    }
    return isLoose(block) ? block[row - start] : unpack(block, row - start);
  };
}

/** For each stretch of rows, the block that holds its first. */
function directoryOf(starts: readonly number[]): Int32Array {
  const directory = new Int32Array((starts[starts.length - 1] >>> STRETCH_BITS) + 1);
  let index = 0;
  for (let stretch = 0; stretch < directory.length; stretch++) {
    while (starts[index + 1] <= stretch << STRETCH_BITS) index++;
    directory[stretch] = index;
  }
  return directory;
}

/**
 * Goes through the rows in order. A packed text is given where it lies in a longer one, which
 * spares making it; of any other cell, only the row is given.
 */
export function eachText(
  vector: Vector,
  length: number,
  visit: (row: number, text: string | undefined, start: number, end: number) => void,
): void {
  const { blocks, starts } = vector.kind === 'blocks' ? vector : { blocks: [[]], starts: [0] };
  for (const [index, block] of blocks.entries()) {
    const first = starts[index];
    const count = (starts[index + 1] ?? length) - first;
    for (let at = 0; at < count; at++) {
      if (isLoose(block) || block.words[4 * at] !== TEXT) {
        visit(first + at, undefined, 0, 0);
        continue;
      }
      const start = block.doubles[2 * at + 1] | 0;
      visit(first + at, block.text, start, start + block.words[4 * at + 1]);
    }
  }
}

/** Gathers rows, and starts afresh each time that they are taken. */
export class RowsBuilder {
  length = 0;
  private waiting: Cell[][];
  private done: Rows[] = [];

  constructor(width: number) {
    this.waiting = [];
    for (let column = 0; column < width; column++) this.waiting.push([]);
  }

  /** The row is copied, so the caller may fill it again. */
  add(row: readonly Cell[]): void {
    const { waiting } = this;
    for (let column = 0; column < waiting.length; column++) waiting[column].push(row[column]);
    this.length++;
    if (this.length % BLOCK_SIZE === 0) this.done.push(this.sealed(BLOCK_SIZE));
  }

  take(): Rows {
    const last = this.sealed(this.length % BLOCK_SIZE);
    this.length = 0;
    if (this.done.length === 0) return last;
    return stacked([...this.done.splice(0), last]);
  }

  private sealed(length: number): Rows {
    const vectors = this.waiting.map((cells): Vector => {
      const block = length < FEW ? cells.map(keep) : pack(cells);
      return { kind: 'blocks', blocks: [block], starts: FROM_THE_TOP };
    });
    this.waiting = this.waiting.map(() => []);
    return { length, vectors };
  }
}

export function rowsFrom(rows: Iterable<readonly Cell[]>, width: number): Rows {
  const builder = new RowsBuilder(width);
  for (const row of rows) builder.add(row);
  return builder.take();
}

export function* eachRow({ length, vectors }: Rows): Generator<Cell[]> {
  const readers = vectors.map(readerOf);
  for (let row = 0; row < length; row++) {
    const cells: Cell[] = [];
    for (let column = 0; column < readers.length; column++) cells.push(readers[column](row));
    yield cells;
  }
}

function blocksOf(vector: Vector, length: number): Vector & { kind: 'blocks' } {
  if (vector.kind === 'blocks') return vector;
  return blocksOf(rowsFrom(eachRow({ length, vectors: [vector] }), 1).vectors[0], length);
}

/** The rows of one or more parts that are equally wide, in order. */
export function stacked(parts: readonly Rows[]): Rows {
  if (parts.length === 1) return parts[0];
  const vectors = parts[0].vectors.map((_, column): Vector => {
    const blocks: Block[] = [];
    const starts: number[] = [];
    let before = 0;
    for (const { length, vectors: own } of parts) {
      const part = blocksOf(own[column], length);
      for (const block of part.blocks) blocks.push(block);
      for (const start of part.starts) starts.push(before + start);
      before += length;
    }
    return { kind: 'blocks', blocks, starts };
  });
  return { length: parts.reduce((sum, { length }) => sum + length, 0), vectors };
}

/** The rows at these indexes. A few are copied, so that the rest can be freed. */
export function picked({ vectors }: Rows, indexes: Int32Array): Rows {
  const { length } = indexes;
  const rows: Rows = {
    length,
    vectors: vectors.map((from) => ({ kind: 'picked', from, indexes })),
  };
  return length < BLOCK_SIZE ? rowsFrom(eachRow(rows), vectors.length) : rows;
}

export function indexesUpTo(length: number): Int32Array {
  const indexes = new Int32Array(length);
  for (let index = 0; index < length; index++) indexes[index] = index;
  return indexes;
}
