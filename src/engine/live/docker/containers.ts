// `--docker` and `--compose`: containers as sources. The parts, from the engine up:
//   endpoint, api                  where the engine is, and the requests that lq makes of it
//   selector, compose              which containers are meant
//   pieces, line-joiner,
//   resume-point, log-cursor       a log's bytes to whole lines, each once however often it is opened
//   container-log, entries         one container as a source
//   watcher, run-history           the engine's events, while following
import { LqError } from '../../../grammar/errors.js';
import type { Newcomers, Source } from '../../input/source.js';
import type { Reading } from '../../plan/plan.js';
import type { Instant } from '../../time/instant.js';
import { DockerApi } from './api.js';
import { projectNamed, projectOfFolder } from './compose.js';
import { containerSource } from './container-log.js';
import { findEndpoint } from './endpoint.js';
import { describeExit } from './entries.js';
import { ContainerSelector } from './selector.js';
import { addSeconds, latestOf, stampOf } from './stamp.js';
import { ContainerWatcher } from './watcher.js';

export interface ContainersRequest {
  /** Globs over names. None stands for all. */
  readonly patterns: readonly string[];
  /** A Compose project; empty for that of the working folder. */
  readonly project: string | undefined;
  readonly since: Instant | undefined;
  readonly until: Instant | undefined;
  /** How many of each container's last records come first; undefined for all. */
  readonly tail: number | undefined;
  readonly follows: boolean;
  readonly reading: Reading;
  readonly env: NodeJS.ProcessEnv;
  warn(message: string): void;
}

/**
 * In seconds. The engine stamps a line after the time that the line itself names, and much later
 * if the program buffers its output. The filter cuts at the exact time.
 */
const UNTIL_SLACK = 60;

/** Throws an `LqError` if there is no engine, or no container to read or to wait for. */
export async function findContainers(
  request: ContainersRequest,
): Promise<{ sources: Source[]; newcomers?: Newcomers }> {
  const { patterns, project, tail, follows, reading, env, warn } = request;
  const api = new DockerApi(findEndpoint(env), env.DOCKER_API_VERSION || undefined);
  await api.negotiate();
  const all = (await api.list()).sort((a, b) =>
    a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
  const named = project ? projectNamed(project) : undefined;
  const selector = new ContainerSelector(
    patterns,
    project === '' ? projectOfFolder(process.cwd(), env, all) : named,
  );
  const read = all.filter((container) => selector.isRead(container));
  const complaints = selector.complaints(all);
  if (read.length === 0 && !follows) throw new LqError(complaints.join('\n'));
  for (const complaint of complaints) warn(follows ? `${complaint}; lq waits for it` : complaint);

  for (const { id, name } of read.filter(({ isRunning }) => !isRunning)) {
    const { exitCode: code = 0, ranOutOfMemory = false } = (await api.inspect(id)) ?? {};
    const { level, what } = describeExit({ code, ranOutOfMemory });
    if (level === 'error') warn(`${name} is stopped: it ${what}`);
  }

  const since = request.since && stampOf(request.since);
  const until = request.until && addSeconds(stampOf(request.until), UNTIL_SLACK);
  const common = { api, reading, since, until };
  if (!follows) {
    return { sources: read.map((container) => containerSource({ ...common, container, tail })) };
  }
  const watcher = new ContainerWatcher(api, selector, (container, history, after) =>
    containerSource({ ...common, container, history, since: latestOf(since, after) }),
  );
  const sources: Source[] = [];
  for (const container of all.filter((one) => selector.matches(one))) {
    const history = await watcher.meet(container);
    if (history) sources.push(containerSource({ ...common, container, history, tail }));
  }
  return { sources, newcomers: watcher.newcomers };
}
