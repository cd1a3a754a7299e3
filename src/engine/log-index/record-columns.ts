// The columns of a block that are no key's: each record's time, level and place.

import type { Places } from '../batch/batch-cursor.js';
import { codeOfLevel } from '../batch/level-column.js';
import type { Arena, Arenas } from '../kernel/arena.js';
import { MAX_BLOCK_ROWS } from '../kernel/workspace-map.js';
import type { TimeColumn } from '../plan/column-batch.js';
import { compareInstants, type Instant, instant } from '../time/instant.js';
import { LEVEL_NAMES, type Level } from '../value/level.js';
import type { Summary } from './format.js';
import { joinedRuns, PartReader, packedInts } from './packing.js';

const GUESSES = [undefined, 'year', 'date', 'day-order', 'zone'] as const;
const DATE_STYLES = [undefined, 'alone', 'with-clock'] as const;
// A time's traits are 0 for none, and else these bits.
const HAS_TIME = 1;
const IS_INDIRECT = 2;
const DATE_SHIFT = 2;
const GUESS_SHIFT = 4;
/** Seconds are stored in two halves, as no packed number has over 31 bits. */
const SECONDS_IN_HIGH = 2 ** 30;

function traitsOf({ guess, indirect, date }: Instant): number {
  if (!guess && !indirect && !date) return HAS_TIME;
  const styles =
    (DATE_STYLES.indexOf(date) << DATE_SHIFT) | (GUESSES.indexOf(guess) << GUESS_SHIFT);
  return HAS_TIME | (indirect ? IS_INDIRECT : 0) | styles;
}

export interface RecordPlace {
  readonly line: number;
  readonly start: number;
  readonly length: number;
  readonly part: number;
  /** Whether it is a line of JSON or logfmt that the kernel settles by itself. */
  readonly isOwnLine: boolean;
}

/** What is kept of each record. */
interface Numbers {
  readonly traits: Int32Array;
  readonly secs: Float64Array;
  readonly nanos: Int32Array;
  readonly levels: Int32Array;
  readonly lineSteps: Int32Array;
  /** From the byte after the line feed of the record before. */
  readonly gaps: Int32Array;
  readonly lengths: Int32Array;
  readonly parts: Int32Array;
  readonly ownLines: Int32Array;
}

/** The most that a packed number is let be, either way. */
const MAX_GAP = 2 ** 30 - 1;

const doubleBytes = (...numbers: number[]): Buffer =>
  Buffer.from(Float64Array.from(numbers).buffer);

/** The largest unit in which it is whole. Most logs write milliseconds or microseconds. */
function unitOf(nano: number): number {
  if (nano % 1_000_000 === 0) return 1_000_000;
  return nano % 1000 === 0 ? 1000 : 1;
}

export class RecordColumns {
  count = 0;
  private readonly numbers: Numbers;
  private levelCounts: number[] = [];
  private untimed = 0;
  private earliest: Instant | undefined;
  private latest: Instant | undefined;
  private first: RecordPlace | undefined;
  private lastLine = 0;
  private lastEnd = 0;
  private hasWideGap = false;
  /** In nanoseconds. */
  private unit = 1;

  /** It takes MAX_BLOCK_ROWS records at most. The arena's arrays must last as long as it does. */
  constructor(arena: Arena) {
    const ints = (): Int32Array => arena.ints(MAX_BLOCK_ROWS);
    this.numbers = {
      traits: ints(),
      secs: arena.doubles(MAX_BLOCK_ROWS),
      nanos: ints(),
      levels: ints(),
      lineSteps: ints(),
      gaps: ints(),
      lengths: ints(),
      parts: ints(),
      ownLines: ints(),
    };
    this.reset();
  }

  reset(): void {
    this.count = 0;
    this.levelCounts = new Array(LEVEL_NAMES.length + 1).fill(0);
    this.untimed = 0;
    this.earliest = undefined;
    this.latest = undefined;
    this.hasWideGap = false;
    this.unit = unitOf(0);
  }

  add(time: Instant | undefined, level: Level | undefined, place: RecordPlace): void {
    const row = this.count++;
    this.addTime(row, time);
    this.addPlace(row, place);
    this.numbers.levels[row] = codeOfLevel(level);
    this.levelCounts[level ?? LEVEL_NAMES.length]++;
  }

  get summary(): Pick<Summary, 'records' | 'levels' | 'untimed' | 'earliest' | 'latest'> {
    const { count, levelCounts, untimed, earliest, latest } = this;
    return { records: count, levels: levelCounts, untimed, earliest, latest };
  }

  encodeLevels(arenas: Arenas): Buffer {
    return this.pack([this.numbers.levels], arenas)[0];
  }

  /** It may be called only once for a block. */
  encodeTimes(arenas: Arenas): Buffer {
    const { count, unit } = this;
    const { traits, secs, nanos } = this.numbers;
    const base = this.earliest?.sec ?? 0;
    const highs = arenas.lasting.ints(count);
    const lows = arenas.lasting.ints(count);
    for (let row = 0; row < count; row++) {
      const seconds = traits[row] === 0 ? 0 : secs[row] - base;
      highs[row] = seconds / SECONDS_IN_HIGH;
      lows[row] = seconds - highs[row] * SECONDS_IN_HIGH;
      nanos[row] /= unit;
    }
    const runs = this.pack([traits, highs, lows, nanos], arenas);
    return joinedRuns([...runs, doubleBytes(base, unit)], arenas);
  }

  /** Undefined if two records lie too far apart for a packed number. */
  encodePlaces(arenas: Arenas): Buffer | undefined {
    const { lineSteps, gaps, lengths, parts, ownLines } = this.numbers;
    if (this.hasWideGap || !this.first) return undefined;
    const runs = this.pack([lineSteps, gaps, lengths, parts, ownLines], arenas);
    return joinedRuns([...runs, doubleBytes(this.first.line, this.first.start)], arenas);
  }

  private pack(columns: readonly Int32Array[], arenas: Arenas): Buffer[] {
    return columns.map((values) => packedInts(values.subarray(0, this.count), arenas));
  }

  private addTime(row: number, time: Instant | undefined): void {
    const { traits, secs, nanos } = this.numbers;
    traits[row] = time ? traitsOf(time) : 0;
    nanos[row] = time ? time.nano : 0;
    if (!time) {
      this.untimed++;
      return;
    }
    secs[row] = time.sec;
    this.unit = Math.min(this.unit, unitOf(nanos[row]));
    if (!this.earliest || compareInstants(time, this.earliest) < 0) this.earliest = time;
    if (!this.latest || compareInstants(time, this.latest) > 0) this.latest = time;
  }

  private addPlace(row: number, place: RecordPlace): void {
    const { lineSteps, gaps, lengths, parts, ownLines } = this.numbers;
    if (row === 0) this.first = place;
    const gap = row === 0 ? 0 : place.start - this.lastEnd - 1;
    this.hasWideGap ||= Math.abs(gap) > MAX_GAP;
    lineSteps[row] = row === 0 ? 1 : place.line - this.lastLine;
    gaps[row] = gap;
    lengths[row] = place.length;
    parts[row] = place.part;
    ownLines[row] = Number(place.isOwnLine);
    this.lastLine = place.line;
    this.lastEnd = place.start + place.length;
  }
}

export class StoredTimes implements TimeColumn {
  readonly secs: Float64Array;
  readonly nanos: Int32Array;
  private readonly traits: Int32Array;

  constructor(part: Buffer, arenas: Arenas) {
    const reader = new PartReader(part, arenas);
    const [traits, highs, lows, nanos] = [0, 1, 2, 3].map(() => reader.ints());
    const base = reader.rest().readDoubleLE(0);
    const unit = reader.rest().readDoubleLE(8) | 0;
    const secs = arenas.lasting.doubles(traits.length);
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

  constructor(part: Buffer, arenas: Arenas) {
    const reader = new PartReader(part, arenas);
    const [lineSteps, gaps, lengths, parts, ownLines] = [0, 1, 2, 3, 4].map(() => reader.ints());
    const lines = arenas.lasting.doubles(lengths.length);
    const starts = arenas.lasting.doubles(lengths.length);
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
