// How much of an episode's trouble lies in a slice, and how well that sets it apart from the rest.
import { likelihoodRatio } from '../../counting/likelihood.js';
import type { Facet } from '../scene/facets.js';
import type { Scene } from '../scene/scene.js';
import type { Lead } from './leads.js';
import { residualsOf } from './residuals.js';
import { directionOf } from './rules.js';
import { byTime, portionOf } from './series.js';
import { type Clause, rowsOf, seriesOf } from './slices.js';

/**
 * The weight of a slice's rows, and the weighted sum of their values, on two sides. The `focus` is
 * the side that has the affected records: the episode, or for what went missing, the calm before.
 */
export interface Sums {
  focusWeight: number;
  focusSum: number;
  otherWeight: number;
  otherSum: number;
}

export interface Effect {
  /** How far the slice exceeds what the other side leads one to expect of it. */
  readonly affected: number;
  /** What that is out of. */
  readonly population: number;
  /** By how much chance alone moves `affected`: one standard deviation. */
  readonly noise: number;
}

/** How many records' worth of the overall rate a slice's own is mixed with, and for a mean. */
const RATE_PRIOR = 20;
const MEAN_PRIOR = 3;
/** How many times as much of a cause must be affected as of the rest. */
const LEAST_LIFT = 2.5;
/** For the traffic of a whole log, which drifts, only so many bins before count as usual. */
const RECENT_BINS = 20;

export const noSums = (): Sums => ({ focusWeight: 0, focusSum: 0, otherWeight: 0, otherSum: 0 });

export function combined(a: Sums, b: Sums, sign: 1 | -1): Sums {
  return {
    focusWeight: a.focusWeight + sign * b.focusWeight,
    focusSum: a.focusSum + sign * b.focusSum,
    otherWeight: a.otherWeight + sign * b.otherWeight,
    otherSum: a.otherSum + sign * b.otherSum,
  };
}

export const shareAffected = ({ affected, population }: Effect): number =>
  population > 0 ? affected / population : 0;

/** One episode against its calm, for any slice. */
export class Trial {
  /** The rows that count. */
  readonly focus: Int32Array;
  readonly other: Int32Array;
  readonly values: Float32Array;
  readonly whole: Sums;
  /** What a G statistic of it is divided by. */
  private readonly variance: number;
  /** For volume: how many records the focus should have for each of the other side's. */
  private readonly scale: number;
  private withAllValues: Trial | undefined;

  /**
   * `given` values stand in for the signal's, and `weights` are 0 for the rows that are set aside.
   */
  constructor(
    private readonly scene: Scene,
    private readonly lead: Lead,
    private readonly given: Float32Array,
    readonly weights: Float32Array,
  ) {
    const { signal, slice, kind } = lead;
    const isWholeVolume = signal.kind === 'volume' && slice.length === 0 && !lead.episode.isGiven;
    const { calm, from } = lead.episode;
    const recent = isWholeVolume ? calm.slice().fill(0, 0, Math.max(0, from - RECENT_BINS)) : calm;
    const episode = { ...lead.episode, calm: recent.includes(1) ? recent : calm };
    const counts = (row: number): boolean => weights[row] > 0 && !Number.isNaN(given[row]);
    const [during, before] = (['during', 'calm'] as const).map((when) =>
      rowsOf(scene, episode, when).filter(counts),
    );
    const values = signal.measure ? residualsOf(scene, given, before) : given;
    this.values = values;
    const isRise = directionOf(kind) === 'up';
    this.focus = Int32Array.from(isRise ? during : before);
    this.other = Int32Array.from(isRise ? before : during);
    this.whole = this.sumsOf(this.focus, this.other);
    this.variance = seriesOf(scene, { ...signal, values }, [], weights).variance;
    const growth = signal.kind === 'volume' ? this.trafficGrowth({ ...lead, episode }) : 1;
    this.scale = isRise ? growth : 1 / growth;
  }

  /** The same with all of the signal's values, and not only each record's own part. */
  get overall(): Trial {
    const { scene, lead, given, weights } = this;
    this.withAllValues ??=
      given === lead.signal.values ? this : new Trial(scene, lead, lead.signal.values, weights);
    return this.withAllValues;
  }

  /** The source in which most of some rows' trouble starts. */
  sourceOf(rows: Int32Array): Clause | undefined {
    const [facet] = this.scene.sources;
    if (!facet) return undefined;
    const amounts = new Float64Array(facet.texts.length);
    for (const row of rows) amounts[facet.codes[row]] += this.weights[row] * this.values[row];
    return { facet, codes: [amounts.indexOf(Math.max(...amounts))] };
  }

  sumsOf(focus: Iterable<number>, other: Iterable<number>): Sums {
    const { values, weights } = this;
    const sums = noSums();
    for (const row of focus) {
      sums.focusWeight += weights[row];
      sums.focusSum += weights[row] * values[row];
    }
    for (const row of other) {
      sums.otherWeight += weights[row];
      sums.otherSum += weights[row] * values[row];
    }
    return sums;
  }

  effectOf({ focusWeight, focusSum, otherWeight, otherSum }: Sums): Effect {
    const { whole, variance, scale } = this;
    const { kind } = this.lead.signal;
    if (kind === 'volume') {
      const expected = otherWeight * scale;
      const noise = Math.sqrt(variance * expected * (1 + scale));
      return { affected: focusWeight - expected, population: focusWeight, noise };
    }
    const prior = (kind === 'growth' ? MEAN_PRIOR : RATE_PRIOR) * (this.scene.unseen + 1);
    const overall = whole.otherWeight > 0 ? whole.otherSum / whole.otherWeight : 0;
    const usual = (otherSum + prior * overall) / (otherWeight + prior);
    const affected = focusSum - usual * focusWeight;
    const spread = focusWeight * (1 + focusWeight / (otherWeight + prior));
    const noise = Math.sqrt(variance * spread * (kind === 'growth' ? 1 : usual));
    const unseen = kind === 'growth' ? 0 : this.scene.unseen;
    return { affected, population: focusWeight + unseen, noise };
  }

  /** The effect in what `outer` has beside `inner`, less what chance may have added to it. */
  effectBeside(inner: Sums, outer: Sums): Effect {
    const effect = this.effectOf(combined(outer, inner, -1));
    return { ...effect, affected: Math.max(0, effect.affected - (effect.noise || 0)) };
  }

  /** Whether `inner` is far more affected than the rest of `outer`. */
  standsOut(inner: Sums, outer: Sums): boolean {
    const share = shareAffected(this.effectOf(inner));
    return share > 0 && share >= LEAST_LIFT * shareAffected(this.effectBeside(inner, outer));
  }

  /** A G statistic of how well the slice parts the affected records from the others. */
  separationOf(sums: Sums, outer = this.whole, variance = this.variance): number {
    const inside = this.effectOf(sums);
    const beside = this.effectBeside(sums, outer);
    // A flood may be all that there is in its time, and then only the calm has others to tell it
    // from.
    const others = this.lead.signal.kind === 'volume' ? outer.otherWeight - sums.otherWeight : 0;
    const outside = { ...beside, population: beside.population + others };
    const affected = inside.affected - inside.noise;
    const gap = affected / inside.population - shareAffected(outside);
    if (!(gap > 0) || outside.population < 1e-6) return 0;
    if (this.lead.signal.kind !== 'growth') {
      return (
        likelihoodRatio(affected, inside.population, outside.affected, outside.population) /
        variance
      );
    }
    return (gap * gap) / (1 / inside.population + 1 / outside.population) / variance;
  }

  /** The same within a troubled slice, whose `rows` in the focus may vary far more than most. */
  separationWithin(sums: Sums, outer: Sums, rows: Int32Array): number {
    if (this.lead.signal.kind !== 'growth') return this.separationOf(sums, outer);
    const { values, weights } = this;
    const mean = outer.focusSum / outer.focusWeight;
    const squares = rows.reduce((sum, row) => sum + (weights[row] * (values[row] - mean)) ** 2, 0);
    return this.separationOf(sums, outer, Math.max(this.variance, squares / outer.focusWeight));
  }

  /** By the records outside the lead's slice, if they are enough to judge by; else by the clock. */
  private trafficGrowth({ signal, slice, episode: { from, to, calm } }: Lead): number {
    const series = seriesOf(this.scene, signal, slice, this.weights);
    const [during, before] = [portionOf(series, from, to), portionOf(series, 0, calm.length, calm)];
    const [restDuring, restBefore] = [during, before].map((one) => one.exposure - one.amount);
    if (restBefore >= 0.2 * before.exposure && restDuring > 0) return restDuring / restBefore;
    const clock = byTime(series, this.scene);
    return portionOf(clock, from, to).exposure / portionOf(clock, 0, calm.length, calm).exposure;
  }
}

/** Of some rows of the focus and of the other side, for each of a facet's codes. */
export function sumsByCode(
  trial: Trial,
  { codes, texts }: Facet,
  focus: Int32Array,
  other: Int32Array,
): Sums[] {
  const { values, weights } = trial;
  const [focusSide, otherSide] = [focus, other].map((rows) => {
    const totals = new Float64Array(2 * texts.length);
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      totals[2 * codes[row]] += weights[row];
      totals[2 * codes[row] + 1] += weights[row] * values[row];
    }
    return totals;
  });
  return texts.map((_, code) => ({
    focusWeight: focusSide[2 * code],
    focusSum: focusSide[2 * code + 1],
    otherWeight: otherSide[2 * code],
    otherSum: otherSide[2 * code + 1],
  }));
}
