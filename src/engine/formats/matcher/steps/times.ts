// Finds where a time ends, by its shape alone. `time/parse.ts` gives its value, and only when that
// is asked for.
import * as a from '../ascii';
import * as c from '../codes';
import { byteAt, isIn, quadAt, recalledLength, recalledNote, remember, skip } from '../memory';
import { meaningOf } from '../vocabulary';

const T = 0x54;
const Z = 0x5a;
const P = 0x50;
const A = 0x41;
const M = 0x4d;
const UTC = 0x435455;
const GMT = 0x544d47;
const INFO = 0x4f464e49;
const DEBU = 0x55424544;
const WARN = 0x4e524157;
const ERRO = 0x4f525245;
/** The UTF-8 of the no-break space and of the narrow one. */
const NO_BREAK_SPACE = 0xa0c2;
const NARROW_SPACE = 0xaf80e2;

let kind = 0;
let hasWeekday = false;
/**
 * Where the seconds of the clock that was read last start, and what was known of the time there.
 */
let secondsStart = 0;
let kindAtSeconds = 0;
/** Marks a remembered kind whose time had a weekday. */
const WITH_WEEKDAY = 1 << 16;

/** The kind of the time that was found last. */
export function timeKind(): i32 {
  return kind;
}

/** Runs here are short and regular, so a loop beats a vector. */
function digitsEnd(start: i32): i32 {
  let at = start;
  while (a.isDigit(byteAt(at))) at++;
  return at;
}

/** The number of two digits, or one over 99. */
function twoDigits(at: i32): i32 {
  const tens = byteAt(at);
  const ones = byteAt(at + 1);
  return a.isDigit(tens) && a.isDigit(ones) ? (tens - a.ZERO) * 10 + ones - a.ZERO : 100;
}

/** The end of a number of one or two digits that is at most `most`. */
function smallNumberEnd(at: i32, most: i32): i32 {
  if (!a.isDigit(byteAt(at))) return c.NONE;
  if (!a.isDigit(byteAt(at + 1))) return at + 1;
  return twoDigits(at) <= most && !a.isDigit(byteAt(at + 2)) ? at + 2 : c.NONE;
}

export function isYearAt(at: i32): boolean {
  const century = twoDigits(at);
  if (century !== 19 && century !== 20) return false;
  return twoDigits(at + 2) < 100 && !a.isDigit(byteAt(at + 4));
}

function isDateMark(code: i32): boolean {
  return code === a.DASH || code === a.SLASH || code === a.DOT;
}

/** The end of a word with this meaning and a capital first. */
function namedEnd(at: i32, meaning: i32): i32 {
  if (!a.isCapital(byteAt(at))) return c.NONE;
  const end = skip(at, c.LETTERS);
  return (meaningOf(at, end) & meaning) !== 0 ? end : c.NONE;
}

function fractionEnd(at: i32): i32 {
  const mark = byteAt(at);
  const isMark = mark === a.DOT || mark === a.COMMA || mark === a.COLON;
  if (!isMark || !a.isDigit(byteAt(at + 1))) return at;
  const end = digitsEnd(at + 1);
  const count = end - at - 1;
  if (count === 9 && mark === a.DOT) kind |= c.NINE_DIGITS;
  if (count === 6) kind |= c.SIX_DIGITS;
  const mostDigits = mark === a.COLON ? 3 : 18;
  if (count > mostDigits) return at;
  if (mark === a.DOT) return end;
  // A number that goes on is an address or another column.
  const next = byteAt(end);
  if (next === a.DOT && a.isDigit(byteAt(end + 1))) return at;
  return a.isLetter(next) && next !== Z ? at : end;
}

function halfOfDayEnd(start: i32): i32 {
  let at = start;
  if (byteAt(at) === a.SPACE) at++;
  else if ((quadAt(at) & 0xffffff) === NARROW_SPACE) at += 3;
  const first = byteAt(at) & ~a.LOWER_CASE;
  if (first !== A && first !== P) return start;
  // `p.m.`
  if ((quadAt(at) & ~0xff) === 0x2e6d2e00) return at + 4;
  const letterCase = byteAt(at) & a.LOWER_CASE;
  if (byteAt(at + 1) !== (M | letterCase)) return start;
  // In syslog the word before the program is the host, even one called `pm`.
  const isSyslog = (kind & (c.SYSLOG_TIME | c.ISO_TIME)) !== 0 && !a.isCapital(byteAt(at));
  const next = byteAt(at + 2);
  const isHost = isSyslog && at > start && next === a.SPACE && isTag(at + 3);
  if (isHost) return start;
  const goesOn = isIn(next, c.ALPHANUMERICS) || next === a.DASH;
  return goesOn ? start : at + 2;
}

/** `10:00:04.120`, with `mark` for the colons. */
function clockEnd(start: i32, mark: i32): i32 {
  const hourEnd = smallNumberEnd(start, 23);
  if (hourEnd < 0 || byteAt(hourEnd) !== mark) return c.NONE;
  const minuteEnd = smallNumberEnd(hourEnd + 1, 59);
  if (minuteEnd < 0 || byteAt(minuteEnd) !== mark) return c.NONE;
  const secondEnd = smallNumberEnd(minuteEnd + 1, 60);
  if (secondEnd < 0) return c.NONE;
  const isPadded = secondEnd - hourEnd === 6;
  // Only a packed date comes with minutes and seconds of one digit.
  if (!isPadded && (kind & c.DATED) === 0) return c.NONE;
  secondsStart = isPadded ? minuteEnd + 1 : 0;
  kindAtSeconds = kind;
  return afterSeconds(secondEnd);
}

function afterSeconds(secondEnd: i32): i32 {
  const end = byteAt(secondEnd) === a.SPACE ? secondEnd : fractionEnd(secondEnd);
  const next = byteAt(end) === a.SPACE ? end + 1 : end;
  const letter = byteAt(next) & ~a.LOWER_CASE;
  return letter === A || letter === P || letter > 0x7f ? halfOfDayEnd(end) : end;
}

/** `+01`, `+0100` or `+01:00`. One of hours alone must stand apart from what follows. */
function offsetEnd(sign: i32, mayBeShort: boolean): i32 {
  if (!a.isSign(byteAt(sign))) return c.NONE;
  const end = digitsEnd(sign + 1);
  const count = end - sign - 1;
  if (count === 4) return twoDigits(sign + 1) <= 14 && twoDigits(sign + 3) < 60 ? end : c.NONE;
  const hasHours = count === 2 ? twoDigits(sign + 1) <= 14 : count === 1 && mayBeShort;
  if (!hasHours) return c.NONE;
  const hasMinutes = byteAt(end) === a.COLON && twoDigits(end + 1) < 60;
  const after = byteAt(end + 3);
  if (hasMinutes && !a.isDigit(after) && after !== a.DOT) return end + 3;
  return isIn(byteAt(end), c.NAME_BYTES) ? c.NONE : end;
}

/** `CET`, `GMT+8`, `UTC +01:00` or `Europe/Berlin`, as a word of its own. */
function zoneNameEnd(start: i32): i32 {
  if (!a.isCapital(byteAt(start))) return c.NONE;
  const end = skip(start, c.LETTERS);
  const meaning = meaningOf(start, end);
  if ((meaning & c.ZONE_REGION) !== 0 && byteAt(end) === a.SLASH) return skip(end, c.ZONE_BYTES);
  if ((meaning & c.ZONE) === 0 || skip(start, c.CAPITALS) !== end) return c.NONE;
  const isUniversal = (quadAt(start) & 0xffffff) === UTC || (quadAt(start) & 0xffffff) === GMT;
  if (isUniversal) {
    const spaced = byteAt(end) === a.SPACE;
    const offset = offsetEnd(spaced ? end + 1 : end, !spaced);
    if (offset >= 0 && (!spaced || offset - end > 4)) return offset;
  }
  const next = byteAt(end);
  const leadsProse =
    next === a.SPACE && a.isLetter(byteAt(end + 1)) && skip(end + 1, c.CAPITALS) < end + 4;
  if ((meaning & c.WORDY_ZONE) !== 0 && leadsProse) return c.NONE;
  if (next === a.DOT) return a.endsWord(byteAt(end + 1)) ? end : c.NONE;
  const goesOn = isIn(next, c.NAME_BYTES) || next === a.EQUALS;
  return goesOn ? c.NONE : end;
}

/** `(CET)`, `] [+0100]`, DB2's `+060` or `Pacific Standard Time`. */
function hasUnreadZone(start: i32): boolean {
  if (a.isSign(byteAt(start))) return digitsEnd(start + 1) === start + 4;
  const gap = byteAt(start) === a.CLOSE_BRACKET ? start + 1 : start;
  if (byteAt(gap) !== a.SPACE) return false;
  const open = byteAt(gap + 1);
  if (open === a.OPEN_PAREN || open === a.OPEN_BRACKET) {
    const isName = open === a.OPEN_PAREN && (quadAt(gap + 2) & 0xffffff) !== UTC;
    const end = isName ? zoneNameEnd(gap + 2) : offsetEnd(gap + 2, false);
    return end >= 0 && (byteAt(end) === a.CLOSE_PAREN || byteAt(end) === a.CLOSE_BRACKET);
  }
  if (!a.isCapital(open) || a.isCapital(byteAt(gap + 2))) return false;
  const space = skip(gap + 1, c.LETTERS);
  return byteAt(space) === a.SPACE && namedEnd(space + 1, c.ZONE_SEASON) >= 0;
}

function zoneEnd(start: i32): i32 {
  const first = byteAt(start);
  if ((first & ~a.LOWER_CASE) === Z && !a.isLetter(byteAt(start + 1))) {
    kind |= c.ZONED;
    return start + 1;
  }
  const from = first === a.SPACE ? start + 1 : start;
  const offset = offsetEnd(from, false);
  if (offset < 0) {
    const name = zoneNameEnd(from);
    if (name < 0) {
      if (hasUnreadZone(start)) kind |= c.UNREAD_ZONE | c.DOUBTFUL;
      return start;
    }
    const isUtc = (quadAt(from) & 0xffffff) === UTC && name === from + 3;
    kind |= isUtc ? c.ZONED : c.ZONED | c.DOUBTFUL;
    return name;
  }
  kind |= c.ZONED | c.WITH_OFFSET;
  // Go follows the offset with the zone's name, or with the hours again. After RFC 3339 such a word
  // is a host.
  if (from === start || byteAt(offset) !== a.SPACE) return offset;
  const name = zoneNameEnd(offset + 1);
  if (name >= 0) return name;
  const again = offsetEnd(offset + 1, false);
  const repeatsHours = again >= 0 && (quadAt(from) & 0xffffff) === (quadAt(offset + 1) & 0xffffff);
  return repeatsHours ? again : offset;
}

function zonedClockEnd(start: i32, mark: i32): i32 {
  const end = clockEnd(start, mark);
  return end < 0 ? c.NONE : zoneEnd(end);
}

/** Where the clock starts, after a date that ends at `at`. */
function clockStart(at: i32): i32 {
  const mark = byteAt(at);
  if (mark === a.SPACE) {
    if (byteAt(at + 1) === a.DASH && byteAt(at + 2) === a.SPACE) return at + 3;
    return byteAt(at + 1) === a.SPACE ? at + 2 : at + 1;
  }
  if (mark === a.COMMA) return byteAt(at + 1) === a.SPACE ? at + 2 : c.NONE;
  if ((quadAt(at) & 0xffff) === NO_BREAK_SPACE) return at + 2;
  if (mark === a.COLON && byteAt(at + 1) === a.COLON) return at + 2;
  const joins =
    (mark & ~a.LOWER_CASE) === T || mark === a.COLON || mark === a.UNDERSCORE || mark === a.DASH;
  return joins ? at + 1 : c.NONE;
}

function clockAfterDate(dateEnd: i32): i32 {
  const start = dateEnd < 0 ? c.NONE : clockStart(dateEnd);
  return start < 0 ? c.NONE : zonedClockEnd(start, a.COLON);
}

/** `2026-03-04 10:00:04` and its many kin, from the mark after the year. */
function yearFirstEnd(mark: i32): i32 {
  kind = c.DATED;
  if (!a.isDigit(byteAt(mark + 1))) {
    const name = namedEnd(mark + 1, c.MONTH);
    const code = byteAt(mark);
    if (name < 0 || byteAt(name) !== code) return c.NONE;
    if (code !== a.DASH && code !== a.SLASH && code !== a.SPACE) return c.NONE;
    const day = byteAt(name + 1) === a.SPACE ? name + 2 : name + 1;
    return clockAfterDate(smallNumberEnd(day, 31));
  }
  const monthEnd = smallNumberEnd(mark + 1, 12);
  if (monthEnd < 0 || !isDateMark(byteAt(mark)) || !isDateMark(byteAt(monthEnd))) return c.NONE;
  const dayEnd = smallNumberEnd(monthEnd + 1, 31);
  const clock = dayEnd < 0 ? c.NONE : clockStart(dayEnd);
  if (clock < 0) return c.NONE;
  if (byteAt(dayEnd) === T && byteAt(mark) === a.DASH) kind = c.ISO_TIME;
  const end = zonedClockEnd(clock, a.COLON);
  if (end >= 0 || twoDigits(clock) > 23 || twoDigits(clock + 3) > 59) return end;
  const clockMark = byteAt(clock + 2);
  if (clockMark === a.DOT || clockMark === a.DASH) {
    return twoDigits(clock + 6) <= 60 ? zonedClockEnd(clock, clockMark) : c.NONE;
  }
  return clockMark === a.COLON && byteAt(clock + 5) !== a.COLON ? zoneEnd(clock + 5) : c.NONE;
}

/** `20260304 10:00:04`, `260304 100004`. */
function packedEnd(dateEnd: i32): i32 {
  kind = c.DATED;
  const month = twoDigits(dateEnd - 4);
  const day = twoDigits(dateEnd - 2);
  const mark = byteAt(dateEnd);
  const joins =
    mark === T || mark === a.SPACE || mark === a.DASH || mark === a.UNDERSCORE || mark === a.COLON;
  if (!joins) return c.NONE;
  const isDate = month >= 1 && month <= 12 && day >= 1 && day <= 31;
  if (!isDate) return c.NONE;
  const clock = dateEnd + 1;
  if (digitsEnd(clock) !== clock + 6) {
    return mark === a.UNDERSCORE ? c.NONE : clockAfterDate(dateEnd);
  }
  const isClock =
    twoDigits(clock) <= 23 && twoDigits(clock + 2) <= 59 && twoDigits(clock + 4) <= 60;
  return isClock ? zoneEnd(fractionEnd(clock + 6)) : c.NONE;
}

/** The end of a year of two or four digits. */
function yearEnd(start: i32): i32 {
  const end = digitsEnd(start);
  return end === start + 2 || end === start + 4 ? end : c.NONE;
}

/** `04/Mar/2026:10:00:04`, from the mark after the day. */
function namedMonthEnd(mark: i32): i32 {
  kind = c.DATED;
  const name = namedEnd(mark + 1, c.MONTH);
  if (name < 0) return c.NONE;
  const code = byteAt(name);
  if (code !== a.DASH && code !== a.SLASH && code !== a.SPACE) return c.NONE;
  return clockAfterDate(yearEnd(name + 1));
}

/** All that starts with one or two digits, from the mark after them. */
function shortFirstEnd(start: i32, mark: i32): i32 {
  const code = byteAt(mark);
  if (code === a.COLON) {
    kind = c.CLOCK_ONLY | c.DOUBTFUL;
    return clockEnd(start, a.COLON);
  }
  if (!isDateMark(code) && code !== a.SPACE) return c.NONE;
  if (!a.isDigit(byteAt(mark + 1))) return code === a.DOT ? c.NONE : namedMonthEnd(mark);
  const next = code === a.SPACE ? c.NONE : smallNumberEnd(mark + 1, 31);
  if (next < 0) return c.NONE;
  if (byteAt(next) === a.SPACE) {
    kind = c.YEARLESS;
    const isMonthAndDay = next === start + 5 && twoDigits(start) <= 12;
    return isMonthAndDay ? clockEnd(next + 1, a.COLON) : c.NONE;
  }
  kind = c.DATED | c.DOUBTFUL;
  return byteAt(next) === code ? clockAfterDate(yearEnd(next + 1)) : c.NONE;
}

function isTag(start: i32): boolean {
  return byteAt(skip(start, c.NOT_BLANKS) - 1) === a.COLON;
}

/**
 * Whether the four digits at `at` are the year of the time before them, and not the name of a host.
 */
function isTrailingYear(at: i32): boolean {
  if (!isYearAt(at)) return false;
  const next = byteAt(at + 4);
  if (next === a.COLON) return a.endsWord(byteAt(at + 5));
  if (next !== a.SPACE) {
    return next === a.CLOSE_BRACKET || next === a.COMMA || next === a.TAB || a.endsLine(next);
  }
  return hasWeekday || !isTag(at + 5);
}

/** `Mar  4 10:00:04` and `Mar 04, 2026 10:00:04 AM`, from the space after the month. */
function monthFirstEnd(space: i32): i32 {
  kind = c.SYSLOG_TIME;
  const day = byteAt(space + 1) === a.SPACE ? space + 2 : space + 1;
  const dayEnd = smallNumberEnd(day, 31);
  if (dayEnd < 0) return c.NONE;
  const gap = byteAt(dayEnd) === a.COMMA ? dayEnd + 1 : dayEnd;
  if (byteAt(gap) !== a.SPACE) return c.NONE;
  if (isYearAt(gap + 1)) {
    kind = c.WRITTEN_TIME;
    return clockAfterDate(gap + 5);
  }
  const clock = gap === dayEnd ? clockEnd(gap + 1, a.COLON) : c.NONE;
  return clock < 0 ? c.NONE : syslogZoneEnd(clock);
}

/** The zone and the year that may follow the clock of `Mar  4 10:00:04`. */
function syslogZoneEnd(clock: i32): i32 {
  const zone = zoneEnd(clock);
  if (byteAt(zone) === a.SPACE && isTrailingYear(zone + 1)) {
    kind = (kind & ~c.SYSLOG_TIME) | c.WRITTEN_TIME;
    return zone + 5;
  }
  // In syslog the word before the program is the host, whatever zone it is named after.
  const mayBeHost = (kind & c.WITH_OFFSET) === 0 && !hasWeekday && zone > clock;
  const isHost = mayBeHost && byteAt(zone) === a.SPACE && isTag(zone + 1);
  if (!isHost) return zone;
  kind = c.SYSLOG_TIME;
  return clock;
}

function nameFirstEnd(start: i32): i32 {
  let end = skip(start, c.LETTERS);
  const meaning = meaningOf(start, end);
  if ((meaning & c.MONTH) !== 0) return byteAt(end) === a.SPACE ? monthFirstEnd(end) : c.NONE;
  if ((meaning & c.WEEKDAY) === 0) return c.NONE;
  hasWeekday = true;
  if (byteAt(end) === a.COMMA) end++;
  if (byteAt(end) !== a.SPACE) return c.NONE;
  const dayEnd = smallNumberEnd(end + 1, 31);
  if (dayEnd >= 0) return a.endsLine(byteAt(dayEnd)) ? c.NONE : namedMonthEnd(dayEnd);
  const month = namedEnd(end + 1, c.MONTH);
  return month >= 0 && byteAt(month) === a.SPACE ? monthFirstEnd(month) : c.NONE;
}

function digitFirstEnd(start: i32): i32 {
  const end = digitsEnd(start);
  const count = end - start;
  if (count <= 2) return shortFirstEnd(start, end);
  const hasCentury = count === 8 && (twoDigits(start) === 19 || twoDigits(start) === 20);
  if (count === 6 || hasCentury) return packedEnd(end);
  if (count !== 4) return c.NONE;
  if (byteAt(end) !== a.SPACE || !a.isDigit(byteAt(end + 1))) {
    return a.endsLine(byteAt(end)) ? c.NONE : yearFirstEnd(end);
  }
  // klog's month and day.
  kind = c.YEARLESS;
  const isMonthAndDay = twoDigits(start) <= 12 && twoDigits(start + 2) <= 31;
  return isMonthAndDay ? clockEnd(end + 1, a.COLON) : c.NONE;
}

function readAnew(start: i32): i32 {
  const first = byteAt(start);
  let end = c.NONE;
  hasWeekday = false;
  secondsStart = 0;
  if (a.isDigit(first)) end = digitFirstEnd(start);
  else if (a.isCapital(first)) end = nameFirstEnd(start);
  if (end >= 0 && secondsStart !== 0) {
    remember(start, secondsStart, hasWeekday ? kindAtSeconds | WITH_WEEKDAY : kindAtSeconds);
  }
  return end;
}

/** `INFO`, `DEBU`, `WARN` or `ERRO`, which no zone's name starts with. */
function startsUsualLevel(at: i32): boolean {
  const letters = quadAt(at);
  return letters === INFO || letters === DEBU || letters === WARN || letters === ERRO;
}

/**
 * Most times are the same as an earlier one up to their seconds, and are read only from there on.
 */
function endFromSeconds(seconds: i32): i32 {
  kind = recalledNote() & ~WITH_WEEKDAY;
  hasWeekday = kind !== recalledNote();
  const clock = afterSeconds(seconds + 2);
  const next = byteAt(clock + 1);
  const isLast = byteAt(clock) === a.SPACE && (next > Z || startsUsualLevel(clock + 1));
  if (isLast || (kind & (c.CLOCK_ONLY | c.YEARLESS)) !== 0) return clock;
  return (kind & c.SYSLOG_TIME) === 0 ? zoneEnd(clock) : syslogZoneEnd(clock);
}

/** The offset after the time that starts here, or NONE. */
export function timeEnd(start: i32): i32 {
  if (byteAt(start) > Z) return c.NONE;
  const known = recalledLength(start);
  const seconds = start + known;
  const isRecalled = known !== 0 && twoDigits(seconds) < 60 && !a.isDigit(byteAt(seconds + 2));
  const end = isRecalled ? endFromSeconds(seconds) : readAnew(start);
  return end >= 0 && !a.isDigit(byteAt(end)) && !a.isLetter(byteAt(end)) ? end : c.NONE;
}

/**
 * An epoch of these decades, in seconds or milliseconds. A bare number must have words after it to
 * count as one.
 */
export function epochEnd(start: i32): i32 {
  if (byteAt(start) !== a.ZERO + 1) return c.NONE;
  let end = digitsEnd(start);
  if (end !== start + 10 && end !== start + 13) return c.NONE;
  const hasFraction = end === start + 10 && byteAt(end) === a.DOT && a.isDigit(byteAt(end + 1));
  if (hasFraction) end = digitsEnd(end + 1);
  if (end > start + 20) return c.NONE;
  kind = c.DATED | c.ZONED;
  let gap = byteAt(end) === a.CLOSE_BRACKET ? end + 1 : end;
  if (byteAt(gap) === a.COLON) gap++;
  if (byteAt(gap) !== a.SPACE) return c.NONE;
  const next = skip(gap, c.BLANKS);
  if (hasFraction && gap === end && a.isDigit(byteAt(next))) return end;
  const number = digitsEnd(next);
  if (number - next > 10) return c.NONE;
  const wordStart = byteAt(number) === a.SPACE ? number + 1 : number;
  return a.isLetter(byteAt(wordStart)) ? end : c.NONE;
}
