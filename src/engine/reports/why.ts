// `--why`: how many records pass each clause of the filter, and what is in the way.
import { LqError, nearest } from '../../grammar/errors.js';
import type { ScanCursor } from '../cursor/scan-cursor.js';
import { compileCondition, compileField, type Predicate } from '../filter/compile.js';
import { type Condition, type Field, type FilterClause, has, isPath } from '../plan/condition.js';
import type { Sink } from '../plan/cursor.js';
import type { Plan } from '../plan/plan.js';
import { type Setting, settingOf } from '../sql/setting.js';
import { compareInstants, type Instant } from '../time/instant.js';
import type { Cell } from '../value/cell.js';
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
import { figure, plural } from './figures.js';
import { type Question, type Report, type ReportContext, taskReport } from './report.js';

interface Options {
  readonly clauses: readonly FilterClause[];
}

interface ClauseCounts {
  present: number;
  matched: number;
  /** Records that failed this clause and no other. */
  onlyObstacle: number;
  values: ValueCounts;
  /** The least and the greatest number that the field held. */
  least: number;
  greatest: number;
}

interface State {
  readonly clauses: ClauseCounts[];
  readonly names: Set<string>;
  /** The earliest and the latest, or none. */
  times: Instant[];
  records: number;
  selected: number;
}

/** A clause, compiled. One of free text has no field to read. */
interface Probe {
  readonly counts: ClauseCounts;
  readonly passes: Predicate;
  readonly isPresent: Predicate | undefined;
  readonly read: (() => Cell | undefined) | undefined;
}

const MAX_NAMES = 5000;

function optionsOf(_: Question, context: ReportContext): Options {
  const clauses = context.filterClauses();
  if (clauses.length > 0) return { clauses };
  throw new LqError('--why explains a filter: give one with -q, -f, -l, --since or --until');
}

function probeOf({ condition, field }: FilterClause, cursor: ScanCursor): Probe {
  return {
    counts: {
      present: 0,
      matched: 0,
      onlyObstacle: 0,
      values: emptyCounts(),
      least: Infinity,
      greatest: -Infinity,
    },
    read: field && field.kind !== 'time' ? compileField(field, cursor) : undefined,
    passes: compileCondition(condition, cursor),
    isPresent: field && compileCondition(has(field), cursor),
  };
}

/** Gives a function that counts a value of a clause's field. */
function valueCounter(setting: Setting): (counts: ClauseCounts, cell: Cell) => void {
  let text = '';
  const value: Hashed = { low: 0, high: 0, text: () => text };
  return (counts, cell) => {
    text = setting.text(cell);
    hashText(text, value);
    countValue(counts.values, value, 0);
    const number = numericOf(typeof cell === 'number' ? cell : text);
    if (number === undefined) return;
    counts.least = Math.min(counts.least, toDouble(number));
    counts.greatest = Math.max(counts.greatest, toDouble(number));
  };
}

function widenTimes(state: State, time: Instant): void {
  if (state.times.length === 0) state.times = [time, time];
  else if (compareInstants(time, state.times[1]) > 0) state.times[1] = time;
  else if (compareInstants(time, state.times[0]) < 0) state.times[0] = time;
}

function open({ clauses }: Options, cursor: ScanCursor, plan: Plan): Sink<State> {
  const probes = clauses.map((clause) => probeOf(clause, cursor));
  const countCell = valueCounter(settingOf(plan));
  const state: State = {
    clauses: probes.map(({ counts }) => counts),
    names: new Set(),
    times: [],
    records: 0,
    selected: 0,
  };
  const visit = (): void => {
    let failures = 0;
    let failed = probes[0];
    state.records++;
    for (const probe of probes) {
      const { counts } = probe;
      if (probe.isPresent?.() !== false) counts.present++;
      if (probe.passes()) counts.matched++;
      else {
        failures++;
        failed = probe;
      }
      const cell = probe.read?.();
      if (cell !== undefined) countCell(counts, cell);
    }
    if (failures === 1) failed.counts.onlyObstacle++;
    const time = cursor.time();
    if (time) widenTimes(state, time);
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
    state() {
      const kernelNames = cursor.row?.nodes.leafNames() ?? [];
      return { ...state, names: new Set([...state.names, ...kernelNames]) };
    },
  };
}

function mergeStates([merged, ...others]: readonly State[]): State {
  for (const other of others) {
    merged.records += other.records;
    merged.selected += other.selected;
    for (const time of other.times) widenTimes(merged, time);
    for (const name of other.names) merged.names.add(name);
    for (const [index, from] of other.clauses.entries()) {
      const into = merged.clauses[index];
      into.present += from.present;
      into.matched += from.matched;
      into.onlyObstacle += from.onlyObstacle;
      into.values = mergeCounts(into.values, from.values);
      into.least = Math.min(into.least, from.least);
      into.greatest = Math.max(into.greatest, from.greatest);
    }
  }
  return merged;
}

function timesNote({ times }: State, setting: Setting): string {
  if (times.length === 0) return 'no record has a time: try --time-key';
  return `the log runs from ${times.map(setting.text).join(' to ')}`;
}

function absentFieldNote(field: Field, { names }: State): string {
  if (!isPath(field)) {
    const hasFlag = field.kind === 'level' || field.kind === 'message';
    const mend = hasFlag ? `: try --${field.kind}-key` : '';
    return `no record has a ${field.kind}${mend}`;
  }
  const wanted = field.kind === 'name' ? field.text : field.tokens.join('.');
  // The kernel may have met the very name in a line that turned out to be text.
  const near = nearest(wanted, names).filter((name) => field.kind !== 'name' || name !== wanted);
  if (near.length === 0) return 'no such field: see --fields';
  return `no such field; did you mean ${near.join(', ')}?`;
}

/** The text that a clause looks for, if it is one text. */
function wantedText(condition: Condition): string | undefined {
  if (condition.kind !== 'field' || condition.negated) return undefined;
  const { check } = condition;
  return check.kind === 'text' || check.kind === 'contains' ? check.text : undefined;
}

/** For a field that records have, though never with a value that passes. */
function otherValuesNote(condition: Condition, { values, least, greatest }: ClauseCounts): string {
  const parts: string[] = [];
  const wanted = wantedText(condition);
  const texts = commonest(values).map(({ text }) => text);
  const [near] =
    wanted === undefined ? [] : nearest(wanted, texts).filter((text) => text !== wanted);
  if (near) parts.push(`did you mean ${JSON.stringify(near)}?`);
  const comparesNumbers = condition.kind === 'field' && condition.check.kind === 'number';
  if (comparesNumbers && least <= greatest) parts.push(`from ${least} to ${greatest};`);
  const top = topValues(values);
  parts.push(top ? `commonest: ${top}` : 'no value is common');
  return parts.join(' ');
}

function noteOn(
  { field, condition }: FilterClause,
  counts: ClauseCounts,
  state: State,
  setting: Setting,
): string | null {
  if (state.records === 0) return 'the input has no records';
  if (field?.kind === 'time') return timesNote(state, setting);
  if (field && counts.present === 0) return absentFieldNote(field, state);
  if (counts.matched === 0 && !field) return 'no value holds this text';
  if (counts.matched === 0) return otherValuesNote(condition, counts);
  if (state.selected > 0 || counts.onlyObstacle === 0) return null;
  return `${plural(counts.onlyObstacle, 'record')} fail only this clause`;
}

function finish({ clauses }: Options, states: readonly State[], context: ReportContext): Report {
  const state = mergeStates(states);
  const passed = `${figure(state.selected)} of ${plural(state.records, 'record')}`;
  return {
    columns: ['clause', 'present', 'matched', 'note'].map((name) => ({ name })),
    rows: clauses.map((clause, index) => {
      const counts = state.clauses[index];
      const note = noteOn(clause, counts, state, context.setting);
      return [clause.text, counts.present, counts.matched, note];
    }),
    wraps: true,
    notes: [`${passed} passed the whole filter`],
  };
}

export const why = taskReport<Options, State>({
  name: 'why',
  help: 'Show how many records pass each clause of the filter',
  seesUnmatched: true,
  explainsFilter: true,
  optionsOf,
  open,
  finish,
});
