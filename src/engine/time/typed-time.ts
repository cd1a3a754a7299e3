// Compares logged values with a date or a time that a query spells out.
import { digitsOf, type Numeric, numericOf } from '../value/number.js';
import type { Value } from '../value/value.js';
import { clockSeconds, DAY_SECONDS, dayNumber, type Instant, nanosOf } from './instant.js';
import { type Clock, findWholeTime, parseTime } from './parse.js';
import { fromWallClock, parseOffset, type Zone } from './zone.js';

/** Below, at or above 0 for a value before, at or after a time; undefined if it is no time. */
export type TimeOrder = (value: Value) => number | undefined;

interface Spelled {
  /** Epoch seconds if `hasZone`. Otherwise what the wall clock showed, counted as if in UTC. */
  readonly sec: number;
  readonly nano: number;
  readonly hasZone: boolean;
}

const STARTS_WITH_DATE = /^\d{4}-\d\d-\d\d/;
const ISO_CLOCK = String.raw`(\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,18}))?)?)?`;
const ISO_ZONE = String.raw`(Z|[+-]\d\d(?::?\d\d)?)`;
/** A date, and as much of a clock as is given. Most values are so, and skip the other spellings. */
const ISO_TIME = new RegExp(String.raw`^(\d{4})-(\d\d)-(\d\d)(?:[T ]${ISO_CLOCK}${ISO_ZONE}?)?$`);
const SLASHED_DATE = /^(\d{4})\/(\d\d)\/(\d\d)$/;
/** Go's monotonic reading, or a zone's name. With more, it is a message that starts with a time. */
const HARMLESS_TAIL = /^(?: m=[+-][\d.]+| ?\[[\w/+:-]+\]| ?\([\w +:-]+\))?\s*$/;
/** `20260304100000`, with or without milliseconds. */
const PACKED_TIME = /^(?:19|20)\d{12}(?:\d{3})?$/;

function spelledInIso(found: RegExpExecArray): Spelled | undefined {
  const day = dayNumber(Number(found[1]), Number(found[2]), Number(found[3]));
  const seconds = clockSeconds(Number(found[4] ?? 0), Number(found[5] ?? 0), Number(found[6] ?? 0));
  const zone: string | undefined = found[8];
  const offset = zone === undefined ? 0 : (parseOffset(zone) ?? Number.NaN);
  const sec = day * DAY_SECONDS + seconds - offset;
  if (Number.isNaN(sec)) return undefined;
  return { sec, nano: nanosOf(found[7]), hasZone: zone !== undefined };
}

function spelledAs(time: Instant, hasZone: boolean, { zone }: Clock): Spelled {
  const sec = hasZone ? time.sec : time.sec + zone.offsetAt(time.sec);
  return { sec, nano: time.nano, hasZone };
}

function spelledInNumber(number: Numeric, clock: Clock): Spelled | undefined {
  const time = parseTime(number, clock);
  if (!time) return undefined;
  const isEpoch = clock.unit !== undefined || !PACKED_TIME.test(digitsOf(number));
  return spelledAs(time, isEpoch, clock);
}

function spelledInText(text: string, clock: Clock): Spelled | undefined {
  const iso = ISO_TIME.exec(text) ?? SLASHED_DATE.exec(text);
  if (iso) return spelledInIso(iso);
  const found = findWholeTime(text, clock);
  if (!found || !HARMLESS_TAIL.test(text.slice(found.end))) return undefined;
  const { time, hasZone } = found;
  // A clock with no date is more likely a duration.
  if (time.guess === 'date') return undefined;
  return spelledAs(time, hasZone && time.guess !== 'zone', clock);
}

function spelledIn(value: Value, clock: Clock): Spelled | undefined {
  const number = numericOf(value);
  if (number !== undefined) return spelledInNumber(number, clock);
  return typeof value === 'string' ? spelledInText(value, clock) : undefined;
}

function typedIn(literal: string, clock: Clock): Spelled | undefined {
  return STARTS_WITH_DATE.test(literal) ? spelledIn(literal, clock) : undefined;
}

const secondsIn = (zone: Zone, { sec, hasZone }: Spelled): number =>
  hasZone ? sec : fromWallClock(zone, sec);

/**
 * Undefined unless the literal is a date, or a time that starts with `YYYY-MM-DD`. A date is its
 * first instant. Where neither side names a zone, both are on one wall clock, so that a value
 * copied from the log equals itself. Otherwise a literal with none is in `displayZone`, and a value
 * with none is in the zone of `clock`.
 */
export function orderAgainstTime(
  literal: string,
  displayZone: Zone,
  clock: Clock,
): TimeOrder | undefined {
  const typed = typedIn(literal, clock);
  if (!typed) return undefined;
  const typedSec = secondsIn(displayZone, typed);
  return (value) => {
    const logged = spelledIn(value, clock);
    if (!logged) return undefined;
    const sharesClock = !logged.hasZone && !typed.hasZone;
    const seconds = sharesClock ? logged.sec - typed.sec : secondsIn(clock.zone, logged) - typedSec;
    return seconds || logged.nano - typed.nano;
  };
}

/** Whether `orderAgainstTime` takes the literal. */
export function isTypedTime(literal: string, displayZone: Zone): boolean {
  return typedIn(literal, { zone: displayZone, latest: 0 }) !== undefined;
}

export const isZonelessTime = (value: Value, clock: Clock): boolean =>
  spelledIn(value, clock)?.hasZone === false;

/** Tests whether `orderAgainstTime` is 0 for any of the literals, and reads the value only once. */
export function amongTimes(
  literals: readonly string[],
  displayZone: Zone,
  clock: Clock,
): (value: Value) => boolean {
  const all = literals.flatMap((literal) => typedIn(literal, clock) ?? []);
  const keysOf = (times: readonly Spelled[], secOf: (time: Spelled) => number): Set<string> =>
    new Set(times.map((time) => `${secOf(time)}.${time.nano}`));
  const zoned = all.filter(({ hasZone }) => hasZone);
  const unzoned = all.filter(({ hasZone }) => !hasZone);
  const instants = keysOf(all, (time) => secondsIn(displayZone, time));
  const zonedInstants = keysOf(zoned, ({ sec }) => sec);
  const wallTimes = keysOf(unzoned, ({ sec }) => sec);
  return (value) => {
    const logged = spelledIn(value, clock);
    if (!logged) return false;
    const key = `${logged.sec}.${logged.nano}`;
    if (logged.hasZone) return instants.has(key);
    if (wallTimes.has(key)) return true;
    return zonedInstants.has(`${secondsIn(clock.zone, logged)}.${logged.nano}`);
  };
}
