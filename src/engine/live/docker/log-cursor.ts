// Turns any number of readings of one container's log into its lines, each given once.
import { LineJoiner } from './line-joiner.js';
import { type LogPiece, PieceReader } from './pieces.js';
import { ResumePoint } from './resume-point.js';
import type { Stamp } from './stamp.js';

export class LogCursor {
  readonly joiner: LineJoiner;
  readonly point: ResumePoint;
  /** Of all that it has been given: how many pieces were new, and the stamp of the first. */
  pieceCount = 0;
  firstStamp: Stamp | undefined;
  /** Whole lines, for the caller to take. Those that came before a fault are here too. */
  lines: LogPiece[] = [];
  private reader = new PieceReader();

  constructor(floor: Stamp | undefined, maxLineSize: number, oversize: (stamp: Stamp) => void) {
    this.point = new ResumePoint(floor);
    this.joiner = new LineJoiner(maxLineSize, oversize);
  }

  /** Starts a reading, and gives the time from which to ask for it. */
  open(): Stamp | undefined {
    this.reader = new PieceReader();
    return this.point.reopen(this.joiner.unfinished);
  }

  add(chunk: Buffer): void {
    this.take(this.reader.read(chunk));
  }

  /** The reading has ended, and was not cut off. */
  end(): void {
    this.take(this.reader.end());
  }

  private take(pieces: Iterable<LogPiece>): void {
    for (const piece of pieces) {
      if (!this.point.isNew(piece)) continue;
      this.pieceCount++;
      this.firstStamp ??= piece.stamp;
      this.joiner.add(piece, this.lines);
    }
  }
}
