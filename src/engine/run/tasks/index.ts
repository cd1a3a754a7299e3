// The table of task kinds, by which any thread gets from a plan's plain data back to code.

import type { ScanCursor } from '../../cursor/scan-cursor.js';
import { blocksTask } from '../../log-index/blocks-task.js';
import { printTask } from '../../output/records/print-task.js';
import type { TaskKind } from '../../pass/task-kind.js';
import type { Sink } from '../../plan/cursor.js';
import type { Plan } from '../../plan/plan.js';
import { REPORTS } from '../../reports/index.js';
import { groupsTask, rowsTask } from '../../sql/running/tasks.js';
import { locateTask } from './locate-task.js';
import { valuesTask } from './values-task.js';

export const TASK_KINDS: readonly TaskKind[] = [
  printTask,
  groupsTask,
  rowsTask,
  valuesTask,
  locateTask,
  blocksTask,
  ...REPORTS.flatMap(({ task }) => task ?? []),
];

export function openSink<State>(plan: Plan<State>, cursor: ScanCursor): Sink<State> {
  const { task } = plan;
  const kind = TASK_KINDS.find(({ name }) => name === task.kind);
  if (!kind) throw new Error(`the task "${task.kind}" is not in the table of task kinds`);
  // `taskOf` took the name, the options and the type of the state from this same kind.
  return kind.open(task.options, cursor, plan) as Sink<State>;
}
