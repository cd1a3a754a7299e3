// Writes a row's sort keys as bytes, whose plain order is that of `rowOrder`.
import type { SortKey } from '../../plan/term.js';
import type { Instant } from '../../time/instant.js';
import type { LevelCell } from '../../value/cell.js';
import { compareNumbers, decimalOf, type Numeric, toDouble } from '../../value/number.js';
import {
  identityOf,
  LENGTHS,
  LEVELS,
  lengthIn,
  type NonNullCell,
  NUMBERS,
  numberIn,
  type Row,
  sortClassOf,
  TIMES,
} from '../compare.js';

const NULL_FIRST = 0;
const NULL_LAST = 255;
/** Makes the seconds of any year from 1 to 9999 a positive number of five bytes. */
const SECONDS_BIAS = 2 ** 39;
/** Room for any part of a key but its text. */
const FIXED_SIZE = 16;

/** Text that sorts as the number does, among numbers that round to the same double. */
function exactSortText(number: Numeric): string {
  const { sign, digits, power } = decimalOf(number);
  const text = String(1e15 + 5e14 + power) + digits;
  if (sign >= 0) return text;
  return `${text.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

export class SortKeyWriter {
  /** The key, from 0 to `size`. No key is the start of another. */
  bytes = Buffer.allocUnsafe(256);
  size = 0;

  constructor(private readonly keys: readonly SortKey[]) {}

  write(row: Row): void {
    this.size = 0;
    for (const { column, descending, nullsFirst } of this.keys) {
      const cell = row[column];
      const start = this.size;
      this.reserve(FIXED_SIZE);
      if (cell === null) {
        this.bytes[this.size++] = nullsFirst ? NULL_FIRST : NULL_LAST;
        continue;
      }
      this.cell(cell, sortClassOf(cell, descending));
      if (descending) this.invert(start);
    }
  }

  private cell(cell: NonNullCell, sortClass: number): void {
    this.bytes[this.size++] = sortClass + 1;
    if (sortClass === NUMBERS) this.number(numberIn(cell) as Numeric);
    else if (sortClass === LENGTHS) this.double(lengthIn(cell) as number);
    else if (sortClass === TIMES) this.time(cell as Instant);
    else if (sortClass === LEVELS) this.bytes[this.size++] = (cell as LevelCell).level;
    else this.text(identityOf(cell));
  }

  private double(double: number): void {
    const start = this.size;
    this.size = this.bytes.writeDoubleBE(double + 0, start);
    if (double < 0) this.invert(start);
    else this.bytes[start] |= 0x80;
  }

  /** The nearest double; which side of that the number is on; and if on either, its digits. */
  private number(number: Numeric): void {
    const double = toDouble(number);
    const side = Number.isFinite(double) ? Math.sign(compareNumbers(number, double)) : 1;
    this.double(double);
    this.bytes[this.size++] = side + 1;
    if (side !== 0) this.text(exactSortText(number));
  }

  private time({ sec, nano }: Instant): void {
    this.size = this.bytes.writeUIntBE(sec + SECONDS_BIAS, this.size, 5);
    this.size = this.bytes.writeUInt32BE(nano, this.size);
  }

  /** UTF-8, with each byte one higher, so that a 0 can end it. */
  private text(text: string): void {
    this.reserve(3 * text.length + 1);
    const start = this.size;
    this.size += this.bytes.write(text, start);
    for (let at = start; at < this.size; at++) this.bytes[at]++;
    this.bytes[this.size++] = 0;
  }

  private invert(start: number): void {
    for (let at = start; at < this.size; at++) this.bytes[at] ^= 0xff;
  }

  private reserve(length: number): void {
    if (this.size + length <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.size + length));
    this.bytes.copy(larger, 0, 0, this.size);
    this.bytes = larger;
  }
}
