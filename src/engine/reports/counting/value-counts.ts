// Counts the values of one field in bounded memory: exactly while they are few, then by sketches.
import { compareText } from '../../value/number.js';
import { detach } from '../../value/value.js';

/**
 * How often each value of one field occurs, in two sets of records. It is exact up to EXACT_LIMIT
 * values. Past that it keeps a HyperLogLog for the number of values, a count-min sketch for their
 * counts, and the text of the frequent ones. Neither depends on the order of the input, so the
 * result is the same at any thread count.
 */
export interface ValueCounts {
  readonly totals: [number, number];
  /** Slots of four: the two halves of a hash, then the two counts. Empty once there is a sketch. */
  table: Int32Array;
  /** By slot, or by the hash's first half once there is a sketch. */
  texts: Map<number, { readonly text: string; readonly check: number }>;
  sketch: Sketch | undefined;
}

interface Sketch {
  readonly registers: Uint8Array;
  readonly counts: Int32Array;
}

/** A value by its 64-bit hash. Its text is asked for only if it is to be kept. */
export interface Hashed {
  low: number;
  high: number;
  text(): string;
}

const EXACT_LIMIT = 10_000;
const REGISTERS = 16_384;
const SKETCH_ROWS = 3;
const SKETCH_WIDTH = 4096;
/**
 * In a sketch, only a value with at least this share of a set is reported. Text is kept from half
 * of it.
 */
const FREQUENT_SHARE = 0.005;
const MAX_TEXT = 200;

export const emptyCounts = (): ValueCounts => ({
  totals: [0, 0],
  table: new Int32Array(16),
  texts: new Map(),
  sketch: undefined,
});

export function hashBytes(bytes: Uint8Array, start: number, end: number, into: Hashed): void {
  let low = 0x811c9dc5 | 0;
  let high = end - start;
  for (let at = start; at < end; at++) {
    low = Math.imul(low ^ bytes[at], 0x01000193);
    high = (Math.imul(high, 0x2c1b3c6d) + (low >>> 7)) | 0;
  }
  into.low = scramble(low ^ (high >>> 9));
  into.high = scramble(high);
}

function scramble(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

const SHORT_TEXT = 32;
const scratch = Buffer.allocUnsafe(4096);

export function hashText(text: string, into: Hashed): void {
  // Copying a short text costs less than a call to encode it.
  let copied = 0;
  for (; copied < text.length && copied < SHORT_TEXT && text.charCodeAt(copied) < 0x80; copied++) {
    scratch[copied] = text.charCodeAt(copied);
  }
  if (copied === text.length) {
    hashBytes(scratch, 0, copied, into);
    return;
  }
  const bytes = text.length < 1024 ? scratch : Buffer.from(text);
  hashBytes(bytes, 0, bytes === scratch ? scratch.write(text) : bytes.length, into);
}

const kept = (value: Hashed): { text: string; check: number } => ({
  text: detach(value.text().slice(0, MAX_TEXT)),
  check: value.high,
});

/** `side` is 0 or 1: which set the record is in. */
export function countValue(counts: ValueCounts, value: Hashed, side: number, times = 1): void {
  counts.totals[side] += times;
  if (counts.sketch) {
    countInSketch(counts, value, side, times);
    return;
  }
  const { table } = counts;
  const mask = table.length - 4;
  let slot = (value.low << 2) & mask;
  while ((table[slot + 2] | table[slot + 3]) !== 0) {
    if (table[slot] === value.low && table[slot + 1] === value.high) {
      table[slot + 2 + side] += times;
      return;
    }
    slot = (slot + 4) & mask;
  }
  table[slot] = value.low;
  table[slot + 1] = value.high;
  table[slot + 2 + side] = times;
  counts.texts.set(slot, kept(value));
  if (counts.texts.size > EXACT_LIMIT) rebuild(counts, undefined);
  else if (counts.texts.size * 8 > table.length) rebuild(counts, 2 * table.length);
}

const emptySketch = (): Sketch => ({
  registers: new Uint8Array(REGISTERS),
  counts: new Int32Array(2 * SKETCH_ROWS * SKETCH_WIDTH),
});

/** Into a table of this size, or with none into a sketch. */
function rebuild(counts: ValueCounts, size: number | undefined): void {
  const old = { ...counts };
  const sketch = size ? undefined : emptySketch();
  Object.assign(counts, {
    table: new Int32Array(size ?? 0),
    texts: new Map(),
    sketch,
    totals: [0, 0],
  });
  addExact(counts, old);
}

function addExact(into: ValueCounts, { table, texts }: ValueCounts): void {
  for (const [slot, { text }] of texts) {
    const value = { low: table[slot], high: table[slot + 1], text: () => text };
    for (const side of [0, 1]) {
      if (table[slot + 2 + side]) countValue(into, value, side, table[slot + 2 + side]);
    }
  }
}

function cellOf(low: number, high: number, side: number, row: number): number {
  const bits = row === 2 ? low >>> 20 : high >>> (row * 12);
  return (side * SKETCH_ROWS + row) * SKETCH_WIDTH + (bits & (SKETCH_WIDTH - 1));
}

function estimate(cells: Int32Array, low: number, high: number, side: number): number {
  return Math.min(
    cells[cellOf(low, high, side, 0)],
    cells[cellOf(low, high, side, 1)],
    cells[cellOf(low, high, side, 2)],
  );
}

function countInSketch(counts: ValueCounts, value: Hashed, side: number, times: number): void {
  const { registers, counts: cells } = counts.sketch as Sketch;
  const { low, high } = value;
  const register = low & (REGISTERS - 1);
  registers[register] = Math.max(registers[register], Math.clz32(high) + 1);
  for (let row = 0; row < SKETCH_ROWS; row++) cells[cellOf(low, high, side, row)] += times;
  if (!isFrequent(counts, low, high, side, FREQUENT_SHARE / 2) || counts.texts.has(low)) return;
  counts.texts.set(low, kept(value));
  if (counts.texts.size >= 4 / FREQUENT_SHARE + 500) dropRareTexts(counts);
}

function dropRareTexts(counts: ValueCounts): void {
  for (const [low, { check }] of counts.texts) {
    const isKept = [0, 1].some((side) => isFrequent(counts, low, check, side, FREQUENT_SHARE / 2));
    if (!isKept) counts.texts.delete(low);
  }
}

function isFrequent(
  { sketch, totals }: ValueCounts,
  low: number,
  high: number,
  side: number,
  share: number,
): boolean {
  return estimate(sketch?.counts as Int32Array, low, high, side) > share * totals[side];
}

export function mergeCounts(into: ValueCounts, from: ValueCounts): ValueCounts {
  if (!from.sketch) {
    addExact(into, from);
    return into;
  }
  if (!into.sketch) return mergeCounts(from, into);
  const mine = into.sketch;
  const theirs = from.sketch;
  for (const [index, rank] of theirs.registers.entries()) {
    mine.registers[index] = Math.max(mine.registers[index], rank);
  }
  for (const [index, count] of theirs.counts.entries()) mine.counts[index] += count;
  for (const side of [0, 1]) into.totals[side] += from.totals[side];
  for (const [low, entry] of from.texts) into.texts.set(low, entry);
  return into;
}

export function distinctCount({ sketch, texts, totals }: ValueCounts): number {
  if (!sketch) return texts.size;
  const size = sketch.registers.length;
  const zeros = sketch.registers.reduce((sum, rank) => sum + Number(rank === 0), 0);
  const inverseSum = sketch.registers.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const biasCorrection = 0.7213 / (1 + 1.079 / size);
  const raw = (biasCorrection * size * size) / inverseSum;
  const isSmall = raw < 3 * size && zeros > 0;
  const distinct = isSmall ? size * Math.log(size / zeros) : raw;
  return Math.min(totals[0] + totals[1], Math.round(distinct));
}

export interface Counted {
  readonly text: string;
  readonly counts: readonly [number, number];
}

/**
 * The values of the first set, commonest first. From a sketch: only the frequent ones, with counts
 * that may be a little high.
 */
export function commonest(counts: ValueCounts): Counted[] {
  const { table, sketch, texts } = counts;
  const all = [...texts].flatMap(([key, { text, check }]): Counted[] => {
    if (!sketch) return table[key + 2] ? [{ text, counts: [table[key + 2], table[key + 3]] }] : [];
    if (!isFrequent(counts, key, check, 0, FREQUENT_SHARE)) return [];
    const inFirst = estimate(sketch.counts, key, check, 0);
    const inSecond = estimate(sketch.counts, key, check, 1);
    return [{ text, counts: [inFirst, inSecond] }];
  });
  return all.sort((a, b) => b.counts[0] - a.counts[0] || compareText(a.text, b.text));
}
