import type { ScanCursor } from '../cursor/scan-cursor.js';
import type { Sink } from '../plan/cursor.js';
import type { MemoryBudget } from '../plan/memory.js';
import {
  LeafCounter,
  type LeafCounts,
  mergeLeafCounts,
  overflowNotes,
  TYPE_NAMES,
} from './counting/leaves.js';
import { commonest, distinctCount, type ValueCounts } from './counting/value-counts.js';
import type { Report } from './report.js';

const SHOWN_VALUES = 3;
const SHOWN_LENGTH = 40;

export function fieldsSink(cursor: ScanCursor, budget: MemoryBudget): Sink<LeafCounts> {
  const counter = new LeafCounter(cursor, budget, []);
  return { add: () => counter.add(0), state: () => counter.counts };
}

/** `GET (50%), POST (21%)`; NULL where no value stands out of very many. */
export function topValues(values: ValueCounts): string | null {
  const shown = commonest(values)
    .slice(0, SHOWN_VALUES)
    .map(({ text, counts: [count] }) => {
      const share = (100 * count) / values.totals[0];
      const short =
        text.length > SHOWN_LENGTH ? `${[...text].slice(0, SHOWN_LENGTH - 3).join('')}...` : text;
      return `${short || '""'} (${values.sketch ? '~' : ''}${share < 1 ? '<1' : Math.round(share)}%)`;
    });
  return shown.join(', ') || null;
}

export function fieldsReport(parts: readonly LeafCounts[]): Report {
  const merged = mergeLeafCounts(parts);
  const rows = [...merged.fields].map(([name, { types, values }]) => {
    const seen = TYPE_NAMES.map((type, index) => ({ type, count: types[index] })).filter(
      ({ count }) => count > 0,
    );
    const type = seen
      .sort((a, b) => b.count - a.count)
      .map((one) => one.type)
      .join('|');
    return [
      name,
      type,
      values.totals[0],
      values.sketch ? `~${distinctCount(values)}` : distinctCount(values),
      topValues(values),
    ] as const;
  });
  return {
    columns: ['field', 'type', 'count', 'distinct', 'top'].map((name) => ({ name })),
    rows: rows.sort((a, b) => b[2] - a[2]),
    bars: { column: 2 },
    notes: overflowNotes(merged),
  };
}
