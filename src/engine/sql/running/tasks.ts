// The two tasks that SQL gives a pass: to gather rows, and to gather groups.
import { budgetOf, type TaskKind } from '../../pass/task-kind.js';
import { needsOfRows } from '../../plan/row-source.js';
import { termsOfCall } from '../../plan/term.js';
import { AGGREGATES } from '../aggregates/aggregates.js';
import { type Groups, type GroupsOptions, groupsSink } from './groups.js';
import { environmentOfScan } from './in-memory.js';
import { enoughRowsFor, type RowsOptions, rowsSink, type SelectedRows } from './selected-rows.js';
import { whereNarrower } from './where-narrower.js';

export const rowsTask: TaskKind<RowsOptions, SelectedRows> = {
  name: 'rows',
  needs: (options) => ({
    ...needsOfRows(options.source, options.terms),
    inputOrder: true,
    enoughRows: enoughRowsFor(options),
    prompt: enoughRowsFor(options) !== undefined,
  }),
  open(options, cursor, plan) {
    const environment = environmentOfScan(cursor, plan, options.source.subqueries);
    const sink = rowsSink(options, environment, budgetOf(plan, options.clause));
    return { ...sink, narrow: whereNarrower(options.source.where, environment) };
  },
};

export const groupsTask: TaskKind<GroupsOptions, Groups> = {
  name: 'groups',
  needs: ({ source, keys, aggregates }) => ({
    ...needsOfRows(source, [...keys, ...aggregates.flatMap(termsOfCall)]),
    inputOrder: aggregates.some(({ name }) => AGGREGATES.get(name)?.followsOrder),
  }),
  open(options, cursor, plan) {
    const environment = environmentOfScan(cursor, plan, options.source.subqueries);
    const sink = groupsSink(options, environment, budgetOf(plan, options.clause));
    return { ...sink, narrow: whereNarrower(options.source.where, environment) };
  },
};
