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

const entryPoint = (cases: readonly string[]): string => `
@inline export function runBuiltIn(name: i32, into: i32, start: i32): bool {
  reading = into;
  isRefused = false;
  limit = word(into + ${c.TEXT_END});
  const top = word(into + ${c.CAPTURES_END});
  switch (name) {
    ${cases.join('\n')}
    default: return false;
  }
}`;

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

/** The statements that write the words of the next capture. */
function captureStores(place: Place, values: readonly (string | number)[]): string[] {
  return values.map((value, index) => {
    const offset = 4 * (place.captures * c.CAPTURE_SIZE + index);
    return `store<i32>(top << 2, ${value}, MATCHER + ${offset});`;
  });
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
    const cases = starts.map((start, name) => {
      const call = this.call(start, { at: 'start', captures: 0, fail: '' });
      return `case ${name}: return ${call} && !isRefused;`;
    });
    const functions: string[] = [];
    // The map grows while it is walked.
    for (const [step, depth] of this.depths) {
      this.depth = depth;
      const body = this.code(step, { at: 'at', captures: 0, fail: 'return false;' });
      functions.push(`function from${step}(at: i32, top: i32): bool {\n${body}\n}`);
    }
    return [PRELUDE, ...functions, entryPoint(cases)].join('\n');
  }

  /** Whether the function being written is one that most lines reach. */
  private get isHot(): boolean {
    return this.depth <= MAX_HOT_DEPTH;
  }

  private successors(step: number): number[] {
    const { words } = this;
    const operation = words[step + c.OPERATION];
    if (operation === c.ACCEPT || operation === c.REFUSE) return [];
    if (operation !== c.CHOOSE) return [words[step + c.NEXT]];
    const options = step + c.INSTRUCTION_SIZE;
    return [...words.subarray(options, options + words[step + c.MOST])];
  }

  private countUses(step: number): void {
    const uses = this.uses.get(step) ?? 0;
    this.uses.set(step, uses + 1);
    if (uses > 0) return;
    for (const next of this.successors(step)) this.countUses(next);
  }

  /** How many instructions would be written in place from here on, as far as `most`. */
  private sizeOf(step: number, most: number): number {
    let size = 1;
    for (const next of this.successors(step)) {
      if (size > most) break;
      if (this.uses.get(next) === 1) size += this.sizeOf(next, most - size);
    }
    return size;
  }

  private call(step: number, { at, captures }: Place): string {
    if (!this.depths.has(step)) this.depths.set(step, this.depth + 1);
    return `from${step}(${at}, top + ${captures * c.CAPTURE_SIZE})`;
  }

  /** The code that goes on from `step`: its own, unless others share it or `isApart`. */
  private goOn(step: number, place: Place, isApart = false): string {
    const isShared = (this.uses.get(step) ?? 0) > 1 && this.words[step + c.OPERATION] !== c.ACCEPT;
    if (!isShared && !isApart) return this.code(step, place);
    const call = this.call(step, place);
    return `if (${call}) return true;\n${place.fail}`;
  }

  private code(step: number, place: Place): string {
    const operation = this.words[step + c.OPERATION];
    const top = `top + ${place.captures * c.CAPTURE_SIZE}`;
    if (operation === c.ACCEPT) {
      const traits = this.words[step + c.OPERAND];
      return `pieces.accept(reading, ${top}, ${traits}, ${place.at}); return true;`;
    }
    if (operation === c.REFUSE) return 'isRefused = true; return true;';
    return operation === c.CHOOSE ? this.choice(step, place) : this.piece(step, place, top);
  }

  private choice(step: number, place: Place): string {
    const options = `options${step}`;
    const blocks = this.successors(step).map((option, index) => {
      const isApart = index > 0 && this.sizeOf(option, SMALL_OPTION) > SMALL_OPTION;
      const body = this.goOn(option, { ...place, fail: 'break;' }, isApart);
      return `if (${options} & ${1 << index}) do {\n${body}\n} while (false);`;
    });
    const table = this.words[step + c.OPERAND];
    const first = `min(byteAt(${place.at}), ${c.CHOICE_BYTES - 1})`;
    return [`const ${options} = word(${table} + ${first});`, ...blocks, place.fail].join('\n');
  }

  private piece(step: number, place: Place, top: string): string {
    const { words } = this;
    const { at, fail } = place;
    const end = `end${step}`;
    const reader = this.readerOf(step, at, end, top);
    const after = `${end} + ${reader.beyond ?? 0}`;
    const length = words[step + c.LITERAL_LENGTH];
    const check = words[step + c.CHECK];
    const failures = [...(reader.failures ?? [])];
    if (length > 0) {
      const mask = words[step + c.LITERAL_MASK];
      failures.push(`(quadAt(${after}) & ${mask}) !== ${words[step + c.LITERAL]}`);
    }
    if (check !== c.ANY) {
      const inlining = this.isHot ? 'inline.always' : '';
      failures.push(`!${inlining}(passes(${check}, ${at}, ${end}))`);
    }
    const field = words[step + c.FIELD];
    const capture = reader.capture ?? [at, end, words[step + c.VALUE_TYPE], reader.detail ?? 0];
    const isCaptured = field >= 0 && reader.ownCaptures === undefined;
    const stores = isCaptured ? captureStores(place, [field, ...capture]) : [];
    const next = {
      at: `at${step}`,
      captures: place.captures + (reader.ownCaptures ?? Number(isCaptured)),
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

  /** It has the cases of `run`'s switch, in one piece so that the two can be compared. */
  private readerOf(step: number, at: string, end: string, top: string): PieceSource {
    const { words } = this;
    const field = words[step + c.FIELD];
    const type = words[step + c.VALUE_TYPE];
    const operand = words[step + c.OPERAND];
    const least = words[step + c.LEAST];
    const most = words[step + c.MOST];
    const skip = this.isHot ? 'skip' : 'skipFar';
    const notFound = [`${end} < 0`];
    switch (words[step + c.OPERATION]) {
      case c.RUN:
        return {
          end: `${skip}(${at}, ${operand})`,
          failures: [`<u32>(${end} - ${at} - ${least}) > ${most - least}`],
        };
      case c.READ_TIME:
        return { end: `timeEnd(${at})`, failures: notFound, detail: 'timeKind()' };
      case c.TIME_IS:
        return { failures: [`(timeKind() & ${operand}) === 0`] };
      case c.READ_LEVEL:
        return {
          end: `${skip}(${at}, ${operand})`,
          statement: `const level${step} = pieces.levelBetween(${at}, ${end});`,
          failures: [`level${step} < 0`],
          detail: `level${step}`,
        };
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
      case c.ENDPOINT:
        return {
          end: `skipFar(${at}, ${c.NOT_BLANKS})`,
          failures: [`pieces.captureEndpoint(${top}, ${field}, ${operand}, ${at}, ${end}) < 0`],
          ownCaptures: 2,
        };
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
