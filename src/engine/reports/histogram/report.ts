// `--histogram`: the number of records in each bucket of time, by level or by a field's values.
import { LqError } from '../../../grammar/errors.js';
import { pathNamed, ROLE_NAMES } from '../../filter/names.js';
import { budgetOf } from '../../pass/task-kind.js';
import { type Field, LEVEL, TIME } from '../../plan/condition.js';
import type { Selection } from '../../plan/plan.js';
import { bucketStart } from '../../time/bucket.js';
import { hasCalendarUnit, parseDuration } from '../../time/duration.js';
import { fromMillis, toMillis } from '../../time/instant.js';
import { ROUND_WIDTHS } from '../../time/widths.js';
import { zoneNamed } from '../../time/zone.js';
import { LEVEL_NAMES } from '../../value/level.js';
import { compareText } from '../../value/number.js';
import { countedNames } from '../count-by.js';
import { bulkOf } from '../counting/bulk.js';
import { timeRangeFilters } from '../drill-down/filters.js';
import { figure, plural, sumOf } from '../figures.js';
import { type Question, type Report, type ReportContext, taskReport } from '../report.js';
import {
  type Bucket,
  type BucketOptions,
  type BucketState,
  bucketAt,
  bucketSink,
  coarsen,
  MAX_ROWS,
  mergeBuckets,
  regrouped,
  tooFine,
} from './buckets.js';

interface Options extends BucketOptions {
  /** With no `bucket`, the roundest width is taken that makes at most so many rows. */
  readonly rowsWanted: number;
  /** `by`, as it was typed. */
  readonly names: readonly string[];
}

/** In epoch milliseconds. */
interface Range {
  readonly first: number;
  readonly last: number;
}

/** The columns after the count. */
interface Breakdown extends Pick<Report, 'bars' | 'dispensable'> {
  readonly names: readonly string[];
  readonly notes: readonly string[];
  cellsOf(bucket: Bucket): number[];
}

const ROWS_WITHOUT_SCREEN = 40;
const LEAST_ROWS = 10;
/** The lines of a screen that the table's frame and the prompt take. */
const SCREEN_MARGIN = 6;
const MAX_VALUE_COLUMNS = 8;
const OTHER_VALUES = '(other)';

function bucketMillis(text: string): number {
  if (hasCalendarUnit(text)) {
    const mend = "use days or weeks, or --sql with date_trunc('month', time)";
    throw new LqError(`--histogram: months and years have no one length: ${mend}`);
  }
  const nanos = parseDuration(text) ?? 0;
  if (nanos < 1e6 || nanos % 1e6 !== 0) {
    const mend = 'write whole milliseconds or more, such as 30s, 5m or 1h';
    throw new LqError(`--histogram: "${text}" is not a bucket size: ${mend}`);
  }
  return nanos / 1e6;
}

function fieldNamed(name: string): Field {
  if (name.toLowerCase() === 'level') return LEVEL;
  if (name === '_file') return { kind: name };
  return ROLE_NAMES.get(name) ?? pathNamed(name);
}

function optionsOf({ values: [text = 'auto'], extraValues, screenRows }: Question): Options {
  const room = screenRows === undefined ? ROWS_WITHOUT_SCREEN : screenRows - SCREEN_MARGIN;
  const counted = extraValues?.['count-by'] ?? [];
  const names = counted.length > 0 ? countedNames(counted) : [];
  return {
    bucket: text === 'auto' ? undefined : bucketMillis(text),
    rowsWanted: Math.max(LEAST_ROWS, room),
    names,
    by: names.map(fieldNamed),
  };
}

function notesOn({ buckets, untimed }: BucketState, { first, last }: Range): string[] {
  const outside = [...buckets].filter(([start]) => start < first || start > last);
  const strays = sumOf(outside.map(([, { levels }]) => sumOf(levels)));
  const notes: string[] = [];
  if (untimed) notes.push(`${plural(untimed, 'record')} with no time left out of the histogram`);
  if (strays) {
    const effect = 'the empty buckets in between are left out';
    notes.push(`${plural(strays, 'record')} far from the rest in time: ${effect}`);
  }
  return notes;
}

/** With no records, it takes both bounds to make a range. */
function askedRange(records: Range, { since, until }: Selection): Range {
  if (records.last < records.first && !(since && until)) return records;
  return {
    first: since ? toMillis(since) : records.first,
    last: until ? toMillis(until) : records.last,
  };
}

function byLevel(buckets: readonly Bucket[]): Breakdown {
  const present = [...LEVEL_NAMES.keys()].filter((level) =>
    buckets.some(({ levels }) => levels[level]),
  );
  return {
    names: present.map((level) => LEVEL_NAMES[level]),
    cellsOf: ({ levels }) => present.map((level) => levels[level]),
    bars: { column: 1, byLevel: true },
    dispensable: ['trace', 'debug', 'info'],
    notes: [],
  };
}

/** A value may be spelled as a fixed column is, and keys of JSON must differ. */
function headingOf(value: string, field: string): string {
  return ['time', 'count', OTHER_VALUES, ''].includes(value) ? `${field}=${value}` : value;
}

function byValue(buckets: readonly Bucket[], field: string): Breakdown {
  const totals = new Map<string, number>();
  for (const { values } of buckets) {
    for (const [value, count] of values) totals.set(value, (totals.get(value) ?? 0) + count);
  }
  const shown = [...totals]
    .sort((a, b) => b[1] - a[1] || compareText(a[0], b[0]))
    .slice(0, MAX_VALUE_COLUMNS)
    .map(([value]) => value);
  const hasOthers = totals.size > shown.length;
  const names = shown.map((value) => headingOf(value, field)).concat(hasOthers ? OTHER_VALUES : []);
  const isUnknown = totals.size === 0 && buckets.some(({ levels }) => sumOf(levels) > 0);
  return {
    names,
    cellsOf({ values }) {
      const cells = shown.map((value) => values.get(value) ?? 0);
      return hasOthers ? [...cells, sumOf([...values.values()]) - sumOf(cells)] : cells;
    },
    // The elements of an array may outnumber the records.
    bars: { column: 1, parts: field.includes('[]') ? undefined : names.map((_, at) => 2 + at) },
    notes: isUnknown ? [`no counted record has "${field}": --fields lists what they have`] : [],
  };
}

function finish(options: Options, states: readonly BucketState[], context: ReportContext): Report {
  const { zone } = context.setting;
  const fine = mergeBuckets(states, zone);
  if (!options.bucket) coarsen(fine, zone);
  const counts = new Map([...fine.buckets].map(([start, { levels }]) => [start, sumOf(levels)]));
  const records = bulkOf(counts, fine.width);
  const asked = askedRange(records, context.selection);
  const isTooLong = (asked.last - asked.first) / (options.bucket ?? Infinity) > MAX_ROWS;
  const { first, last } = isTooLong ? records : asked;
  const fits = (width: number): boolean => {
    const span = bucketStart(last, width, zone) - bucketStart(first, width, zone);
    return width % fine.width === 0 && span / width < options.rowsWanted;
  };
  const width = options.bucket ?? ROUND_WIDTHS.find(fits) ?? fine.width;
  if ((last - first) / width > MAX_ROWS) throw tooFine(width);
  const buckets = regrouped([fine.buckets], width, zone);
  // Half steps, since a bucket is shorter or longer than its width when the clocks change.
  for (let at = first; at <= last; at += Math.ceil(width / 2)) {
    bucketAt(buckets, bucketStart(at, width, zone));
  }
  if (first <= last) bucketAt(buckets, bucketStart(last, width, zone));
  const sorted = [...buckets].sort(([a], [b]) => a - b);
  const all = sorted.map(([, bucket]) => bucket);
  const times = sorted.map(([start]) => fromMillis(start));
  const breakdown = options.by.length > 0 ? byValue(all, options.names.join(',')) : byLevel(all);
  const tooLong = `--since to --until is over ${figure(MAX_ROWS)} buckets: only the records' range is shown`;
  const drawn = { first: bucketStart(first, width, zone), last };
  return {
    columns: [
      { name: 'time', type: 'time' },
      { name: 'count' },
      ...breakdown.names.map((name) => ({ name })),
    ],
    rows: all.map((bucket, at) => [times[at], sumOf(bucket.levels), ...breakdown.cellsOf(bucket)]),
    bars: breakdown.bars,
    dispensable: breakdown.dispensable,
    growsAtEnd: true,
    notes: [...notesOn(fine, drawn), ...breakdown.notes, ...(isTooLong ? [tooLong] : [])],
    filtersOfRow: (index) => timeRangeFilters(times[index], times[index + 1]),
  };
}

export const histogram = taskReport<Options, BucketState>({
  name: 'histogram',
  value: 'BUCKET',
  bare: 'auto',
  help: 'Count records over time, by level or by --count-by; a bucket is like 30s or 5m',
  viewer: { key: 'H', place: 3 },
  borrows: 'count-by',
  optionsOf,
  needs: ({ by }) => ({ fields: by.length > 0 ? [TIME, ...by] : [TIME, LEVEL] }),
  open: (options, cursor, plan) =>
    bucketSink(options, cursor, zoneNamed(plan.zone), budgetOf(plan, '--histogram')),
  finish,
});
