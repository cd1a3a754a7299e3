// A text line and the lines that belong to it.
import * as c from '../formats/matcher/codes.js';
import {
  continueEntry,
  ENDED,
  IN_FRAMES,
  MAX_ENTRY_LINES,
  mayTakeException,
  stateAfterHead,
} from '../formats/matcher/grouping.js';
import { readTextEntry, type TextContext } from '../formats/text.js';
import type { Content } from '../record/record.js';
import { stripColour } from '../value/level.js';
import { fieldsOf, mergeFields, withoutField } from '../value/value.js';
import type { LinePiece } from './line.js';
import { secondsBetween } from './wrappers.js';

/**
 * A program writes an entry's lines at once. One that the runtime stamped this much later is
 * another event.
 */
const MAX_GAP_SECONDS = 10;

export class TextGroup {
  readonly pieces: LinePiece[];
  /** Blank lines belong to the group only if it goes on after them. */
  blanks: LinePiece[] = [];
  private state: number;
  private readonly level: number;

  /** `traits` are the matcher's, here and below. */
  constructor(
    head: LinePiece,
    private readonly content: Content,
    private readonly traits: number,
  ) {
    this.pieces = [head];
    this.state = stateAfterHead(traits);
    this.level = content.level ?? c.NONE;
  }

  get isFull(): boolean {
    return this.pieces.length + this.blanks.length >= MAX_ENTRY_LINES;
  }

  private get last(): LinePiece {
    return this.pieces[this.pieces.length - 1];
  }

  /**
   * Whether its last line closes with a brace, so that one which opens next starts something new.
   */
  get endsInBrace(): boolean {
    return stripColour(this.last.text).trimEnd().endsWith('}');
  }

  /** Takes a line, if it belongs here. */
  take(piece: LinePiece, traits: number): boolean {
    // A line that lacks the stamp of the one above is the same program going on.
    const lacksStamp = piece.wrapper === undefined && this.pieces[0].wrapper !== undefined;
    const state = continueEntry(
      this.state,
      lacksStamp ? this.traits | c.ABSORBS : this.traits,
      this.level,
      traits,
    );
    if (state === ENDED || this.isFull) return false;
    if (secondsBetween(this.last.wrapper, piece.wrapper) > MAX_GAP_SECONDS) return false;
    this.state = state;
    this.add(piece);
    return true;
  }

  /** Whether a line that names an exception belongs here if a frame follows it. */
  mayTakeException(traits: number): boolean {
    return !this.isFull && mayTakeException(this.state, this.traits, this.level, traits);
  }

  takeException(exception: LinePiece, frame: LinePiece): void {
    this.add(exception);
    this.add(frame);
    this.state = IN_FRAMES;
  }

  private add(piece: LinePiece): void {
    this.pieces.push(...this.blanks, piece);
    this.blanks = [];
  }

  /**
   * The head's record with the other lines as its `stack`, or that of a layout of several lines.
   */
  finish(context: TextContext): Content {
    const { pieces } = this;
    if (pieces.length === 1) return this.content;
    const lines = pieces.map(({ text }) => stripColour(text));
    const whole =
      this.traits & c.SPANS_LINES ? readTextEntry(lines.join('\n'), context) : undefined;
    const { content, stack } = whole ?? { content: this.content, stack: lines.slice(1).join('\n') };
    if (stack !== undefined) {
      content.fields = mergeFields(
        withoutField(content.fields, 'stack'),
        fieldsOf([['stack', stack]]),
      );
    }
    const below = pieces.slice(1).map(({ wrapper }, index) => {
      const front = wrapper?.front ?? '';
      return `\n${front}${lines[index + 1]}`;
    });
    content.firstLine = this.content.firstLine;
    content.text = this.content.text === undefined ? undefined : this.content.text + below.join('');
    return content;
  }
}
