// The series of a suspected cause itself, and the episode in it that answers to a lead's.
import { SECOND } from '../../../time/widths.js';
import type { Measure } from '../scene/measures.js';
import type { Scene } from '../scene/scene.js';
import type { Signal } from '../scene/signals.js';
import { type Episode, episodesOf, opensLog, overlapOf } from './episodes.js';
import { growthOf } from './growth.js';
import type { Lead } from './leads.js';
import { departureOf } from './rules.js';
import { byTime, type Series, withPastOf } from './series.js';
import { type Clause, membersOf, parentOf, rowsOf, type Slice, seriesOf } from './slices.js';

/** Records of one second may be one event, but no more than so many are taken for one. */
const MAX_CLUMP = 5;
/** A slice with less of the calm than this, for its share of the episode, is new. */
const NEW_SHARE = 0.1;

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
    .filter((episode) => shared(episode) > 0 && (opensLog(lead.episode) || !opensLog(episode)))
    .sort((a, b) => shared(b) - shared(a))[0];
}

/**
 * Where only some records are slow, their mean jumps about. The share that is over a threshold
 * tells better when the trouble began and ended.
 */
function retimed(scene: Scene, lead: Lead, elder: Slice, weights: Float32Array): Episode {
  const { signal, slice, episode } = lead;
  const measure = signal.measure as Measure;
  const calmRows = rowsOf(scene, episode, 'calm', membersOf(scene, elder));
  const growth = growthOf(
    scene,
    measure,
    calmRows,
    rowsOf(scene, episode, 'during', membersOf(scene, slice)),
  );
  if (!growth) return episode;
  const threshold = Math.fround(growth.threshold);
  const over: Signal = {
    kind: 'warnings',
    values: measure.numbers.map((number) =>
      Number.isNaN(number) ? number : Number(number > threshold),
    ),
  };
  const [own, past] = [slice, elder].map((some) => seriesOf(scene, over, some, weights));
  const series = withPastOf(own, past, scene.timeline.boundary);
  return matchingEpisode(scene, { ...lead, kind: 'warnings' }, series) ?? episode;
}

/** The lead with the episode of its own slice. Undefined if that has none. */
export function relocated(scene: Scene, lead: Lead, weights: Float32Array): Lead | undefined {
  const episode = matchingEpisode(scene, lead, ownSeries(scene, lead, weights).series);
  return episode && { ...lead, episode };
}

export interface OwnEpisode {
  readonly episode: Episode;
  readonly series: Series;
  /** The slice whose past it is compared with. */
  readonly elder: Slice;
}

/** As `relocated`, but with all that there is to know of its time and its strength. */
export function ownEpisodeOf(
  scene: Scene,
  lead: Lead,
  weights: Float32Array,
): OwnEpisode | undefined {
  const { series, elder } = ownSeries(scene, lead, weights);
  const episode = matchingEpisode(scene, lead, series);
  if (!episode || !lead.signal.measure) return episode && { episode, series, elder };
  const found = { ...lead, episode };
  const calmer = Math.max(1, series.variance / calmVariance(scene, found, elder, weights));
  return {
    series,
    elder,
    episode: { ...retimed(scene, found, elder, weights), strength: episode.strength * calmer },
  };
}
