// Reads and prints lengths of time.

const SECOND = 1e9;
const DAY = 86_400e9;

const UNITS = new Map(
  (
    [
      ['ns nsec nanos nanosecond nanoseconds', 1],
      ['us µs μs usec micros microsecond microseconds', 1e3],
      ['ms msec millis millisecond milliseconds', 1e6],
      ['s sec secs second seconds', SECOND],
      ['m min mins minute minutes', 60 * SECOND],
      ['h hr hrs hour hours', 3600 * SECOND],
      ['d day days', DAY],
      ['w week weeks', 7 * DAY],
      ['M month months', 30.44 * DAY],
      ['y year years', 365.25 * DAY],
    ] as const
  ).flatMap(([names, nanos]) => names.split(' ').map((name) => [name, nanos] as const)),
);

const PART = /(\d+(?:\.\d*)?|\.\d+) ?([a-zA-Zµμ]+) ?/y;

/** Nanoseconds in `250ms`, `1.5s`, `2m30s` or `-3 days`. */
export function parseDuration(text: string): number | undefined {
  if (text.length < 2 || text.length > 64) return undefined;
  let total = 0;
  PART.lastIndex = text[0] === '-' || text[0] === '+' ? 1 : 0;
  while (PART.lastIndex < text.length) {
    const part = PART.exec(text);
    const unit = part && UNITS.get(part[2]);
    if (!unit) return undefined;
    // Rounding makes 1.1s equal 1100ms.
    total += Math.round(Number(part[1]) * unit);
  }
  return text[0] === '-' ? -total : total;
}

/** The two largest units: `3h12m`, `45s`, `120ms`. */
export function printDuration(millis: number): string {
  if (millis < 1000) return `${Math.round(millis)}ms`;
  const seconds = Math.floor(millis / 1000);
  const counts = [
    Math.floor(seconds / 86_400),
    Math.floor(seconds / 3600) % 24,
    Math.floor(seconds / 60) % 60,
    seconds % 60,
  ];
  const first = counts.findIndex((count) => count > 0);
  return [first, first + 1]
    .map((index) => (counts[index] ? counts[index] + 'dhms'[index] : ''))
    .join('');
}

/** Whether it counts months or years, which have no one length and so make no bucket. */
export const hasCalendarUnit = (text: string): boolean => /\d ?(?:M|mon|y)/.test(text);
