// Finds a sample's numbers that have a size: in fields, and the durations within messages.
import { parseDuration } from '../../../time/duration.js';
import { numericOf, toDouble } from '../../../value/number.js';
import { ELEMENT_MARK } from '../sampling/cells.js';
import type { TextColumn } from '../sampling/columns.js';
import type { Sample } from '../sampling/sample.js';
import type { MessageKinds } from './messages.js';
import { namesDuration, namesIdentity, namesQuantity, namesStatus } from './vocabulary.js';

export interface Measure {
  /** Undefined for the durations that are written within messages. */
  readonly field: string | undefined;
  /** For each row. NaN where it has none. */
  readonly numbers: Float32Array;
  /** Whether it was logged with a unit of time. Its numbers are then in milliseconds. */
  readonly hasUnit: boolean;
  readonly isDuration: boolean;
}

const MAX_MEASURES = 12;

const LEAST_ROWS = 30;
/** Numbers with no more values than this are names, unless their field says otherwise. */
const FEW_VALUES = 20;
/** Larger numbers are epochs or ids. */
const MAX_SIZE = 1e12;
const DURATION_IN_TEXT =
  /(?<![\w.=])(\d+(?:\.\d+)?) ?(ns|[uµ]s|ms|msec|milliseconds?|s|secs?|seconds?)\b/;

/** The values that some rows have, from the least up. */
export function sortedNumbers(numbers: Float32Array, rows: Iterable<number>): Float32Array {
  const found: number[] = [];
  for (const row of rows) if (!Number.isNaN(numbers[row])) found.push(numbers[row]);
  return Float32Array.from(found).sort();
}

export const quantileOf = (sorted: Float32Array, share: number): number =>
  sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];

/** Whether it grows all through the log, as a counter or an uptime does. */
function countsUp(numbers: Float32Array): boolean {
  const present = numbers.filter((number) => !Number.isNaN(number));
  const parts = 10;
  const step = Math.floor(present.length / parts);
  const medians = Array.from({ length: parts }, (_, part) =>
    quantileOf(present.slice(part * step, part * step + Math.min(step, 2000)).sort(), 0.5),
  );
  const rises = medians.filter((median, part) => part > 0 && median > medians[part - 1]).length;
  // One fall may be a restart, or the end of a baseline.
  return rises >= parts - 2;
}

function measureOfField(field: string, { codes, texts }: TextColumn): Measure | undefined {
  const isName = namesIdentity(field) || namesStatus(field) || field.includes(ELEMENT_MARK);
  if (isName) return undefined;
  const plainOf = (text: string): number => toDouble(numericOf(text) ?? Number.NaN);
  const millisOf = (text: string): number => (parseDuration(text) ?? Number.NaN) / 1e6;
  const tried = texts.slice(1, 200);
  const isMostly = (read: (text: string) => number): boolean =>
    tried.filter((text) => read(text) >= 0 && read(text) < MAX_SIZE).length > 0.7 * tried.length;
  const read = [plainOf, millisOf].find(isMostly);
  const hasUnit = read === millisOf;
  if (!read || (texts.length <= FEW_VALUES && !hasUnit && !namesQuantity(field))) return undefined;
  const byCode = Float32Array.from(texts, (text) => (read(text) >= 0 ? read(text) : Number.NaN));
  const numbers = new Float32Array(codes.length);
  for (let row = 0; row < codes.length; row++) numbers[row] = byCode[codes[row]];
  return { field, numbers, hasUnit, isDuration: hasUnit || namesDuration(field) };
}

/** Those of errors are left out: they are mostly time limits. */
function measureInMessages({ length, messages }: Sample, { byCode }: MessageKinds): Measure[] {
  const millisAt = (row: number): number => {
    const [, number, unit] = DURATION_IN_TEXT.exec(messages.texts[messages.codes[row]]) ?? [];
    return number ? (parseDuration(number + unit) ?? Number.NaN) / 1e6 : Number.NaN;
  };
  const timed = byCode.filter(
    ({ rows, site, isError }) =>
      !site && !isError && rows.length >= LEAST_ROWS && millisAt(rows[0]) >= 0,
  );
  if (timed.length === 0) return [];
  const numbers = new Float32Array(length).fill(Number.NaN);
  for (const { rows } of timed) for (const row of rows) numbers[row] = millisAt(row);
  return [{ field: undefined, numbers, hasUnit: true, isDuration: true }];
}

function rowsWith({ numbers }: Measure): number {
  let count = 0;
  for (const number of numbers) if (number >= 0) count++;
  return count;
}

/** `numeric` are the fields that hold sizes, whether or not they are among the measures. */
export function measuresOf(
  sample: Sample,
  kinds: MessageKinds,
): { measures: Measure[]; numeric: Set<string> } {
  const numeric = new Set<string>();
  const found: { measure: Measure; rows: number }[] = [];
  for (const [field, column] of sample.fields) {
    const measure = measureOfField(field, column);
    if (!measure) continue;
    if (column.texts.length > FEW_VALUES) numeric.add(field);
    const rows = rowsWith(measure);
    const isWatched = rows >= LEAST_ROWS && (measure.isDuration || !countsUp(measure.numbers));
    if (isWatched) found.push({ measure, rows });
  }
  found.sort(
    (a, b) => Number(b.measure.isDuration) - Number(a.measure.isDuration) || b.rows - a.rows,
  );
  const ofFields = found.slice(0, MAX_MEASURES).map(({ measure }) => measure);
  return { measures: [...ofFields, ...measureInMessages(sample, kinds)], numeric };
}
