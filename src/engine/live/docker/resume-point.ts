// Remembers how far a container's log has been read, so that each piece is given once: when the log
// is opened again, and when the engine itself goes back, as Docker 20.10 does at a rotation. Stamps
// rise within a stream, but not from one stream to the other.
import type { LogPiece, StreamName } from './pieces.js';
import { addSeconds, earliestOf, latestOf, nanosInDay, type Stamp } from './stamp.js';

/** How far one stream's stamps may lag behind the other's, in seconds. */
const MAX_LAG = 1;
/** At least so many stamps are remembered, and at most twice as many. */
const REMEMBERED_STAMPS = 8192;
/** A clock that has ticked in less than this never gives two lines one stamp. */
const FINE_TICK_NANOS = 100_000;

class StreamMark {
  stamp: Stamp = '';
  /** How many pieces have borne the stamp. */
  private count = 0;
  private firstText = '';
  private endsLine = true;
  /** How many of those pieces are still to be passed; undefined once the reading is past them. */
  private toSkip: number | undefined;
  private nanos = 0;
  private hasFineClock = false;
  private recent = new Set<number>();
  private earlier = new Set<number>();

  rewind(): void {
    this.toSkip = this.count;
  }

  isNew(piece: LogPiece): boolean {
    const { stamp } = piece;
    if (!this.toSkip && this.startsReplay(piece)) this.rewind();
    if (this.toSkip !== undefined && stamp < this.stamp) return false;
    if (this.toSkip && stamp === this.stamp) {
      this.toSkip--;
      return false;
    }
    this.note(piece);
    return true;
  }

  /** An earlier stamp alone is no proof, since the clock may have been set back. */
  private startsReplay({ stamp, text }: LogPiece): boolean {
    if (stamp > this.stamp) return false;
    if (stamp === this.stamp) {
      const isUnique = this.hasFineClock && !stamp.endsWith('000Z');
      return isUnique && this.endsLine && text === this.firstText;
    }
    const nanos = nanosInDay(stamp);
    return this.recent.has(nanos) || this.earlier.has(nanos);
  }

  private note({ stamp, text }: LogPiece): void {
    this.toSkip = undefined;
    this.endsLine = text.endsWith('\n');
    this.count++;
    if (stamp === this.stamp) return;
    const nanos = nanosInDay(stamp);
    this.hasFineClock ||= this.stamp !== '' && Math.abs(nanos - this.nanos) < FINE_TICK_NANOS;
    this.stamp = stamp;
    this.nanos = nanos;
    this.count = 1;
    this.firstText = text;
    if (this.recent.size === REMEMBERED_STAMPS) {
      this.earlier = this.recent;
      this.recent = new Set();
    }
    this.recent.add(nanos);
  }
}

export class ResumePoint {
  private readonly marks: Readonly<Record<StreamName, StreamMark>> = {
    stdout: new StreamMark(),
    stderr: new StreamMark(),
  };

  /** Nothing before `floor` is wanted. */
  constructor(private floor: Stamp | undefined) {}

  raiseFloor(stamp: Stamp | undefined): void {
    this.floor = latestOf(this.floor, stamp);
  }

  /** Starts another reading, and gives its `since`. `unfinished` is of a line that awaits more. */
  reopen(unfinished: Stamp | undefined): Stamp | undefined {
    const marks = Object.values(this.marks);
    for (const mark of marks) mark.rewind();
    const newest = latestOf(...marks.map(({ stamp }) => stamp || undefined));
    return latestOf(this.floor, earliestOf(unfinished, newest && addSeconds(newest, -MAX_LAG)));
  }

  /** False for a piece that has been given before. */
  isNew(piece: LogPiece): boolean {
    return this.marks[piece.stream].isNew(piece);
  }
}
