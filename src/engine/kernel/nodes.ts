// The meaning of the kernel's nodes: their names, the paths that lead to them, and their roles.
import { bareValue } from '../formats/logfmt.js';
import type { RoleReader } from '../record/producers.js';
import { ROLES, type Role, type Roles } from '../record/record.js';
import type { Candidate, RoleFinder } from '../record/roles.js';
import { byPreference, type TimeLikeKey } from '../record/time-like.js';
import { NO_MATCH, type PathWalker } from '../value/path.js';
import type { Kernel } from './kernel.js';
import * as m from './memory-map.js';

// A node is named by the index of its first word in the kernel's memory; these are its other words.
export const STAMP = m.STAMP >> 2;
export const START = m.START >> 2;
export const END = m.END >> 2;
export const TYPE = m.TYPE >> 2;

export interface NodeInfo {
  readonly node: number;
  readonly parent: NodeInfo | undefined;
  readonly key: string;
  /** The keys from the root down, joined by dots. */
  readonly name: string;
}

/** The nodes that a path leads to, kept up to date as keys appear. */
export interface Tracker {
  readonly walker: PathWalker;
  nodes: number[];
  /** Nodes whose value the path goes into if it is an array, with the path's position there. */
  arrays: (readonly [node: number, position: number])[];
  readonly positions: Map<number, number>;
}

export interface NodeCandidate<Result> {
  readonly rule: Candidate<Result>;
  readonly node: number;
  /** 0 if there is no second key. */
  readonly secondNode: number;
  /** What each value that it has held was read as. */
  readonly known: Map<unknown, Result | null>;
}

/** Where the roles may be in rows that have one set of marked nodes. */
export type NodeCandidates = {
  readonly [R in Role]: readonly NodeCandidate<NonNullable<Roles[R]>>[];
};

/** A node whose presence bears on the roles. */
interface Marked {
  readonly node: number;
  readonly slot: number | undefined;
  readonly timeLike: TimeLikeKey | undefined;
}

const MAX_MARKS = 63;

export class Nodes {
  private infos = new Map<number, NodeInfo>();
  private readonly trackers: Tracker[] = [];
  private marked: Marked[] = [];
  private candidateSets = new Map<number | string, NodeCandidates | null>();
  /**
   * Whether the table has run out of marks, so that rows go to the plain path until it is reset.
   */
  crowded = false;
  /** Counts the resets: anything kept by node is stale when it changes. */
  generation = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly roles: RoleFinder,
  ) {
    kernel.onNode = (address) => this.add(address >> 2);
    kernel.calls.resetNodes();
  }

  /** How many keys have been seen since the last reset. */
  get size(): number {
    return this.infos.size;
  }

  infoOf(node: number): NodeInfo {
    return this.infos.get(node) as NodeInfo;
  }

  track(walker: PathWalker): Tracker {
    const tracker: Tracker = { walker, nodes: [], arrays: [], positions: new Map() };
    this.trackers.push(tracker);
    for (const info of this.infos.values()) follow(tracker, info);
    return tracker;
  }

  /** The names of the keys seen so far that have none below them. */
  leafNames(): string[] {
    const parents = new Set([...this.infos.values()].map(({ parent }) => parent));
    return [...this.infos.values()].filter((info) => !parents.has(info)).map(({ name }) => name);
  }

  /** Whether a query names this top-level key. */
  tracks(key: string): boolean {
    return this.trackers.some(({ walker }) => walker.key(0, key) === walker.end);
  }

  /** Logs that use ids as keys fill the table; it then starts afresh. */
  reset(): void {
    this.kernel.calls.resetNodes();
    this.infos = new Map();
    this.marked = [];
    this.candidateSets = new Map();
    this.crowded = false;
    for (const tracker of this.trackers) {
      tracker.nodes = [];
      tracker.arrays = [];
      tracker.positions.clear();
    }
    this.generation++;
  }

  /** Null where the row needs the plain path. */
  candidatesOf(low: number, high: number): NodeCandidates | null {
    const key = high === 0 ? low : `${low} ${high}`;
    let roleCandidates = this.candidateSets.get(key);
    if (roleCandidates === undefined) {
      const hasLateNode = high < 0;
      roleCandidates = hasLateNode ? null : this.buildCandidates(this.markedIn(low, high));
      if (this.candidateSets.size > 10_000) this.candidateSets.clear();
      this.candidateSets.set(key, roleCandidates);
    }
    return roleCandidates;
  }

  /** The nodes whose bits are set in the two halves of a row's marks. */
  private markedIn(low: number, high: number): Marked[] {
    return this.marked.filter((_, bit) => {
      const half = bit < 32 ? low : high;
      return (half >>> (bit % 32)) & 1;
    });
  }

  private buildCandidates(present: readonly Marked[]): NodeCandidates | null {
    const slotted = present.flatMap(({ slot, node }): [number, number][] =>
      slot === undefined ? [] : [[slot, node]],
    );
    const nodeIn = new Map(slotted);
    const { roleCandidates, special } = this.roles.candidatesOf([...nodeIn.keys()]);
    // Two nodes in one slot are a flat key and its nested twin.
    if (special || nodeIn.size < slotted.length) return null;
    const locate = (candidate: Candidate<unknown>): NodeCandidate<unknown> => ({
      rule: this.withZone(candidate, nodeIn.get(candidate.zoneSlot)),
      node: nodeIn.get(candidate.slot) ?? 0,
      secondNode: nodeIn.get(candidate.secondSlot) ?? 0,
      known: new Map(),
    });
    const located = Object.fromEntries(
      ROLES.map((role) => [role, roleCandidates[role].map(locate)]),
    );
    located.time.push(...timeLikeCandidates(present));
    return located as unknown as NodeCandidates;
  }

  /** The candidate, reading its zone from the current row. */
  private withZone(candidate: Candidate<unknown>, node: number | undefined): Candidate<unknown> {
    if (node === undefined) return candidate;
    const read: RoleReader<unknown> = (value, context, second) =>
      candidate.read(value, context, second, this.stringAt(node));
    return { ...candidate, read };
  }

  private stringAt(node: number): string | undefined {
    const { words, bytes } = this.kernel;
    const type = words[node + TYPE];
    const text = bytes.utf8Slice(words[node + START], words[node + END]);
    if (type === m.ESCAPED_STRING) return JSON.parse(`"${text}"`);
    const isString = type === m.STRING || (type === m.NUMBER_LIKE && bareValue(text) === text);
    return isString ? text : undefined;
  }

  private add(node: number): void {
    const { words, bytes } = this.kernel;
    const parentNode = words[node + (m.PARENT >> 2)] >> 2;
    const parent = this.infos.get(parentNode);
    const envelopeRoot = m.ENVELOPE_ROOT >> 2;
    const isInEnvelope = parentNode === envelopeRoot || (!parent && parentNode > envelopeRoot);
    if (isInEnvelope) return;
    const keyStart = words[node + (m.KEY >> 2)];
    const key = bytes.utf8Slice(keyStart, keyStart + words[node + (m.KEY_LENGTH >> 2)]);
    const info = { node, parent, key, name: parent ? `${parent.name}.${key}` : key };
    this.infos.set(node, info);
    for (const tracker of this.trackers) follow(tracker, info);
    const slot = this.roles.slotOf(info.name);
    const timeLike = parent ? undefined : this.roles.timeLike(key);
    if (slot === undefined && !timeLike) return;
    this.crowded ||= this.marked.length === MAX_MARKS;
    // The last bit stands for every node that came too late to get one.
    const bit = this.crowded ? MAX_MARKS : this.marked.length;
    if (!this.crowded) this.marked.push({ node, slot, timeLike });
    words[node + (m.MARK >> 2) + (bit >> 5)] = 1 << (bit % 32);
    words[node + (m.GUARD >> 2)] = Number(this.roles.mayHoldMessage(info.name));
  }
}

function timeLikeCandidates(present: readonly Marked[]): NodeCandidate<unknown>[] {
  return present
    .flatMap(({ node, timeLike }) => (timeLike ? [{ node, timeLike }] : []))
    .sort((a, b) => byPreference(a.timeLike, b.timeLike))
    .map(({ node, timeLike }) => ({
      rule: { ...timeLike, slot: -1, secondSlot: -1, zoneSlot: -1 },
      node,
      secondNode: 0,
      known: new Map(),
    }));
}

function follow(tracker: Tracker, { node, parent, key }: NodeInfo): void {
  const { walker, positions } = tracker;
  const from = parent ? positions.get(parent.node) : 0;
  const position = from === undefined ? NO_MATCH : walker.key(from, key);
  if (position === walker.end) tracker.nodes.push(node);
  else if (position !== NO_MATCH) {
    positions.set(node, position);
    if (walker.index(position)) tracker.arrays.push([node, position]);
  }
}
