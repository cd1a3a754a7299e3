// Finds where the last records of an input start, for `--tail`.
import { Parser } from '../formats/parser.js';
import { columnsFrom } from '../framing/columns.js';
import { type Chunks, countLineFeeds } from '../input/chunks.js';
import { fileChunks, readAt } from '../input/source.js';
import type { Plan } from '../plan/plan.js';
import { cutterOf } from '../scan/cutter.js';
import { recordScanner } from '../scan/record-scanner.js';
import { type InputInfo, wholeUnit } from '../scan/unit.js';

export interface Tail {
  readonly offset: number;
  readonly linesBefore: number;
  /** Whether there were as many records as were asked for. */
  readonly full: boolean;
}

/**
 * Reads all the chunks. A last line that is only half written is no record yet, and comes after the
 * offset.
 */
export async function findTail(
  chunks: Chunks,
  count: number,
  plan: Plan,
  input: InputInfo,
): Promise<Tail> {
  const starts: Tail[] = [];
  const scanner = recordScanner(plan, ({ entry }) => {
    starts.push({ offset: entry.start, linesBefore: entry.line - 1, full: true });
    // Those that cannot be among the last are dropped many at a time.
    if (starts.length > 2 * count + 1000) starts.splice(0, count + 1000);
  });
  let position = 0;
  let lineStart = 0;
  let lines = 0;
  const scan = (data: Buffer, quiet: boolean): void => {
    const unit = wholeUnit(input, data, position, position + data.length);
    lines = scanner.scan({ ...unit, opens: false, closes: false, quiet }).lines;
    if (data.includes(0x0a)) lineStart = position + data.lastIndexOf(0x0a) + 1;
    position += data.length;
  };
  for await (const chunk of chunks) scan(chunk, false);
  scan(Buffer.alloc(0), true);
  if (count === 0) return { offset: lineStart, linesBefore: lines, full: lineStart > 0 };
  return starts.at(-count) ?? { offset: 0, linesBefore: 0, full: false };
}

/**
 * As `findTail`, but it reads no more of a plain file than it must. Lines before the tail are only
 * counted.
 */
export async function findFileTail(
  file: { fd: number; start: number; size: number },
  count: number,
  plan: Plan,
  input: InputInfo,
): Promise<Tail> {
  const { fd, start, size } = file;
  const { columns } = input;
  const cuts = cutterOf(columns, new Parser(plan.reading), plan.reading.delimiter === undefined);
  const probeSize = Math.max(...cuts.probeSizes);
  for (let reach = 64 * 1024; ; reach *= 8) {
    const probeStart = size - reach - probeSize;
    const probe =
      probeStart > start ? readAt(fd, Buffer.allocUnsafe(probeSize), probeStart) : undefined;
    const cut = probe ? cuts.lastCut(probe, false) : 0;
    // A guess at a cut may lie inside a quoted cell, which would spoil more than one row.
    if (columns && cut < 0) continue;
    let from = start;
    if (probe) from = probeStart + (cut > 0 ? cut : probe.lastIndexOf(0x0a) + 1);
    const rest = { ...input, columns: columns && columnsFrom(columns, from) };
    const tailOf = (records: number): Promise<Tail> =>
      findTail(fileChunks(fd, from, size), records, plan, rest);
    // The first record after a guessed cut may be the rest of another, so one more is asked for.
    if (cut < 0 && !(await tailOf(count + 1)).full) continue;
    const tail = await tailOf(count);
    if (probe && !tail.full) continue;
    let { linesBefore } = tail;
    for await (const chunk of fileChunks(fd, 0, from)) linesBefore += countLineFeeds(chunk);
    return { ...tail, offset: from + tail.offset, linesBefore };
  }
}
