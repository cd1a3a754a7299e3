// The six levels, and the words and numbers that loggers write for them.

export const LEVEL_NAMES = ['trace', 'debug', 'info', 'warning', 'error', 'fatal'] as const;

export type LevelName = (typeof LEVEL_NAMES)[number];

/** A severity: an index into LEVEL_NAMES. */
export type Level = number;

export const TRACE = 0;
export const DEBUG = 1;
export const INFO = 2;
export const WARNING = 3;
export const ERROR = 4;
export const FATAL = 5;

/** Each level's spellings, in the order of LEVEL_NAMES. */
export const LEVEL_SPELLINGS = [
  'trace trc trce silly finest finer t v',
  'debug dbg dbug debu verbose vrb fine d',
  'info inf information informational notice note success http log config i',
  'warning warn wrn w',
  'error err erro eror severe fail e',
  'fatal ftl fata critical crit crt alert emerg emergency panic dpanic pnc f',
];

const BY_WORD = new Map<string, Level>(
  LEVEL_SPELLINGS.flatMap((words, level) =>
    words
      .split(' ')
      .flatMap((word) => [[word, level] as const, [word.toUpperCase(), level] as const]),
  ),
);
// Serilog's Verbose is below debug; winston's verbose is above it.
BY_WORD.set('Verbose', TRACE).set('VRB', TRACE);

const SLOG_BASES: Readonly<Record<string, number>> = { DEBUG: -4, INFO: 0, WARN: 4, ERROR: 8 };

/** The level that a word names, in any case. */
export function levelNamed(word: string): Level | undefined {
  const known = BY_WORD.get(word);
  if (known !== undefined || word.length > 40) return known;
  const mayEndInDigit = word[word.length - 1] <= '9';
  const slog = mayEndInDigit ? /^(DEBUG|INFO|WARN|ERROR)([+-]\d+)$/.exec(word) : null;
  if (slog) {
    const otelNumber = SLOG_BASES[slog[1]] + Number(slog[2]) + 9;
    return otelLevel(Math.min(24, Math.max(1, otelNumber)));
  }
  return BY_WORD.get(stripColour(word).trim().toLowerCase());
}

/** Reads a level off one producer's numeric scale. */
export type Scale = (number: number) => Level | undefined;

/** A scale from the least number of each level, from trace up, and the greatest number of all. */
const bands =
  (floors: readonly number[], most: number): Scale =>
  (number) =>
    number >= floors[0] && number <= most
      ? floors.findLastIndex((floor) => number >= floor)
      : undefined;

export const pinoLevel = bands([10, 20, 30, 40, 50, 60], 60);
export const pythonLevel = bands([1, 10, 20, 30, 40, 50], 100);
export const otelLevel = bands([1, 5, 9, 13, 17, 21], 24);
export const monologLevel = bands([100, 100, 200, 300, 400, 500], 600);
export const googleLevel = bands([100, 100, 200, 400, 500, 600], 800);
export const logbackLevel = bands([5000, 10000, 20000, 30000, 40000, 50000], 50000);
export const syslogLevel: Scale = (number) =>
  [FATAL, FATAL, FATAL, ERROR, WARNING, INFO, INFO, DEBUG][number];

/** Removes the sequences that colour text or erase to the end of the line. */
export function stripColour(text: string): string {
  return text.includes('\x1b') ? text.replace(/\x1b\[[\d;:]{0,64}[mK]/g, '') : text;
}
