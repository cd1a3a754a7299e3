// Keeps out of a cause the facets that would only say its symptom again, such as a status.
import type { Facet } from '../scene/facets.js';
import type { MessageKinds } from '../scene/messages.js';
import type { Scene } from '../scene/scene.js';
import type { Trial } from './effects.js';
import type { Lead } from './leads.js';

/** Of the hits in the calm: how many a facet must foretell, and how surely, to be an outcome. */
const FORETOLD = 0.8;
const LEAST_HITS = 5;
/** Of the rows that are no hits: how many must have a field, for its value to tell something. */
const LEAST_PRESENCE = 0.03;
/** The same for the cause of a message, since many fields are its own words. */
const LEAST_PRESENCE_FOR_MESSAGE = 0.3;

/** Whether its value told a hit from the others even in the calm, as `outcome=failed` does. */
function foretells({ codes, texts }: Facet, { other, values, weights }: Trial): boolean {
  const hits = new Float64Array(texts.length);
  const all = new Float64Array(texts.length);
  let hitRows = 0;
  for (const row of other) {
    all[codes[row]] += weights[row];
    hits[codes[row]] += weights[row] * values[row];
    hitRows += values[row];
  }
  const total = hits.reduce((sum, count) => sum + count, 0);
  const isSure = (code: number): boolean => code > 0 && hits[code] >= FORETOLD * all[code];
  const foretold = hits.reduce((sum, count, code) => sum + (isSure(code) ? count : 0), 0);
  return hitRows >= LEAST_HITS && foretold >= FORETOLD * total;
}

/** Whether a value is on every hit and on nothing else, and came with them. */
function isFlagOf({ codes, texts }: Facet, { focus }: Trial, hits: Float32Array): boolean {
  if (texts.length > 4) return false;
  const agreeing = new Float64Array(texts.length);
  const all = new Float64Array(texts.length);
  let total = 0;
  for (const row of focus) {
    all[codes[row]]++;
    agreeing[codes[row]] += hits[row];
    total += hits[row];
  }
  const isFailure = (code: number): boolean =>
    /^(?:false|no|0|fail\w*|err\w*|ko)$/i.test(texts[code]);
  return agreeing.some(
    (count, code) => isFailure(code) && count === all[code] && count >= FORETOLD * total,
  );
}

function presenceAmongOthers({ presence }: Facet, { focus }: Trial, hits: Float32Array): number {
  let others = 0;
  let having = 0;
  for (const row of focus) {
    if (hits[row] === 1) continue;
    others++;
    if (presence[row] > 0) having++;
  }
  return others > 0 ? having / others : 1;
}

function mayBeCause(facet: Facet, { kind, signal }: Lead, trial: Trial): boolean {
  const { measure } = signal;
  if (facet.sense === 'outcome' || (facet.sense === 'release' && kind === 'vanishing'))
    return false;
  if (kind === 'silence')
    return facet.sense !== 'release' && facet.kind !== 'size' && facet.kind !== 'message';
  if (kind === 'flood') return facet.kind !== 'size' && facet.kind !== 'message';
  if (measure) return facet.field !== measure.field;
  if (facet.kind === 'message') return false;
  if (facet.kind === 'word') return kind !== 'vanishing';
  if (facet.sense !== 'other') return true;
  const isOfMessage = signal.kind === 'message';
  if (isOfMessage && facet.kind === 'size') return false;
  const least = isOfMessage ? LEAST_PRESENCE_FOR_MESSAGE : LEAST_PRESENCE;
  if (presenceAmongOthers(facet, trial, signal.values) < least) return false;
  return !foretells(facet, trial) && !isFlagOf(facet, trial, signal.values);
}

/** That a failure was slow is no cause of the slowness. */
function withoutAlarms(facet: Facet, { byCode }: MessageKinds): Facet {
  return { ...facet, codes: facet.codes.map((code) => (byCode[code].isAlarming ? 0 : code)) };
}

export const facetsForCause = ({ facets, kinds }: Scene, lead: Lead, trial: Trial): Facet[] =>
  facets
    .filter((facet) => mayBeCause(facet, lead, trial))
    .map((facet) =>
      facet.kind === 'message' && lead.kind === 'growth' ? withoutAlarms(facet, kinds) : facet,
    );
