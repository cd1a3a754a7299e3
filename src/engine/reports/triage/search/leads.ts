// Looks at every signal in every slice of one value, and lists the episodes that are worth
// following up. Most are shadows of a few causes, and some are chance.
import { groupBy } from '../../group-by.js';
import type { Facet } from '../scene/facets.js';
import type { MessageKind } from '../scene/messages.js';
import type { Scene } from '../scene/scene.js';
import { messageSignal, type Signal } from '../scene/signals.js';
import { type Direction, type Episode, episodesOf } from './episodes.js';
import {
  hintOf,
  neededStrength,
  riseOf,
  ruleOf,
  type SymptomKind,
  symptomKindOf,
} from './rules.js';
import { byTime, evidenceOf, portionOf, type Series, seriesBySlice, withPastOf } from './series.js';
import { type Slice, seriesOf } from './slices.js';

export interface Lead {
  readonly kind: SymptomKind;
  readonly signal: Signal;
  readonly slice: Slice;
  readonly episode: Episode;
}

/** With more values, chance alone gives weak episodes, so only strong ones are followed. */
const FEW_VALUES = 40;
/** A measure is watched in the commonest values only. */
const MAX_MEASURED_VALUES = 200;
const MAX_PAIRS = 2000;
/** Each message's signal takes memory, so only the strongest get one. */
const MAX_MESSAGES = 40;
const LEAST_MESSAGE_ROWS = 5;
const SURE_BY_CLOCK = 40;

const byStrength = (a: Lead, b: Lead): number => b.episode.strength - a.episode.strength;

function isWatched({ kind, sense }: Facet, signal: Signal): boolean {
  if (sense === 'outcome') return false;
  if (kind === 'message') return signal.kind === 'growth';
  return kind !== 'size';
}

function kindsOf(scene: Scene, signal: Signal, facet?: Facet): SymptomKind[] {
  // An old version falls silent at every deploy.
  const mayFall = signal.kind === 'volume' && facet?.sense !== 'release';
  const directions: Direction[] = mayFall ? ['up', 'down'] : ['up'];
  return directions.map((direction) => symptomKindOf(scene, signal, direction));
}

function episodesIn(scene: Scene, kind: SymptomKind, slice: Slice, series: Series): Episode[] {
  const { timeline } = scene;
  const hint = hintOf(kind);
  if (slice.every(({ facet }) => facet.texts.length <= FEW_VALUES))
    return episodesOf(series, hint, timeline);
  const leastOf = (isGiven: boolean): number => 0.7 * neededStrength(kind, slice, { isGiven });
  return episodesOf(series, { ...hint, least: leastOf(false) }, timeline).filter(
    ({ strength, isGiven }) => strength >= leastOf(isGiven),
  );
}

/** The strongest come first. */
export function leadsOf(scene: Scene, signal: Signal): Lead[] {
  const { weights } = scene.sample;
  const leads: Lead[] = [];
  const look = (slice: Slice, series: Series): void => {
    for (const kind of kindsOf(scene, signal, slice[0]?.facet)) {
      for (const episode of episodesIn(scene, kind, slice, series))
        leads.push({ kind, signal, slice, episode });
    }
  };
  const whole = seriesOf(scene, signal, [], weights);
  const isVolume = signal.kind === 'volume';
  look([], isVolume ? byTime(whole, scene) : whole);
  for (const facet of scene.facets.filter((one) => isWatched(one, signal))) {
    const limit = Math.min(facet.texts.length, signal.measure ? MAX_MEASURED_VALUES : Infinity);
    const seriesAt = seriesBySlice(scene, signal, { codes: facet.codes, limit, weights });
    const mayBeNew = !isVolume && (facet.sense === 'release' || facet.sense === 'source');
    for (let code = 1; code < limit; code++) {
      // That a failure is slow, or large, says nothing more.
      if (facet.kind === 'message' && scene.kinds.byCode[code].isAlarming) continue;
      const series = seriesAt(code);
      look(
        [{ facet, codes: [code] }],
        mayBeNew ? withPastOf(series, whole, scene.timeline.boundary) : series,
      );
    }
  }
  return leads.sort(byStrength);
}

interface MessageSeries {
  readonly messageKind: number;
  readonly slice: Slice;
  readonly series: Series;
}

/** Several sources may say the same thing, and only one of them start or stop. */
function* seriesBySource(scene: Scene, volume: Signal, source: Facet): Generator<MessageSeries> {
  const { weights, length } = scene.sample;
  const pairs: { messageKind: number; code: number; rows: number[] }[] = [];
  for (const [messageKind, { rows, site }] of scene.kinds.byCode.entries()) {
    if (site) continue;
    for (const [code, own] of groupBy(rows, (row) => source.codes[row])) {
      const isPart = code > 0 && own.length >= LEAST_MESSAGE_ROWS && own.length < rows.length;
      if (isPart) pairs.push({ messageKind, code, rows: own });
    }
  }
  const kept = pairs.sort((a, b) => b.rows.length - a.rows.length).slice(0, MAX_PAIRS);
  const codes = new Uint16Array(length).fill(kept.length);
  for (const [pair, { rows }] of kept.entries()) for (const row of rows) codes[row] = pair;
  const ofPair = seriesBySlice(scene, volume, { codes, limit: kept.length, weights });
  const ofSource = seriesBySlice(scene, volume, {
    codes: source.codes,
    limit: source.texts.length,
    weights,
  });
  for (const [pair, { messageKind, code }] of kept.entries()) {
    const series = { ...ofPair(pair), exposures: ofSource(code).amounts, unseen: scene.unseen };
    yield { messageKind, slice: [{ facet: source, codes: [code] }], series };
  }
}

function* messageSeries(scene: Scene, volume: Signal): Generator<MessageSeries> {
  const { codes, siteCodes, byCode } = scene.kinds;
  const { weights } = scene.sample;
  const [ofWhole, ofPart] = [codes, siteCodes].map((own) =>
    seriesBySlice(scene, volume, { codes: own, limit: byCode.length, weights }),
  );
  for (const [messageKind, { rows, site }] of byCode.entries()) {
    if (rows.length < LEAST_MESSAGE_ROWS) continue;
    yield { messageKind, slice: [], series: (site ? ofPart : ofWhole)(messageKind) };
  }
  for (const source of scene.sources) yield* seriesBySource(scene, volume, source);
}

/** A message's share also changes when other records come or go. */
function movesByClock(
  scene: Scene,
  series: Series,
  { from, to, calm, strength }: Episode,
): boolean {
  if (scene.sample.baselineLength > 0) return true;
  const clock = byTime(series, scene);
  const evidence = evidenceOf(
    'counts',
    portionOf(clock, from, to),
    portionOf(clock, 0, calm.length, calm),
  );
  return evidence / series.variance >= Math.min(SURE_BY_CLOCK, strength / 3);
}

/** That a warning stops is good news, and that old words come from a new line of code is none. */
function symptomsOf(kind: MessageKind): SymptomKind[] {
  const rises = kind.site ? [] : [riseOf(kind)];
  return kind.isAlarming ? rises : [...rises, 'vanishing'];
}

/** Of the messages that came or went. */
export function messageLeadsOf(scene: Scene): Lead[] {
  const volume = scene.signals.find(({ kind }) => kind === 'volume') as Signal;
  const found: (Omit<Lead, 'signal'> & { messageKind: number })[] = [];
  for (const { messageKind, slice, series } of messageSeries(scene, volume)) {
    for (const kind of symptomsOf(scene.kinds.byCode[messageKind])) {
      for (const episode of episodesIn(scene, kind, slice, series).filter((one) =>
        movesByClock(scene, series, one),
      ))
        found.push({ kind, messageKind, slice, episode });
    }
  }
  const urgencyOf = ({ kind, episode }: Omit<Lead, 'signal'>): number =>
    episode.strength * ruleOf(kind).weight;
  const signals = new Map<number, Signal>();
  return found
    .sort((a, b) => urgencyOf(b) - urgencyOf(a))
    .flatMap(({ messageKind, ...lead }) => {
      const isNew = !signals.has(messageKind) && signals.size < MAX_MESSAGES;
      if (isNew) signals.set(messageKind, messageSignal(scene, messageKind));
      const signal = signals.get(messageKind);
      return signal ? [{ ...lead, signal }] : [];
    });
}
