// Parts many groups by the hash of their keys, so that each thread merges one part of everyone's.
import type { Exchange } from '../../plan/cursor.js';
import type { Cell } from '../../value/cell.js';
import type { Aggregate } from '../aggregates/aggregate.js';
import { groupKey } from '../compare.js';
import { hashOf } from '../rows/hash-index.js';
import type { GroupFinder } from './group-finder.js';

/** Some groups, by column, which crosses between threads far faster than an object for each. */
export interface GroupColumns {
  readonly keys: Cell[][];
  /** The order of each group's first record. */
  readonly firsts: number[];
  /** A column for each aggregate, which alone looks into it. */
  readonly states: unknown[][];
}

/** With fewer on a thread, one thread merges them all before the parts would have crossed. */
const MANY_GROUPS = 20_000;

function picked({ keys, firsts, states }: GroupColumns, groups: readonly number[]): GroupColumns {
  const pick = <Item>(column: readonly Item[]): Item[] => groups.map((group) => column[group]);
  return { keys: keys.map(pick), firsts: pick(firsts), states: states.map(pick) };
}

function partOf({ keys }: GroupColumns, group: number, count: number): number {
  let hash = 0;
  for (let i = 0; i < keys.length; i++) {
    hash = Math.imul(hash ^ hashOf(String(groupKey(keys[i][group]))), 0x9e3779b1);
  }
  return (hash >>> 8) % count;
}

export class GroupExchange implements Exchange {
  /** Once it has absorbed the others': the groups that are this thread's alone. */
  merged: GroupColumns | undefined;
  private own: number[] = [];

  /**
   * `find` adds to `groups` those that are new. `beforeAbsorbing` is told that the rest have gone.
   */
  constructor(
    private readonly groups: GroupColumns,
    private readonly find: GroupFinder,
    private readonly aggregates: readonly Aggregate[],
    private readonly beforeAbsorbing: () => void,
  ) {}

  get isWorthwhile(): boolean {
    return this.groups.firsts.length >= MANY_GROUPS;
  }

  split(own: number, count: number): (GroupColumns | undefined)[] {
    const { groups } = this;
    const parts = Array.from({ length: count }, (): number[] => []);
    for (let group = 0; group < groups.firsts.length; group++) {
      parts[partOf(groups, group, count)].push(group);
    }
    this.own = parts[own];
    return parts.map((part, place) => (place === own ? undefined : picked(groups, part)));
  }

  absorb(parts: readonly GroupColumns[]): void {
    this.beforeAbsorbing();
    for (const part of parts) this.absorbPart(part);
    this.merged = picked(this.groups, this.own);
  }

  private absorbPart(part: GroupColumns): void {
    const { keys, firsts, states } = this.groups;
    const { aggregates } = this;
    const cells: Cell[] = keys.map(() => null);
    for (let other = 0; other < part.firsts.length; other++) {
      for (let i = 0; i < cells.length; i++) cells[i] = part.keys[i][other];
      const known = firsts.length;
      const group = this.find(cells);
      if (group === known) this.own.push(group);
      // The earlier one stands for both, so that `200` or `"200"` shows whichever came first.
      const isEarlier = group === known || part.firsts[other] < firsts[group];
      for (let i = 0; i < aggregates.length; i++) {
        const mine = states[i][group];
        const theirs = part.states[i][other];
        states[i][group] = isEarlier
          ? aggregates[i].merge(theirs, mine)
          : aggregates[i].merge(mine, theirs);
      }
      if (!isEarlier) continue;
      firsts[group] = part.firsts[other];
      for (let i = 0; i < cells.length; i++) keys[i][group] = part.keys[i][other];
    }
  }
}
