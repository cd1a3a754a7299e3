// Compares and sorts many finished rows by their numbers. A key is read when it is first needed,
// into typed arrays.
import type { SortKey } from '../../plan/term.js';
import type { Instant } from '../../time/instant.js';
import type { LevelCell } from '../../value/cell.js';
import { compareNumbers, compareText, type Numeric, toDouble } from '../../value/number.js';
import { type CellReader, type Rows, readerOf } from '../../value/rows.js';
import {
  identityOf,
  LENGTHS,
  LEVELS,
  lengthIn,
  type NonNullCell,
  NUMBERS,
  numberIn,
  type Row,
  rowOrder,
  sortClassOf,
  TEXTS,
  TIMES,
} from '../compare.js';

/** Up to this many, rows are sorted by their cells, which are not kept. */
const FEW_ROWS = 32;
/** In place of a class. */
const UNREAD = -2;

class KeyColumn {
  private readonly sign: number;
  private readonly classes: Int8Array;
  /** A number, a length, a time's seconds or a level; and a time's nanoseconds. */
  private readonly major: Float64Array;
  private readonly minor: Int32Array;
  /** What those do not tell apart: text, and numbers that a double may round. */
  private exact: (string | Numeric | undefined)[] | undefined;

  readonly read: CellReader;

  constructor(
    { length, vectors }: Rows,
    private readonly key: SortKey,
  ) {
    this.sign = key.descending ? -1 : 1;
    this.classes = new Int8Array(length).fill(UNREAD);
    this.major = new Float64Array(length);
    this.minor = new Int32Array(length);
    this.read = readerOf(vectors[key.column]);
  }

  compare(a: number, b: number): number {
    this.load(a);
    this.load(b);
    const { classes, major, minor, exact } = this;
    if (classes[a] !== classes[b]) return this.sign * (classes[a] - classes[b]);
    if (major[a] !== major[b]) return major[a] < major[b] ? -this.sign : this.sign;
    if (exact === undefined || exact[a] === exact[b]) return this.sign * (minor[a] - minor[b]);
    const x = exact[a] ?? major[a];
    const y = exact[b] ?? major[b];
    if (typeof x === 'string') return this.sign * compareText(x, y as string);
    return this.sign * compareNumbers(x, y as Numeric);
  }

  isMeasured(row: number): boolean {
    this.load(row);
    return this.classes[row] >= NUMBERS && this.classes[row] <= TIMES;
  }

  /** How far `a` is after `b`, in nanoseconds for times. Infinite if that cannot be measured. */
  distance(a: number, b: number): number {
    const { classes, major, minor } = this;
    const areAlike = this.isMeasured(a) && this.isMeasured(b) && classes[a] === classes[b];
    if (!areAlike) return this.compare(a, b) * Infinity || 0;
    const scale = classes[a] === TIMES ? 1e9 : 1;
    return this.sign * ((major[a] - major[b]) * scale + minor[a] - minor[b]);
  }

  private load(row: number): void {
    if (this.classes[row] !== UNREAD) return;
    const { descending, nullsFirst } = this.key;
    const cell = this.read(row);
    const nullClass = nullsFirst === descending ? TEXTS + 1 : -1;
    this.classes[row] = cell === null ? nullClass : sortClassOf(cell, descending);
    if (cell !== null) this.note(row, cell);
  }

  private note(row: number, cell: NonNullCell): void {
    const sortClass = this.classes[row];
    if (sortClass === TIMES) {
      this.major[row] = (cell as Instant).sec;
      this.minor[row] = (cell as Instant).nano;
    } else if (sortClass === NUMBERS) {
      const number = numberIn(cell) as Numeric;
      this.major[row] = toDouble(number);
      if (typeof number !== 'number') this.noteExact(row, number);
    } else if (sortClass === LENGTHS) {
      this.major[row] = lengthIn(cell) as number;
    } else if (sortClass === LEVELS) {
      this.major[row] = (cell as LevelCell).level;
    } else {
      this.noteExact(row, identityOf(cell));
    }
  }

  private noteExact(row: number, value: string | Numeric): void {
    this.exact ??= new Array(this.classes.length).fill(undefined);
    this.exact[row] = value;
  }
}

export class Sorter {
  readonly keys: readonly KeyColumn[];
  private readonly compareCells: (a: Row, b: Row) => number;

  constructor(rows: Rows, order: readonly SortKey[]) {
    this.keys = order.map((key) => new KeyColumn(rows, key));
    this.compareCells = rowOrder(order.map((key, column) => ({ ...key, column })));
  }

  /** As `rowOrder`. */
  readonly compare = (a: number, b: number): number => {
    const { keys } = this;
    for (let i = 0; i < keys.length; i++) {
      const order = keys[i].compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };

  /** Sorts a part of the row numbers, in place. Rows that tie keep their order. */
  sort(indexes: Int32Array, from = 0, to = indexes.length): void {
    if (to - from > FEW_ROWS) {
      // An array's sort, unlike a typed array's, is fast on what is nearly in order, as logs are.
      indexes.set(Array.from(indexes.subarray(from, to)).sort(this.compare), from);
      return;
    }
    const rows = Array.from(indexes.subarray(from, to), (row) => this.cellsOf(row));
    rows.sort(this.compareCells);
    for (const [place, cells] of rows.entries()) indexes[from + place] = cells.at(-1) as number;
  }

  /**
   * Gives a function that tells whether a row belongs before any that it was asked about earlier.
   */
  lateness(): (row: number) => boolean {
    let last: Row | undefined;
    return (row) => {
      const cells = this.cellsOf(row);
      const isLate = last !== undefined && this.compareCells(cells, last) < 0;
      if (!isLate) last = cells;
      return isLate;
    };
  }

  /** A row's keys, and then its number. */
  private cellsOf(row: number): Row {
    const cells = this.keys.map(({ read }) => read(row));
    cells.push(row);
    return cells;
  }
}
