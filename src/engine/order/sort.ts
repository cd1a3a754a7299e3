// An external merge sort of printed records: by their times, or by the keys of ORDER BY.
import { readAt } from '../input/source.js';
import { TempFile } from '../input/temp-file.js';
import { BatchBuilder, type Batches, startOf } from '../output/batches.js';
import { ByteWriter } from '../output/byte-writer.js';
import type { Batch } from '../plan/cursor.js';

/**
 * Before each record: its seconds (8 bytes), its nanoseconds (4), its length (4), and whether it
 * matched (1).
 */
const HEADER = 17;
/** What sorting costs for each record beside its bytes. */
const INDEX_COST = 48;
const RUN_SIZE = 96 * 2 ** 20;
const BLOCK_SIZE = 256 * 1024;

/** How records are ordered. Positions are those of records, past their headers. */
export interface SortRule {
  /** Two numbers for each record, which are compared in place of seconds and nanoseconds. */
  headsOf(batch: Batch): Float64Array;
  /** Orders two records whose numbers are equal. */
  untie?(a: Buffer, atA: number, b: Buffer, atB: number): number;
  /** How many of a record's first bytes are there only for the sort. */
  hiddenSize?(bytes: Buffer, at: number): number;
}

/**
 * Gives each record a time: its own, or that of the record before it in its input. With none, it
 * comes first.
 */
export class TimeCarrier {
  private readonly last = new Map<number, readonly [sec: number, nano: number]>();

  /** Seconds and nanoseconds for each record. */
  timesOf(batch: Batch): Float64Array {
    const times = Float64Array.from(batch.times as ArrayLike<number>);
    const carried = this.last.get(batch.input ?? 0) ?? [-Infinity, 0];
    for (let at = 0; at < times.length && Number.isNaN(times[at]); at += 2) times.set(carried, at);
    this.last.set(batch.input ?? 0, [times[times.length - 2], times[times.length - 1]]);
    return times;
  }
}

/** Records in time order. `bytes` from `at` on holds the current one, behind its header. */
interface Run {
  bytes: Buffer;
  at: number;
  /** False at the end. */
  next(): boolean;
}

/** Records that are gathered in one buffer, which is used again for each run. */
class Arena {
  private bytes = Buffer.allocUnsafe(BLOCK_SIZE);
  private used = 0;
  private starts: number[] = [];
  private secs: number[] = [];
  private nanos: number[] = [];

  constructor(
    private readonly capacity: number,
    private readonly untie: SortRule['untie'],
  ) {}

  get isFull(): boolean {
    return this.used + INDEX_COST * this.starts.length >= this.capacity;
  }

  add(batch: Batch, index: number, sec: number, nano: number): void {
    const from = startOf(batch, index);
    const to = startOf(batch, index + 1);
    const end = this.used + HEADER + to - from;
    if (end > this.bytes.length) {
      // Pages that are never written cost nothing, so it grows in one step.
      const larger = Buffer.allocUnsafeSlow(Math.max(end, this.capacity) + BLOCK_SIZE);
      this.bytes.copy(larger, 0, 0, this.used);
      this.bytes = larger;
    }
    const { bytes, used } = this;
    bytes.writeDoubleLE(sec, used);
    bytes.writeUInt32LE(nano, used + 8);
    bytes.writeUInt32LE(to - from, used + 12);
    bytes[used + 16] = batch.matched?.[index] ?? 1;
    bytes.set(batch.bytes.subarray(from, to), used + HEADER);
    this.starts.push(used);
    this.secs.push(sec);
    this.nanos.push(nano);
    this.used = end;
  }

  /** Empties the arena. The run must be read before anything more is added. */
  sorted(): Run {
    const { starts, secs, nanos, bytes, untie } = this;
    const order = Array.from(starts.keys()).sort((a, b) => {
      if (secs[a] !== secs[b]) return secs[a] < secs[b] ? -1 : 1;
      return (
        nanos[a] - nanos[b] || (untie?.(bytes, starts[a] + HEADER, bytes, starts[b] + HEADER) ?? 0)
      );
    });
    this.used = 0;
    this.starts = [];
    this.secs = [];
    this.nanos = [];
    let place = 0;
    return {
      bytes: this.bytes,
      at: 0,
      next() {
        this.at = starts[order[place]];
        return place++ < order.length;
      },
    };
  }
}

const endOfRecord = ({ bytes, at }: Run): number => at + HEADER + bytes.readUInt32LE(at + 12);

const hasHeader = ({ bytes, at }: Run): boolean => at + HEADER <= bytes.length;

function spill(run: Run, file: TempFile): Run {
  const out = new ByteWriter();
  let position = file.size;
  while (run.next()) {
    out.copy(run.bytes, run.at, endOfRecord(run));
    if (out.size > 4 * BLOCK_SIZE) file.append(out.take());
  }
  file.append(out.take());
  const end = file.size;
  return {
    bytes: Buffer.alloc(0),
    at: 0,
    next() {
      if (this.bytes.length) this.at = endOfRecord(this);
      while (!hasHeader(this) || endOfRecord(this) > this.bytes.length) {
        const needed = hasHeader(this) ? endOfRecord(this) - this.at : 0;
        position += this.at;
        if (position >= end) return false;
        const size = Math.min(end - position, Math.max(needed, BLOCK_SIZE));
        this.bytes = readAt(file.fd, Buffer.allocUnsafe(size), position);
        this.at = 0;
      }
      return true;
    },
  };
}

/** A tie goes to the earlier run, which keeps the sort stable. */
function* merged(runs: readonly Run[], { untie, hiddenSize }: SortRule): Generator<Batch> {
  const heads = runs.map((run, rank) => ({ run, rank, sec: 0, nano: 0 }));
  type Head = (typeof heads)[number];
  const advance = (head: Head): boolean => {
    if (!head.run.next()) return false;
    head.sec = head.run.bytes.readDoubleLE(head.run.at);
    head.nano = head.run.bytes.readUInt32LE(head.run.at + 8);
    return true;
  };
  const compare = (a: Head, b: Head): number => {
    if (a.sec !== b.sec) return a.sec < b.sec ? -1 : 1;
    if (a.nano !== b.nano) return a.nano - b.nano;
    return (
      untie?.(a.run.bytes, a.run.at + HEADER, b.run.bytes, b.run.at + HEADER) || a.rank - b.rank
    );
  };
  // A sorted list is a heap already.
  const heap = heads.filter(advance).sort(compare);
  const builder = new BatchBuilder();
  while (heap.length) {
    const { run } = heap[0];
    const start = run.at + HEADER;
    builder.add(
      run.bytes,
      start + (hiddenSize?.(run.bytes, start) ?? 0),
      endOfRecord(run),
      run.bytes[run.at + 16],
    );
    if (builder.size > BLOCK_SIZE) yield builder.take();
    const sinking = advance(heap[0]) ? heap[0] : (heap.pop() as Head);
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) < 0) child++;
      if (compare(heap[child], sinking) > 0) break;
      heap[at] = heap[child];
      at = child;
    }
    if (heap.length) heap[at] = sinking;
  }
  yield builder.take();
}

/** Sorts stably. What does not fit in memory is spilled to a temporary file in sorted runs. */
export async function* sorted(batches: Batches, rule: SortRule, maxMemory = Infinity): Batches {
  const arena = new Arena(Math.min(RUN_SIZE, maxMemory / 2), rule.untie);
  const runs: Run[] = [];
  let file: TempFile | undefined;
  try {
    for await (const batch of batches) {
      const heads = rule.headsOf(batch);
      for (let index = 0; index < batch.count; index++) {
        arena.add(batch, index, heads[2 * index], heads[2 * index + 1]);
        if (!arena.isFull) continue;
        file ??= new TempFile();
        runs.push(spill(arena.sorted(), file));
      }
    }
    yield* merged([...runs, arena.sorted()], rule);
  } finally {
    file?.close();
  }
}

export function sortedByTime(batches: Batches, maxMemory: number | undefined): Batches {
  const carrier = new TimeCarrier();
  return sorted(batches, { headsOf: (batch) => carrier.timesOf(batch) }, maxMemory);
}
