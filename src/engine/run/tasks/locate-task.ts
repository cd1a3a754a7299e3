// The viewer's task: it notes where each selected record is, so that it can be read again.

import { placeAtCursor } from '../../cursor/place.js';
import type { ScanCursor } from '../../cursor/scan-cursor.js';
import type { NoOptions, TaskKind } from '../../pass/task-kind.js';
import { LEVEL as LEVEL_FIELD, TIME } from '../../plan/condition.js';
import type { Batch, Sink } from '../../plan/cursor.js';
import { toMillis } from '../../time/instant.js';

// A batch holds these doubles for each record.
export const START = 0;
export const LENGTH = 1;
export const PART = 2;
/** NaN for a record with no time. */
export const MILLIS = 3;
/** -1 for a record with no level. */
export const LEVEL = 4;
export const LINE = 5;
export const LOCATION_WIDTH = 6;

export const locationsIn = ({ bytes, count }: Batch): Float64Array =>
  new Float64Array(bytes.buffer, bytes.byteOffset, count * LOCATION_WIDTH);

function locateSink(cursor: ScanCursor): Sink<undefined> {
  let numbers = new Float64Array(1024 * LOCATION_WIDTH);
  let count = 0;
  return {
    add() {
      const at = count++ * LOCATION_WIDTH;
      if (at === numbers.length) {
        const larger = new Float64Array(2 * at);
        larger.set(numbers);
        numbers = larger;
      }
      const time = cursor.time();
      const { start, length, part } = placeAtCursor(cursor);
      numbers[at + START] = start;
      numbers[at + LENGTH] = length;
      numbers[at + PART] = part;
      numbers[at + MILLIS] = time ? toMillis(time) : Number.NaN;
      numbers[at + LEVEL] = cursor.level() ?? -1;
      numbers[at + LINE] = cursor.line();
    },
    batch() {
      const bytes = new Uint8Array(numbers.slice(0, count * LOCATION_WIDTH).buffer);
      const batch = { bytes, count };
      count = 0;
      return batch;
    },
    state: () => undefined,
  };
}

export const locateTask: TaskKind<NoOptions, undefined> = {
  name: 'locate',
  needs: () => ({ lineNumbers: true, fields: [TIME, LEVEL_FIELD, { kind: '_line' }] }),
  open: (_, cursor) => locateSink(cursor),
};
