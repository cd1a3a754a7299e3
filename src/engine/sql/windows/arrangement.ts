// Puts rows in the order of a window, and finds each one's partition, peers and frame.

import type { WindowCall, WindowFrame } from '../../plan/relation.js';
import type { Cell } from '../../value/cell.js';
import { indexesUpTo, type Rows, readerOf } from '../../value/rows.js';
import { groupKey } from '../compare.js';
import { HashIndex, hashesOf, hashOf } from '../rows/hash-index.js';
import { rowKey } from '../rows/relational.js';
import { Sorter } from '../rows/sorter.js';

/** Runs of places. `starts` ends with the number of places. */
export interface Peers {
  /** The number of each place's run. */
  readonly runOf: Int32Array;
  readonly starts: Int32Array;
}

/** For each place: where its frame starts, and one past where it ends. Neither ever goes back. */
export interface FrameBounds {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** Numbers the partitions in the order first seen, and gives each row's. */
function partitionsOf({ length, vectors }: Rows, columns: readonly number[]): Int32Array {
  const readers = columns.map((column) => readerOf(vectors[column]));
  const [readFirst] = readers;
  const keyOf = (row: number): Cell =>
    readers.length === 1 ? groupKey(readFirst(row)) : rowKey(readers.map((read) => read(row)));
  const onlyColumn = columns.length === 1 ? vectors[columns[0]] : undefined;
  const hashes = hashesOf(length, (row) => hashOf(String(keyOf(row))), onlyColumn);
  // It holds partitions in place of rows. Many have one row, so a key is kept only once it is met
  // again.
  const index = new HashIndex(length);
  const firstRows = new Int32Array(length);
  const keys: (Cell | undefined)[] = [];
  const isIn = (partition: number, row: number): boolean => {
    while (keys.length <= partition) keys.push(undefined);
    keys[partition] ??= keyOf(firstRows[partition]);
    return keys[partition] === keyOf(row);
  };
  const partitions = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) {
    let partition = index.latest(hashes[row]);
    while (partition >= 0 && !isIn(partition, row)) partition = index.before(partition);
    if (partition < 0) {
      partition = count++;
      firstRows[partition] = row;
      index.add(hashes[row], partition);
    }
    partitions[row] = partition;
  }
  return partitions;
}

const clamp = (place: number, from: number, to: number): number =>
  Math.min(to, Math.max(from, place));

export class Arrangement {
  /** The row at each place. */
  readonly rowAt: Int32Array;
  /** The place at which each partition starts, and last, the number of places. */
  private readonly partitionStarts: Int32Array;
  private readonly sorter: Sorter;
  private knownPeers: Peers | undefined;

  constructor(rows: Rows, { partitionBy, order }: Pick<WindowCall, 'partitionBy' | 'order'>) {
    this.rowAt = indexesUpTo(rows.length);
    const partitions =
      partitionBy.length > 0 ? partitionsOf(rows, partitionBy) : new Int32Array(rows.length);
    this.partitionStarts = this.gather(partitions);
    this.sorter = new Sorter(rows, order);
    if (order.length > 0) this.sort(partitions);
  }

  eachPartition(visit: (from: number, to: number) => void): void {
    const starts = this.partitionStarts;
    for (let i = 0; i + 1 < starts.length; i++) {
      if (starts[i] < starts[i + 1]) visit(starts[i], starts[i + 1]);
    }
  }

  /** The runs of rows that tie in the window's order. */
  get peers(): Peers {
    if (this.knownPeers) return this.knownPeers;
    const { rowAt, sorter } = this;
    const runOf = new Int32Array(rowAt.length);
    const starts = new Int32Array(rowAt.length + 1).fill(rowAt.length);
    let runs = 0;
    this.eachPartition((from, to) => {
      for (let place = from; place < to; place++) {
        const isNew = place === from || sorter.compare(rowAt[place - 1], rowAt[place]) !== 0;
        if (isNew) starts[runs++] = place;
        runOf[place] = runs - 1;
      }
    });
    this.knownPeers = { runOf, starts };
    return this.knownPeers;
  }

  boundsOf({ unit, start, end }: WindowFrame): FrameBounds {
    return { starts: this.edges(unit, start, false), ends: this.edges(unit, end, true) };
  }

  /** For each place, the first that lies `offset` or more after it; for an end, more than that. */
  private edges(unit: WindowFrame['unit'], offset: number, isEnd: boolean): Int32Array {
    const edges = new Int32Array(this.rowAt.length);
    const step = isEnd ? offset + 1 : offset;
    this.eachPartition((from, to) => {
      if (unit === 'rows' || !Number.isFinite(offset)) {
        for (let place = from; place < to; place++) edges[place] = clamp(place + step, from, to);
      } else if (unit === 'groups' || offset === 0) {
        const { runOf, starts } = this.peers;
        for (let place = from; place < to; place++) {
          edges[place] = starts[clamp(runOf[place] + step, runOf[from], runOf[to - 1] + 1)];
        }
      } else {
        this.rangeEdges(edges.subarray(from, to), from, offset, isEnd);
      }
    });
    return edges;
  }

  private rangeEdges(edges: Int32Array, from: number, offset: number, isEnd: boolean): void {
    const { rowAt } = this;
    const [key] = this.sorter.keys;
    const to = from + edges.length;
    let edge = from;
    for (let place = from; place < to; place++) {
      // A NULL is at no distance from anything, so its frame is its peers.
      const reach = key.isMeasured(rowAt[place]) ? offset : 0;
      for (; edge < to; edge++) {
        const distance = key.distance(rowAt[edge], rowAt[place]);
        if (isEnd ? distance > reach : distance >= reach) break;
      }
      edges[place - from] = edge;
    }
  }

  /**
   * Logs are mostly in order, which is far faster to see in one pass than partition by partition.
   */
  private sort(partitions: Int32Array): void {
    const starts = this.partitionStarts;
    const isLate = this.sorter.lateness();
    const needsSort = new Uint8Array(starts.length);
    for (let row = 0; row < partitions.length; row++) {
      const partition = partitions[row];
      const mayStay = !needsSort[partition] && starts[partition + 1] - starts[partition] > 1;
      if (mayStay && isLate(row)) needsSort[partition] = 1;
    }
    for (let i = 0; i + 1 < starts.length; i++) {
      if (needsSort[i]) this.sorter.sort(this.rowAt, starts[i], starts[i + 1]);
    }
  }

  /** Brings each partition's rows together, by counting, and gives where each starts. */
  private gather(partitions: Int32Array): Int32Array {
    let count = 0;
    for (let row = 0; row < partitions.length; row++) count = Math.max(count, partitions[row] + 1);
    const starts = new Int32Array(count + 1);
    for (let row = 0; row < partitions.length; row++) starts[partitions[row] + 1]++;
    for (let i = 0; i < count; i++) starts[i + 1] += starts[i];
    const free = starts.slice();
    for (let row = 0; row < partitions.length; row++) this.rowAt[free[partitions[row]]++] = row;
    return starts;
  }
}
