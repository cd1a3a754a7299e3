// What a pass has seen, beside its task's result. The tallies of several threads add up.

export interface Tally {
  tunedLines: number;
  plainLines: number;
  skippedLines: number;
  records: number;
  textRecords: number;
  matched: number;
  /** Records that passed the filter, but had no time to place in the range. */
  untimed: number;
  /** For each diagnostic: whether a record cleared it, and whether one raised it. */
  cleared: boolean[];
  raised: boolean[];
  /** For each pattern of `--parse`: whether it fitted a record. */
  fitted: boolean[];
  /** Some of the field names, gathered while a diagnostic that wants them is not cleared. */
  names: Set<string>;
}

export function emptyTally(): Tally {
  return {
    tunedLines: 0,
    plainLines: 0,
    skippedLines: 0,
    records: 0,
    textRecords: 0,
    matched: 0,
    untimed: 0,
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
  'records',
  'textRecords',
  'matched',
  'untimed',
] as const;

const FLAG_LISTS = ['cleared', 'raised', 'fitted'] as const;

export function sumTallies(tallies: readonly Tally[]): Tally {
  const sum = emptyTally();
  for (const tally of tallies) {
    for (const key of COUNTS) sum[key] += tally[key];
    for (const key of FLAG_LISTS) {
      for (const [index, seen] of tally[key].entries()) sum[key][index] ||= seen;
    }
    for (const name of tally.names) sum.names.add(name);
  }
  return sum;
}
