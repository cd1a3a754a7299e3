// `--count`: the number of selected records.
import type { NoOptions, TaskKind } from '../pass/task-kind.js';
import { changesOf } from './comparing/changes.js';
import { sumOf } from './figures.js';
import { taskReport } from './report.js';

export const countTask: TaskKind<NoOptions, number> = {
  name: 'count',
  needs: () => ({ fields: [] }),
  open() {
    let records = 0;
    return {
      add: () => records++,
      addBatch(_, { count }) {
        records += count;
      },
      state: () => records,
    };
  },
};

const COLUMNS = [{ name: 'count' }];

export const count = taskReport<NoOptions, number>({
  ...countTask,
  help: 'Print the number of matching records',
  isBareValue: true,
  optionsOf: () => ({}),
  finish: (_, states) => ({ columns: COLUMNS, rows: [[sumOf(states)]] }),
  async compare(before, after, sides) {
    const pairs = [{ before: [sumOf(before)], after: [sumOf(after)] }];
    const report = await changesOf({ columns: COLUMNS, measures: ['count'], pairs }, sides);
    return { ...report, bars: undefined };
  },
});
