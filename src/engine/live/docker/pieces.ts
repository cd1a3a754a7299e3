// Cuts the bytes of a container's log into the pieces that the engine stored.
import { LqError } from '../../../grammar/errors.js';
import { readStamp, type Stamp } from './stamp.js';

export type StreamName = 'stdout' | 'stderr';

/** A line, or up to 16 KiB of one. All the pieces of a line have the stamp of the first. */
export interface LogPiece {
  readonly stream: StreamName;
  readonly stamp: Stamp;
  /** A byte to a character, since a cut may fall inside UTF-8. The last piece ends in LF. */
  readonly text: string;
}

const HEADER_SIZE = 8;
const STDERR_FRAME = 2;
const ERROR_FRAME = 3;
/** No driver stores a piece anywhere near this size. */
const MAX_PIECE_SIZE = 64 * 2 ** 20;
/** With an offset in place of `Z`, and the space after it. */
const MAX_STAMP_SIZE = 36;

const garbled = (what: string): LqError =>
  new LqError(`the engine sent a log that cannot be read: ${what}`);

/** The stamp at the start of a piece, as it is written there, with its space. */
function stampIn(text: string): { stamp: Stamp; written: string } {
  const written = text.slice(0, text.indexOf(' ') + 1);
  const stamp = written.length > MAX_STAMP_SIZE ? undefined : readStamp(written.slice(0, -1));
  if (stamp === undefined) throw garbled('a line has no time in front');
  return { stamp, written };
}

/**
 * A container with a terminal has no frames. Its first byte tells, since it is then a digit of a
 * stamp; asking the engine would lose time, in which a container may be removed.
 */
export class PieceReader {
  private isFramed: boolean | undefined;
  private held: Buffer[] = [];
  private heldSize = 0;
  /** The frame that is held is whole once this many bytes are. */
  private needed = 0;
  /** What a terminal has given since its last whole piece. */
  private rest = '';

  /** Throws an `LqError` for what is no log, after the pieces that came before it. */
  *read(chunk: Buffer): Generator<LogPiece> {
    if (chunk.length === 0) return;
    this.isFramed ??= chunk[0] <= ERROR_FRAME;
    yield* this.isFramed ? this.frames(chunk) : this.terminalLines(chunk);
  }

  /** For a log that has ended, and was not cut off. */
  *end(): Generator<LogPiece> {
    if (this.heldSize > 0) throw garbled('it ends inside a frame');
    if (this.rest) yield* terminalPieces(this.rest);
  }

  private *frames(chunk: Buffer): Generator<LogPiece> {
    this.held.push(chunk);
    this.heldSize += chunk.length;
    if (this.heldSize < this.needed) return;
    const bytes = this.held.length === 1 ? chunk : Buffer.concat(this.held);
    let at = 0;
    this.needed = HEADER_SIZE;
    while (bytes.length - at >= HEADER_SIZE) {
      const size = HEADER_SIZE + bytes.readUInt32BE(at + 4);
      if (bytes[at] > ERROR_FRAME || size > MAX_PIECE_SIZE) throw garbled('a frame is malformed');
      if (at + size > bytes.length) {
        this.needed = size;
        break;
      }
      if (size > HEADER_SIZE) yield pieceInFrame(bytes, at, at + size);
      at += size;
    }
    this.held = at < bytes.length ? [bytes.subarray(at)] : [];
    this.heldSize = bytes.length - at;
  }

  private *terminalLines(chunk: Buffer): Generator<LogPiece> {
    const lines = chunk.toString('latin1').split('\n');
    lines[0] = this.rest + lines[0];
    this.rest = lines.pop() as string;
    for (const line of lines) yield* terminalPieces(`${line}\n`);
    if (this.rest.length <= MAX_STAMP_SIZE) return;
    // A line need never end, so only its last piece is held.
    const last = this.rest.lastIndexOf(stampIn(this.rest).written);
    if (last > 0) yield* terminalPieces(this.rest.slice(0, last));
    this.rest = this.rest.slice(last);
    if (this.rest.length > MAX_PIECE_SIZE) throw garbled('a line has no end');
  }
}

function pieceInFrame(bytes: Buffer, start: number, end: number): LogPiece {
  if (bytes[start] === ERROR_FRAME) {
    const reason = bytes.toString('utf8', start + HEADER_SIZE, end).trim();
    throw new LqError(`the engine cannot read its log: ${reason.slice(0, 500)}`);
  }
  const text = bytes.toString('latin1', start + HEADER_SIZE, end);
  const { stamp, written } = stampIn(text);
  const stream = bytes[start] === STDERR_FRAME ? 'stderr' : 'stdout';
  return { stream, stamp, text: text.slice(written.length) };
}

/** On a terminal, the stamp of a long line stands again in front of each further piece. */
function terminalPieces(line: string): LogPiece[] {
  const { stamp, written } = stampIn(line);
  const texts = line.slice(written.length).split(written);
  return texts.map((text) => ({ stream: 'stdout', stamp, text }));
}
