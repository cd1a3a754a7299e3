// Searches for the shortest filter that sets an episode's affected records apart: a beam search
// over conjunctions, in which each clause must pay its way.
import type { Facet } from '../scene/facets.js';
import { namesMachine } from '../scene/vocabulary.js';
import { combined, noSums, type Sums, shareAffected, sumsByCode, type Trial } from './effects.js';
import { type Clause, keyOfClause, keyOfSlice, type Slice } from './slices.js';

interface Suspect {
  readonly slice: Slice;
  readonly sums: Sums;
  readonly separation: number;
  /** The separation, less the prices of its clauses. */
  readonly score: number;
}

const MAX_CLAUSES = 3;
const BEAM = 4;
const MAX_SET = 4;
/** What each clause or value after the first costs, as a share of the separation. */
const LENGTH_PRICE = 0.05;
/** How many times as many records there must be without a clause, for it to be worth saying. */
const LEAST_NARROWING = 1.1;
/** And how surely it must part the records that the other clauses leave. */
const LEAST_SEPARATION = 12;
/** A cause needs this score; and unless it has the second, this share of the affected records. */
const LEAST_SCORE = 6;
const SURE_SCORE = 60;
const PROMISING_SCORE = 12;
const LEAST_COVERAGE = 0.3;
const ORIGIN_COVERAGE = 0.7;
/** Another cause is named too if it has this share of the best one's score. */
const RIVAL_SHARE = 0.85;
const MAX_RIVALS = 1;

/** Of two that set the same records apart, a field's value says more than a guess at text does. */
const KIND_FACTORS: Readonly<Record<Facet['kind'], number>> = {
  value: 1,
  prefix: 0.99,
  input: 0.95,
  size: 0.9,
  word: 0.8,
  message: 0.75,
};
/** And what came with the trouble, such as a version, says more than what was there before. */
const NEW_RELEASE_FACTOR = 1.12;
const NEW_VALUE_FACTOR = 1.04;

/**
 * A message's fixed words say little more than the message does. A program is likelier to be at
 * fault than the machine that it alone runs on.
 */
function senseFactorOf({ sense, field, kind }: Facet): number {
  if (sense === 'other') return kind === 'word' ? 0.6 : 0.97;
  return namesMachine(field) ? 0.96 : 1;
}

const isNew = ({ whole }: Trial, { otherWeight, focusWeight }: Sums): boolean =>
  otherWeight / whole.otherWeight <= (0.1 * focusWeight) / whole.focusWeight;

function scoreOf(trial: Trial, slice: Slice, sums: Sums, separation: number): number {
  const hasRelease = slice.some(({ facet }) => facet.sense === 'release');
  let score = separation * (1 + LENGTH_PRICE);
  if (isNew(trial, sums)) score *= hasRelease ? NEW_RELEASE_FACTOR : NEW_VALUE_FACTOR;
  for (const { facet, codes } of slice) {
    const terms = facet.kind === 'size' ? 1 : codes.length;
    const factor = KIND_FACTORS[facet.kind] * senseFactorOf(facet);
    const choices = 2 * Math.log(facet.texts.length) + 4;
    score = score * factor * (1 - LENGTH_PRICE * terms) - choices * terms;
  }
  return score;
}

/**
 * The sets of a facet's codes that are worth trying: single values, the worst few, or a size up.
 */
function* choicesOf(
  trial: Trial,
  facet: Facet,
  byCode: readonly Sums[],
): Generator<[number[], Sums]> {
  if (facet.kind === 'size') {
    const codes: number[] = [];
    let sums = noSums();
    for (let code = byCode.length - 1; code > 0; code--) {
      codes.unshift(code);
      sums = combined(sums, byCode[code], 1);
      yield [[...codes], sums];
    }
    return;
  }
  const worst = [...byCode.entries()]
    .filter(([code, { focusWeight }]) => code > 0 && focusWeight > 0)
    .map(([code, sums]) => ({ code, sums, separation: trial.separationOf(sums) }))
    .sort((a, b) => b.separation - a.separation)
    .slice(0, MAX_SET);
  for (const { code, sums } of worst) yield [[code], sums];
  const shareOf = (sums: Sums): number => shareAffected(trial.effectOf(sums));
  const alike = worst.filter(({ sums }) => 2 * shareOf(sums) >= shareOf(worst[0].sums));
  for (let size = 2; size <= alike.length; size++) {
    const set = alike.slice(0, size);
    yield [
      set.map(({ code }) => code),
      set.reduce((all, { sums }) => combined(all, sums, 1), noSums()),
    ];
  }
}

function rowsPassing(rows: Int32Array, slice: Slice): Int32Array {
  let passing = rows;
  for (const { facet, codes } of slice) {
    const passes = new Uint8Array(facet.texts.length);
    for (const code of codes) passes[code] = 1;
    const kept = new Int32Array(passing.length);
    let count = 0;
    for (let at = 0; at < passing.length; at++) {
      kept[count] = passing[at];
      count += passes[facet.codes[passing[at]]];
    }
    passing = kept.subarray(0, count);
  }
  return passing;
}

export const sumsOfSlice = (trial: Trial, slice: Slice): Sums =>
  trial.sumsOf(rowsPassing(trial.focus, slice), rowsPassing(trial.other, slice));

/** The slices that are one clause narrower. */
function narrowed(trial: Trial, facets: readonly Facet[], slice: Slice): Suspect[] {
  const focus = rowsPassing(trial.focus, slice);
  const other = rowsPassing(trial.other, slice);
  const outer = trial.sumsOf(focus, other);
  const isUsed = ({ field }: Facet): boolean => slice.some(({ facet }) => facet.field === field);
  const suspects: Suspect[] = [];
  for (const facet of facets.filter((one) => !isUsed(one))) {
    for (const [codes, sums] of choicesOf(trial, facet, sumsByCode(trial, facet, focus, other))) {
      // Or else it is a mere part of the wider slice.
      if (slice.length > 0 && !trial.standsOut(sums, outer)) continue;
      const inner: Clause[] = [...slice, { facet, codes }];
      const separation = trial.separationOf(sums);
      if (separation > 0)
        suspects.push({
          slice: inner,
          sums,
          separation,
          score: scoreOf(trial, inner, sums, separation),
        });
    }
  }
  return suspects;
}

function bestFirst(suspects: readonly Suspect[]): Suspect[] {
  const distinct = new Map(suspects.map((suspect) => [keyOfSlice(suspect.slice), suspect]));
  return [...distinct.values()].sort((a, b) => b.score - a.score);
}

/** The share of the affected records that a slice holds. */
function coverageOf(trial: Trial, sums: Sums): number {
  const { affected } = trial.effectOf(sums);
  return affected / (affected + trial.effectBeside(sums, trial.whole).affected);
}

/** Whether a clause leaves out records that are far less affected. */
function needsClause(trial: Trial, slice: Slice, clause: Clause): boolean {
  const sums = sumsOfSlice(trial, slice);
  const wider = slice.filter((other) => other !== clause);
  const outer = sumsOfSlice(trial, wider);
  if (!trial.standsOut(sums, outer)) return false;
  if (wider.length === 0)
    return (
      outer.focusWeight + outer.otherWeight >=
      LEAST_NARROWING * (sums.focusWeight + sums.otherWeight)
    );
  const isNarrower = outer.focusWeight >= LEAST_NARROWING * sums.focusWeight;
  return (
    isNarrower &&
    trial.separationWithin(sums, outer, rowsPassing(trial.focus, wider)) >= LEAST_SEPARATION
  );
}

/**
 * A clause may do no more than leave out those who pass trouble on. It must then name the one
 * source where that starts, or a new release; or else tell that source's records apart too.
 */
function needsEveryClause(trial: Trial, { slice, sums }: Suspect): boolean {
  const namesOrigin = ({ facet, codes }: Clause): boolean =>
    codes.length === 1 &&
    (facet.sense === 'source' || (facet.sense === 'release' && isNew(trial, sums))) &&
    coverageOf(trial, sums) >= ORIGIN_COVERAGE;
  const partsOrigin = (clause: Clause): boolean => {
    const origin = trial.sourceOf(rowsPassing(trial.focus, slice));
    return (
      origin !== undefined &&
      origin.facet !== clause.facet &&
      needsClause(trial, [...slice, origin], clause)
    );
  };
  return slice.every(
    (clause) =>
      needsClause(trial, slice, clause) &&
      (namesOrigin(clause) || needsClause(trial.overall, slice, clause) || partsOrigin(clause)),
  );
}

const isEnough = (trial: Trial, { sums, score }: Suspect): boolean =>
  score >= SURE_SCORE || (score >= LEAST_SCORE && coverageOf(trial, sums) >= LEAST_COVERAGE);

/** Whether it is another name for much the same records, and neither a part nor a whole of them. */
function isRival(rival: Suspect, best: Suspect): boolean {
  const fields = new Set(best.slice.map(({ facet }) => facet.field));
  const isOwn = rival.slice.every(
    ({ facet }) => !fields.has(facet.field) && facet.kind === 'value',
  );
  const isAsWide = rival.sums.focusWeight >= 0.97 * best.sums.focusWeight;
  const termsIn = ({ slice }: Suspect): number => slice.flatMap(({ codes }) => codes).length;
  const isAsShort = termsIn(rival) <= termsIn(best);
  return isOwn && isAsWide && isAsShort && rival.separation >= RIVAL_SHARE * best.separation;
}

/**
 * The best cause, and then its rivals; none if the trouble is everywhere. `banned` are the keys of
 * clauses that were tried and did not hold up.
 */
export function causesIn(
  trial: Trial,
  facets: readonly Facet[],
  banned: ReadonlySet<string>,
): Slice[] {
  const isAllowed = ({ slice }: Suspect): boolean =>
    slice.every((clause) => !banned.has(keyOfClause(clause)));
  const all: Suspect[] = [];
  let beam: Slice[] = [[]];
  for (let clauses = 1; clauses <= MAX_CLAUSES; clauses++) {
    const next = bestFirst(
      beam.flatMap((slice) => narrowed(trial, facets, slice)).filter(isAllowed),
    );
    all.push(...next.slice(0, 4 * BEAM));
    beam = next.slice(0, BEAM).map(({ slice }) => slice);
  }
  const ranked = bestFirst(all).filter((suspect) => isEnough(trial, suspect));
  const best = ranked.find((suspect) => needsEveryClause(trial, suspect));
  if (!best) return [];
  const rivals = ranked.filter((other) => isRival(other, best) && needsEveryClause(trial, other));
  return [best, ...rivals.slice(0, MAX_RIVALS)].map(({ slice }) => slice);
}

/** Whether a slice, or a part of it, stands far enough apart for a whole search to be worth it. */
export function holdsSuspect(trial: Trial, facets: readonly Facet[], slice: Slice): boolean {
  const sums = sumsOfSlice(trial, slice);
  const own = scoreOf(trial, slice, sums, trial.separationOf(sums));
  return [own, ...narrowed(trial, facets, slice).map(({ score }) => score)].some(
    (score) => score >= PROMISING_SCORE,
  );
}
