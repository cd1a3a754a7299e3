// The readers of a container's log, on seeded input. ROUNDS=50 searches further.
import { expect, test } from 'vitest';
import { LogCursor } from '../../src/engine/live/docker/log-cursor.ts';
import { readStamp } from '../../src/engine/live/docker/stamp.ts';
import { LqError } from '../../src/grammar/errors.ts';
import { bytesOf, frameOf, piecesOf, stampAt } from '../support/fake-engine.js';
import { randomOf } from '../support/messy-log.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
// A frame of 10 or 13 bytes has a line end in its header. The others lie around a piece's size.
const SIZES = [0, 1, 5, 10, 13, 234, 237, 80, 80, 80, 16_383, 16_384, 16_385, 40_000];

/** The streams' pieces interleave, stamps repeat, and one stream's may lag behind the other's. */
function logOf(random, streams) {
  const lines = { stdout: [], stderr: [] };
  const queues = streams.map(() => []);
  const latest = streams.map(() => 0);
  const pieces = [];
  let now = 0;
  for (let n = 0; n < 40 || queues.flat().length > 0; n++) {
    const at = random.below(streams.length);
    now += random.pick([0, 0, 1, 900, 700_000]);
    if (queues[at].length === 0 && n < 40) {
      const line = `é${n} `.repeat(20_000).slice(0, random.pick(SIZES));
      latest[at] = Math.max(latest[at], now - random.below(500));
      lines[streams[at]].push(line);
      queues[at] = piecesOf(at + 1, latest[at], line);
    }
    pieces.push(...queues[at].splice(0, 1));
  }
  return { pieces, lines };
}

function feed(cursor, bytes, random) {
  for (let at = 0; at < bytes.length; ) {
    const size = 1 + random.below(random.pick([3, 50, 30_000, 30_000]));
    cursor.add(bytes.subarray(at, at + size));
    at += size;
  }
}

function linesIn({ lines }) {
  const of = (name) =>
    lines
      .filter(({ stream }) => stream === name)
      .map(({ text }) => `${Buffer.from(text, 'latin1')}`);
  return { stdout: of('stdout'), stderr: of('stderr') };
}

test('however the bytes are chunked and the connection is cut, each line comes once', () => {
  for (let seed = 0; seed < 120 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const hasTerminal = seed % 3 === 0;
    const { pieces, lines } = logOf(random, hasTerminal ? ['stdout'] : ['stdout', 'stderr']);
    const cursor = new LogCursor(undefined, Infinity, () => {});
    for (let cuts = random.below(6); cuts >= -1; cuts--) {
      const since = cursor.open() ?? '';
      const sent = pieces.filter(({ micros }) => stampAt(micros) >= since);
      const bytes = bytesOf(sent, hasTerminal);
      feed(cursor, cuts > 0 ? bytes.subarray(0, random.below(bytes.length)) : bytes, random);
      if (cuts <= 0) cursor.end();
    }
    expect(linesIn(cursor), `seed ${seed}`).toEqual(lines);
  }
});

test('damaged bytes give lines or an error for the user, and never a crash', () => {
  const outcomes = new Set();
  for (let seed = 0; seed < 1500 * ROUNDS; seed++) {
    const random = randomOf(seed);
    const pieces = ['a', '', 'bb'].flatMap((line, at) => piecesOf(1 + (at % 2), at, line));
    const bytes = bytesOf(pieces, seed % 2 === 0);
    for (let count = random.below(4); count > 0; count--) {
      bytes[random.below(bytes.length)] = random.pick([0, 1, 3, 10, 32, 255, random.below(256)]);
    }
    const cursor = new LogCursor(undefined, 100, () => {});
    try {
      feed(cursor, bytes.subarray(0, bytes.length - random.pick([0, 0, 9])), random);
      cursor.end();
      expect(cursor.open() ?? stampAt(0)).toHaveLength(30);
      outcomes.add('read');
    } catch (error) {
      expect(error, `seed ${seed}`).toBeInstanceOf(LqError);
      outcomes.add('refused');
    }
  }
  expect(outcomes.size).toBe(2);
});

test('what the engine sends again is dropped, but not what follows a clock that was set back', () => {
  const cursor = new LogCursor(undefined, Infinity, () => {});
  const send = (nanos, text) =>
    cursor.add(frameOf(1, Buffer.from(`2026-03-04T10:00:00.0000${nanos}Z ${text}\n`)));
  for (const n of [1, 2, 3, 2, 3, 4, 4, 5]) send(`${n}0001`, n);
  send('30002', 'after the clock');
  send('30002', 'same stamp');
  expect(linesIn(cursor).stdout.join()).toBe('1,2,3,4,5,after the clock,same stamp');
});

test('a line over the limit is named, and the next is read', () => {
  const skipped = [];
  const cursor = new LogCursor(undefined, 20_000, (stamp) => skipped.push(stamp));
  cursor.add(bytesOf([...piecesOf(1, 1, 'x'.repeat(50_000)), ...piecesOf(1, 2, 'next')]));
  expect([skipped, linesIn(cursor).stdout]).toEqual([[stampAt(1)], ['next']]);
});

test('a stamp with an offset or a short fraction sorts among the others', () => {
  expect(readStamp('2026-03-04T11:00:00.5+01:00')).toBe(stampAt(500_000));
  expect(readStamp('2026-03-04T10:00:00Z')).toBe(stampAt(0));
});
