// Runs queries and exports in the background, one at a time.

import type { Criteria } from '../../engine/run/criteria.js';
import type { Job } from '../../engine/store/questions.js';
import type { Store } from '../../engine/store/store.js';
import { percentDone } from './terminal/text.js';

export class Jobs {
  private current:
    | { readonly name: string; readonly controller: AbortController; share: number }
    | undefined;

  constructor(
    private readonly store: Store,
    private readonly changed: () => void,
  ) {}

  /** For the status bar. */
  get activity(): string | undefined {
    return this.current && `${this.current.name} ${percentDone(this.current.share)}`;
  }

  /** Cancels the job before it. Gives undefined if this one is cancelled in turn. */
  async run<Result>(
    name: string,
    criteria: Criteria,
    work: (job: Job) => Promise<Result>,
  ): Promise<Result | undefined> {
    this.cancel();
    const own = { name, controller: new AbortController(), share: 0 };
    const { signal } = own.controller;
    const progress = (share: number): void => {
      own.share = share;
      this.changed();
    };
    this.current = own;
    try {
      const result = await work({
        request: await this.store.snapshot(criteria, signal),
        signal,
        progress,
      });
      return signal.aborted ? undefined : result;
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    } finally {
      if (this.current === own) this.current = undefined;
    }
  }

  /** False if none was running. */
  cancel(): boolean {
    const { current } = this;
    this.current = undefined;
    current?.controller.abort();
    return current !== undefined;
  }
}
