// The seam for a flag that names inputs. `sources.ts` has the table of them.
import type { Newcomers, Source } from '../engine/input/source.js';
import type { Reading } from '../engine/plan/plan.js';
import type { Present } from '../engine/time/bound.js';
import type { Settings } from './settings.js';

export interface FoundInputs {
  readonly sources: Source[];
  readonly newcomers?: Newcomers;
}

/** What finding the inputs may use of the run. */
export interface FinderContext {
  readonly settings: Settings;
  readonly env: NodeJS.ProcessEnv;
  readonly reading: Reading;
  readonly present: Present;
  /** How many of each input's last records come first; Infinity for all. */
  readonly tail: number;
  warn(message: string): void;
}

export interface Finder {
  readonly flags: readonly string[];
  find(context: FinderContext): Promise<FoundInputs>;
}
