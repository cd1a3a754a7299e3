// Puts the viewer's records in the order of their times, for `--sort`.
import type { RecordIndex } from './record-index.js';
import { breathe } from './segment.js';

/**
 * Ids and their positions in the list, each by the other. Ids past the end of the arrays are their
 * own positions.
 */
export interface Order {
  readonly ids: Uint32Array;
  readonly positions: Uint32Array;
}

export const ARRIVAL_ORDER: Order = { ids: new Uint32Array(0), positions: new Uint32Array(0) };

const STEPS_AT_ONCE = 2 ** 18;

/**
 * A stable merge sort that pauses for keys. A record with no time stays behind the one before it.
 */
export async function timeOrder(index: RecordIndex): Promise<Order> {
  const { count } = index;
  const times = new Float64Array(count);
  let from = new Uint32Array(count);
  let to = new Uint32Array(count);
  let bounds = [0];
  for (let id = 0; id < count; id++) {
    from[id] = id;
    times[id] = Number.isNaN(index.time(id)) ? (times[id - 1] ?? -Infinity) : index.time(id);
    if (times[id] < times[id - 1]) bounds.push(id);
    if (id % STEPS_AT_ONCE === 0) await breathe();
  }
  for (; bounds.length > 1; bounds = bounds.filter((_, at) => at % 2 === 0)) {
    for (let pair = 0; pair < bounds.length; pair += 2) {
      const middle = bounds[pair + 1] ?? count;
      const end = bounds[pair + 2] ?? count;
      for (let at = bounds[pair], left = at, right = middle; at < end; at++) {
        const takesLeft =
          right === end || (left < middle && times[from[left]] <= times[from[right]]);
        to[at] = takesLeft ? from[left++] : from[right++];
        if (at % STEPS_AT_ONCE === 0) await breathe();
      }
    }
    const merged = to;
    to = from;
    from = merged;
  }
  for (let position = 0; position < count; position++) to[from[position]] = position;
  return { ids: from, positions: to };
}
