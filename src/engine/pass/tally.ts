// What a pass has seen, beside its task's result. The tallies of several threads add up.
import { compareInstants, type Instant } from '../time/instant.js';

export interface Tally {
  tunedLines: number;
  plainLines: number;
  skippedLines: number;
  /** Of the tuned lines, those that were read in batches. */
  batchedLines: number;
  /** The lines that the index stood in for. */
  indexedLines: number;
  /** In bytes of the logs: blocks that the index ruled out, answered, and left to be read. */
  bytesRuledOut: number;
  bytesFromColumns: number;
  bytesReread: number;
  /** Those that left out records by their times, unseen by the filter and by `earliest`. */
  batchesHidingTimes: number;
  records: number;
  textRecords: number;
  matched: number;
  /** Records that passed the filter, but had no time to place in the range. */
  untimed: number;
  /** The first and last times of those that passed the filter, but lay outside the range. */
  earliest: Instant | undefined;
  latest: Instant | undefined;
  /** Records that had no level, where the filter starts with a test of it. */
  unlevelled: number;
  /** For each field of the inquiry: whether a record had it. */
  found: boolean[];
  /** For each diagnostic: whether a record cleared it, and whether one raised it. */
  cleared: boolean[];
  raised: boolean[];
  /** For each pattern of `--parse`: whether it fitted a record. */
  fitted: boolean[];
  /** Some of the field names, as paths and pointers, gathered while a named field is missing. */
  names: Set<string>;
}

export function emptyTally(): Tally {
  return {
    tunedLines: 0,
    plainLines: 0,
    skippedLines: 0,
    batchedLines: 0,
    indexedLines: 0,
    bytesRuledOut: 0,
    bytesFromColumns: 0,
    bytesReread: 0,
    batchesHidingTimes: 0,
    records: 0,
    textRecords: 0,
    matched: 0,
    untimed: 0,
    earliest: undefined,
    latest: undefined,
    unlevelled: 0,
    found: [],
    cleared: [],
    raised: [],
    fitted: [],
    names: new Set(),
  };
}

const COUNTS = [
  'tunedLines',
  'plainLines',
  'skippedLines',
  'batchedLines',
  'indexedLines',
  'bytesRuledOut',
  'bytesFromColumns',
  'bytesReread',
  'batchesHidingTimes',
  'records',
  'textRecords',
  'matched',
  'untimed',
  'unlevelled',
] as const;

const FLAG_LISTS = ['found', 'cleared', 'raised', 'fitted'] as const;

/** All but those that the literal search skipped. */
export const linesRead = ({ tunedLines, plainLines, indexedLines }: Tally): number =>
  tunedLines + plainLines + indexedLines;

export function noteTimeOutOfRange(tally: Tally, time: Instant): void {
  if (!tally.earliest || compareInstants(time, tally.earliest) < 0) tally.earliest = time;
  if (!tally.latest || compareInstants(time, tally.latest) > 0) tally.latest = time;
}

export function sumTallies(tallies: readonly Tally[]): Tally {
  const sum = emptyTally();
  for (const tally of tallies) {
    for (const key of COUNTS) sum[key] += tally[key];
    for (const key of FLAG_LISTS) {
      for (const [index, seen] of tally[key].entries()) sum[key][index] ||= seen;
    }
    for (const name of tally.names) sum.names.add(name);
    for (const time of [tally.earliest, tally.latest]) if (time) noteTimeOutOfRange(sum, time);
  }
  return sum;
}
