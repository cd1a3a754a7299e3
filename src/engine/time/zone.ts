import { didYouMean, LqError } from '../../grammar/errors.js';
import { DAY_SECONDS } from './instant.js';

export interface Zone {
  /** Seconds east of UTC at this instant. */
  offsetAt(sec: number): number;
  abbreviationAt(sec: number): string;
}

const fixed = (offset: number, name: string): Zone => ({ offsetAt: () => offset, abbreviationAt: () => name });

/** Hours east of UTC, for the abbreviations that have one common meaning. */
const ABBREVIATIONS = new Map(
  Object.entries({
    ...{ Z: 0, z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3, SAST: 2 },
    ...{ EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, BRT: -3 },
    ...{ HKT: 8, SGT: 8, JST: 9, KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
  }),
);

/** Seconds east of UTC for `Z`, `CET`, `+01`, `+0100` or `+01:00`. */
export function parseOffset(text: string): number | undefined {
  const hours = ABBREVIATIONS.get(text);
  if (hours !== undefined) return hours * 3600;
  const [, sign, hour, minute = '0', second = '0'] = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d)(?::(\d\d))?)?$/.exec(text) ?? [];
  if (!sign || Number(hour) > 23 || Number(minute) > 59) return undefined;
  return (sign === '-' ? -1 : 1) * (Number(hour) * 3600 + Number(minute) * 60 + Number(second)) + 0;
}

/** Clocks change only on quarter hours, so one look-up serves this many seconds. */
const STEADY_SECONDS = 900;

function namedZone(timeZone: string | undefined): Zone {
  const partOf = (style: 'longOffset' | 'short'): ((sec: number) => string) => {
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: style });
    const known = new Map<number, string>();
    return (sec) => {
      const slot = Math.floor(sec / STEADY_SECONDS);
      if (known.size > 100_000) known.clear();
      if (!known.has(slot)) known.set(slot, format.format(slot * STEADY_SECONDS * 1000).replace(/.* /, ''));
      return known.get(slot) ?? '';
    };
  };
  const offsetText = partOf('longOffset');
  let [lastText, lastOffset] = ['', 0];
  return {
    offsetAt(sec) {
      const text = offsetText(sec);
      if (text !== lastText) [lastText, lastOffset] = [text, parseOffset(text.replace('\u2212', '-')) ?? 0];
      return lastOffset;
    },
    abbreviationAt: partOf('short'),
  };
}

const zones = new Map<string, Zone | undefined>([['UTC', fixed(0, 'UTC')]]);

/** An IANA name, a fixed offset, or `local`. */
export function findZone(name: string): Zone | undefined {
  if (!zones.has(name)) {
    if (zones.size > 1000) return undefined;
    const offset = /^(?:UTC|GMT)?[+-]/.test(name) ? parseOffset(name) : undefined;
    try {
      zones.set(name, offset === undefined ? namedZone(name === 'local' ? undefined : name) : fixed(offset, name));
    } catch {
      zones.set(name, undefined);
    }
  }
  return zones.get(name);
}

export function zoneNamed(name: string): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  const known = Intl.supportedValuesOf('timeZone');
  const city = known.find((candidate) => candidate.toLowerCase().endsWith(`/${name.toLowerCase()}`));
  const mend = didYouMean(city ?? name, known) ?? 'use a name such as Europe/Berlin, or an offset such as +02:00';
  throw new LqError(`no time zone named "${name}": ${mend}`);
}

/** The instant at which the zone's clocks show `wall`. A repeated hour means its first pass; a skipped one runs on. */
export function fromWallClock(zone: Zone, wall: number): number {
  const before = zone.offsetAt(wall - DAY_SECONDS);
  if (zone.offsetAt(wall - before) === before) return wall - before;
  const after = zone.offsetAt(wall + DAY_SECONDS);
  return zone.offsetAt(wall - after) === after ? wall - after : wall - before;
}
