// The things that are watched over time. Each gives every row a number.
import { ERROR, WARNING } from '../../../value/level.js';
import type { Sample } from '../sampling/sample.js';
import { anyTestOf, type Facet } from './facets.js';
import { type Measure, quantileOf, sortedNumbers } from './measures.js';
import { type MessageKinds, messageFilter } from './messages.js';
import { outcomesOf } from './outcomes.js';
import { forEachOutwards, type Traces } from './traces.js';

/**
 * A share of the records. `failures` are no errors by their level, but a 5xx status or a field such
 * as `ok=false` says that they failed. `refusals` are 4xx. `complaints` have no level or status,
 * and sound like trouble.
 */
export type ShareKind = 'errors' | 'failures' | 'complaints' | 'warnings' | 'refusals' | 'message';

export interface Signal {
  readonly kind: ShareKind | 'growth' | 'volume';
  /** For a share, 1 or 0. For growth, the logarithm of the measure, or NaN. For volume, 1. */
  readonly values: Float32Array;
  readonly measure?: Measure;
  /** The code of a `message`. */
  readonly messageKind?: number;
  /** For a share: the test that selects these of its rows, and others like them. */
  testOf?(rows: readonly number[]): string;
}

export interface SignalMaterial {
  readonly sample: Sample;
  readonly kinds: MessageKinds;
  readonly measures: readonly Measure[];
}

const MAX_TESTS = 3;

function marked(length: number, isOne: (row: number) => boolean): Float32Array {
  const values = new Float32Array(length);
  for (let row = 0; row < length; row++) if (isOne(row)) values[row] = 1;
  return values;
}

/** The commonest few of the things that some rows have. */
export function commonestOf<Key>(rows: readonly number[], keyOf: (row: number) => Key): Key[] {
  const counts = new Map<Key, number>();
  for (const row of rows) counts.set(keyOf(row), (counts.get(keyOf(row)) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_TESTS)
    .map(([key]) => key);
}

function shareSignals({ sample, kinds }: SignalMaterial): Signal[] {
  const { length, levels } = sample;
  const { statuses, statusNameAt: statusAt, failureTestAt } = outcomesOf(sample);
  const isError = (row: number): boolean =>
    levels[row] < 0 ? statuses[row] >= 500 : levels[row] >= ERROR;
  const isUnrated = (row: number): boolean => levels[row] < 0 && statuses[row] === 0;
  const signals: Signal[] = [
    {
      kind: 'errors',
      values: marked(length, isError),
      testOf: (rows) =>
        anyTestOf(
          commonestOf(rows, (row) =>
            levels[row] >= ERROR ? 'level >= error' : `${statusAt(row)} >= 500`,
          ),
        ),
    },
    {
      kind: 'failures',
      values: marked(
        length,
        (row) => !isError(row) && (statuses[row] >= 500 || failureTestAt(row) !== undefined),
      ),
      testOf: (rows) =>
        anyTestOf(commonestOf(rows, (row) => failureTestAt(row) ?? `${statusAt(row)} >= 500`)),
    },
    {
      kind: 'complaints',
      values: marked(length, (row) => isUnrated(row) && kinds.byCode[kinds.codes[row]].isAlarming),
      testOf(rows) {
        const commonest = commonestOf(rows, (row) => kinds.byCode[kinds.codes[row]]);
        return anyTestOf(commonest.map((kind) => messageFilter(kind, sample)));
      },
    },
    {
      kind: 'refusals',
      values: marked(length, (row) => statuses[row] >= 400 && statuses[row] < 500 && !isError(row)),
      testOf: (rows) =>
        anyTestOf(commonestOf(rows, statusAt).map((name) => `${name} >= 400 and ${name} < 500`)),
    },
    {
      kind: 'warnings',
      values: marked(length, (row) => levels[row] === WARNING && statuses[row] < 400),
      testOf: () => 'level = warning',
    },
  ];
  return signals.filter(({ values }) => values.includes(1));
}

/**
 * Added before the logarithm is taken, so that 0 has one, and what is next to nothing is steady.
 */
function floorOf({ numbers }: Measure): number {
  const positive = numbers.filter((number, row) => number > 0 && row % 4 === 0).sort();
  return positive.length > 0 ? quantileOf(positive, 0.05) / 4 : 1;
}

function growthSignal(measure: Measure): Signal {
  const floor = floorOf(measure);
  return {
    kind: 'growth',
    measure,
    values: measure.numbers.map((number) => Math.log(number + floor)),
  };
}

export function messageSignal({ sample, kinds }: SignalMaterial, messageKind: number): Signal {
  const values = new Float32Array(sample.length);
  const kind = kinds.byCode[messageKind];
  for (const row of kind.rows) values[row] = 1;
  return { kind: 'message', messageKind, values, testOf: () => messageFilter(kind, sample) };
}

/** All but those of single messages, in the order in which they are explained. */
export function signalsOf(material: SignalMaterial): Signal[] {
  const volume: Signal = {
    kind: 'volume',
    values: new Float32Array(material.sample.length).fill(1),
  };
  const shares = shareSignals(material);
  const isGrave = ({ kind }: Signal): boolean => kind !== 'refusals' && kind !== 'warnings';
  return [
    volume,
    ...shares.filter(isGrave),
    ...material.measures.map(growthSignal),
    ...shares.filter((signal) => !isGrave(signal)),
  ];
}

/** A record that is slow by little more than one before it in its trace only waited for that. */
function ownDelays(
  { values }: Signal,
  { numbers }: Measure,
  traces: Traces,
  source: Facet,
): Float32Array {
  const rowsBySource = source.texts.map((): number[] => []);
  for (let row = 0; row < numbers.length; row++) rowsBySource[source.codes[row]].push(row);
  const [usualNumbers, usualValues] = [numbers, values].map((all) =>
    rowsBySource.map((rows) => quantileOf(sortedNumbers(all, rows), 0.25)),
  );
  const own = values.slice();
  const delays = new Float32Array(traces.limit);
  forEachOutwards(traces, (row, trace) => {
    const delay = numbers[row] - usualNumbers[source.codes[row]];
    if (!(delay > 0)) return;
    if (2 * delays[trace] >= delay) own[row] = usualValues[source.codes[row]];
    delays[trace] = Math.max(delays[trace], delay);
  });
  return own;
}

/**
 * The signal's values, less the trouble that a record only passes on from another of its trace.
 * `source` tells which records are usually as slow as each other.
 */
export function ownValuesOf(
  signal: Signal,
  traces: Traces | undefined,
  source: Facet,
): Float32Array {
  const { kind, values, measure } = signal;
  if (!traces || kind === 'volume' || kind === 'message') return values;
  if (measure) return measure.isDuration ? ownDelays(signal, measure, traces, source) : values;
  const own = values.slice();
  const hasFailed = new Uint8Array(traces.limit);
  forEachOutwards(traces, (row, trace) => {
    if (hasFailed[trace]) own[row] = 0;
    else if (values[row] === 1) hasFailed[trace] = 1;
  });
  return own;
}
