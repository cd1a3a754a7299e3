// `--patterns`: messages clustered into templates. Threads count skeletons, which are clustered
// only at the end.

import { quoted } from '../output/escape.js';
import { type NoOptions, type TaskKind, taskOf } from '../pass/task-kind.js';
import { LEVEL, TIME } from '../plan/condition.js';
import type { Cursor, Sink } from '../plan/cursor.js';
import type { Gather } from '../plan/task.js';
import { compareInstants, type Instant } from '../time/instant.js';
import { type Cell, type Column, levelCell } from '../value/cell.js';
import { compareText } from '../value/number.js';
import {
  CROWDED,
  clusterSkeletons,
  MAX_MESSAGE,
  skeletonFinder,
  skeletonOf,
  VARIABLE,
} from '../value/templates.js';
import { detach, type Fields, fieldsOf } from '../value/value.js';
import { changesOf, type RowPair } from './comparing/changes.js';
import type { Sides } from './comparing/sides.js';
import { plural, sumOf } from './figures.js';
import { groupBy } from './group-by.js';
import { type Report, taskReport } from './report.js';

/** The records that share a skeleton or a template. */
interface Seen {
  count: number;
  /** The worst, or -1. */
  level: number;
  earliest: Instant | undefined;
  latest: Instant | undefined;
  first: { readonly order: number; readonly line: number; readonly example: string };
  lastOrder: number;
  lastLine: number;
}

interface State {
  skeletons: Map<string, Seen>;
  /** How many different words may follow the same start before that place counts as variable. */
  branching: number;
  withoutMessage: number;
}

interface SplitSkeleton {
  readonly words: readonly string[];
  readonly seen: Seen;
}

const MAX_SKELETONS = 40_000;

const COLUMNS: readonly Column[] = [
  { name: 'count' },
  { name: 'pattern' },
  { name: 'level', type: 'level' },
  { name: 'first_time', type: 'time' },
  { name: 'last_time', type: 'time' },
  { name: 'first_line' },
  { name: 'last_line' },
  { name: 'example' },
];

function absorb(skeletons: Map<string, Seen>, key: string, from: Seen): void {
  const into = skeletons.get(key);
  if (!into) {
    skeletons.set(key, from);
    return;
  }
  const { earliest, latest } = from;
  into.count += from.count;
  into.level = Math.max(into.level, from.level);
  if (earliest && (!into.earliest || compareInstants(earliest, into.earliest) < 0)) {
    into.earliest = earliest;
  }
  if (latest && (!into.latest || compareInstants(latest, into.latest) > 0)) into.latest = latest;
  if (from.first.order < into.first.order) into.first = from.first;
  if (from.lastOrder > into.lastOrder) {
    into.lastOrder = from.lastOrder;
    into.lastLine = from.lastLine;
  }
}

/** A start is a skeleton's number of words, then its first words. This drops the number. */
const wordsOfStart = (start: string): string => start.slice(start.indexOf(' ') + 1);

/**
 * Bounds memory when words that hold no digit vary without end. Gives the starts after which a word
 * was given up.
 */
function thinOut(state: State): Set<string> {
  const crowded = new Set<string>();
  const skeletons = new Map<string, Seen>();
  const descend = (entries: readonly SplitSkeleton[], start: string, place: number): void => {
    if (place === entries[0].words.length) {
      for (const { seen } of entries) absorb(skeletons, wordsOfStart(start), seen);
      return;
    }
    const branches = groupBy(entries, ({ words }) => words[place]);
    if (branches.size > state.branching || branches.has(CROWDED)) {
      crowded.add(start);
      descend(entries, `${start} ${CROWDED}`, place + 1);
      return;
    }
    for (const [word, branch] of branches) descend(branch, `${start} ${word}`, place + 1);
  };
  const all = [...state.skeletons].map(([key, seen]) => ({ words: key.split(' '), seen }));
  for (const [length, entries] of groupBy(all, ({ words }) => words.length)) {
    descend(entries, String(length), 0);
  }
  state.skeletons = skeletons;
  if (skeletons.size <= MAX_SKELETONS / 2) return crowded;
  state.branching = Math.floor(state.branching / 4);
  return thinOut(state);
}

function thinned(skeleton: string, crowded: ReadonlySet<string>): string {
  const words = skeleton.split(' ');
  let start = String(words.length);
  for (const word of words) start += ` ${crowded.has(start) ? CROWDED : word}`;
  return wordsOfStart(start);
}

function patternsSink(cursor: Cursor): Sink<State> {
  const state: State = { skeletons: new Map(), branching: 1024, withoutMessage: 0 };
  let crowded = new Set<string>();
  return {
    add() {
      const message = cursor.message()?.slice(0, MAX_MESSAGE);
      if (message === undefined) {
        state.withoutMessage++;
        return;
      }
      const skeleton = skeletonOf(message);
      const needsThinning = crowded.size > 0 && !state.skeletons.has(skeleton);
      const key = needsThinning ? thinned(skeleton, crowded) : skeleton;
      const time = cursor.time();
      const { order } = cursor;
      const line = cursor.line();
      const isNew = !state.skeletons.has(key);
      absorb(state.skeletons, isNew ? detach(key) : key, {
        count: 1,
        level: cursor.level() ?? -1,
        earliest: time,
        latest: time,
        first: { order, line, example: isNew ? detach(message) : message },
        lastOrder: order,
        lastLine: line,
      });
      if (state.skeletons.size > MAX_SKELETONS) crowded = thinOut(state);
    },
    state: () => state,
  };
}

function mergeStates(states: readonly State[]): State {
  const merged: State = {
    skeletons: new Map(),
    branching: Math.min(...states.map(({ branching }) => branching)),
    withoutMessage: sumOf(states.map(({ withoutMessage }) => withoutMessage)),
  };
  for (const { skeletons } of states) {
    for (const [key, seen] of skeletons) absorb(merged.skeletons, key, seen);
  }
  const wasThinned = [...merged.skeletons.keys()].some((key) => key.includes(CROWDED));
  if (wasThinned || merged.skeletons.size > MAX_SKELETONS) thinOut(merged);
  return merged;
}

/** The template of each of the state's skeletons. */
function clustered({ skeletons }: State): Map<string, string> {
  const shown = (key: string): string => key.replaceAll(CROWDED, VARIABLE);
  const keys = [...skeletons.keys()];
  const templateOf = clusterSkeletons([...new Set(keys.map(shown))].sort());
  return new Map(keys.map((key) => [key, templateOf.get(shown(key)) as string]));
}

function templatesOf(state: State): Map<string, Seen> {
  const templateOf = clustered(state);
  const templates = new Map<string, Seen>();
  for (const [key, seen] of state.skeletons) absorb(templates, templateOf.get(key) as string, seen);
  return templates;
}

const rowOf = ([template, seen]: [string, Seen]): Cell[] => [
  seen.count,
  template,
  levelCell(seen.level < 0 ? undefined : seen.level),
  seen.earliest ?? null,
  seen.latest ?? null,
  seen.first.line,
  seen.lastLine,
  seen.first.example,
];

/**
 * A template has single spaces, so it cannot stand as it is for messages that have other blanks.
 */
function filterOf([template, { first }]: [string, Seen]): string {
  const wildcard = template.replaceAll(VARIABLE, '*').replaceAll('\\', '?');
  const hasOtherBlanks = first.example !== first.example.trim().replace(/\s+/g, ' ');
  if (hasOtherBlanks) {
    const loose = `*${wildcard}*`.replace(/[ *]+/g, '*');
    return `message like ${quoted(loose)}`;
  }
  if (wildcard.includes('*')) return `message like ${quoted(wildcard)}`;
  return `message = ${quoted(template)}`;
}

const DISPENSABLE = ['example', 'last_line', 'first_line', 'last_time', 'first_time'];

function notesOn({ withoutMessage }: State): string[] {
  const leftOut = `${plural(withoutMessage, 'record')} with no message left out`;
  return withoutMessage ? [`${leftOut}: to name its key, use --message-key`] : [];
}

function finish(_: NoOptions, states: readonly State[]): Report {
  const merged = mergeStates(states);
  const sorted = [...templatesOf(merged)].sort(
    (a, b) => b[1].count - a[1].count || compareText(a[0], b[0]),
  );
  return {
    columns: COLUMNS,
    rows: sorted.map(rowOf),
    bars: { column: 0 },
    dispensable: DISPENSABLE,
    notes: notesOn(merged),
    filtersOfRow: (index) => [filterOf(sorted[index])],
  };
}

/** The templates are learnt from both sides together, so that one message has one template. */
async function compare(
  before: readonly State[],
  after: readonly State[],
  sides: Sides,
): Promise<Report> {
  const both = mergeStates(structuredClone([...before, ...after]));
  const templateOf = skeletonFinder(fieldsOf(clustered(both)));
  const [early, late] = [before, after].map((states) => {
    const templates = new Map<string, Seen>();
    for (const [key, seen] of mergeStates(states).skeletons)
      absorb(templates, templateOf(key), seen);
    return templates;
  });
  const pairOf = (template: string): RowPair => {
    const [first, second] = [early, late].map((templates) => templates.get(template));
    // The two sides of a split are one log, in which a pattern was first seen before.
    const since =
      sides.split && first && second ? { earliest: first.earliest, first: first.first } : {};
    return {
      before: first && rowOf([template, first]),
      after: second && rowOf([template, { ...second, ...since }]),
    };
  };
  const pairs = [...new Set([...early.keys(), ...late.keys()])].sort(compareText).map(pairOf);
  const report = await changesOf({ columns: COLUMNS, measures: ['count'], pairs }, sides);
  return {
    ...report,
    dispensable: DISPENSABLE,
    notes: [...(report.notes ?? []), ...notesOn(both)],
  };
}

export const patterns = taskReport<NoOptions, State>({
  name: 'patterns',
  help: 'Cluster the messages into templates',
  viewer: { key: 'p', place: 1 },
  optionsOf: () => ({}),
  needs: () => ({
    lineNumbers: true,
    fields: [{ kind: 'message' }, TIME, LEVEL, { kind: '_line' }],
  }),
  open: (_, cursor) => patternsSink(cursor),
  finish,
  compare,
});

/** For SQL's `pattern()`: the template of each skeleton, as this report would give it. */
export async function learnTemplates(logs: readonly Gather[]): Promise<Fields> {
  const task = taskOf(patterns.task as TaskKind<NoOptions, State>, {});
  const states: State[] = [];
  for (const gather of logs) states.push(...(await gather(task)));
  return fieldsOf(clustered(mergeStates(states)));
}
