// The line of JSON or logfmt that the kernel settled last. Values are made only when they are asked
// for.
import type { Parser } from '../formats/parser.js';
import { timeFromBytes } from '../kernel/byte-values.js';
import type { Kernel, KernelCalls, SliceableBuffer } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import {
  END,
  type NodeCandidate,
  type NodeCandidates,
  Nodes,
  STAMP,
  START,
  TYPE,
} from '../kernel/nodes.js';
import { Strings } from '../kernel/strings.js';
import { valueOfBytes } from '../kernel/typed-bytes.js';
import { readName, readString, readTime } from '../record/producers.js';
import { hasGuessedDate, type Instant } from '../time/instant.js';
import { parseTime } from '../time/parse.js';
import type { Level } from '../value/level.js';
import type { Value } from '../value/value.js';

const ROW = m.ROW >> 2;
const MARKS = m.MARKS >> 2;
const FLAGS = m.FLAGS >> 2;
const TAPE_END = m.TAPE_END >> 2;

/** Whether the role is just the candidate's value, where that is a string and is not empty. */
export const isCopiedText = ({ rule }: NodeCandidate<string>): boolean =>
  rule.read === readString || rule.read === readName;

export class KernelRow {
  readonly nodes: Nodes;
  readonly bytes: SliceableBuffer;
  readonly words: Int32Array;
  readonly calls: KernelCalls;
  /** The line's offsets in the kernel's memory, without its line feed. */
  start = 0;
  end = 0;
  /** The root that its keys hang from, which tells its format. */
  root = m.JSON_ROOT;
  /**
   * Whether it was inside a wrapper, and where that wrapper's time is; both ends are 0 if it has
   * none.
   */
  wrapped = false;
  stampStart = 0;
  stampEnd = 0;
  /** The candidate that filled the role that was asked for last. */
  winner: NodeCandidate<unknown> | undefined;
  roleCandidates!: NodeCandidates;
  private marks = [-1, -1];
  private knownCandidates: NodeCandidates | null = null;
  readonly strings: Strings;

  constructor(
    readonly kernel: Kernel,
    private readonly parser: Parser,
  ) {
    this.bytes = kernel.bytes;
    this.words = kernel.words;
    this.calls = kernel.calls;
    this.strings = new Strings(kernel);
    this.nodes = new Nodes(kernel, parser.roles);
  }

  /**
   * Reads a JSON or logfmt line. Gives the offset after its line feed, or 0 if it needs the plain
   * path.
   */
  scan(start: number, isJson: boolean): number {
    const { words } = this;
    const next = isJson ? this.calls.scanJson(start, m.JSON_ROOT) : this.calls.scanLogfmt(start);
    if (next === 0) return this.giveUp();
    const hasOtherMarks = words[MARKS] !== this.marks[0] || words[MARKS + 1] !== this.marks[1];
    if (hasOtherMarks) {
      this.marks[0] = words[MARKS];
      this.marks[1] = words[MARKS + 1];
      this.knownCandidates = this.nodes.candidatesOf(words[MARKS], words[MARKS + 1]);
    }
    if (this.knownCandidates === null) return this.giveUp();
    this.roleCandidates = this.knownCandidates;
    this.root = isJson ? m.JSON_ROOT : m.LOGFMT_ROOT;
    this.start = start;
    this.end = next - 1;
    this.wrapped = false;
    return next;
  }

  private giveUp(): 0 {
    // The row counter is 32 bits wide, and a stale stamp must never come round again.
    if (this.flags & m.CROWDED || this.nodes.crowded || this.words[ROW] < 0) {
      this.nodes.reset();
      this.words[ROW] = 0;
      this.marks = [-1, -1];
    }
    return 0;
  }

  get flags(): number {
    return this.words[FLAGS];
  }

  /**
   * The index of the word after the last on the tape, which lists the row's nodes by their byte
   * offsets.
   */
  get tapeEnd(): number {
    return this.words[TAPE_END] >> 2;
  }

  has(node: number): boolean {
    return this.words[node + STAMP] === this.words[ROW];
  }

  /** Leaves a key out of what is shown or counted, for this row. */
  omit(node: number): void {
    this.words[node + (m.OMIT >> 2)] = this.words[ROW];
  }

  isOmitted(node: number): boolean {
    return this.words[node + (m.OMIT >> 2)] === this.words[ROW];
  }

  /** Whether the node at this word of the tape is an object with fields, which follow it there. */
  hasChildren(tape: number): boolean {
    const { words } = this;
    return (
      words[(words[tape] + m.TYPE) >> 2] === m.OBJECT &&
      tape + 1 < this.tapeEnd &&
      words[(words[tape + 1] + m.PARENT) >> 2] === words[tape]
    );
  }

  /** Adds a wrapper's string to the row, unless the row has that key. */
  attach(node: number, start: number, end: number): void {
    const { words } = this;
    if (this.has(node)) return;
    words[node + STAMP] = words[ROW];
    words[node + START] = start;
    words[node + END] = end;
    words[node + TYPE] = m.STRING;
    words[words[TAPE_END] >> 2] = node << 2;
    words[TAPE_END] += 4;
  }

  value(node: number): Value {
    const { words } = this;
    const start = words[node + START];
    const end = words[node + END];
    const type = words[node + TYPE];
    if (type === m.STRING) return this.strings.at(node >> 4, start, end);
    return valueOfBytes(this.bytes, type, start, end);
  }

  time(): Instant | undefined {
    const { words, bytes, parser } = this;
    const candidates = this.roleCandidates.time;
    for (let i = 0; i < candidates.length; i++) {
      const candidate = candidates[i];
      const { node } = candidate;
      const quick =
        candidate.rule.read === readTime
          ? timeFromBytes(bytes, words[node + START], words[node + END], !parser.clock.unit)
          : undefined;
      const time = quick ?? this.read(candidate);
      this.winner = candidate;
      if (!time) continue;
      if (hasGuessedDate(time) && this.wrapped && this.stampEnd !== 0) break;
      if (time.guess && time.guess !== 'year') parser.remark(time.guess);
      return time;
    }
    this.winner = undefined;
    if (!this.wrapped || this.stampEnd === 0) return undefined;
    return (
      timeFromBytes(bytes, this.stampStart, this.stampEnd, false) ??
      parseTime(bytes.utf8Slice(this.stampStart, this.stampEnd), parser.clock)
    );
  }

  level(): Level | undefined {
    const candidates = this.roleCandidates.level;
    for (let i = 0; i < candidates.length; i++) {
      const candidate = candidates[i];
      const value = this.value(candidate.node);
      let level = candidate.known.get(value);
      if (level === undefined) {
        level = this.read(candidate) ?? null;
        if (candidate.known.size < 100) candidate.known.set(value, level);
      }
      this.winner = candidate;
      if (level !== null) return level;
    }
    this.winner = undefined;
    return undefined;
  }

  text(candidates: readonly NodeCandidate<string>[]): string | undefined {
    for (let i = 0; i < candidates.length; i++) {
      const text = this.read(candidates[i]);
      this.winner = candidates[i];
      if (text !== undefined) return text;
    }
    this.winner = undefined;
    return undefined;
  }

  private read<Result>({ rule, node, secondNode }: NodeCandidate<Result>): Result | undefined {
    return rule.read(
      this.value(node),
      this.parser,
      secondNode ? this.value(secondNode) : undefined,
    );
  }
}
