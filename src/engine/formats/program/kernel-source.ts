// Writes the built-in programs as AssemblyScript, for the kernel: the twin of
// `matcher/steps/run.ts` at work on them, with no instructions left to decode. A choice becomes
// blocks that are tried in turn, and a piece that fails leaves its block.
import * as c from '../matcher/codes.js';

const PRELUDE = `
import { passes } from "./steps/checks";
import { byteAt, findLiteral, quadAt, skip, word } from "./memory";
import * as pieces from "./steps/piece-readers";
import { timeEnd, timeKind } from "./steps/times";
import { MATCHER } from "../../kernel/memory-map";

let reading = 0;
let limit = 0;
let isRefused = false;

/** Keeps the code of rare layouts small. */
function skipFar(start: i32, set: i32): i32 {
  return skip(start, set);
}

function matchEnd(start: i32, literal: i32, length: i32): i32 {
  return findLiteral(start, limit, literal, length);
}
`;

/**
 * An option of so few instructions is written in place, as is the first; the others are functions,
 * compiled only if they run.
 */
const SMALL_OPTION = 4;
/** A run is written in place up to this many functions from the start of a program. */
const MAX_HOT_DEPTH = 12;

/**
 * Where the code stands: the variable that holds the offset, how many captures this function has
 * made, and how to fail.
 */
interface Place {
  readonly at: string;
  readonly captures: number;
  readonly fail: string;
}

class SourceWriter {
  private readonly uses = new Map<number, number>();
  /**
   * The functions that have been called for, each with its distance from the start of a program.
   */
  private readonly depths = new Map<number, number>();
  private depth = 0;

  constructor(private readonly words: Int32Array) {}

  write(): string {
    const starts = [...this.words.subarray(0, c.PROGRAM_COUNT)];
    for (const start of starts) this.countUses(start);
    const cases = starts.map(
      (start, name) =>
        `case ${name}: return ${this.call(start, { at: 'start', captures: 0, fail: '' })} && !isRefused;`,
    );
    const functions: string[] = [];
    // The map grows while it is walked.
    for (const [step, depth] of this.depths) {
      this.depth = depth;
      functions.push(
        `function from${step}(at: i32, top: i32): bool {\n${this.code(step, { at: 'at', captures: 0, fail: 'return false;' })}\n}`,
      );
    }
    const entry = `@inline export function runBuiltIn(name: i32, into: i32, start: i32): bool {
      reading = into; isRefused = false; limit = word(into + ${c.TEXT_END}); const top = word(into + ${c.CAPTURES_END});
      switch (name) {\n${cases.join('\n')}\ndefault: return false; }\n}`;
    return [PRELUDE, ...functions, entry].join('\n');
  }

  private successors(step: number): number[] {
    const { words } = this;
    const operation = words[step + c.OPERATION];
    if (operation === c.ACCEPT || operation === c.REFUSE) return [];
    const options = step + c.INSTRUCTION_SIZE;
    return operation === c.CHOOSE
      ? [...words.subarray(options, options + words[step + c.MOST])]
      : [words[step + c.NEXT]];
  }

  private countUses(step: number): void {
    const uses = this.uses.get(step) ?? 0;
    this.uses.set(step, uses + 1);
    if (uses === 0) for (const next of this.successors(step)) this.countUses(next);
  }

  /** How many instructions would be written in place from here on, as far as `most`. */
  private sizeOf(step: number, most: number): number {
    const own = this.successors(step).filter((next) => this.uses.get(next) === 1);
    return own.reduce(
      (size, next) => (size > most ? size : size + this.sizeOf(next, most - size)),
      1,
    );
  }

  private call(step: number, { at, captures }: Place): string {
    if (!this.depths.has(step)) this.depths.set(step, this.depth + 1);
    return `from${step}(${at}, top + ${captures * c.CAPTURE_SIZE})`;
  }

  /** The code that goes on from `step`: its own, unless others share it or `isApart`. */
  private goOn(step: number, place: Place, isApart = false): string {
    const isShared = (this.uses.get(step) ?? 0) > 1 && this.words[step + c.OPERATION] !== c.ACCEPT;
    return isShared || isApart
      ? `if (${this.call(step, place)}) return true;\n${place.fail}`
      : this.code(step, place);
  }

  private code(step: number, place: Place): string {
    const operation = this.words[step + c.OPERATION];
    const top = `top + ${place.captures * c.CAPTURE_SIZE}`;
    if (operation === c.ACCEPT) {
      return `pieces.accept(reading, ${top}, ${this.words[step + c.OPERAND]}, ${place.at}); return true;`;
    }
    if (operation === c.REFUSE) return 'isRefused = true; return true;';
    return operation === c.CHOOSE ? this.choice(step, place) : this.piece(step, place, top);
  }

  private choice(step: number, place: Place): string {
    const options = `options${step}`;
    const blocks = this.successors(step).map((option, index) => {
      const isApart = index > 0 && this.sizeOf(option, SMALL_OPTION) > SMALL_OPTION;
      return `if (${options} & ${1 << index}) do {\n${this.goOn(option, { ...place, fail: 'break;' }, isApart)}\n} while (false);`;
    });
    const first = `min(byteAt(${place.at}), ${c.CHOICE_BYTES - 1})`;
    return [
      `const ${options} = word(${this.words[step + c.OPERAND]} + ${first});`,
      ...blocks,
      place.fail,
    ].join('\n');
  }

  private piece(step: number, place: Place, top: string): string {
    const { words } = this;
    const { at, fail } = place;
    const end = `end${step}`;
    const reader = this.readerOf(step, at, end, top);
    const after = `${end} + ${reader.beyond ?? 0}`;
    const length = words[step + c.LITERAL_LENGTH];
    const check = words[step + c.CHECK];
    const failures = [
      ...(reader.failures ?? []),
      ...(length > 0
        ? [`(quadAt(${after}) & ${words[step + c.LITERAL_MASK]}) !== ${words[step + c.LITERAL]}`]
        : []),
      ...(check === c.ANY
        ? []
        : [
            `!${this.depth <= MAX_HOT_DEPTH ? 'inline.always' : ''}(passes(${check}, ${at}, ${end}))`,
          ]),
    ];
    const field = words[step + c.FIELD];
    const capture = reader.capture ?? [at, end, words[step + c.VALUE_TYPE], reader.detail ?? 0];
    const captures = field >= 0 && reader.ownCaptures === undefined;
    const stores = (captures ? [field, ...capture] : []).map(
      (value, index) =>
        `store<i32>(top << 2, ${value}, MATCHER + ${4 * (place.captures * c.CAPTURE_SIZE + index)});`,
    );
    const next = {
      at: `at${step}`,
      captures: place.captures + (reader.ownCaptures ?? Number(captures)),
      fail,
    };
    return [
      `const ${end} = ${reader.end ?? at};`,
      reader.statement ?? '',
      ...failures.map((failure) => `if (${failure}) ${fail}`),
      ...stores,
      `const ${next.at} = ${after} + ${length};`,
      this.goOn(words[step + c.NEXT], next),
    ].join('\n');
  }

  private readerOf(step: number, at: string, end: string, top: string): PieceSource {
    const [field, type, operand, least, most] = [
      c.FIELD,
      c.VALUE_TYPE,
      c.OPERAND,
      c.LEAST,
      c.MOST,
    ].map((part) => this.words[step + part]);
    const skip = this.depth <= MAX_HOT_DEPTH ? 'skip' : 'skipFar';
    const notFound = [`${end} < 0`];
    switch (this.words[step + c.OPERATION]) {
      case c.RUN:
        return {
          end: `${skip}(${at}, ${operand})`,
          failures: [`<u32>(${end} - ${at} - ${least}) > ${most - least}`],
        };
      case c.READ_TIME:
        return { end: `timeEnd(${at})`, failures: notFound, detail: 'timeKind()' };
      case c.TIME_IS:
        return { failures: [`(timeKind() & ${operand}) === 0`] };
      case c.READ_LEVEL: {
        const statement = `const level${step} = pieces.levelBetween(${at}, ${end});`;
        return {
          end: `${skip}(${at}, ${operand})`,
          statement,
          failures: [`level${step} < 0`],
          detail: `level${step}`,
        };
      }
      case c.UNTIL:
        return { end: `matchEnd(${at}, ${operand}, ${least})`, failures: notFound, beyond: least };
      case c.QUOTED:
        return { end: `pieces.closingQuote(${at}, limit)`, failures: notFound };
      case c.CELL:
        return { end: `pieces.cellEnd(${at}, limit)`, failures: notFound };
      case c.OPEN:
        return { capture: [at, 'limit', type, 0] };
      case c.CLOSE:
        return { statement: `pieces.closeCapture(${top}, ${field}, ${at});`, ownCaptures: 0 };
      case c.REST:
        return { end: 'limit' };
      case c.LINE_END:
        return { failures: [`${at} < limit && pieces.lineEndAt(${at}) < 0`] };
      case c.NEXT_LINE:
        return {
          end: `${at} < limit ? pieces.lineEndAt(${at}) : -1`,
          failures: notFound,
          beyond: 1,
        };
      case c.SET_CONSTANT:
        return { capture: [operand, operand, c.CONSTANT, operand] };
      case c.PRIORITY:
        return {
          end: `skipFar(${at}, ${c.DIGITS})`,
          failures: [`pieces.capturePriority(${top}, ${at}, ${end}) < 0`],
          ownCaptures: 2,
        };
      case c.ENDPOINT: {
        const failures = [
          `pieces.captureEndpoint(${top}, ${field}, ${operand}, ${at}, ${end}) < 0`,
        ];
        return { end: `skipFar(${at}, ${c.NOT_BLANKS})`, failures, ownCaptures: 2 };
      }
      case c.ELEMENTS:
        return { end: `pieces.elementsEnd(${at}, limit)`, failures: notFound };
      default:
        return {};
    }
  }
}

/** The expressions that read one piece. */
interface PieceSource {
  /** Where its value ends; where it starts, if not given. */
  readonly end?: string;
  readonly statement?: string;
  readonly failures?: readonly string[];
  /** How many more bytes it takes. */
  readonly beyond?: number;
  readonly detail?: string;
  /** Its capture's start, end, type and detail, where they are not those of what it has read. */
  readonly capture?: readonly (string | number)[];
  /** How many captures it makes by itself, in place of the usual one. */
  readonly ownCaptures?: number;
}

export const kernelSource = (words: Int32Array): string => new SourceWriter(words).write();
