// `--count`: the number of selected records.
import type { NoOptions, TaskKind } from '../pass/task-kind.js';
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

export const count = taskReport<NoOptions, number>({
  ...countTask,
  help: 'Print the number of matching records',
  isBareValue: true,
  optionsOf: () => ({}),
  finish: (_, states) => ({ columns: [{ name: 'count' }], rows: [[sumOf(states)]] }),
});
