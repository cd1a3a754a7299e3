// The first pass of `--related`: it gathers the texts that the matches have at a path.
import { budgetOf, type TaskKind } from '../../pass/task-kind.js';
import type { Path } from '../../value/path.js';
import { detach, textOf, type Value } from '../../value/value.js';

export const valuesTask: TaskKind<{ readonly path: Path }, Set<string>> = {
  name: 'values',
  needs: ({ path }) => ({ fields: [path] }),
  open({ path }, cursor, plan) {
    const budget = budgetOf(plan, '--related');
    const texts = new Set<string>();
    // It always fails, so that the cursor goes on to the path's other values.
    const keep = (value: Value): boolean => {
      const text = value === null ? '' : textOf(value);
      // An empty value ties no records together.
      if (text === '' || texts.has(text)) return false;
      budget.charge(200 + 3 * text.length);
      texts.add(detach(text));
      return false;
    };
    return { add: cursor.some(path, keep, false), state: () => texts };
  },
};
