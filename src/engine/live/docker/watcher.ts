// Follows the engine's events: it tells each followed container of its starts and exits, and
// brings in those that start later. After any break in the events it looks at them all again.
import { setTimeout as sleep } from 'node:timers/promises';
import { LqError } from '../../../grammar/errors.js';
import type { Newcomers, Source } from '../../input/source.js';
import type { Container, ContainerEvent, DockerApi, ListedContainer } from './api.js';
import { RunHistory } from './run-history.js';
import type { ContainerSelector } from './selector.js';
import type { Stamp } from './stamp.js';

/** `after` is the end of the runs that are not to be read. */
export type LateSourceMaker = (container: Container, history: RunHistory, after?: Stamp) => Source;

const RETRY_MS = 500;

export class ContainerWatcher {
  /** By id, as are the next. */
  private readonly followed = new Map<string, RunHistory>();
  /** When the containers that were stopped at the start last ran. */
  private readonly dormant = new Map<string, Stamp | undefined>();
  private admit: (source: Source) => void = () => {};

  constructor(
    private readonly api: DockerApi,
    private readonly selector: ContainerSelector,
    private readonly lateSource: LateSourceMaker,
  ) {}

  /** For each container that matches at the start. Gives its history if it is read from then. */
  async meet(container: ListedContainer): Promise<RunHistory | undefined> {
    const finishedAt = (await this.api.inspect(container.id))?.finishedAt;
    if (!this.selector.isRead(container)) {
      this.dormant.set(container.id, finishedAt);
      return undefined;
    }
    const history = new RunHistory(finishedAt);
    this.followed.set(container.id, history);
    return history;
  }

  readonly newcomers: Newcomers = async (admit, observer, signal) => {
    const { api } = this;
    this.admit = admit;
    let isAway = false;
    while (!signal.aborted) {
      const attempt = new AbortController();
      try {
        if (isAway) await api.negotiate();
        // Events are opened first, so that nothing falls between them and the look.
        const events = await api.events(AbortSignal.any([signal, attempt.signal]));
        await this.lookAtAll();
        if (isAway) observer.warn('the Docker engine is back');
        isAway = false;
        for await (const event of events) this.take(event);
        throw new LqError(`the Docker engine at ${api.endpoint.name} has closed the connection`);
      } catch (error) {
        if (!(error instanceof LqError)) throw error;
        if (signal.aborted) return;
        if (!isAway) observer.warn(`${error.message}; lq waits for it, and will read on`);
        isAway = true;
      } finally {
        attempt.abort();
      }
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  };

  private async lookAtAll(): Promise<void> {
    const listed = await this.api.list();
    const ids = new Set(listed.map(({ id }) => id));
    for (const id of [...this.followed.keys()]) if (!ids.has(id)) this.forget(id);
    for (const container of listed) {
      const { id } = container;
      if (!this.followed.has(id) && !this.selector.matches(container)) continue;
      const state = await this.api.inspect(id);
      const hasRun = state?.isRunning || (state?.finishedAt ?? '') > (this.dormant.get(id) ?? '');
      if (hasRun && !this.followed.has(id)) this.follow(container);
      this.followed.get(id)?.noteState(state);
    }
  }

  private take(event: ContainerEvent): void {
    const { id, action } = event;
    const mayBeNew = action === 'start' || action === 'rename';
    if (mayBeNew && !this.followed.has(id) && this.selector.matches(event)) this.follow(event);
    this.followed.get(id)?.noteEvent(event);
    if (action === 'destroy') this.forget(id);
  }

  private follow(container: Container): void {
    const after = this.dormant.get(container.id);
    const history = new RunHistory(after);
    this.followed.set(container.id, history);
    this.admit(this.lateSource(container, history, after));
  }

  private forget(id: string): void {
    this.followed.get(id)?.noteState(undefined);
    this.followed.delete(id);
    this.dormant.delete(id);
  }
}
