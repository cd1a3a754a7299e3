// Follows up the leads, the strongest first. The records of each finding are set aside, so that
// its shadows in other slices and signals come to nothing.
import type { Facet } from '../scene/facets.js';
import type { Scene } from '../scene/scene.js';
import { causesIn, holdsSuspect, sumsOfSlice } from './causes.js';
import { confirmed, type Finding, narrowedTo } from './confirm.js';
import { facetsForCause } from './echoes.js';
import { Trial } from './effects.js';
import { coincide, type Episode, episodesOf, opensLog, overlapOf } from './episodes.js';
import { distorts, mayExplain, reachOf, withoutRepeats } from './explained.js';
import { isHarmless } from './harmless.js';
import { type Lead, leadsOf, messageLeadsOf } from './leads.js';
import { relocated } from './own-series.js';
import { hintOf, isSure, neededStrength } from './rules.js';
import { byTime } from './series.js';
import { keyOfClause, type Slice, seriesOf } from './slices.js';
import { newReleaseIn, shiftedValueIn } from './wider-causes.js';

// These bound the time. Each is for one signal, or for all the messages together.
const MAX_LEADS = 250;
const MAX_FINDINGS = 10;
const MAX_DEAD_ENDS = 6;
/** How many causes are tried for one lead. */
const MAX_TRIES = 3;
/** Where values or messages come and go at so many other moments, one more is no news. */
const CHURN = 3;
const STANDING_OUT = 5;

class Inquest {
  readonly findings: Finding[] = [];
  /** By the findings that are set aside. */
  private readonly weights = new Map<string, Float32Array>();

  constructor(private readonly scene: Scene) {}

  followAll(leads: readonly Lead[]): void {
    const limit = this.findings.length + MAX_FINDINGS;
    let deadEnds = 0;
    for (const lead of leads.slice(0, MAX_LEADS)) {
      if (this.findings.length >= limit) break;
      if (deadEnds >= (isSure(lead) ? 3 : 1) * MAX_DEAD_ENDS || this.isChurn(lead, leads)) continue;
      if (this.follow(lead) === 'dead-end') deadEnds++;
    }
    this.refit(limit - MAX_FINDINGS);
    this.weights.clear();
  }

  /** One that was found early may have been dated by the trouble of one that was found later. */
  private refit(first: number): void {
    const { findings, scene } = this;
    for (let at = first; at < findings.length - 1; at++) {
      const finding = findings[at];
      const isBeside = (other: Finding): boolean =>
        other !== finding &&
        other.signal === finding.signal &&
        other.slice.length > 0 &&
        overlapOf(other.episode, finding.episode) > 0;
      if (finding.slice.length === 0 || !findings.slice(at + 1).some(isBeside)) continue;
      const weights = this.weightsWithout(findings.filter(isBeside), []);
      findings[at] =
        confirmed(scene, finding, [finding.slice, ...finding.rivals], weights) ?? finding;
      this.weights.clear();
    }
  }

  /** A lead may have several causes, and the best in its time may be that of another lead. */
  private follow(first: Lead): 'dead-end' | 'done' {
    const banned = new Set<string>();
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const earlier = this.findings.filter((finding) => mayExplain(finding, first));
      const floods = this.findings.filter((finding) => distorts(finding, first));
      const weights = this.weightsWithout(
        earlier.filter(({ slice }) => slice.length > 0),
        floods,
      );
      const lead = weights === this.scene.sample.weights ? first : this.seenAgain(first, weights);
      const everywhere = earlier.filter(({ slice }) => slice.length === 0);
      if (!lead || everywhere.some(({ signal }) => signal !== lead.signal)) return 'done';
      if (isHarmless(this.scene, lead)) return 'done';
      const trial = this.trialOf(lead, weights);
      const isApart = trial.standsOut(sumsOfSlice(trial, lead.slice), trial.whole);
      if (everywhere.length > 0 && (lead.slice.length === 0 || !isApart)) return 'done';
      const facets = facetsForCause(this.scene, lead, trial);
      if (!isSure(lead) && !holdsSuspect(trial, facets, lead.slice)) return 'dead-end';
      const [cause = [], ...rivals] = this.causesOf(lead, trial, facets, banned);
      if (cause.length === 0 && everywhere.length > 0) return 'dead-end';
      const finding = this.findingOf(lead, cause, rivals, weights);
      if (finding) this.findings.push(finding);
      else if (cause.length === 0 || !isSure(lead)) return 'dead-end';
      else banned.add(keyOfClause(cause[cause.length - 1]));
    }
    return banned.size === MAX_TRIES ? 'dead-end' : 'done';
  }

  private findingOf(
    lead: Lead,
    cause: Slice,
    rivals: readonly Slice[],
    weights: Float32Array,
  ): Finding | undefined {
    const { scene } = this;
    const byOwnSlice = (): Finding | undefined => {
      const own =
        lead.slice.length + cause.length > 0
          ? confirmed(scene, lead, [lead.slice], weights)
          : undefined;
      // A weak change in all the records may be a clear one in the lead's own slice.
      return own && cause.length > 0 ? narrowedTo(scene, own, [cause, ...rivals]) : own;
    };
    const finding = confirmed(scene, lead, [cause, ...rivals], weights) ?? byOwnSlice();
    const isRepeat = (other: Finding): boolean =>
      finding !== undefined &&
      other.signal === finding.signal &&
      other.slice.length === 0 &&
      finding.slice.length === 0 &&
      overlapOf(other.episode, finding.episode) > 0;
    return this.findings.some(isRepeat) ? undefined : finding;
  }

  /** The lead's time is only a guess, so the search is made again in that of the cause. */
  private causesOf(
    lead: Lead,
    trial: Trial,
    facets: readonly Facet[],
    banned: ReadonlySet<string>,
  ): Slice[] {
    const { scene } = this;
    const { weights } = trial;
    const causes = causesIn(trial, facets, banned);
    if (causes.length === 0 && banned.size === 0 && lead.signal.kind !== 'volume') {
      const shifted = lead.kind === 'growth' ? shiftedValueIn(trial, facets) : [];
      const wider = [newReleaseIn(trial, facets), shifted].find(({ length }) => length > 0);
      if (wider) return [wider];
    }
    const moved = relocated(
      scene,
      { ...lead, slice: this.ofOneOnset(lead, causes[0] ?? [], weights) },
      weights,
    );
    if (!moved) return causes;
    const { from, to } = moved.episode;
    const shift = Math.abs(from - lead.episode.from) + Math.abs(to - lead.episode.to);
    const again = shift > 1 ? causesIn(this.trialOf(moved, weights), facets, banned) : causes;
    const [best, ...rivals] = again.length > 0 ? again : causes;
    return best ? [this.ofOneOnset(moved, best, weights), ...rivals] : [];
  }

  /** Leaves out of a set the values whose trouble began at another time than the first one's. */
  private ofOneOnset(lead: Lead, slice: Slice, weights: Float32Array): Slice {
    return slice.map((clause) => {
      if (clause.codes.length === 1 || clause.facet.kind === 'size') return clause;
      const episodes = clause.codes.map((code): Episode | undefined => {
        const alone = slice.map((other) =>
          other === clause ? { ...clause, codes: [code] } : other,
        );
        return relocated(this.scene, { ...lead, slice: alone }, weights)?.episode;
      });
      const [first] = episodes;
      const belongs = (own: Episode | undefined): boolean =>
        !first || (own !== undefined && coincide(own, first));
      return { ...clause, codes: clause.codes.filter((_, at) => belongs(episodes[at])) };
    });
  }

  private trialOf(lead: Lead, weights: Float32Array): Trial {
    return new Trial(this.scene, lead, this.scene.ownValuesOf(lead.signal), weights);
  }

  /** Without all that `findings` reach, and without the records of `floods`. */
  private weightsWithout(findings: readonly Finding[], floods: readonly Finding[]): Float32Array {
    const all = this.scene.sample.weights;
    if (findings.length + floods.length === 0) return all;
    const key = [findings, floods]
      .map((some) => some.map((one) => this.findings.indexOf(one)))
      .join(' ');
    const known = this.weights.get(key);
    if (known) return known;
    const weights = all.slice();
    for (const reach of findings.map((finding) => reachOf(this.scene, finding))) {
      for (let row = 0; row < weights.length; row++) if (reach[row]) weights[row] = 0;
    }
    for (const { hits } of floods) for (const row of hits) weights[row] = 0;
    this.weights.set(key, weights);
    return weights;
  }

  /** What is left of a lead, once some rows are set aside. */
  private seenAgain(lead: Lead, weights: Float32Array): Lead | undefined {
    const { scene } = this;
    const { signal, slice, kind } = lead;
    const share = seriesOf(scene, signal, slice, weights);
    const series = signal.kind === 'volume' && slice.length === 0 ? byTime(share, scene) : share;
    const episode = episodesOf(series, hintOf(kind), scene.timeline).find(
      (other) => overlapOf(other, lead.episode) > 0 && opensLog(other) === opensLog(lead.episode),
    );
    const isLeft = episode && episode.strength >= 0.7 * neededStrength(kind, slice, episode);
    return isLeft ? { ...lead, episode } : undefined;
  }

  /** Whether its like comes and goes all the time: users, threads, or the phases of a batch job. */
  private isChurn(lead: Lead, leads: readonly Lead[]): boolean {
    const { kind, signal, slice, episode } = lead;
    const isOfValue = signal.kind === 'volume' && slice.length > 0;
    if (!isOfValue && kind !== 'chatter' && kind !== 'vanishing') return false;
    const isAlike = (other: Lead): boolean =>
      (isOfValue
        ? other.slice[0]?.facet === slice[0].facet && other.kind === kind
        : other.kind === 'chatter' || other.kind === 'vanishing') &&
      isSure(other) &&
      other.episode.strength * STANDING_OUT >= episode.strength;
    const moments = [episode];
    for (const other of leads.filter(isAlike).slice(0, 10 * CHURN)) {
      if (moments.some((moment) => coincide(moment, other.episode))) continue;
      if (isOfValue && kind === 'silence' && isHarmless(this.scene, other)) continue;
      if (moments.push(other.episode) > CHURN) return true;
    }
    return false;
  }
}

export function findingsIn(scene: Scene): Finding[] {
  const inquest = new Inquest(scene);
  for (const signal of scene.signals) inquest.followAll(leadsOf(scene, signal));
  inquest.followAll(messageLeadsOf(scene));
  return withoutRepeats(inquest.findings);
}
