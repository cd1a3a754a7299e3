// Makes the two sides of `--split` or `--baseline`, each with all the stages of the main run.
import { LqError } from '../../grammar/errors.js';
import { expandInputs } from '../input/expand.js';
import { type Source, STDIN_NAME } from '../input/source.js';
import { taskOf } from '../pass/task-kind.js';
import type { Selection } from '../plan/plan.js';
import type { Gather } from '../plan/task.js';
import {
  type Extent,
  extentTask,
  recordsIn,
  type SecondsRange,
  type SideLength,
  type Sides,
  secondsCovered,
  secondsOf,
} from '../reports/comparing/sides.js';
import type { ComparedWith } from '../reports/report.js';
import { BOUND_EXAMPLES, parseBound } from '../time/bound.js';
import { compareInstants, type Instant, instant } from '../time/instant.js';
import { Pipeline } from './pipeline.js';
import type { Session } from './session.js';

const extentOf = (session: Session): Promise<Extent[]> =>
  session.gather(taskOf(extentTask, {}), { sources: session.sources });

const spanOf = ({ since, until }: Selection): SecondsRange => ({
  first: since ? secondsOf(since) : -Infinity,
  last: until ? secondsOf(until) : Infinity,
});

const justBefore = ({ sec, nano }: Instant): Instant =>
  nano > 0 ? instant(sec, nano - 1) : instant(sec - 1, 999_999_999);

function sidesOfSplit({ session, gather }: Pipeline, text: string): Sides {
  const split = parseBound(text, session.context.present)?.first;
  if (!split) throw new LqError(`--split: "${text}" is not a time: ${BOUND_EXAMPLES}`);
  const { since, until } = session.selection;
  const isEarly = since !== undefined && compareInstants(split, since) <= 0;
  if (isEarly || (until && compareInstants(split, until) > 0)) {
    throw new LqError(`--split: "${text}" leaves a side empty: put it between --since and --until`);
  }
  const within =
    (side: Pick<Selection, 'since' | 'until'>): Gather =>
    (task, options) =>
      gather(task, { ...options, side });
  return {
    split,
    before: within({ until: justBefore(split) }),
    after: within({ since: split }),
    async lengths() {
      const extent = await extentOf(session);
      const { first, last } = spanOf(session.selection);
      return {
        before: { seconds: secondsCovered(extent, { first, last: secondsOf(split) }) },
        after: { seconds: secondsCovered(extent, { first: secondsOf(split), last }) },
      };
    },
  };
}

async function lengthOf(session: Session): Promise<SideLength> {
  const extent = await extentOf(session);
  return { seconds: secondsCovered(extent, spanOf(session.selection)), records: recordsIn(extent) };
}

function baselineSources(paths: readonly string[], session: Session): Source[] {
  const sources = expandInputs(paths, session.observer.warn);
  const readsStdin = (all: readonly Source[]): boolean =>
    all.some(({ name }) => name === STDIN_NAME);
  if (readsStdin(sources) && readsStdin(session.sources)) {
    throw new LqError('--baseline - reads standard input, so the logs must be named as files');
  }
  if (sources.length === 0) throw new LqError(`--baseline: ${paths.join(', ')} has no logs`);
  return sources;
}

/** Throws an `LqError` for a bad time or path. It reads no log. */
export async function sidesOf(pipeline: Pipeline, other: ComparedWith): Promise<Sides> {
  const { session } = pipeline;
  session.willReread('split' in other ? '--split' : '--baseline');
  if ('split' in other) return sidesOfSplit(pipeline, other.split);
  const baseline = session.forBaseline(baselineSources(other.baselines, session));
  return {
    split: undefined,
    before: (await Pipeline.open(baseline)).gather,
    after: pipeline.gather,
    lengths: async () => ({ before: await lengthOf(baseline), after: await lengthOf(session) }),
  };
}
