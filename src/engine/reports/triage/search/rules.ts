// How large and how sure a change must be, for each kind of symptom.
import type { MessageKind } from '../scene/messages.js';
import type { Scene } from '../scene/scene.js';
import type { Signal } from '../scene/signals.js';
import { type Departure, type Direction, type Episode, UNHEARD_OF } from './episodes.js';
import type { Slice } from './slices.js';

interface Rule extends Omit<Departure, 'direction'> {
  /** The ratio that is enough to look into, since the trouble may be in a small part of a slice. */
  readonly hintRatio: number;
  /** The strength that it needs in all the records, if its moment was searched for. */
  readonly strength: number;
  /** How many rows it must concern. */
  readonly rows: number;
  /** How much its cause counts against those of other symptoms. */
  readonly weight: number;
}

const FAILURE: Rule = { ratio: 2, hintRatio: 1.3, lead: 0.05, strength: 28, rows: 5, weight: 6 };
const OMEN: Rule = { ratio: 3, hintRatio: 1.5, lead: 0.08, strength: 36, rows: 12, weight: 1 };

const RULES = {
  errors: { ...FAILURE, mayOpenLog: true },
  failures: { ...FAILURE, weight: 4 },
  complaints: { ...FAILURE, ratio: 3, strength: 34, rows: 8, weight: 3 },
  warnings: OMEN,
  refusals: OMEN,
  growth: { ratio: 1.15, hintRatio: 1.06, lead: 0.08, strength: 36, rows: 12, weight: 0.4 },
  flood: { ratio: 3, hintRatio: 1.6, lead: 0.08, wanders: true, strength: 50, rows: 50, weight: 1 },
  silence: {
    ratio: 4,
    hintRatio: 1.6,
    lead: 0.12,
    wanders: true,
    strength: 32,
    rows: 15,
    weight: 3,
  },
  fault: { ...OMEN, hintRatio: 3, ratio: 4, rows: 5, weight: 4, countsIfUnheardOf: true },
  alarm: { ...OMEN, hintRatio: 3, ratio: 4, rows: 8 },
  chatter: { ratio: 6, hintRatio: 6, lead: 0.15, strength: 55, rows: 20, weight: 0.2 },
  vanishing: {
    ratio: 8,
    hintRatio: 3,
    lead: 0.15,
    wanders: true,
    strength: 38,
    rows: 15,
    weight: 1,
  },
} satisfies Record<string, Rule>;

/**
 * A `fault` is an error's message, an `alarm` another that tells of trouble, and `chatter` the
 * rest.
 */
export type SymptomKind = keyof typeof RULES;

/**
 * A flood in all the records needs less, since every part of them has it; but two logs may differ
 * so.
 */
const WHOLE_FLOOD_RATIO = 2;
/** What is spared where the moment is given, since there are far fewer chances to be wrong. */
const GIVEN_MOMENT = 16;
/** The price of having looked at many facets. */
const SLICING = 5;

export function riseOf({ isError, isAlarming }: MessageKind): SymptomKind {
  if (isError) return 'fault';
  return isAlarming ? 'alarm' : 'chatter';
}

export function symptomKindOf(scene: Scene, signal: Signal, direction: Direction): SymptomKind {
  if (signal.kind === 'volume') return direction === 'up' ? 'flood' : 'silence';
  if (signal.kind !== 'message') return signal.kind;
  if (direction === 'down') return 'vanishing';
  return riseOf(scene.kinds.byCode[signal.messageKind as number]);
}

export const ruleOf = (kind: SymptomKind): Rule => RULES[kind];

export const directionOf = (kind: SymptomKind): Direction =>
  kind === 'silence' || kind === 'vanishing' ? 'down' : 'up';

export function hintOf(kind: SymptomKind): Departure {
  const { hintRatio, lead, wanders, mayOpenLog, countsIfUnheardOf } = ruleOf(kind);
  return {
    direction: directionOf(kind),
    ratio: hintRatio,
    lead,
    wanders,
    mayOpenLog,
    countsIfUnheardOf,
  };
}

export function departureOf({ sample }: Scene, kind: SymptomKind, slice: Slice): Departure {
  const isWholeFlood = kind === 'flood' && slice.length === 0 && sample.baselineLength === 0;
  const ratio = isWholeFlood ? WHOLE_FLOOD_RATIO : RULES[kind].ratio;
  return { ...RULES[kind], direction: directionOf(kind), ratio };
}

/** The more slices there were to choose from, the more is needed (Bonferroni's correction). */
export function neededStrength(
  kind: SymptomKind,
  slice: Slice,
  episode: Pick<Episode, 'isGiven' | 'isUnheardOf'>,
): number {
  if (episode.isUnheardOf && slice.length === 0) return UNHEARD_OF;
  const { isGiven } = episode;
  const prices = slice.map(({ facet }) => SLICING + 2 * Math.log(facet.texts.length));
  return prices.reduce(
    (sum, price) => sum + price,
    RULES[kind].strength - (isGiven ? GIVEN_MOMENT : 0),
  );
}

/** Whether an episode needs no narrower cause to be believed. */
export function isSure(lead: { kind: SymptomKind; slice: Slice; episode: Episode }): boolean {
  return lead.episode.strength >= neededStrength(lead.kind, lead.slice, lead.episode);
}
