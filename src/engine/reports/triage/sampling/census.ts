// The first pass of a triage: it counts the records of each stratum, which settles how many of
// them the second is to keep.
import { placeAtCursor } from '../../../cursor/place.js';
import type { NoOptions, TaskKind } from '../../../pass/task-kind.js';
import { sumOf } from '../../figures.js';
import { MESSAGE_SLOTS, SEVERITIES, STRATA, STRATUM_FIELDS, Stratifier } from './strata.js';

export interface Census {
  /** By stratum. */
  readonly counts: Float64Array;
  /** Of the records, as far as a sample would keep them. */
  bytes: number;
}

export interface SampleLimits {
  readonly records: number;
  readonly bytes: number;
}

const KEPT_RECORD_SIZE = 4000;

// How the room in a sample is shared out: among all records alike; among the calm ones, the
// warnings and the errors; and among the strata.
const EVEN_SHARE = 0.45;
const SEVERITY_SHARES = [0, 0.1, 0.2];
const STRATA_SHARE = 0.25;

export const censusTask: TaskKind<NoOptions, Census> = {
  name: 'census',
  needs: () => ({ fields: STRATUM_FIELDS }),
  open(_, cursor) {
    const census: Census = { counts: new Float64Array(STRATA), bytes: 0 };
    const stratifier = new Stratifier(cursor);
    const count = (stratum: number): void => {
      census.counts[stratum]++;
      census.bytes += Math.min(placeAtCursor(cursor).length, KEPT_RECORD_SIZE);
    };
    return {
      add: () => count(stratifier.ofRecord()),
      addBatch(batch, list) {
        const strata = stratifier.ofBatch(batch, list);
        for (let i = 0; i < list.count; i++) {
          batch.seek(list.rows[i]);
          count(strata[i]);
        }
      },
      state: () => census,
    };
  },
};

/** The most that may be taken from each stratum, if `room` is to be filled. */
function quotaOf(counts: Float64Array, room: number): number {
  const sizes = counts.filter((count) => count > 0).sort();
  let left = room;
  for (const [index, size] of sizes.entries()) {
    const fairShare = left / (sizes.length - index);
    if (size > fairShare) return fairShare;
    left -= size;
  }
  return Infinity;
}

export interface SamplePlan {
  readonly records: number;
  /** For each stratum, the chance that a record is kept. Undefined if all are. */
  readonly rates: Float64Array | undefined;
}

export function planSample(censuses: readonly Census[], limits: SampleLimits): SamplePlan {
  const counts = new Float64Array(STRATA);
  const bySeverity = Array<number>(SEVERITIES).fill(0);
  for (const census of censuses) {
    for (let stratum = 0; stratum < STRATA; stratum++) {
      counts[stratum] += census.counts[stratum];
      bySeverity[Math.floor(stratum / MESSAGE_SLOTS)] += census.counts[stratum];
    }
  }
  const records = sumOf(bySeverity);
  const meanSize = sumOf(censuses.map(({ bytes }) => bytes)) / records;
  // Sizes are rounded, since the paths may differ by a line's ending.
  const room = Math.min(limits.records, limits.bytes / (50 * Math.ceil(meanSize / 50)));
  if (!(records > room)) return { records, rates: undefined };
  const quota = quotaOf(counts, STRATA_SHARE * room);
  const rates = counts.map((count, stratum) => {
    const severity = Math.floor(stratum / MESSAGE_SLOTS);
    const ofSeverity = (SEVERITY_SHARES[severity] * room) / (bySeverity[severity] || 1);
    return Math.min(1, Math.max((EVEN_SHARE * room) / records, ofSeverity, quota / (count || 1)));
  });
  return { records, rates };
}
