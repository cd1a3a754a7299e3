// Makes the two sides of `--split` or `--baseline`, each with all the stages of the main run.
import { LqError } from '../../grammar/errors.js';
import { expandInputs } from '../input/expand.js';
import { type Source, STDIN_NAME } from '../input/source.js';
import { taskOf } from '../pass/task-kind.js';
import type { Selection } from '../plan/plan.js';
import {
  type Extent,
  extentTask,
  recordsIn,
  type SecondsRange,
  type SideLength,
  type Sides,
  secondsCovered,
  secondsOf,
  spansOf,
} from '../reports/comparing/sides.js';
import type { ComparedWith } from '../reports/report.js';
import { BOUND_EXAMPLES, parseBound } from '../time/bound.js';
import { compareInstants, DAY_SECONDS, type Instant, instant } from '../time/instant.js';
import { once } from '../value/once.js';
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

/** A time of day with no date, such as `14:05`. */
const CLOCK_ONLY = /^\d\d?:\d\d(?::\d\d(?:\.\d+)?)?$/;
/** Of a log's days, so many are tried, the last first. */
const DAYS_TRIED = 3;

/** A time of day is today's, unless the log does not cover that and covers it on another day. */
function onLogsDay(
  text: string,
  today: Instant,
  extent: readonly Extent[],
  session: Session,
): Instant {
  const range = spanOf(session.selection);
  const spans = spansOf(extent);
  const first = Math.max(range.first, Math.min(...spans.map((span) => span.first)));
  const last = Math.min(range.last, Math.max(...spans.map((span) => span.last)));
  if (!(first < last)) return today;
  const { present } = session.context;
  const onDays = Array.from(
    { length: DAYS_TRIED },
    (_, back) => parseBound(text, { ...present, now: 1000 * (last - back * DAY_SECONDS) })?.first,
  );
  const isCovered = (time: Instant | undefined): boolean =>
    time !== undefined && secondsOf(time) > first && secondsOf(time) <= last;
  return [today, ...onDays].find(isCovered) ?? today;
}

function sidesOfSplit({ session, gather }: Pipeline, text: string): Sides {
  const typed = parseBound(text, session.context.present)?.first;
  if (!typed) throw new LqError(`--split: "${text}" is not a time: ${BOUND_EXAMPLES}`);
  const extent = once(() => extentOf(session));
  const split = once(async () => {
    const time = CLOCK_ONLY.test(text.trim())
      ? onLogsDay(text, typed, await extent(), session)
      : typed;
    const { since, until } = session.selection;
    const isEarly = since !== undefined && compareInstants(time, since) <= 0;
    if (!isEarly && !(until && compareInstants(time, until) > 0)) return time;
    throw new LqError(`--split: "${text}" leaves a side empty: put it between --since and --until`);
  });
  const before = once(async () => ({ until: justBefore(await split()) }));
  const after = once(async () => ({ since: await split() }));
  return {
    split,
    before: async (task, options) => gather(task, { ...options, side: await before() }),
    after: async (task, options) => gather(task, { ...options, side: await after() }),
    async lengths() {
      const { first, last } = spanOf(session.selection);
      const middle = secondsOf(await split());
      return {
        before: { seconds: secondsCovered(await extent(), { first, last: middle }) },
        after: { seconds: secondsCovered(await extent(), { first: middle, last }) },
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
