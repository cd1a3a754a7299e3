// The two tasks that SQL gives a pass: to gather rows, and to gather groups.
import { budgetOf, type TaskKind } from '../../pass/task-kind.js';
import { readsLineNumbers } from '../../plan/row-source.js';
import { termsOfCall } from '../../plan/term.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import { type Groups, type GroupsOptions, groupsSink } from './groups.js';
import { environmentOfScan } from './in-memory.js';
import { enoughRowsFor, type RowsOptions, rowsSink, type SelectedRows } from './selected-rows.js';

export const rowsTask: TaskKind<RowsOptions, SelectedRows> = {
  name: 'rows',
  needs: (options) => ({
    lineNumbers: readsLineNumbers(options.source, options.terms),
    inputOrder: true,
    where: options.source.where,
    enoughRows: enoughRowsFor(options),
    prompt: enoughRowsFor(options) !== undefined,
  }),
  open(options, cursor, plan) {
    const environment = environmentOfScan(cursor, plan, options.source.subqueries);
    return rowsSink(options, environment, budgetOf(plan, options.clause));
  },
};

export const groupsTask: TaskKind<GroupsOptions, Groups> = {
  name: 'groups',
  needs: ({ source, keys, aggregates }) => ({
    lineNumbers: readsLineNumbers(source, [...keys, ...aggregates.flatMap(termsOfCall)]),
    inputOrder: aggregates.some(({ name }) => AGGREGATES.get(name)?.followsOrder),
    where: source.where,
  }),
  open(options, cursor, plan) {
    const environment = environmentOfScan(cursor, plan, options.source.subqueries);
    return groupsSink(options, environment, budgetOf(plan, options.clause));
  },
};
