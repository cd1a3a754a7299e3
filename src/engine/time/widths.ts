// Lengths of time in milliseconds, and the round ones that charts are cut into.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const multiples = (unit: number, counts: readonly number[]): number[] =>
  counts.map((count) => count * unit);

export const ROUND_WIDTHS = [
  ...multiples(1, [1, 2, 5, 10, 20, 50, 100, 200, 500]),
  ...multiples(SECOND, [1, 2, 5, 10, 15, 30]),
  ...multiples(MINUTE, [1, 2, 5, 10, 15, 30]),
  ...multiples(HOUR, [1, 2, 3, 6, 12]),
  ...multiples(DAY, [1, 2, 7, 14, 28, 91, 364, 3640, 36_400, 364_000]),
];
