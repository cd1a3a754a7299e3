// `--fields`: each field, with its types and its commonest values.
import { budgetOf, type NoOptions } from '../pass/task-kind.js';
import {
  LeafCounter,
  type LeafCounts,
  mergeLeafCounts,
  overflowNotes,
  TYPE_NAMES,
} from './counting/leaves.js';
import { commonest, distinctCount, type ValueCounts } from './counting/value-counts.js';
import { keyNameOf } from './drill-down/filters.js';
import { type Report, taskReport } from './report.js';

const SHOWN_VALUES = 3;
const SHOWN_LENGTH = 40;

function shownText(text: string): string {
  if (text === '') return '""';
  if (text.length <= SHOWN_LENGTH) return text;
  return `${[...text].slice(0, SHOWN_LENGTH - 3).join('')}...`;
}

/** `GET (50%), POST (21%)`; NULL where no value stands out of very many. */
export function topValues(values: ValueCounts): string | null {
  const roughly = values.sketch ? '~' : '';
  const shown = commonest(values)
    .slice(0, SHOWN_VALUES)
    .map(({ text, counts: [count] }) => {
      const share = (100 * count) / values.totals[0];
      const rounded = share < 1 ? '<1' : Math.round(share);
      return `${shownText(text)} (${roughly}${rounded}%)`;
    });
  return shown.join(', ') || null;
}

/** `number|string`, the commonest first. */
function typesText(counts: ArrayLike<number>): string {
  return TYPE_NAMES.map((type, index) => ({ type, count: counts[index] }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .map(({ type }) => type)
    .join('|');
}

function finish(_: NoOptions, states: readonly LeafCounts[]): Report {
  const merged = mergeLeafCounts(states);
  const found = [...merged.fields].sort(([, a], [, b]) => b.values.totals[0] - a.values.totals[0]);
  return {
    columns: ['field', 'type', 'count', 'distinct', 'top'].map((name) => ({ name })),
    rows: found.map(([name, { types, values }]) => {
      const distinct = values.sketch ? `~${distinctCount(values)}` : distinctCount(values);
      return [name, typesText(types), values.totals[0], distinct, topValues(values)];
    }),
    bars: { column: 2 },
    notes: overflowNotes(merged),
    filtersOfRow(index) {
      const [name] = found[index];
      return [`exists(${keyNameOf(name)})`];
    },
  };
}

export const fields = taskReport<NoOptions, LeafCounts>({
  name: 'fields',
  help: 'List the fields, with their types and commonest values',
  viewer: { key: 'F', place: 2 },
  optionsOf: () => ({}),
  open(_, cursor, plan) {
    const counter = new LeafCounter(cursor, budgetOf(plan, '--fields'), []);
    return { add: () => counter.add(0), state: () => counter.counts };
  },
  finish,
});
