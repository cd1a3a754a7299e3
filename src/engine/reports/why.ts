import { nearest } from '../../grammar/errors.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { compileCondition, compileField } from '../filter/compile.js';
import { type Condition, type FilterClause, has, isPath } from '../plan/condition.js';
import type { Sink } from '../plan/cursor.js';
import type { Setting } from '../sql/setting.js';
import { compareInstants, type Instant } from '../time/instant.js';
import { numericOf, toDouble } from '../value/number.js';
import { forEachLeaf } from '../value/value.js';
import {
  commonest,
  countValue,
  emptyCounts,
  type Hashed,
  hashText,
  mergeCounts,
  type ValueCounts,
} from './counting/value-counts.js';
import { topValues } from './fields.js';
import { plural, type Report } from './report.js';

interface ClauseCounts {
  present: number;
  matched: number;
  /** Records that failed this clause and no other. */
  onlyObstacle: number;
  values: ValueCounts;
  /** The least and the greatest number that the field held. */
  range: [number, number];
}

export interface Why {
  readonly clauses: ClauseCounts[];
  readonly names: Set<string>;
  times: Instant[];
  records: number;
  selected: number;
}

const MAX_NAMES = 5000;

function extremes(times: readonly Instant[]): Instant[] {
  const sorted = times.toSorted(compareInstants);
  return sorted.length ? [sorted[0], sorted[sorted.length - 1]] : [];
}

export function whySink(
  clauses: readonly FilterClause[],
  cursor: ScanCursor,
  setting: Setting,
): Sink<Why> {
  const state: Why = { clauses: [], names: new Set(), times: [], records: 0, selected: 0 };
  let text = '';
  const value: Hashed = { low: 0, high: 0, text: () => text };
  const probes = clauses.map(({ condition, field }) => {
    const counts: ClauseCounts = {
      present: 0,
      matched: 0,
      onlyObstacle: 0,
      values: emptyCounts(),
      range: [Infinity, -Infinity],
    };
    state.clauses.push(counts);
    const read = field && field.kind !== 'time' ? compileField(field, cursor) : undefined;
    return {
      counts,
      passes: compileCondition(condition, cursor),
      isPresent: field && compileCondition(has(field), cursor),
      read,
    };
  });
  const visit = (): void => {
    let failures = 0;
    let failed = probes[0];
    state.records++;
    for (const probe of probes) {
      const { counts } = probe;
      if (probe.isPresent?.() !== false) counts.present++;
      if (probe.passes()) counts.matched++;
      else {
        failures = failures + 1;
        failed = probe;
      }
      const cell = probe.read?.();
      if (cell === undefined) continue;
      text = setting.text(cell);
      hashText(text, value);
      countValue(counts.values, value, 0);
      const number = numericOf(typeof cell === 'number' ? cell : text);
      if (number !== undefined) {
        counts.range = [
          Math.min(counts.range[0], toDouble(number)),
          Math.max(counts.range[1], toDouble(number)),
        ];
      }
    }
    if (failures === 1) failed.counts.onlyObstacle++;
    const time = cursor.time();
    if (time && (state.times.length === 0 || compareInstants(time, state.times[1]) > 0)) {
      state.times = [state.times[0] ?? time, time];
    } else if (time && compareInstants(time, state.times[0]) < 0) state.times[0] = time;
    // The kernel knows the names of its own rows.
    if (!cursor.wholeRow && state.names.size < MAX_NAMES) {
      forEachLeaf(cursor.record().content.fields, (name) => state.names.add(name));
    }
  };
  return {
    add() {
      state.selected++;
      visit();
    },
    miss: visit,
    state: () => ({
      ...state,
      names: new Set([...state.names, ...(cursor.row?.nodes.leafNames() ?? [])]),
    }),
  };
}

/** The text that a clause looks for, if it is one text. */
function wantedText(condition: Condition): string | undefined {
  return condition.kind === 'field' &&
    !condition.negated &&
    (condition.check.kind === 'text' || condition.check.kind === 'contains')
    ? condition.check.text
    : undefined;
}

function noteOn(
  { field, condition }: FilterClause,
  counts: ClauseCounts,
  why: Why,
  setting: Setting,
): string | null {
  if (why.records === 0) return 'the input has no records';
  if (field?.kind === 'time') {
    return why.times.length
      ? `the log runs from ${why.times.map(setting.text).join(' to ')}`
      : 'no record has a time: try --time-key';
  }
  if (field && counts.present === 0) {
    if (!isPath(field)) {
      return `no record has a ${field.kind}${field.kind === 'level' || field.kind === 'message' ? `: try --${field.kind}-key` : ''}`;
    }
    // The kernel may have met the very name in a line that turned out to be text.
    const near = nearest(
      field.kind === 'name' ? field.text : field.tokens.join('.'),
      why.names,
    ).filter((name) => field.kind !== 'name' || name !== field.text);
    return near.length
      ? `no such field; did you mean ${near.join(', ')}?`
      : 'no such field: see --fields';
  }
  if (counts.matched === 0 && !field) return 'no value holds this text';
  if (counts.matched === 0) {
    const wanted = wantedText(condition);
    const [near] =
      wanted === undefined
        ? []
        : nearest(
            wanted,
            commonest(counts.values).map(({ text }) => text),
          );
    const range =
      condition.kind === 'field' &&
      condition.check.kind === 'number' &&
      counts.range[0] <= counts.range[1]
        ? `from ${counts.range.join(' to ')}`
        : '';
    const top = topValues(counts.values);
    return [
      near && `did you mean ${JSON.stringify(near)}?`,
      range && `${range};`,
      top ? `commonest: ${top}` : 'no value is common',
    ]
      .filter(Boolean)
      .join(' ');
  }
  return why.selected === 0 && counts.onlyObstacle > 0
    ? `${plural(counts.onlyObstacle, 'record')} fail only this clause`
    : null;
}

export function whyReport(
  parts: readonly Why[],
  clauses: readonly FilterClause[],
  setting: Setting,
): Report {
  const [why, ...others] = parts;
  for (const other of others) {
    Object.assign(why, {
      records: why.records + other.records,
      selected: why.selected + other.selected,
      times: extremes([...why.times, ...other.times]),
    });
    for (const name of other.names) why.names.add(name);
    for (const [index, from] of other.clauses.entries()) {
      const into = why.clauses[index];
      for (const key of ['present', 'matched', 'onlyObstacle'] as const) into[key] += from[key];
      into.values = mergeCounts(into.values, from.values);
      into.range = [Math.min(into.range[0], from.range[0]), Math.max(into.range[1], from.range[1])];
    }
  }
  return {
    columns: ['clause', 'present', 'matched', 'note'].map((name) => ({ name })),
    rows: clauses.map((clause, index) => [
      clause.text,
      why.clauses[index].present,
      why.clauses[index].matched,
      noteOn(clause, why.clauses[index], why, setting),
    ]),
    wraps: true,
    notes: [
      `${why.selected.toLocaleString('en-US')} of ${plural(why.records, 'record')} passed the whole filter`,
    ],
  };
}
