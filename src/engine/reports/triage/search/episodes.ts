// Finds the stretches in which a series left its usual level.
import { binsInLead, type TimeBins } from '../scene/timeline.js';
import { CUT_PRICE, mayChange, type Plateau, plateausOf } from './segments.js';
import {
  dispersionOf,
  evidenceOf,
  levelOf,
  type Portion,
  portionOf,
  type Series,
} from './series.js';

export type Direction = 'up' | 'down';

/** What counts as leaving the usual level. */
export interface Departure {
  readonly direction: Direction;
  /** By at least this factor. */
  readonly ratio: number;
  /** The share of the log that must have passed, for anything to be usual. */
  readonly lead: number;
  /** The usual level may wander, as traffic does, so only a sudden change counts. */
  readonly wanders?: boolean;
  /** The least strength of an episode that is searched for, if that is more than usual. */
  readonly least?: number;
  /** It may have begun before the log did. */
  readonly mayOpenLog?: boolean;
  /** It is told on little evidence, if the before side has none of it. */
  readonly countsIfUnheardOf?: boolean;
}

export interface Episode {
  /** The bins from one up to another. */
  readonly from: number;
  readonly to: number;
  /** 1 for each bin that it is compared with: the calm ones before it, if there are enough. */
  readonly calm: Uint8Array;
  /** A G statistic, with the series' own noise allowed for. */
  readonly strength: number;
  /** It is all of the after side, and was not picked from among many stretches. */
  readonly isGiven: boolean;
  readonly isUnheardOf?: boolean;
  /**
   * For a part of the after side: the strength that it is ranked by, which is mostly that of all
   * the side.
   */
  readonly sideStrength?: number;
}

interface Run {
  from: number;
  to: number;
}

/** A plateau that is away from the usual level: by how much, and how surely. */
interface Departed extends Run {
  readonly size: number;
  readonly evidence: number;
}

/** The least strength of an episode that is searched for. */
const LEAST_STRENGTH = 16;
/** The same for one that is given. */
const LEAST_GIVEN_STRENGTH = 5;
/** The evidence, record by record, that is enough for what the before side never has. */
export const UNHEARD_OF = 6;
/** What is so often seen is a habit, such as a job that runs each hour. */
const HABIT = 4;
/** How far an episode must exceed a habit. */
const STANDING_OUT = 4;
/**
 * A plateau that is so slight beside the worst one is part of the trouble only with this evidence.
 */
const SLIGHT_SHARE = 0.25;
const SURE_PLATEAU = 30;
const NEARBY_BINS = 25;
/** One level is far from another by this factor. */
const FAR = 3;
/** A sudden change takes no more bins than this. */
const SUDDEN_BINS = 4;
/** Of a log: so much must be calm after something that opens it, and so many times lower. */
const CALM_TAIL = 0.4;
const OPENING_RATIO = 3;

function departs({ direction, ratio }: Departure, level: number, usual: number): boolean {
  if (direction === 'up') return level > 0 && level >= ratio * usual;
  return usual > 0 && ratio * level <= usual;
}

const sumOfPortions = (portions: readonly Portion[]): Portion => ({
  amount: portions.reduce((sum, { amount }) => sum + amount, 0),
  exposure: portions.reduce((sum, { exposure }) => sum + exposure, 0),
});

/** The median of the calm so far; or if it wanders, the furthest that it has been for a while. */
function usualLevel({ model }: Series, calm: readonly Plateau[], departure: Departure): number {
  if (departure.wanders) {
    const lasting = calm.filter(
      ({ from, to }, at) => to - from >= SUDDEN_BINS || at === calm.length - 1,
    );
    const levels = lasting.map((plateau) => levelOf(model, plateau));
    return departure.direction === 'up' ? Math.max(...levels) : Math.min(...levels);
  }
  const sorted = calm.toSorted((a, b) => levelOf(model, a) - levelOf(model, b));
  let left = sumOfPortions(calm).exposure / 2;
  return levelOf(model, sorted.find(({ exposure }) => (left -= exposure) <= 0) ?? sorted[0]);
}

/** Leaves out what was itself far from the usual: a flood is no measure of a later silence. */
function nearUsual(series: Series, calm: readonly Plateau[], departure: Departure): Plateau[] {
  const usual = usualLevel(series, calm, departure);
  const middle = calm.find((plateau) => levelOf(series.model, plateau) === usual);
  return calm.filter((plateau) => {
    const level = levelOf(series.model, plateau);
    const isFar = level > FAR * usual || FAR * level < usual;
    return (
      !isFar ||
      evidenceOf(series.model, plateau, middle ?? plateau) < SURE_PLATEAU * series.variance
    );
  });
}

/** `plateaus` may be in either order of time. Nothing departs within the first `leadBins`. */
function runsIn(
  series: Series,
  plateaus: readonly Plateau[],
  dispersion: number,
  departure: Departure,
  leadBins: number,
): Departed[] {
  const { model } = series;
  const calm: Plateau[] = [];
  const runs: Departed[] = [];
  let passed = 0;
  for (const [index, plateau] of plateaus.entries()) {
    const { from, to } = plateau;
    const isAway = (other: Plateau, before: readonly Plateau[]): boolean =>
      departs(departure, levelOf(model, other), usualLevel(series, before, departure));
    // The step into a sudden change may be a short plateau of its own.
    const next = plateaus[index + 1];
    const isStep =
      departure.wanders && to - from < SUDDEN_BINS && calm.length > 0 && next && isAway(next, calm);
    const evidence =
      calm.length > 0
        ? evidenceOf(model, plateau, sumOfPortions(nearUsual(series, calm, departure))) / dispersion
        : 0;
    if (passed >= leadBins && isAway(plateau, calm) && evidence >= CUT_PRICE) {
      const size = Math.abs(levelOf(model, plateau) - usualLevel(series, calm, departure));
      runs.push({ from, to, size, evidence });
    } else if (!isStep) {
      calm.push(plateau);
    }
    passed += to - from;
  }
  const largest = Math.max(
    ...runs.filter(({ evidence }) => evidence >= SURE_PLATEAU).map(({ size }) => size),
  );
  return runs.filter(
    ({ size, evidence }) => size >= SLIGHT_SHARE * largest || evidence >= SURE_PLATEAU,
  );
}

/** Joins the runs that have only a short lull between them. */
function joined(runs: readonly Run[]): Run[] {
  const result: Run[] = [];
  for (const run of runs.toSorted((a, b) => a.from - b.from)) {
    const last = result.at(-1);
    const longer = last ? Math.max(last.to - last.from, run.to - run.from) : 0;
    if (last && run.from - last.to <= Math.min(2 + longer / 4, 8))
      last.to = Math.max(last.to, run.to);
    else result.push({ from: run.from, to: run.to });
  }
  return result;
}

/** What comes again and again is no news, unless it began well into the log, or one stands out. */
function withoutHabits(series: Series, runs: readonly Run[]): readonly Run[] {
  if (runs.length < HABIT) return runs;
  const longestLull = Math.max(...runs.slice(1).map(({ from }, at) => from - runs[at].to));
  if (runs[0].from > 2.5 * longestLull)
    return [{ from: runs[0].from, to: runs[runs.length - 1].to }];
  const isCalm = calmBins(series, runs);
  const usual = portionOf(series, 0, isCalm.length, isCalm);
  const sizes = runs.map(({ from, to }) =>
    evidenceOf(series.model, portionOf(series, from, to), usual),
  );
  const common = sizes.toSorted((a, b) => a - b)[Math.floor(0.7 * (sizes.length - 1))];
  return runs.filter((_, at) => sizes[at] >= STANDING_OUT * common);
}

function calmBins({ amounts }: Series, runs: readonly Run[]): Uint8Array {
  const isCalm = new Uint8Array(amounts.length).fill(1);
  for (const { from, to } of runs) isCalm.fill(0, from, to);
  return isCalm;
}

function trimmed({ exposures }: Series, run: Run): Run {
  let { from, to } = run;
  while (from < to - 1 && exposures[from] === 0) from++;
  while (to > from + 1 && exposures[to - 1] === 0) to--;
  return { from, to };
}

/** All of the calm; but at the level that it had around a run, if that is nearer to the run's. */
function nearbyCalm(series: Series, { from, to }: Run, isCalm: Uint8Array): Portion {
  const all = portionOf(series, 0, isCalm.length, isCalm);
  const near = portionOf(series, from - NEARBY_BINS, to + NEARBY_BINS, isCalm);
  if (near.exposure === 0) return all;
  const atNearLevel = {
    amount: (near.amount * all.exposure) / near.exposure,
    exposure: all.exposure,
  };
  const during = portionOf(series, from, to);
  const isNearer =
    evidenceOf(series.model, during, atNearLevel) < evidenceOf(series.model, during, all);
  return isNearer ? atNearLevel : all;
}

function strengthOf(series: Series, { from, to }: Run, calm: Portion, dispersion: number): number {
  const { amount, exposure } = portionOf(series, from, to);
  const during = { amount, exposure: exposure + series.unseen };
  return evidenceOf(series.model, during, calm) / dispersion;
}

/** What went the other way is no part of the calm either. */
function oppositeRuns(
  series: Series,
  plateaus: readonly Plateau[],
  dispersion: number,
  departure: Departure,
  leadBins: number,
): Run[] {
  if (!departure.wanders) return [];
  const direction = departure.direction === 'up' ? 'down' : 'up';
  return runsIn(series, plateaus, dispersion, { ...departure, direction, ratio: FAR }, leadBins);
}

function searchedEpisodes(series: Series, departure: Departure, timeline: TimeBins): Episode[] {
  const { least = LEAST_STRENGTH } = departure;
  if (!mayChange(series, least)) return [];
  const dispersion = dispersionOf(series);
  if (!mayChange({ ...series, variance: dispersion }, least)) return [];
  const { bins, boundary } = timeline;
  const plateaus = plateausOf(series, dispersion);
  const leadBins = binsInLead(timeline, departure.lead);
  const forwards = runsIn(series, plateaus, dispersion, departure, leadBins);
  const backwards = departure.mayOpenLog
    ? runsIn(
        series,
        plateaus.toReversed(),
        dispersion,
        { ...departure, ratio: OPENING_RATIO },
        CALM_TAIL * bins,
      )
    : [];
  const opening = backwards.filter(
    ({ from, evidence }) => from < leadBins && evidence >= SURE_PLATEAU,
  );
  const runs = joined([...opening, ...forwards]);
  // All of a before side is usual, by the user's word.
  const isCalm = calmBins(series, [
    ...runs,
    ...oppositeRuns(series, plateaus, dispersion, departure, leadBins),
  ]).fill(1, 0, boundary ?? 0);
  const isAfter = ({ from, to }: Run): boolean =>
    boundary === undefined ||
    (from >= boundary &&
      departs(
        departure,
        levelOf(series.model, portionOf(series, from, to)),
        levelOf(series.model, portionOf(series, 0, boundary)),
      ));
  return withoutHabits(series, runs)
    .filter(isAfter)
    .map((run) => ({
      ...trimmed(series, run),
      calm:
        boundary === undefined && run.from < leadBins
          ? isCalm
          : isCalm.slice().fill(0, boundary ?? run.from),
      strength: strengthOf(
        series,
        run,
        departure.wanders ? nearbyCalm(series, run, isCalm) : portionOf(series, 0, bins, isCalm),
        dispersion,
      ),
      isGiven: false,
    }))
    .filter(({ strength }) => strength >= least);
}

function givenEpisode(series: Series, departure: Departure, boundary: number): Episode | undefined {
  const { model, variance, amounts } = series;
  const run = { from: boundary, to: amounts.length };
  const before = portionOf(series, 0, boundary);
  const after = portionOf(series, run.from, run.to);
  if (!departs(departure, levelOf(model, after), levelOf(model, before))) return undefined;
  const evidence = evidenceOf(model, before, after);
  const isUnheardOf =
    departure.countsIfUnheardOf &&
    before.amount === 0 &&
    evidence >= UNHEARD_OF * (series.unseen + 1);
  if (!isUnheardOf && evidence < LEAST_GIVEN_STRENGTH * variance) return undefined;
  const calm = calmBins(series, [run]);
  const strength = Math.max(
    strengthOf(series, run, before, dispersionOf(series)),
    isUnheardOf ? UNHEARD_OF : 0,
  );
  return { ...run, calm, strength, isGiven: true, isUnheardOf };
}

/** Where two sides are compared: all of the after side, or a part of it that says much more. */
export function episodesOf(series: Series, departure: Departure, timeline: TimeBins): Episode[] {
  const searched = searchedEpisodes(series, departure, timeline);
  const { boundary } = timeline;
  if (boundary === undefined) return searched;
  const given = givenEpisode(series, departure, boundary);
  const sideStrength = given?.strength ?? 0;
  const sharper = searched.filter(
    ({ strength }) => !given || strength > 1.2 * sideStrength + 2 * LEAST_STRENGTH,
  );
  if (given && sharper.length === 0) return [given];
  return sharper.map((one) => ({ ...one, sideStrength: Math.max(sideStrength, one.strength / 5) }));
}

/** Whether it is compared with what came after it, for want of anything before. */
export const opensLog = ({ calm, to }: Episode): boolean => calm.indexOf(1, to) >= 0;

/** In bins. */
export const overlapOf = (a: Episode, b: Episode): number =>
  Math.min(a.to, b.to) - Math.max(a.from, b.from);

/** Whether they begin together, as far as bins can tell. */
export const coincide = (a: Episode, b: Episode): boolean =>
  Math.abs(a.from - b.from) <= SUDDEN_BINS || a.isGiven || b.isGiven;
