// Finds the records at which an episode begins and ends, which its bins tell only roughly.
import type { Scene } from '../scene/scene.js';
import { durationOf } from '../scene/timeline.js';
import type { Lead } from './leads.js';
import { directionOf } from './rules.js';
import type { Portion } from './series.js';

/** The rows from one up to another, and the times at which a symptom was first and last seen. */
export interface Onset {
  readonly fromRow: number;
  readonly toRow: number;
  readonly start: number;
  /** Undefined if it lasts to the end of the log. */
  readonly end: number | undefined;
}

/** How many bins on each side of an edge are looked into, at least. */
const REACH = 2;

/** How often the records that show a symptom come: among those of its slice, or by the clock. */
interface Meter {
  amountAt(row: number): number;
  exposureAt(row: number): number;
}

function meterOf(
  { sample }: Scene,
  { signal, kind }: Lead,
  members: Uint8Array,
  isHit: (row: number) => boolean,
): Meter {
  const { weights, millis } = sample;
  const amountAt = (row: number): number => (isHit(row) ? weights[row] : 0);
  if (signal.kind !== 'volume') {
    const exposureAt = (row: number): number =>
      members[row] && !Number.isNaN(signal.values[row]) ? weights[row] : 0;
    return { amountAt, exposureAt };
  }
  // A flood is bounded by its own records, and a silence by those around it.
  const step = directionOf(kind) === 'up' ? 1 : -1;
  return {
    amountAt,
    exposureAt: (row) => Math.abs((millis[row + step] ?? millis[row]) - millis[row]),
  };
}

function portionIn({ amountAt, exposureAt }: Meter, from: number, to: number): Portion {
  let amount = 0;
  let exposure = 0;
  for (let row = from; row < to; row++) {
    amount += amountAt(row);
    exposure += exposureAt(row);
  }
  return { amount, exposure };
}

/** Going from the inside out: the row at which the running score is highest. */
function bestEdge(score: (row: number) => number, inner: number, outer: number): number {
  const step = Math.sign(outer - inner);
  let best = inner;
  let bestTotal = 0;
  let total = 0;
  for (let edge = inner; edge !== outer; edge += step) {
    total += score(step > 0 ? edge : edge - 1);
    if (total <= bestTotal) continue;
    bestTotal = total;
    best = edge + step;
  }
  return best;
}

/** `usual` is the rate of the calm, and `isHit` tells the records that show the symptom. */
export function onsetOf(
  scene: Scene,
  lead: Lead,
  members: Uint8Array,
  usual: number,
  isHit: (row: number) => boolean,
): Onset {
  const { bins, firstRows, boundary = 0, starts } = scene.timeline;
  const { millis, length } = scene.sample;
  const { from, to } = lead.episode;
  const meter = meterOf(scene, lead, members, isHit);
  const isVolume = lead.signal.kind === 'volume';
  const middle = (firstRows[from] + firstRows[to]) >>> 1;
  const rowOf = (bin: number): number => firstRows[Math.max(boundary, Math.min(bins, bin))];
  // Trouble may build up and die down, so each end is judged by the level next to it.
  const third = Math.ceil((to - from) / 3);
  const reach = Math.max(REACH, Math.min(third, 4 * REACH));
  const edgeScore = (first: number): ((row: number) => number) => {
    const rateOf = (start: number, end: number): number => {
      const { amount, exposure } = portionIn(meter, rowOf(start), rowOf(end));
      // Half a record, so that no rate is 0. A silence may have no rows to tell its length by.
      return (amount + 0.5) / (isVolume ? durationOf(scene.timeline, start, end) : exposure);
    };
    const rate = [rateOf(first, first + third), rateOf(from, to)].find(Number.isFinite) ?? usual;
    const gain = Math.log(rate / usual);
    return (row) => meter.amountAt(row) * gain - meter.exposureAt(row) * (rate - usual);
  };
  let fromRow = bestEdge(
    edgeScore(from),
    Math.min(middle, rowOf(from + REACH)),
    rowOf(from - reach),
  );
  let toRow =
    to === bins
      ? length
      : bestEdge(edgeScore(to - third), Math.max(middle, rowOf(to - REACH)), rowOf(to + reach));
  if (directionOf(lead.kind) === 'up') {
    while (fromRow < toRow - 1 && !isHit(fromRow)) fromRow++;
    while (to < bins && toRow > fromRow + 1 && !isHit(toRow - 1)) toRow--;
    return {
      fromRow,
      toRow,
      start: millis[fromRow],
      end: to < bins ? millis[toRow - 1] : undefined,
    };
  }
  // What is missing is dated by the last record before it, and the first one after.
  const firstRow = firstRows[boundary];
  if (to < bins && toRow > fromRow && isHit(toRow - 1)) toRow--;
  while (fromRow > firstRow && !isHit(fromRow - 1)) fromRow--;
  while (toRow < length && !isHit(toRow)) toRow++;
  return {
    fromRow,
    toRow,
    start: fromRow > firstRow ? millis[fromRow - 1] : starts[boundary],
    end: millis[toRow],
  };
}
