// Tells the changes that a deploy or a balancer makes, and that are no trouble, from those that
// are.
import type { Facet } from '../scene/facets.js';
import { quantileOf, sortedNumbers } from '../scene/measures.js';
import type { MessageKind } from '../scene/messages.js';
import type { Scene } from '../scene/scene.js';
import { durationOf } from '../scene/timeline.js';
import { namesQuantity, soundsLikeLifecycle } from '../scene/vocabulary.js';
import type { Episode } from './episodes.js';
import type { Lead } from './leads.js';
import { residualsOf } from './residuals.js';
import { isGradual, isUsualFit } from './restless.js';
import { membersOf, parentOf, recordsByCode, recordsOf, rowsOf } from './slices.js';

/** Traffic drifts, so a flood is judged by so many bins on each side of its start. */
const NEAR_BINS = 14;
/** Of all the records before: a newcomer must add this much to be a flood. */
const NOTICEABLE = 0.1;
/** A value has taken another's place if it has this many times its usual records. */
const SUCCESSION = 3;
/** Of the calm, in so many parts: how many must have heard from a source. */
const CALM_PARTS = 6;
const STEADY_PARTS = 5;
/** Of a log: inputs that were copied one after the other end within this of each other. */
const RAGGED_END = 0.015;

/** Of a measure's rise: how much must be left once a change in the mix of sources is taken out. */
const OWN_RISE = 0.3;

/**
 * Of its usual records: how many a source must still have, for one of its messages to be missed.
 */
const ALIVE = 0.05;

/** The rows on both sides of a change, and how many times as long the second is. */
interface Flanks {
  readonly before: readonly number[];
  readonly during: readonly number[];
  readonly scale: number;
}

function flanksOf(scene: Scene, episode: Episode, members?: Uint8Array): Flanks {
  const { timeline } = scene;
  const calm = timeline.durations.reduce((sum, millis, bin) => sum + millis * episode.calm[bin], 0);
  return {
    before: rowsOf(scene, episode, 'calm', members),
    during: rowsOf(scene, episode, 'during', members),
    scale: durationOf(timeline, episode.from, episode.to) / calm,
  };
}

const gainOf = (scene: Scene, { before, during, scale }: Flanks): number =>
  recordsOf(scene, during) - scale * recordsOf(scene, before);

/** For each of a facet's values: its records during the episode, and how many were expected. */
function changesIn(
  scene: Scene,
  facet: Facet,
  flanks: Flanks,
): { seen: number; expected: number }[] {
  const before = recordsByCode(scene, facet, flanks.before);
  const during = [...recordsByCode(scene, facet, flanks.during)];
  return during.map((seen, code) => ({ seen, expected: flanks.scale * before[code] })).slice(1);
}

function nearOnset(episode: Episode): Episode {
  if (episode.isGiven) return episode;
  const { from, to } = episode;
  const calm = episode.calm.slice().fill(0, 0, Math.max(0, from - NEAR_BINS));
  return calm.includes(1) ? { ...episode, calm, to: Math.min(to, from + NEAR_BINS) } : episode;
}

/** Whether a slice only got the records that others lost, or is a newcomer of no great size. */
function isNoFlood(scene: Scene, { slice, episode }: Lead): boolean {
  if (slice.length === 0) return false;
  const near = nearOnset(episode);
  const all = flanksOf(scene, near);
  const members = membersOf(scene, slice);
  const own = flanksOf(scene, near, members);
  const gain = gainOf(scene, own);
  const usual = all.scale * recordsOf(scene, all.before);
  const isNewcomer =
    20 * own.scale * recordsOf(scene, own.before) < gain &&
    !isSteady(scene, episode, rowsOf(scene, episode, 'calm', members));
  const isSource = slice.every(
    ({ facet }) => facet.sense === 'source' || facet.sense === 'release',
  );
  if (isNewcomer && gain < (isSource ? 1 : NOTICEABLE) * usual) return true;
  if (gain >= NOTICEABLE * usual && scene.sample.isTimed && gainOf(scene, all) < gain / 2)
    return true;
  const restScale =
    (recordsOf(scene, all.during) - recordsOf(scene, own.during)) /
    (recordsOf(scene, all.before) - recordsOf(scene, own.before));
  const scale = Math.min(all.scale, restScale || Infinity);
  return slice.some(({ facet }) => {
    const losses = changesIn(scene, facet, { ...all, scale })
      .filter(
        ({ seen, expected }) =>
          expected - seen > 3 * Math.sqrt(expected * (scene.unseen + 1)) && seen < 0.85 * expected,
      )
      .reduce((sum, { seen, expected }) => sum + expected - seen, 0);
    return losses >= gain / 2;
  });
}

/** Whether some rows are spread over all of the calm, as those of a source at work are. */
function isSteady(scene: Scene, episode: Episode, rows: readonly number[]): boolean {
  const calm = rowsOf(scene, episode, 'calm');
  const partStarts = Array.from(
    { length: CALM_PARTS },
    (_, part) => calm[Math.floor((part * calm.length) / CALM_PARTS)],
  );
  const heard = new Set(rows.map((row) => partStarts.findLastIndex((start) => start <= row)));
  return heard.size >= STEADY_PARTS;
}

/** The records that a facet's newcomers have, beyond what was expected of them. */
function takenOver(scene: Scene, facet: Facet, flanks: Flanks): number {
  return changesIn(scene, facet, flanks)
    .filter(({ seen, expected }) => seen >= SUCCESSION * expected)
    .reduce((sum, { seen, expected }) => sum + seen - expected, 0);
}

function isRaggedEnd({ timeline }: Scene, { from, to }: Episode): boolean {
  return (
    to === timeline.bins && durationOf(timeline, from, to) < RAGGED_END * timeline.totalDuration
  );
}

/** Whether a slice was never steady, or was replaced by a newcomer, as a pod is at a deploy. */
function isNoSilence(scene: Scene, { slice, episode }: Lead): boolean {
  if (isRaggedEnd(scene, episode)) return true;
  if (slice.length === 0) return false;
  const own = flanksOf(scene, episode, membersOf(scene, slice));
  if (!isSteady(scene, episode, own.before)) return true;
  const ownFields = slice.map(({ facet }) => facet.field);
  const others = {
    ...scene,
    facets: scene.facets.filter(({ field }) => !ownFields.includes(field)),
  };
  const parent = parentOf(others, own.before, rowsOf(scene, episode, 'during'));
  const around = flanksOf(scene, episode, membersOf(scene, parent));
  // The logs of two days may differ in their traffic.
  const traffic = recordsOf(scene, around.during) / recordsOf(scene, around.before);
  const scale = episode.isGiven ? Math.min(around.scale, traffic) : around.scale;
  const loss = -gainOf(scene, { ...own, scale });
  return slice.some(({ facet }) => takenOver(scene, facet, { ...around, scale }) >= loss / 3);
}

/** Whether nearly all of some rows are from a version or a source that was not there before. */
function comeWithDeploy(scene: Scene, episode: Episode, rows: readonly number[]): boolean {
  const all = flanksOf(scene, episode);
  const total = recordsOf(scene, rows);
  return scene.facets
    .filter(({ sense, kind }) => kind === 'value' && (sense === 'release' || sense === 'source'))
    .some((facet) => {
      const held = recordsByCode(scene, facet, rows);
      const isNew = changesIn(scene, facet, all).map(
        ({ seen, expected }) => seen >= SUCCESSION * expected,
      );
      return (
        held.reduce((sum, records, code) => sum + (isNew[code - 1] ? records : 0), 0) >= 0.9 * total
      );
    });
}

const kindOf = ({ kinds }: Scene, { signal }: Lead): MessageKind =>
  kinds.byCode[signal.messageKind as number];

/** Whether it is what programs say when they start, or what a new version says. */
function isNoNews(scene: Scene, lead: Lead): boolean {
  const { episode, signal } = lead;
  const rows = rowsOf(scene, episode, 'during').filter((row) => signal.values[row] === 1);
  const isFew = recordsOf(scene, rows) < 0.02 * recordsOf(scene, rowsOf(scene, episode, 'during'));
  const isBrief = episode.to - episode.from < NEAR_BINS;
  if ((isFew || isBrief) && soundsLikeLifecycle(kindOf(scene, lead).template)) return true;
  return comeWithDeploy(scene, episode, rows);
}

/**
 * Whether it was never steady, has moved to another line of code, or has other words in a new
 * version.
 */
function isNoLoss(scene: Scene, lead: Lead): boolean {
  const { episode, signal, slice } = lead;
  if (isRaggedEnd(scene, episode)) return true;
  const around = flanksOf(scene, episode, membersOf(scene, slice));
  // Where nothing else is said either, it is the source that has gone.
  const isAlive =
    recordsOf(scene, around.during) >= ALIVE * around.scale * recordsOf(scene, around.before);
  if (!isAlive) return true;
  const said = around.before.filter((row) => signal.values[row] === 1);
  if (!episode.isGiven && !isSteady(scene, episode, said)) return true;
  const { codes, siteCodes, byCode } = scene.kinds;
  const { site } = kindOf(scene, lead);
  const oldSites = new Set(around.before.map((row) => siteCodes[row]));
  const hasMoved = around.during.some(
    (row) => codes[row] === site?.ofKind && !oldSites.has(siteCodes[row]),
  );
  if (hasMoved) return true;
  const messages = scene.facets.find(({ kind }) => kind === 'message') as Facet;
  const isNew = changesIn(scene, messages, around).map(
    ({ seen, expected }) => seen >= SUCCESSION * expected,
  );
  const reworded = around.during.filter(
    (row) => isNew[codes[row] - 1] && !byCode[codes[row]].isAlarming,
  );
  const scale = recordsOf(scene, around.during) / recordsOf(scene, around.before);
  const makesUp = recordsOf(scene, reworded) >= (scale * recordsOf(scene, said)) / 2;
  return makesUp && comeWithDeploy(scene, episode, reworded);
}

/** Whether a signal rose only since more of its records come from where it was always high. */
function isOnlyMix(scene: Scene, { signal, slice, episode }: Lead): boolean {
  const { weights } = scene.sample;
  const values = signal.measure ? signal.values : scene.ownValuesOf(signal);
  const members = membersOf(scene, slice);
  // What was once taken for trouble may be what a source always does.
  const past = episode.calm.slice().fill(1, 0, scene.timeline.boundary ?? episode.from);
  const all = flanksOf(scene, { ...episode, calm: signal.measure ? episode.calm : past });
  const [calm, raised] = [all.before, all.during].map((rows) =>
    rows.filter((row) => !Number.isNaN(values[row])),
  );
  const during = raised.filter((row) => members[row]);
  const own = calm.filter((row) => members[row]);
  const before = own.length > 0 ? own : calm;
  const meanOf = (rows: readonly number[], numbers: Float32Array): number =>
    rows.reduce((sum, row) => sum + weights[row] * numbers[row], 0) / recordsOf(scene, rows);
  const riseIn = (numbers: Float32Array): number =>
    meanOf(during, numbers) - meanOf(before, numbers);
  const residuals = residualsOf(scene, values, before);
  if (riseIn(residuals) >= OWN_RISE * riseIn(values)) return false;
  // More from a source that logs little but errors is more errors.
  return (
    signal.measure !== undefined ||
    meanOf(
      during.filter((row) => values[row] === 1),
      residuals,
    ) > 0.5
  );
}

/**
 * A reading of no known kind, such as a battery's charge, differs from day to day. Against a
 * baseline it must be higher than nearly all of that, and not only than its own source's.
 */
function isOrdinaryReading(scene: Scene, { signal: { measure }, slice, episode }: Lead): boolean {
  const isUnknown =
    measure?.field !== undefined && !measure.isDuration && !namesQuantity(measure.field);
  if (!isUnknown || scene.sample.baselineLength === 0 || slice.length === 0) return false;
  const calm = sortedNumbers(measure.numbers, rowsOf(scene, episode, 'calm'));
  const own = sortedNumbers(
    measure.numbers,
    rowsOf(scene, episode, 'during', membersOf(scene, slice)),
  );
  return quantileOf(own, 0.9) <= 1.2 * quantileOf(calm, 0.99);
}

export function isHarmless(scene: Scene, lead: Lead): boolean {
  if (isUsualFit(scene, lead) || isGradual(scene, lead)) return true;
  switch (lead.kind) {
    case 'flood':
      return isNoFlood(scene, lead);
    case 'silence':
      return isNoSilence(scene, lead);

    case 'chatter':
      return isNoNews(scene, lead);
    case 'vanishing':
      return isNoLoss(scene, lead);
    case 'fault':
    case 'alarm':
      return false;
    default:
      return isOnlyMix(scene, lead) || isOrdinaryReading(scene, lead);
  }
}
