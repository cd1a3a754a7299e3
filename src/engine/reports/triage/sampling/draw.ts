// The second pass of a triage: it keeps some records whole. Which it keeps depends only on their
// places and strata, so the sample is the same on any threads, and with or without an index.
import { placeAtCursor } from '../../../cursor/place.js';
import type { ScanCursor } from '../../../cursor/scan-cursor.js';
import type { TaskKind } from '../../../pass/task-kind.js';
import type { Sink } from '../../../plan/cursor.js';

import { MAX_MESSAGE } from '../../../value/templates.js';
import { CellNoter } from './cells.js';
import { STRATUM_FIELDS, Stratifier } from './strata.js';
import type { PooledTexts } from './text-pool.js';

export interface DrawOptions {
  /** For each stratum, the chance that a record is kept. Undefined keeps all. */
  readonly rates: Float64Array | undefined;
}

// A draw holds these numbers for each record.
export const DRAWN = {
  input: 0,
  start: 1,
  part: 2,
  /** NaN for a record with no time. */
  millis: 3,
  /** -1 for a record with no level. */
  level: 4,
  /** How many records it stands for. */
  weight: 5,
  /** Among the texts; -1 for none. */
  message: 6,
  /** Where its cells end. */
  cellsEnd: 7,
} as const;
export const DRAWN_WIDTH = 8;

/** The records that one thread has kept. */
export interface Draw {
  readonly records: Float64Array;
  /** Pairs of indexes: into the names, and into the texts. */
  readonly cells: Int32Array;
  readonly names: PooledTexts;
  readonly texts: PooledTexts;
}

function mixed(hash: number, number: number): number {
  const once = Math.imul(hash ^ number ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** From 0 up to 1, as if by chance. */
function lotOf(input: number, start: number, part: number): number {
  const high = Math.floor(start / 2 ** 32) + 4096 * input;
  return (mixed(mixed(mixed(0x9e3779b9, start), high), part) >>> 0) / 2 ** 32;
}

function drawSink({ rates }: DrawOptions, cursor: ScanCursor): Sink<Draw> {
  const records: number[] = [];
  const noter = new CellNoter(cursor);
  const stratifier = new Stratifier(cursor);
  const isDrawn = (rate: number): boolean => {
    const { start, part } = placeAtCursor(cursor);
    return lotOf(cursor.input, start, part) < rate;
  };
  return {
    add() {
      const rate = rates ? rates[stratifier.ofRecord()] : 1;
      if (!isDrawn(rate)) return;
      const { start, part } = placeAtCursor(cursor);
      const time = cursor.time();
      const level = cursor.level() ?? -1;
      const message = cursor.message();
      noter.noteRecord();
      const millis = time ? 1000 * time.sec + Math.floor(time.nano / 1000) / 1000 : Number.NaN;
      const said =
        message === undefined ? -1 : noter.texts.indexOfText(message.slice(0, MAX_MESSAGE));
      records.push(cursor.input, start, part, millis, level, 1 / rate, said, noter.length);
    },
    narrow(batch, list) {
      if (!rates || !batch.has(STRATUM_FIELDS)) return true;
      const strata = stratifier.ofBatch(batch, list);
      let kept = 0;
      for (let i = 0; i < list.count; i++) {
        batch.seek(list.rows[i]);
        if (isDrawn(rates[strata[i]])) list.rows[kept++] = list.rows[i];
      }
      list.count = kept;
      return true;
    },
    state: () => ({
      records: Float64Array.from(records),
      cells: noter.cells,
      names: noter.names.pooled(),
      texts: noter.texts.pooled(),
    }),
  };
}

export const drawTask: TaskKind<DrawOptions, Draw> = {
  name: 'draw',
  needs: ({ rates }) => ({ narrowsBy: rates && STRATUM_FIELDS }),
  open: drawSink,
};
