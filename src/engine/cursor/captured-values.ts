// Values and times from the captures in the kernel's memory, as `formats/captures.ts` makes them
// from text.
import { capturedTime, capturedValue } from '../formats/captures.js';
import { bareValue } from '../formats/logfmt.js';
import * as c from '../formats/matcher/codes.js';
import { CONSTANTS } from '../formats/program/tables.js';
import { bareNumberFromBytes, mayBeTyped, timeFromBytes } from '../kernel/byte-values.js';
import type { Kernel, SliceableBuffer } from '../kernel/kernel.js';
import * as m from '../kernel/memory-map.js';
import { MinuteCache } from '../kernel/minute-cache.js';
import { FIRST_OTHER_KEY, OTHER_KEYS, type Strings } from '../kernel/strings.js';
import type { Instant } from '../time/instant.js';
import type { Clock } from '../time/parse.js';
import type { Value } from '../value/value.js';

export class CapturedValues {
  /** The matcher's memory. */
  readonly words: Int32Array;
  private readonly bytes: SliceableBuffer;
  /** A line and its wrapper each have a spelling of their own. */
  private readonly minutes: readonly MinuteCache[];

  constructor(
    kernel: Kernel,
    private readonly strings: Strings,
    clock: Clock,
  ) {
    this.bytes = kernel.bytes;
    this.words = kernel.words.subarray(m.MATCHER >> 2);
    this.minutes = [0, 1].map(() => new MinuteCache(kernel.bytes, clock, capturedTime));
  }

  /** `key` tells what it is the value of. */
  text(capture: number, key: number): string {
    return this.strings.at(
      FIRST_OTHER_KEY + (key % OTHER_KEYS),
      this.words[capture + c.START],
      this.words[capture + c.END],
    );
  }

  value(capture: number, key: number): Value {
    const { words } = this;
    const type = words[capture + c.TYPE];
    if (type === c.TEXT) return this.text(capture, key);
    if (type === c.CONSTANT) return CONSTANTS[words[capture + c.START]];
    if (type === c.BARE) {
      return this.bareValue(words[capture + c.START], words[capture + c.END], key);
    }
    return capturedValue(this.text(capture, key), type);
  }

  bareValue(start: number, end: number, key: number): Value {
    const number = bareNumberFromBytes(this.bytes, start, end);
    if (!Number.isNaN(number)) return number;
    const text = this.strings.at(FIRST_OTHER_KEY + (key % OTHER_KEYS), start, end);
    return mayBeTyped(this.bytes, start, end) ? bareValue(text) : text;
  }

  time(capture: number, isWrappers: boolean): Instant | undefined {
    const start = this.words[capture + c.START];
    const end = this.words[capture + c.END];
    const quick =
      this.bytes[start + 10] === 0x54 ? timeFromBytes(this.bytes, start, end, false) : undefined;
    return quick ?? this.minutes[Number(isWrappers)].timeAt(start, end);
  }
}
