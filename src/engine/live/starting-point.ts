// Finds where following starts in an input: at its first byte, its last records, or what is unread.
import { type Columns, columnsFrom, HeaderHistory } from '../framing/columns.js';
import { type Chunks, countLineFeeds, skipBytes } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { decodeStream, type InputSyntax, plainFile } from '../input/decode.js';
import type { Plan, Reading } from '../plan/plan.js';
import type { InputInfo } from '../scan/unit.js';
import type { Generation } from './generation.js';
import { findFileTail, findTail } from './tail.js';

export interface StartingPoint {
  readonly syntax: InputSyntax;
  readonly columns: Columns | undefined;
  /** The decoded bytes from there on. */
  readonly chunks: Chunks;
  readonly linesBefore: number;
}

/** A followed input is always taken to have been written just now. */
export function liveInfo(
  index: number,
  { syntax, columns }: Pick<InputInfo, 'syntax' | 'columns'>,
): InputInfo {
  return { index, syntax, columns, modified: Date.now() / 1000 };
}

/**
 * The columns for a reader that starts at `offset` and counts from there. `past` has the input's
 * bytes from its start.
 */
async function columnsAt(
  first: Columns | undefined,
  offset: number,
  past: () => Promise<Chunks>,
): Promise<Columns | undefined> {
  if (!first) return undefined;
  const history = new HeaderHistory(first, 0);
  if (history.mayChange) {
    for await (const chunk of await past()) {
      history.add(chunk);
      if (history.position >= offset) break;
    }
  }
  return columnsFrom(history.at(offset), offset);
}

/** `waitMillis` is how long the rows that would confirm a header are waited for. */
export async function atStart(
  reading: Reading,
  name: string,
  bytes: Chunks,
  waitMillis = HEADER_WAIT_MS,
): Promise<StartingPoint> {
  const { syntax, chunks } = await decodeStream(bytes, reading);
  const headed = await columnsOfStream(chunks, name, reading, waitMillis);
  return { syntax, ...headed, linesBefore: 0 };
}

/** After the bytes that earlier generations have given. */
export async function atUnseen(
  reading: Reading,
  name: string,
  { seenSize, knownSize, isPacked, chunks }: Generation,
): Promise<StartingPoint> {
  if (seenSize === 0) return atStart(reading, name, chunks(0), isPacked ? Infinity : undefined);
  const first = await atStart(reading, name, chunks(0, knownSize), Infinity);
  const seen = async (): Promise<Chunks> =>
    (await decodeStream(chunks(0, seenSize), reading)).chunks;
  let offset = 0;
  let linesBefore = 0;
  for await (const chunk of await seen()) {
    offset += chunk.length;
    linesBefore += countLineFeeds(chunk);
  }
  const columns = await columnsAt(first.columns, offset, seen);
  const isPlain = offset === seenSize && !reading.encoding;
  const rest = isPlain
    ? chunks(seenSize)
    : skipBytes((await decodeStream(chunks(0), reading)).chunks, offset);
  return { syntax: first.syntax, columns, chunks: rest, linesBefore };
}

/** `count` is how many of the records that the file had at first are to be read. */
export async function atTail(
  plan: Plan,
  index: number,
  generation: Generation,
  count: number,
): Promise<StartingPoint> {
  const { reading } = plan;
  const { fd, initialSize, chunks } = generation;
  const name = plan.inputNames[index];
  if (initialSize === 0 || count === Infinity) return atUnseen(reading, name, generation);
  const whole = (): Chunks => chunks(0, initialSize);
  const file = generation.isInPlace() ? plainFile(fd, initialSize, reading) : undefined;
  if (file) {
    const { syntax } = file;
    const first = columnsOfFile(file, name, reading);
    const input = liveInfo(index, { syntax, columns: first });
    const { offset, linesBefore } = await findFileTail(file, count, plan, input);
    const columns = await columnsAt(first, offset, async () => whole());
    if (generation.isInPlace()) return { syntax, columns, chunks: chunks(offset), linesBefore };
  }
  // What must be decoded cannot be entered in the middle.
  const past = await atStart(reading, name, whole(), Infinity);
  if (generation.isPacked && count === 0) return { ...past, chunks: chunks(initialSize) };
  const { offset, linesBefore } = await findTail(past.chunks, count, plan, liveInfo(index, past));
  const decodedAgain = async (): Promise<Chunks> => (await decodeStream(whole(), reading)).chunks;
  const columns = await columnsAt(past.columns, offset, decodedAgain);
  const all = await decodeStream(chunks(0), reading);
  return { syntax: all.syntax, columns, chunks: skipBytes(all.chunks, offset), linesBefore };
}
