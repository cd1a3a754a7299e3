// Finds the roles among the keys of a JSON or logfmt record.
import { type Fields, getField, isFields, type Value } from '../value/value.js';
import { completeClef } from './clef.js';
import {
  PRODUCERS,
  type RoleReader,
  type RoleRule,
  type RoleTable,
  readAnyValue,
  readLevelName,
  readPinoLevel,
  readTime,
} from './producers.js';
import {
  type Content,
  contentOf,
  type ParseOptions,
  ROLES,
  type Role,
  type RoleContext,
  type Roles,
} from './record.js';
import { collectedKey, isSpecial, SPECIAL_NAMES } from './special-keys.js';
import { byPreference, type TimeLikeKey, timeLikeKey } from './time-like.js';

/** A rule with its names turned into slots. */
export interface Candidate<Result> extends RoleRule<Result> {
  readonly slot: number;
  /** -1 if there is no second key. */
  readonly secondSlot: number;
  /** -1 if there is no key for the zone. */
  readonly zoneSlot: number;
}

/** The rules worth trying in records that have one set of keys. */
export type RoleCandidates = { readonly [R in Role]: readonly Candidate<NonNullable<Roles[R]>>[] };

/** What one set of keys says about a record. */
export interface KeySet {
  readonly roleCandidates: RoleCandidates;
  /** Whether it may be an envelope or a batch. */
  readonly special: boolean;
  /** The key under which a collector keeps the line that it took. */
  readonly collected: string | undefined;
}

const OVERRIDE_READERS = {
  time: [readTime],
  level: [readLevelName, readPinoLevel],
  message: [readAnyValue],
  logger: [readAnyValue],
  caller: [readAnyValue],
};

function withOverrides(roleKeys: ParseOptions['roleKeys']): RoleTable {
  const table: Record<Role, readonly RoleRule<unknown>[]> = { ...PRODUCERS };
  for (const role of ROLES) {
    const key = roleKeys[role];
    if (key === undefined) continue;
    const known = table[role].filter((rule) => rule.keys[0] === key && rule.beside.length === 0);
    table[role] = [
      ...known,
      ...OVERRIDE_READERS[role].map((read: RoleReader<unknown>) => ({
        keys: [key],
        beside: [],
        read,
      })),
    ];
  }
  return table as RoleTable;
}

/** Each name that matters has a slot; the slots that a record fills give its `KeySet`. */
export class RoleFinder {
  private readonly table: RoleTable;
  private readonly slots = new Map<string, number>();
  private readonly parents = new Set<string>();
  private readonly keySets = new Map<string, KeySet>();
  private readonly values: (Value | undefined)[] = [];
  private filled: number[] = [];
  /** All the values of each slot that the record at hand fills more than once. */
  private readonly repeated = new Map<number, Value[]>();
  private readonly guessesTimeKey: boolean;
  /** Whether the last record given to `content` has keys that may make it an envelope. */
  special = false;
  /** The key under which that record holds a collected line. */
  collected: string | undefined;

  constructor(roleKeys: ParseOptions['roleKeys']) {
    this.table = withOverrides(roleKeys);
    this.guessesTimeKey = roleKeys.time === undefined;
    const namesIn = ({ keys, beside, zoneKey }: RoleRule<unknown>): string[] => [
      ...keys,
      ...beside,
      ...(zoneKey ? [zoneKey] : []),
    ];
    const named = ROLES.flatMap((role) => this.table[role].flatMap(namesIn));
    for (const name of new Set([...named, ...SPECIAL_NAMES])) {
      this.slots.set(name, this.slots.size);
      this.values.push(undefined);
      for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
        this.parents.add(name.slice(0, dot));
      }
    }
  }

  slotOf(dottedName: string): number | undefined {
    return this.slots.get(dottedName);
  }

  /** Whether an object under this key may hold a name that matters. */
  looksInside(dottedName: string): boolean {
    return this.parents.has(dottedName);
  }

  keySetOf(dottedNames: readonly string[]): KeySet {
    return this.candidatesOf(dottedNames.flatMap((name) => this.slots.get(name) ?? []));
  }

  mayHoldMessage(dottedName: string): boolean {
    return this.table.message.some(({ keys }) => keys[0] === dottedName);
  }

  /** How a top-level key is read for the time, if no known key gives one. */
  timeLike(key: string): TimeLikeKey | undefined {
    return this.guessesTimeKey ? timeLikeKey(key) : undefined;
  }

  candidatesOf(filled: readonly number[]): KeySet {
    const key = String.fromCharCode(...filled);
    let known = this.keySets.get(key);
    if (!known) {
      known = this.makeKeySet(filled);
      if (this.keySets.size > 10_000) this.keySets.clear();
      this.keySets.set(key, known);
    }
    return known;
  }

  private makeKeySet(filled: readonly number[]): KeySet {
    const slot = (name: string | undefined): number =>
      name === undefined ? -1 : (this.slots.get(name) ?? -1);
    const has = (name: string): boolean => filled.includes(slot(name));
    const candidates = (role: Role): Candidate<unknown>[] =>
      this.table[role]
        .filter(({ keys, beside }) => has(keys[0]) && beside.every(has))
        .map(({ keys, beside, read, zoneKey }) => ({
          keys,
          beside,
          read,
          slot: slot(keys[0]),
          secondSlot: slot(keys[1]),
          zoneSlot: slot(zoneKey),
        }));
    const roleCandidates = Object.fromEntries(
      ROLES.map((role) => [role, candidates(role)]),
    ) as unknown as RoleCandidates;
    const presence = { has, hasKeyFor: (role: Role): boolean => roleCandidates[role].length > 0 };
    const collected = collectedKey(presence);
    return { roleCandidates, special: collected !== undefined || isSpecial(presence), collected };
  }

  /** The fields with their roles. */
  content(format: Content['format'], fields: Fields, context: RoleContext): Content {
    this.filled = [];
    this.fill(fields, '');
    const { roleCandidates, special, collected } = this.candidatesOf(this.filled);
    const content = contentOf(format, fields);
    content.time =
      this.pickFirst(roleCandidates.time, 'time', content, context) ??
      this.pickTimeLike(content, context);
    content.level = this.pickFirst(roleCandidates.level, 'level', content, context);
    content.message = this.pick(roleCandidates.message, 'message', content, context);
    content.logger = this.pick(roleCandidates.logger, 'logger', content, context);
    content.caller = this.pick(roleCandidates.caller, 'caller', content, context);
    for (const slot of this.filled) this.values[slot] = undefined;
    if (this.repeated.size) this.repeated.clear();
    this.special = special;
    this.collected = collected;
    if (special && getField(fields, '@t') !== undefined) completeClef(content);
    return content;
  }

  private fill({ keys, values }: Fields, prefix: string): void {
    for (let i = 0; i < keys.length; i++) {
      const name = prefix ? prefix + keys[i] : keys[i];
      const value = values[i];
      const slot = this.slots.get(name);
      if (slot !== undefined) {
        const earlier = this.values[slot];
        if (earlier === undefined) this.filled.push(slot);
        else if (this.repeated.has(slot)) this.repeated.get(slot)?.push(value);
        else this.repeated.set(slot, [earlier, value]);
        this.values[slot] = value;
      }
      if (isFields(value) && this.parents.has(name)) this.fill(value, `${name}.`);
    }
  }

  private pick<Result>(
    candidates: readonly Candidate<Result>[],
    role: Role,
    content: Content,
    context: RoleContext,
  ): Result | undefined {
    for (const candidate of candidates) {
      const result = this.read(candidate, this.values[candidate.slot] as Value, context);
      if (result === undefined) continue;
      content.from[role] = candidate.keys;
      return result;
    }
    return undefined;
  }

  /**
   * A logger writes its own time and level before the user's fields, so the first usable one of a
   * repeated key counts.
   */
  private pickFirst<Result>(
    candidates: readonly Candidate<Result>[],
    role: Role,
    content: Content,
    context: RoleContext,
  ): Result | undefined {
    if (this.repeated.size === 0) return this.pick(candidates, role, content, context);
    const valuesOf = candidates.map(
      ({ slot }) => this.repeated.get(slot) ?? [this.values[slot] as Value],
    );
    const rounds = Math.max(0, ...valuesOf.map(({ length }) => length));
    for (let round = 0; round < rounds; round++) {
      for (const [index, candidate] of candidates.entries()) {
        const value = valuesOf[index][round];
        const result = value === undefined ? undefined : this.read(candidate, value, context);
        if (result === undefined) continue;
        content.from[role] = candidate.keys;
        content.from.repeats = [...(content.from.repeats ?? []), [candidate.keys[0], round]];
        return result;
      }
    }
    return undefined;
  }

  private read<Result>(
    { read, secondSlot, zoneSlot }: Candidate<Result>,
    value: Value,
    context: RoleContext,
  ): Result | undefined {
    const second = secondSlot < 0 ? undefined : this.values[secondSlot];
    const zone = zoneSlot < 0 ? undefined : this.values[zoneSlot];
    return read(value, context, second, typeof zone === 'string' ? zone : undefined);
  }

  private pickTimeLike(content: Content, context: RoleContext): Roles['time'] {
    const { keys, values } = content.fields;
    let best: TimeLikeKey | undefined;
    let time: Roles['time'];
    for (let i = 0; i < keys.length; i++) {
      const key = this.timeLike(keys[i]);
      if (!key || (best && byPreference(key, best) >= 0)) continue;
      const found = key.read(values[i], context, undefined);
      if (found) {
        best = key;
        time = found;
      }
    }
    if (best) content.from.time = best.keys;
    return time;
  }
}
