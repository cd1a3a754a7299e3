// Tests a suspected cause on its own series, and makes a finding of it if it holds up.
import { SECOND } from '../../../time/widths.js';
import type { Scene } from '../scene/scene.js';
import { type Episode, episodesOf, overlapOf } from './episodes.js';
import { type Growth, growthOf } from './growth.js';
import { isHarmless } from './harmless.js';
import type { Lead } from './leads.js';
import { type Onset, onsetOf } from './onset.js';
import { departureOf, directionOf, neededStrength, ruleOf } from './rules.js';
import { byTime, levelOf, portionOf, type Series, withPastOf } from './series.js';
import { membersOf, parentOf, rowsOf, type Slice, seriesOf } from './slices.js';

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
const NEW_SHARE = 0.02;
/** A share may rise since other records ceased. So the count must change too, by this factor. */
const COUNT_RATIO = 1.4;
/** The least strength of errors where the before side has none at all. */
const FIRST_ERRORS = 6;

/** How many of the rows come at once, on average: those of one trace, or else of one second. */
function clumpOf({ traces, sample }: Scene, { signal }: Lead, members: Uint8Array): number {
  const isShare = signal.kind !== 'volume' && signal.kind !== 'growth';
  const isBySecond = !traces && isShare && sample.isTimed;
  if (!traces && !isBySecond) return 1;
  const sizes = new Map<number, number>();
  let rows = 0;
  let squares = 0;
  for (let row = 0; row < members.length; row++) {
    const value = signal.values[row];
    if (!members[row] || Number.isNaN(value) || (isShare && value === 0)) continue;
    const key = traces ? traces.codes[row] : Math.floor(sample.millis[row] / SECOND);
    const size = traces && key === 0 ? 0 : (sizes.get(key) ?? 0);
    sizes.set(key, size + 1);
    rows++;
    squares += 2 * size + 1;
  }
  return Math.min(squares / rows || 1, traces ? Infinity : MAX_CLUMP);
}

/** The slice whose past stands for this one's: itself, unless it is new. */
function elderOf(scene: Scene, { slice, episode, signal }: Lead, members: Uint8Array): Slice {
  if (signal.kind === 'volume' || slice.length === 0) return slice;
  const during = rowsOf(scene, episode, 'during', members);
  const isNew = rowsOf(scene, episode, 'calm', members).length <= NEW_SHARE * during.length;
  return isNew ? parentOf(scene, during, rowsOf(scene, episode, 'calm')) : slice;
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
  const clumped = { ...own, variance: own.variance * clumpOf(scene, lead, members) };
  const elder = elderOf(scene, lead, members);
  if (signal.kind === 'volume') return { series: byTime(clumped, scene), elder };
  if (elder === slice) return { series: clumped, elder };
  return { series: withPastOf(clumped, seriesOf(scene, signal, elder, weights)), elder };
}

/** Of the episodes in a series, the one that has most in common with the lead's. */
function matchingEpisode(scene: Scene, lead: Lead, series: Series): Episode | undefined {
  const shared = (episode: Episode): number => overlapOf(episode, lead.episode);
  return episodesOf(series, departureOf(lead.kind, lead.slice), scene.timeline)
    .filter((episode) => shared(episode) > 0)
    .sort((a, b) => shared(b) - shared(a))[0];
}

/** The lead with the episode of its own slice. Undefined if that has none. */
export function relocated(scene: Scene, lead: Lead, weights: Float32Array): Lead | undefined {
  const episode = matchingEpisode(scene, lead, ownSeries(scene, lead, weights).series);
  return episode && { ...lead, episode };
}

function isStrongEnough({ kind, slice, episode }: Lead, series: Series): boolean {
  const hadNone = portionOf(series, 0, episode.calm.length, episode.calm).amount === 0;
  const isOfOneSource = slice.length <= 1 && slice.every(({ facet }) => facet.sense === 'source');
  const areFirstErrors = kind === 'errors' && episode.isGiven && hadNone && isOfOneSource;
  return episode.strength >= (areFirstErrors ? FIRST_ERRORS : neededStrength(kind, slice, episode));
}

/** Both the share and the count must have moved. */
function movesBothWays(scene: Scene, lead: Lead, weights: Float32Array): boolean {
  const { signal, slice, episode } = lead;
  const isWholeVolume = signal.kind === 'volume' && slice.length === 0;
  if (signal.kind === 'growth' || isWholeVolume) return true;
  const share = seriesOf(scene, signal, slice, weights);
  if (signal.kind === 'volume') return hasChanged(share, episode, lead, 1.05);
  // The logs of two days may differ in their traffic.
  return (
    scene.sample.baselineLength > 0 || hasChanged(byTime(share, scene), episode, lead, COUNT_RATIO)
  );
}

/** `suspected` has the cause as its slice. Undefined if that does not hold up. */
export function confirmed(
  scene: Scene,
  suspected: Lead,
  rivals: readonly Slice[],
  weights: Float32Array,
): Finding | undefined {
  const { series, elder } = ownSeries(scene, suspected, weights);
  const episode = matchingEpisode(scene, suspected, series);
  if (!episode) return undefined;
  const lead = { ...suspected, episode };
  if (!isStrongEnough(lead, series) || !movesBothWays(scene, lead, weights)) return undefined;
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
