// Weighs the values, parts of values and thresholds that may set two sets of records apart.
import { quoted } from '../../output/escape.js';
import { compareText } from '../../value/number.js';
import { SERIAL } from '../counting/field-names.js';
import type { FieldCounts } from '../counting/leaves.js';
import { likelihoodRatio } from '../counting/likelihood.js';
import { thresholdsOf } from '../counting/magnitudes.js';
import { literalPattern } from '../counting/parts.js';
import { commonest, distinctCount, type ValueCounts } from '../counting/value-counts.js';
import { keyNameOf } from '../drill-down/filters.js';
import { percent } from '../figures.js';

// The two sets of a `LeafCounter`.
export const MATCHES = 0;
export const OTHERS = 1;

/** How many of the matching records, and how many of the others. */
export interface Shares {
  readonly matches: number;
  readonly others: number;
}

export interface Difference {
  readonly name: string;
  readonly text: string;
  readonly filter: string;
  readonly having: Shares;
  readonly strength: number;
  readonly isEstimate: boolean;
}

// In a large log even a trifling difference is no accident. One must be this large, in points and
// as a ratio.
const LEAST_GAP = 0.02;
const LEAST_RATIO = 1.2;
const ABSENT = '(absent)';
/** A field with no more values than this is told of by its values. */
const FEW_VALUES = 20;
/** The least difference between the two sets' shares that is worth a note. */
const LEAST_SHIFT = 0.25;
/** Thresholds whose strengths differ by less cannot be told apart, so the roundest is taken. */
const CHANCE_MARGIN = 4;

export const strengthOf = (having: Shares, all: Shares): number =>
  likelihoodRatio(having.matches, all.matches, having.others, all.others);

const gapOf = (having: Shares, all: Shares): number =>
  having.matches / all.matches - having.others / all.others;

function differsEnough(having: Shares, all: Shares): boolean {
  const leastShare = (LEAST_RATIO * having.others) / all.others;
  const isFarMoreCommon = having.matches / all.matches >= leastShare;
  return having.matches >= 2 && gapOf(having, all) >= LEAST_GAP && isFarMoreCommon;
}

const digitsIn = (number: number): number => number.toExponential().replace(/\D|e.*/g, '').length;

/**
 * For a measurement such as a latency, where no one value stands out: the number that best parts
 * the two sets.
 */
export function shiftNotes(name: string, field: FieldCounts, needed: number): string[] {
  const { magnitudes, values } = field;
  if (!magnitudes || SERIAL.test(name) || distinctCount(values) <= FEW_VALUES) return [];
  const sharesOf = (counts: readonly number[]): Shares => ({
    matches: counts[MATCHES],
    others: counts[OTHERS],
  });
  const { all: counts, thresholds } = thresholdsOf(magnitudes);
  const all = sharesOf(counts);
  const cuts = thresholds
    .map(({ value, reaching }) => ({ value, having: sharesOf(reaching) }))
    .filter(({ having }) => Math.abs(gapOf(having, all)) >= LEAST_SHIFT)
    .map((cut) => ({ ...cut, strength: strengthOf(cut.having, all) }))
    .sort((a, b) => b.strength - a.strength);
  if (cuts.length === 0 || cuts[0].strength < needed) return [];
  const [best] = cuts
    .filter(({ strength }) => strength >= cuts[0].strength - CHANCE_MARGIN)
    .sort((a, b) => digitsIn(a.value) - digitsIn(b.value));
  const ofMatches = `${percent(best.having.matches, all.matches)}% of the matches that have it`;
  const ofOthers = `${percent(best.having.others, all.others)}% of the others`;
  return [`${name} is ${best.value} or more in ${ofMatches}, and in ${ofOthers}`];
}

/** Finds the differences that are at least as strong as `needed`. */
class Weigher {
  /** Fields that come and go together, as those of one object do, are one finding. */
  private readonly absences = new Set<string>();

  constructor(
    private readonly all: Shares,
    private readonly needed: number,
  ) {}

  ofField(name: string, { values, patterns, elements }: FieldCounts): Difference[] {
    const whole = this.ofValues(name, values, '=');
    const ofPatterns = patterns ? this.ofValues(name, patterns, 'like') : [];
    const ofElements = [...(elements ?? [])].flatMap(([suffix, counts]) =>
      this.ofValues(name + suffix, counts, '='),
    );
    const strongestElement = Math.max(0, ...ofElements.map(({ strength }) => strength));
    const saysMore = ({ text, strength }: Difference): boolean =>
      !text.startsWith('[') || strength > strongestElement;
    return [
      ...withoutNested(whole.filter(saysMore), ofPatterns),
      ...ofElements,
      ...this.ofAbsence(name, values),
    ];
  }

  private ofValues(name: string, values: ValueCounts, operator: '=' | 'like'): Difference[] {
    const isEstimate = values.sketch !== undefined;
    return commonest(values).flatMap(({ text, counts }) => {
      const filter = `${keyNameOf(name)} ${operator} ${quoted(text)}`;
      return this.weighed({ name, text, filter, isEstimate }, counts);
    });
  }

  private ofAbsence(name: string, { totals }: ValueCounts): Difference[] {
    const absent = [this.all.matches - totals[MATCHES], this.all.others - totals[OTHERS]];
    if (this.absences.has(absent.join())) return [];
    this.absences.add(absent.join());
    const filter = `not exists(${keyNameOf(name)})`;
    return this.weighed({ name, text: ABSENT, filter, isEstimate: false }, absent);
  }

  private weighed(
    candidate: Omit<Difference, 'having' | 'strength'>,
    counts: readonly number[],
  ): Difference[] {
    const { all } = this;
    const having: Shares = {
      matches: Math.min(counts[MATCHES], all.matches),
      others: Math.max(0, Math.min(counts[OTHERS], all.others)),
    };
    const strength = strengthOf(having, all);
    const stands = differsEnough(having, all) && strength >= this.needed;
    return stands ? [{ ...candidate, having, strength }] : [];
  }
}

/**
 * Of a prefix and what starts with it, only the stronger is kept; of two as strong, the longer,
 * which says more.
 */
function withoutNested(values: Difference[], patterns: Difference[]): Difference[] {
  if (patterns.length === 0) return values;
  const spelled = [
    ...values.map((difference) => ({ difference, pattern: literalPattern(difference.text) })),
    ...patterns.map((difference) => ({ difference, pattern: difference.text })),
  ].sort(
    (a, b) => b.difference.strength - a.difference.strength || b.pattern.length - a.pattern.length,
  );
  const holds = (outer: string, inner: string): boolean => {
    const [start, ...rest] = outer.split(/(?<!\\)\*/);
    return rest.length > 0 && inner.startsWith(start) && inner.endsWith(rest[rest.length - 1]);
  };
  const kept: typeof spelled = [];
  for (const next of spelled) {
    const isSaid = kept.some(
      ({ pattern }) => holds(pattern, next.pattern) || holds(next.pattern, pattern),
    );
    if (!isSaid) kept.push(next);
  }
  return kept.map(({ difference }) => difference);
}

/** Those at least as strong as `needed`, the strongest first. */
export function differencesIn(
  fields: readonly [string, FieldCounts][],
  all: Shares,
  needed: number,
): Difference[] {
  const weigher = new Weigher(all, needed);
  return fields
    .flatMap(([name, counts]) => weigher.ofField(name, counts))
    .sort(
      (a, b) =>
        b.strength - a.strength || compareText(a.name, b.name) || compareText(a.text, b.text),
    );
}
