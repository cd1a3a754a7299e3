// Holds the lines of JSON that has not ended yet, and cuts an array into its elements.
import { stripColour } from '../value/level.js';
import { JsonTracker, type TextPosition } from './json-tracker.js';
import type { Line, LinePiece } from './line.js';

/** What a line made of the JSON value that was open. */
export type Progress = 'open' | 'done' | 'broken';

/** A JSON object that spans lines, or a top-level array, while it is being read. */
export class OpenJson {
  private readonly tracker = new JsonTracker();
  /** The lines that are not yet part of a finished element. */
  held: LinePiece[] = [];
  /** How many pieces came before `held`. */
  private passed = 0;
  private heldSize = 0;
  /** An array is one of records once its first element turns out to be an object. */
  private accepted = false;
  /** The first line of a value that outgrew the limit. Its lines are no longer held. */
  oversized: Line | undefined;
  /** The elements that the last line finished, each as a line of its own. */
  elements: LinePiece[] = [];

  constructor(
    readonly isArray: boolean,
    readonly wrapped: boolean,
    private readonly maxSize: number,
  ) {}

  get tooDeep(): boolean {
    return this.tracker.tooDeep;
  }

  /** A broken line is not kept. */
  feed(piece: LinePiece): Progress {
    const text = stripColour(piece.text);
    this.elements = [];
    if (!this.tracker.feed(text, this.passed + this.held.length)) return 'broken';
    this.held.push(text === piece.text ? piece : { ...piece, text });
    this.heldSize += text.length;
    if (this.isArray && !this.takeElements()) {
      this.held.pop();
      return 'broken';
    }
    if (this.heldSize > this.maxSize || this.oversized) {
      this.oversized ??= this.held[0]?.lines[0];
      this.release(this.held.length);
    }
    return this.tracker.done ? 'done' : 'open';
  }

  private takeElements(): boolean {
    const { elements, betweenElements, done } = this.tracker;
    const whole = elements.filter(([[piece]]) => piece >= this.passed);
    if (!this.accepted && !this.oversized) {
      const [first] = whole;
      if (!first) return !done;
      const [[index, offset]] = first;
      if (this.held[index - this.passed].text[offset] !== '{') return false;
    }
    this.accepted = true;
    const last = this.held[this.held.length - 1];
    let counted = 0;
    let bytes = last.lines[0].start;
    const byteAt = ([index, offset]: TextPosition): number => {
      const piece = this.held[index - this.passed];
      if (piece !== last) return piece.lines[0].start + byteLength(piece, 0, offset);
      bytes += byteLength(piece, counted, offset);
      counted = offset;
      return bytes;
    };
    this.elements = whole.map(([start, end]) => this.slice(start, end, byteAt(start), byteAt(end)));
    if (elements.length) this.oversized = undefined;
    if (betweenElements || done) this.release(this.held.length);
    else if (this.tracker.elementStart[0] >= this.passed) this.trimTo(this.tracker.elementStart);
    return true;
  }

  private slice(
    [first, from]: TextPosition,
    [last, to]: TextPosition,
    start: number,
    end: number,
  ): LinePiece {
    const pieces = this.held.slice(first - this.passed, last - this.passed + 1);
    const text = pieces
      .map((piece, index) => {
        const isFirst = index === 0;
        const isLast = index === pieces.length - 1;
        return piece.text.slice(isFirst ? from : 0, isLast ? to : undefined);
      })
      .join('\n');
    return {
      text,
      wrapper: undefined,
      lines: [{ number: pieces[0].lines[0].number, start, end, raw: text, legacyBytes: undefined }],
    };
  }

  /** Lets go of all before the open element, so that only it comes out as text if it is torn. */
  private trimTo([index, offset]: TextPosition): void {
    this.release(index - this.passed);
    const [piece] = this.held;
    if (piece.text.slice(0, offset).trim() === '') return;
    const [line] = piece.lines;
    const rest = this.slice(
      [index, offset],
      [index, piece.text.length],
      line.start + byteLength(piece, 0, offset),
      line.end,
    );
    this.held[0] = rest;
    this.heldSize -= offset;
    this.tracker.elementStart = [index, 0];
  }

  private release(count: number): void {
    for (const piece of this.held.splice(0, count)) this.heldSize -= piece.text.length;
    this.passed += count;
  }
}

function byteLength({ text, lines }: LinePiece, from: number, to: number): number {
  return lines[0].legacyBytes === undefined ? Buffer.byteLength(text.slice(from, to)) : to - from;
}
