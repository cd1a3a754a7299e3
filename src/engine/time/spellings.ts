// The ways in which real systems spell a date with a clock, as patterns that give its parts.
import { ABBREVIATIONS, BARE_ZONE_NAMES, LOCAL_MEANINGS } from './abbreviations.js';
import { MONTHS } from './instant.js';

const SHORT_OR_FULL_MONTHS = MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`);
const UPPER_CASE_MONTHS = MONTHS.map((name) => name.slice(0, 3).toUpperCase());
const MONTH = `(?<month>${SHORT_OR_FULL_MONTHS.join('|')}|${UPPER_CASE_MONTHS.join('|')})`;
const WEEKDAY = '(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?';
const FRACTION = String.raw`(?:(?:[.,]|:(?=\d{1,3}\b))(?<fraction>\d{1,18}))?`;
const HALF = String.raw`(?:[ \u202f]?(?<half>(?:[AP]M|[ap]m)\b|[AaPp]\.m\.))?`;
/** What stands between a date and its clock. */
const JOINER = String.raw`(?:[Tt_\xa0-]|::?|,? {1,2}| - )`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d):(?<second>\d\d)${FRACTION}${HALF}`;

export const REGION =
  'Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Brazil|Canada|Chile|Etc|Europe|Indian|Mexico|Pacific|US';
const ABBREVIATION = [
  ...ABBREVIATIONS.keys(),
  ...LOCAL_MEANINGS.map(({ abbreviation }) => abbreviation),
].join('|');
const KNOWN_ZONE = String.raw`(?:${REGION})/[\w/+-]{1,40}|${ABBREVIATION}`;
const ANY_ZONE = `${KNOWN_ZONE}|[A-Z]{1,4}T|Z|${BARE_ZONE_NAMES.join('|')}`;
const OFFSET = String.raw`(?: ?(?:GMT|UTC))? ?[+-]\d\d:?\d\d|[+-]\d\d| ?(?:GMT|UTC)[+-]\d\d?(?::\d\d)?`;

/** Where a time stands, which settles what may be its zone and what may follow it. */
export interface Surroundings {
  readonly zone: string;
  readonly end: string;
  compiled?: readonly Spelling[];
}

/** Among other words, such as `POST` or `-12`, only what is surely a zone counts as one. */
export const IN_TEXT: Surroundings = {
  zone: String.raw`(?<zone>[Zz]|${OFFSET}| [+-]\d\d(?= \[)| ?(?:${KNOWN_ZONE}))?(?:(?<=\d) (?:${KNOWN_ZONE}))?`,
  end: String.raw`(?![\dA-Za-z])`,
};

/**
 * A value that is all time. Go repeats the zone and adds a monotonic reading; Java and JavaScript
 * add the zone's name.
 */
export const WHOLE: Surroundings = {
  zone: String.raw`(?<zone>[Zz]|${OFFSET}| [+-]\d\d| ?(?:${ANY_ZONE}))?(?:(?<=[+-][\d:]{2,5}) (?:${ANY_ZONE}|[A-Z]{2,5}|[+-]\d\d(?::?\d\d)?))?`,
  end: String.raw`(?=\s*$| m=[+-]| ?[[(][A-Z])`,
};

/** Commonest first. */
const sourcesWith = (zone: string): string[] => [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)${JOINER}${CLOCK}${zone}`,
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?),? (?<year>\d{4})(?:(?: @| at) |${JOINER})${CLOCK}${zone}`,
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?) {1,2}${CLOCK}${zone}(?: (?<year>(?:19|20)\d\d)(?=[\] ]|:(?![\da-f:])|$))?`,
  String.raw`${WEEKDAY}(?<day>\d\d?)[-/ ]${MONTH}[-/ ](?<year>\d{4}|\d\d)${JOINER}${CLOCK}${zone}`,
  String.raw`(?<year>\d{4})[-/ ]${MONTH}[-/ ] ?(?<day>\d\d?)${JOINER}${CLOCK}${zone}`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<next>\d\d?)[-/.](?<year>\d{4})${JOINER}${CLOCK}${zone}`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<next>\d\d?)[-/.](?<last>\d\d)${JOINER}${CLOCK}${zone}`,
  String.raw`(?<month>\d\d)[-./]?(?<day>\d\d)[ -]${CLOCK}`,
  String.raw`(?<year>(?:19|20)?\d\d)(?<month>\d\d)(?<day>\d\d)${JOINER}(?<hour>\d\d?):(?<minute>\d\d?):(?<second>\d\d?)${FRACTION}${zone}`,
  String.raw`(?<year>(?:19|20)?\d\d)(?<month>\d\d)(?<day>\d\d)[T _:-](?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)${FRACTION}${zone}`,
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)${JOINER}(?<hour>\d\d)[.-](?<minute>\d\d)[.-](?<second>\d\d)${FRACTION}${zone}`,
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)${JOINER}(?<hour>\d\d):(?<minute>\d\d)(?!:)${zone}`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<next>\d\d?)[-/.](?<year>\d{4}),? (?<hour>\d\d?):(?<minute>\d\d)(?!:)${HALF}${zone}`,
  CLOCK,
];

const PART_NAMES = [
  'year',
  'month',
  'day',
  'first',
  'mark',
  'next',
  'last',
  'hour',
  'minute',
  'second',
  'fraction',
  'half',
  'zone',
] as const;

/**
 * The parts of a time as text. `first` and `next` are a day and a month in unknown order, parted by
 * `mark`. With `last`, all three have two digits at most, and the year may stand at either end.
 */
export type TimeParts = Partial<Record<(typeof PART_NAMES)[number], string>>;

export interface Spelling {
  readonly pattern: RegExp;
  partsOf(found: RegExpExecArray): TimeParts;
}

/**
 * The groups are read by number, since making the object of named ones takes longer than the match.
 */
function compileSpelling(source: string, end: string): Spelling {
  const names = Array.from(source.matchAll(/\(\?<(\w+)>/g), (group) => group[1]);
  const [year, month, day, first, mark, next, last, hour, minute, second, fraction, half, zone] =
    PART_NAMES.map((name) => names.indexOf(name) + 1);
  const group = (found: RegExpExecArray, index: number): string | undefined =>
    index ? found[index] : undefined;
  return {
    pattern: new RegExp(`${source.replace(/\(\?<\w+>/g, '(')}${end}`, 'y'),
    partsOf: (found) => ({
      year: group(found, year),
      month: group(found, month),
      day: group(found, day),
      first: group(found, first),
      mark: group(found, mark),
      next: group(found, next),
      last: group(found, last),
      hour: group(found, hour),
      minute: group(found, minute),
      second: group(found, second),
      fraction: group(found, fraction),
      half: group(found, half),
      zone: group(found, zone),
    }),
  };
}

export function spellingsFor(surroundings: Surroundings): readonly Spelling[] {
  surroundings.compiled ??= sourcesWith(surroundings.zone).map((source) =>
    compileSpelling(source, surroundings.end),
  );
  return surroundings.compiled;
}
