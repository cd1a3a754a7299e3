// The table of task kinds, by which any thread gets from a plan's plain data back to code.

import type { ScanCursor } from '../../cursor/scan-cursor.js';
import { blocksTask } from '../../log-index/blocks-task.js';
import { printTask } from '../../output/records/print-task.js';
import type { TaskKind } from '../../pass/task-kind.js';
import type { Sink } from '../../plan/cursor.js';
import type { Plan } from '../../plan/plan.js';
import type { Task } from '../../plan/task.js';
import { extentTask } from '../../reports/comparing/sides.js';
import { REPORTS } from '../../reports/index.js';
import { censusTask } from '../../reports/triage/sampling/census.js';
import { drawTask } from '../../reports/triage/sampling/draw.js';
import { groupsTask, rowsTask } from '../../sql/running/tasks.js';
import { jqTask } from './jq-task.js';
import { locateTask } from './locate-task.js';
import { valuesTask } from './values-task.js';

export const TASK_KINDS: readonly TaskKind[] = [
  printTask,
  groupsTask,
  rowsTask,
  valuesTask,
  locateTask,
  blocksTask,
  jqTask,
  extentTask,
  censusTask,
  drawTask,
  ...REPORTS.flatMap(({ task }) => task ?? []),
];

function kindOf(task: Task): TaskKind {
  const kind = TASK_KINDS.find(({ name }) => name === task.kind);
  if (!kind) throw new Error(`the task "${task.kind}" is not in the table of task kinds`);
  return kind;
}

/** Undefined if the plan's task has nothing to load. */
export const loadTask = ({ task }: Plan): Promise<void> | undefined => kindOf(task).load?.();

export function openSink<State>(plan: Plan<State>, cursor: ScanCursor): Sink<State> {
  const { task } = plan;
  // `taskOf` took the name, the options and the type of the state from this same kind.
  return kindOf(task).open(task.options, cursor, plan) as Sink<State>;
}
