// Starts new logs in the order in which they were written, each after the one that it follows.
import type { GrowingLog } from './growing-log.js';
import type { Arrival } from './ledger.js';
import { byNumbers, olderFirst, seriesOf } from './rotated-names.js';
import type { FollowedName } from './sightings.js';
import type { Survey } from './survey.js';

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
    const keyed = arrivals.map((arrival) => {
      const { content, path, rotatedFrom } = arrival.file;
      const base = isInitial ? this.survey.baseOf(arrival.name) : rotatedFrom;
      // An archive may have been made after the next log was last written.
      const next = content.isArchive ? base?.file?.content.modified : undefined;
      const time = Math.min(content.modified, next ?? Infinity);
      return { arrival, path, time, born: content.born, isRotated: base !== undefined };
    });
    keyed.sort((a, b) => {
      const order = a.time - b.time || Number(b.isRotated) - Number(a.isRotated);
      if (order !== 0) return order;
      if (a.isRotated) return olderFirst(a.path, b.path);
      return a.born - b.born || byNumbers(a.path, b.path);
    });
    return keyed.map(({ arrival }) => arrival);
  }
}
