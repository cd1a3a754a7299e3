// Finds where an input may be cut, so that its parts can be read apart.
import { isUtf8 } from 'node:buffer';
import { AWAITS_LINE } from '../formats/matcher/codes.js';
import { alwaysOpens } from '../formats/matcher/grouping.js';
import type { Parser } from '../formats/parser.js';
import { stripColour } from '../value/level.js';
import { SPLIT_LINE_PATIENCE, STREAM_PATIENCE } from './framer.js';
import { fromWindows1252, isBlank, lineText } from './line.js';
import { isIndented, traitsOf } from './traits.js';
import { BARE_STREAM, findWrapper, mayBeSplit, type Wrapper, wrapperUnder } from './wrappers.js';

const LF = 0x0a;
const DOCKER_START = Buffer.from('{"log":');
/** Checking a wrapped line reads 128 lines, so a search gives up after this many. */
const MAX_WRAPPED_TRIES = 16;

/**
 * Finds cuts: line starts at which the framer ends all that it holds, whatever came before. Reading
 * the two sides of a cut apart gives the same records as reading them together. A line that may be
 * one is not always found.
 */
export class CutFinder {
  constructor(
    private readonly parser: Parser,
    private readonly groups: boolean,
  ) {}

  /**
   * The last cut in `bytes` that is after `from` and before `to`, or -1. Bytes before `from` are
   * not looked at.
   */
  lastCut(bytes: Buffer, from: number, to: number, wrappedTries = MAX_WRAPPED_TRIES): number {
    let tries = wrappedTries;
    let end = to > from ? bytes.lastIndexOf(LF, to - 1) : -1;
    while (end > from) {
      const start = bytes.lastIndexOf(LF, end - 1) + 1;
      if (start <= from) break;
      const verdict = this.judge(bytes, from, start, end);
      if (verdict === true) return start;
      if (verdict === 'wrapped') {
        if (tries <= 0) break;
        const streamsOpen = this.streamsOpenAfresh(bytes, from, start, to);
        if (streamsOpen) return start;
        if (streamsOpen === false) tries--;
      }
      end = start - 1;
    }
    return -1;
  }

  /** Whether the whole line at `start` is a cut by itself and the line above it. */
  isCut(bytes: Buffer, from: number, start: number): boolean {
    return start > from && this.judge(bytes, from, start, bytes.indexOf(LF, start)) === true;
  }

  private judge(bytes: Buffer, from: number, start: number, end: number): boolean | 'wrapped' {
    const above = bytes[start - 2] === 0x0d ? start - 3 : start - 2;
    const mayBeDocker =
      bytes[start + 5] === 0x22 &&
      DOCKER_START.compare(bytes, start, Math.min(end, start + 7)) === 0;
    const isBetweenObjects = bytes[start] === 0x7b && above >= from && bytes[above] === 0x7d;
    if (isBetweenObjects && !mayBeDocker) return true;
    const text = textAt(bytes, start, end);
    const wrapper = this.wrapperOf(text);
    if (wrapper && wrapper.streamKey !== BARE_STREAM) return 'wrapped';
    if (!this.groups) return !isBlank(text);
    for (const line of linesBefore(bytes, from, start, 4)) {
      const previous = this.wrapperOf(line)?.payload ?? line;
      if (!isBlank(previous)) return this.opensAfter(wrapper?.payload ?? text, previous);
    }
    return false;
  }

  private wrapperOf(text: string): Wrapper | undefined {
    return wrapperUnder(this.parser.options, text);
  }

  private opensAfter(line: string, previous: string): boolean {
    const text = stripColour(line);
    if (isBlank(text) || isIndented(text) || mayAwaitValue(previous)) return false;
    if (text[0] === '{' && stripColour(previous).trimEnd().endsWith('}')) return true;
    // These may go on with JSON, a trace or a journald entry.
    if (/^(?:[,:\]}"]|\[\s*(?:\{|$)|[A-Z_][A-Z\d_]*(?:=|$))/.test(text)) return false;
    const opens =
      alwaysOpens(this.parser.bareTraits(text) ?? 0) || alwaysOpens(this.traitsOf(text));
    if (!opens) return false;
    const above = stripColour(previous);
    const traitsAbove = this.parser.bareTraits(above) ?? this.traitsOf(above);
    return (traitsAbove & AWAITS_LINE) === 0;
  }

  private traitsOf(text: string): number {
    return isBlank(text) ? 0 : traitsOf(text, this.parser.line(text));
  }

  /**
   * Whether every stream that may hold an entry starts a new one next. Undefined if there are too
   * few lines to tell.
   */
  private streamsOpenAfresh(
    bytes: Buffer,
    from: number,
    start: number,
    to: number,
  ): boolean | undefined {
    const after = linesFrom(bytes, start, to, STREAM_PATIENCE);
    if (after.length < STREAM_PATIENCE) return undefined;
    const before = linesBefore(bytes, from, start, STREAM_PATIENCE + 1);
    if (before.length <= STREAM_PATIENCE || isBlank(before[0]) || mayAwaitValue(before[0])) {
      return false;
    }
    if (this.holdsSplitLine(bytes, from, start)) return false;
    const latest = new Map<string, Wrapper>();
    for (const wrapper of before.reverse().map(findWrapper)) {
      if (wrapper) latest.set(wrapper.streamKey, wrapper);
    }
    return after.every((text) => {
      const next = findWrapper(text);
      const last = next && latest.get(next.streamKey);
      if (!last) return true;
      latest.delete(next.streamKey);
      if (last.partial || isBlank(last.payload)) return false;
      if (next.partial && next.payload[0] !== '{') return false;
      return this.opensAfter(next.payload, last.payload);
    });
  }

  /** Whether a line that was split, not far above `start`, may still wait for its last piece. */
  private holdsSplitLine(bytes: Buffer, from: number, start: number): boolean {
    const edge = start - SPLIT_LINE_PATIENCE - 2;
    const seesAll = edge >= from;
    if (seesAll) {
      // What tells a piece is ASCII, so the lines need no decoding.
      const wholeLines = bytes.toString('latin1', edge, start).split('\n').slice(1);
      if (!wholeLines.some(mayBeSplit)) return false;
    }
    const ended = new Set<string>();
    for (const text of linesBefore(bytes, Math.max(from, edge), start, Infinity)) {
      const wrapper = findWrapper(text);
      if (!wrapper || wrapper.streamKey === BARE_STREAM) {
        if (isBlank(text)) continue;
        return false;
      }
      if (wrapper.partial && !ended.has(wrapper.streamKey)) return true;
      ended.add(wrapper.streamKey);
    }
    return !seesAll;
  }
}

/**
 * After any other character, a line that starts with a value cannot go on with the JSON above it.
 */
const mayAwaitValue = (line: string): boolean => {
  const text = stripColour(line).trimEnd();
  return text === '' || '[,:'.includes(text[text.length - 1]);
};

function textAt(bytes: Buffer, start: number, end: number): string {
  const line = bytes.subarray(start, end);
  return lineText(isUtf8(line) ? line.toString() : fromWindows1252(line.toString('latin1')));
}

/** Up to `count` whole lines from `start` on that end before `to`. */
function linesFrom(bytes: Buffer, start: number, to: number, count: number): string[] {
  const lines: string[] = [];
  for (let at = start; lines.length < count; ) {
    const end = bytes.indexOf(LF, at);
    if (end < 0 || end >= to) break;
    lines.push(textAt(bytes, at, end));
    at = end + 1;
  }
  return lines;
}

/** Up to `count` whole lines above `start`, nearest first. */
function linesBefore(bytes: Buffer, from: number, start: number, count: number): string[] {
  const lines: string[] = [];
  for (let end = start - 1; lines.length < count && end > from; ) {
    const lineStart = bytes.lastIndexOf(LF, end - 1) + 1;
    if (lineStart <= from) break;
    lines.push(textAt(bytes, lineStart, end));
    end = lineStart - 1;
  }
  return lines;
}
