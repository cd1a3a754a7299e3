// Remembers how far a container's log has been read, so that it can be opened again with no piece
// lost or repeated. Stamps rise within a stream, but not from one stream to the other.
import type { LogPiece, StreamName } from './pieces.js';
import { addSeconds, earliestOf, latestOf, type Stamp } from './stamp.js';

interface Mark {
  stamp: Stamp;
  /** How many pieces have borne it. */
  count: number;
  /** How many of those this reading has still to pass; undefined once it is past them all. */
  toSkip: number | undefined;
}

/** How far one stream's stamps may lag behind the other's, in seconds. */
const MAX_LAG = 1;

export class ResumePoint {
  private readonly marks = new Map<StreamName, Mark>();

  /** Nothing before `floor` is wanted. */
  constructor(private floor: Stamp | undefined) {}

  raiseFloor(stamp: Stamp | undefined): void {
    this.floor = latestOf(this.floor, stamp);
  }

  /** Starts another reading, and gives its `since`. `unfinished` is of a line that awaits more. */
  reopen(unfinished: Stamp | undefined): Stamp | undefined {
    const marks = [...this.marks.values()];
    for (const mark of marks) mark.toSkip = mark.count;
    const newest = latestOf(...marks.map(({ stamp }) => stamp));
    return latestOf(this.floor, earliestOf(unfinished, newest && addSeconds(newest, -MAX_LAG)));
  }

  /** False for a piece that an earlier reading gave. */
  isNew({ stream, stamp }: LogPiece): boolean {
    const mark = this.marks.get(stream);
    if (!mark) {
      this.marks.set(stream, { stamp, count: 1, toSkip: undefined });
      return true;
    }
    if (mark.toSkip !== undefined && stamp < mark.stamp) return false;
    if (mark.toSkip && stamp === mark.stamp) {
      mark.toSkip--;
      return false;
    }
    mark.count = stamp === mark.stamp ? mark.count + 1 : 1;
    mark.stamp = stamp;
    mark.toSkip = undefined;
    return true;
  }
}
