// All that a search knows of a log.
import type { Sample } from '../sampling/sample.js';
import { isCounter } from './counters.js';
import { type Facet, facetsOf } from './facets.js';
import { type Measure, measuresOf } from './measures.js';
import { type MessageKinds, messageKindsOf } from './messages.js';
import { ownValuesOf, type Signal, signalsOf } from './signals.js';
import { type TimeBins, timelineOf } from './timeline.js';
import { type Traces, tracesOf } from './traces.js';

export interface Scene {
  readonly sample: Sample;
  readonly timeline: TimeBins;
  readonly kinds: MessageKinds;
  readonly measures: readonly Measure[];
  readonly traces: Traces | undefined;
  readonly facets: readonly Facet[];
  /** The few facets that best tell who wrote a record. */
  readonly sources: readonly Facet[];
  readonly signals: readonly Signal[];
  /** How many common records a slice may have that the sample shows none of. */
  readonly unseen: number;
  /** A signal's values, less the trouble that a record only passes on. */
  ownValuesOf(signal: Signal): Float32Array;
}

const MAX_SOURCES = 3;

/** `split` is in epoch milliseconds. */
export function sceneOf(
  sample: Sample,
  split: number | undefined,
  inputNames: readonly string[],
): Scene {
  const kinds = messageKindsOf(sample);
  const { measures, numeric } = measuresOf(sample, kinds);
  const traces = tracesOf(sample, measures);
  const unsliced = new Set(traces ? [...numeric, traces.field] : numeric);
  const facets = facetsOf({ sample, kinds, measures, unsliced, inputNames });
  const isSource = ({ sense, texts }: Facet): boolean => sense === 'source' && texts.length > 2;
  const sources = facets.filter(isSource).slice(0, MAX_SOURCES);
  const source = sources[0] ?? (facets.find(({ kind }) => kind === 'message') as Facet);
  const known = new Map<Signal, Float32Array>();
  return {
    sample,
    timeline: timelineOf(sample, split),
    kinds,
    measures,
    traces,
    facets,
    sources,
    signals: signalsOf({
      sample,
      kinds,
      measures: measures.filter((one) => !isCounter(one, facets)),
    }),
    unseen: sample.weights.reduce((most, weight) => Math.max(most, weight), 1) - 1,
    ownValuesOf(signal) {
      const values = known.get(signal) ?? ownValuesOf(signal, traces, source);
      known.set(signal, values);
      return values;
    },
  };
}
