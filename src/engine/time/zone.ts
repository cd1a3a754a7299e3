// Time zones: their names, their offsets, and the instant that a wall clock shows.
import { didYouMean, LqError } from '../../grammar/errors.js';
import { ABBREVIATIONS, BARE_ZONE_NAMES, LOCAL_MEANINGS } from './abbreviations.js';
import { DAY_SECONDS } from './instant.js';

export interface Zone {
  /** Undefined for a fixed offset. */
  readonly ianaName?: string;
  /** Seconds east of UTC at this instant. */
  offsetAt(sec: number): number;
  abbreviationAt(sec: number): string;
}

const fixed = (offset: number, name: string): Zone => ({
  offsetAt: () => offset,
  abbreviationAt: () => name,
});

/** Seconds east of UTC for `Z`, `CET`, `+01`, `+0100` or `+01:00`. */
export function parseOffset(text: string): number | undefined {
  const abbreviated = text === 'Z' || text === 'z' ? 0 : ABBREVIATIONS.get(text);
  if (abbreviated !== undefined) return abbreviated;
  const [, sign, hour, minute = '0', second = '0'] =
    /^(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d)(?::(\d\d))?)?$/.exec(text) ?? [];
  if (!sign || Number(hour) > 23 || Number(minute) > 59) return undefined;
  const seconds = Number(hour) * 3600 + Number(minute) * 60 + Number(second);
  // Negation would make -0 of `-00:00`.
  return sign === '-' ? 0 - seconds : seconds;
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
      if (!known.has(slot)) {
        known.set(slot, format.format(slot * STEADY_SECONDS * 1000).replace(/.* /, ''));
      }
      return known.get(slot) ?? '';
    };
  };
  const offsetText = partOf('longOffset');
  let lastText = '';
  let lastOffset = 0;
  return {
    ianaName: new Intl.DateTimeFormat('en-US', { timeZone }).resolvedOptions().timeZone,
    offsetAt(sec) {
      const text = offsetText(sec);
      if (text !== lastText) {
        lastText = text;
        lastOffset = parseOffset(text.replace('\u2212', '-')) ?? 0;
      }
      return lastOffset;
    },
    abbreviationAt: partOf('short'),
  };
}

/** Midwinter and midsummer of 2020, at which a zone shows both its offsets. */
const SEASONS = [1_579_046_400, 1_594_771_200];

function zoneOfIntl(name: string): Zone | undefined {
  try {
    return namedZone(name === 'local' ? undefined : name);
  } catch {
    return undefined;
  }
}

/**
 * An abbreviation means what it does in a log. Intl has names of its own, in which BST is
 * Bangladesh, so its zone is taken only if it agrees: CET and PST then keep their summer time.
 */
function abbreviatedZone(abbreviation: string, offset: number): Zone {
  const known = zoneOfIntl(abbreviation);
  const agrees = known !== undefined && known.offsetAt(SEASONS[0]) === offset;
  return agrees ? known : fixed(offset, abbreviation);
}

function makeZone(name: string): Zone | undefined {
  const offset = /^(?:UTC|GMT)?[+-]/.test(name) ? parseOffset(name) : undefined;
  if (offset !== undefined) return fixed(offset, name);
  const capitals = name.toUpperCase();
  const listed = [...ABBREVIATIONS].find(([known]) => known.toUpperCase() === capitals);
  if (listed) return abbreviatedZone(...listed);
  const isOtherAbbreviation = /^[A-Z]{3}$/.test(capitals) && !BARE_ZONE_NAMES.includes(capitals);
  return isOtherAbbreviation ? undefined : zoneOfIntl(name);
}

const zones = new Map<string, Zone | undefined>([['UTC', fixed(0, 'UTC')]]);

/** An IANA name, an abbreviation with one common meaning, a fixed offset, or `local`. */
export function findZone(name: string): Zone | undefined {
  if (!zones.has(name)) {
    if (zones.size > 1000) return undefined;
    zones.set(name, makeZone(name));
  }
  return zones.get(name);
}

export function zoneNamed(name: string): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  const general = 'use a name such as Europe/Berlin, or an offset such as +02:00';
  const isShared = LOCAL_MEANINGS.some(({ abbreviation }) => abbreviation === name.toUpperCase());
  if (isShared) throw new LqError(`"${name}" stands for several time zones: ${general}`);
  const known = Intl.supportedValuesOf('timeZone');
  const city = known.find((candidate) =>
    candidate.toLowerCase().endsWith(`/${name.toLowerCase()}`),
  );
  const mend = city ? `did you mean "${city}"?` : (didYouMean(name, known) ?? general);
  throw new LqError(`no time zone named "${name}": ${mend}`);
}

/** The offset that `home` itself means by an abbreviation that others use too. */
function localOffset(name: string, home: Zone): number | undefined {
  for (const { abbreviation, hours, zones: where } of LOCAL_MEANINGS) {
    if (abbreviation !== name) continue;
    const offset = hours * 3600;
    const isThere =
      home.ianaName === undefined ? !ABBREVIATIONS.has(name) : where.test(home.ianaName);
    if (isThere && SEASONS.some((sec) => home.offsetAt(sec) === offset)) return offset;
  }
  return undefined;
}

/**
 * What a log means by the text after a time: an offset in seconds, a zone, or undefined if that
 * stays open.
 */
export function loggedZone(text: string, home: Zone): number | Zone | undefined {
  const name = text.replaceAll(' ', '');
  const isIanaName = name.includes('/') || BARE_ZONE_NAMES.includes(name);
  return isIanaName ? findZone(name) : (localOffset(name, home) ?? parseOffset(name));
}

/**
 * The instant at which the zone's clocks show `wall`. A repeated hour means its first pass; a
 * skipped one runs on.
 */
export function fromWallClock(zone: Zone, wall: number): number {
  const before = zone.offsetAt(wall - DAY_SECONDS);
  if (zone.offsetAt(wall - before) === before) return wall - before;
  const after = zone.offsetAt(wall + DAY_SECONDS);
  return zone.offsetAt(wall - after) === after ? wall - after : wall - before;
}
