// Follows names, folders and globs through rotation, so that each log is read once and in order.
import { type FSWatcher, watch } from 'node:fs';
import { dirname } from 'node:path';
import type { Source } from '../input/source.js';
import { elapsedMillis } from '../time/clock.js';
import type { LogReader } from './generation.js';
import type { HeldFile } from './held-file.js';
import { Ledger, type LedgerHost } from './ledger.js';
import type { FollowedName, FoundFile } from './sightings.js';
import { Succession } from './succession.js';
import { MEMORY_MS, Survey, type SurveyOptions } from './survey.js';

export interface GrowthOptions extends SurveyOptions {
  /** Makes a file that has appeared one more input. */
  admit(path: string): LogReader;
  /** The identities of the files that this run's output goes to. */
  readonly ownOutputs?: () => ReadonlySet<string>;
  /** Called once every log that was there at the start has been given to its reader. */
  started?(): void;
}

/** Notifications make it prompt; polling makes it sure, on network file systems too. */
const POLL_MS = 250;
/** Listing with no notice of a change takes at most one part in this many of the time. */
const LISTING_SHARE = 20;
/** A survey that took longer than this is followed by a rest, so that reading gets its turn. */
const QUICK_MS = 2;
/** How many rotated files stay open for as long as they exist, in case a writer goes on. */
const MAX_ROTATED_FILES = 256;
/** How long a file stands still before lq says why it is not read. */
const EXPLAIN_MS = 1000;

/** Any other source is read as a pipe. */
export const isGrowingFile = ({ path, size }: Source): boolean =>
  path !== undefined && size !== undefined;

export class GrowingFiles implements LedgerHost {
  /** Whether the last survey is over, so that no log grows any more. */
  isStopped = false;
  private readonly survey: Survey;
  private readonly ledger: Ledger;
  private readonly succession: Succession;
  private readonly readings = new Set<Promise<void>>();
  private readonly kept = new Set<HeldFile>();
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly warned = new Set<string>();
  private waiting: (() => void)[] = [];
  private failure: { error: unknown } | undefined;
  private isStopping = false;
  private hasNews = false;
  private nextListingAt = 0;

  constructor(private readonly options: GrowthOptions) {
    this.survey = new Survey({ ...options, warn: (message) => this.warn(message) });
    this.ledger = new Ledger(this.survey, this);
    this.succession = new Succession(this.survey);
  }

  /** Ends after `stop`, once all that was written by then has been read. */
  async run(): Promise<void> {
    const timer = setInterval(() => this.notify(), POLL_MS);
    try {
      await this.keepSweeping();
    } catch (error) {
      this.failure ??= { error };
    }
    clearInterval(timer);
    for (const watcher of this.watchers.values()) watcher.close();
    this.isStopped = true;
    this.wake();
    while (this.readings.size) await Promise.all(this.readings);
    for (const { content } of this.survey.files.values()) content.close();
    if (this.failure) throw this.failure.error;
  }

  stop(): void {
    this.isStopping = true;
    this.notify();
  }

  tick(): Promise<void> {
    return new Promise((resolve) => (this.isStopped ? resolve() : this.waiting.push(resolve)));
  }

  supervise(reading: Promise<void>): void {
    const watched: Promise<void> = reading
      .catch((error) => {
        this.failure ??= { error };
        this.stop();
      })
      .finally(() => this.readings.delete(watched));
    this.readings.add(watched);
  }

  keep(file: HeldFile): void {
    this.kept.add(file);
  }

  /** Says each thing once. */
  warn(message: string): void {
    if (!this.warned.has(message)) this.options.warn(message);
    this.warned.add(message);
  }

  readerOf(name: FollowedName): LogReader {
    name.reader ??= this.options.admit(name.path);
    return name.reader;
  }

  private notify(): void {
    this.hasNews = true;
    this.wake();
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private async keepSweeping(): Promise<void> {
    for (let isFirst = true; ; isFirst = false) {
      const isLast = this.isStopping;
      this.hasNews = false;
      const cost = this.look(isLast);
      const arrivals = await this.ledger.settle(isLast);
      this.tendLogs();
      if (isFirst) this.succession.startInitial(arrivals);
      else this.succession.start(arrivals);
      if (isFirst) this.options.started?.();
      if (isLast) return;
      this.closeUnneeded();
      this.wake();
      if (cost > QUICK_MS) await new Promise((resolve) => setTimeout(resolve, cost));
      else await new Promise(setImmediate);
      if (!this.hasNews) await this.tick();
    }
  }

  /** Gives the milliseconds that it took. */
  private look(isLast: boolean): number {
    const startedAt = elapsedMillis();
    const lists = isLast || startedAt >= this.nextListingAt;
    this.survey.run(lists);
    if (lists) this.watchFolders();
    const undecided = [...this.survey.files.values()].filter(({ isUndecided }) => isUndecided);
    const own = undecided.length ? this.options.ownOutputs?.() : undefined;
    for (const file of undecided) file.isOwnOutput ||= own?.has(file.content.identity) === true;
    const cost = elapsedMillis() - startedAt;
    if (lists) this.nextListingAt = startedAt + Math.max(POLL_MS / 2, LISTING_SHARE * cost);
    return cost;
  }

  private watchFolders(): void {
    const paths = [...this.survey.watched].map(({ path, realPath }) => [path, realPath ?? path]);
    const folders = new Set(paths.flat().map(dirname));
    for (const [folder, watcher] of this.watchers) {
      if (folders.delete(folder)) continue;
      watcher.close();
      this.watchers.delete(folder);
    }
    const changed = (event: string): void => {
      if (event === 'rename') this.nextListingAt = 0;
      this.notify();
    };
    for (const folder of folders) {
      try {
        const watcher = watch(folder, changed).on('error', () => {});
        this.watchers.set(folder, watcher);
      } catch {
        // The folder is not there yet, or the system has no more watchers. Polling does the job.
      }
    }
  }

  private tendLogs(): void {
    for (const file of this.survey.files.values()) {
      if (file.log) this.succession.locate(file.log);
      for (const log of file.log ? [file.log] : file.copyOf) log.resumeIfGrown();
      this.explain(file);
    }
  }

  /** Says why a file is not read, unless it is plainly the work of rotation. */
  private explain(file: FoundFile): void {
    const { content, home, copyOf, path } = file;
    const isWanted = home !== undefined || file.rotatedFrom !== undefined;
    const isStill = elapsedMillis() - content.changedAt > EXPLAIN_MS && !content.isBeingPacked;
    if (file.isExplained || !isWanted || !isStill || content.isDeleted) return;
    const original = copyOf.find(({ reader }) => reader)?.reader;
    const isNeeded = copyOf.every(({ remains }) => remains === content);
    if (content.fault !== undefined && isNeeded) {
      this.warn(`${path}: ${content.fault}`);
      file.isExplained = true;
    } else if (original && home && !content.isArchive) {
      const isRotation = file.rotatedFrom !== undefined || this.survey.baseOf(home) !== undefined;
      const message = `${path} so far repeats ${original.path}, and is read once it differs`;
      if (!isRotation) this.warn(message);
      file.isExplained = true;
    }
  }

  private closeUnneeded(): void {
    const { files, watched } = this.survey;
    const named = new Set([...watched].map(({ file }) => file));
    const isIdle = (file: FoundFile): boolean => {
      const { content, log, copyOf, truncated } = file;
      if (named.has(file) || this.kept.has(content) || truncated.length > 0) return false;
      const isRead = log?.isReading || copyOf.some((one) => one.isReading && one.isTruncated);
      return !isRead && elapsedMillis() - content.changedAt > MEMORY_MS;
    };
    const mayGrow = ({ content, log, home, print }: FoundFile): boolean =>
      !content.isDeleted && !content.isArchive && (log ? !!log.reader : !!home && !print);
    const idle = [...files.values()].filter(isIdle);
    const spared = new Set(idle.filter(mayGrow).slice(-MAX_ROTATED_FILES));
    for (const { content, log, copyOf } of idle.filter((file) => !spared.has(file))) {
      if (log) log.carrier = undefined;
      for (const copied of copyOf.filter(({ remains }) => remains === content)) {
        copied.remains = undefined;
      }
      content.close();
      files.delete(content.identity);
    }
  }
}
