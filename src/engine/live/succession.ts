// Starts new logs in the order in which they were written, each after the one that it follows.
import type { GrowingLog } from './growing-log.js';
import type { Arrival } from './ledger.js';
import { byNumbers, olderFirst, seriesOf } from './rotated-names.js';
import type { FollowedName } from './sightings.js';
import type { Survey } from './survey.js';

interface Dated {
  readonly arrival: Arrival;
  readonly path: string;
  /** The name of which it is a rotation. */
  readonly base: FollowedName | undefined;
  /** Epoch milliseconds. */
  time: number;
}

/** An archive may bear the time of its packing, yet it is no newer than the next log by name. */
function backdateArchives(all: readonly Dated[]): void {
  const nextTimes = new Map<FollowedName, number>();
  for (const dated of all.toSorted((a, b) => olderFirst(b.path, a.path))) {
    const { base, path, time } = dated;
    if (!base) continue;
    const { isArchive, born } = dated.arrival.file.content;
    const next = nextTimes.get(base) ?? base.file?.content.modified ?? Infinity;
    if (isArchive && time >= born) dated.time = Math.min(time, next);
    // Counts such as that of `app-2.log` run either way.
    if (!/-\d{1,5}\.\D*$/.test(path)) nextTimes.set(base, Math.min(dated.time, next));
  }
}

function earlierFirst(a: Dated, b: Dated): number {
  const order = a.time - b.time || Number(b.base !== undefined) - Number(a.base !== undefined);
  if (order !== 0) return order;
  if (a.base) return olderFirst(a.path, b.path);
  return a.arrival.file.content.born - b.arrival.file.content.born || byNumbers(a.path, b.path);
}

export class Succession {
  /** The latest log of each series of names, for a logger that rolls into a new name. */
  private readonly latest = new Map<string, GrowingLog>();
  private readonly names = new WeakMap<GrowingLog, FollowedName>();

  constructor(private readonly survey: Survey) {}

  /** The files of the start are read side by side, apart from the rotations of one name. */
  startInitial(arrivals: readonly Arrival[]): void {
    const latestOfBase = new Map<FollowedName, GrowingLog>();
    const previous = new Map<GrowingLog, GrowingLog | undefined>();
    for (const { log, name } of this.inOrder(arrivals, true)) {
      const base = this.survey.baseOf(name) ?? name;
      previous.set(log, latestOfBase.get(base));
      latestOfBase.set(base, log);
      log.isAway = base !== name;
      this.note(log, name);
    }
    const places = new Map([...this.survey.watched].map((name, place) => [name, place]));
    const placeOf = ({ name }: Arrival): number => places.get(name) ?? 0;
    for (const { log } of arrivals.toSorted((a, b) => placeOf(a) - placeOf(b))) {
      log.start({ isInitial: true, previous: previous.get(log) });
    }
  }

  start(arrivals: readonly Arrival[]): void {
    for (const { log, name, seenSize } of this.inOrder(arrivals, false)) {
      const isRolled = !name.log || this.survey.baseOf(name) !== undefined;
      const previous = isRolled ? this.latest.get(this.seriesOf(name)) : name.log;
      this.note(log, name);
      log.start({ seenSize, previous });
    }
  }

  /** Tells a log whether its file has left its name. */
  locate(log: GrowingLog): void {
    const name = this.names.get(log);
    if (!name) return;
    const hasLeft = name.file?.content !== log.carrier;
    if (hasLeft || log.isAway) log.isAway = hasLeft || this.survey.baseOf(name) !== undefined;
  }

  private note(log: GrowingLog, name: FollowedName): void {
    name.log = log;
    name.isEstablished = true;
    this.names.set(log, name);
    this.latest.set(this.seriesOf(name), log);
  }

  private seriesOf(name: FollowedName): string {
    return seriesOf((this.survey.baseOf(name) ?? name).path);
  }

  /** By the time of the last write. Files that are written within one tick share that. */
  private inOrder(arrivals: readonly Arrival[], isInitial: boolean): Arrival[] {
    const dated = arrivals.map((arrival) => ({
      arrival,
      path: arrival.file.path,
      base: isInitial ? this.survey.baseOf(arrival.name) : arrival.file.rotatedFrom,
      time: arrival.file.content.modified,
    }));
    backdateArchives(dated);
    return dated.sort(earlierFirst).map(({ arrival }) => arrival);
  }
}
