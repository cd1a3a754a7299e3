// The columns of a block that are no key's: each record's time, level and place.
import type { Places } from '../batch/batch-cursor.js';
import { codeOfLevel } from '../batch/level-column.js';
import type { TimeColumn } from '../plan/column-batch.js';
import { compareInstants, type Instant, instant } from '../time/instant.js';
import { LEVEL_NAMES, type Level } from '../value/level.js';
import type { Arena } from './arena.js';
import type { Summary } from './format.js';
import { PartReader, packedInts } from './packing.js';

const GUESSES = [undefined, 'year', 'date', 'day-order', 'zone'] as const;
const DATE_STYLES = [undefined, 'alone', 'with-clock'] as const;
// A time's traits are 0 for none, and else these bits.
const HAS_TIME = 1;
const IS_INDIRECT = 2;
const DATE_SHIFT = 2;
const GUESS_SHIFT = 4;
/** Seconds are stored in two halves, as no packed number has over 31 bits. */
const SECONDS_IN_HIGH = 2 ** 30;
/** Most logs write milliseconds or microseconds. */
const NANO_UNITS = [1e6, 1e3, 1];

function traitsOf({ guess, indirect, date }: Instant): number {
  const styles =
    (DATE_STYLES.indexOf(date) << DATE_SHIFT) | (GUESSES.indexOf(guess) << GUESS_SHIFT);
  return HAS_TIME | (indirect ? IS_INDIRECT : 0) | styles;
}

export interface Place {
  readonly line: number;
  readonly start: number;
  readonly length: number;
  readonly part: number;
  /** Whether it is a line of JSON or logfmt that the kernel settles by itself. */
  readonly isOwnLine: boolean;
}

// The numbers that are kept of each record.
const TRAITS = 0;
const SEC = 1;
const NANO = 2;
const LEVEL = 3;
const LINE_STEP = 4;
/** From the byte after the line feed of the record before. */
const GAP = 5;
const LENGTH = 6;
const PART = 7;
const IS_OWN_LINE = 8;
const WIDTH = 9;

function doubleBytes(number: number): Buffer {
  return Buffer.from(Float64Array.of(number).buffer);
}

export class RecordColumns {
  count = 0;
  private numbers = new Float64Array(1024 * WIDTH);
  private levelCounts: number[] = [];
  private untimed = 0;
  private earliest: Instant | undefined;
  private latest: Instant | undefined;
  private firstLine = 0;
  private firstStart = 0;
  private lastLine = 0;
  private lastEnd = 0;

  constructor() {
    this.reset();
  }

  reset(): void {
    this.count = 0;
    this.levelCounts = new Array(LEVEL_NAMES.length + 1).fill(0);
    this.untimed = 0;
    this.earliest = undefined;
    this.latest = undefined;
  }

  add(time: Instant | undefined, level: Level | undefined, place: Place): void {
    if (this.count === 0) {
      this.firstLine = place.line;
      this.firstStart = place.start;
      this.lastLine = place.line - 1;
      this.lastEnd = place.start - 1;
    }
    const at = WIDTH * this.count++;
    if (at === this.numbers.length) {
      const larger = new Float64Array(2 * at);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    const { numbers } = this;
    numbers[at + TRAITS] = time ? traitsOf(time) : 0;
    numbers[at + SEC] = time ? time.sec : 0;
    numbers[at + NANO] = time ? time.nano : 0;
    numbers[at + LEVEL] = codeOfLevel(level);
    numbers[at + LINE_STEP] = place.line - this.lastLine;
    numbers[at + GAP] = place.start - this.lastEnd - 1;
    numbers[at + LENGTH] = place.length;
    numbers[at + PART] = place.part;
    numbers[at + IS_OWN_LINE] = Number(place.isOwnLine);
    this.lastLine = place.line;
    this.lastEnd = place.start + place.length;
    this.levelCounts[level ?? LEVEL_NAMES.length]++;
    if (!time) this.untimed++;
    if (time && (!this.earliest || compareInstants(time, this.earliest) < 0)) this.earliest = time;
    if (time && (!this.latest || compareInstants(time, this.latest) > 0)) this.latest = time;
  }

  get summary(): Pick<Summary, 'records' | 'levels' | 'untimed' | 'earliest' | 'latest'> {
    const { count, levelCounts, untimed, earliest, latest } = this;
    return { records: count, levels: levelCounts, untimed, earliest, latest };
  }

  encodeLevels(arena: Arena): Buffer {
    return packedInts(this.column(LEVEL, arena), arena);
  }

  encodeTimes(arena: Arena): Buffer {
    const base = this.earliest?.sec ?? 0;
    const traits = this.column(TRAITS, arena);
    const nanos = this.column(NANO, arena);
    const highs = arena.ints(this.count);
    const lows = arena.ints(this.count);
    const unit = NANO_UNITS.find((one) => nanos.every((nano) => nano % one === 0)) ?? 1;
    for (let row = 0; row < this.count; row++) {
      const seconds = traits[row] === 0 ? 0 : this.numbers[WIDTH * row + SEC] - base;
      highs[row] = Math.floor(seconds / SECONDS_IN_HIGH);
      lows[row] = seconds - highs[row] * SECONDS_IN_HIGH;
      nanos[row] /= unit;
    }
    const runs = [traits, highs, lows, nanos].map((values) => packedInts(values, arena));
    return Buffer.concat([...runs, doubleBytes(base), doubleBytes(unit)]);
  }

  /** Undefined if two records lie too far apart for a packed number. */
  encodePlaces(arena: Arena): Buffer | undefined {
    const { numbers, count } = this;
    for (let at = GAP; at < WIDTH * count; at += WIDTH) {
      if (Math.abs(numbers[at]) >= SECONDS_IN_HIGH) return undefined;
    }
    const columns = [LINE_STEP, GAP, LENGTH, PART, IS_OWN_LINE];
    const runs = columns.map((place) => packedInts(this.column(place, arena), arena));
    return Buffer.concat([...runs, doubleBytes(this.firstLine), doubleBytes(this.firstStart)]);
  }

  private column(place: number, arena: Arena): Int32Array {
    const { numbers } = this;
    const values = arena.ints(this.count);
    for (let row = 0; row < values.length; row++) values[row] = numbers[WIDTH * row + place];
    return values;
  }
}

export class StoredTimes implements TimeColumn {
  readonly secs: Float64Array;
  readonly nanos: Int32Array;
  private readonly traits: Int32Array;

  constructor(part: Buffer, arena: Arena) {
    const reader = new PartReader(part, arena);
    const [traits, highs, lows, nanos] = [0, 1, 2, 3].map(() => reader.ints());
    const base = reader.rest().readDoubleLE(0);
    const unit = reader.rest().readDoubleLE(8) | 0;
    const secs = arena.doubles(traits.length);
    for (let row = 0; row < traits.length; row++) {
      secs[row] = traits[row] === 0 ? Number.NaN : base + highs[row] * SECONDS_IN_HIGH + lows[row];
      nanos[row] *= unit;
    }
    this.secs = secs;
    this.nanos = nanos;
    this.traits = traits;
  }

  read(): this {
    return this;
  }

  timeAt(row: number): Instant | undefined {
    const traits = this.traits[row];
    if (traits === 0) return undefined;
    const time = instant(this.secs[row], this.nanos[row]);
    if (traits === HAS_TIME) return time;
    const guess = GUESSES[traits >> GUESS_SHIFT];
    const date = DATE_STYLES[(traits >> DATE_SHIFT) & 3];
    const indirect = traits & IS_INDIRECT ? ({ indirect: true } as const) : undefined;
    return { ...time, ...(guess && { guess }), ...indirect, ...(date && { date }) };
  }
}

export class StoredPlaces implements Places {
  private readonly lines: Float64Array;
  private readonly starts: Float64Array;
  private readonly lengths: Int32Array;
  private readonly parts: Int32Array;
  private readonly ownLines: Int32Array;

  constructor(part: Buffer, arena: Arena) {
    const reader = new PartReader(part, arena);
    const [lineSteps, gaps, lengths, parts, ownLines] = [0, 1, 2, 3, 4].map(() => reader.ints());
    const lines = arena.doubles(lengths.length);
    const starts = arena.doubles(lengths.length);
    let line = reader.rest().readDoubleLE(0) - 1;
    let end = reader.rest().readDoubleLE(8) - 1;
    for (let row = 0; row < lengths.length; row++) {
      line += lineSteps[row];
      lines[row] = line;
      starts[row] = end + 1 + gaps[row];
      end = starts[row] + lengths[row];
    }
    this.lines = lines;
    this.starts = starts;
    this.lengths = lengths;
    this.parts = parts;
    this.ownLines = ownLines;
  }

  lineAt(row: number): number {
    return this.lines[row];
  }

  startAt(row: number): number {
    return this.starts[row];
  }

  lengthAt(row: number): number {
    return this.lengths[row];
  }

  partAt(row: number): number {
    return this.parts[row];
  }

  isOwnLine(row: number): boolean {
    return this.ownLines[row] !== 0;
  }
}
