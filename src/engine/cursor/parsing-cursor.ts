// The cursor of a scan with `--parse`. On a settled row, a capture is made only when it is asked
// for.
import type { Extractor } from '../formats/extraction.js';
import { bareValue } from '../formats/logfmt.js';
import * as c from '../formats/matcher/codes.js';
import type { Parser } from '../formats/parser.js';
import { Assembler } from '../formats/program/assembler.js';
import { chain } from '../formats/program/pieces.js';
import { builtInTables } from '../formats/program/tables.js';
import * as m from '../kernel/memory-map.js';
import type { LogRecord } from '../record/record.js';
import type { Instant } from '../time/instant.js';
import type { Level } from '../value/level.js';
import { NO_MATCH, type Path, walkerOf } from '../value/path.js';
import { textOf, type Value } from '../value/value.js';
import type { KernelRow } from './kernel-row.js';
import { flatName } from './lazy-row.js';
import type { NumberRange } from './prefilter.js';
import { ScanCursor } from './scan-cursor.js';
import type { TextRow } from './text-row.js';

/** Where a name is captured: which pattern, and which of its captures. */
type CapturePlace = readonly [pattern: number, index: number];

/** What one pattern has made of the current row. */
interface Outcome {
  order: number;
  /** The captures as text; or, if the kernel has them, their offsets. */
  texts: readonly (string | undefined)[] | undefined;
  fits: boolean;
  readonly offsets: Int32Array;
}

export class ParsingCursor extends ScanCursor {
  private readonly outcomes: Outcome[];
  /** For each pattern, the address of its program; 0 if only the plain path can run it. */
  private programs: readonly number[] | undefined;
  private readonly readSubject: () => Value | undefined;
  private readonly rolePlaces: Readonly<
    Record<'time' | 'level' | 'message', readonly CapturePlace[]>
  >;

  constructor(
    parser: Parser,
    inputNames: readonly string[],
    row: KernelRow | undefined,
    private readonly extractor: Extractor,
  ) {
    super(parser, inputNames, row);
    this.readsWholeRows = false;
    this.outcomes = extractor.patterns.map(({ names }) => ({
      order: -1,
      texts: undefined,
      fits: false,
      offsets: new Int32Array(2 * names.length),
    }));
    this.readSubject = this.subjectReader(extractor);
    this.rolePlaces = {
      time: this.placesOf('time'),
      level: this.placesOf('level'),
      message: this.placesOf('message'),
    };
  }

  /**
   * Tries the patterns that have fitted no record yet, so that the user can be told of one that
   * never does.
   */
  tryUnfitted(): void {
    const { fitted } = this.extractor;
    for (let pattern = 0; pattern < fitted.length && !this.parsed; pattern++) {
      if (!fitted[pattern]) this.outcomeOf(pattern);
    }
  }

  override record(): LogRecord {
    if (this.parsed) return this.parsed;
    const record = super.record();
    this.extractor.apply(record);
    return record;
  }

  override value(path: Path): () => Value | undefined {
    const logged = super.value(path);
    const { exact, others } = this.placesFor(path);
    if (exact.length + others.length === 0) return logged;
    return () => {
      const value = this.hasCaptures ? undefined : this.captured(exact);
      if (value !== undefined) return value;
      if (!this.hasCaptures && this.captured(others) !== undefined) this.record();
      return logged();
    };
  }

  override some(path: Path, test: (value: Value) => boolean, ifAbsent: boolean): () => boolean {
    const logged = super.some(path, test, ifAbsent);
    const isLogged = super.some(path, () => true, false);
    const { exact, others } = this.placesFor(path);
    if (exact.length + others.length === 0) return logged;
    return () => {
      if (!this.hasCaptures && this.captured(others) !== undefined) this.record();
      const value = this.hasCaptures ? undefined : this.captured(exact);
      if (value === undefined) return logged();
      // The capture takes the place of a logged value of its name, but not of one that is spelled
      // another way.
      if (!isLogged()) return test(value);
      this.record();
      return logged();
    };
  }

  override holdsText(text: string): () => boolean {
    const logged = super.holdsText(text);
    return () => {
      // What was found may be in a value that a capture replaces.
      if (!logged()) return false;
      this.record();
      return logged();
    };
  }

  override time(): Instant | undefined {
    const value = this.hasCaptures ? undefined : this.captured(this.rolePlaces.time);
    const time = value === undefined ? undefined : this.extractor.timeOf(value);
    if (time?.guess && time.guess !== 'year') this.parser.remark(time.guess);
    return time ?? super.time();
  }

  override level(): Level | undefined {
    const value = this.hasCaptures ? undefined : this.captured(this.rolePlaces.level);
    const level = value === undefined ? undefined : this.extractor.levelOf(value);
    return level ?? super.level();
  }

  override message(): string | undefined {
    const value = this.hasCaptures ? undefined : this.captured(this.rolePlaces.message);
    return value === undefined ? super.message() : textOf(value);
  }

  override logger(): string | undefined {
    if (!this.hasCaptures && this.extractor.captures('logger')) this.record();
    return super.logger();
  }

  override caller(): string | undefined {
    if (!this.hasCaptures && this.extractor.captures('caller')) this.record();
    return super.caller();
  }

  override prefilterNumbers(text: TextRow, range: NumberRange): void {
    const { exact, others } = this.placesFor(range.path);
    if (exact.length + others.length === 0) super.prefilterNumbers(text, range);
    const hasOneCapture = exact.length === 1 && others.length === 0;
    if (!hasOneCapture || this.extractor.from) return;
    const [pattern, index] = exact[0];
    const program = this.programOf(pattern, text);
    if (program !== 0) text.prefilterNumbers(range, program, index);
  }

  /** Whether the patterns have been applied to the current record already. */
  private get hasCaptures(): boolean {
    return this.parsed !== undefined || this.lazy?.hasCaptures === true;
  }

  private subjectReader({ from, fromRole }: Extractor): () => Value | undefined {
    if (fromRole === 'logger') return () => super.logger();
    if (fromRole === 'caller') return () => super.caller();
    return from && !fromRole ? super.value(from) : () => super.message();
  }

  private placesOf(name: string): CapturePlace[] {
    return this.extractor.patterns.flatMap(({ names }, pattern): CapturePlace[] =>
      names.includes(name) ? [[pattern, names.indexOf(name)]] : [],
    );
  }

  /**
   * The captures that have just the path's name, and those that it leads to or through in another
   * way.
   */
  private placesFor(path: Path): { exact: CapturePlace[]; others: CapturePlace[] } {
    const walker = walkerOf(path);
    const typed = flatName(path);
    const names = new Set(this.extractor.patterns.flatMap((pattern) => pattern.names));
    const others = [...names].filter(
      (name) => name !== typed && (walker.end === 0 || walker.key(0, name) !== NO_MATCH),
    );
    return {
      exact: typed === undefined ? [] : this.placesOf(typed),
      others: others.flatMap((name) => this.placesOf(name)),
    };
  }

  /** The first of these captures that the row has. */
  private captured(places: readonly CapturePlace[]): Value | undefined {
    for (let i = 0; i < places.length; i++) {
      const { fits, texts, offsets } = this.outcomeOf(places[i][0]);
      const index = places[i][1];
      if (!fits || this.parsed) continue;
      const text = texts?.[index];
      if (text !== undefined) return bareValue(text);
      if (!texts) {
        return (this.lazy as TextRow).values.bareValue(
          offsets[2 * index],
          offsets[2 * index + 1],
          200 + index,
        );
      }
    }
    return undefined;
  }

  private outcomeOf(pattern: number): Outcome {
    const outcome = this.outcomes[pattern];
    if (outcome.order === this.order) return outcome;
    outcome.order = this.order;
    const readsFirstLine = this.lazy && this.lazy === this.textRow && !this.extractor.from;
    const text = readsFirstLine ? this.textRow : undefined;
    const program = text ? this.programOf(pattern, text) : 0;
    if (text && program !== 0) this.runInKernel(outcome, program, text);
    else {
      const subject = text ? text.firstLine() : this.readSubject();
      const hasSubject = subject !== undefined && subject !== null;
      outcome.texts = hasSubject
        ? this.extractor.patterns[pattern].match(textOf(subject))
        : undefined;
      outcome.fits = outcome.texts !== undefined;
    }
    if (outcome.fits && !this.parsed) this.extractor.fitted[pattern] = true;
    return outcome;
  }

  private runInKernel(
    outcome: Outcome,
    program: number,
    { calls, reading, values: { words } }: TextRow,
  ): void {
    const first = calls.runPattern(
      program,
      words[reading + c.LINE_START],
      words[reading + m.FIRST_LINE_END],
    );
    outcome.texts = undefined;
    outcome.fits = first !== 0;
    if (!outcome.fits) return;
    for (let at = 0; at < outcome.offsets.length; at += 2) {
      const capture = first + (at >> 1) * c.CAPTURE_SIZE;
      outcome.offsets[at] = words[capture + c.START];
      outcome.offsets[at + 1] = words[capture + c.END];
    }
  }

  private programOf(pattern: number, text: TextRow): number {
    this.programs ??= this.assemble(text);
    return this.programs[pattern];
  }

  /**
   * Compiles the patterns to the pieces that built-in layouts are made of, behind those in the
   * kernel's tables.
   */
  private assemble({ values: { words } }: TextRow): readonly number[] {
    const { words: builtIn, fields } = builtInTables();
    const assembler = new Assembler(words, builtIn.length, fields.slice(0, c.SPECIAL_FIELDS));
    return this.extractor.patterns.map(({ pieces }) => {
      try {
        return pieces ? assembler.emit([chain(pieces)]) : 0;
      } catch (error) {
        if (error instanceof RangeError) return 0;
        throw error;
      }
    });
  }
}
