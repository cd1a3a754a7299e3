// Tests a suspected cause on its own series, and makes a finding of it if it holds up.
import { SECOND } from '../../../time/widths.js';
import type { Scene } from '../scene/scene.js';
import { type Episode, episodesOf, overlapOf } from './episodes.js';
import { type Growth, growthOf } from './growth.js';
import { isHarmless } from './harmless.js';
import type { Lead } from './leads.js';
import { type Onset, onsetOf } from './onset.js';
import { departureOf, directionOf, isSure, neededStrength, ruleOf } from './rules.js';
import { byTime, evidenceOf, levelOf, portionOf, type Series, withPastOf } from './series.js';
import { type Clause, membersOf, parentOf, rowsOf, type Slice, seriesOf } from './slices.js';

/** A symptom that has held up. Its slice is its cause, and is empty if it is everywhere. */
export interface Finding extends Lead, Onset {
  /** Other causes that would do as well. */
  readonly rivals: readonly Slice[];
  readonly members: Uint8Array;
  /** The rows that show it; or for what went missing, those that did not go on. */
  readonly hits: readonly number[];
  /** The calm rows that it is compared with: its own, or if it is new, those of its parent. */
  readonly calmRows: readonly number[];
  readonly growth?: Growth;
}

/** Records of one second may be one event, but no more than so many are taken for one. */
const MAX_CLUMP = 5;
/** A slice with less of the calm than this, for its share of the episode, is new. */
const NEW_SHARE = 0.1;
/** A share may rise since other records ceased. So the count must change too, by this factor. */
const COUNT_RATIO = 1.4;
const COUNT_EVIDENCE = 12;
const HELD_HITS = 0.8;

/** Where no trace tells which hits are one event: how many come in the same second, on average. */
function clumpOf({ traces, sample }: Scene, { signal }: Lead, members: Uint8Array): number {
  if (traces || !sample.isTimed || signal.kind === 'volume' || signal.kind === 'growth') return 1;
  let second = Number.NaN;
  let size = 0;
  let rows = 0;
  let squares = 0;
  for (let row = 0; row < members.length; row++) {
    if (!members[row] || signal.values[row] === 0) continue;
    const own = Math.floor(sample.millis[row] / SECOND);
    size = own === second ? size + 1 : 1;
    second = own;
    rows++;
    squares += 2 * size - 1;
  }
  return Math.min(squares / rows || 1, MAX_CLUMP);
}

/** The slice whose past stands for this one's: itself, unless it is new. */
function elderOf(scene: Scene, { slice, episode, signal }: Lead, members: Uint8Array): Slice {
  if (signal.kind === 'volume' || slice.length === 0) return slice;
  const during = rowsOf(scene, episode, 'during', members);
  const calm = rowsOf(scene, episode, 'calm');
  const calmShare = calm.filter((row) => members[row]).length / calm.length;
  const isNew = calmShare <= (NEW_SHARE * during.length) / rowsOf(scene, episode, 'during').length;
  if (!isNew) return slice;
  const hasPast = (clause: Clause): boolean =>
    rowsOf(scene, episode, 'calm', membersOf(scene, [clause])).length > NEW_SHARE * during.length;
  const parent = parentOf(scene, during, calm);
  const kept = slice.filter((clause) => hasPast(clause) && clause.facet !== parent[0]?.facet);
  return kept.length + parent.length > 0 && kept.length < slice.length
    ? [...parent, ...kept]
    : parent;
}

/** Trouble makes a measure vary more, which is no reason to doubt it. */
function calmVariance(
  scene: Scene,
  { signal, episode }: Lead,
  elder: Slice,
  weights: Float32Array,
): number {
  const { firstRows } = scene.timeline;
  const outside = weights.slice().fill(0, firstRows[episode.from], firstRows[episode.to]);
  return seriesOf(scene, signal, elder, outside).variance;
}

function hasChanged(
  series: Series,
  { from, to, calm }: Episode,
  lead: Lead,
  ratio: number,
): boolean {
  const during = levelOf(series.model, portionOf(series, from, to));
  const before = levelOf(series.model, portionOf(series, 0, calm.length, calm));
  return directionOf(lead.kind) === 'up' ? during >= ratio * before : ratio * during <= before;
}

/** `weights` are 0 for the rows that other findings explain. */
function ownSeries(
  scene: Scene,
  lead: Lead,
  weights: Float32Array,
): { series: Series; elder: Slice } {
  const { signal, slice } = lead;
  const members = membersOf(scene, slice);
  const own = seriesOf(scene, signal, slice, weights);
  const elder = elderOf(scene, lead, members);
  const clumped = { ...own, variance: own.variance * clumpOf(scene, lead, members) };
  if (signal.kind === 'volume') return { series: byTime(clumped, scene), elder };
  if (lead.kind === 'vanishing') {
    // Its source may have said little else.
    const { exposures } = seriesOf(scene, signal, [], weights);
    return { series: { ...clumped, exposures }, elder };
  }
  if (elder === slice) return { series: clumped, elder };
  return {
    series: withPastOf(clumped, seriesOf(scene, signal, elder, weights), scene.timeline.boundary),
    elder,
  };
}

/** Of the episodes in a series, the one that has most in common with the lead's. */
function matchingEpisode(scene: Scene, lead: Lead, series: Series): Episode | undefined {
  const shared = (episode: Episode): number => overlapOf(episode, lead.episode);
  return episodesOf(series, departureOf(scene, lead.kind, lead.slice), scene.timeline)
    .filter((episode) => shared(episode) > 0)
    .sort((a, b) => shared(b) - shared(a))[0];
}

/** The lead with the episode of its own slice. Undefined if that has none. */
export function relocated(scene: Scene, lead: Lead, weights: Float32Array): Lead | undefined {
  const episode = matchingEpisode(scene, lead, ownSeries(scene, lead, weights).series);
  return episode && { ...lead, episode };
}

/** Both the share and the count must have moved. */
function movesBothWays(scene: Scene, lead: Lead, weights: Float32Array): boolean {
  const { signal, slice, episode } = lead;
  const isWholeVolume = signal.kind === 'volume' && slice.length === 0;
  if (signal.kind === 'growth' || isWholeVolume) return true;
  const share = seriesOf(scene, signal, slice, weights);
  if (signal.kind === 'volume') return hasChanged(share, episode, lead, 1.05);
  // The logs of two days may differ in their traffic.
  if (scene.sample.baselineLength > 0) return true;
  const clock = byTime(share, scene);
  const { from, to, calm } = episode;
  const evidence = evidenceOf(
    'counts',
    portionOf(clock, from, to),
    portionOf(clock, 0, calm.length, calm),
  );
  const isClear = episode.isUnheardOf || evidence >= COUNT_EVIDENCE * clock.variance;
  return isClear && hasChanged(clock, episode, lead, COUNT_RATIO);
}

/** Undefined if the cause does not hold up. `first` is the lead that it was found for. */
export function confirmed(
  scene: Scene,
  first: Lead,
  [cause = [], ...rivals]: readonly Slice[],
  weights: Float32Array,
): Finding | undefined {
  const suspected = { ...first, slice: cause };
  const { series, elder } = ownSeries(scene, suspected, weights);
  const found = matchingEpisode(scene, suspected, series);
  if (!found) return undefined;
  const calmer = suspected.signal.measure
    ? series.variance / calmVariance(scene, { ...suspected, episode: found }, elder, weights)
    : 1;
  const episode = { ...found, strength: found.strength * Math.max(1, calmer) };
  const lead = { ...suspected, episode };
  // A lead that is sure by itself leaves only the question of where.

  const needed = neededStrength(lead.kind, isSure(first) ? [] : cause, episode);
  if (episode.strength < needed || !movesBothWays(scene, lead, weights)) return undefined;
  const { signal, slice, kind } = lead;
  const { measure, values } = signal;
  const unexplained = (all: Uint8Array): Uint8Array =>
    all.map((is, row) => (weights[row] > 0 ? is : 0));
  const members = unexplained(membersOf(scene, slice));
  const calmRows = rowsOf(scene, episode, 'calm', unexplained(membersOf(scene, elder)));
  const growth =
    measure && growthOf(scene, measure, calmRows, rowsOf(scene, episode, 'during', members));
  if (measure && !growth) return undefined;
  const isHit = (row: number): boolean =>
    members[row] === 1 &&
    (growth ? measure.numbers[row] > Math.fround(growth.threshold) : values[row] === 1);
  const calm = portionOf(series, 0, episode.calm.length, episode.calm);
  const usual = growth?.seldom ?? (calm.amount + 0.5) / calm.exposure;
  const onset = onsetOf(scene, lead, members, usual, isHit);
  const within = Array.from({ length: onset.toRow - onset.fromRow }, (_, at) => onset.fromRow + at);
  const hits = (directionOf(kind) === 'up' ? within : calmRows).filter(isHit);
  if (hits.length < ruleOf(kind).rows || isHarmless(scene, lead)) return undefined;
  return { ...lead, ...onset, rivals, members, hits, calmRows, growth };
}

/**
 * A cause may have too little past to prove a change that a wider slice has proved. It stands all
 * the same if it holds most of that slice's hits.
 */
export function narrowedTo(
  scene: Scene,
  wider: Finding,
  [cause, ...rivals]: readonly Slice[],
): Finding | undefined {
  const members = membersOf(scene, cause);
  const hits = wider.hits.filter((row) => members[row]);
  const during = rowsOf(scene, wider.episode, 'during', members);
  const isWithin = during.filter((row) => wider.members[row]).length >= HELD_HITS * during.length;
  const holdsHits = hits.length >= HELD_HITS * wider.hits.length;
  if (!isWithin || !holdsHits || directionOf(wider.kind) === 'down') return undefined;
  const ownCalm = wider.calmRows.filter((row) => members[row]);
  const finding = {
    ...wider,
    slice: cause,
    rivals,
    members,
    hits,
    calmRows: ownCalm.length > 0 ? ownCalm : wider.calmRows,
  };
  return isHarmless(scene, finding) ? undefined : finding;
}
