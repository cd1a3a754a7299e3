import { INFO } from '../value/level.js';
import { type Fields, getField, isFields, isList, textOf, toJson, type Value } from '../value/value.js';
import { PRODUCERS, type Reader, type RoleTable, readAnyValue, readLevelName, readPinoLevel, readTime, type Source } from './producers.js';
import { type Content, contentOf, type ParseOptions, ROLES, type Role, type RoleContext, type Roles } from './record.js';

/** A source with its names turned into slots. */
export interface Candidate<Result> extends Source<Result> {
  readonly slot: number;
  /** -1 if there is no second key. */
  readonly secondSlot: number;
}

/** The sources worth trying in records that have one set of keys. */
export type Shape = { readonly [R in Role]: readonly Candidate<NonNullable<Roles[R]>>[] };

/** Keys that make a record more than its fields say. The tuned path leaves records that have them to the plain one. */
const SPECIAL_KEYS = [
  ['@t'],
  ['log', 'stream'],
  ['MESSAGE'],
  ['__CURSOR'],
  ['__REALTIME_TIMESTAMP'],
  ['labels', 'line'],
  ['resourceLogs'],
  ['streams'],
  ['data.result'],
  ['logEvents'],
  ['events'],
];

const OVERRIDE_READERS = {
  time: [readTime],
  level: [readLevelName, readPinoLevel],
  message: [readAnyValue],
  logger: [readAnyValue],
  caller: [readAnyValue],
};

function withOverrides(roleKeys: ParseOptions['roleKeys']): RoleTable {
  const table: Record<Role, readonly Source<unknown>[]> = { ...PRODUCERS };
  for (const role of ROLES) {
    const key = roleKeys[role];
    if (key === undefined) continue;
    const known = table[role].filter((source) => source.keys[0] === key && source.beside.length === 0);
    table[role] = [...known, ...OVERRIDE_READERS[role].map((read: Reader<unknown>) => ({ keys: [key], beside: [], read }))];
  }
  return table as RoleTable;
}

/** Finds the roles among a record's keys. Each name that matters has a slot; the slots that are filled give a shape. */
export class RoleFinder {
  private readonly table: RoleTable;
  private readonly slots = new Map<string, number>();
  private readonly parents = new Set<string>();
  private readonly shapes = new Map<string, { shape: Shape; special: boolean }>();
  private readonly values: (Value | undefined)[] = [];
  private filled: number[] = [];
  /** Whether the last record given to `content` has keys that may make it an envelope. */
  special = false;

  constructor(roleKeys: ParseOptions['roleKeys']) {
    this.table = withOverrides(roleKeys);
    const named = ROLES.flatMap((role) => this.table[role].flatMap((source) => [...source.keys, ...source.beside]));
    for (const name of new Set([...named, ...SPECIAL_KEYS.flat()])) {
      this.slots.set(name, this.slots.size);
      this.values.push(undefined);
      for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) this.parents.add(name.slice(0, dot));
    }
  }

  slotOf(dottedName: string): number | undefined {
    return this.slots.get(dottedName);
  }

  mayHoldMessage(dottedName: string): boolean {
    return this.table.message.some(({ keys }) => keys[0] === dottedName);
  }

  shapeOf(filled: readonly number[]): { shape: Shape; special: boolean } {
    const key = String.fromCharCode(...filled);
    let known = this.shapes.get(key);
    if (!known) {
      const slot = (name: string | undefined): number => (name === undefined ? -1 : (this.slots.get(name) ?? -1));
      const has = (name: string): boolean => filled.includes(slot(name));
      const candidates = (role: Role): Candidate<unknown>[] =>
        this.table[role]
          .filter(({ keys, beside }) => has(keys[0]) && beside.every(has))
          .map(({ keys, beside, read }) => ({ keys, beside, read, slot: slot(keys[0]), secondSlot: slot(keys[1]) }));
      const shape = Object.fromEntries(ROLES.map((role) => [role, candidates(role)])) as unknown as Shape;
      known = { shape, special: SPECIAL_KEYS.some((names) => names.every(has)) };
      if (this.shapes.size > 10_000) this.shapes.clear();
      this.shapes.set(key, known);
    }
    return known;
  }

  /** The fields with their roles. */
  content(format: Content['format'], fields: Fields, context: RoleContext): Content {
    this.filled = [];
    this.fill(fields, '');
    const { shape, special } = this.shapeOf(this.filled);
    const content = contentOf(format, fields);
    content.time = this.pick(shape.time, 'time', content, context);
    content.level = this.pick(shape.level, 'level', content, context);
    content.message = this.pick(shape.message, 'message', content, context);
    content.logger = this.pick(shape.logger, 'logger', content, context);
    content.caller = this.pick(shape.caller, 'caller', content, context);
    for (const slot of this.filled) this.values[slot] = undefined;
    this.special = special;
    if (special && getField(fields, '@t') !== undefined) completeClef(content);
    return content;
  }

  private fill({ keys, values }: Fields, prefix: string): void {
    for (let i = 0; i < keys.length; i++) {
      const name = prefix ? prefix + keys[i] : keys[i];
      const value = values[i];
      const slot = this.slots.get(name);
      if (slot !== undefined) {
        if (this.values[slot] === undefined) this.filled.push(slot);
        this.values[slot] = value;
      }
      if (isFields(value) && this.parents.has(name)) this.fill(value, `${name}.`);
    }
  }

  private pick<Result>(candidates: readonly Candidate<Result>[], role: Role, content: Content, context: RoleContext): Result | undefined {
    for (const { read, slot, secondSlot, keys } of candidates) {
      const result = read(this.values[slot] as Value, context, secondSlot < 0 ? undefined : this.values[secondSlot]);
      if (result === undefined) continue;
      content.from[role] = keys;
      return result;
    }
    return undefined;
  }
}

/** Serilog leaves out the level when it is info, and may log a template in place of the message. */
function completeClef(content: Content): void {
  const { fields, message } = content;
  if (getField(fields, '@l') === undefined) content.level ??= INFO;
  if (message === undefined || content.from.message?.[0] !== '@mt') return;
  const renderings = getField(fields, '@r');
  let formatted = 0;
  content.message = message.replace(
    /\{\{|\}\}|\{[@$]?(\w{1,100})(?:,-?\d{1,4})?(:[^{}]{1,100})?\}/g,
    (hole, name?: string, format?: string) => {
      if (name === undefined) return hole[0];
      const rendering = format && isList(renderings) ? renderings.items[formatted++] : undefined;
      const value = getField(fields, name);
      return rendering !== undefined ? textOf(rendering) : value === undefined ? hole : format === ':l' ? textOf(value) : toJson(value);
    },
  );
}
