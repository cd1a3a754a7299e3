// Reads a time of any spelling by its likeness to the last one: most differ from it only in their
// seconds.
import type { Instant } from '../time/instant.js';
import type { Clock } from '../time/parse.js';
import type { SliceableBuffer } from './kernel.js';

const SECONDS = /(?<=(?:^|\D)\d\d?:\d\d:)([0-5]\d)(?:[.,]\d{1,9})?(?!\d|[:.,]\d)/;
const POWERS_OF_TEN = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

type TimeReader = (text: string, clock: Clock) => Instant | undefined;

export class MinuteCache {
  /** The bytes of the last time that was read in full; none if it cannot serve as a model. */
  private readonly model = new Uint8Array(128);
  private length = -1;
  /** Where in it the seconds start, and where they end with their fraction. */
  private secondsStart = 0;
  private secondsEnd = 0;
  private minute: Instant | undefined;
  private latest = 0;

  constructor(
    private readonly bytes: SliceableBuffer,
    private readonly clock: Clock,
    private readonly read: TimeReader,
  ) {}

  timeAt(start: number, end: number): Instant | undefined {
    const mayBeLikeModel = end - start === this.length && this.clock.latest === this.latest;
    const quick = mayBeLikeModel ? this.likeModel(start) : undefined;
    return quick ?? this.learn(start, end);
  }

  private likeModel(start: number): Instant | undefined {
    const { bytes, model, secondsStart, secondsEnd } = this;
    const mark = secondsStart + 2;
    let digits = 0;
    for (let at = 0; at < this.length; at++) {
      const byte = bytes[start + at];
      const varies = at >= secondsStart && at < secondsEnd && at !== mark;
      const fits = varies ? byte >= 0x30 && byte <= 0x39 : byte === model[at];
      if (!fits) return undefined;
      if (varies && at > mark) digits = digits * 10 + byte - 0x30;
    }
    const seconds =
      (bytes[start + secondsStart] - 0x30) * 10 + bytes[start + secondsStart + 1] - 0x30;
    if (seconds > 59) return undefined;
    const { sec, guess } = this.minute as Instant;
    const nano = digits === 0 ? 0 : digits * POWERS_OF_TEN[secondsEnd - mark - 1];
    return guess
      ? { kind: 'instant', sec: sec + seconds, nano, guess }
      : { kind: 'instant', sec: sec + seconds, nano };
  }

  private learn(start: number, end: number): Instant | undefined {
    const text = this.bytes.utf8Slice(start, end);
    const time = this.read(text, this.clock);
    this.length = -1;
    const isAscii = text.length === end - start;
    if (!time || !isAscii || text.length > this.model.length) return time;
    const found = SECONDS.exec(text);
    if (!found) return time;
    const seconds = Number(found[1]);
    if (!this.isSteady(text, found.index, time, seconds)) return time;
    this.model.set(this.bytes.subarray(start, end));
    this.length = end - start;
    this.secondsStart = found.index;
    this.secondsEnd = found.index + found[0].length;
    this.minute = { ...time, sec: time.sec - seconds };
    this.latest = this.clock.latest;
    return time;
  }

  /** Whether all of the minute is read alike. A guess at the date may turn within it. */
  private isSteady(text: string, at: number, time: Instant, seconds: number): boolean {
    const mayTurn = time.guess !== undefined || /^\d\d?[-/.]\d/.test(text);
    if (!mayTurn) return true;
    const [first, last] = ['00', '59'].map((other) =>
      this.read(text.slice(0, at) + other + text.slice(at + 2), this.clock),
    );
    if (first?.sec !== time.sec - seconds) return false;
    return last?.sec === first.sec + 59 && first.guess === last.guess;
  }
}
