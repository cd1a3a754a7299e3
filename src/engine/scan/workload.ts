// Judges how many workers, beside the main thread, would pay for their start.

import { knownSize, type Source } from '../input/source.js';
import { BLOCK_SIZE } from '../log-index/format.js';
import type { Tuning } from '../plan/plan.js';
import { elapsedMillis } from '../time/clock.js';
import { startThreadEarly } from './pool.js';
import type { Unit } from './unit.js';

/** In buffers: less input than this is read before a worker could start. */
const BUFFERS_WORTH_A_WORKER = 16;
/** A worker must compile all that the main thread has, on a core that the compiler was using. */
const MILLIS_WORTH_A_WORKER = 400;
/** A block that takes less is answered sooner than it is handed over. */
const MILLIS_WORTH_HANDING_OVER = 0.8;
/** Of the time that blocks take: so much is mostly that of compiling, and tells nothing. */
const WARM_UP_MILLIS = 40;

const workersForSize = (size: number, { threads, bufferSize }: Tuning): number =>
  Math.min(threads - 1, Math.floor(size / (bufferSize * BUFFERS_WORTH_A_WORKER)));

/** Starts a thread now, if a scan of these sources is sure to want one. */
export function prepareScan(sources: readonly Source[], tuning: Tuning): void {
  if (workersForSize(knownSize(sources), tuning) > 0) startThreadEarly();
}

/** A log costs by its size. What an index leaves to do may be anything, so that is timed. */
export class Workload {
  private bytesSeen = 0;
  private indexedBytes = 0;
  private firstBlockAt: number | undefined;
  private warm: { readonly at: number; readonly bytes: number } | undefined;

  constructor(
    private readonly totalSize: number,
    private readonly tuning: Tuning,
  ) {}

  /** To be told of every unit, before it is read. */
  workersFor({ start, end, stored }: Unit): number {
    const { tuning, totalSize } = this;
    this.bytesSeen += end - start;
    if (stored && tuning.scanner === 'auto') {
      this.indexedBytes += end - start;
      return Math.min(tuning.threads - 1, Math.floor(this.millisLeft() / MILLIS_WORTH_A_WORKER));
    }
    return workersForSize(Math.max(totalSize, this.bytesSeen) - this.indexedBytes, tuning);
  }

  /** Of the work that could be shared, at the pace since the warm-up; 0 until that is known. */
  private millisLeft(): number {
    const now = elapsedMillis();
    this.firstBlockAt ??= now;
    if (now - this.firstBlockAt < WARM_UP_MILLIS) return 0;
    this.warm ??= { at: now, bytes: this.bytesSeen };
    const { at, bytes } = this.warm;
    if (now - at < WARM_UP_MILLIS) return 0;
    const millisPerByte = (now - at) / (this.bytesSeen - bytes);
    if (millisPerByte * BLOCK_SIZE < MILLIS_WORTH_HANDING_OVER) return 0;
    return millisPerByte * (this.totalSize - this.bytesSeen);
  }
}
