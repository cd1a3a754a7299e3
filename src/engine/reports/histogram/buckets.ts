// Counts records by bucket of time, in buckets that grow wider as the range does.
import { LqError } from '../../../grammar/errors.js';
import { compileField } from '../../filter/compile.js';
import { ABSENT, FIRST_CODE } from '../../kernel/workspace-map.js';
import { type Field, isPath } from '../../plan/condition.js';
import type { Cursor, Sink } from '../../plan/cursor.js';
import type { MemoryBudget } from '../../plan/memory.js';
import { identityOf } from '../../sql/compare.js';
import { bucketStart } from '../../time/bucket.js';
import { printDuration } from '../../time/duration.js';
import { type Instant, instant, toMillis } from '../../time/instant.js';
import { DAY, HOUR, MINUTE, multiples, SECOND } from '../../time/widths.js';
import type { Zone } from '../../time/zone.js';
import { LEVEL_NAMES } from '../../value/level.js';
import { detach, textOf } from '../../value/value.js';
import { figure, sumOf } from '../figures.js';

export interface BucketOptions {
  /** In milliseconds. Undefined leaves the width to be chosen later. */
  readonly bucket: number | undefined;
  /** The fields whose values are counted, if any. */
  readonly by: readonly Field[];
}

export interface Bucket {
  /** A count for each level, and last for no level. */
  readonly levels: number[];
  readonly values: Map<string, number>;
}

/** By their starts, in epoch milliseconds. */
export type Buckets = Map<number, Bucket>;

export interface BucketState {
  width: number;
  buckets: Buckets;
  untimed: number;
}

/**
 * Until the range is known, records are counted at the finest of these that keeps the buckets few.
 * Each divides the next.
 */
const RESOLUTIONS = [
  ...multiples(1, [1, 10, 100]),
  ...multiples(SECOND, [1, 10]),
  ...multiples(MINUTE, [1, 5]),
  HOUR,
  ...multiples(DAY, [1, 7, 364]),
];
const MAX_FINE_BUCKETS = 4000;
export const MAX_ROWS = 200_000;
const NO_LEVEL = LEVEL_NAMES.length;
/** What a value's count in one bucket costs, in bytes. */
const ENTRY_SIZE = 80;

export function tooFine(width: number): LqError {
  const fault = `buckets of ${printDuration(width)} would make over ${figure(MAX_ROWS)} rows`;
  const mend = 'give a larger bucket or none, or narrow the range with --since and --until';
  return new LqError(`${fault}: ${mend}`);
}

export function bucketAt(buckets: Buckets, start: number): Bucket {
  const bucket = buckets.get(start) ?? { levels: [0, 0, 0, 0, 0, 0, 0], values: new Map() };
  buckets.set(start, bucket);
  return bucket;
}

export function regrouped(parts: readonly Buckets[], width: number, zone: Zone): Buckets {
  const buckets: Buckets = new Map();
  for (const part of parts) {
    part.forEach(({ levels, values }, start) => {
      const sum = bucketAt(buckets, bucketStart(start, width, zone));
      for (let level = 0; level < levels.length; level++) sum.levels[level] += levels[level];
      for (const [text, count] of values) sum.values.set(text, (sum.values.get(text) ?? 0) + count);
    });
  }
  return buckets;
}

export function coarsen(state: BucketState, zone: Zone): void {
  while (state.buckets.size > MAX_FINE_BUCKETS) {
    state.width = RESOLUTIONS[RESOLUTIONS.indexOf(state.width) + 1];
    state.buckets = regrouped([state.buckets], state.width, zone);
  }
}

/** Reads the values that a record is counted under: one, but for the elements of an array. */
function valuesReader(field: Field, cursor: Cursor): () => string[] {
  if (isPath(field) && field.kind === 'name' && field.text.includes('[]')) {
    let texts: string[] = [];
    const visit = cursor.some(field, (value) => texts.push(textOf(value)) < 0, false);
    return () => {
      texts = [];
      visit();
      return texts;
    };
  }
  const read = compileField(field, cursor);
  return () => {
    const cell = read() ?? null;
    return cell === null ? [] : [identityOf(cell)];
  };
}

/** The values of several fields are joined by spaces. A record must have them all. */
function namesReader(fields: readonly Field[], cursor: Cursor): () => string[] {
  return fields
    .map((field) => valuesReader(field, cursor))
    .reduce((left, right) => () => left().flatMap((a) => right().map((b) => `${a} ${b}`)));
}

export function bucketSink(
  { bucket, by }: BucketOptions,
  cursor: Cursor,
  zone: Zone,
  budget: MemoryBudget,
): Sink<BucketState> {
  const state: BucketState = { width: bucket ?? RESOLUTIONS[0], buckets: new Map(), untimed: 0 };
  // The latest record's second, if buckets are whole seconds, and its bucket.
  let second = Number.NaN;
  let latest: Bucket = bucketAt(new Map(), 0);
  const enter = (time: Instant): void => {
    if (bucket && state.buckets.size > MAX_ROWS) throw tooFine(bucket);
    if (!bucket) coarsen(state, zone);
    latest = bucketAt(state.buckets, bucketStart(toMillis(time), state.width, zone));
    second = state.width % SECOND === 0 ? time.sec : Number.NaN;
  };
  const count = (time: Instant | undefined, level: number): void => {
    if (!time) {
      state.untimed++;
      return;
    }
    if (time.sec !== second) enter(time);
    latest.levels[level]++;
  };
  if (by.length > 0) {
    const readNames = namesReader(by, cursor);
    const add = (): void => {
      const time = cursor.time();
      count(time, NO_LEVEL);
      for (const name of time ? readNames() : []) {
        const known = latest.values.get(name);
        if (known === undefined) budget.charge(ENTRY_SIZE + name.length);
        latest.values.set(known === undefined ? detach(name) : name, (known ?? 0) + 1);
      }
    };
    return { add, state: () => state };
  }
  return {
    add: () => count(cursor.time(), cursor.level() ?? NO_LEVEL),
    addBatch(batch, list) {
      const { secs, nanos } = batch.times.read(list);
      const levels = batch.levelsOf(list);
      for (let i = 0; i < list.count; i++) {
        const row = list.rows[i];
        const sec = secs[row];
        const level = levels[row] === ABSENT ? NO_LEVEL : levels[row] - FIRST_CODE;
        if (sec === second) latest.levels[level]++;
        else count(Number.isNaN(sec) ? undefined : instant(sec, nanos[row]), level);
      }
    },
    state: () => state,
  };
}

export function mergeBuckets(states: readonly BucketState[], zone: Zone): BucketState {
  const width = Math.max(...states.map((state) => state.width));
  const parts = states.map(({ buckets }) => buckets);
  const untimed = sumOf(states.map((state) => state.untimed));
  return { width, buckets: regrouped(parts, width, zone), untimed };
}
