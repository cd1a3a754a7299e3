// Tells a flood or a silence from a log's own rhythm: from the slow swell of a day, and from the
// fits and starts of a phone or a batch job, among which only one that dwarfs the others is news.
import type { Scene } from '../scene/scene.js';
import { durationOf, rowAt } from '../scene/timeline.js';
import type { Episode } from './episodes.js';
import type { Lead } from './leads.js';
import { membersOf, recordsOf, rowsBetween, rowsOf } from './slices.js';

const WINDOWS = 60;
/** Two windows in a row are a jolt if one has this many times the other's records, and so many. */
const JOLT_RATIO = 2.5;
const JOLT_RECORDS = 15;
/** A log is restless with so many jolts. A few incidents make fewer. */
const JOLTS = 10;
/** How many times as long, or as large, as the others a pause or a burst must be. */
const DWARFING = 3;
/** With more rows than this, it is no pause. */
const STRAGGLERS = 3;

/** A change is sudden if it is this large across its start, within this share of the log. */
const SUDDEN_RATIO = 1.7;
const SUDDEN_SHARE = 0.04;
/** The busier side of a start must have time for so many rows. */
const TELLING_ROWS = 25;

function isRestless({ sample }: Scene): boolean {
  const { millis, weights, baselineLength, length, isTimed } = sample;
  if (!isTimed) return false;
  // With a baseline, that says what is usual.
  const end = baselineLength || length;
  const width = (millis[end - 1] - millis[0] + 1) / WINDOWS;
  const counts = new Float64Array(WINDOWS);
  for (let row = 0; row < end; row++)
    counts[Math.floor((millis[row] - millis[0]) / width)] += weights[row];
  const isJolt = (count: number, at: number): boolean => {
    const [fewer, more] = [Math.min(count, counts[at - 1]), Math.max(count, counts[at - 1])];
    return more >= JOLT_RECORDS && more >= JOLT_RATIO * fewer;
  };
  return counts.filter(isJolt).length >= JOLTS;
}

/** The rows before an episode and those after it, as runs within which times can be compared. */
function runsAround(
  { timeline, sample }: Scene,
  { from, to }: Episode,
  members: Uint8Array,
): number[][] {
  const edges = [
    0,
    sample.baselineLength,
    timeline.firstRows[from],
    timeline.firstRows[to],
    sample.length,
  ];
  return [0, 1, 3].map((at) => rowsBetween(edges[at], edges[at + 1]).filter((row) => members[row]));
}

/** The most records that a run has within any stretch of so many milliseconds. */
function busiestIn(
  { sample: { millis, weights } }: Scene,
  rows: readonly number[],
  duration: number,
): number {
  let most = 0;
  let records = 0;
  let first = 0;
  for (const row of rows) {
    records += weights[row];
    while (millis[row] - millis[rows[first]] > duration) records -= weights[rows[first++]];
    most = Math.max(most, records);
  }
  return most;
}

function longestPauseIn({ sample: { millis } }: Scene, rows: readonly number[]): number {
  return rows.reduce(
    (most, row, at) => Math.max(most, millis[row] - millis[rows[at - 1] ?? row]),
    0,
  );
}

export function isUsualFit(scene: Scene, { kind, slice, episode }: Lead): boolean {
  const isOfVolume = kind === 'flood' || kind === 'silence';
  if (!isOfVolume || !isRestless(scene)) return false;
  const members = membersOf(scene, slice);
  const during = rowsOf(scene, episode, 'during', members);
  const duration = durationOf(scene.timeline, episode.from, episode.to);
  if (kind === 'silence') {
    const pauses = runsAround(scene, episode, members).map((rows) => longestPauseIn(scene, rows));
    return during.length > STRAGGLERS || duration < DWARFING * Math.max(...pauses);
  }
  const bursts = runsAround(scene, episode, membersOf(scene, [])).map((rows) =>
    busiestIn(scene, rows, duration),
  );
  return recordsOf(scene, during) < DWARFING * Math.max(...bursts);
}

/** Whether the records on the two sides of its start come at much the same rate. */
export function isGradual(scene: Scene, { kind, slice, episode }: Lead): boolean {
  const { sample, timeline } = scene;
  if (
    (kind !== 'flood' && kind !== 'silence') ||
    episode.isGiven ||
    episode.from === timeline.boundary
  )
    return false;
  const { from, to } = episode;
  const members = membersOf(scene, slice);
  const start = timeline.starts[from];
  const duration = durationOf(timeline, from, to);
  const rowOf = (time: number): number => rowAt(sample, time, sample.baselineLength, sample.length);
  const rowsIn = (first: number, last: number): number[] =>
    rowsBetween(rowOf(first), rowOf(last)).filter((row) => members[row]);
  for (let reach = SUDDEN_SHARE * timeline.totalDuration; ; reach *= 2) {
    const [lead, tail] = [
      Math.min(reach, start - sample.millis[sample.baselineLength]),
      Math.min(reach, duration),
    ];
    const [before, after] = [rowsIn(start - lead, start), rowsIn(start, start + tail)];
    const growth = recordsOf(scene, after) / tail / (recordsOf(scene, before) / lead);
    if (kind === 'flood' ? growth >= SUDDEN_RATIO : growth * SUDDEN_RATIO <= 1) return false;
    if (Math.max(before.length, after.length) >= TELLING_ROWS || reach > timeline.totalDuration)
      return true;
  }
}
