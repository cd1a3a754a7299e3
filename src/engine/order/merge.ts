// Puts the records of inputs that are being followed in time order, as far as a short wait allows.
import { within } from '../input/chunks.js';
import { BatchBuilder, type Batches, startOf } from '../output/batches.js';
import type { Batch } from '../plan/cursor.js';
import { elapsedMillis } from '../time/clock.js';
import { TimeCarrier } from './sort.js';

interface Held {
  readonly batch: Batch;
  readonly index: number;
  readonly sec: number;
  readonly nano: number;
}

const MAX_HELD = 100_000;

function compare(a: Held, b: Held): number {
  if (a.sec === b.sec) return a.nano - b.nano;
  return a.sec < b.sec ? -1 : 1;
}

/**
 * Merges live inputs by time: records wait up to `millis` for earlier ones from other inputs. Each
 * input keeps its own order.
 */
export async function* mergedLive(batches: Batches, millis: number): Batches {
  const iterator = batches[Symbol.asyncIterator]();
  const carrier = new TimeCarrier();
  const builder = new BatchBuilder();
  /**
   * Each input's latest time among the held records. A record that is earlier takes that time, so
   * it cannot overtake.
   */
  const latest = new Map<number, Held>();
  let held: Held[] = [];
  let deadline = 0;
  const hold = (batch: Batch): void => {
    const times = carrier.timesOf(batch);
    if (held.length === 0) deadline = elapsedMillis() + millis;
    for (let index = 0; index < batch.count; index++) {
      const own = { batch, index, sec: times[2 * index], nano: times[2 * index + 1] };
      const before = latest.get(batch.input ?? 0);
      const record = before && compare(before, own) > 0 ? { ...before, batch, index } : own;
      latest.set(batch.input ?? 0, record);
      held.push(record);
    }
  };
  const release = (): Batch => {
    for (const { batch, index } of held.sort(compare)) {
      builder.add(
        batch.bytes,
        startOf(batch, index),
        startOf(batch, index + 1),
        batch.matched?.[index],
      );
    }
    held = [];
    latest.clear();
    return builder.take();
  };
  for (let next = iterator.next(); ; ) {
    const step = await (held.length ? within(next, Math.max(0, deadline - elapsedMillis())) : next);
    if (step?.done) break;
    if (step) hold(step.value);
    const isOverdue = !step || (held.length > 0 && elapsedMillis() > deadline);
    if (isOverdue || held.length > MAX_HELD) yield release();
    if (step) next = iterator.next();
  }
  yield release();
}
