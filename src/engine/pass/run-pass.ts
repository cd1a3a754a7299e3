// Takes any pass from its start to its close, however it ends.
import type { Batch } from '../plan/cursor.js';
import type { PartialResult, Pass } from './pass.js';
import { sumTallies, type Tally } from './tally.js';

export interface PassListener<State> {
  /** Called with a way to get copies of the states so far. */
  onStart?(peek: () => Promise<State[]>): void;
  /** Called last, unless the pass failed or its batches were left early. */
  onEnd?(states: State[]): void;
}

interface RunOptions<State> extends PassListener<State> {
  /** The pass is ended once its batches have held this many rows. */
  readonly enoughRows?: number;
  /** Always called. The tally covers what was read, and is empty after a failure. */
  onClose(tally: Tally): void;
}

const statesOf = <State>(partials: readonly PartialResult<State>[]): State[] =>
  partials.map(({ state }) => state);

export async function* runPass<State>(
  pass: Pass<State>,
  { enoughRows = Infinity, onStart, onClose, onEnd }: RunOptions<State>,
): AsyncGenerator<Batch> {
  let outcome: 'left' | 'ended' | 'failed' = 'left';
  let rows = 0;
  try {
    onStart?.(async () => structuredClone(statesOf(await pass.partialResults())));
    for await (const batch of pass.batches()) {
      yield batch;
      rows += batch.count;
      if (rows >= enoughRows) break;
    }
    outcome = 'ended';
  } catch (error) {
    outcome = 'failed';
    throw error;
  } finally {
    const gathering = outcome === 'failed' ? Promise.resolve([]) : pass.partialResults();
    const partials = await gathering.finally(() => pass.close());
    onClose(sumTallies(partials.map(({ tally }) => tally)));
    if (outcome === 'ended') onEnd?.(statesOf(partials));
  }
}

/** Runs a pass whose batches are of no use, and gives its states. */
export async function statesAfter<State>(
  start: (onEnd: (states: State[]) => void) => AsyncIterable<unknown>,
): Promise<State[]> {
  let states: State[] = [];
  const batches = start((ended) => {
    states = ended;
  });
  for await (const _ of batches);
  return states;
}
