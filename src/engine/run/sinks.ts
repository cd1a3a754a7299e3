import type { ScanCursor } from '../cursor/scan-cursor.js';
import { printSink } from '../output/records/print-task.js';
import type { Sink } from '../plan/cursor.js';
import { MemoryBudget } from '../plan/memory.js';
import type { Plan } from '../plan/plan.js';
import { contrastSink } from '../reports/contrast.js';
import { fieldsSink } from '../reports/fields.js';
import { histogramSink } from '../reports/histogram.js';
import { patternsSink } from '../reports/patterns.js';
import { whySink } from '../reports/why.js';
import { groupsSink, rowsSink } from '../sql/running/groups-task.js';
import { settingOf } from '../sql/setting.js';
import { zoneNamed } from '../time/zone.js';
import type { Path } from '../value/path.js';
import { detach, textOf, type Value } from '../value/value.js';
import { indexSink } from './locate-task.js';

function countSink(): Sink<number> {
  let count = 0;
  return { add: () => count++, state: () => count };
}

/** Gathers the texts at a path. An empty value ties no records together. */
function valuesSink(path: Path, cursor: ScanCursor, budget: MemoryBudget): Sink<Set<string>> {
  const texts = new Set<string>();
  const keep = (value: Value): boolean => {
    const text = value === null ? '' : textOf(value);
    if (text === '' || texts.has(text)) return false;
    budget.charge(200 + 3 * text.length);
    texts.add(detach(text));
    return false;
  };
  return { add: cursor.some(path, keep, false), state: () => texts };
}

/** The sink for a plan's task, on any thread. */
export function makeSink(plan: Plan, cursor: ScanCursor): Sink {
  const { task } = plan;
  const budget = (clause: string): MemoryBudget =>
    new MemoryBudget(plan.maxMemory, clause, plan.tuning.threads);
  switch (task.kind) {
    case 'print':
      return printSink(plan, task, cursor);
    case 'count':
      return countSink();
    case 'groups':
      return groupsSink(task, { cursor, rows: [], setting: settingOf(plan) }, budget(task.clause));
    case 'rows':
      return rowsSink(task, { cursor, rows: [], setting: settingOf(plan) }, budget(task.clause));
    case 'values':
      return valuesSink(task.path, cursor, budget('--related'));
    case 'fields':
      return fieldsSink(cursor, budget('--fields'));
    case 'contrast':
      return contrastSink(task.named, plan.selection, cursor, budget('--contrast'));
    case 'histogram':
      return histogramSink(task.bucket, cursor, zoneNamed(plan.zone));
    case 'patterns':
      return patternsSink(cursor);
    case 'why':
      return whySink(task.clauses, cursor, settingOf(plan));
    case 'index':
      return indexSink(cursor);
  }
}
