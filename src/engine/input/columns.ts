// Reads as much of an input as it takes to tell whether it is in columns.
import { LqError } from '../../grammar/errors.js';
import type { Columns } from '../framing/columns.js';
import {
  COLUMNS_HEAD_SIZE,
  type ColumnOptions,
  findColumns,
  GLANCE_SIZE,
  type Head,
  isVouchedFor,
  mayBeColumns,
} from '../framing/find-columns.js';
import { elapsedMillis } from '../time/clock.js';
import { type Chunks, within } from './chunks.js';
import { readAt } from './source.js';

/** How long the first lines of a live input wait for more, if they may be a header. */
export const HEADER_WAIT_MS = 200;

function columnsOf(head: Head, options: ColumnOptions): Columns | undefined {
  const columns = findColumns(head, options);
  if (!columns && options.columns && head.bytes.length >= COLUMNS_HEAD_SIZE) {
    throw new LqError(
      `its first 64 KiB hold no header, which --input-format ${options.columns} needs`,
    );
  }
  return columns;
}

/** Whether a line has ended that may be a header. */
function hasWholeLine(bytes: Buffer): boolean {
  const lines = bytes.toString('latin1').split('\n').slice(0, -1);
  return lines.some((line) => line.trim() !== '' && !/^"?sep=/i.test(line));
}

export function columnsOfFile(
  file: { fd: number; start: number; size: number },
  name: string,
  options: ColumnOptions,
): Columns | undefined {
  const { fd, start, size } = file;
  const firstBytes = (most: number): Buffer =>
    readAt(fd, Buffer.allocUnsafe(Math.min(size - start, most)), start);
  if (!mayBeColumns(firstBytes(GLANCE_SIZE), options)) return undefined;
  const bytes = firstBytes(COLUMNS_HEAD_SIZE);
  return columnsOf({ name, bytes, start, isAll: start + bytes.length === size }, options);
}

/**
 * Gives the chunks back, whole. After `waitMillis` it goes by what has come, unless that is less
 * than a header that is due.
 */
export async function columnsOfStream(
  chunks: Chunks,
  name: string,
  options: ColumnOptions,
  waitMillis = Infinity,
): Promise<{ columns: Columns | undefined; chunks: Chunks }> {
  const iterator = chunks[Symbol.asyncIterator]();
  let bytes: Buffer = Buffer.alloc(0);
  let pending: Promise<IteratorResult<Buffer>> | undefined;
  let isAll = false;
  let deadline = Infinity;
  while (!isAll && bytes.length < COLUMNS_HEAD_SIZE && mayBeColumns(bytes, options)) {
    pending = iterator.next();
    // A failure ends the head, and is thrown when the chunks have been given back up to it.
    const settled = pending.catch(() => ({ done: true, value: undefined }) as const);
    const awaitsHeader = isVouchedFor(name, options) && !hasWholeLine(bytes);
    const mustWait = deadline === Infinity || awaitsHeader;
    const next = mustWait ? settled : within(settled, Math.max(0, deadline - elapsedMillis()));
    const step = await next;
    if (!step) break;
    isAll = step.done === true;
    if (step.done) break;
    pending = undefined;
    bytes = Buffer.concat([bytes, step.value]);
    if (bytes.length > 0) deadline = Math.min(deadline, elapsedMillis() + waitMillis);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield bytes;
    const step = await pending;
    if (step?.done) return;
    if (step) yield step.value;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { columns: columnsOf({ name, bytes, start: 0, isAll }, options), chunks: all() };
}
