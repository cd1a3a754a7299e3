// Finds where following starts in an input: at its first byte, or at a file's last records.
import { type Columns, columnsFrom, HeaderHistory } from '../framing/columns.js';
import { type Chunks, skipBytes } from '../input/chunks.js';
import { columnsOfFile, columnsOfStream, HEADER_WAIT_MS } from '../input/columns.js';
import { decodeStream, type InputSyntax, isPacked, plainFile } from '../input/decode.js';
import { fileChunks } from '../input/source.js';
import type { Plan } from '../plan/plan.js';
import type { InputInfo } from '../scan/unit.js';
import type { Generation } from './growing-files.js';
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
  { reading, inputNames }: Plan,
  index: number,
  bytes: Chunks,
  waitMillis = HEADER_WAIT_MS,
): Promise<StartingPoint> {
  const { syntax, chunks } = await decodeStream(bytes, reading);
  const headed = await columnsOfStream(chunks, inputNames[index], reading, waitMillis);
  return { syntax, ...headed, linesBefore: 0 };
}

/** `count` is how many of the records that the file had at first are to be read. */
export async function atTail(
  plan: Plan,
  index: number,
  { fd, initialSize, chunks }: Generation,
  count: number,
): Promise<StartingPoint> {
  const { reading } = plan;
  if (initialSize === 0) return atStart(plan, index, chunks(0));
  const whole = (): Chunks => fileChunks(fd, 0, initialSize);
  const file = plainFile(fd, initialSize, reading);
  if (file) {
    const { syntax } = file;
    const first = columnsOfFile(file, plan.inputNames[index], reading);
    const input = liveInfo(index, { syntax, columns: first });
    const { offset, linesBefore } = await findFileTail(file, count, plan, input);
    const columns = await columnsAt(first, offset, async () => whole());
    return { syntax, columns, chunks: chunks(offset), linesBefore };
  }
  // What must be decoded cannot be entered in the middle.
  const past = await atStart(plan, index, whole(), Infinity);
  const { offset, linesBefore } = await findTail(past.chunks, count, plan, liveInfo(index, past));
  const decodedAgain = async (): Promise<Chunks> => (await decodeStream(whole(), reading)).chunks;
  const columns = await columnsAt(past.columns, offset, decodedAgain);
  const all = await decodeStream(isPacked(fd) ? whole() : chunks(0), reading);
  return { syntax: all.syntax, columns, chunks: skipBytes(all.chunks, offset), linesBefore };
}
