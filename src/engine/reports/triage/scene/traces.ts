// Finds the id that links the records of one request, and tells the order that trouble takes
// through them.
import { MINUTE } from '../../../time/widths.js';
import { REQUEST_ID } from '../../counting/field-names.js';
import type { TextColumn } from '../sampling/columns.js';
import type { Sample } from '../sampling/sample.js';
import type { Measure } from './measures.js';
import { senseOf } from './vocabulary.js';

export interface Traces {
  readonly field: string;
  /** For each row. Code 0 is for a row in no trace. */
  readonly codes: Int32Array;
  /** More than any code. */
  readonly limit: number;
  /**
   * Whether a caller's record has the earlier time, since it is stamped when its work starts.
   * Usually it has the later one.
   */
  readonly callersFirst: boolean;
  /** The rows of the traces that have several, trace by trace. */
  readonly linkedRows: Int32Array;
}

const LEAST_TRACES = 15;
/** An id that has more records is a session's, or a placeholder such as `0000`. */
const MAX_TRACE_ROWS = 1000;
/** Of a field that is not named as a request's id: its values, and how long one may be in use. */
const ID_LIKE = /^(?=.*\d)[\w-]{6,}$/;
const MAX_TRACE_MILLIS = MINUTE;

/** How many rows follow another of their id; 0 if the field is no id of requests. */
function linksIn(field: string, { codes, texts }: TextColumn, { millis }: Sample): number {
  const isNamed = REQUEST_ID.test(field);
  const mayBeOne = senseOf(field) === 'other' && texts.slice(1, 20).every((id) => ID_LIKE.test(id));
  if (texts.length <= LEAST_TRACES || !(isNamed || mayBeOne)) return 0;
  const firsts = new Float64Array(texts.length).fill(Number.NaN);
  let links = 0;
  let promptLinks = 0;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code === 0) continue;
    if (Number.isNaN(firsts[code])) {
      firsts[code] = millis[row];
      continue;
    }
    links++;
    if (Math.abs(millis[row] - firsts[code]) <= MAX_TRACE_MILLIS) promptLinks++;
  }
  if (isNamed) return links;
  const isBrief = promptLinks > 0.95 * links && links < 50 * texts.length;
  const hasLongLog = Math.abs(millis[codes.length - 1] - millis[0]) > 5 * MAX_TRACE_MILLIS;
  return isBrief && hasLongLog && 20 * links > texts.length ? links : 0;
}

/** A caller takes longer than what it calls. */
function areCallersFirst(codes: Int32Array, limit: number, { numbers }: Measure): boolean {
  const firsts = new Float32Array(limit).fill(Number.NaN);
  let pairs = 0;
  let shorter = 0;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code === 0 || Number.isNaN(numbers[row])) continue;
    if (Number.isNaN(firsts[code])) {
      firsts[code] = numbers[row];
      continue;
    }
    pairs++;
    if (numbers[row] < firsts[code]) shorter++;
  }
  return pairs >= LEAST_TRACES && shorter > 0.9 * pairs;
}

export function tracesOf(sample: Sample, measures: readonly Measure[]): Traces | undefined {
  const [best] = [...sample.fields]
    .map(([field, column]) => ({ field, column, links: linksIn(field, column, sample) }))
    .sort((a, b) => b.links - a.links);
  if (!best || best.links < LEAST_TRACES) return undefined;
  const limit = best.column.texts.length;
  const sizes = new Int32Array(limit);
  for (const code of best.column.codes) sizes[code]++;
  const isPlaceholder = (code: number): boolean =>
    sizes[code] > MAX_TRACE_ROWS || /^[0-]*$/.test(best.column.texts[code]);
  const isReal = Uint8Array.from(sizes, (_, code) => Number(!isPlaceholder(code)));
  const codes = best.column.codes.map((code) => code * isReal[code]);
  const duration = measures.find(({ isDuration }) => isDuration);
  const callersFirst = duration !== undefined && areCallersFirst(codes, limit, duration);
  const linkedRows = Int32Array.from(codes.keys())
    .filter((row) => codes[row] > 0 && sizes[codes[row]] > 1)
    .sort((a, b) => codes[a] - codes[b]);
  return { field: best.field, codes, limit, callersFirst, linkedRows };
}

/** Visits the rows that are in a trace: in each, what was called comes before its caller. */
export function forEachOutwards(traces: Traces, visit: (row: number, trace: number) => void): void {
  const { codes, callersFirst } = traces;
  for (let at = 0; at < codes.length; at++) {
    const row = callersFirst ? codes.length - 1 - at : at;
    if (codes[row] > 0) visit(row, codes[row]);
  }
}
