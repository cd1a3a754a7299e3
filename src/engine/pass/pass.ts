// The seam for running a plan. Each way to run one is a `Pass`, and `run/passes.ts` chooses.
import type { ScanCursor } from '../cursor/scan-cursor.js';
import type { Newcomers, Source } from '../input/source.js';
import type { Batch, Sink } from '../plan/cursor.js';
import type { IndexFolder, Plan } from '../plan/plan.js';
import type { Observer } from './observer.js';
import type { Tally } from './tally.js';

/** What one thread has gathered. */
export interface PartialResult<State> {
  readonly state: State;
  readonly tally: Tally;
}

export interface Pass<State> {
  /** Runs it. It may be left early. */
  batches(): AsyncGenerator<Batch>;
  /** What has been gathered so far. The caller may change it only once the pass is over. */
  partialResults(): Promise<PartialResult<State>[]>;
  close(): void;
}

/** Opens the sink of a plan's task, on any thread. */
export type SinkOpener<State> = (plan: Plan<State>, cursor: ScanCursor) => Sink<State>;

export interface FollowOptions {
  /** How many of each file's last records come first; Infinity for all. */
  readonly tail: number;
  /** The files that folders and globs stand for now. */
  readonly list?: () => string[];
  /** The identities of the files that this run's output goes to, which are never read. */
  readonly ownOutputs?: () => ReadonlySet<string>;
  readonly newcomers?: Newcomers;
  /** Makes one more input, and gives its index. */
  admit(name: string): number;
}

/** All that a pass is given. */
export interface PassRequest<State> {
  readonly plan: Plan<State>;
  readonly sources: readonly Source[];
  readonly observer: Observer;
  /** Whether results are wanted as soon as a live input gives them. */
  readonly prompt: boolean;
  /** Set if the inputs are to be read on as they grow. */
  readonly follow?: FollowOptions;
  /** Set if the sources' indexes are to be used. */
  readonly indexFolder?: IndexFolder;
  /** Work to do while the pass waits for its workers to start. */
  meanwhile?(): void;
}
