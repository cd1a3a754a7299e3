// SQL's lengths of time, and how they print.

/**
 * Months and days are kept apart from the rest, since their lengths depend on where they start.
 * Each part has its own sign.
 */
export interface Interval {
  readonly kind: 'interval';
  readonly months: number;
  readonly days: number;
  readonly nanos: number;
}

export const DAY_NANOS = 86_400e9;
export const MONTH_DAYS = 30;

/** Adding 0 turns -0 into 0. */
export const interval = (months: number, days: number, nanos: number): Interval => ({
  kind: 'interval',
  months: months + 0,
  days: days + 0,
  nanos: nanos + 0,
});

/** In nanoseconds, with 30 days to a month and 24 hours to a day. */
export const lengthOf = ({ months, days, nanos }: Interval): number =>
  (months * MONTH_DAYS + days) * DAY_NANOS + nanos;

export function intervalOfLength(nanos: number): Interval {
  const days = Math.trunc(nanos / DAY_NANOS);
  return interval(0, days, Math.round(nanos - days * DAY_NANOS));
}

function clockText(nanos: number): string {
  const size = Math.abs(nanos);
  const seconds = Math.floor(size / 1e9);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const clock = parts.map((part) => String(part).padStart(2, '0')).join(':');
  const fraction = `.${String(size % 1e9).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return (nanos < 0 ? '-' : '') + clock + fraction;
}

/** `00:01:30.5`, `2 days 04:00:00` or `1 year 2 months`. */
export function intervalText({ months, days, nanos }: Interval): string {
  const counts = { year: Math.trunc(months / 12), month: months % 12, day: days };
  const parts = Object.entries(counts)
    .filter(([, count]) => count !== 0)
    .map(([unit, count]) => `${count} ${unit}${Math.abs(count) === 1 ? '' : 's'}`);
  if (nanos !== 0 || parts.length === 0) parts.push(clockText(nanos));
  return parts.join(' ');
}
