// Causes for trouble that no slice sets apart within its own time, since all the records have it.
import type { Facet } from '../scene/facets.js';
import { combined, sumsByCode, type Trial } from './effects.js';
import type { Slice } from './slices.js';

/** Of a rise: how much a value must explain by its having become commoner. */
const SHIFT_SHARE = 0.7;
/** A release came with the trouble if it has nearly all of its records, and hardly any before. */
const NEARLY_ALL = 0.9;
const HARDLY_ANY = 0.03;

/** A release that all the records have had since the trouble began. Empty if there is none. */
export function newReleaseIn(trial: Trial, facets: readonly Facet[]): Slice {
  const { focusWeight, otherWeight } = trial.whole;
  for (const facet of facets.filter(({ sense }) => sense === 'release')) {
    const code = sumsByCode(trial, facet, trial.focus, trial.other).findIndex(
      (own) =>
        own.focusWeight >= NEARLY_ALL * focusWeight && own.otherWeight <= HARDLY_ANY * otherWeight,
    );
    if (code > 0) return [{ facet, codes: [code] }];
  }
  return [];
}

/**
 * A value that was always troubled, such as a miss of a cache, may explain a rise by having become
 * commoner. Empty if none does.
 */
export function shiftedValueIn(trial: Trial, facets: readonly Facet[]): Slice {
  const { whole } = trial;
  const rise = whole.focusSum / whole.focusWeight - whole.otherSum / whole.otherWeight;
  let best: { slice: Slice; explained: number } = { slice: [], explained: SHIFT_SHARE * rise };
  for (const facet of facets.filter(({ kind }) => kind === 'value')) {
    for (const [code, own] of sumsByCode(trial, facet, trial.focus, trial.other).entries()) {
      const rest = combined(whole, own, -1);
      const shift = own.focusWeight / whole.focusWeight - own.otherWeight / whole.otherWeight;
      const explained = shift * (own.otherSum / own.otherWeight - rest.otherSum / rest.otherWeight);
      if (code > 0 && shift > 0 && explained > best.explained)
        best = { slice: [{ facet, codes: [code] }], explained };
    }
  }
  return rise > 0 ? best.slice : [];
}
