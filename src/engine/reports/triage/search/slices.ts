// A slice is the records that pass a few clauses, each on one facet.
import type { Facet } from '../scene/facets.js';
import type { Scene } from '../scene/scene.js';
import type { Signal } from '../scene/signals.js';
import type { Episode } from './episodes.js';
import { type Series, seriesBySlice } from './series.js';

export interface Clause {
  readonly facet: Facet;
  /** A row passes if it has one of these. */
  readonly codes: readonly number[];
}

/** With no clauses, it is all the records. */
export type Slice = readonly Clause[];

/** How much of a slice must lie in another, for that to be its parent. */
const HELD_SHARE = 0.9;

/** 1 for each row of the slice. */
export function membersOf({ sample }: Scene, slice: Slice): Uint8Array {
  const members = new Uint8Array(sample.length).fill(1);
  for (const { facet, codes } of slice) {
    const passes = new Uint8Array(facet.texts.length);
    for (const code of codes) passes[code] = 1;
    const ofRows = facet.codes;
    for (let row = 0; row < members.length; row++) members[row] &= passes[ofRows[row]];
  }
  return members;
}

export function seriesOf(
  scene: Scene,
  signal: Signal,
  slice: Slice,
  weights: Float32Array,
): Series {
  return seriesBySlice(scene, signal, { codes: membersOf(scene, slice), limit: 2, weights })(1);
}

/** From one up to another. */
export function rowsBetween(from: number, to: number): number[] {
  const rows: number[] = [];
  for (let row = from; row < to; row++) rows.push(row);
  return rows;
}

/** The rows of an episode, or those that it is compared with; with `members`, only of those. */
export function rowsOf(
  { timeline: { bins, firstRows } }: Scene,
  { from, to, calm }: Episode,
  when: 'during' | 'calm',
  members?: Uint8Array,
): number[] {
  const rows: number[] = [];
  for (let bin = 0; bin < bins; bin++) {
    const isWanted = when === 'calm' ? calm[bin] : bin >= from && bin < to;
    if (!isWanted) continue;
    for (let row = firstRows[bin]; row < firstRows[bin + 1]; row++) {
      if (!members || members[row]) rows.push(row);
    }
  }
  return rows;
}

/** How many records some rows stand for. */
export function recordsOf({ sample: { weights } }: Scene, rows: readonly number[]): number {
  let records = 0;
  for (const row of rows) records += weights[row];
  return records;
}

/** For each of the facet's codes. */
export function recordsByCode(
  scene: Scene,
  { codes, texts }: Facet,
  rows: readonly number[],
): Float64Array {
  const { weights } = scene.sample;
  const records = new Float64Array(texts.length);
  for (const row of rows) records[codes[row]] += weights[row];
  return records;
}

/**
 * The smallest slice of one value that holds nearly all of `rows`, and also has some of `others`:
 * the service of a pod that is new, or gone. It is all the records if there is none.
 */
export function parentOf(scene: Scene, rows: readonly number[], others: readonly number[]): Slice {
  const total = recordsOf(scene, rows);
  const leastOthers = 10 * (scene.unseen + 1);
  let parent: { slice: Slice; rank: number } = { slice: [], rank: Infinity };
  for (const facet of scene.facets) {
    const isPlace = facet.sense === 'source' || facet.sense === 'place';
    if (!isPlace || facet.kind === 'word') continue;
    const held = recordsByCode(scene, facet, rows);
    const code = held.findIndex((records) => records >= HELD_SHARE * total);
    const size = code > 0 && facet.texts.length > 2 ? recordsByCode(scene, facet, others)[code] : 0;
    // Any source comes before any place.
    const rank = facet.sense === 'source' ? size : 1e15 + size;
    if (size >= leastOthers && rank < parent.rank)
      parent = { slice: [{ facet, codes: [code] }], rank };
  }
  return parent.slice;
}

export const keyOfClause = ({ facet, codes }: Clause): string =>
  JSON.stringify([facet.field, facet.kind, codes.map((code) => facet.texts[code]).sort()]);

export const keyOfSlice = (slice: Slice): string => slice.map(keyOfClause).sort().join();

/** The tests of the filter language that select it, but for those of inputs, which it lacks. */
export const testsOf = (slice: Slice): string[] =>
  slice
    .filter(({ facet }) => facet.kind !== 'input')
    .map(({ facet, codes }) => facet.testOf(codes));

export function wordsOf(slice: Slice): string {
  const inputs = slice.filter(({ facet }) => facet.kind === 'input');
  const tests = testsOf(slice).join(' and ');
  return [tests, ...inputs.map(({ facet, codes }) => facet.testOf(codes))].join(' ').trim();
}
