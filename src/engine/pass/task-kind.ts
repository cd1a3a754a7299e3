// The seam for tasks. A kind of task is one value, and `run/tasks/index.ts` finds it by its name.
import type { ScanCursor } from '../cursor/scan-cursor.js';
import type { Sink } from '../plan/cursor.js';
import { MemoryBudget } from '../plan/memory.js';
import type { Plan } from '../plan/plan.js';
import type { Needs, Task } from '../plan/task.js';

/** Options and states are plain data, since both cross between threads. */
export interface TaskKind<Options extends object = object, State = unknown> {
  readonly name: string;
  /** May be left out by a task that needs nothing. */
  needs?(options: Options): Needs;
  /**
   * Loads what `open` cannot wait for. A worker calls it first; on the main thread, whoever makes
   * the task must have done so.
   */
  load?(): Promise<void>;
  /** Called once on each thread. */
  open(options: Options, cursor: ScanCursor, plan: Plan): Sink<State>;
}

export type NoOptions = Record<string, never>;

export function taskOf<Options extends object, State>(
  kind: TaskKind<Options, State>,
  options: Options,
): Task<State> {
  return { kind: kind.name, options, needs: kind.needs?.(options) ?? {} };
}

/** One thread's share of `--max-memory`. `what` is blamed when it runs out. */
export const budgetOf = ({ maxMemory, tuning }: Plan, what: string): MemoryBudget =>
  new MemoryBudget(maxMemory, what, tuning.threads);
