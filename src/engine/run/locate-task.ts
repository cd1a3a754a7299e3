import type { ScanCursor } from '../cursor/scan-cursor.js';
import type { Sink } from '../plan/cursor.js';
import { toMillis } from '../time/instant.js';

/**
 * A batch of the `index` task holds these doubles for each record. A time is NaN and a level -1
 * where there is none.
 */
export const [START, LENGTH, PART, MILLIS, LEVEL, LINE, INDEX_WIDTH] = [0, 1, 2, 3, 4, 5, 6];

/** Notes where each selected record is, so that it can be read again. */
export function indexSink(cursor: ScanCursor): Sink {
  let numbers = new Float64Array(1024 * INDEX_WIDTH);
  let count = 0;
  return {
    add() {
      const at = count++ * INDEX_WIDTH;
      if (at === numbers.length) {
        const larger = new Float64Array(2 * at);
        larger.set(numbers);
        numbers = larger;
      }
      const { parsed, row } = cursor;
      const time = cursor.time();
      numbers[at + START] = parsed ? parsed.entry.start : (row?.start ?? 0) + cursor.rowShift;
      numbers[at + LENGTH] = parsed
        ? parsed.entry.end - parsed.entry.start
        : (row?.end ?? 0) - (row?.start ?? 0);
      numbers[at + PART] = parsed ? parsed.part : 0;
      numbers[at + MILLIS] = time ? toMillis(time) : Number.NaN;
      numbers[at + LEVEL] = cursor.level() ?? -1;
      numbers[at + LINE] = cursor.line();
    },
    batch() {
      const batch = { bytes: new Uint8Array(numbers.slice(0, count * INDEX_WIDTH).buffer), count };
      count = 0;
      return batch;
    },
  };
}
