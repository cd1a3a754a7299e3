// Joins the pieces of a container's long lines, stream by stream.
import type { LogPiece, StreamName } from './pieces.js';
import { earliestOf, type Stamp } from './stamp.js';

interface OpenLine {
  readonly stamp: Stamp;
  text: string;
  /** In bytes. It goes on growing when the text has been given up. */
  size: number;
  /** Whether its last piece was full, so that more is likely to come. */
  isFull: boolean;
}

const FULL_PIECE_SIZE = 16 * 1024;

/** It gives whole lines in the shape of pieces, less their line feeds. */
export class LineJoiner {
  private readonly open = new Map<StreamName, OpenLine>();

  /** A line of over `maxSize` bytes is left out, and `oversize` is told. */
  constructor(
    private readonly maxSize: number,
    private readonly oversize: (stamp: Stamp) => void,
  ) {}

  /** The stamp of the oldest line that awaits more. */
  get unfinished(): Stamp | undefined {
    return earliestOf(...[...this.open.values()].map(({ stamp }) => stamp));
  }

  /** Whether some line has stopped short with no line feed, as the last of a run may. */
  get hasStub(): boolean {
    return [...this.open.values()].some(({ isFull }) => !isFull);
  }

  add({ stream, stamp, text }: LogPiece, into: LogPiece[]): void {
    if (this.open.get(stream)?.stamp !== stamp) this.finish(stream, into);
    const line = this.open.get(stream) ?? { stamp, text: '', size: 0, isFull: false };
    const ends = text.endsWith('\n');
    const added = ends ? text.slice(0, -1) : text;
    line.size += added.length;
    line.text = line.size > this.maxSize ? '' : line.text + added;
    line.isFull = text.length >= FULL_PIECE_SIZE;
    this.open.set(stream, line);
    if (ends) this.finish(stream, into);
  }

  finishStubs(into: LogPiece[]): void {
    for (const [stream, { isFull }] of this.open) if (!isFull) this.finish(stream, into);
  }

  finishAll(into: LogPiece[]): void {
    for (const stream of this.open.keys()) this.finish(stream, into);
  }

  private finish(stream: StreamName, into: LogPiece[]): void {
    const line = this.open.get(stream);
    if (!line) return;
    this.open.delete(stream);
    const { stamp, text, size } = line;
    if (size > this.maxSize) this.oversize(stamp);
    // Some drivers store several lines as one piece.
    else for (const one of text.split('\n')) into.push({ stream, stamp, text: one });
  }
}
