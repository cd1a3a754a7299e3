// How a run tells its caller what is not a result.
import type { InputObserver } from '../input/source.js';

export interface Observer extends InputObserver {
  /** Why the run takes the way it does, for one who has asked. */
  explain?(message: string): void;
  /** The bytes of files that have been read. */
  progress?(done: number, total: number): void;
  /** When it fires, live inputs count as ended. */
  readonly endOfInput?: AbortSignal;
}

/**
 * For a pass whose faults another pass tells of. Spread over an observer, it mutes progress too.
 */
export const SILENT: Observer = { warn: () => {}, fail: () => {}, progress: undefined };
