// Tests a suspected cause on its own series, and makes a finding of it if it holds up.
import type { Scene } from '../scene/scene.js';
import type { Episode } from './episodes.js';
import { type Growth, growthOf } from './growth.js';
import { isHarmless } from './harmless.js';
import type { Lead } from './leads.js';
import { type Onset, onsetOf } from './onset.js';
import { ownEpisodeOf } from './own-series.js';
import { directionOf, isSure, neededStrength, ruleOf } from './rules.js';
import { byTime, evidenceOf, levelOf, portionOf, type Series } from './series.js';
import { membersOf, rowsBetween, rowsOf, type Slice, seriesOf } from './slices.js';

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

/** A share may rise since other records ceased. So the count must change too, by this factor. */
const COUNT_RATIO = 1.4;
/** And with this much evidence. */
const COUNT_EVIDENCE = 12;
/** The share of a finding's hits that is most of them. */
const HELD_HITS = 0.8;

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

/**
 * Where most hits have messages that the calm has not, those date the trouble better than all do.
 */
function newsTestOf(
  scene: Scene,
  { signal, episode }: Lead,
  calmRows: readonly number[],
  isHit: (row: number) => boolean,
): ((row: number) => boolean) | undefined {
  if (signal.kind === 'volume' || signal.kind === 'growth' || signal.kind === 'message')
    return undefined;
  const { codes, byCode } = scene.kinds;
  // The last of the calm may hold the first of the trouble.
  const earlyRow = calmRows[Math.floor(0.9 * calmRows.length)];
  const isNews = (row: number): boolean => isHit(row) && byCode[codes[row]].rows[0] > earlyRow;
  const hits = rowsOf(scene, episode, 'during').filter(isHit);
  return hits.filter(isNews).length >= HELD_HITS * hits.length ? isNews : undefined;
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
  const own = ownEpisodeOf(scene, suspected, weights);
  if (!own) return undefined;
  const { episode, series, elder } = own;
  const lead = { ...suspected, episode };
  // A lead that is sure by itself leaves only the question of where.
  const needed = neededStrength(lead.kind, isSure(first) ? [] : cause, episode);
  if (episode.strength < needed || !movesBothWays(scene, lead, weights)) return undefined;
  const { signal, slice, kind } = lead;
  const { measure, values } = signal;
  const members = membersOf(scene, slice);
  const unexplained = members.map((isMember, row) => (weights[row] > 0 ? isMember : 0));
  const calmRows = rowsOf(scene, episode, 'calm', membersOf(scene, elder));
  const growth =
    measure &&
    growthOf(
      scene,
      measure,
      calmRows.filter((row) => weights[row] > 0),
      rowsOf(scene, episode, 'during', unexplained),
    );
  if (measure && !growth) return undefined;
  const isHit = (row: number): boolean =>
    members[row] === 1 &&
    (growth ? measure.numbers[row] > Math.fround(growth.threshold) : values[row] === 1);
  const calm = portionOf(series, 0, episode.calm.length, episode.calm);
  const usual = growth?.seldom ?? (calm.amount + 0.5) / calm.exposure;
  const isOwnHit = (row: number): boolean => isHit(row) && unexplained[row] === 1;
  const isNews = newsTestOf(scene, lead, calmRows, isOwnHit);
  const onset = onsetOf(
    scene,
    lead,
    unexplained,
    isNews ? 0.5 / calm.exposure : usual,
    isNews ?? isOwnHit,
  );
  const within = rowsBetween(onset.fromRow, onset.toRow);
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
