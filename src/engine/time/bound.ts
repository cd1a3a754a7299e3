// Reads the times that a user types: durations from now, dates, clocks and English.
import { vendor } from '../vendor.js';
import { customTimeReader } from './custom-format.js';
import { parseDuration } from './duration.js';
import {
  DAY_SECONDS,
  dayNumber,
  fromMillis,
  type Instant,
  instant,
  MONTHS,
  WEEKDAYS,
} from './instant.js';
import { type Clock, findTime, parseTime } from './parse.js';
import { fromWallClock, type Zone, zoneNamed } from './zone.js';

/** What a time typed by the user is relative to. */
export interface Present {
  /** Epoch milliseconds. */
  readonly now: number;
  readonly zone: string;
  /** Times may also be typed the way they are shown. */
  readonly timeFormat?: string;
}

/** A typed time. A plain date names a whole day, and `last` is then its last nanosecond. */
export interface Bound {
  readonly first: Instant;
  readonly last: Instant;
}

export const BOUND_EXAMPLES =
  'try -3h, 15m, yesterday, "friday 19:00", 2026-03-04 or 2026-03-04T10:00:00Z';

const at = (time: Instant | undefined): Bound | undefined => time && { first: time, last: time };

function wholeDay(zone: Zone, day: number): Bound | undefined {
  if (Number.isNaN(day)) return undefined;
  const midnight = (number: number): number => fromWallClock(zone, number * DAY_SECONDS);
  return { first: instant(midnight(day), 0), last: instant(midnight(day + 1) - 1, 999_999_999) };
}

/** Reads anything that `--since` takes. */
export function parseBound(typed: string, present: Present): Bound | undefined {
  const text = typed.trim();
  const zone = zoneNamed(present.zone);
  const nowSec = Math.floor(present.now / 1000);
  const clock: Clock = { zone, latest: nowSec };
  const nanos = parseDuration(text);
  if (nanos !== undefined) {
    const nanosAhead = text[0] === '+' ? nanos : -Math.abs(nanos);
    const millis = present.now + nanosAhead / 1e6;
    return Math.abs(millis) < 1e14 ? at(fromMillis(millis)) : undefined;
  }
  if (text.toLowerCase() === 'now') return at(fromMillis(present.now));
  const date =
    /^(\d{4})[-/](\d\d?)[-/](\d\d?)$/.exec(text) ?? /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text);
  if (date) return wholeDay(zone, dayNumber(Number(date[1]), Number(date[2]), Number(date[3])));
  if (/^\d{4}(?:-\d\d)?$/.test(text)) {
    const year = Number(text.slice(0, 4));
    const month = Number(text.slice(5) || 1);
    return at(wholeDay(zone, dayNumber(year, month, 1))?.first);
  }
  const clockText = /^\d\d?:\d\d$/.test(text) ? `${text}:00` : text;
  const found = findTime(clockText, 0, clock);
  const shown = present.timeFormat
    ? customTimeReader(present.timeFormat)?.(text, clock)
    : undefined;
  const exact = shown ?? (found?.end === clockText.length ? found.time : parseTime(text, clock));
  if (exact) return at(exact);
  // English has no business with a number or a date that was out of range.
  return /^[\d\s:.,+/TZ-]*$/.test(text) ? undefined : parseWords(text, zone, nowSec);
}

/** The name that starts so, of which at least three letters must be given. */
function nameStarting(word: string, names: readonly string[]): string | undefined {
  const start = word.toLowerCase();
  return start.length < 3 ? undefined : names.find((name) => name.toLowerCase().startsWith(start));
}

/** `jan.` is January and `tues` is Tuesday, though chrono knows only some such forms. */
const spelledOut = (text: string): string =>
  text.replace(
    /([a-z]+)\.?/gi,
    (whole, word) => nameStarting(word, [...MONTHS, ...WEEKDAYS]) ?? whole,
  );

/** The year of a month's latest start, or of the one that `last`, `this` or `next` picks. */
function yearOf(month: number, which: string, today: Date): number {
  const year = today.getUTCFullYear();
  const monthsAhead = month - today.getUTCMonth();
  if (which === 'this') return year;
  if (which === 'next') return monthsAhead > 0 ? year : year + 1;
  const hasBeen = which === 'last' ? monthsAhead < 0 : monthsAhead <= 0;
  return hasBeen ? year : year - 1;
}

function parseWords(typed: string, zone: Zone, nowSec: number): Bound | undefined {
  const text = spelledOut(typed);
  const [, which = '', name = ''] = /^(?:(last|this|next) +)?([a-z]+)$/i.exec(text) ?? [];
  const month = MONTHS.indexOf(name);
  if (month < 0) return parseEnglish(typed, zone, nowSec) ?? parseEnglish(text, zone, nowSec);
  const today = new Date((nowSec + zone.offsetAt(nowSec)) * 1000);
  const year = yearOf(month, which.toLowerCase(), today);
  return at(wholeDay(zone, dayNumber(year, month + 1, 1))?.first);
}

/** Works on wall-clock times throughout, by telling chrono that they are UTC. */
function parseEnglish(text: string, zone: Zone, nowSec: number): Bound | undefined {
  const wallNow = nowSec + zone.offsetAt(nowSec);
  const [result] = vendor.chrono().parse(text, { instant: new Date(wallNow * 1000), timezone: 0 });
  if (!result || result.end || result.text.length < text.length) return undefined;
  const { start } = result;
  const part = (name: 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second'): number =>
    start.get(name) ?? 0;
  let day = dayNumber(part('year'), part('month'), part('day'));
  const relative = /\b(?:ago|in)\b/i.test(text);
  const timed = start.isCertain('hour') || relative || /noon|night|morning|evening/i.test(text);
  const seconds = timed ? part('hour') * 3600 + part('minute') * 60 + part('second') : 0;
  const isAhead = day * DAY_SECONDS + seconds > wallNow;
  const mayBeAhead = start.isCertain('year') || /\bnext\b/i.test(text);
  if (isAhead && !mayBeAhead) {
    // What is left unsaid means the past.
    if (start.isCertain('month')) day = dayNumber(part('year') - 1, part('month'), part('day'));
    else day -= start.isCertain('weekday') ? 7 : 1;
  }
  if (Number.isNaN(day)) return undefined;
  const meansMidnight = /^(?:today|yesterday|tomorrow)$/i.test(text);
  if (!timed && !meansMidnight && start.isCertain('day')) return wholeDay(zone, day);
  const wall = day * DAY_SECONDS + seconds;
  if (relative) return at(instant(nowSec + wall - wallNow, 0));
  if (!start.isCertain('timezoneOffset')) return at(instant(fromWallClock(zone, wall), 0));
  const offset = (start.get('timezoneOffset') ?? 0) * 60;
  return at(instant(wall - offset, 0));
}
