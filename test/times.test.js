import { expect, test } from 'vitest';
import { parseBound } from '../src/engine/time/bound.ts';
import { timeFormatter } from '../src/engine/time/format.ts';
import { findTime, parseTime, parseTimeOrClock } from '../src/engine/time/parse.ts';
import { zoneNamed } from '../src/engine/time/zone.ts';

const clockIn = (zone) => ({ zone: zoneNamed(zone), latest: Date.UTC(2026, 11, 1) / 1000 });
const shown = (time) =>
  time && `${new Date(time.sec * 1000 + time.nano / 1e6).toISOString()} ${time.guess ?? ''}`.trim();

test.each([
  ['2026-05-06 10:00:00 +03', '2026-05-06T07:00:00.000Z'],
  ['2026-05-06 10:00:00.5 -03', '2026-05-06T13:00:00.500Z'],
  ['2026-05-06 10:00:00 +0800 AWST', '2026-05-06T02:00:00.000Z'],
  ['2026-05-06 10:00:00 +0545 +0545 m=+0.01', '2026-05-06T04:15:00.000Z'],
  ['2026-05-06 10:00:00 +0800 CST', '2026-05-06T02:00:00.000Z'],
  ['2026-05-06T10:00:00+02:00[Europe/Paris]', '2026-05-06T08:00:00.000Z'],
  ['Wed May 06 2026 10:00:00 GMT+0200 (Central European Summer Time)', '2026-05-06T08:00:00.000Z'],
  ['06-May-2026 10:00:00 America/Port-au-Prince', '2026-05-06T14:00:00.000Z'],
  ['06-May-2026 10:00:00 Etc/GMT+3', '2026-05-06T13:00:00.000Z'],
  ['06-May-2026 10:00:00 US/Eastern', '2026-05-06T14:00:00.000Z'],
  ['06-May-2026 10:00:00 Japan', '2026-05-06T01:00:00.000Z'],
  ['06-May-2026 10:00:00 EST5EDT', '2026-05-06T14:00:00.000Z'],
  ['2026-05-06 10:00:00 NPT', '2026-05-06T04:15:00.000Z'],
  ['2026-05-06 10:00:00 WITA', '2026-05-06T02:00:00.000Z'],
  ['2026-05-06 10:00:00 YEKT', '2026-05-06T10:00:00.000Z zone'],
  ['2026-05-06 10:00:00 IST', '2026-05-06T10:00:00.000Z zone'],
  ['2026-05-06 10:00:00 later', undefined],
  ['05/26/26 10:00:00', '2026-05-26T10:00:00.000Z'],
  ['05/06/26 10:00:00', '2026-05-06T10:00:00.000Z day-order'],
  ['5/26/26 1:00:00 PM', '2026-05-26T13:00:00.000Z'],
  ['06.05.26 10:00:00', '2026-05-06T10:00:00.000Z'],
  ['30/05/26 10:00:00', '2026-05-30T10:00:00.000Z'],
  ['18/05/06 10:00:00', '2018-05-06T10:00:00.000Z'],
  ['18/05/21 10:00:00', '2018-05-21T10:00:00.000Z day-order'],
  ['5/26/2026 10:00', '2026-05-26T10:00:00.000Z'],
  ['06/May/2026 10:00:07', '2026-05-06T10:00:07.000Z'],
  ['06/May/2026:10:00:04.120', '2026-05-06T10:00:04.120Z'],
  ['20260506 10:00:04.120000', '2026-05-06T10:00:04.120Z'],
  ['May 06, 2026 12:46:08 AM', '2026-05-06T00:46:08.000Z'],
  ['May 6, 2026 @ 10:00:04.120', '2026-05-06T10:00:04.120Z'],
  ['May  6 10:00:00.123', '2026-05-06T10:00:00.123Z year'],
  ['May  6 2026 10:00:00', '2026-05-06T10:00:00.000Z'],
  ['Wed May  6 10:00:00 UTC 2026', '2026-05-06T10:00:00.000Z'],
  ['Wed May  6 10:00:00 -03 2026', '2026-05-06T13:00:00.000Z'],
  ['260506 10:00:04', '2026-05-06T10:00:04.000Z'],
  ['260506  9:00:04', '2026-05-06T09:00:04.000Z'],
  ['2026-05-06  9:00:04', '2026-05-06T09:00:04.000Z'],
])('%s is %s', (text, expected) => {
  expect(shown(parseTime(text, clockIn('UTC')))).toBe(expected);
});

test.each([
  ['America/Chicago', '2026-11-01 01:10:00 CST', '2026-11-01T07:10:00.000Z'],
  ['Asia/Shanghai', '2026-05-06 10:00:00 CST', '2026-05-06T02:00:00.000Z'],
  ['+08:00', '2026-05-06 10:00:00 CST', '2026-05-06T02:00:00.000Z'],
  ['Asia/Kolkata', '2026-05-06 10:00:00 IST', '2026-05-06T04:30:00.000Z'],
  ['Europe/Dublin', '2026-05-06 10:00:00 IST', '2026-05-06T09:00:00.000Z'],
  ['Europe/Berlin', '2026-05-06 10:00:00 IST', '2026-05-06T08:00:00.000Z zone'],
])('in %s, %s is %s', (zone, text, expected) => {
  expect(shown(parseTime(text, clockIn(zone)))).toBe(expected);
});

test('among words, a method or a number is no zone', () => {
  const ends = ['POST /', 'GET /', '-12 degrees'].map(
    (rest) => findTime(`2026-05-06 10:00:00 ${rest}`, 0, clockIn('UTC')).end,
  );
  expect(ends).toEqual([19, 19, 19]);
});

test('a clock alone is a time only where one is asked for', () => {
  expect(parseTime('10:00:00', clockIn('UTC'))).toBeUndefined();
  expect(shown(parseTimeOrClock('10:00:00', clockIn('UTC')))).toBe('2026-11-30T10:00:00.000Z date');
});

test.each([
  ['jan', '2026-01-01'],
  ['apr', '2026-04-01'],
  ['Sept.', '2025-09-01'],
  ['last march', '2026-03-01'],
  ['last april', '2025-04-01'],
  ['this dec', '2026-12-01'],
  ['next april', '2027-04-01'],
  ['tues', '2026-04-14'],
])('on 15 April 2026, "%s" starts on %s', (typed, date) => {
  const { first } = parseBound(typed, { now: Date.UTC(2026, 3, 15, 12), zone: 'UTC' });
  expect(first.sec * 1000).toBe(Date.parse(date));
});

// The texts are those that GNU date prints.
test.each([
  ['%::z %:::z %-z %_:z %10z', '-04:00:00 -04 -400  -4:00 -000000400'],
  ['%q %Ey %Od %+6Y %_5d %-^d', '3 26 03 +02026     3 3'],
  ['%^c', 'FRI JUL  3 01:30:00 2026'],
  ['%#a %#p %10A %12s %12N %10T', 'FRI am     Friday 001783056600 120000000000   01:30:00'],
])('the format %s', (format, text) => {
  const print = timeFormatter(format, zoneNamed('America/New_York'));
  expect(print({ kind: 'instant', sec: 1_783_056_600, nano: 120_000_000 })).toBe(text);
});
