// How one finding accounts for other leads and findings, so that trouble is told only once.
import type { Scene } from '../scene/scene.js';
import type { Finding } from './confirm.js';
import { coincide, overlapOf } from './episodes.js';
import type { Lead } from './leads.js';
import { directionOf } from './rules.js';
import { overlaps } from './windows.js';

/** The share of a finding's hits that is most of them. */
const MOST_HITS = 0.7;

/** Whether a finding's records may be why a lead was seen. */
export function mayExplain(finding: Finding, lead: Lead): boolean {
  if (overlapOf(finding.episode, lead.episode) <= 0) return false;
  if (finding.signal === lead.signal) return true;
  if (lead.kind === 'errors') return false;
  const isLocated = finding.slice.length > 0;
  const isTogether = coincide(finding.episode, lead.episode);
  if (finding.signal.kind === 'volume') return isLocated && isTogether;
  const isLesser = lead.kind !== 'growth' && lead.kind !== 'vanishing';
  const isShare = finding.signal.kind !== 'message' && finding.kind !== 'growth';
  return isLesser && isShare && (isLocated || isTogether);
}

/** Whether a flood may make what comes before or after it look unusual. */
export const distorts = ({ kind, slice }: Finding, lead: Lead): boolean =>
  kind === 'flood' && slice.length > 0 && lead.signal.kind !== 'volume' && lead.kind !== 'errors';

/** 1 for each row of its cause, and of the requests that met its trouble. */
export function reachOf({ traces }: Scene, finding: Finding): Uint8Array {
  const { members, hits, signal, kind } = finding;
  if (!traces || signal.kind === 'volume' || directionOf(kind) === 'down') return members;
  const isTouched = new Uint8Array(traces.limit);
  for (const row of hits) isTouched[traces.codes[row]] = Number(traces.codes[row] > 0);
  return members.map((isMember, row) => isMember | isTouched[traces.codes[row]]);
}

/** Whether what seemed to be everywhere was mostly found in some slices afterwards. */
function isLocatedByOthers({ slice, signal, hits }: Finding, all: readonly Finding[]): boolean {
  if (slice.length > 0) return false;
  const located = new Set(
    all.flatMap((other) => (other.signal === signal && other.slice.length > 0 ? other.hits : [])),
  );
  return hits.filter((row) => located.has(row)).length > MOST_HITS * hits.length;
}

/** Whether a flood is only the errors of another finding, and too small to matter as a flood. */
function isMadeOfErrors(finding: Finding, all: readonly Finding[]): boolean {
  const { kind, hits, fromRow, toRow } = finding;
  if (kind !== 'flood' || 2 * hits.length > toRow - fromRow) return false;
  const errors = all.find((other) => other.kind === 'errors' && overlaps(other, finding));
  return hits.filter((row) => errors?.signal.values[row] === 1).length > MOST_HITS * hits.length;
}

export const withoutRepeats = (findings: readonly Finding[]): Finding[] =>
  findings.filter((one) => !isLocatedByOthers(one, findings) && !isMadeOfErrors(one, findings));
