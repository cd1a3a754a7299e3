// Puts the threads' draws together as one table by column, in order of time.
import { DAY } from '../../../time/widths.js';
import { bulkOf } from '../../counting/bulk.js';
import { columnsOf, type Drawn, type TextColumn } from './columns.js';
import { DRAWN, DRAWN_WIDTH, type Draw } from './draw.js';

/** Its rows are in order of time; those of a baseline come first, whatever their times. */
export interface Sample {
  readonly length: number;
  /** Epoch milliseconds; or where the sample is not `isTimed`, the number of records before. */
  readonly millis: Float64Array;
  /** 1 for a row that has no time of its own, and took that of the record before it. */
  readonly borrowsTime: Uint8Array;
  readonly isTimed: boolean;
  /** How many records each row stands for. */
  readonly weights: Float32Array;
  /** -1 for none. */
  readonly levels: Int8Array;
  readonly inputs: Int32Array;
  readonly messages: TextColumn;
  readonly fields: ReadonlyMap<string, TextColumn>;
  /** How many rows are those of a baseline. */
  readonly baselineLength: number;
  /** The records that were left out: for want of a time, and for being far from the rest in it. */
  readonly untimed: number;
  readonly strays: number;
}

interface Kept extends Drawn {
  millis: number;
}

const numberOf = ({ draw, at }: Kept, part: keyof typeof DRAWN): number =>
  draw.records[at + DRAWN[part]];

const recordsIn = (rows: readonly Kept[]): number =>
  rows.reduce((sum, row) => sum + numberOf(row, 'weight'), 0);

function inInputOrder(draws: readonly Draw[]): Kept[] {
  const rows: Kept[] = [];
  for (const draw of draws) {
    for (let at = 0; at < draw.records.length; at += DRAWN_WIDTH) {
      rows.push({ draw, at, millis: draw.records[at + DRAWN.millis] });
    }
  }
  const differenceIn = (a: Kept, b: Kept, part: number): number =>
    a.draw.records[a.at + part] - b.draw.records[b.at + part];
  return rows.sort(
    (a, b) =>
      differenceIn(a, b, DRAWN.input) ||
      differenceIn(a, b, DRAWN.start) ||
      differenceIn(a, b, DRAWN.part),
  );
}

/** A line with no time, such as a panic among JSON, is likeliest to be of its neighbour's. */
function lendTimes(rows: readonly Kept[]): void {
  for (let i = 1; i < rows.length; i++) {
    const lacksTime = Number.isNaN(rows[i].millis);
    if (lacksTime && numberOf(rows[i], 'input') === numberOf(rows[i - 1], 'input')) {
      rows[i].millis = rows[i - 1].millis;
    }
  }
}

function withoutStrays(rows: readonly Kept[]): Kept[] {
  const dayOf = ({ millis }: Kept): number => Math.floor(millis / DAY) * DAY;
  const counts = new Map<number, number>();
  for (const row of rows) {
    counts.set(dayOf(row), (counts.get(dayOf(row)) ?? 0) + numberOf(row, 'weight'));
  }
  const { first, last } = bulkOf(counts, 0);
  return rows.filter((row) => dayOf(row) >= first && dayOf(row) <= last);
}

function isMostlyTimed(rows: readonly Kept[]): boolean {
  const timed = rows.filter(({ millis }) => !Number.isNaN(millis));
  const spansTime = timed.some(({ millis }) => millis !== timed[0].millis);
  return spansTime && 2 * timed.length >= rows.length;
}

/** `sides` are the draws of the baseline, if there is one, and then those of the inputs. */
export function sampleOf(sides: readonly (readonly Draw[])[]): Sample {
  const all = sides.map(inInputOrder);
  for (const rows of all) lendTimes(rows);
  const isTimed = all.every(isMostlyTimed);
  const timed = all.map((rows) => rows.filter(({ millis }) => !isTimed || !Number.isNaN(millis)));
  const kept = timed.map((rows) =>
    isTimed ? withoutStrays(rows).sort((a, b) => a.millis - b.millis) : rows,
  );
  const rows = kept.flat();
  const { length } = rows;
  const sample = {
    millis: new Float64Array(length),
    borrowsTime: new Uint8Array(length),
    weights: new Float32Array(length),
    levels: new Int8Array(length),
    inputs: new Int32Array(length),
  };

  let records = 0;
  for (let row = 0; row < length; row++) {
    const { draw, at, millis } = rows[row];
    const numbers = draw.records;
    sample.millis[row] = isTimed ? millis : records;
    sample.borrowsTime[row] = Number(Number.isNaN(numbers[at + DRAWN.millis]));
    sample.weights[row] = numbers[at + DRAWN.weight];
    sample.levels[row] = numbers[at + DRAWN.level];
    sample.inputs[row] = numbers[at + DRAWN.input];
    records += sample.weights[row];
  }
  const [read, withTime, inBulk] = [all, timed, kept].map((some) => recordsIn(some.flat()));
  return {
    ...sample,
    length,
    isTimed,
    ...columnsOf(rows, sides.flat()),
    baselineLength: kept.length > 1 ? kept[0].length : 0,
    untimed: Math.round(read - withTime),
    strays: Math.round(withTime - inBulk),
  };
}
