// From the flags to the containers that a run reads.
import { globsIn } from '../engine/input/expand.js';
import { findContainers } from '../engine/live/docker/containers.js';
import { type Bound, parseBound } from '../engine/time/bound.js';
import type { FinderContext, FoundInputs } from './finder.js';
import { CONTEXT, SEE_UNMATCHED } from './flags.js';

/** With these, records outside the range of times are wanted too. */
const LOOK_BEYOND_RANGE = ['related', ...CONTEXT, ...SEE_UNMATCHED];

export function containersOf(context: FinderContext): Promise<FoundInputs> {
  const { settings, present, tail, reading, env, warn } = context;
  // A bad time is told when the filters are bound.
  const boundOf = (flag: string): Bound | undefined => {
    const text = settings.hasAny(LOOK_BEYOND_RANGE) ? undefined : settings.text(flag);
    return text === undefined ? undefined : parseBound(text, present);
  };
  return findContainers({
    patterns: settings.allPrevailing('docker').flatMap(globsIn),
    project: settings.text('compose'),
    since: boundOf('since')?.first,
    until: boundOf('until')?.last,
    tail: tail === Infinity ? undefined : tail,
    follows: settings.hasAny(['follow', 'interactive']),
    reading,
    env,
    warn,
  });
}
