// Checks one JSON value that arrives a line at a time, so that a torn one is found out at the first
// line that breaks it.
import { JsonReader, MAX_JSON_DEPTH } from '../value/json.js';

type Expecting = 'value' | 'first-value' | 'key' | 'first-key' | 'colon' | 'separator' | 'nothing';

const mayClose = (expecting: Expecting): boolean =>
  expecting === 'separator' || expecting === 'first-key' || expecting === 'first-value';

/** A place in the text that was fed: which piece, and an offset in it. */
export type TextPosition = readonly [piece: number, offset: number];

export class JsonTracker {
  private readonly open: number[] = [];
  private expecting: Expecting = 'value';
  /** Where the latest element of a top-level array starts. */
  elementStart: TextPosition = [0, 0];
  /** The complete elements of a top-level array that the last piece closed. */
  elements: (readonly [start: TextPosition, end: TextPosition])[] = [];
  tooDeep = false;

  get done(): boolean {
    return this.expecting === 'nothing';
  }

  /** Whether it stands between the elements of a top-level array. */
  get betweenElements(): boolean {
    return this.open.length === 1 && this.open[0] === 0x5b;
  }

  /** False if the text cannot continue the value. No token spans two pieces. */
  feed(text: string, piece: number): boolean {
    const reader = new JsonReader(text);
    this.elements = [];
    for (let code = reader.peek(); !Number.isNaN(code); code = reader.peek()) {
      if (!this.step(reader, code, piece)) return false;
    }
    return true;
  }

  private step(reader: JsonReader, code: number, piece: number): boolean {
    const { expecting, open } = this;
    const top = open.at(-1) ?? 0;
    // In ASCII each closing bracket is two after its opening one.
    if (code === top + 2 && mayClose(expecting)) {
      open.pop();
      reader.at++;
      return this.valueEnded(piece, reader.at);
    }
    switch (expecting) {
      case 'nothing':
        // A comma after the value is what `head` leaves of an array.
        reader.at++;
        return code === 0x2c;
      case 'separator':
        reader.at++;
        this.expecting = top === 0x7b ? 'key' : 'value';
        return code === 0x2c;
      case 'colon':
        reader.at++;
        this.expecting = 'value';
        return code === 0x3a;
      case 'key':
      case 'first-key':
        this.expecting = 'colon';
        return code === 0x22 && reader.value() !== undefined;
      default:
        if (this.betweenElements) this.elementStart = [piece, reader.at];
        if (code !== 0x7b && code !== 0x5b) {
          return reader.value() !== undefined && this.valueEnded(piece, reader.at);
        }
        reader.at++;
        this.expecting = code === 0x7b ? 'first-key' : 'first-value';
        open.push(code);
        this.tooDeep = open.length > MAX_JSON_DEPTH;
        return !this.tooDeep;
    }
  }

  private valueEnded(piece: number, offset: number): true {
    if (this.betweenElements) this.elements.push([this.elementStart, [piece, offset]]);
    this.expecting = this.open.length ? 'separator' : 'nothing';
    return true;
  }
}
