// The engine's times, in a form that keeps the nanoseconds and sorts as text.
import type { Instant } from '../../time/instant.js';
import { LATEST_EPOCH } from '../../time/parse.js';
import { numberOf } from '../../value/value.js';

/** RFC 3339 in UTC with nine decimals, which is how Docker stamps a line. */
export type Stamp = string;

const STAMP_LENGTH = 30;
const SECONDS_LENGTH = 19;
const RFC_3339 = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;

export function stampOf({ sec, nano }: Pick<Instant, 'sec' | 'nano'>): Stamp {
  const date = new Date(1000 * Math.max(0, Math.min(LATEST_EPOCH - 1, sec)));
  return `${date.toISOString().slice(0, SECONDS_LENGTH)}.${String(nano).padStart(9, '0')}Z`;
}

/** Undefined if the text is no RFC 3339. */
export function readStamp(text: string): Stamp | undefined {
  const [, clock, fraction = '', zone] = RFC_3339.exec(text) ?? [];
  if (!clock) return undefined;
  if (text.length === STAMP_LENGTH && zone === 'Z') return text;
  const sec = Date.parse(clock + zone) / 1000;
  return Number.isNaN(sec) ? undefined : stampOf({ sec, nano: Number(fraction.padEnd(9, '0')) });
}

const wholeSecondsOf = (stamp: Stamp): number =>
  Date.parse(`${stamp.slice(0, SECONDS_LENGTH)}Z`) / 1000 || 0;
const fractionOf = (stamp: Stamp): string => stamp.slice(SECONDS_LENGTH + 1, -1);

/** Since midnight. */
export function nanosInDay(stamp: Stamp): number {
  const twoDigits = (at: number): number => numberOf(stamp.slice(at, at + 2));
  const seconds = 3600 * twoDigits(11) + 60 * twoDigits(14) + twoDigits(17);
  return 1e9 * seconds + numberOf(fractionOf(stamp));
}

export const addSeconds = (stamp: Stamp, seconds: number): Stamp =>
  stampOf({ sec: wholeSecondsOf(stamp) + seconds, nano: Number(fractionOf(stamp)) });

/** As the API takes `since` and `until`. */
export const asParameter = (stamp: Stamp): string =>
  `${wholeSecondsOf(stamp)}.${fractionOf(stamp)}`;

const known = (stamps: readonly (Stamp | undefined)[]): Stamp[] =>
  stamps.filter((stamp) => stamp !== undefined).sort();

export const earliestOf = (...stamps: (Stamp | undefined)[]): Stamp | undefined => known(stamps)[0];
export const latestOf = (...stamps: (Stamp | undefined)[]): Stamp | undefined =>
  known(stamps).at(-1);
