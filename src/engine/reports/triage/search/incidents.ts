// Groups findings into incidents, and ranks the causes of each.
import { MINUTE } from '../../../time/widths.js';
import type { Scene } from '../scene/scene.js';
import type { Finding } from './confirm.js';
import { directionOf, ruleOf, type SymptomKind } from './rules.js';
import { keyOfSlice, type Slice } from './slices.js';
import { overlaps } from './windows.js';

export interface Cause {
  readonly slice: Slice;
  /** The gravest of the findings that it explains. */
  readonly finding: Finding;
}

export interface Incident {
  /** The gravest comes first. */
  readonly symptoms: readonly Finding[];
  /** The best comes first. */
  readonly causes: readonly Cause[];
  readonly start: number;
  readonly gravity: number;
}

const GRAVEST_FIRST: readonly SymptomKind[] = [
  'errors',
  'failures',
  'complaints',
  'silence',
  'flood',
  'growth',
  'refusals',
  'warnings',
  'fault',
  'alarm',
  'vanishing',
  'chatter',
];
const MAX_CAUSES = 4;
const MAX_CAUSES_OF_SIDES = 5;
/** Of a finding's traces: how many must meet another finding first, for it to follow from that. */
const FOLLOWING_SHARE = 0.6;
/** What is left of a cause's weight if it only passes trouble on. */
const FOLLOWER_WEIGHT = 0.02;
/** Against a duration that grew, a size that did says little. */
const SIZE_WEIGHT = 0.2;

/** In milliseconds: how far its onset may be from the true one, since its records are sparse. */
function doubtOf({ sample: { millis } }: Scene, { hits }: Finding): number {
  return (3 * Math.abs(millis[hits[hits.length - 1]] - millis[hits[0]])) / hits.length;
}

/** Trouble takes a while to spread, and a long log is read with a coarser eye. */
function slackOf({ timeline: { totalDuration } }: Scene): number {
  const least = Math.min(1.5 * MINUTE, 0.08 * totalDuration);
  return Math.max(least, Math.min(15 * MINUTE, 0.02 * totalDuration));
}

/** A message that tells of no trouble may come or go for many reasons. */
const isSlight = ({ kind }: Finding): boolean => kind === 'chatter' || kind === 'vanishing';
const rankOf = ({ kind }: Finding): number => GRAVEST_FIRST.indexOf(kind);

/** Whether most of one finding's requests had met the other's trouble before. */
function follows({ traces }: Scene, later: Finding, earlier: Finding): boolean {
  if (!traces || later === earlier || directionOf(later.kind) !== directionOf(earlier.kind))
    return false;
  if (later.signal.kind === 'volume' || earlier.kind === 'flood' || earlier.kind === 'chatter')
    return false;
  const innermostOf = ({ hits }: Finding): Map<number, number> => {
    const inwards = traces.callersFirst ? hits : hits.toReversed();
    const places = new Map(
      inwards.map((row) => [traces.codes[row], traces.callersFirst ? -row : row]),
    );
    places.delete(0);
    return places;
  };
  const [own, others] = [later, earlier].map(innermostOf);
  const preceded = [...own].filter(([trace, place]) => (others.get(trace) ?? Infinity) < place);
  return preceded.length > FOLLOWING_SHARE * own.size;
}

/** Whether most of the records that show one symptom show the other too. */
function sharesHits(a: Finding, b: Finding): boolean {
  const [fewer, more] = a.hits.length < b.hits.length ? [a, b] : [b, a];
  const rows = new Set(more.hits);
  return (
    a.signal !== b.signal &&
    fewer.hits.filter((row) => rows.has(row)).length > FOLLOWING_SHARE * fewer.hits.length
  );
}

/** `later` begins no sooner than `earlier`. */
function belongTogether(scene: Scene, earlier: Finding, later: Finding): boolean {
  if (scene.sample.baselineLength > 0 || (earlier.episode.isGiven && later.episode.isGiven))
    return true;
  const slack =
    slackOf(scene) +
    Math.min(slackOf(scene), Math.max(doubtOf(scene, earlier), doubtOf(scene, later)));
  if (later.start - earlier.start <= slack) return true;
  const isNext = earlier.end !== undefined && Math.abs(later.start - earlier.end) <= slack;
  // What was held up comes in a rush.
  if (isNext && later.kind === 'flood' && earlier.kind !== 'flood') return true;
  if (!isNext && !overlaps(earlier, later)) return false;
  const hasSameCause =
    later.slice.length > 0 && keyOfSlice(later.slice) === keyOfSlice(earlier.slice);
  return (
    hasSameCause ||
    sharesHits(earlier, later) ||
    follows(scene, later, earlier) ||
    follows(scene, earlier, later)
  );
}

/** Strengths differ by orders of magnitude between kinds, so only their roots count. */
function weightOf({ kind, episode, signal }: Finding): number {
  const isSize = signal.measure?.isDuration === false;
  return Math.sqrt(
    (episode.sideStrength ?? episode.strength) * ruleOf(kind).weight * (isSize ? SIZE_WEIGHT : 1),
  );
}

function causesOf(scene: Scene, findings: readonly Finding[]): Cause[] {
  const comesLater = (finding: Finding, other: Finding): boolean =>
    scene.timeline.boundary === undefined &&
    !isSlight(other) &&
    finding.start - other.start >
      2 * (doubtOf(scene, finding) + doubtOf(scene, other)) + slackOf(scene) / 10;
  const located = findings.filter(({ slice }) => slice.length > 0);
  const weighed = located
    .map((finding) => {
      const others = located.filter(({ slice }) => keyOfSlice(slice) !== keyOfSlice(finding.slice));
      const isFollower = others.some(
        (other) => follows(scene, finding, other) || comesLater(finding, other),
      );
      return { finding, weight: weightOf(finding) * (isFollower ? FOLLOWER_WEIGHT : 1) };
    })
    .sort((a, b) => b.weight - a.weight);
  const bySlice = new Map<string, Cause & { squares: number }>();
  for (const { finding, weight } of weighed) {
    const key = keyOfSlice(finding.slice);
    const known = bySlice.get(key) ?? { slice: finding.slice, finding, squares: 0 };
    const gravest = rankOf(finding) < rankOf(known.finding) ? finding : known.finding;
    bySlice.set(key, {
      slice: gravest.slice,
      finding: gravest,
      squares: known.squares + weight * weight,
    });
  }
  const ranked: Cause[] = [...bySlice.values()].sort((a, b) => b.squares - a.squares);
  const rivals = (ranked[0]?.finding.rivals ?? [])
    .filter((slice) => !bySlice.has(keyOfSlice(slice)))
    .map((slice) => ({ slice, finding: ranked[0].finding }));
  const limit = scene.timeline.boundary === undefined ? MAX_CAUSES : MAX_CAUSES_OF_SIDES;
  return [...ranked.slice(0, 1), ...rivals, ...ranked.slice(1)].slice(0, limit);
}

/** In order of time. */
export function incidentsOf(scene: Scene, findings: readonly Finding[]): Incident[] {
  const groups: Finding[][] = [];
  for (const finding of findings.toSorted((a, b) => a.start - b.start)) {
    const group = groups.findLast((all) =>
      all.some((other) => belongTogether(scene, other, finding)),
    );
    if (group) group.push(finding);
    else groups.push([finding]);
  }
  return groups.map((group) => ({
    symptoms: group.toSorted((a, b) => rankOf(a) - rankOf(b) || weightOf(b) - weightOf(a)),
    causes: causesOf(scene, group),
    start: (group.find((finding) => !isSlight(finding)) ?? group[0]).start,
    gravity: Math.max(...group.map(weightOf)),
  }));
}
