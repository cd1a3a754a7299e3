// Takes out of a measure what is usual for each record's source, so that a new version of a fast
// service is compared with that service, and a shift of traffic to a slow one is no slowdown.
import { sumOf } from '../../figures.js';
import type { Facet } from '../scene/facets.js';
import type { Scene } from '../scene/scene.js';
import { recordsByCode } from './slices.js';

interface Fit {
  readonly facet: Facet;
  /** By code, in the calm. NaN for a value that it has too few of. */
  readonly means: Float64Array;
  /** The sum of squares that they explain. */
  readonly explained: number;
}

const MAX_VALUES = 200;
const LEAST_RECORDS = 5;

function fitOf(scene: Scene, facet: Facet, values: Float32Array, calm: readonly number[]): Fit {
  const { weights } = scene.sample;
  const counts = recordsByCode(scene, facet, calm);
  const sums = new Float64Array(counts.length);
  for (const row of calm) sums[facet.codes[row]] += weights[row] * values[row];
  const least = LEAST_RECORDS * (scene.unseen + 1);
  const means = sums.map((sum, code) => (counts[code] >= least ? sum / counts[code] : Number.NaN));
  const overall = sumOf([...sums]) / sumOf([...counts]);
  const explained = means.reduce(
    (all, mean, code) => all + (counts[code] * (mean - overall) ** 2 || 0),
    0,
  );
  return { facet, means, explained };
}

/**
 * `calm` are rows that have values. Each row is compared with the usual of the facet that explains
 * most; or where its value of that is new, with that of the next.
 */
export function residualsOf(
  scene: Scene,
  values: Float32Array,
  calm: readonly number[],
): Float32Array {
  const tellsOrigin = ({ sense, kind, texts }: Facet): boolean =>
    kind === 'message' ||
    ((sense === 'source' || sense === 'place') && kind !== 'word' && texts.length <= MAX_VALUES);
  const isShare = calm.every((row) => values[row] === 0 || values[row] === 1);
  const fits = scene.facets
    .filter((facet) => tellsOrigin(facet) && !(isShare && facet.kind === 'message'))
    .map((facet) => fitOf(scene, facet, values, calm))
    .sort((a, b) => b.explained - a.explained);
  const overall = calm.reduce((sum, row) => sum + values[row], 0) / calm.length;
  return values.map((value, row) => {
    for (const { facet, means } of fits) {
      const usual = means[facet.codes[row]];
      if (!Number.isNaN(usual)) return value - usual;
    }
    return value - overall;
  });
}
