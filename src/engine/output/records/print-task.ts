import type { ScanCursor } from '../../cursor/scan-cursor.js';
import * as m from '../../kernel/memory-map.js';
import type { Aside, Sink } from '../../plan/cursor.js';
import type { Plan, PrintTask } from '../../plan/plan.js';
import { ByteWriter } from '../byte-writer.js';
import { printerOf } from './record-printer.js';

export function printSink(
  plan: Plan,
  { rendering, printing, marks }: PrintTask,
  cursor: ScanCursor,
): Sink {
  const out = new ByteWriter(
    cursor.row && { bytes: cursor.row.bytes, start: m.OUTPUT, end: m.OUTPUT + m.OUTPUT_SIZE },
  );
  let [ends, times, matched]: number[][] = [[], [], []];
  let count = 0;
  let isMatch = 1;
  let sec = Number.NaN;
  let nano = Number.NaN;
  const finish = (): void => {
    out.text(printing.delimiter);
    count++;
    if (marks.ends) ends.push(out.size);
    if (marks.times) times.push(sec, nano);
    if (marks.misses) matched.push(isMatch);
  };
  const print = printerOf(rendering, { plan, printing, cursor, out, finish });
  // A record with no time keeps that of the one before it, selected or not.
  const visitor = (match: number) => (): void => {
    const time = marks.times ? cursor.time() : undefined;
    if (time) ({ sec, nano } = time);
    isMatch = match;
    const before = count;
    if (match || marks.misses) print();
    // One that prints nothing still counts as a match or a neighbour.
    if (marks.misses && count === before) {
      ends.push(out.size);
      matched.push(match);
      if (marks.times) times.push(sec, nano);
      count++;
    }
  };
  const asides: Aside[] = [];
  const visitsAll = marks.times || marks.misses;
  return {
    add: visitsAll ? visitor(1) : print,
    miss: visitsAll ? visitor(0) : undefined,
    aside:
      rendering.kind === 'raw'
        ? (kind, text) => asides.push({ kind, text, index: count, offset: out.size })
        : undefined,
    batch() {
      const batch = {
        bytes: out.take(),
        count,
        ends: marks.ends ? Uint32Array.from(ends) : undefined,
        times: marks.times ? new Float64Array([...times, sec, nano]) : undefined,
        matched: marks.misses ? Uint8Array.from(matched) : undefined,
        asides: asides.length ? asides.splice(0) : undefined,
      };
      ends = [];
      times = [];
      matched = [];
      count = 0;
      sec = Number.NaN;
      nano = Number.NaN;
      return batch;
    },
  };
}
