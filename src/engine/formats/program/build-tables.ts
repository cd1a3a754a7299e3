// Compiles the built-in layouts, byte sets and words into the matcher's tables. The build runs
// this, so that no run has to.
import { ABBREVIATIONS, LOCAL_MEANINGS } from '../../time/abbreviations.js';
import { MONTHS, WEEKDAYS } from '../../time/instant.js';
import { REGION } from '../../time/spellings.js';
import { LEVEL_SPELLINGS } from '../../value/level.js';
import { LAYOUTS } from '../layouts/index.js';
import type { Layout } from '../layouts/layout.js';
import { TIME_FIRST } from '../layouts/unlisted.js';
import * as c from '../matcher/codes.js';
import { Assembler } from './assembler.js';
import { kernelSource } from './kernel-source.js';
import { parsePattern } from './pattern.js';
import type { Node } from './pieces.js';
import { addMeaning, encodeTables } from './tables.js';

/** In the order of their numbers in `codes.ts`. */
const KNOWN_FIELDS =
  'time level message logger caller lead pairs inner prefix client client_port facility stack stream'.split(
    ' ',
  );

/** Each with whether it holds the bytes beyond ASCII. */
const SETS: readonly (readonly [address: number, bytes: string, wide: boolean])[] = [
  [c.DIGITS, String.raw`\d`, false],
  [c.LETTERS, 'A-Za-z', false],
  [c.CAPITALS, 'A-Z', false],
  [c.SMALL_LETTERS, 'a-z', false],
  [c.NOT_CAPITALS, '^A-Z', true],
  [c.BLANKS, String.raw` \t`, false],
  [c.NOT_BLANKS, String.raw`^ \t`, true],
  [c.GAPS, String.raw` \t|`, false],
  [c.NOT_GAPS, String.raw`^ \t|`, true],
  [c.PROSE, "A-Za-z'", true],
  [c.ALPHANUMERICS, String.raw`A-Za-z\d`, false],
  [c.NAME_BYTES, String.raw`\w.-`, false],
  [c.ZONE_BYTES, String.raw`\w/+-`, false],
  [c.ADDRESS_BYTES, String.raw`\da-fA-F.:`, false],
  [c.GENERATED_BYTES, 'bcdfghjklmnpqrstvwxz2456789', false],
  [c.KEY_BYTES, String.raw`^\x00- "'\x60=,;()[\]{}<>|?&\\`, true],
  [c.LABEL_BYTES, String.raw`\w-`, false],
  [c.NOT_PAIR_MARKS, '^=:', true],
  [c.VALUE_BYTES, String.raw`^ \t,;`, true],
  [c.LINE_BYTES, String.raw`\s\S`, true],
  [c.NOT_DOTS, '^.', true],
  [c.BEFORE_EQUALS, String.raw`^ \t=`, true],
  [c.NOT_ENCLOSING, `^"'`, true],
  [c.QUOTED_BYTES, String.raw`^"\\`, true],
];

const withShortForms = (names: readonly string[]): string =>
  names.flatMap((name) => [name, name.slice(0, 3)]).join(' ');

const KNOWN_ZONES = [
  ...ABBREVIATIONS.keys(),
  ...LOCAL_MEANINGS.map(({ abbreviation }) => abbreviation),
];

const WORDS: readonly (readonly [meaning: number, words: string])[] = [
  ...LEVEL_SPELLINGS.map((words, level) => [level + 1, words] as const),
  [c.EVERYDAY_LEVEL, 'http log config fine note success verbose'],
  [c.COMMON_LEVEL, 'error warn warning info debug fatal note success verbose'],
  [c.FENCED_LEVEL, 'trace debug info notice log warn warning error critical fatal panic'],
  [c.SERILOG_LEVEL, 'verbose vrb'],
  [
    c.SENTENCE_WORD,
    'a an the no not got saw has is was on in at to of for from after with ' +
      'set send sent found caught skip ignore log level',
  ],
  [c.MONTH, withShortForms(MONTHS)],
  [c.WEEKDAY, withShortForms(WEEKDAYS)],
  [c.ZONE, KNOWN_ZONES.join(' ')],
  // These are not known well enough to be read, so they get a warning.
  [
    c.ZONE,
    'ALMT AMT AMST AQTT AZOT BNT BTT CHADT CHAST CVT FKT GYT IRKT KGT KRAT LHST ' +
      'MUT MVT NCT NOVT OMST PYT PYST SAMT SBT TJT TMT ULAT VLAT YAKT YEKT',
  ],
  [c.WORDY_ZONE, 'AFT ART BOT CAT COT EAT MET PET VET WAT WIT UT'],
  [c.ZONE_REGION, REGION.replaceAll('|', ' ')],
  [c.ROLE_KEY, 'msg message level lvl severity loglevel levelname severitytext'],
  [c.LAYOUT_WORD, 'http https grpcs ws wss tls npm fatal thread terminate double'],
  [c.SQL_WORD, 'select insert update delete from where and or set values between having join when'],
  [
    c.UNIT,
    'ns us ms msec millis s sec secs seconds min mins minutes h hours days ' +
      'b bytes kb mb gb tb kib mib gib tib',
  ],
  [c.CLIENT_WORD, 'client from for ip remote addr peer'],
  [c.ZONE_SEASON, 'standard daylight summer'],
  [c.EXCEPTION_SUFFIX, 'error exception throwable'],
  [c.LOG_FILE_WORD, 'log logs txt out err json jsonl ndjson gz'],
  [
    c.HTTP_METHOD,
    'get head post put delete connect options trace patch debug purge ' +
      'propfind proppatch mkcol copy move lock unlock report pri',
  ],
];

function parsed(
  layouts: readonly Layout[],
  extraTraits: (layout: Layout) => number = () => 0,
): Node[] {
  return layouts.map((layout) => {
    try {
      return parsePattern(layout.pattern, (layout.traits ?? 0) | extraTraits(layout));
    } catch (error) {
      throw new Error(`the layout ${layout.name}: ${(error as Error).message}`);
    }
  });
}

/** What a layout leaves as `<rest>` or `<line>` may hold more; any other message is final. */
const messageTraits = ({ pattern }: Layout): number =>
  /<rest>|<line>/.test(pattern) ? 0 : c.FIXED_MESSAGE;

/**
 * The content of the file that `tables.ts` loads, and the kernel's source for the same programs.
 */
export function buildTables(): { tables: Buffer; source: string } {
  const words = new Int32Array(c.CODE_END);
  const assembler = new Assembler(words, c.CODE, [...KNOWN_FIELDS]);
  for (const [address, bytes, wide] of SETS) assembler.writeSet(address, bytes, wide);
  for (const [meaning, list] of WORDS) {
    for (const word of list.split(' ')) addMeaning(words, word, meaning);
  }
  const fronts = parsed(LAYOUTS.fronts, () => c.FRONT);
  const lines = parsed(LAYOUTS.lines, messageTraits);
  const firstLines = parsed(LAYOUTS.firstLines, messageTraits);
  words[c.FRONT_OR_LINE_PROGRAM] = assembler.emit([...firstLines, ...fronts, ...lines]);
  words[c.LINE_PROGRAM] = assembler.emit([...firstLines, ...lines]);
  const timedLines = lines.filter((_, index) => LAYOUTS.lines[index].pattern.includes('<time'));
  words[c.TIMED_LINE_PROGRAM] = assembler.emit([...firstLines, ...timedLines]);
  words[c.FRONT_PROGRAM] = assembler.emit([...fronts, ...parsed([TIME_FIRST])]);
  words[c.AFTER_TIME_PROGRAM] = assembler.emit(parsed(LAYOUTS.afterTime));
  words[c.AFTER_LEVEL_PROGRAM] = assembler.emit(parsed(LAYOUTS.afterLevel));
  words[c.TRACE_PROGRAM] = assembler.emit(parsed(LAYOUTS.traces));
  words[c.ENTRY_PROGRAM] = assembler.emit(parsed(LAYOUTS.entries));
  words[c.MESSAGE_PROGRAM] = assembler.emit(parsed(LAYOUTS.messages));
  words[c.REQUEST_PROGRAM] = assembler.emit(parsed(LAYOUTS.requests));
  return {
    tables: encodeTables({ words: words.subarray(0, assembler.end), fields: assembler.fields }),
    source: kernelSource(words),
  };
}
