// The entry of text that the kernel settled last.
import { placedTime } from '../formats/captures.js';
import * as c from '../formats/matcher/codes.js';
import type { Parser } from '../formats/parser.js';
import { builtInTables, loadTables } from '../formats/program/tables.js';
import { recordsOfEntry } from '../framing/framer.js';
import type { Kernel, TextCalls } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import { FIRST_OTHER_KEY, type Strings } from '../kernel/strings.js';
import type { LogRecord } from '../record/record.js';
import { doubtAbout, type Instant } from '../time/instant.js';
import type { Level } from '../value/level.js';
import { foldName } from '../value/path.js';
import type { Value } from '../value/value.js';
import { CapturedValues } from './captured-values.js';
import {
  type FieldQuery,
  flatName,
  type LazyRow,
  type Needle,
  type Outline,
  type TextRole,
  UNSURE,
  type Unsure,
} from './lazy-row.js';
import type { NumberRange } from './prefilter.js';

/** Where the numbers start by which the special fields' values are told from those of queries. */
const SPECIAL_KEYS = 240;
const BACKSLASH = '\\';
/** What the keys of pairs are told apart by, among the strings that are made. */
const PAIR_KEYS = FIRST_OTHER_KEY + SPECIAL_KEYS - 1;
const OUTER_CAPTURES = [m.OUTER_PREFIX, m.OUTER_STREAM, m.OUTER_TIME];

/** Whether it is one of the matcher's fields that no record has. */
const isInternal = (field: number): boolean => field > c.CALLER && field < c.SPECIAL_FIELDS;

const queryFor = (name: string): FieldQuery => ({
  path: { kind: 'pointer', tokens: [name] },
  name,
  number: 255,
  address: 0,
});

export class TextRow implements LazyRow {
  /** The matcher's address of what it has read. */
  reading = 0;
  readonly values: CapturedValues;
  private readonly words: Int32Array;
  readonly calls: TextCalls;
  private readonly rolePairs = { logger: queryFor('logger'), caller: queryFor('caller') };
  private readonly backslash: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly strings: Strings,
    private readonly parser: Parser,
    private readonly groups: boolean,
  ) {
    this.values = new CapturedValues(kernel, strings, parser.clock);
    this.words = this.values.words;
    this.calls = kernel.loadTextCalls();
    this.backslash = kernel.store(BACKSLASH)?.start ?? 0;
    loadTables(this.words, parser.options.levelNames);
    this.calls.setUpText(Number(parser.unwraps), Number(groups));
  }

  /**
   * Reads the entry at `start`, among the whole lines before `end`. Gives where the next starts, or
   * 0 if it needs the plain path.
   */
  scan(start: number, end: number): number {
    const next = this.calls.scanText(start, end);
    this.reading = this.kernel.words[m.TEXT_READING >> 2];
    return next;
  }

  /**
   * As `scan`, for the first entry from `start` on that may pass the prefilter. The kernel's
   * `extra` is where that starts.
   */
  scanWanted(start: number, end: number): number {
    const next = this.calls.scanWanted(start, end);
    this.reading = this.kernel.words[m.TEXT_READING >> 2];
    return next;
  }

  /** With a `program` of `--parse`, its capture of this index may hold the number too. */
  prefilterNumbers({ path, least, most }: NumberRange, program = 0, captureIndex = 0): void {
    const query = this.store({ path, name: flatName(path) });
    if (query > 0) this.calls.prefilterNumbers(query, least, most, program, captureIndex);
  }

  get flags(): number {
    return this.words[this.reading + m.LINE_FLAGS];
  }

  get traits(): number {
    return this.words[this.reading + c.TRAITS];
  }

  /** The offset of the entry's last line feed. */
  get end(): number {
    return this.kernel.words[m.ENTRY_END >> 2];
  }

  /** The offset of the first line's line feed. */
  get firstLineFeed(): number {
    return this.words[this.reading + m.LINE_FEED];
  }

  get isOneLine(): boolean {
    return this.end === this.firstLineFeed;
  }

  /**
   * Whether its time may take a guess, of which the user is told whether or not the time is used.
   */
  get hasDoubtfulTime(): boolean {
    const time = this.words[this.reading + c.SPECIALS + c.TIME];
    return time !== 0 && (this.words[time + c.DETAIL] & c.DOUBTFUL) !== 0;
  }

  value(query: FieldQuery, wantsAll: boolean): Value | undefined | Unsure {
    if (query.address === 0) query.address = this.store(query);
    if (query.address < 0) return UNSURE;
    const capture = this.calls.findField(this.reading, query.address, wantsAll ? 1 : 0);
    if (capture > 0) {
      const isMessage = this.words[capture + c.CAPTURED_FIELD] === c.MESSAGE;
      return isMessage ? this.message() : this.values.value(capture, query.number);
    }
    if (capture !== 0) return UNSURE;
    // Docker's own key still finds the line.
    const isDockerKey = this.flags & m.IN_DOCKER && foldName(query.name ?? '') === 'log';
    return isDockerKey ? UNSURE : undefined;
  }

  time(): Instant | undefined {
    const time = this.ownTime();
    const isSure = time !== undefined && doubtAbout(time) === 0;
    const outer = isSure ? undefined : this.wrapperTime();
    const isOuterBetter = !time || (outer && doubtAbout(time) > doubtAbout(outer));
    const chosen = isOuterBetter ? outer : time;
    if (chosen?.guess && chosen.guess !== 'year') this.parser.remark(chosen.guess);
    return chosen;
  }

  /** The time of the line itself, whatever is around it. */
  ownTime(): Instant | undefined {
    const capture = this.special(c.TIME);
    return capture === 0
      ? undefined
      : placedTime(this.values.time(capture, false), this.words[capture + c.DETAIL]);
  }

  level(): Level | undefined {
    const capture = this.special(c.LEVEL);
    return capture === 0 ? undefined : this.words[capture + c.DETAIL];
  }

  role(role: TextRole): string | undefined | Unsure {
    if (role === 'message') return this.message();
    const captured = this.captured(role === 'logger' ? c.LOGGER : c.CALLER);
    if (captured !== undefined) return captured;
    // A pair of that name may fill it.
    return this.value(this.rolePairs[role], true) === undefined ? undefined : UNSURE;
  }

  /** The text of a special field. */
  captured(field: number): string | undefined {
    const capture = this.special(field);
    return capture === 0 ? undefined : (this.values.value(capture, SPECIAL_KEYS + field) as string);
  }

  holds(needle: Needle): boolean | Unsure {
    const { words, reading, flags } = this;
    const isCopyOfPart = flags & m.COPIED && flags & (m.HAS_STACK | m.IN_DOCKER);
    if (isCopyOfPart || needle.mayBeRespelled) return UNSURE;
    const start = words[reading + m.SHOWN_START];
    const end = flags & m.COPIED ? words[reading + c.TEXT_END] : this.end;
    if (this.kernel.calls.contains(start, end, needle.start, needle.length)) return true;
    return this.mayHoldOtherwise(needle, start, end) ? UNSURE : false;
  }

  /**
   * Whether a value may hold the text though these bytes do not: one that was made up, joined or
   * escaped.
   */
  mayHoldOtherwise({ mayBeMadeUp, mayBeJoined }: Needle, start: number, end: number): boolean {
    const hasLead =
      mayBeJoined &&
      (this.words[this.reading + c.SPECIALS + c.LEAD] !== 0 || this.special(c.LEAD) !== 0);
    if (mayBeMadeUp || hasLead) return true;
    return this.kernel.calls.contains(start, end, this.backslash, 1) !== 0;
  }

  outline(): Outline | undefined {
    const { words, reading } = this;
    const pairsEnd = this.calls.readAllFields(reading);
    if (pairsEnd === m.ASK_PLAIN) return undefined;
    const { flags } = this;
    const { fields } = builtInTables();
    const names: string[] = [];
    for (
      let at = reading + c.CAPTURES;
      at < words[reading + c.CAPTURES_END];
      at += c.CAPTURE_SIZE
    ) {
      const field = words[at + c.CAPTURED_FIELD];
      if (!isInternal(field)) names.push(fields[field]);
    }
    for (let pair = m.PAIRS; pair < pairsEnd; pair += m.PAIR_SIZE) {
      names.push(this.strings.at(PAIR_KEYS, words[pair], words[pair + 1]));
    }
    if (flags & m.HAS_STACK) names.push(fields[c.STACK]);
    for (const outer of flags & m.WRAPPED ? OUTER_CAPTURES : []) {
      const isThere = words[reading + outer + c.START] !== 0;
      if (isThere) names.push(fields[words[reading + outer + c.CAPTURED_FIELD]]);
    }
    const start = words[reading + m.SHOWN_START];
    const end = flags & m.COPIED ? words[reading + c.TEXT_END] : this.end;
    return {
      names,
      mayRepeat: true,
      text: { start, end, isInDocker: (flags & m.IN_DOCKER) !== 0 },
    };
  }

  /** Without its wrapper. */
  firstLine(): string {
    return this.kernel.bytes.utf8Slice(
      this.words[this.reading + c.LINE_START],
      this.words[this.reading + m.FIRST_LINE_END],
    );
  }

  record(input: number, line: number, start: number, raw: string): LogRecord {
    return recordsOfEntry(this.parser, input, line, start, raw, this.groups)[0];
  }

  private wrapperTime(): Instant | undefined {
    const stamp = this.reading + m.OUTER_TIME;
    const hasStamp = this.flags & m.WRAPPED && this.words[stamp + c.START] !== 0;
    return hasStamp ? this.values.time(stamp, true) : undefined;
  }

  private special(field: number): number {
    const specials = this.reading + c.SPECIALS;
    if (this.words[specials + c.INNER] !== 0) this.calls.readRoles(this.reading);
    return this.words[specials + field];
  }

  private message(): string {
    const message = this.captured(c.MESSAGE) as string;
    const lead = this.captured(c.LEAD);
    return lead === undefined ? message : lead + message;
  }

  /** Gives the kernel a query for the path. */
  private store({ path, name }: Pick<FieldQuery, 'path' | 'name'>): number {
    const size = Buffer.byteLength(name ?? '');
    const isStorable =
      size <= m.MAX_NAME_LENGTH && (path.kind === 'name' || path.tokens.length > 0);
    const address = isStorable ? this.kernel.reserve(m.QUERY_SIZE) : undefined;
    if (address === undefined) return -1;
    const { bytes } = this.kernel;
    const folded = foldName(name ?? '');
    let flags = 0;
    if (path.kind === 'pointer') flags |= m.IS_POINTER;
    if (name === undefined) flags |= m.IS_NESTED;
    if (/^[A-Za-z\d][\w -]*$/.test(name ?? '')) flags |= m.IS_WHOLE_KEY;
    for (const [field, own] of builtInTables().fields.entries()) {
      const fitsExactly = own === name;
      const fits = fitsExactly || (path.kind === 'name' && foldName(own) === folded);
      if (isInternal(field) || !fits) continue;
      bytes[address + m.FITS + field] = fitsExactly ? m.EXACT_FIT : m.LOOSE_FIT;
      flags |= m.FITS_SOME_FIELD;
      if (!fitsExactly) flags |= m.FITS_LOOSELY;
    }
    bytes[address + m.QUERY_FLAGS] = flags;
    bytes[address + m.NAME_LENGTH] = bytes.write(name ?? '', address + m.NAME);
    const first = path.kind === 'name' ? path.text : path.tokens[0];
    const run = /^[-_ ]*([A-Za-z\d]{0,100})/.exec(first)?.[1].toLowerCase() ?? '';
    bytes[address + m.RUN_LENGTH] = bytes.write(run, address + m.RUN);
    return address;
  }
}
