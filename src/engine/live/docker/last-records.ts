// `--tail` for a container. The engine counts pieces, so its tail may start inside a long line or
// a trace; lq asks for more, until the last records are sure to be whole.
import { Parser } from '../../formats/parser.js';
import { Framer } from '../../framing/framer.js';
import type { Chunks } from '../../input/chunks.js';
import type { ParseOptions } from '../../record/record.js';
import type { EntryWriter } from './entries.js';
import type { LogCursor } from './log-cursor.js';
import type { LogPiece } from './pieces.js';

interface TailRequest {
  readonly count: number;
  readonly reading: ParseOptions;
  readonly writer: EntryWriter;
  newCursor(): LogCursor;
  /** The log's last pieces, for this cursor. */
  fetch(cursor: LogCursor, pieces: number): Promise<Chunks>;
}

const SPARE_PIECES = 64;
const GROWTH = 4;

/** The index of the first line of each entry. */
function entryStarts({ lines }: LogCursor, { reading, writer }: TailRequest): number[] {
  const starts = new Set<number>();
  const framer = new Framer(new Parser(reading), {
    input: 0,
    maxSize: Infinity,
    groups: true,
    emit: ({ entry }) => starts.add(entry.line),
    fault: () => {},
  });
  for (const [number, line] of lines.entries()) {
    const raw = Buffer.from(writer.line(line), 'latin1').toString().trimEnd();
    framer.push({ number, start: number, end: number, raw, legacyBytes: undefined });
  }
  framer.flush();
  return [...starts];
}

/** The streams interleave, so each has its own first line. */
function linesOfLastEntries(cursor: LogCursor, request: TailRequest): LogPiece[] {
  const { lines } = cursor;
  const starts = request.count === 0 ? [] : entryStarts(cursor, request).slice(-request.count);
  const firstOf = new Map(starts.toReversed().map((start) => [lines[start].stream, start]));
  return lines.filter(({ stream }, index) => index >= (firstOf.get(stream) ?? Infinity));
}

/** Gives a cursor that has read to the log's end, and holds the lines of the last records. */
export async function cursorAtTail(request: TailRequest): Promise<LogCursor> {
  const { count } = request;
  for (let asked = count + SPARE_PIECES; ; asked *= GROWTH) {
    const cursor = request.newCursor();
    for await (const chunk of await request.fetch(cursor, asked)) cursor.add(chunk);
    cursor.end();
    const { lines, joiner, firstStamp = '' } = cursor;
    joiner.finishStubs(lines);
    const kept = linesOfLastEntries(cursor, request);
    const isWholeLog = cursor.pieceCount < asked;
    // A line that began before the first piece has a stamp that is no later than that piece's.
    const stamps = [...kept.map(({ stamp }) => stamp), joiner.unfinished];
    const areWhole =
      kept.length < lines.length &&
      stamps.every((stamp) => stamp === undefined || stamp > firstStamp);
    if (!isWholeLog && !areWhole) continue;
    cursor.lines = kept;
    if (!isWholeLog) cursor.point.raiseFloor(firstStamp);
    return cursor;
  }
}
