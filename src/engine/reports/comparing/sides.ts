// The two sides that `--split` and `--baseline` compare, and how long each is.
import type { NoOptions, TaskKind } from '../../pass/task-kind.js';
import { TIME } from '../../plan/condition.js';
import type { Gather } from '../../plan/task.js';
import { printDuration } from '../../time/duration.js';
import { DAY_SECONDS, type Instant } from '../../time/instant.js';
import { bulkOf } from '../counting/bulk.js';
import { figure, plural, sumOf } from '../figures.js';

export interface Sides {
  /** Gives where the after side starts. Undefined if the before side is another log. */
  readonly split: (() => Promise<Instant>) | undefined;
  /** Each runs a task over the selected records of its side. */
  readonly before: Gather;
  readonly after: Gather;
  /** They are those of the logs, whatever a filter selects. */
  lengths(): Promise<SideLengths>;
}

export interface SideLength {
  /** The time that its inputs cover. */
  readonly seconds: number;
  /** Undefined for a side of a split. */
  readonly records?: number;
}

export interface SideLengths {
  readonly before: SideLength;
  readonly after: SideLength;
}

/** In epoch seconds. */
export interface SecondsRange {
  first: number;
  last: number;
}

interface DaySpan extends SecondsRange {
  records: number;
}

export interface Extent {
  records: number;
  /** By input, then by the day's start. Days tell the strays from the rest. */
  readonly inputs: Map<number, Map<number, DaySpan>>;
}

export const secondsOf = ({ sec, nano }: Instant): number => sec + nano / 1e9;

function widen(days: Map<number, DaySpan>, { first, last, records }: DaySpan): void {
  const day = Math.floor(first / DAY_SECONDS) * DAY_SECONDS;
  const span = days.get(day) ?? { first, last, records: 0 };
  span.first = Math.min(span.first, first);
  span.last = Math.max(span.last, last);
  span.records += records;
  days.set(day, span);
}

function daysOf({ inputs }: Extent, input: number): Map<number, DaySpan> {
  const days = inputs.get(input) ?? new Map();
  inputs.set(input, days);
  return days;
}

export const extentTask: TaskKind<NoOptions, Extent> = {
  name: 'extent',
  needs: () => ({ fields: [TIME] }),
  open(_, cursor) {
    const extent: Extent = { records: 0, inputs: new Map() };
    const note = (seconds: number): void => {
      extent.records++;
      if (Number.isNaN(seconds)) return;
      widen(daysOf(extent, cursor.input), { first: seconds, last: seconds, records: 1 });
    };
    return {
      add() {
        const time = cursor.time();
        note(time ? secondsOf(time) : Number.NaN);
      },
      addBatch(batch, list) {
        const { secs, nanos } = batch.times.read(list);
        for (let i = 0; i < list.count; i++) note(secs[list.rows[i]] + nanos[list.rows[i]] / 1e9);
      },
      state: () => extent,
    };
  },
};

/** From each input's first record to its last, but for those that stray far from the rest. */
export function spansOf(states: readonly Extent[]): SecondsRange[] {
  const all: Extent = { records: 0, inputs: new Map() };
  for (const [input, days] of states.flatMap(({ inputs }) => [...inputs])) {
    for (const span of days.values()) widen(daysOf(all, input), span);
  }
  return [...all.inputs.values()].map((days) => {
    const counts = new Map([...days].map(([day, { records }]) => [day * 1000, records]));
    const { first, last } = bulkOf(counts, 0);
    const spanAt = (millis: number): DaySpan => days.get(millis / 1000) as DaySpan;
    return { first: spanAt(first).first, last: spanAt(last).last };
  });
}

/** The seconds of `within` that some input covers. Inputs may overlap, or leave gaps. */
export function secondsCovered(states: readonly Extent[], within: SecondsRange): number {
  let covered = 0;
  let reached = within.first;
  for (const { first, last } of spansOf(states).sort((a, b) => a.first - b.first)) {
    const end = Math.min(last, within.last);
    covered += Math.max(0, end - Math.max(first, reached));
    reached = Math.max(reached, end);
  }
  return covered;
}

export const recordsIn = (states: readonly Extent[]): number =>
  sumOf(states.map(({ records }) => records));

export interface LengthScale {
  /** How many times as long the after side is. */
  readonly scale: number;
  /** How that was judged, unless it is 1. */
  readonly caption?: string;
  readonly warning?: string;
}

export function scaleOf({ before, after }: SideLengths): LengthScale {
  const scaled = (scale: number, lengths: string): LengthScale => {
    const factor = Number(scale.toPrecision(3));
    const caption = `${lengths}, so counts and sums from before are multiplied by ${factor} for the change`;
    return { scale, caption: factor === 1 ? undefined : caption };
  };
  if (before.seconds > 0 && after.seconds > 0) {
    const [first, second] = [before, after].map(({ seconds }) => printDuration(1000 * seconds));
    return scaled(after.seconds / before.seconds, `before lasts ${first} and after ${second}`);
  }
  if (before.records && after.records) {
    const sizes = `before has ${plural(before.records, 'record')} and after ${figure(after.records)}`;
    return scaled(after.records / before.records, sizes);
  }
  const side = before.seconds > 0 || before.records ? 'after' : 'before';
  const warning =
    before.records === undefined
      ? `the log covers no time ${side} --split: give a time within it`
      : `${side === 'before' ? 'the baseline has' : 'the inputs have'} no records`;
  return { scale: 1, warning };
}
