// The figures of a finding: what its signal was before, and during.
import type { Measure } from '../scene/measures.js';
import type { Scene } from '../scene/scene.js';
import type { Finding } from '../search/confirm.js';
import { recordsOf } from '../search/slices.js';
import { allCalmRows, windowOf } from '../search/windows.js';
import { durationText, numberText, rateUnitOf, rounded } from './teller.js';

export interface Change {
  readonly before: number;
  readonly during: number;
  /** For the rows of a report, such as "percent of records". */
  readonly unit: string;
  /** The two in words. */
  readonly texts: readonly [before: string, during: string];
}

/** What each signal that is a share of the records counts. */
export const SHARE_NOUNS: Readonly<Record<string, string>> = {
  errors: 'errors',
  failures: 'failures',
  complaints: 'messages of trouble',
  refusals: '4xx responses',
  warnings: 'warnings',
};

const QUANTILE_NAMES: Readonly<Record<number, string>> = { 0.5: 'median', 0.9: 'p90', 0.98: 'p98' };

export const measureText = ({ hasUnit }: Measure, number: number): string =>
  hasUnit ? durationText(number) : numberText(number);

export const measureName = ({ field }: Measure): string => field ?? 'the time in messages';

export const quantileName = (share: number): string => QUANTILE_NAMES[share];

function percentChange(before: number, during: number): Change {
  const [from, to] = [before, during].map((share) => rounded(100 * share || 0));
  return { before: from, during: to, unit: 'percent of records', texts: [`${from}%`, `${to}%`] };
}

/** The share of the records that have the finding's signal: in its cause, or in all the log. */
export function shareChange(scene: Scene, finding: Finding, scope: 'cause' | 'all'): Change {
  const { signal, members, fromRow, toRow } = finding;
  const shareIn = (rows: readonly number[]): number =>
    recordsOf(
      scene,
      rows.filter((row) => signal.values[row] === 1),
    ) / recordsOf(scene, rows);
  if (scope === 'all')
    return percentChange(shareIn(allCalmRows(scene, finding)), shareIn(windowOf(finding)));
  const calm = finding.calmRows.filter((row) => row < fromRow || row >= toRow);
  return percentChange(shareIn(calm), shareIn(windowOf(finding).filter((row) => members[row])));
}

/** How often some records come: in the finding's calm, and while it lasts. */
export function rateChange(
  scene: Scene,
  finding: Finding,
  calmRows: readonly number[],
  rows: readonly number[],
): Change {
  const { timeline, sample } = scene;
  const { episode, start, end } = finding;
  const [before, during] = [calmRows, rows].map((some) => recordsOf(scene, some));
  if (!sample.isTimed) {
    return percentChange(
      before / recordsOf(scene, allCalmRows(scene, finding)),
      during / recordsOf(scene, windowOf(finding)),
    );
  }
  const { starts, durations, bins } = timeline;
  const calmMillis = durations.reduce((sum, millis, bin) => sum + millis * episode.calm[bin], 0);
  const millis = Math.max(1, (end ?? starts[bins - 1] + durations[bins - 1]) - start);
  const rates = [before / calmMillis, during / millis];
  const unit = rateUnitOf(Math.max(...rates));
  const [from, to] = rates.map((rate) => rounded(rate * unit.millis));
  return {
    before: from,
    during: to,
    unit: `records a ${unit.name}`.replace('a hour', 'an hour'),
    texts: [numberText(from), numberText(to)],
  };
}

/** Within its cause. */
export function changeOf(scene: Scene, finding: Finding): Change {
  const { signal, growth, members, calmRows } = finding;
  if (growth && signal.measure) {
    const { measure } = signal;
    const { before, during, share } = growth;
    const name = measure.field ?? 'time';
    return {
      before: Number(before.toPrecision(4)),
      during: Number(during.toPrecision(4)),
      unit: `${quantileName(share)} ${name}${measure.hasUnit ? ' in ms' : ''}`,
      texts: [measureText(measure, before), measureText(measure, during)],
    };
  }
  if (signal.kind !== 'volume' && signal.kind !== 'message')
    return shareChange(scene, finding, 'cause');
  const isOwn = (row: number): boolean => members[row] === 1 && signal.values[row] === 1;
  return rateChange(scene, finding, calmRows.filter(isOwn), windowOf(finding).filter(isOwn));
}
