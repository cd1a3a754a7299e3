// Tells a counter, such as an uptime, from a measure: for each of its sources it hardly ever falls.
import type { Facet } from './facets.js';
import type { Measure } from './measures.js';

/** Of the steps from one of a source's values to the next that differs: how many must be rises. */
const RISING_SHARE = 0.95;
const LEAST_STEPS = 30;
/**
 * Only the start of the log is looked at, since a leak too may rise all the time once it begins.
 */
const EARLY_SHARE = 0.25;

function risesWithin({ numbers }: Measure, { codes, texts }: Facet): boolean {
  const latest = new Float32Array(texts.length).fill(Number.NaN);
  let rises = 0;
  let falls = 0;
  for (let row = 0; row < EARLY_SHARE * numbers.length; row++) {
    const code = codes[row];
    if (code === 0 || Number.isNaN(numbers[row])) continue;
    if (numbers[row] > latest[code]) rises++;
    if (numbers[row] < latest[code]) falls++;
    latest[code] = numbers[row];
    if (falls > LEAST_STEPS + rises) return false;
  }
  return rises >= LEAST_STEPS && rises >= RISING_SHARE * (rises + falls);
}

export const isCounter = (measure: Measure, facets: readonly Facet[]): boolean =>
  facets.some(
    (facet) =>
      facet.kind === 'value' && facet.field !== measure.field && risesWithin(measure, facet),
  );
