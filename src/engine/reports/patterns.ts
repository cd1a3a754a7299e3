import type { Cursor, Sink } from '../plan/cursor.js';
import { compareInstants, type Instant } from '../time/instant.js';
import { levelCell } from '../value/cell.js';
import { compareText } from '../value/number.js';
import { detach } from '../value/value.js';
import { clusterSkeletons, skeletonOf, VARIABLE } from './counting/templates.js';
import { plural, type Report } from './report.js';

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

export interface Patterns {
  skeletons: Map<string, Seen>;
  /** How many different words may follow the same start before that place counts as variable. */
  branching: number;
  withoutMessage: number;
}

const MAX_SKELETONS = 40_000;
const MAX_MESSAGE = 1000;
/**
 * Stands for a word at a place that had too many. It is not VARIABLE, so that other threads' words
 * there give way to it.
 */
const CROWDED = '\0';

function absorb(skeletons: Map<string, Seen>, key: string, from: Seen): void {
  const into = skeletons.get(key);
  if (!into) return void skeletons.set(key, from);
  into.count += from.count;
  into.level = Math.max(into.level, from.level);
  if (from.earliest && (!into.earliest || compareInstants(from.earliest, into.earliest) < 0)) {
    into.earliest = from.earliest;
  }
  if (from.latest && (!into.latest || compareInstants(from.latest, into.latest) > 0)) {
    into.latest = from.latest;
  }
  if (from.first.order < into.first.order) into.first = from.first;
  if (from.lastOrder > into.lastOrder) {
    into.lastOrder = from.lastOrder;
    into.lastLine = from.lastLine;
  }
}

/**
 * Bounds memory when words that hold no digit vary without end. Gives the starts after which a word
 * was given up.
 */
function thinOut(state: Patterns): Set<string> {
  const crowded = new Set<string>();
  const skeletons = new Map<string, Seen>();
  const descend = (entries: [string[], Seen][], start: string, place: number): void => {
    if (place === entries[0][0].length) {
      for (const [, seen] of entries) absorb(skeletons, start.slice(start.indexOf(' ') + 1), seen);
      return;
    }
    const branches = groupBy(entries, ([words]) => words[place]);
    if (branches.size > state.branching || branches.has(CROWDED)) crowded.add(start);
    for (const [word, branch] of crowded.has(start) ? ([[CROWDED, entries]] as const) : branches) {
      descend(branch, `${start} ${word}`, place + 1);
    }
  };
  const all = [...state.skeletons].map(([key, seen]): [string[], Seen] => [key.split(' '), seen]);
  for (const [length, entries] of groupBy(all, ([words]) => words.length)) {
    descend(entries, String(length), 0);
  }
  state.skeletons = skeletons;
  if (skeletons.size <= MAX_SKELETONS / 2) return crowded;
  state.branching = Math.floor(state.branching / 4);
  return thinOut(state);
}

function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  }
  return groups;
}

function thinned(skeleton: string, crowded: ReadonlySet<string>): string {
  const words = skeleton.split(' ');
  const whole = words.reduce(
    (start, word) => `${start} ${crowded.has(start) ? CROWDED : word}`,
    String(words.length),
  );
  return whole.slice(whole.indexOf(' ') + 1);
}

export function patternsSink(cursor: Cursor): Sink<Patterns> {
  const state: Patterns = { skeletons: new Map(), branching: 1024, withoutMessage: 0 };
  let crowded = new Set<string>();
  return {
    add() {
      const message = cursor.message()?.slice(0, MAX_MESSAGE);
      if (message === undefined) return void state.withoutMessage++;
      const skeleton = skeletonOf(message);
      const key =
        crowded.size && !state.skeletons.has(skeleton) ? thinned(skeleton, crowded) : skeleton;
      const time = cursor.time();
      const { order } = cursor;
      const line = cursor.line();
      const isNew = !state.skeletons.has(key);
      const first = { order, line, example: isNew ? detach(message) : message };
      absorb(state.skeletons, isNew ? detach(key) : key, {
        count: 1,
        level: cursor.level() ?? -1,
        earliest: time,
        latest: time,
        first,
        lastOrder: order,
        lastLine: line,
      });
      if (state.skeletons.size > MAX_SKELETONS) crowded = thinOut(state);
    },
    state: () => state,
  };
}

export function patternsReport(parts: readonly Patterns[]): Report {
  const state: Patterns = {
    skeletons: new Map(),
    branching: Math.min(...parts.map(({ branching }) => branching)),
    withoutMessage: 0,
  };
  for (const part of parts) {
    state.withoutMessage += part.withoutMessage;
    for (const [key, seen] of part.skeletons) absorb(state.skeletons, key, seen);
  }
  if (
    state.skeletons.size > MAX_SKELETONS ||
    [...state.skeletons.keys()].some((key) => key.includes(CROWDED))
  ) {
    thinOut(state);
  }
  const skeletons = new Map<string, Seen>();
  for (const [key, seen] of state.skeletons) {
    absorb(skeletons, key.replaceAll(CROWDED, VARIABLE), seen);
  }
  const templateOf = clusterSkeletons([...skeletons.keys()].sort());
  const templates = new Map<string, Seen>();
  for (const [key, seen] of skeletons) absorb(templates, templateOf.get(key) as string, seen);
  const sorted = [...templates].sort((a, b) => b[1].count - a[1].count || compareText(a[0], b[0]));
  return {
    columns: [
      ...[{ name: 'count' }, { name: 'pattern' }, { name: 'level', type: 'level' } as const],
      ...['first_time', 'last_time'].map((name) => ({ name, type: 'time' as const })),
      ...['first_line', 'last_line', 'example'].map((name) => ({ name })),
    ],
    rows: sorted.map(([template, seen]) => [
      ...[
        seen.count,
        template,
        levelCell(seen.level < 0 ? undefined : seen.level),
        seen.earliest ?? null,
        seen.latest ?? null,
      ],
      ...[seen.first.line, seen.lastLine, seen.first.example],
    ]),
    bars: { column: 0 },
    dispensable: ['example', 'last_line', 'first_line', 'last_time', 'first_time'],
    notes: state.withoutMessage
      ? [
          `${plural(state.withoutMessage, 'record')} with no message left out: to name its key, use --message-key`,
        ]
      : [],
  };
}
