// Finished rows, held by column. A long column is packed into typed arrays and joined text, which
// is several times smaller than its cells, and crosses between threads as a few copies of memory.
import type { Cell } from './cell.js';
import { interval } from './interval.js';
import { detach } from './value.js';

interface Packed {
  readonly tags: Uint8Array;
  /** A number, a time's seconds, an interval's nanoseconds, or where a text or another cell is. */
  readonly wide: Float64Array;
  /** A time's nanoseconds, an interval's days, or a text's length. */
  readonly narrow: Int32Array;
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
/** Fewer cells than this are not worth packing. */
const FEW = 64;
/** A longer text is kept by itself, so that a block's text is far from the longest there can be. */
const MAX_JOINED_LENGTH = 16_384;

/** Text that is kept must not hold on to the line that it was cut from. */
export const keep = <Kept extends Cell>(cell: Kept): Kept =>
  typeof cell === 'string' ? (detach(cell) as Kept) : cell;

function pack(cells: readonly Cell[]): Packed {
  const tags = new Uint8Array(cells.length);
  const wide = new Float64Array(cells.length);
  const narrow = new Int32Array(cells.length);
  // Joining two texts or more makes a copy, which holds on to no line.
  const texts = [' '];
  const others: Cell[] = [];
  let textLength = 1;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    if (cell === null) continue;
    if (typeof cell === 'number') {
      tags[at] = NUMBER;
      wide[at] = cell;
    } else if (typeof cell === 'string' && cell.length <= MAX_JOINED_LENGTH) {
      tags[at] = TEXT;
      wide[at] = textLength;
      narrow[at] = cell.length;
      textLength += cell.length;
      texts.push(cell);
    } else if (typeof cell === 'object' && cell.kind === 'instant' && !cell.date) {
      tags[at] = TIME;
      wide[at] = cell.sec;
      narrow[at] = cell.nano;
    } else if (typeof cell === 'object' && cell.kind === 'interval' && fitsPacked(cell)) {
      tags[at] = INTERVAL;
      wide[at] = cell.nanos;
      narrow[at] = cell.days;
    } else {
      tags[at] = OTHER;
      wide[at] = others.push(keep(cell)) - 1;
    }
  }
  return { tags, wide, narrow, text: texts.join(''), others };
}

const fitsPacked = ({ months, days }: { months: number; days: number }): boolean =>
  months === 0 && (days | 0) === days;

function unpack({ tags, wide, narrow, text, others }: Packed, at: number): Cell {
  switch (tags[at]) {
    case NULL:
      return null;
    case NUMBER:
      return wide[at];
    case TEXT:
      return text.slice(wide[at], wide[at] + narrow[at]);
    case TIME:
      return { kind: 'instant', sec: wide[at], nano: narrow[at] };
    case INTERVAL:
      return interval(0, narrow[at], wide[at]);
    default:
      return others[wide[at]];
  }
}

const isLoose = (block: Block): block is readonly Cell[] => Array.isArray(block);

const FROM_THE_TOP = [0];

export const vectorOf = (cells: readonly Cell[]): Vector => ({
  kind: 'blocks',
  blocks: [cells],
  starts: FROM_THE_TOP,
});

/** Reading in order, or nearly so, is fastest. */
export function readerOf(vector: Vector): CellReader {
  if (vector.kind === 'picked') {
    const { indexes } = vector;
    const read = readerOf(vector.from);
    return (row) => (indexes[row] < 0 ? null : read(indexes[row]));
  }
  const { blocks, starts } = vector;
  let block = blocks[0];
  let start = 0;
  let end = starts[1] ?? Infinity;
  return (row) => {
    if (row < start || row >= end) {
      const index = blockOf(starts, row);
      block = blocks[index];
      start = starts[index];
      end = starts[index + 1] ?? Infinity;
    }
    return isLoose(block) ? block[row - start] : unpack(block, row - start);
  };
}

/** The last that starts at or before the row. */
function blockOf(starts: readonly number[], row: number): number {
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (starts[middle] <= row) low = middle;
    else high = middle - 1;
  }
  return low;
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
  for (let row = 0; row < length; row++) yield readers.map((read) => read(row));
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
