// Rewrites a SELECT's terms for the stages after its rows are read: over groups, then over windows.

import type { Projection, Relation, WindowCall } from '../../plan/relation.js';
import { projectionOf } from '../../plan/relation.js';
import {
  type AggregateCall,
  column,
  mapCall,
  mapTerm,
  partsOf,
  placeIn,
  type Term,
} from '../../plan/term.js';
import type { Column } from '../../value/cell.js';
import { foldName } from '../../value/path.js';
import { FIELD_OR_ALIAS } from '../running/evaluate.js';
import { WINDOW_FUNCTIONS } from '../windows/functions.js';
import { WINDOW_CLAUSE } from '../windows/windows.js';
import { AGGREGATE_TABLE, type BoundWindow, isWindowed, WINDOW_TABLE } from './clause.js';
import { typingOf } from './typing.js';

export const keyOf = (part: Term | AggregateCall | BoundWindow): string =>
  JSON.stringify(part, (key, value) => (key === 'label' ? undefined : value));

/** The same for terms that differ only in how their names are spelled. */
export const looseKeyOf = (term: Term): string =>
  JSON.stringify(term, (_, value) => (value?.kind === 'name' ? foldName(value.text) : value));

/**
 * The keys, and the other spellings of them that these terms use. `Service` and `service` are
 * mostly one field, and then make the same groups; where a log has both, they stay apart.
 */
export function withOtherSpellings(keys: readonly Term[], terms: readonly Term[]): Term[] {
  const all = [...keys];
  const looseKeys = keys.map(looseKeyOf);
  const visit = (term: Term): void => {
    if (looseKeys.includes(looseKeyOf(term))) placeIn(all, term);
    else partsOf(term).forEach(visit);
  };
  terms.forEach(visit);
  return all;
}

/**
 * The term as one over a group's row: its keys, then its aggregates. `ungrouped` is given a column
 * that is neither, and throws.
 */
export function overGroups(
  term: Term,
  keys: readonly Term[],
  ungrouped: (part: Term) => never,
): Term {
  const keyTexts = keys.map(keyOf);
  const replace = (part: Term): Term | undefined => {
    if (part.kind === 'constant') return part;
    const index = keyTexts.indexOf(keyOf(part));
    if (index >= 0) return column(0, index);
    if (part.kind === 'call' && part.name === FIELD_OR_ALIAS) {
      const [field, alias] = part.operands;
      return mapTerm(keyTexts.includes(keyOf(field)) ? field : alias, replace);
    }
    if (part.kind === 'column' && part.table === AGGREGATE_TABLE) {
      return column(0, keys.length + part.index);
    }
    if (part.kind === 'column' && part.table === WINDOW_TABLE) return part;
    return part.kind === 'field' || part.kind === 'column' ? ungrouped(part) : undefined;
  };
  return mapTerm(term, replace);
}

export function mapWindow(window: BoundWindow, change: (term: Term) => Term): BoundWindow {
  const { call, partitionBy, orderBy } = window;
  return {
    ...window,
    call: mapCall(call, change),
    partitionBy: partitionBy.map(change),
    orderBy: { ...orderBy, terms: orderBy.terms.map(change) },
  };
}

function windowCallOf(
  { call, ignoresNulls, partitionBy, orderBy, frame }: BoundWindow,
  inputs: Term[],
): WindowCall {
  const asColumn = (term: Term): Term => column(0, placeIn(inputs, term));
  const lowered = mapCall(call, (term) => (term.kind === 'constant' ? term : asColumn(term)));
  const picks = WINDOW_FUNCTIONS.get(call.name)?.picks;
  return {
    call: picks
      ? { ...lowered, operands: lowered.operands.with(0, asColumn(call.operands[0])) }
      : lowered,
    ignoresNulls,
    partitionBy: partitionBy.map((term) => placeIn(inputs, term)),
    order: orderBy.order.map((key) => ({
      ...key,
      column: placeIn(inputs, orderBy.terms[key.column]),
    })),
    frame,
  };
}

/**
 * Makes `rows` select all that the windows and the terms need, and adds the windows' columns. Gives
 * that relation, and the terms over it.
 */
export function overWindows(
  rows: Pick<Projection, 'from' | 'joins' | 'where' | 'grouping'>,
  windows: readonly BoundWindow[],
  terms: readonly Term[],
): { from: Relation; terms: Term[] } {
  const inputs: Term[] = [];
  const calls = windows.map((window) => windowCallOf(window, inputs));
  const asInput = (part: Term): Term | undefined => {
    if (isWindowed(part)) return undefined;
    return part.kind === 'constant' ? part : column(0, placeIn(inputs, part));
  };
  const overInputs = terms.map((term) => mapTerm(term, asInput));
  const asResult = (part: Term): Term | undefined =>
    part.kind === 'column' && part.table === WINDOW_TABLE
      ? column(0, inputs.length + part.index)
      : undefined;
  const holdsRecords = (term: Term): boolean =>
    term.kind === 'field' ? term.field.kind === 'record' : typingOf(term).type === 'star';
  const inputColumns = inputs.map(
    (term): Column => ({ name: '', type: holdsRecords(term) ? 'star' : undefined }),
  );
  const from = projectionOf(rows.from, inputs, {
    ...rows,
    columns: inputColumns,
    purpose: WINDOW_CLAUSE,
  });
  const columns = [...from.columns, ...calls.map(({ call }) => ({ name: call.label }))];
  return {
    from: { kind: 'window', from, calls, columns },
    terms: overInputs.map((term) => mapTerm(term, asResult)),
  };
}
